//! The commands that build and change a graph, as data. They make up GRS files, and the shell takes them too.
//!
//! Every name is a slice of the script, which is also how a mistake finds its place.

use crate::script::Text;

#[derive(Debug, Clone, PartialEq)]
pub enum Edit<'a> {
    NewNode(Constructor<'a>),
    NewEdge {
        source: Entity<'a>,
        edge: Constructor<'a>,
        target: Entity<'a>,
        directed: bool,
    },
    NewObject(Constructor<'a>),
    /// `add new graph NAME`
    NewSubgraph(Text<'a>),
    /// `in NAME`
    Enter(Text<'a>),
    Change {
        owner: Entity<'a>,
        attribute: &'a str,
        change: Change<'a>,
    },
    RetypeNode(Entity<'a>, &'a str),
    RetypeEdge(Entity<'a>, &'a str),
    Redirect {
        edge: Entity<'a>,
        end: End,
        node: Entity<'a>,
    },
    DeleteNode(Entity<'a>),
    DeleteEdge(Entity<'a>),
    /// `rename ELEMENT NAME`, which recordings need when a rule assigns to `nameof`.
    Rename(Entity<'a>, Text<'a>),
    /// `variable = value`
    Assign(&'a str, Literal<'a>),
    Clear,
    /// `external LINE`
    External(&'a str),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Source,
    Target,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Change<'a> {
    Assign(Literal<'a>),
    AssignItem(Literal<'a>, Literal<'a>),
    /// A map takes a key and a value; an array or deque takes a value and perhaps a position.
    Add(Literal<'a>, Option<Literal<'a>>),
    Remove(Option<Literal<'a>>),
}

/// `variable:Class($=name, attribute=value, …)`, where each part may be missing.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Constructor<'a> {
    pub variable: Option<&'a str>,
    pub class: Option<&'a str>,
    pub name: Option<Text<'a>>,
    pub attributes: Vec<(&'a str, Literal<'a>)>,
}

/// A node, an edge or an object.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Entity<'a> {
    Variable(&'a str),
    /// `@(name)`, or `@(name, graph)` for an element of another graph.
    Element(Text<'a>, Option<Text<'a>>),
    /// `@@(name)`
    Object(Text<'a>),
}

impl<'a> Entity<'a> {
    pub fn written(self) -> &'a str {
        match self {
            Self::Variable(name) => name,
            Self::Element(name, _) | Self::Object(name) => name.raw,
        }
    }
}

/// A value as written. What it means depends on the type that is wanted.
#[derive(Debug, Clone, PartialEq)]
pub enum Literal<'a> {
    /// A number, a boolean, `null`, an enum item, a variable or a string without blanks.
    Bare(&'a str),
    Quoted(Text<'a>),
    /// `graph "name"`. Where a graph is wanted, the name alone will do.
    Graph(Text<'a>),
    /// `external Class "text"`. Where an external class is wanted, the text alone will do.
    External(Box<(&'a str, Text<'a>)>),
    // Boxed, since the common literals are moved around a lot.
    Entity(Box<Entity<'a>>),
    Attribute(Box<Entity<'a>>, &'a str),
    NewObject(Box<Constructor<'a>>),
    Container(Box<Container<'a>>),
}

impl<'a> Literal<'a> {
    /// The part of the script to point at.
    pub fn written(&self) -> &'a str {
        match self {
            Self::Bare(word) | Self::Attribute(_, word) => word,
            Self::Quoted(text) | Self::Graph(text) => text.raw,
            Self::External(external) => external.1.raw,
            Self::Entity(entity) => entity.written(),
            Self::NewObject(constructor) => constructor.class.unwrap_or_default(),
            Self::Container(container) => container.kind,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Container<'a> {
    /// `set`, `map`, `array` or `deque`.
    pub kind: &'a str,
    /// The type of the items, or of a map's keys.
    pub item_type: &'a str,
    pub value_type: Option<&'a str>,
    /// A map's keys and values alternate.
    pub items: Vec<Literal<'a>>,
}
