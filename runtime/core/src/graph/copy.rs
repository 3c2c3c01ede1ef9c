//! Putting a graph back into an earlier state.

use super::Graph;

impl Graph {
    /// Takes on the content of `earlier`, a [`Self::duplicate`] of this graph, so that references of that time hold
    /// again.
    pub(crate) fn become_copy_of(&mut self, earlier: &Self) {
        let mut copy = earlier.duplicate();
        (copy.id, copy.version, copy.memo) = (self.id, self.version + 1, Default::default());
        copy.take_journal_from(self);
        *self = copy;
    }
}
