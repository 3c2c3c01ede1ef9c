//! The state of one run: the graph that it is in, its variables, its transactions and its output.
//!
//! Searches and functions get `&Env`, and may share it between threads. Rewrites and procedures get `&mut Env`.

mod activity;
mod attributes;
mod embedding;
mod externals;
mod globals;
pub mod locks;
mod output;
mod random;
mod rules;
mod snapshot;
mod system;
#[cfg(test)]
mod tests;
mod transactions;
mod watch;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

pub use activity::Activity;
pub use externals::ExternalCode;
pub use globals::AssignGlobal;
pub use output::Output;
pub use random::Random;
pub use snapshot::Snapshot;
pub use system::{Isolated, System};
pub use watch::{ChoicePoint, Event, Message, Options, SharedWatcher, Watcher};

use crate::error::{Error, Result};
use crate::grammar::{Grammar, Routine};
use crate::graph::{Graph, GraphRef, GraphView, Sharing, Undo};
use crate::schema::{Model, RoutineId, RoutineKind, Schema};
use crate::sequence::Library;
use crate::value::Value;

/// What the user can set for a run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Settings {
    /// Whether `assert` looks at its condition.
    pub assertions: bool,
    /// Whether a global variable goes on holding an element that has been deleted or retyped.
    pub keeps_old_elements: bool,
    /// The most matches that `[r]` and its kin look for, or 0 for all.
    pub most_matches: usize,
    /// The most threads for one search, or 0 for as many as there are cores.
    pub threads: usize,
}

pub struct Env {
    /// Taken out of `current` for as long as the run is in it.
    graph: Graph,
    current: GraphRef,
    grammar: Arc<Grammar>,
    globals: globals::Globals,
    calls: rules::Calls,
    output: Arc<Mutex<Output>>,
    system: &'static dyn System,
    random: Random,
    interruption: Arc<AtomicBool>,
    /// Present in a run that was forked.
    _sharing: Option<Sharing>,
    pub(crate) locker: locks::Locker,
    pub settings: Settings,
    pub sequences: Library,
    /// Counts the searches, while somebody is interested.
    pub activity: Option<Arc<Activity>>,
    pub embedding: embedding::Embedding,
    /// The debugger and the film, while they follow the run.
    pub watchers: Vec<SharedWatcher>,
}

impl Drop for Env {
    fn drop(&mut self) {
        let empty = Graph::new(Arc::clone(self.graph.model()), "");
        let mut graph = std::mem::replace(&mut self.graph, empty);
        self.graph.take_journal_from(&mut graph);
        self.current.put_back(graph);
    }
}

impl Env {
    /// A run in `graph`, which must be of the grammar's model.
    pub fn new(grammar: Arc<Grammar>, graph: Graph, system: &'static dyn System) -> Self {
        Self::with_current(grammar, GraphRef::taken(&graph), graph, system)
    }

    fn with_current(grammar: Arc<Grammar>, current: GraphRef, graph: Graph, system: &'static dyn System) -> Self {
        Self {
            globals: globals::Globals::new(&grammar.schema),
            calls: rules::Calls::default(),
            output: Arc::new(Mutex::new(Output::new(system.console()))),
            system,
            random: Random::default(),
            interruption: Arc::default(),
            _sharing: None,
            locker: locks::Locker::default(),
            settings: Settings::default(),
            sequences: Library::default(),
            activity: None,
            embedding: Default::default(),
            watchers: Vec::new(),
            graph,
            current,
            grammar,
        }
    }

    /// A fresh run in `graph`, with the same grammar and on the same system.
    pub fn sibling(&self, graph: Graph) -> Self {
        Self::new(Arc::clone(&self.grammar), graph, self.system)
    }

    pub fn system(&self) -> &'static dyn System {
        self.system
    }

    /// A run for another thread, in an empty graph, that shares this one's variables and output. Call [`Self::join`]
    /// once all forks are gone.
    pub fn fork(&mut self) -> Self {
        let mut fork = self.sibling(self.new_graph(""));
        fork.globals = self.globals.share();
        fork.output = Arc::clone(&self.output);
        fork.random = self.random.split();
        fork.interruption = Arc::clone(&self.interruption);
        fork._sharing = Some(Sharing::begin());
        fork.locker = self.locker.clone();
        fork.settings = self.settings;
        fork.sequences = self.sequences.clone();
        fork
    }

    pub fn join(&mut self) {
        self.globals.unshare();
    }

    #[inline(always)]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    #[inline(always)]
    pub fn graph_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }

    /// The current graph as a value.
    #[inline]
    pub fn current(&self) -> &GraphRef {
        &self.current
    }

    #[inline]
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    #[inline]
    pub fn schema(&self) -> &Schema {
        &self.grammar.schema
    }

    #[inline]
    pub fn model(&self) -> &Arc<Model> {
        self.graph.model()
    }

    /// An empty graph of the run's model.
    pub fn new_graph(&self, name: impl Into<String>) -> Graph {
        Graph::new(Arc::clone(self.model()), name)
    }

    /// Read access to any graph.
    pub fn view(&self, graph: &GraphRef) -> Result<GraphView<'_>> {
        self.graph.view(graph)
    }

    /// Makes `graph` the current one, and gives the one that was.
    pub fn enter(&mut self, graph: &GraphRef) -> Result<GraphRef> {
        let left = self.switch(graph)?;
        if left != *graph && self.graph.is_in_transaction() {
            // Even in a pause, since the entries that follow are about the other graph.
            let journal = self.graph.journal();
            let is_in_innermost = journal.open.last().is_some_and(|&start| journal.undo.len() > start);
            let is_return =
                |undo: &mut Undo| is_in_innermost && matches!(undo, Undo::Left(earlier) if earlier == graph);
            if journal.undo.pop_if(is_return).is_none() {
                journal.undo.push(Undo::Left(left.clone()));
            }
        }
        Ok(left)
    }

    fn switch(&mut self, graph: &GraphRef) -> Result<GraphRef> {
        if *graph == self.current {
            return Ok(graph.clone());
        }
        // The old graph goes back before the wait for the new one, or two threads could wait for each other.
        let stand_in = self.new_graph("");
        let mut left = std::mem::replace(&mut self.graph, stand_in);
        self.graph.take_journal_from(&mut left);
        self.current.put_back(left);
        let (mut entered, outcome) = match graph.take() {
            Ok(entered) => (entered, Ok(std::mem::replace(&mut self.current, graph.clone()))),
            Err(error) => (self.current.take()?, Err(error)),
        };
        entered.take_journal_from(&mut self.graph);
        self.graph = entered;
        self.graph.announce(crate::graph::Change::Entered);
        outcome
    }

    /// Does `work` in `graph`, and comes back whatever happens.
    pub fn in_graph<T>(&mut self, graph: &GraphRef, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let left = self.enter(graph)?;
        let outcome = work(self);
        self.enter(&left)?;
        outcome
    }

    /// Calls a function, procedure, filter or this very method, and appends its results.
    pub fn call(&mut self, routine: RoutineId, arguments: &[Value], results: &mut Vec<Value>) -> Result<()> {
        match self.grammar.code.routines[routine.index()] {
            Routine::Procedure(procedure) => return procedure(self, arguments, results),
            Routine::Interpreted if self.schema().actions[routine].kind == RoutineKind::Procedure => {
                return crate::interpreted::of(self).procedure(routine, self, arguments, results);
            }
            Routine::External if self.schema().actions[routine].kind == RoutineKind::Procedure => {
                results.extend(self.external_procedure(routine, arguments)?);
            }
            _ => results.push(self.evaluate(routine, arguments)?),
        }
        Ok(())
    }

    /// Calls a function or a filter.
    pub fn evaluate(&self, routine: RoutineId, arguments: &[Value]) -> Result<Value> {
        let name = &self.schema().actions[routine].name;
        match self.grammar.code.routines[routine.index()] {
            Routine::Function(function) => function(self, arguments),
            Routine::Interpreted if self.schema().actions[routine].kind != RoutineKind::Procedure => {
                crate::interpreted::of(self).function(routine, self, arguments)
            }
            Routine::Procedure(_) | Routine::Interpreted => {
                Err(Error::new(format!("`{name}` is a procedure, and gives no value")))
            }
            Routine::External => self.external_function(routine, arguments),
        }
    }

    /// Setting this flag, from any thread, ends the running sequence with [`Error::interrupted`].
    pub fn interruption(&self) -> &Arc<AtomicBool> {
        &self.interruption
    }

    pub fn set_interruption(&mut self, flag: Arc<AtomicBool>) {
        self.interruption = flag;
    }

    /// Called from every loop that may run for long.
    #[inline(always)]
    pub fn poll(&self) -> Result<()> {
        if self.interruption.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// Tidies up after a sequence that ended with an error. The graph keeps the changes made so far.
    pub fn recover(&mut self) {
        self.interruption.store(false, Ordering::Relaxed);
        self.calls = rules::Calls::default();
        self.end_transactions();
        self.graph.unpin_all();
    }

    /// Frees the slots of deleted elements, if that is worth it. Bare ids that are not pinned become invalid.
    #[inline]
    pub fn reclaim(&mut self) {
        if self.graph.has_garbage(self.globals.len()) {
            self.update_globals();
            self.graph.reclaim();
        }
    }
}
