//! Attributes that refer to nodes, edges or objects, as a part of a state's structure.
//!
//! Each object is a vertex, and so is each edge that may refer or be referred to. Each reference, and each entry of a
//! container that may hold one, is a vertex with ties to its owner, its key and its value.

use std::collections::BTreeMap;

use graphwright_core::entity;
use graphwright_core::error::{Error, Result};
use graphwright_core::graph::{EdgeId, Graph, NodeId};
use graphwright_core::schema::{AttributeId, ClassId, ClassKind, Directedness, Model, Type};
use graphwright_core::value::{Object, Value};
use rustc_hash::FxHashMap;

use super::bytes::Reader;
use super::labels::{Label, Labeller, kind, unfit};
use super::values::{self, may_refer};
use super::{Builder, Drawing};

/// The roles of an entry's ties. A lifted edge has the first two for its source and target.
const KEY: usize = 0;
const VALUE: usize = 1;
const OWNER: usize = 2;

/// Both by class.
pub struct Layout {
    referring: Vec<Vec<AttributeId>>,
    is_lifted: Vec<bool>,
}

fn may_hold(model: &Model, ty: &Type, edge: ClassId) -> bool {
    match ty {
        Type::Any => true,
        Type::Edge(class) => model.is_a(edge, *class),
        Type::Map(key, value) => may_hold(model, key, edge) || may_hold(model, value, edge),
        _ => ty.item().is_some_and(|item| may_hold(model, item, edge)),
    }
}

impl Layout {
    pub fn of(model: &Model) -> Option<Self> {
        let types: Vec<_> = model.attributes.iter().map(|attribute| &attribute.ty).filter(|ty| may_refer(ty)).collect();
        let referring = |class: ClassId| -> Vec<_> {
            model[class].attributes().iter().copied().filter(|&id| may_refer(&model[id].ty)).collect()
        };
        let is_lifted = |class| !referring(class).is_empty() || types.iter().any(|ty| may_hold(model, ty, class));
        (!types.is_empty()).then(|| Self {
            referring: model.class_ids().map(referring).collect(),
            is_lifted: model.class_ids().map(is_lifted).collect(),
        })
    }

    pub fn lifts(&self, edge: ClassId) -> bool {
        self.is_lifted[edge.index()]
    }

    /// Adds the references to a drawing that has all elements.
    pub(super) fn draw(&self, graph: &Graph, drawing: &mut Drawing, labeller: &mut Labeller) -> Result<()> {
        let elements = (0..).zip(&drawing.vertices).filter_map(|(vertex, &(_, element))| Some((vertex, element?)));
        let referrers = elements.filter(|&(_, element)| !self.referring[graph.class(element).index()].is_empty());
        let owners = referrers.map(|(vertex, element)| (vertex, graph.class(element), graph.value(element))).collect();
        let mut pen = Pen { graph, drawing, labeller, owners, objects: FxHashMap::default() };
        while let Some((vertex, class, owner)) = pen.owners.pop() {
            for &attribute in &self.referring[class.index()] {
                let value = entity::attribute(graph, &owner, attribute)?;
                pen.attribute(vertex, attribute, value).map_err(|why| unfit(graph.model(), attribute, &why))?;
            }
        }
        Ok(())
    }
}

pub(super) fn lift(graph: &Graph, edge: EdgeId, label: Label, drawing: &mut Drawing, labeller: &mut Labeller) {
    let is_undirected = graph.model()[graph.class(edge)].kind == ClassKind::Edge(Directedness::Undirected);
    let (vertex, [source, target]) = (drawing.vertex(label, Some(edge.into())), drawing.ends(graph, edge));
    drawing.tie(labeller.of_role(KEY), [vertex, source], None);
    drawing.tie(labeller.of_role(if is_undirected { KEY } else { VALUE }), [vertex, target], None);
}

struct Pen<'a> {
    graph: &'a Graph,
    drawing: &'a mut Drawing,
    labeller: &'a mut Labeller,
    /// Those whose references are yet to be drawn.
    owners: Vec<(u32, ClassId, Value)>,
    /// By address.
    objects: FxHashMap<usize, u32>,
}

impl Pen<'_> {
    fn attribute(&mut self, owner: u32, attribute: AttributeId, value: Value) -> Result<()> {
        let Some(container) = value.container() else {
            return match self.vertex_of(&value)? {
                Some(_) => self.entry(owner, attribute, &value, &Value::Null),
                None => Ok(()),
            };
        };
        for (key, value) in container.pairs() {
            if entity::home(&key).is_none() || self.vertex_of(&key)?.is_some() {
                self.entry(owner, attribute, &key, &value)?;
            }
        }
        Ok(())
    }

    fn entry(&mut self, owner: u32, attribute: AttributeId, key: &Value, value: &Value) -> Result<()> {
        let entry = self.drawing.vertex(self.labeller.of_entry(attribute, [key, value])?, None);
        for (role, far) in [(KEY, self.vertex_of(key)?), (VALUE, self.vertex_of(value)?), (OWNER, Some(owner))] {
            far.into_iter().for_each(|far| self.drawing.tie(self.labeller.of_role(role), [entry, far], None));
        }
        Ok(())
    }

    /// Nothing for a plain value, and for an element that has been deleted.
    fn vertex_of(&mut self, value: &Value) -> Result<Option<u32>> {
        if entity::home(value).is_some_and(|home| home != self.graph.id()) && !value.is_null() {
            return Err(Error::new("it holds an element of another graph"));
        }
        let Value::Object(object) = value else {
            let place = entity::find(self.graph, value).map(|(_, element)| element.kind_and_slot());
            return Ok(place.map(|(kind, slot)| self.drawing.numbers[kind][slot]));
        };
        if object.is_transient() {
            return Err(Error::new("it holds a transient object, whose changes cannot be taken back"));
        }
        if let Some(&vertex) = self.objects.get(&object.address()) {
            return Ok(Some(vertex));
        }
        let model = self.graph.model();
        let label = self.labeller.of_instance(model, kind::OBJECT, object.class(), &|id| object.get(model, id))?;
        let vertex = self.drawing.vertex(label, None);
        self.objects.insert(object.address(), vertex);
        self.owners.push((vertex, object.class(), value.clone()));
        Ok(Some(vertex))
    }
}

/// The vertices of a code that are not nodes, by position: each label, and the far end for each role.
#[derive(Default)]
pub(super) struct Pending<'a>(BTreeMap<usize, (&'a [u8], [Option<usize>; 3])>);

impl<'a> Pending<'a> {
    pub fn vertex(&mut self, position: usize, label: &'a [u8]) {
        self.0.insert(position, (label, [None; 3]));
    }

    pub fn tie(&mut self, source: usize, label: &[u8], target: usize) {
        if let Some((_, ends)) = self.0.get_mut(&source) {
            // Both ends of an undirected edge have the first role.
            let role = usize::from(label[1]);
            ends[if ends[role].is_some() { VALUE } else { role }] = Some(target);
        }
    }

    pub fn restore(self, builder: &mut Builder, nodes: &[NodeId]) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let (model, graph) = (builder.model, &*builder.graph);
        let value_of = |&node: &NodeId| if node == NodeId::NONE { Value::Null } else { graph.value(node.into()) };
        let mut things: Vec<_> = nodes.iter().map(value_of).collect();
        for (&position, &(label, ends)) in &self.0 {
            if let (kind::LIFTED_EDGE, [Some(source), Some(target), _]) = (label[0], ends) {
                let edge = builder.edge(label, nodes[source], nodes[target])?;
                things[position] = builder.graph.value(edge.into());
            } else if label[0] == kind::OBJECT {
                let mut label = Reader(&label[1..]);
                let object = Object::new(model, ClassId(label.number() as u16));
                for &id in model[object.class()].attributes() {
                    object.set(model, id, values::read(&mut label, &model[id].ty));
                }
                things[position] = object.into();
            }
        }
        let mut entries = BTreeMap::<_, Vec<_>>::new();
        for &(label, ends) in self.0.values().filter(|(label, _)| label[0] == kind::ENTRY) {
            let mut label = Reader(&label[1..]);
            let attribute = AttributeId(label.number() as u32);
            let pair = [KEY, VALUE].map(|role| {
                let plain = values::read(&mut label, &Type::Any);
                ends[role].map_or(plain, |far| things[far].clone())
            });
            entries.entry((ends[OWNER].unwrap_or_default(), attribute)).or_default().push(pair.into());
        }
        for ((owner, attribute), pairs) in entries {
            let value = assemble(&model[attribute].ty, pairs);
            if let Value::Object(object) = &things[owner] {
                object.set(model, attribute, value);
            } else if let Some(element) = entity::find(builder.graph, &things[owner]).map(|(_, element)| element) {
                builder.graph.set_attribute(element, attribute, value);
            }
        }
        Ok(())
    }
}

fn assemble(ty: &Type, mut pairs: Vec<(Value, Value)>) -> Value {
    match ty {
        Type::Array(_) | Type::Deque(_) => {
            pairs.sort_by_key(|(position, _)| position.to_long());
            values::container_of(ty, pairs.into_iter().map(|(position, item)| (item, position)).collect())
        }
        Type::Set(_) | Type::Map(..) => values::container_of(ty, pairs),
        _ => pairs.swap_remove(0).0,
    }
}
