//! Nested transactions. A transaction's id is its depth.

use super::Env;
use crate::error::{Error, Result};
use crate::graph::Undo;

impl Env {
    pub fn start_transaction(&mut self) -> i32 {
        let journal = self.graph.journal();
        journal.open.push(journal.undo.len());
        let id = journal.open.len() as i32 - 1;
        self.graph.update_watched();
        id
    }

    /// The length of the undo log when the transaction `id` started.
    fn start_of(&mut self, id: i32) -> Result<usize> {
        let start = self.graph.journal().open.get(id as usize).copied();
        start.ok_or_else(|| Error::new(format!("there is no open transaction {id}")))
    }

    /// Ends a transaction and those inside it, keeping their changes. An outer one can still take them back.
    pub fn commit(&mut self, id: i32) -> Result<()> {
        self.start_of(id)?;
        self.close(id as usize);
        Ok(())
    }

    /// Ends a transaction and those inside it, taking their changes back.
    pub fn rollback(&mut self, id: i32) -> Result<()> {
        let start = self.start_of(id)?;
        let revives = |undo: &Undo| matches!(undo, Undo::RemovedNode { .. } | Undo::RemovedEdge { .. });
        if self.graph.journal().undo[start..].iter().any(revives) {
            // A variable that lost its element stays null.
            self.update_globals();
        }
        let mut here = None;
        self.pause();
        let mut outcome = Ok(());
        while self.graph.journal().undo.len() > start {
            let undone = match self.graph.journal().undo.pop() {
                Some(Undo::Left(graph)) => self.switch(&graph).map(|left| _ = here.get_or_insert(left)),
                Some(Undo::ObjectAssigned { object, attribute, old }) => self.assign_to_object(&object, attribute, old),
                Some(Undo::ObjectEdited { object, attribute, inverse }) => {
                    self.edit_attribute(&object, attribute, inverse).map(drop)
                }
                Some(undo) => self.graph.undo(undo),
                None => Ok(()),
            };
            if undone.is_err() && outcome.is_ok() {
                outcome = undone;
            }
        }
        self.resume();
        self.close(id as usize);
        if let Some(here) = here {
            self.enter(&here)?;
        }
        outcome
    }

    fn close(&mut self, depth: usize) {
        let journal = self.graph.journal();
        journal.open.truncate(depth);
        if depth == 0 {
            journal.undo.clear();
            self.graph.update_watched();
        }
    }

    pub(super) fn end_transactions(&mut self) {
        self.close(0);
        self.graph.journal().pauses = 0;
    }

    /// Until [`Self::resume`], changes are made for good.
    pub fn pause(&mut self) {
        self.graph.journal().pauses += 1;
    }

    pub fn resume(&mut self) {
        let journal = self.graph.journal();
        journal.pauses = journal.pauses.saturating_sub(1);
    }
}
