//! A match as indented text, for `%r`.

use super::{Matches, Piece, Shape};
use crate::graph::Graph;

enum Line<'a> {
    Heading(&'a str),
    Piece(Piece, &'a Shape),
}

impl Matches {
    /// Each element as `name: $1`, then each part under its name.
    pub fn describe(&self, graph: &Graph, index: usize) -> String {
        let mut text = String::new();
        let mut open = vec![(1, Line::Piece(self.root(index), self.0.shape))];
        while let Some((depth, line)) = open.pop() {
            let indent = " ".repeat(1 + 2 * depth);
            let (piece, shape) = match line {
                Line::Piece(piece, shape) => (piece, shape),
                Line::Heading(name) => {
                    text += &format!("{indent}{name}:\n");
                    continue;
                }
            };
            for (word, element) in shape.elements.split_whitespace().enumerate() {
                let name = match element.strip_prefix('-') {
                    Some(edge) => format!("{edge}: {}", graph.name_of(self.edge(piece, word))),
                    None => format!("{element}: {}", graph.name_of(self.node(piece, word))),
                };
                text += &format!("{indent}{name}\n");
            }
            let first = open.len();
            for position in 0..shape.parts.len() {
                for piece in self.walk(self.instances(piece, shape.link(position))) {
                    let shape = &self.0.shapes[self.shape(piece) as usize];
                    open.extend([(depth, Line::Heading(shape.name)), (depth + 1, Line::Piece(piece, shape))]);
                }
            }
            open[first..].reverse();
        }
        text
    }
}
