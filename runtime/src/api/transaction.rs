//! Transactions that roll back when they are dropped.

use std::fmt;
use std::ops::{Deref, DerefMut};

use graphwright_core::error::Result;

use super::Graph;

/// The changes to a [`Graph`] since [`Graph::transaction`]. It dereferences to the graph.
///
/// Unless it is committed, dropping it takes them back, and the handles of what was deleted are valid again. Variables
/// and output are not taken back. Transactions nest: an outer one can take back what an inner one has committed.
#[must_use = "dropping a transaction rolls it back"]
pub struct Transaction<'g, M = super::Dynamic> {
    graph: &'g mut Graph<M>,
    open: Option<i32>,
}

impl<M> Graph<M> {
    /// Starts a transaction.
    pub fn transaction(&mut self) -> Transaction<'_, M> {
        Transaction { open: Some(self.env_mut().start_transaction()), graph: self }
    }
}

impl<M> Transaction<'_, M> {
    /// Keeps the changes.
    pub fn commit(mut self) {
        // A sequence may have ended it already.
        let _ = self.open.take().map(|id| self.graph.env_mut().commit(id));
        self.graph.env_mut().reclaim();
    }

    /// Takes the changes back, as dropping it does.
    ///
    /// # Errors
    /// If a sequence has ended it already, or a subgraph that it changed is in use elsewhere.
    pub fn rollback(mut self) -> Result<()> {
        self.undo()
    }

    fn undo(&mut self) -> Result<()> {
        let outcome = self.open.take().map_or(Ok(()), |id| self.graph.env_mut().rollback(id));
        self.graph.env_mut().reclaim();
        outcome
    }
}

impl<M> Drop for Transaction<'_, M> {
    fn drop(&mut self) {
        let _ = self.undo();
    }
}

impl<M> Deref for Transaction<'_, M> {
    type Target = Graph<M>;

    fn deref(&self) -> &Graph<M> {
        self.graph
    }
}

impl<M> DerefMut for Transaction<'_, M> {
    fn deref_mut(&mut self) -> &mut Graph<M> {
        self.graph
    }
}

impl<M> fmt::Debug for Transaction<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Transaction").field(&self.graph).finish()
    }
}
