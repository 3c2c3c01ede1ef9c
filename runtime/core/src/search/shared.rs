//! Searches and matches for callers outside the run: with no change to the graph, and with no pin on it.

use super::{Matches, Search, Shape, Submatch};
use crate::env::Env;
use crate::error::Result;
use crate::graph::Element;
use crate::schema::RuleId;
use crate::value::Value;

impl Search {
    /// `run` without agendas, new indices, or a note of where to resume.
    pub fn run_shared(
        &mut self,
        env: &Env,
        rule: RuleId,
        arguments: &[Value],
        limit: usize,
        keep: bool,
    ) -> Result<Matches> {
        let code = &self.code.rules[rule.index()];
        self.matches.begin(rule, code.shape, self.code.shapes);
        (self.limit, self.keep) = (limit, keep || code.yields.is_some());
        self.find_everywhere(env, code, arguments)?;
        self.yield_all(env, code)?;
        self.resume_points.clear();
        Ok(std::mem::take(&mut self.matches))
    }
}

impl Matches {
    /// Visits the nodes and edges of a match and of its nested patterns, some of them more than once.
    pub fn for_each_element(&self, index: usize, visit: &mut dyn FnMut(Element)) {
        let mut next = Some((self.root(index), self.0.shape));
        let mut open = Vec::<(Submatch, &Shape)>::new();
        while let Some((submatch, shape)) = next {
            for (word, name) in (0..shape.inputs as usize).zip(shape.elements.split(' ')) {
                visit(if name.starts_with('-') {
                    self.edge(submatch, word).into()
                } else {
                    self.node(submatch, word).into()
                });
            }
            let [nodes, edges] = shape.own();
            nodes.for_each(|word| visit(self.node(submatch, word).into()));
            edges.for_each(|word| visit(self.edge(submatch, word).into()));
            let first = open.len();
            let parts = (0..shape.parts.len()).flat_map(|part| self.walk(self.instances(submatch, shape.link(part))));
            open.extend(parts.map(|part| (part, &self.0.shapes[self.shape(part) as usize])));
            open[first..].reverse();
            next = open.pop();
        }
    }
}
