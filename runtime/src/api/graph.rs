//! The graph, and the settings of the run that comes with it.

use std::fmt;
use std::io::{self, Write};
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::{Arc, Mutex};

use graphwright_core::env::{Env, Output};
use graphwright_core::error::Result;
use graphwright_core::sync::lock;

use super::{Grammar, GraphView, Store, Subgraph, of_another_grammar};

/// The parameter of a [`Graph`] whose grammar is known only at run time.
#[derive(Debug, Clone, Copy)]
pub enum Dynamic {}

/// The parameter of a typed [`Graph`]. Generated code implements it, for its type `Model`.
pub trait Model: 'static {
    /// The grammar that the code was generated from.
    fn grammar() -> Grammar;
}

/// A graph with its rules, variables and output.
///
/// Reading is in [`GraphView`], to which it dereferences. All that goes by name works for any `M`, so a function of
/// `&Graph<M>` serves typed and generic graphs alike.
///
/// It is `Send` and `Sync`. When a rule or a sequence fails with an error, the graph keeps the changes made so far;
/// a [transaction](Self::transaction) takes them back.
#[repr(transparent)]
pub struct Graph<M = Dynamic> {
    env: Env,
    model: PhantomData<fn() -> M>,
}

impl<M: Model> Graph<M> {
    /// An empty graph.
    pub fn new() -> Self {
        Self::for_grammar(&M::grammar())
    }
}

impl<M: Model> Default for Graph<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M> Deref for Graph<M> {
    type Target = GraphView<M>;

    #[inline]
    fn deref(&self) -> &GraphView<M> {
        GraphView::of(self.env.graph())
    }
}

impl<M> fmt::Debug for Graph<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[doc(hidden)]
impl<M> Graph<M> {
    pub fn of_env(env: Env) -> Self {
        Self { env, model: PhantomData }
    }

    pub fn for_grammar(grammar: &Grammar) -> Self {
        let mut graph = Self::of_env(Env::new(
            Arc::clone(grammar.code()),
            Store::new(Arc::clone(grammar.code().model()), "DefaultGraph"),
            super::SYSTEM,
        ));
        // Unbuffered, so that `emit` and the program's own printing stay in order.
        graph.set_output(io::stdout());
        graph
    }

    #[inline]
    pub fn env(&self) -> &Env {
        &self.env
    }

    #[inline]
    pub fn env_mut(&mut self) -> &mut Env {
        &mut self.env
    }

    /// Lets the user's code change the graph in the middle of a rule or sequence.
    pub fn lend<T>(env: &mut Env, work: impl FnOnce(&mut Self) -> T) -> T {
        let pin = env.graph_mut().pin();
        env.embedding.loans += 1;
        let outcome = work(Self::from_env_mut(env));
        env.embedding.loans = env.embedding.loans.saturating_sub(1);
        env.graph_mut().unpin(pin);
        outcome
    }

    /// Runs rules. After an error the graph is usable again, and the caller's transactions are still open.
    #[inline]
    pub fn guarded<T>(&mut self, work: impl FnOnce(&mut Env) -> Result<T>) -> Result<T> {
        let depth = self.env.transaction_depth();
        self.env.poll().and_then(|()| work(&mut self.env)).map_err(|error| self.env.recover_from(error, depth))
    }
}

impl<M> Graph<M> {
    /// The grammar whose rules run on this graph.
    pub fn grammar(&self) -> Grammar {
        Grammar::of(Arc::clone(self.env.grammar()))
    }

    /// The same graph, for code that is not generic over the model.
    pub fn as_dynamic(&self) -> &Graph {
        Graph::from_env(&self.env)
    }

    /// The same graph, for code that is not generic over the model. Its handles stay valid.
    pub fn into_dynamic(self) -> Graph {
        Graph::of_env(self.env)
    }

    /// A new graph with the same elements, names and attributes. Objects and subgraphs are shared.
    ///
    /// It has no variables, observers or settings of this one, and this one's handles do not work in it.
    #[must_use]
    pub fn duplicate(&self) -> Self {
        let mut copy = Self::of_env(self.env.sibling(self.env.graph().duplicate()));
        copy.set_output(io::stdout());
        copy
    }

    /// Whether the two have the same structure, classes and attributes. Names do not count.
    ///
    /// # Errors
    /// If `other` is of another grammar.
    pub fn is_isomorphic(&self, other: &Self) -> Result<bool> {
        if !Arc::ptr_eq(self.env.model(), other.env.model()) {
            return Err(of_another_grammar("graph"));
        }
        graphwright_core::isomorphism::are_isomorphic(&self.env, self.env.graph(), other.env.graph(), true)
    }

    /// Makes the graph a value of the type `graph`, for an attribute or an argument.
    pub fn into_subgraph(self) -> Subgraph {
        Subgraph { graph: self.env.current().clone(), model: Arc::clone(self.env.model()) }
    }

    /// Does `work` in `subgraph`, as `in g { … }` does in a sequence.
    ///
    /// # Errors
    /// If it is of another grammar or in use on another thread, or if `work` fails.
    pub fn within<T>(&mut self, subgraph: &Subgraph, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !Arc::ptr_eq(self.env.model(), &subgraph.model) {
            return Err(of_another_grammar("subgraph"));
        }
        self.env.in_graph(&subgraph.graph, |env| work(Self::from_env_mut(env)))
    }

    /// Restarts the random numbers of rules and sequences. A new graph has the seed 0.
    pub fn set_seed(&mut self, seed: u64) {
        self.env.seed(seed);
    }

    /// Sets the most threads for one search. The default, 0, means one for each core.
    pub fn set_threads(&mut self, threads: usize) {
        self.env.settings.threads = threads;
    }

    /// Sets whether `assert` in rules and sequences is checked. By default it is not.
    pub fn set_assertions(&mut self, are_checked: bool) {
        self.env.settings.assertions = are_checked;
    }

    /// Sends `emit` to `writer` instead of the standard output. It is flushed after each sequence.
    pub fn set_output(&mut self, writer: impl Write + Send + 'static) {
        self.env.set_output(Arc::new(Mutex::new(Output::new(Box::new(writer)))));
    }

    /// Does `work`, and returns what was emitted meanwhile instead of writing it.
    ///
    /// # Errors
    /// If `work` fails.
    pub fn capture<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, String)> {
        let (output, captured) = (Arc::clone(self.env.output()), Captured::default());
        self.set_output(captured.clone());
        let outcome = work(self);
        self.env.set_output(output);
        outcome.map(|result| (result, String::from_utf8_lossy(&lock(&captured.0)).into_owned()))
    }
}

#[derive(Clone, Default)]
struct Captured(Arc<Mutex<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
