//! The filter `auto`: of the matches that cover the same spot, only the first stays.
//!
//! Two submatches cover the same spot if they have the same nodes and edges in any order, and their parts do too, where
//! the instances of an iterated and the uses of one subpattern may change places.

use rustc_hash::FxHashMap;

use super::{Matches, Shape, Submatch};

/// Numbers the distinct spots, so that a submatch's description need only name those of its parts.
#[derive(Default)]
struct Spots {
    numbers: FxHashMap<Box<[u32]>, u32>,
    description: Vec<u32>,
}

impl Spots {
    /// `parts` are sorted pairs of what fills a part and its spot. Tells whether the spot is new, too.
    fn number(
        &mut self,
        matches: &Matches,
        submatch: Submatch,
        id: u32,
        shape: &Shape,
        parts: &[[u32; 2]],
    ) -> (u32, bool) {
        self.description.clear();
        self.description.push(id);
        for own in shape.own() {
            let start = self.description.len();
            self.description.extend_from_slice(&matches.0.words[submatch.words..][own]);
            self.description[start..].sort_unstable();
        }
        self.description.extend(parts.as_flattened());
        if let Some(&number) = self.numbers.get(&self.description[..]) {
            return (number, false);
        }
        let number = self.numbers.len() as u32;
        self.numbers.insert(self.description[..].into(), number);
        (number, true)
    }

    fn is_new_tree(&mut self, matches: &Matches, root: Submatch) -> bool {
        // Parents come before their children, so the way back sees the children first.
        let mut submatches = vec![(root, 0)];
        let mut next = 0;
        while let Some(&(submatch, _)) = submatches.get(next) {
            let shape = &matches.0.shapes[matches.shape(submatch) as usize];
            for part in 0..shape.parts.len() {
                submatches
                    .extend(matches.walk(matches.instances(submatch, shape.link(part))).map(|child| (child, next)));
            }
            next += 1;
        }
        let mut parts = vec![Vec::new(); submatches.len()];
        let mut is_new = false;
        for (position, &(submatch, parent)) in submatches.iter().enumerate().rev() {
            let id = matches.shape(submatch);
            let mut own_parts = std::mem::take(&mut parts[position]);
            own_parts.sort_unstable();
            let number;
            (number, is_new) = self.number(matches, submatch, id, &matches.0.shapes[id as usize], &own_parts);
            parts[parent].push([id, number]);
        }
        is_new
    }
}

impl Matches {
    /// Tells of each match that it is given, by position, whether it is the first so far to cover its spot.
    pub(crate) fn spot_tracker(&self) -> impl FnMut(usize) -> bool {
        let mut spots = Spots::default();
        let shape = self.0.shape;
        move |index| {
            let root = self.root(index);
            if shape.parts.is_empty() {
                spots.number(self, root, 0, shape, &[]).1
            } else {
                spots.is_new_tree(self, root)
            }
        }
    }

    pub(crate) fn remove_symmetric(&mut self) {
        let mut is_new = self.spot_tracker();
        let roots = (0..self.len()).filter(move |&index| is_new(index)).map(|index| self.root(index)).collect();
        self.select(roots);
    }
}
