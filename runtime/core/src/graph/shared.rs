//! Graphs as values.
//!
//! A [`GraphRef`] is a cell. The run that works on a graph takes it out of its cell, so that rules reach it with no
//! lock or indirection, and puts it back when it leaves. All other graphs can be viewed by many readers at once.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use super::registry::REGISTRY;
use super::{Graph, GraphId};
use crate::error::{Error, Result};
use crate::sync::lock;
use crate::value::{Container, Edit, Value};

/// Readers do not signal that they are done, so a writer that waits looks again after this time.
const RECHECK: Duration = Duration::from_micros(200);

/// While one of these exists, runs on several threads share graphs, and it makes sense to wait for a busy one.
#[derive(Debug)]
pub struct Sharing(());

impl Sharing {
    pub(crate) fn begin() -> Self {
        REGISTRY.sharing_runs.fetch_add(1, Ordering::SeqCst);
        Self(())
    }
}

impl Drop for Sharing {
    fn drop(&mut self) {
        REGISTRY.sharing_runs.fetch_sub(1, Ordering::SeqCst);
    }
}

#[derive(Debug)]
enum Content {
    Resting(Arc<Graph>),
    /// A run has it. While that run waits for another graph it leaves a copy here, or the two could wait for each
    /// other.
    Taken(Option<Arc<Graph>>),
}

#[derive(Debug)]
pub(super) struct Cell {
    id: GraphId,
    content: Mutex<Content>,
    returned: Condvar,
    /// See [`GraphRef::report_entry`].
    listeners: Mutex<Vec<Weak<Mutex<Vec<GraphId>>>>>,
}

impl Drop for Cell {
    fn drop(&mut self) {
        lock(&REGISTRY.cells).remove(&self.id);
        // Graphs can hold graphs to any depth.
        if crate::stack::is_low() {
            let content = std::mem::replace(&mut *lock(&self.content), Content::Taken(None));
            let _ = crate::stack::grow_finite(move || {
                drop(content);
                Ok(())
            });
        }
    }
}

/// A graph as a value. Two are equal if they are the same graph.
#[derive(Clone)]
pub struct GraphRef(Arc<Cell>);

impl PartialEq for GraphRef {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for GraphRef {}

impl Hash for GraphRef {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id().hash(state);
    }
}

impl std::fmt::Debug for GraphRef {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.id().fmt(f)
    }
}

/// Read access to a graph. Its cell cannot be entered or changed while this exists.
#[derive(Debug, Clone)]
pub enum GraphView<'g> {
    Current(&'g Graph),
    Other(Arc<Graph>),
}

impl Deref for GraphView<'_> {
    type Target = Graph;

    #[inline]
    fn deref(&self) -> &Graph {
        match self {
            Self::Current(graph) => graph,
            Self::Other(graph) => graph,
        }
    }
}

impl GraphRef {
    pub fn new(graph: Graph) -> Self {
        Self::register(graph.id, Content::Resting(Arc::new(graph)))
    }

    /// The cell for a graph that a run already has.
    pub fn taken(graph: &Graph) -> Self {
        Self::register(graph.id, Content::Taken(None))
    }

    fn register(id: GraphId, content: Content) -> Self {
        let cell =
            Arc::new(Cell { id, content: Mutex::new(content), returned: Condvar::new(), listeners: Mutex::default() });
        lock(&REGISTRY.cells).insert(id, Arc::downgrade(&cell));
        Self(cell)
    }

    /// The graph with this id, if some value still holds it.
    pub fn with_id(id: GraphId) -> Option<Self> {
        let cell = lock(&REGISTRY.cells).get(&id).cloned();
        cell?.upgrade().map(Self)
    }

    #[inline]
    pub fn id(&self) -> GraphId {
        self.0.id
    }

    fn wait<'c>(&self, content: MutexGuard<'c, Content>) -> Result<MutexGuard<'c, Content>> {
        if REGISTRY.sharing_runs.load(Ordering::SeqCst) == 0 {
            return Err(Error::new("this graph is in use elsewhere"));
        }
        Ok(self.0.returned.wait_timeout(content, RECHECK).unwrap_or_else(PoisonError::into_inner).0)
    }

    fn readable(content: &Content) -> Option<Arc<Graph>> {
        match content {
            Content::Resting(graph) | Content::Taken(Some(graph)) => Some(Arc::clone(graph)),
            Content::Taken(None) => None,
        }
    }

    /// Takes the graph out of its cell, waiting for other threads to finish with it.
    pub(crate) fn take(&self) -> Result<Graph> {
        let mut content = lock(&self.0.content);
        loop {
            *content = match std::mem::replace(&mut *content, Content::Taken(None)) {
                Content::Resting(graph) => match Arc::try_unwrap(graph) {
                    Ok(graph) => {
                        let listeners = std::mem::take(&mut *lock(&self.0.listeners));
                        listeners.iter().filter_map(Weak::upgrade).for_each(|list| lock(&list).push(graph.id));
                        return Ok(graph);
                    }
                    Err(graph) => Content::Resting(graph),
                },
                taken @ Content::Taken(_) => taken,
            };
            content = self.wait(content)?;
        }
    }

    /// Puts the graph's id on `list` as soon as the graph may change: when a run next takes it, or now if one has it.
    pub(crate) fn report_entry(&self, list: &Arc<Mutex<Vec<GraphId>>>) {
        let content = lock(&self.0.content);
        if matches!(*content, Content::Taken(_)) {
            return lock(list).push(self.id());
        }
        let mut listeners = lock(&self.0.listeners);
        listeners.retain(|listener| listener.strong_count() > 0);
        listeners.push(Arc::downgrade(list));
    }

    pub fn put_back(&self, graph: Graph) {
        self.set(Content::Resting(Arc::new(graph)));
    }

    fn set(&self, content: Content) {
        let old = std::mem::replace(&mut *lock(&self.0.content), content);
        drop(old);
        if REGISTRY.sharing_runs.load(Ordering::SeqCst) > 0 {
            self.0.returned.notify_all();
        }
    }
}

impl Graph {
    /// An element does not keep its graph alive, so the graph whose attribute stores `value` does.
    #[inline]
    pub(crate) fn keep_graphs_of(&mut self, value: &Value) {
        let home = match value {
            Value::Node(node) => node.graph(),
            Value::Edge(edge) => edge.graph(),
            _ => return value.container().into_iter().for_each(|container| self.keep_graphs_in(container)),
        };
        if home != self.id && !self.kept_graphs.contains_key(&home) {
            self.kept_graphs.extend(GraphRef::with_id(home).map(|graph| (home, graph)));
        }
    }

    fn keep_graphs_in(&mut self, container: &Container) {
        if container.item_type().is_element() || container.value_type().is_element() {
            container.pairs().into_iter().flat_map(<[_; 2]>::from).for_each(|part| self.keep_graphs_of(&part));
        }
    }

    #[inline]
    pub(crate) fn keep_graphs_added_by(&mut self, edit: &Edit) {
        match edit {
            Edit::Add(item) | Edit::Insert(_, item) => self.keep_graphs_of(item),
            Edit::Put(key, item) => [key, item].into_iter().for_each(|part| self.keep_graphs_of(part)),
            Edit::AddAll(items) => self.keep_graphs_in(items),
            _ => {}
        }
    }

    /// Read access to any graph, given the current one.
    pub fn view<'g>(&'g self, other: &GraphRef) -> Result<GraphView<'g>> {
        if other.id() == self.id {
            return Ok(GraphView::Current(self));
        }
        let at_once = GraphRef::readable(&lock(&other.0.content));
        at_once.map_or_else(|| self.lending(|| Self::await_readable(other)), Ok).map(GraphView::Other)
    }

    fn await_readable(other: &GraphRef) -> Result<Arc<Graph>> {
        let mut content = lock(&other.0.content);
        loop {
            if let Some(graph) = GraphRef::readable(&content) {
                return Ok(graph);
            }
            content = other.wait(content)?;
        }
    }

    /// Lets other threads read this graph, the current one, while `wait` blocks.
    pub(crate) fn lending<T>(&self, wait: impl FnOnce() -> T) -> T {
        let cell = GraphRef::with_id(self.id).filter(|cell| matches!(*lock(&cell.0.content), Content::Taken(None)));
        let Some(cell) = cell else { return wait() };
        cell.set(Content::Taken(Some(Arc::new(Graph { id: self.id, ..self.duplicate() }))));
        let result = wait();
        cell.set(Content::Taken(None));
        result
    }

    /// Like [`Self::view_by_id`], if that needs no waiting.
    pub fn try_view(&self, id: GraphId) -> Option<GraphView<'_>> {
        if id == self.id {
            return Some(GraphView::Current(self));
        }
        let other = GraphRef::with_id(id)?;
        GraphRef::readable(&lock(&other.0.content)).map(GraphView::Other)
    }

    /// Read access to the graph of an element reference, given the current one.
    pub fn view_by_id(&self, id: GraphId) -> Result<GraphView<'_>> {
        if id == self.id {
            return Ok(GraphView::Current(self));
        }
        self.view(&GraphRef::with_id(id).ok_or_else(|| Error::new("the graph of this element no longer exists"))?)
    }
}
