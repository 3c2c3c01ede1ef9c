//! The declarations of a model file.

use super::{Arrow, Expression, annotations, block, inline_block, list};

/// A class of nodes or edges.
#[derive(Default)]
pub struct Class<'a> {
    pub is_abstract: bool,
    /// For a class of edges.
    pub arrow: Option<Arrow>,
    pub name: &'a str,
    pub annotations: Vec<String>,
    pub parents: Vec<&'a str>,
    /// Source and target of each connection assertion, with their bounds.
    pub connections: Vec<[String; 2]>,
    pub members: Vec<String>,
}

impl Class<'_> {
    /// With a line for each member.
    pub fn text(&self) -> String {
        self.laid_out(block)
    }

    pub fn line(&self) -> String {
        self.laid_out(inline_block)
    }

    fn laid_out(&self, layout: fn(&str, &[String]) -> String) -> String {
        let (kind, connector) = match self.arrow {
            None => ("node", ""),
            Some(Arrow::Forward) => ("edge", "-->"),
            Some(Arrow::Undirected) => ("undirected edge", "--"),
            Some(Arrow::Any) => ("arbitrary edge", "?--?"),
        };
        let modifier = if self.is_abstract { "abstract " } else { "" };
        let mut head = format!("{modifier}{kind} class {}{}", self.name, annotations(&self.annotations));
        let connections = self.connections.iter().map(|[source, target]| format!("{source} {connector} {target}"));
        for (keyword, entries) in [("extends", list(&self.parents)), ("connect", list(connections))] {
            if !entries.is_empty() {
                head += &format!(" {keyword} {entries}");
            }
        }
        if self.members.is_empty() { head + ";" } else { layout(&head, &self.members) }
    }
}

pub fn attribute(name: &str, notes: &[String], type_name: &str, initial: Option<Expression>) -> String {
    let initial = initial.map(|value| format!(" = {value}")).unwrap_or_default();
    format!("{name}{}: {type_name}{initial};", annotations(notes))
}
