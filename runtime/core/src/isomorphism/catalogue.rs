//! Finds a graph like a given one in a set or array, without looking at the others.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::{are_isomorphic, hash};
use crate::env::Env;
use crate::error::Result;
use crate::graph::{GraphId, GraphRef};
use crate::sync::lock;
use crate::value::{Container, Value};

/// The graphs of a container by hash, with attributes and without. The container keeps it as its memo.
#[derive(Default)]
pub(crate) struct Catalogue([Mutex<Buckets>; 2]);

#[derive(Default)]
struct Buckets {
    /// A graph that has changed stays under its old hash as well, which does no harm.
    by_hash: FxHashMap<u64, Vec<GraphRef>>,
    /// How far the container has been read.
    position: usize,
    /// The graphs that a run has entered, and so perhaps changed, since they were hashed.
    entered: Arc<Mutex<Vec<GraphId>>>,
}

impl Catalogue {
    /// With `or_add`, a graph that has no equivalent is added before any other thread can look for one.
    pub fn find(
        env: &Env,
        graphs: &Container,
        wanted: &GraphRef,
        with_attributes: bool,
        or_add: bool,
    ) -> Result<Option<GraphRef>> {
        let current = env.graph();
        let catalogue = graphs.memo::<Self>();
        let graph = current.view(wanted)?;
        let hash = hash(&graph, with_attributes);
        let buckets = &catalogue.0[usize::from(with_attributes)];
        // Whoever has the buckets may be waiting to read the current graph.
        let mut buckets = buckets.try_lock().unwrap_or_else(|_| current.lending(|| lock(buckets)));
        if let Err(error) = buckets.catch_up(env, graphs, with_attributes) {
            *buckets = Buckets::default();
            return Err(error);
        }
        for candidate in buckets.by_hash.get(&hash).into_iter().flatten() {
            if are_isomorphic(env, &graph, &*current.view(candidate)?, with_attributes)? {
                return Ok(Some(candidate.clone()));
            }
        }
        if or_add {
            graphs.add(wanted.clone().into());
        }
        Ok(None)
    }
}

impl Buckets {
    fn catch_up(&mut self, env: &Env, graphs: &Container, with_attributes: bool) -> Result<()> {
        let entered = std::mem::take(&mut *lock(&self.entered));
        let mut cursor = graphs.cursor().starting_at(self.position);
        let added =
            cursor.by_ref().filter_map(|value| if let Value::Graph(graph) = value { Some(graph) } else { None });
        for graph in entered.into_iter().filter_map(GraphRef::with_id).chain(added) {
            graph.report_entry(&self.entered);
            let bucket = self.by_hash.entry(hash(&*env.graph().view(&graph)?, with_attributes)).or_default();
            if !bucket.contains(&graph) {
                bucket.reserve_exact(usize::from(bucket.is_empty()));
                bucket.push(graph);
            }
        }
        self.position = cursor.position();
        Ok(())
    }
}
