//! Observers of changes and matches.

use std::sync::{Mutex, PoisonError};

use graphwright_core::graph::{self, Observer, Owner};
use graphwright_core::search::Matches;

use super::{Edge, Element, Graph, GraphView, Rule, Store};

/// A change that has just been made. A rollback shows as the changes that undo the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change<'a> {
    /// The element is new, or a rollback has brought it back.
    Added(Element),
    /// The element is gone, so its handle is stale. A node's edges have been removed before it.
    #[non_exhaustive]
    Removed {
        /// The handle that it had.
        element: Element,
        /// The name of its class.
        class: &'a str,
    },
    /// One element has taken the place of another.
    #[non_exhaustive]
    Retyped {
        /// The handle that is stale now.
        old: Element,
        /// Its successor.
        new: Element,
    },
    /// The edge has other ends.
    Redirected(Edge),
    /// An attribute has been assigned to, or a container in it has been changed.
    #[non_exhaustive]
    Assigned {
        /// Its node or edge.
        element: Element,
        /// Its name.
        attribute: &'a str,
    },
    /// The element has another persistent name.
    Renamed(Element),
}

/// An observer of a graph, for [`Graph::unsubscribe`]. Dropping this leaves the observer in place.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Subscription(graph::GraphId, u64);

type OnChange = dyn FnMut(&Store, Change<'_>) + Send;

/// The lock is never taken: it only makes the graph `Sync`.
struct Listener((graph::GraphId, u64), Mutex<Box<OnChange>>);

impl Observer for Listener {
    fn changed(&mut self, store: &Store, change: graph::Change<'_>) {
        let (handle, model) = (|id: graph::Element| Element::of(store, id), store.model());
        let change = match change {
            graph::Change::Added(id) => Change::Added(handle(id)),
            graph::Change::Removed(id) => Change::Removed { element: handle(id), class: &model[store.class(id)].name },
            graph::Change::Retyped { old, new } => Change::Retyped { old: handle(old), new: handle(new) },
            graph::Change::Redirected { edge, .. } => Change::Redirected(Edge(store.reference(edge))),
            graph::Change::Assigned(Owner::Element(id), attribute)
            | graph::Change::Edited(Owner::Element(id), attribute, _) => {
                Change::Assigned { element: handle(id), attribute: &model[attribute].name }
            }
            graph::Change::Renamed { element, .. } => Change::Renamed(handle(element)),
            _ => return,
        };
        self.1.get_mut().unwrap_or_else(PoisonError::into_inner)(store, change);
    }
}

impl<M: 'static> Graph<M> {
    /// Calls `observer` after each change to a node or edge, with the graph or subgraph in which it was made.
    pub fn on_change(&mut self, mut observer: impl FnMut(&GraphView<M>, Change<'_>) + Send + 'static) -> Subscription {
        let key = self.next_subscription();
        let listen: Box<OnChange> = Box::new(move |store, change| observer(GraphView::of(store), change));
        self.env_mut().graph_mut().add_observer(Box::new(Listener(key, Mutex::new(listen))));
        Subscription(key.0, key.1)
    }

    /// Calls `observer` with each match that is about to be rewritten: its rule, and its nodes and edges with those of
    /// its nested patterns.
    pub fn on_match(
        &mut self,
        mut observer: impl FnMut(&GraphView<M>, Rule<'_>, &[Element]) + Send + 'static,
    ) -> Subscription {
        let (key, grammar) = (self.next_subscription(), self.grammar());
        let listen = move |store: &Store, matches: &Matches, index: usize| {
            let (mut seen, mut elements) = (rustc_hash::FxHashSet::default(), Vec::new());
            matches.for_each_element(index, &mut |id| elements.extend(seen.insert(id).then(|| Element::of(store, id))));
            observer(GraphView::of(store), Rule { schema: &grammar.code().schema, id: matches.rule() }, &elements);
        };
        self.env_mut().embedding.add_observer(key, Box::new(listen));
        Subscription(key.0, key.1)
    }

    /// Drops an observer, and tells whether this graph had it.
    pub fn unsubscribe(&mut self, subscription: Subscription) -> bool {
        let (env, key) = (self.env_mut(), (subscription.0, subscription.1));
        env.embedding.remove_observer(key) || env.graph_mut().remove_observer(|it: &Listener| it.0 == key).is_some()
    }

    fn next_subscription(&mut self) -> (graph::GraphId, u64) {
        let env = self.env_mut();
        env.embedding.subscriptions += 1;
        (env.graph().id(), env.embedding.subscriptions)
    }
}
