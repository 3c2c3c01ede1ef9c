//! Edges, as patterns and rewrite parts draw them.

use graphwright_core::schema::{ClassKind, Directedness};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrow {
    Forward,
    Undirected,
    /// Directed either way, or not at all.
    Any,
}

impl Arrow {
    /// The one for the edges of a class.
    pub fn of(kind: ClassKind) -> Self {
        match kind {
            ClassKind::Edge(Directedness::Directed) => Self::Forward,
            ClassKind::Edge(Directedness::Undirected) => Self::Undirected,
            _ => Self::Any,
        }
    }

    pub fn directed_if(is_directed: bool) -> Self {
        if is_directed { Self::Forward } else { Self::Undirected }
    }

    /// `-edge->`, where `edge` is a name or a declaration.
    pub fn around(self, edge: &str) -> String {
        match self {
            Self::Forward => format!("-{edge}->"),
            Self::Undirected => format!("-{edge}-"),
            Self::Any => format!("?-{edge}-?"),
        }
    }

    /// The statement `source -edge-> target;`. An empty end is left open.
    pub fn graphlet(self, source: &str, edge: &str, target: &str) -> String {
        format!("{source} {} {target}", self.around(edge)).trim().to_owned() + ";"
    }
}
