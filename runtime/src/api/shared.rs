//! The values that are shared rather than copied. Each knows its model, so that no other grammar takes it.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use graphwright_core::error::Result;
use graphwright_core::graph::GraphRef;
use graphwright_core::schema::Model;

use super::reflect::attribute_named;
use super::{Class, RawValue, Value};

/// An instance of an object class. A clone is the same object, and only that is equal to it.
#[derive(Clone)]
pub struct Object {
    pub(super) object: graphwright_core::value::Object,
    pub(super) model: Arc<Model>,
}

impl Object {
    /// Its exact class.
    pub fn class(&self) -> Class<'_> {
        Class { model: &self.model, id: self.object.class() }
    }

    /// The value of an attribute. [`Graph::set_object_attribute`](super::Graph::set_object_attribute) sets one.
    ///
    /// # Errors
    /// If its class has none of this name.
    pub fn attribute(&self, name: &str) -> Result<Value> {
        let attribute = attribute_named(&self.model, self.object.class(), name)?;
        Ok(Value::read(&self.model, &self.object.get(&self.model, attribute)))
    }
}

/// A graph as a value. A clone is the same graph, and only that is equal to it.
///
/// [`Graph::into_subgraph`](super::Graph::into_subgraph) makes one, and [`Graph::within`](super::Graph::within) opens it.
#[derive(Clone)]
pub struct Subgraph {
    pub(super) graph: GraphRef,
    pub(super) model: Arc<Model>,
}

/// A value that can only be handed back to the grammar, such as a match or the result of `typeof`.
#[derive(Clone)]
pub struct Opaque {
    pub(super) value: RawValue,
    pub(super) model: Arc<Model>,
}

macro_rules! by_identity {
    ($($shared:ident: |$it:ident| $identity:expr, $shown:expr;)*) => {$(
        impl PartialEq for $shared {
            fn eq(&self, other: &Self) -> bool {
                let [a, b] = [self, other].map(|$it| $identity);
                a == b
            }
        }

        impl Eq for $shared {}

        impl Hash for $shared {
            fn hash<H: Hasher>(&self, state: &mut H) {
                let $it = self;
                $identity.hash(state);
            }
        }

        impl fmt::Debug for $shared {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $it = self;
                f.debug_tuple(stringify!($shared)).field(&$shown).finish()
            }
        }
    )*};
}
by_identity! {
    Object: |it| it.object.address(), it.class().name();
    Subgraph: |it| it.graph.id(), it.graph.id().0;
    Opaque: |it| &it.value, it.value.kind_name();
}
