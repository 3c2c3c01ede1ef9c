//! What a grammar declares, by name.

use std::fmt;
use std::sync::Arc;

use graphwright_core::env::Env;
use graphwright_core::error::{Error, ErrorKind, Result};
use graphwright_core::grammar;
use graphwright_core::schema::{
    self, Annotations, AttributeId, ClassId, Directedness, Model, RuleId, Schema, Variable,
};

use super::matches::{Call, Members};
use super::{Graph, RawValue, Type, Value, of_another_grammar, unknown};

/// A compiled grammar: its model and its rules. A clone is cheap, and is the same grammar.
///
/// It comes from [`Graph::grammar`], from [`Model::grammar`](super::Model::grammar), or at run time from
/// `graphwright::load`. Names inside a package are written `Package::name`.
#[derive(Clone)]
pub struct Grammar(Arc<grammar::Grammar>);

impl Grammar {
    #[doc(hidden)]
    pub fn of(code: Arc<grammar::Grammar>) -> Self {
        Self(code)
    }

    #[doc(hidden)]
    pub fn code(&self) -> &Arc<grammar::Grammar> {
        &self.0
    }

    /// The name of its main file, without the ending.
    pub fn name(&self) -> &str {
        &self.0.schema.actions.name
    }

    /// An empty graph.
    pub fn new_graph(&self) -> Graph {
        Graph::for_grammar(self)
    }

    /// The node, edge and object classes, the built-in ones first.
    pub fn classes(&self) -> impl Iterator<Item = Class<'_>> + Clone {
        self.0.model().class_ids().map(|id| Class { model: self.0.model(), id })
    }

    /// The class with this name. The error for an unknown one suggests a similar name.
    pub fn class(&self, name: &str) -> Result<Class<'_>> {
        Ok(Class { model: self.0.model(), id: class_named(self.0.model(), name)? })
    }

    /// The enums.
    pub fn enums(&self) -> impl Iterator<Item = Enum<'_>> + Clone {
        self.0.model().enums.iter().map(Enum)
    }

    /// The rules and tests, in the order of their declarations.
    pub fn rules(&self) -> impl Iterator<Item = Rule<'_>> + Clone {
        self.0.schema.actions.rule_ids().map(|id| Rule { schema: &self.0.schema, id })
    }

    /// The rule or test with this name. The error for an unknown one suggests a similar name.
    pub fn rule(&self, name: &str) -> Result<Rule<'_>> {
        self.rules().find(|rule| rule.name() == name).ok_or_else(|| unknown("rule", name, self.rules().map(Rule::name)))
    }
}

/// What the instances of a [`Class`] are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClassKind {
    /// Nodes.
    Node,
    /// Directed edges.
    DirectedEdge,
    /// Undirected edges.
    UndirectedEdge,
    /// Edges whose direction the subclasses decide.
    ArbitraryEdge,
    /// Objects, which are stored with the graph.
    Object,
    /// Objects that transactions and files pass over.
    TransientObject,
}

/// A node, edge or object class of a [`Grammar`].
#[derive(Clone, Copy)]
pub struct Class<'g> {
    pub(crate) model: &'g Model,
    pub(crate) id: ClassId,
}

impl<'g> Class<'g> {
    fn declared(self) -> &'g schema::Class {
        &self.model[self.id]
    }

    /// What its instances are.
    pub fn kind(self) -> ClassKind {
        match self.declared().kind {
            schema::ClassKind::Node => ClassKind::Node,
            schema::ClassKind::Edge(Directedness::Directed) => ClassKind::DirectedEdge,
            schema::ClassKind::Edge(Directedness::Undirected) => ClassKind::UndirectedEdge,
            schema::ClassKind::Edge(Directedness::Arbitrary) => ClassKind::ArbitraryEdge,
            schema::ClassKind::Object => ClassKind::Object,
            schema::ClassKind::TransientObject => ClassKind::TransientObject,
        }
    }

    /// Whether only its subclasses have instances.
    pub fn is_abstract(self) -> bool {
        self.declared().is_abstract
    }

    /// The classes that it extends directly.
    pub fn parents(self) -> impl Iterator<Item = Self> + Clone {
        self.declared().parents.iter().map(move |&id| Self { id, ..self })
    }

    /// Whether it is `other` or inherits from it.
    pub fn is_a(self, other: Class<'_>) -> bool {
        std::ptr::eq(self.model, other.model) && self.model.is_a(self.id, other.id)
    }

    /// All its attributes, inherited ones first.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'g>> + Clone {
        self.declared().attributes().iter().map(move |&id| Attribute { model: self.model, id })
    }
}

impl PartialEq for Class<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.model, other.model) && self.id == other.id
    }
}

impl Eq for Class<'_> {}

/// An attribute of a [`Class`].
#[derive(Clone, Copy)]
pub struct Attribute<'g> {
    model: &'g Model,
    id: AttributeId,
}

impl<'g> Attribute<'g> {
    fn declared(self) -> &'g schema::Attribute {
        &self.model[self.id]
    }

    /// Its type.
    pub fn ty(self) -> Type {
        Type::of(self.model, &self.declared().ty)
    }

    /// The class that declares it.
    pub fn owner(self) -> Class<'g> {
        Class { model: self.model, id: self.declared().owner }
    }

    /// Whether it always has the value that the model gives it.
    pub fn is_const(self) -> bool {
        self.declared().is_const
    }
}

/// An enum of a [`Grammar`].
#[derive(Clone, Copy)]
pub struct Enum<'g>(&'g schema::Enum);

impl<'g> Enum<'g> {
    fn declared(self) -> &'g schema::Enum {
        self.0
    }

    /// The names of its items, with their numbers.
    pub fn items(self) -> impl Iterator<Item = (&'g str, i32)> + Clone {
        self.0.items.iter().map(|(name, number)| (&**name, *number))
    }
}

/// A rule or test of a [`Grammar`].
#[derive(Clone, Copy)]
pub struct Rule<'g> {
    pub(crate) schema: &'g Schema,
    pub(crate) id: RuleId,
}

impl<'g> Rule<'g> {
    fn declared(self) -> &'g schema::Rule {
        &self.schema.actions[self.id]
    }

    /// Whether it is a test, which has no rewrite part.
    pub fn is_test(self) -> bool {
        self.declared().is_test
    }

    /// The names and types of its parameters.
    pub fn parameters(self) -> impl Iterator<Item = (&'g str, Type)> + Clone {
        let parameters = self.declared().parameters.iter();
        parameters.map(move |parameter| (&*parameter.name, Type::of(&self.schema.model, &parameter.ty)))
    }

    /// The types of its results.
    pub fn results(self) -> impl Iterator<Item = Type> + Clone {
        self.declared().results.iter().map(move |ty| Type::of(&self.schema.model, ty))
    }

    /// A call of it, for [`Graph::apply`], [`Graph::find`] and their kin, which check the arguments.
    pub fn call<M>(self, arguments: impl IntoIterator<Item = Value>) -> impl Call<M, Fields = Members> {
        let arguments: Vec<_> = arguments.into_iter().collect();
        super::typed::call(self.id.0, move |env| {
            if !std::ptr::eq(self.schema, env.schema()) {
                return Err(of_another_grammar("rule"));
            }
            lower_arguments(env, self.name(), &self.declared().parameters, &arguments)
        })
    }
}

macro_rules! declarations {
    ($($declaration:ident),*) => {$(
        impl<'g> $declaration<'g> {
            /// Its name.
            pub fn name(self) -> &'g str {
                &self.declared().name
            }

            /// Its `[key=value]` pairs, in the order written. A string is given without its quotes.
            pub fn annotations(self) -> impl Iterator<Item = (&'g str, &'g str)> + Clone {
                pairs(&self.declared().annotations)
            }

            /// The value of its annotation `key`.
            pub fn annotation(self, key: &str) -> Option<&'g str> {
                schema::annotation(&self.declared().annotations, key)
            }
        }

        impl fmt::Debug for $declaration<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($declaration)).field(&self.name()).finish()
            }
        }
    )*};
}
declarations!(Class, Attribute, Enum, Rule);

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Grammar").field(&self.name()).finish()
    }
}

fn pairs(annotations: &Annotations) -> impl Iterator<Item = (&str, &str)> + Clone {
    annotations.iter().map(|(key, value)| (&**key, &**value))
}

pub(super) fn class_named(model: &Model, name: &str) -> Result<ClassId> {
    model.class_named(name).ok_or_else(|| unknown("class", name, model.classes.iter().map(|class| &*class.name)))
}

pub(super) fn attribute_named(model: &Model, class: ClassId, name: &str) -> Result<AttributeId> {
    model.attribute_named(class, name).ok_or_else(|| {
        let known = model[class].attributes().iter().map(|&id| &*model[id].name);
        unknown("attribute", name, known).at(&format!("the class `{}`", model[class].name))
    })
}

pub(super) fn lower_arguments(
    env: &Env,
    callee: &str,
    parameters: &[Variable],
    given: &[Value],
) -> Result<Vec<RawValue>> {
    if parameters.len() != given.len() {
        let (wanted, plural) = (parameters.len(), if parameters.len() == 1 { "" } else { "s" });
        let message = format!("`{callee}` takes {wanted} argument{plural}, not {}", given.len());
        return Err(Error::of_kind(ErrorKind::Type, message));
    }
    let lower = |(parameter, value): (&Variable, &Value)| {
        let place = |error: Error| error.at(&format!("the argument `{}` of `{callee}`", parameter.name));
        value.lower(env, &parameter.ty).map_err(place)
    };
    parameters.iter().zip(given).map(lower).collect()
}
