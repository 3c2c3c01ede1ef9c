//! The elements of a match, for marking it in a picture.

use super::Matches;
use crate::graph::Element;

impl Matches {
    /// Each element with its name in the pattern, those of nested patterns too.
    pub fn bindings(&self, index: usize) -> Vec<(&'static str, Element)> {
        let (mut bindings, mut open) = (Vec::new(), vec![(self.root(index), self.0.shape, 0)]);
        while let Some((piece, shape, inherited)) = open.pop() {
            let names = shape.elements.split_whitespace().enumerate().skip(inherited);
            bindings.extend(names.map(|(word, name)| match name.strip_prefix('-') {
                Some(name) => (name, self.edge(piece, word).into()),
                None => (name, self.node(piece, word).into()),
            }));
            for part in 0..shape.parts.len() {
                for piece in self.walk(self.instances(piece, shape.link(part))) {
                    let shape = &self.0.shapes[self.shape(piece) as usize];
                    open.push((piece, shape, shape.inputs.into()));
                }
            }
        }
        bindings
    }
}
