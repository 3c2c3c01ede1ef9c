//! The right-hand sides. `replace` has become `modify` with the deletions spelt out.

use super::{Def, Expr, LocalId, Stmt, SubpatternId};

/// The fields stand in the order in which they take effect.
#[derive(Debug, Clone, Default)]
pub struct Rewrite {
    pub new_nodes: Vec<NewElement>,
    /// One whose initialiser reads a new edge or a retyped element is initialised once that exists.
    pub defs: Vec<Def>,
    /// Every part that is rewritten appears once, whether or not the user gave its place in the order.
    pub ordered: Vec<Ordered>,
    pub redirections: Vec<Redirection>,
    pub retyped_nodes: Vec<Retyping>,
    pub new_edges: Vec<NewEdge>,
    pub retyped_edges: Vec<Retyping>,
    pub new_subpatterns: Vec<NewSubpattern>,
    /// Attribute initialisation lists, then the `eval` blocks.
    pub evals: Vec<Stmt>,
    /// Nodes and edges, outer ones and `def` ones too. Edges go first, and a node takes its edges with it.
    pub deletions: Vec<LocalId>,
    /// Positions in the pattern's `parts` of the subpattern uses that are deleted whole.
    pub deleted_parts: Vec<usize>,
    /// `emit` and `exec`. In a nested pattern or a subpattern an `exec` is a deferred one.
    pub finally: Vec<Stmt>,
}

#[derive(Debug, Clone)]
pub struct NewElement {
    pub local: LocalId,
    pub template: Template,
    /// `@($=…)`.
    pub name: Option<Expr>,
}

#[derive(Debug, Clone, Copy)]
pub enum Template {
    /// The declared class of the new element.
    Declared,
    /// `typeof(x)`.
    ClassOf(LocalId),
    /// `copy<x>`, which is deep, or `clone<x>`.
    Copy { of: LocalId, deep: bool },
}

impl Template {
    /// The element whose class the new one gets.
    pub fn like(self) -> Option<LocalId> {
        match self {
            Self::Declared => None,
            Self::ClassOf(like) | Self::Copy { of: like, .. } => Some(like),
        }
    }
}

/// The ends are as the user named them; one that this rewrite retypes stands for its retyped version.
#[derive(Debug, Clone)]
pub struct NewEdge {
    pub element: NewElement,
    pub source: LocalId,
    pub target: LocalId,
}

#[derive(Debug, Clone)]
pub struct Retyping {
    pub local: LocalId,
    /// `x:typeof(y)<old>`; otherwise the class is the declared one of `local`.
    pub class_of: Option<LocalId>,
    pub old: LocalId,
    /// Nodes whose edges move to the retyped one, and that are then deleted.
    pub merged: Vec<LocalId>,
}

/// The ends that change.
#[derive(Debug, Clone)]
pub struct Redirection {
    pub edge: LocalId,
    pub source: Option<LocalId>,
    pub target: Option<LocalId>,
}

#[derive(Debug, Clone)]
pub enum Ordered {
    /// Rewrites the part at this position of the pattern's `parts`. Only a subpattern use has arguments and yields.
    Part { position: usize, arguments: Vec<Expr>, yields: Vec<LocalId> },
    /// `evalhere` and `emithere`.
    Statements(Vec<Stmt>),
}

/// Creates the elements of a subpattern's top level, and those of the subpatterns that it uses there.
#[derive(Debug, Clone)]
pub struct NewSubpattern {
    pub subpattern: SubpatternId,
    pub arguments: Vec<Expr>,
}
