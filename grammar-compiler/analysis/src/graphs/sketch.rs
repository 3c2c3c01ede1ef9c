//! A graph before and after some steps, all in one.
//!
//! Each state of the graph is a *world*: 0 is the first, and a step makes a new one. An item is a node or an edge,
//! and knows the worlds that have it. Its class and attributes in world 0 are unknowns, unless they have been set.
//! An open sketch stands for all graphs that contain it; a closed one is the whole graph.

use std::sync::Arc;

use graphwright_core::schema::{AttributeId, ClassId, ClassKind, Directedness, Model};
use graphwright_core::value::Value;
use graphwright_front::ir::Program;

use crate::rules::Key;
use crate::values::{Classes, Leaf, Solver, Term, common, meet};

pub type Item = usize;
/// Less than 64.
pub type World = u8;

const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Sketch<'p> {
    pub program: &'p Program,
    pub is_closed: bool,
    pub(super) entries: Vec<Entry>,
    pub(super) worlds: World,
    /// The first so many items of a large graph, by class.
    pub(super) index: Option<Arc<(usize, Vec<Vec<Item>>)>>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub classes: Classes,
    /// One bit for each.
    pub worlds: u64,
    ends: Option<[u32; 2]>,
    /// The list of a node's edges starts in its first link, and goes on in the edge's link for that end.
    links: [u32; 2],
    /// The later ones count.
    pub settings: Vec<Setting>,
    /// Stays with the item from one snapshot to the next.
    pub label: Option<u32>,
}

#[derive(Clone)]
pub(super) struct Setting {
    pub worlds: u64,
    pub key: Key,
    pub value: Term,
}

impl<'p> Sketch<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, is_closed: false, entries: Vec::new(), worlds: 1, index: None }
    }

    pub fn model(&self) -> &'p Model {
        &self.program.schema.model
    }

    /// The number of items in all worlds together.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    pub fn has(&self, item: Item, world: World) -> bool {
        self.entries[item].worlds >> world & 1 == 1
    }

    pub fn items(&self, world: World) -> impl Iterator<Item = Item> + Clone {
        (0..self.size()).filter(move |&item| self.has(item, world))
    }

    pub fn ends(&self, item: Item) -> Option<[Item; 2]> {
        self.entries[item].ends.map(|ends| ends.map(|end| end as Item))
    }

    pub fn label(&self, item: Item) -> Option<u32> {
        self.entries[item].label
    }

    pub fn set_label(&mut self, item: Item, label: Option<u32>) {
        self.entries[item].label = label;
    }

    /// A loop comes once.
    pub(crate) fn edges_at(&self, node: Item, world: World) -> impl Iterator<Item = Item> {
        let link = |link: u32| (link != NONE).then_some(link as Item);
        let next = move |&edge: &Item| {
            let entry = &self.entries[edge];
            link(entry.links[usize::from(entry.ends.is_some_and(|ends| ends[0] as Item != node))])
        };
        std::iter::successors(link(self.entries[node].links[0]), next).filter(move |&edge| self.has(edge, world))
    }

    /// Adds what no step touches, except by deleting one of its ends.
    pub fn add(&mut self, classes: Classes, ends: Option<[Item; 2]>) -> Item {
        let (item, mut links, mut worlds) = (self.size(), [NONE; 2], u64::MAX);
        if let Some(ends) = ends {
            for side in 0..1 + usize::from(ends[0] != ends[1]) {
                links[side] = std::mem::replace(&mut self.entries[ends[side]].links[0], item as u32);
                worlds &= self.entries[ends[side]].worlds;
            }
        }
        let ends = ends.map(|ends| ends.map(|end| end as u32));
        self.entries.push(Entry { classes, worlds, ends, links, settings: Vec::new(), label: None });
        item
    }

    /// Takes back the last [`Self::add`].
    pub(super) fn remove_last(&mut self) {
        if let Some(Entry { ends: Some(ends), links, .. }) = self.entries.pop() {
            for side in 0..1 + usize::from(ends[0] != ends[1]) {
                self.entries[ends[side] as Item].links[0] = links[side];
            }
        }
    }

    fn setting(&self, item: Item, key: Key, world: World) -> Option<&Setting> {
        self.entries[item].settings.iter().rev().find(|it| it.key == key && it.worlds >> world & 1 == 1)
    }

    /// The keys that are set in `after`, but were not so in `before`.
    pub(crate) fn set_between(&self, item: Item, before: World, after: World) -> impl Iterator<Item = Key> {
        let settings = self.entries[item].settings.iter();
        settings.filter(move |it| it.worlds >> after & 1 == 1 && it.worlds >> before & 1 == 0).map(|it| it.key)
    }

    /// Whether the item is not the same in the two worlds.
    pub(crate) fn is_touched(&self, item: Item, a: World, b: World) -> bool {
        self.has(item, a) != self.has(item, b)
            || self.set_between(item, a, b).chain(self.set_between(item, b, a)).next().is_some()
    }

    pub fn get(&self, item: Item, key: Key, world: World) -> Term {
        match (self.setting(item, key, world), key, &*self.entries[item].classes) {
            (Some(setting), ..) => setting.value.clone(),
            (_, Some(attribute), _) => Term::Leaf(Leaf::Attribute(item, attribute)),
            (_, None, [class]) => Term::Value(Value::Class(*class)),
            _ => Term::Leaf(Leaf::Class(item)),
        }
    }

    /// The item whose unknown class this one has, or else the class.
    fn class_source(&self, item: Item, world: World) -> Result<Item, &ClassId> {
        match self.setting(item, None, world).map(|setting| &setting.value) {
            Some(Term::Value(Value::Class(class))) => Err(class),
            Some(Term::Leaf(Leaf::Class(other))) => Ok(*other),
            _ => Ok(item),
        }
    }

    pub fn classes(&self, item: Item, world: World) -> &[ClassId] {
        self.class_source(item, world).map_or_else(std::slice::from_ref, |source| &self.entries[source].classes)
    }

    /// Whether the item is there, and may have one of these classes.
    pub fn may_be(&self, item: Item, world: World, classes: &[ClassId]) -> bool {
        self.has(item, world) && meet(self.classes(item, world), classes)
    }

    /// When the item is there, and has one of these classes.
    pub fn fits(&self, item: Item, world: World, classes: &Classes) -> Term {
        let own = self.classes(item, world);
        match own.iter().filter(|class| classes.binary_search(class).is_ok()).count() {
            count if count == 0 || !self.has(item, world) => false.into(),
            count if count == own.len() => true.into(),
            _ => Term::within(self.get(item, None, world), &common(own, classes)),
        }
    }

    /// Rules out the item's other classes. If that changes anything, gives what `widen` needs to undo it.
    pub fn narrow(&mut self, item: Item, world: World, classes: &[ClassId]) -> Option<(Item, Classes)> {
        let source = self.class_source(item, world).ok()?;
        let own = &mut self.entries[source].classes;
        own.iter().any(|class| classes.binary_search(class).is_err()).then(|| {
            let narrowed = common(own, classes);
            (source, std::mem::replace(own, narrowed))
        })
    }

    pub(super) fn widen(&mut self, before: Option<(Item, Classes)>) {
        if let Some((item, classes)) = before {
            self.entries[item].classes = classes;
        }
    }

    pub fn is_undirected(&self, classes: &[ClassId]) -> bool {
        classes.iter().all(|&class| self.model()[class].kind == ClassKind::Edge(Directedness::Undirected))
    }

    /// The attributes of any of the classes that the item may have.
    pub fn attributes(&self, item: Item, world: World) -> Vec<AttributeId> {
        let classes = self.classes(item, world).iter();
        let mut attributes: Vec<_> = classes.flat_map(|&class| self.model()[class].attributes()).copied().collect();
        attributes.sort_unstable();
        attributes.dedup();
        attributes
    }

    pub(crate) fn with_solver<T>(&self, work: impl FnOnce(&Solver) -> T) -> T {
        work(&Solver { program: self.program, classes: &|item| self.entries[item].classes.to_vec() })
    }

    pub(crate) fn refutes(&self, term: &Term) -> bool {
        self.with_solver(|solver| solver.refutes(term))
    }

    /// One world as a closed sketch of its own, with each term passed through `settle`, which must decide the classes.
    pub fn snapshot(&self, world: World, settle: &dyn Fn(Term) -> Term) -> Self {
        let (mut snapshot, mut twins) = (Self { is_closed: true, ..Self::new(self.program) }, vec![0; self.size()]);
        for item in self.items(world) {
            let own = &self.entries[item].classes;
            let classes = match settle(self.get(item, None, world)) {
                Term::Value(Value::Class(class)) if **own != [class] => Classes::from([class]),
                _ => Arc::clone(own),
            };
            let attributes = classes.first().map_or(&[][..], |&class| self.model()[class].attributes());
            let setting =
                |&id| Setting { worlds: u64::MAX, key: Some(id), value: settle(self.get(item, Some(id), world)) };
            let settings = attributes.iter().map(setting).collect();
            let twin = snapshot.add(classes, self.ends(item).map(|ends| ends.map(|end| twins[end])));
            (snapshot.entries[twin].settings, snapshot.entries[twin].label) = (settings, self.label(item));
            twins[item] = twin;
        }
        snapshot.index_by_class();
        snapshot
    }

    pub(super) fn index_by_class(&mut self) {
        const WORTH_INDEXING: usize = 64;
        if self.size() >= WORTH_INDEXING {
            let mut lists = vec![Vec::new(); self.model().classes.len()];
            (0..self.size()).for_each(|item| lists[self.entries[item].classes[0].index()].push(item));
            self.index = Some(Arc::new((self.size(), lists)));
        }
    }
}
