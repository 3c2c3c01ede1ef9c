//! Edges that a level does not match itself, but that every match of it must have.
//!
//! Two nodes that only an independent, a subpattern or a `multiple` connects would be a cross product. Following those
//! edges in advance gives the few candidates that can work out.

use std::collections::{BTreeMap, VecDeque};

use graphwright_core::graph::Side;
use graphwright_front::ir::{Connection, LocalId, Part, PatternId};
use petgraph::graphmap::UnGraphMap;

use super::{Facts, Hop, Sides};

/// A longer path may reach more nodes than the graph has of the wanted class.
const MOST_HOPS: usize = 4;

pub(super) struct Hints(UnGraphMap<LocalId, Connection>);

impl Hints {
    pub fn new(facts: &Facts, id: PatternId) -> Self {
        let program = facts.program;
        let mut hints = Self(UnGraphMap::new());
        for check in program[id].checks.iter().filter(|check| !check.is_negative && !check.breaks) {
            hints.add(&program[check.pattern].connections, Some);
        }
        let mut used = Vec::new();
        for part in &program[id].parts {
            match part {
                Part::Iterated(iterated) if iterated.least > 0 => {
                    hints.add(&program[iterated.pattern].connections, Some)
                }
                // The inner nodes of two uses of one subpattern are not the same, nor are those of a recursive use.
                Part::Use(it)
                    if !used.contains(&it.subpattern) && !facts.is_recursive(program[it.subpattern].pattern) =>
                {
                    used.push(it.subpattern);
                    let subpattern = &program[it.subpattern];
                    let argument = |node| match subpattern.parameters.iter().position(|&parameter| parameter == node) {
                        Some(position) => it.arguments[position].as_local().filter(|&local| facts.is_element(local)),
                        None => Some(node),
                    };
                    hints.add(&program[subpattern.pattern].connections, argument);
                }
                _ => {}
            }
        }
        hints
    }

    fn add(&mut self, connections: &[Connection], rename: impl Fn(LocalId) -> Option<LocalId>) {
        for &connection in connections {
            if let (Some(source), Some(target)) =
                (connection.source.and_then(&rename), connection.target.and_then(&rename))
            {
                self.0.add_edge(
                    source,
                    target,
                    Connection { source: Some(source), target: Some(target), ..connection },
                );
            }
        }
    }

    /// The shortest way to `node` from one that `is_bound`.
    pub fn path_to<'p>(
        &self,
        facts: &Facts<'p>,
        node: LocalId,
        is_bound: impl Fn(LocalId) -> bool,
    ) -> Option<(LocalId, Vec<Hop<'p>>)> {
        let mut paths = BTreeMap::from([(node, Vec::new())]);
        let mut open = VecDeque::from([node]);
        while let Some(near) = open.pop_front() {
            if is_bound(near) {
                return paths.remove(&near).map(|path| (near, path));
            }
            for (_, far, connection) in self.0.edges(near) {
                if paths[&near].len() < MOST_HOPS && !paths.contains_key(&far) {
                    let side = if connection.source == Some(far) { Side::Outgoing } else { Side::Incoming };
                    let sides = if connection.either_way { Sides::Both } else { Sides::One(side) };
                    let hop = Hop { sides, edges: facts.classes(connection.edge), nodes: facts.classes(near) };
                    paths.insert(far, [hop].into_iter().chain(paths[&near].iter().copied()).collect());
                    open.push_back(far);
                }
            }
        }
        None
    }
}
