//! The elements of a match, for marking it in a picture.

use super::Matches;
use crate::graph::Element;

impl Matches {
    /// Each element with its name in the pattern, those of nested patterns too.
    pub fn bindings(&self, index: usize) -> Vec<(&'static str, Element)> {
        let mut bindings = Vec::new();
        let mut open = vec![(self.root(index), self.0.shape, 0)];
        while let Some((submatch, shape, inherited)) = open.pop() {
            let names = shape.elements.split_whitespace().enumerate().skip(inherited);
            bindings.extend(names.map(|(word, name)| match name.strip_prefix('-') {
                Some(name) => (name, self.edge(submatch, word).into()),
                None => (name, self.node(submatch, word).into()),
            }));
            for part in 0..shape.parts.len() {
                for submatch in self.walk(self.instances(submatch, shape.link(part))) {
                    let shape = &self.0.shapes[self.shape(submatch) as usize];
                    open.push((submatch, shape, shape.inputs.into()));
                }
            }
        }
        bindings
    }
}
