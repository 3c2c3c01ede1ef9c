//! Carries out the commands that build and change a graph. One that fails has changed nothing.

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::graph::{EdgeId, Element, GraphId, GraphRef, NodeId};
use graphwright_core::schema::{AttributeId, ClassId, Model, Type};
use graphwright_core::value::{self, Value};
use rustc_hash::FxHashMap;

use super::names::{ObjectNames, attribute_named, class_named};
use super::syntax::{Change, Constructor, Edit, End, Entity, Literal};
use crate::script::{Diagnostic, Parsed, Text};

/// What an edit did, for a shell to confirm.
#[derive(Debug, Clone, Copy)]
pub enum Done {
    Created(Element),
    Deleted(Element),
    Retyped { old: Element, new: Element },
    Other,
}

/// The names that commands have given to objects and subgraphs.
pub struct Builder {
    pub objects: ObjectNames,
    pub(super) graphs: FxHashMap<String, GraphRef>,
    /// When a file is added to a graph: its names that were taken there, and the elements that have others instead.
    pub(super) aliases: Option<(GraphId, FxHashMap<String, Value>)>,
    /// Saves each constructor an allocation.
    values: Vec<(AttributeId, Value)>,
}

impl Builder {
    /// A builder to which the current graph is known by its own name.
    pub fn new(env: &Env) -> Self {
        let graphs = FxHashMap::from_iter([(env.graph().name().to_owned(), env.current().clone())]);
        Self { objects: ObjectNames::default(), graphs, aliases: None, values: Vec::new() }
    }

    pub fn name_graph(&mut self, name: &str, graph: &GraphRef) {
        self.graphs.insert(name.to_owned(), graph.clone());
    }

    /// Takes over the names from the builder of an import. Those of objects are the file's own, unless they are ids.
    pub fn adopt(&mut self, importer: Self, env: &Env) {
        self.graphs.extend(importer.graphs);
        if env.model().options.unique_objects {
            self.objects = importer.objects;
        }
    }

    pub fn apply(&mut self, env: &mut Env, edit: &Edit<'_>) -> Parsed<Done> {
        match *edit {
            Edit::NewNode(ref node) => return self.create(env, node, ClassId::NODE, None),
            Edit::NewEdge { source, ref edge, target, directed } => {
                let ends = (self.node(env, source)?, self.node(env, target)?);
                return self.create(
                    env,
                    edge,
                    if directed { ClassId::EDGE } else { ClassId::UNDIRECTED_EDGE },
                    Some(ends),
                );
            }
            Edit::RetypeNode(node, class) => {
                return self.node(env, node).and_then(|node| retype(env, node.into(), class));
            }
            Edit::RetypeEdge(edge, class) => {
                return self.edge(env, edge).and_then(|edge| retype(env, edge.into(), class));
            }
            Edit::DeleteNode(node) => return self.node(env, node).map(|node| delete(env, node.into())),
            Edit::DeleteEdge(edge) => return self.edge(env, edge).map(|edge| delete(env, edge.into())),
            Edit::NewObject(ref constructor) => drop(self.new_object(env, constructor)?),
            Edit::NewSubgraph(name) => {
                let graph = GraphRef::new(env.new_graph(name.value()));
                self.name_graph(&name.value(), &graph);
                env.enter(&graph)?;
            }
            Edit::Enter(name) => drop(env.enter(&self.graph(name)?)?),
            Edit::Change { owner, attribute, ref change } => self.change(env, owner, attribute, change)?,
            Edit::Redirect { edge, end, node } => {
                let (edge, node, graph) = (self.edge(env, edge)?, self.node(env, node)?, env.graph_mut());
                let (source, target) =
                    if end == End::Source { (node, graph.target(edge)) } else { (graph.source(edge), node) };
                graph.redirect(edge, source, target)?;
            }
            Edit::Rename(element, name) => {
                let rename = |env: &mut Env, element| env.graph_mut().rename(element, &name.value());
                blame(env.with_element(&self.entity(env, element)?, rename), name.raw)?;
            }
            Edit::Assign(variable, ref literal) => self.assign(env, variable, literal)?,
            Edit::External(line) => blame(env.external_command(line), line)?,
            Edit::Clear => {
                env.graph_mut().clear();
                env.reclaim();
            }
        }
        Ok(Done::Other)
    }

    fn create(
        &mut self,
        env: &mut Env,
        constructor: &Constructor<'_>,
        default: ClassId,
        ends: Option<(NodeId, NodeId)>,
    ) -> Parsed<Done> {
        let root = if ends.is_some() { ClassId::ARBITRARY_EDGE } else { ClassId::NODE };
        let class = constructor.class.map_or(Ok(default), |name| concrete_class(env.model(), root, name))?;
        let mut values = std::mem::take(&mut self.values);
        self.attribute_values(env, class, constructor, &mut values)?;
        let written = constructor.name.map(Text::value);
        let graph = env.graph_mut();
        let is_adding = self.aliases.as_ref().is_some_and(|(host, _)| *host == graph.id());
        let name = written.as_deref().filter(|name| !is_adding || graph.element_named(name).is_none());
        let created = match (ends, name) {
            (None, None) => Ok(graph.add_node(class).into()),
            (None, Some(name)) => graph.add_named_node(class, name).map(Element::from),
            (Some((source, target)), None) => graph.add_edge(class, source, target).map(Element::from),
            (Some((source, target)), Some(name)) => {
                graph.add_named_edge(class, source, target, name).map(Element::from)
            }
        };
        let element = blame(created, constructor.name.map_or("", |name| name.raw))?;
        values.drain(..).for_each(|(attribute, value)| graph.set_attribute(element, attribute, value));
        self.values = values;
        if let Some(((_, aliases), written)) = self.aliases.as_mut().zip(written).filter(|_| is_adding) {
            aliases.insert(written.into_owned(), graph.value(element));
        }
        if let Some(variable) = constructor.variable {
            let (value, id) = (graph.value(element), env.global_id(variable));
            env.set_global(id, value);
        }
        Ok(Done::Created(element))
    }

    /// `variable = literal`. A variable that the rules declare keeps its type.
    fn assign(&mut self, env: &mut Env, variable: &str, literal: &Literal<'_>) -> Parsed<()> {
        let mut value = self.untyped_value(env, literal)?;
        if let Some(declared) = env.schema().actions.globals.iter().find(|global| global.name == variable) {
            value = blame(value::coerce(env, value, &declared.ty), literal.written())?;
        }
        let id = env.global_id(variable);
        env.set_global(id, value);
        Ok(())
    }

    fn change(&mut self, env: &mut Env, owner: Entity<'_>, name: &str, change: &Change<'_>) -> Parsed<()> {
        let (owner, attribute) = self.attribute(env, owner, name)?;
        let ty = &env.model()[attribute].ty;
        if env.model()[attribute].is_const {
            return Err(Diagnostic::at(name, format!("the attribute `{name}` is constant")));
        }
        let mut value = |literal: &Literal<'_>, ty: &Type| self.value(env, literal, ty);
        let edit = match (change, ty) {
            (Change::Assign(literal), _) => {
                let value = value(literal, ty)?;
                return blame(env.set_attribute(&owner, attribute, value), name);
            }
            (Change::AssignItem(key, item) | Change::Add(key, Some(item)), Type::Map(key_type, ty)) => {
                value::Edit::Put(value(key, key_type)?, value(item, ty)?)
            }
            (Change::AssignItem(position, item), Type::Array(ty) | Type::Deque(ty)) => {
                value::Edit::Put(value(position, &Type::Int)?, value(item, ty)?)
            }
            (Change::Add(item, None), Type::Set(ty) | Type::Array(ty) | Type::Deque(ty)) => {
                value::Edit::Add(value(item, ty)?)
            }
            (Change::Add(item, Some(position)), Type::Array(ty) | Type::Deque(ty)) => {
                value::Edit::Insert(value(position, &Type::Int)?.as_int()?, value(item, ty)?)
            }
            (Change::Remove(Some(key)), Type::Set(ty) | Type::Map(ty, _)) => value::Edit::Remove(value(key, ty)?),
            (Change::Remove(Some(position)), Type::Array(_) | Type::Deque(_)) => {
                value::Edit::RemoveAt(value(position, &Type::Int)?.as_int()?)
            }
            (Change::Remove(None), Type::Array(_) | Type::Deque(_)) => value::Edit::Pop,
            _ => {
                let ty = env.model().type_name(ty);
                return Err(Diagnostic::at(
                    name,
                    format!("`{name}` has the type `{ty}`, which cannot be changed in this way"),
                ));
            }
        };
        blame(env.edit_attribute(&owner, attribute, edit).map(drop), name)
    }

    /// The owner, and its attribute `name`.
    pub fn attribute(&self, env: &Env, owner: Entity<'_>, name: &str) -> Parsed<(Value, AttributeId)> {
        let value = self.entity(env, owner)?;
        let class = blame(value::class_of(env, &value), owner.written())?;
        Ok((value, attribute_named(env.model(), class, name)?))
    }

    #[inline]
    fn node(&self, env: &Env, entity: Entity<'_>) -> Parsed<NodeId> {
        if let (Entity::Element(name, None), None) = (entity, &self.aliases)
            && let Some(Element::Node(node)) = env.graph().element_named(&name.value())
        {
            return Ok(node);
        }
        blame(env.living_node(&self.entity(env, entity)?), entity.written())
    }

    fn edge(&self, env: &Env, entity: Entity<'_>) -> Parsed<EdgeId> {
        blame(env.living_edge(&self.entity(env, entity)?), entity.written())
    }
}

#[inline]
pub(super) fn blame<T>(outcome: Result<T>, culprit: &str) -> Parsed<T> {
    outcome.map_err(|error| Diagnostic::from(error).blaming(culprit))
}

#[inline]
pub(super) fn concrete_class(model: &Model, root: ClassId, name: &str) -> Parsed<ClassId> {
    let class = class_named(model, root, name)?;
    if model[class].is_abstract {
        Err(Diagnostic::at(name, format!("`{name}` is abstract, and has no instances")))
    } else {
        Ok(class)
    }
}

fn retype(env: &mut Env, old: Element, class: &str) -> Parsed<Done> {
    env.reclaim();
    let graph = env.graph_mut();
    let new = match old {
        Element::Node(node) => graph.retype_node(node, concrete_class(graph.model(), ClassId::NODE, class)?)?.into(),
        Element::Edge(edge) => {
            graph.retype_edge(edge, concrete_class(graph.model(), ClassId::ARBITRARY_EDGE, class)?)?.into()
        }
    };
    Ok(Done::Retyped { old, new })
}

fn delete(env: &mut Env, element: Element) -> Done {
    env.reclaim();
    env.graph_mut().remove(element);
    Done::Deleted(element)
}
