//! The global variables.
//!
//! One that holds a node or edge becomes null when that is deleted, and follows it when it is retyped. The graph knows
//! nothing of variables: this is worked out when one is read, and written back before the graph forgets the element.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::Env;
use crate::graph::{Graph, Reference};
use crate::schema::{GlobalId, Schema};
use crate::sync::lock;
use crate::value::Value;

#[derive(Default)]
pub(super) struct Table {
    values: Vec<Value>,
    names: Vec<Arc<str>>,
    ids: FxHashMap<Arc<str>, GlobalId>,
    /// Elements that were already deleted when a variable got them. It keeps those, as a container would.
    relics: FxHashMap<GlobalId, Value>,
}

impl Table {
    fn has_relic(&self, id: GlobalId) -> bool {
        !self.relics.is_empty() && self.relics.get(&id) == Some(&self.values[id.index()])
    }

    fn id(&mut self, name: &str) -> GlobalId {
        self.ids.get(name).copied().unwrap_or_else(|| {
            let id = GlobalId(self.values.len() as u32);
            let name = Arc::<str>::from(name);
            self.values.push(Value::Null);
            self.names.push(Arc::clone(&name));
            self.ids.insert(name, id);
            id
        })
    }
}

/// Behind a lock only while sequences run in parallel.
#[derive(Default)]
pub(super) struct Globals {
    own: Table,
    shared: Option<Arc<Mutex<Table>>>,
    /// What functions have assigned since `own` was last written: they cannot change it, as they have only `&Env`.
    overlay: OnceLock<Mutex<FxHashMap<GlobalId, Value>>>,
}

impl Globals {
    pub fn new(schema: &Schema) -> Self {
        let mut own = Table::default();
        for global in &schema.actions.globals {
            own.id(&global.name);
        }
        Self { own, ..Self::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.own.values.len()
    }

    pub fn share(&mut self) -> Self {
        self.write(|_| ());
        let shared = self.shared.get_or_insert_with(|| Arc::new(Mutex::new(std::mem::take(&mut self.own))));
        Self { shared: Some(Arc::clone(shared)), ..Self::default() }
    }

    /// Makes every variable null.
    pub fn clear(&mut self) {
        self.write(|table| {
            table.values.fill(Value::Null);
            table.relics.clear();
        });
    }

    pub fn unshare(&mut self) {
        if let Some(shared) = self.shared.take_if(|shared| Arc::strong_count(shared) == 1) {
            self.own = std::mem::take(&mut lock(&shared));
        }
    }

    fn read<T>(&self, read: impl FnOnce(&Table) -> T) -> T {
        match &self.shared {
            None => read(&self.own),
            Some(shared) => read(&lock(shared)),
        }
    }

    fn write<T>(&mut self, write: impl FnOnce(&mut Table) -> T) -> T {
        if let Some(overlay) = self.overlay.take() {
            lock(&overlay).drain().for_each(|(id, value)| self.own.values[id.index()] = value);
        }
        match &self.shared {
            None => write(&mut self.own),
            Some(shared) => write(&mut lock(shared)),
        }
    }
}

/// What has become of an element of `graph`.
fn successor<R: Reference + Into<Value>>(graph: &Graph, reference: R) -> Value {
    let successor = graph.resolve(reference).and_then(|id| graph.successor(id));
    successor.map_or(Value::Null, |id| graph.reference(id).into())
}

/// Lets generated code write `env.assign_global(id, value)` in functions as well as in procedures.
pub trait AssignGlobal {
    fn assign_global(self, id: GlobalId, value: Value);
}

impl AssignGlobal for &mut Env {
    #[inline]
    fn assign_global(self, id: GlobalId, value: Value) {
        self.set_global(id, value);
    }
}

impl AssignGlobal for &Env {
    fn assign_global(self, id: GlobalId, value: Value) {
        let _old = match &self.globals.shared {
            Some(shared) => Some(std::mem::replace(&mut lock(shared).values[id.index()], value)),
            None => lock(self.globals.overlay.get_or_init(Mutex::default)).insert(id, value),
        };
    }
}

impl Env {
    /// The id of the variable `name`, which is made, as null, if it is new.
    pub fn global_id(&mut self, name: &str) -> GlobalId {
        self.globals.write(|table| table.id(name))
    }

    /// The id of the variable `name`, if there is one.
    pub fn find_global(&self, name: &str) -> Option<GlobalId> {
        self.globals.read(|table| table.ids.get(name).copied())
    }

    /// A variable as it is stored, if no lock is in the way. An element in it may have been deleted or retyped since.
    #[inline(always)]
    pub(crate) fn stored_global(&self, id: GlobalId) -> Option<&Value> {
        self.globals.own.values.get(id.index()).filter(|_| self.globals.overlay.get().is_none())
    }

    #[inline(always)]
    pub(crate) fn stored_global_mut(&mut self, id: GlobalId) -> Option<&mut Value> {
        self.globals.own.values.get_mut(id.index()).filter(|_| self.globals.overlay.get().is_none())
    }

    #[inline]
    pub fn global(&self, id: GlobalId) -> Value {
        match self.stored_global(id) {
            Some(&Value::Node(node)) if self.graph.resolve_alive(node).is_some() => Value::Node(node),
            Some(&Value::Int(number)) => Value::Int(number),
            _ => self.any_global(id),
        }
    }

    #[inline(never)]
    fn any_global(&self, id: GlobalId) -> Value {
        // The graph of an element may be busy or gone; the reference is then as good as we know.
        let assigned = self.globals.overlay.get().and_then(|overlay| lock(overlay).get(&id).cloned());
        let stored = |table: &Table| (table.values[id.index()].clone(), table.has_relic(id));
        let (value, is_relic) = assigned.map_or_else(|| self.globals.read(stored), |value| (value, false));
        match value {
            value if self.settings.keeps_old_elements => value,
            _ if is_relic => value,
            Value::Node(node) => self.graph.try_view(node.graph()).map_or(node.into(), |graph| successor(&graph, node)),
            Value::Edge(edge) => self.graph.try_view(edge.graph()).map_or(edge.into(), |graph| successor(&graph, edge)),
            value => value,
        }
    }

    #[inline]
    pub fn set_global(&mut self, id: GlobalId, value: Value) {
        let graph = &self.graph;
        let is_deleted = match value {
            Value::Node(node) => node.graph() == graph.id() && graph.resolve_alive(node).is_none(),
            Value::Edge(edge) => edge.graph() == graph.id() && graph.resolve_alive(edge).is_none(),
            _ => false,
        };
        if is_deleted {
            self.note_relic(id, &value);
        }
        match self.stored_global_mut(id) {
            Some(slot) => *slot = value,
            None => self.set_shared_global(id, value),
        }
    }

    #[cold]
    fn note_relic(&mut self, id: GlobalId, element: &Value) {
        self.globals.write(|table| table.relics.insert(id, element.clone()));
    }

    #[inline(never)]
    fn set_shared_global(&mut self, id: GlobalId, value: Value) {
        // The old value is dropped outside the lock.
        let _old = self.globals.write(|table| std::mem::replace(&mut table.values[id.index()], value));
    }

    /// The variables that are not null, oldest first.
    pub fn globals(&self) -> Vec<(Arc<str>, Value)> {
        let names = self.globals.read(|table| table.names.clone());
        let all = names.into_iter().zip(0..).map(|(name, id)| (name, self.global(GlobalId(id))));
        all.filter(|(_, value)| !value.is_null()).collect()
    }

    /// Writes back what has become of the current graph's elements.
    #[inline(never)]
    pub fn update_globals(&mut self) {
        if self.settings.keeps_old_elements {
            return;
        }
        let graph = &self.graph;
        self.globals.write(|table| {
            for (value, id) in table.values.iter_mut().zip(0..) {
                match *value {
                    _ if !table.relics.is_empty() && table.relics.get(&GlobalId(id)) == Some(value) => {}
                    Value::Node(node) if node.graph() == graph.id() => *value = successor(graph, node),
                    Value::Edge(edge) if edge.graph() == graph.id() => *value = successor(graph, edge),
                    _ => {}
                }
            }
        });
    }
}
