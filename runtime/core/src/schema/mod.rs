//! What a grammar declares, as plain data: the model, and the signatures of everything that can be called.
//!
//! The compiler's checker builds a [`Schema`]; generated code carries it as text; the graph, the sequence checker and
//! the shell read it. Names are qualified (`Package::name`), and things are found by id: `schema.model[class]`.

mod actions;
mod annotations;
mod codec;
mod model;
mod run_settings;
mod types;

use std::sync::Arc;

pub use actions::*;
pub use annotations::Counted;
pub use model::*;
pub use run_settings::{Checking, RunSettings, Strategy};
pub use types::*;

use crate::error::{Error, Result};

/// Declares a typed index into one vector of an owner, with `owner[id]` and a way to list all ids.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident($raw:ty) => $owner:ident.$field:ident: $item:ty, $all:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $raw);

        impl $name {
            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$name> for $owner {
            type Output = $item;
            #[inline]
            fn index(&self, id: $name) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl std::ops::IndexMut<$name> for $owner {
            fn index_mut(&mut self, id: $name) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }

        impl $owner {
            pub fn $all(&self) -> impl DoubleEndedIterator<Item = $name> + Clone + use<> {
                (0..self.$field.len()).map(|index| $name(index as $raw))
            }
        }

        impl $crate::schema::codec::Codec for $name {
            fn write(&self, text: &mut String) {
                $crate::schema::codec::Codec::write(&self.0, text);
            }

            fn read(text: &mut &str) -> Option<Self> {
                $crate::schema::codec::Codec::read(text).map(Self)
            }
        }
    };
}
use id;

/// `[key=value]` pairs in the order written. A string value is given without its quotes.
pub type Annotations = Vec<(String, String)>;

/// The value of the annotation `key`.
pub fn annotation<'a>(annotations: &'a Annotations, key: &str) -> Option<&'a str> {
    annotations.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
}

/// Splits `Package::name` into its package, if any, and its own name.
pub fn split_package(name: &str) -> (Option<&str>, &str) {
    name.split_once("::").map_or((None, name), |(package, own)| (Some(package), own))
}

/// Resolves `name` as written inside `package`: the package's own content comes first, and `global::` skips it.
pub fn resolve<T>(name: &str, package: Option<&str>, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    match (split_package(name), package) {
        ((Some("global"), own), _) => find(own),
        ((None, own), Some(package)) => find(&format!("{package}::{own}")).or_else(|| find(own)),
        _ => find(name),
    }
}

/// All that a grammar declares.
#[derive(Debug, Clone, Default)]
pub struct Schema {
    pub model: Arc<Model>,
    pub actions: Actions,
}

impl Schema {
    /// The text that generated code carries. It is read by the same version only, so it is no stored format.
    pub fn encode(&self) -> String {
        use codec::Codec;
        let mut text = String::new();
        self.model.write(&mut text);
        self.actions.write(&mut text);
        text
    }

    pub fn decode(mut text: &str) -> Result<Self> {
        use codec::Codec;
        let damaged = || Error::new("this grammar was generated for another version of the runtime");
        let mut model = Model::read(&mut text).ok_or_else(damaged)?;
        model.link();
        Ok(Self { model: Arc::new(model), actions: Actions::read(&mut text).ok_or_else(damaged)? })
    }

    /// `ty` as the user writes it.
    pub fn type_name(&self, ty: &Type) -> String {
        ty.spell(&self.model, &|id| self.actions[id].name.clone())
    }

    /// The method `name` that an instance of `class` runs: the one declared nearest to it.
    pub fn method(&self, class: ClassId, name: &str) -> Option<RoutineId> {
        let inherited = self.actions.routine_ids().filter_map(|id| {
            let routine = &self.actions[id];
            let owner = routine.owner.filter(|&owner| routine.name == name && self.model.is_a(class, owner))?;
            Some((self.model[owner].ancestors().len(), id))
        });
        inherited.max().map(|(_, id)| id)
    }

    /// The same for a receiver of any type.
    pub fn method_of(&self, receiver: &Type, name: &str) -> Option<RoutineId> {
        match receiver {
            Type::External(class) => self.external_method(*class, name),
            _ => self.method(receiver.class()?, name),
        }
    }

    /// The same for an external class.
    pub fn external_method(&self, class: ExternalId, name: &str) -> Option<RoutineId> {
        let extends = |class, ancestor| self.model.extends_external(class, ancestor);
        let inherited = self.actions.routine_ids().filter_map(|id| {
            let (owner, own_name) = self.actions[id].external_method()?;
            (own_name == name && extends(class, owner)).then_some((owner, id))
        });
        inherited.reduce(|best, other| if extends(other.0, best.0) { other } else { best }).map(|(_, id)| id)
    }
}
