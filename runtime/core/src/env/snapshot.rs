//! A run's whole state, kept so that it can start again from there and do exactly the same.
//!
//! A rollback would not do: it leaves variables, names, random numbers and the places where searches resume.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashSet;

use super::Env;
use crate::entity;
use crate::error::Result;
use crate::graph::{Graph, GraphRef};
use crate::schema::ClassId;
use crate::sequence::Counters;
use crate::value::{Container, Edit, Object, Value};

pub struct Snapshot {
    globals: Vec<(Arc<str>, Value)>,
    /// All that can be reached and can change, each with a copy of its content.
    graphs: Vec<(GraphRef, Graph)>,
    containers: Vec<(Container, Container)>,
    objects: Vec<(Object, Vec<Value>)>,
    seed: u64,
    counters: Counters,
    next_object_id: i64,
}

impl Env {
    pub fn snapshot(&self) -> Result<Snapshot> {
        let model = self.model();
        let mut kept = Snapshot {
            globals: self.globals(),
            graphs: Vec::new(),
            containers: Vec::new(),
            objects: Vec::new(),
            seed: self.random.state(),
            counters: self.sequences.counters,
            next_object_id: model.next_object_id().load(Ordering::Relaxed),
        };
        let mut waiting: Vec<_> = kept.globals.iter().map(|(_, value)| value.clone()).collect();
        waiting.push(self.current.clone().into());
        let mut seen = FxHashSet::default();
        while let Some(value) = waiting.pop() {
            waiting.extend(entity::home(&value).and_then(GraphRef::with_id).map(Value::Graph));
            match &value {
                Value::Graph(graph) if seen.insert(value.clone()) => {
                    let content = self.view(graph)?;
                    let nodes = content.nodes(ClassId::NODE).map(Into::into);
                    for element in nodes.chain(content.edges(ClassId::ARBITRARY_EDGE).map(crate::graph::Element::from))
                    {
                        for &attribute in model[content.class(element)].boxed_attributes() {
                            waiting.append(&mut entity::parts(&content.attribute(element, attribute)));
                        }
                    }
                    kept.graphs.push((graph.clone(), content.duplicate()));
                }
                Value::Object(object) if seen.insert(value.clone()) => {
                    waiting.append(&mut object.values(model));
                    kept.objects.push((object.clone(), object.values(model)));
                }
                _ => {
                    if let Some(container) = value.container().filter(|_| seen.insert(value.clone())) {
                        waiting.append(&mut entity::parts(&value));
                        kept.containers.push((container.clone(), container.duplicate()));
                    }
                }
            }
        }
        Ok(kept)
    }

    /// No transaction may be open. Observers hear nothing of this.
    pub fn restore(&mut self, kept: &Snapshot) -> Result<()> {
        for (graph, content) in &kept.graphs {
            self.in_graph(graph, |env| {
                env.graph.become_copy_of(content);
                Ok(())
            })?;
        }
        for (container, content) in &kept.containers {
            container.apply(Edit::Restore(content.duplicate()))?;
        }
        let model = Arc::clone(self.model());
        for (object, values) in &kept.objects {
            for (&attribute, value) in model[object.class()].attributes().iter().zip(values) {
                object.set(&model, attribute, value.clone());
            }
        }
        self.globals.clear();
        for (name, value) in &kept.globals {
            let id = self.global_id(name);
            self.set_global(id, value.clone());
        }
        model.next_object_id().store(kept.next_object_id, Ordering::Relaxed);
        (self.calls, self.sequences.counters) = (Default::default(), kept.counters);
        self.seed(kept.seed);
        Ok(())
    }
}
