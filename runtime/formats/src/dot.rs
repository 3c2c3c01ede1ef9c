//! Writing DOT, the language of Graphviz.

use std::fmt::{self, Display};
use std::io::{self, Write};

/// A name and its value. A value other than a plain word or a number must be [`Quoted`].
pub type Attribute<'a> = (&'a str, &'a dyn Display);

/// Displays any text as a string of DOT.
pub struct Quoted<T>(pub T);

impl<T: Display> Display for Quoted<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let escaped = self.0.to_string().replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        // Graphviz would read `&lt;` as an entity, and stop at a zero byte.
        write!(f, "\"{}\"", escaped.replace('&', "&amp;").replace('\0', "\u{fffd}"))
    }
}

/// A directed graph that is being written, one statement to a line.
pub struct Digraph<'a>(&'a mut dyn Write);

impl<'a> Digraph<'a> {
    pub fn begin(out: &'a mut dyn Write, name: impl Display) -> io::Result<Self> {
        writeln!(out, "digraph {name} {{")?;
        Ok(Self(out))
    }

    /// Sets an attribute of the graph, or of the cluster that is open.
    pub fn set(&mut self, name: &str, value: impl Display) -> io::Result<()> {
        writeln!(self.0, "  {name}={value};")
    }

    /// Gives these attributes to all nodes that follow.
    pub fn node_defaults(&mut self, attributes: &[Attribute]) -> io::Result<()> {
        self.statement(format_args!("node"), attributes)
    }

    pub fn node(&mut self, id: impl Display, attributes: &[Attribute]) -> io::Result<()> {
        self.statement(format_args!("{id}"), attributes)
    }

    pub fn edge(&mut self, source: impl Display, target: impl Display, attributes: &[Attribute]) -> io::Result<()> {
        self.statement(format_args!("{source} -> {target}"), attributes)
    }

    /// Opens a frame around the nodes that follow.
    pub fn begin_cluster(&mut self, number: usize) -> io::Result<()> {
        writeln!(self.0, "  subgraph cluster_{number} {{")
    }

    pub fn end_cluster(&mut self) -> io::Result<()> {
        writeln!(self.0, "  }}")
    }

    pub fn end(self) -> io::Result<()> {
        writeln!(self.0, "}}")
    }

    fn statement(&mut self, subject: fmt::Arguments, attributes: &[Attribute]) -> io::Result<()> {
        write!(self.0, "  {subject} [")?;
        for (position, (name, value)) in attributes.iter().enumerate() {
            write!(self.0, "{}{name}={value}", if position > 0 { ", " } else { "" })?;
        }
        writeln!(self.0, "];")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_stays_one_string_whatever_it_holds() {
        let mut text = Vec::new();
        let mut graph = Digraph::begin(&mut text, "g").unwrap();
        graph.edge(0, 1, &[("label", &Quoted("\"];\n&lt;\0\\")), ("penwidth", &2)]).unwrap();
        graph.end().unwrap();
        let edge = r#"0 -> 1 [label="\"];\n&amp;lt;�\\", penwidth=2];"#;
        assert_eq!(String::from_utf8(text).unwrap(), format!("digraph g {{\n  {edge}\n}}\n"));
    }
}
