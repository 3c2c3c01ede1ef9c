//! The first rounds of colour refinement, as passes over flat arrays. That beats splitting cells while most change.

use super::LabelledGraph;

const MOST_ROUNDS: usize = 10;
const OWN: u64 = 0x9E37_79B9_7F4A_7C15;
const ONWARDS: u64 = 0xD6E8_FEB8_6659_FD93;
const BACKWARDS: u64 = 0xBF58_476D_1CE4_E5B9;

#[inline(always)]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    (product >> 64) as u64 ^ product as u64
}

#[derive(Default)]
pub(super) struct Colours {
    /// In the end they are sorted, each with its vertex in the bits of `vertex_mask`.
    colours: Vec<u64>,
    vertex_mask: u64,
    sums: Vec<u64>,
    table: Vec<u64>,
}

impl Colours {
    /// Tells whether another round would split nothing.
    pub fn refine(&mut self, graph: &LabelledGraph) -> bool {
        let count = graph.labels.len();
        self.colours.clear();
        self.colours.extend(graph.labels.iter().map(|&label| fold(label ^ ONWARDS, OWN)));
        let mut distinct = 0;
        let is_stable = (0..MOST_ROUNDS).any(|_| {
            self.round(graph);
            let before = std::mem::replace(&mut distinct, self.count_distinct());
            distinct == count || distinct <= before
        });
        let mask = count.next_power_of_two() as u64 - 1;
        (0..).zip(&mut self.colours).for_each(|(vertex, colour)| *colour = *colour & !mask | vertex);
        self.colours.sort_unstable();
        self.vertex_mask = mask;
        is_stable
    }

    fn round(&mut self, graph: &LabelledGraph) {
        self.sums.clone_from(&self.colours);
        let colours = &mut self.colours[..];
        let sums = &mut self.sums[..];
        for edge in &graph.edges {
            let [a, b] = edge.ends.map(|end| end as usize);
            let onwards = edge.label ^ if a == b { OWN } else { ONWARDS };
            let backwards = if edge.is_undirected() { onwards } else { edge.label ^ BACKWARDS };
            sums[a] = sums[a].wrapping_add(fold(colours[b], onwards));
            sums[b] = sums[b].wrapping_add(fold(colours[a], backwards));
        }
        colours.iter_mut().zip(&*sums).for_each(|(colour, &sum)| *colour = fold(sum ^ BACKWARDS, OWN));
    }

    fn count_distinct(&mut self) -> usize {
        let size = (3 * self.colours.len()).next_power_of_two();
        self.table.clear();
        self.table.resize(size, 0);
        let mut distinct = 0;
        for colour in self.colours.iter().map(|colour| colour | 1) {
            let mut slot = (colour >> 32) as usize & (size - 1);
            while self.table[slot] != 0 && self.table[slot] != colour {
                slot = (slot + 1) & (size - 1);
            }
            distinct += usize::from(std::mem::replace(&mut self.table[slot], colour) == 0);
        }
        distinct
    }

    /// The vertices, by colour.
    pub fn order(&self) -> impl Iterator<Item = u32> {
        self.colours.iter().map(|colour| (colour & self.vertex_mask) as u32)
    }

    pub fn cell_sizes(&self) -> impl Iterator<Item = u32> {
        self.colours.chunk_by(|a, b| a ^ b <= self.vertex_mask).map(|cell| cell.len() as u32)
    }
}
