//! A match as indented text, for `%r`.

use super::{Matches, Shape, Submatch};
use crate::graph::Graph;

enum Line<'a> {
    Heading(&'a str),
    Submatch(Submatch, &'a Shape),
}

impl Matches {
    /// Each element as `name: $1`, then each part under its name.
    pub fn describe(&self, graph: &Graph, index: usize) -> String {
        let mut text = String::new();
        let mut open = vec![(1, Line::Submatch(self.root(index), self.0.shape))];
        while let Some((depth, line)) = open.pop() {
            let indent = " ".repeat(1 + 2 * depth);
            let (submatch, shape) = match line {
                Line::Submatch(submatch, shape) => (submatch, shape),
                Line::Heading(name) => {
                    text += &format!("{indent}{name}:\n");
                    continue;
                }
            };
            for (word, element) in shape.elements.split_whitespace().enumerate() {
                let name = match element.strip_prefix('-') {
                    Some(edge) => format!("{edge}: {}", graph.name_of(self.edge(submatch, word))),
                    None => format!("{element}: {}", graph.name_of(self.node(submatch, word))),
                };
                text += &format!("{indent}{name}\n");
            }
            let first = open.len();
            for position in 0..shape.parts.len() {
                for submatch in self.walk(self.instances(submatch, shape.link(position))) {
                    let shape = &self.0.shapes[self.shape(submatch) as usize];
                    open.extend([(depth, Line::Heading(shape.name)), (depth + 1, Line::Submatch(submatch, shape))]);
                }
            }
            open[first..].reverse();
        }
        text
    }
}
