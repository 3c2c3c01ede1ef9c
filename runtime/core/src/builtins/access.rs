//! Reaching into values: elements by reference, members by name, items by key.

use std::fmt::Write;

use crate::env::Env;
use crate::error::{Error, Result};
use crate::graph::{GraphRef, GraphView, Reference};
use crate::isomorphism;
use crate::schema::{AttributeId, ClassId, Schema, Type};
use crate::value::{Container, ContainerKind, Context, Value, class_of, coerce, conforms, display};

impl Context for Env {
    fn schema(&self) -> &Schema {
        self.schema()
    }

    fn write_name(&self, value: &Value, text: &mut String) {
        let _ = match value {
            Value::Graph(graph) => match self.view(graph) {
                Ok(graph) => {
                    write!(text, "graph{{name:{},id:{},changes:{}}}", graph.name(), graph.id().0 - 1, graph.version())
                }
                Err(_) => write!(text, "graph{{name:,id:{}}}", graph.id().0 - 1),
            },
            element => match self.graph().locate(element) {
                Ok((graph, element)) => write!(text, "{}", graph.name_of(element)),
                Err(_) => Ok(()),
            },
        };
    }

    fn element_class(&self, element: &Value) -> Result<ClassId> {
        self.graph().locate(element).map(|(graph, element)| graph.class(element))
    }

    fn element_values(&self, element: &Value) -> Result<Vec<Value>> {
        let (graph, element) = self.graph().locate(element)?;
        Ok(graph.model()[graph.class(element)].attributes().iter().map(|&id| graph.attribute(element, id)).collect())
    }

    fn are_isomorphic(&self, a: &GraphRef, b: &GraphRef, with_attributes: bool) -> Result<bool> {
        isomorphism::are_isomorphic(self, &*self.view(a)?, &*self.view(b)?, with_attributes)
    }
}

/// An element of any graph, alive or lately deleted, with its graph.
#[inline]
pub(super) fn locate<R: Reference + Into<Value>>(env: &Env, reference: R) -> Result<(GraphView<'_>, R::Id)> {
    match env.graph().resolve(reference) {
        Some(id) => Ok((GraphView::Current(env.graph()), id)),
        None => Ok((env.graph().locate(&reference.into())?.0, reference.id())),
    }
}

/// A sequence may name a class with a string.
fn class_argument(env: &Env, value: &Value, root: ClassId, kind: &str) -> Result<ClassId> {
    let class = if let Value::Text(name) = value { env.model().class_named(name) } else { Some(value.as_class()?) };
    let class = class.filter(|&class| env.model().is_a(class, root));
    class.ok_or_else(|| Error::new(format!("`{}` is not {kind} class", display(env, value))))
}

pub fn node_class(env: &Env, value: &Value) -> Result<ClassId> {
    class_argument(env, value, ClassId::NODE, "a node")
}

pub fn edge_class(env: &Env, value: &Value) -> Result<ClassId> {
    class_argument(env, value, ClassId::ARBITRARY_EDGE, "an edge")
}

/// The attribute `name` of a node, edge or object.
pub fn attribute_of(env: &Env, owner: &Value, name: &str) -> Result<AttributeId> {
    if !matches!(owner, Value::Node(_) | Value::Edge(_) | Value::Object(_)) {
        return Err(owner.unexpected(&format!("something with the member `{name}`")));
    }
    let model = env.model();
    let class = class_of(env, owner)?;
    model
        .attribute_named(class, name)
        .ok_or_else(|| Error::new(format!("`{}` has no attribute `{name}`", model[class].name)))
}

/// `owner.name`, of a node, edge, object or match.
pub fn member(env: &Env, owner: &Value, name: &str) -> Result<Value> {
    match owner {
        Value::Match(found) => Ok(found.get(found.position(&env.schema().actions, name)?)),
        _ => env.attribute(owner, attribute_of(env, owner, name)?),
    }
}

/// `owner.name = value`. The value is checked against the member's type.
pub fn set_member(env: &mut Env, owner: &Value, name: &str, value: Value) -> Result<()> {
    if let Value::Match(_) = owner {
        return set_match_member(env, owner, name, value);
    }
    let attribute = attribute_of(env, owner, name)?;
    let value = coerce(env, value, &env.model()[attribute].ty)?;
    env.set_attribute(owner, attribute, value)
}

pub fn set_match_member(env: &Env, owner: &Value, name: &str, value: Value) -> Result<()> {
    let found = owner.as_match()?;
    let actions = &env.schema().actions;
    let position = found.position(actions, name)?;
    found.set(position, coerce(env, value, &actions[found.ty()].members[position].ty)?);
    Ok(())
}

/// `container[key]`
pub fn item(env: &Env, container: &Value, key: &Value) -> Result<Value> {
    match container {
        Value::Array(list) | Value::Deque(list) => list.at(key.as_int()?),
        Value::Map(map) => map
            .get(key)
            .or_else(|| map.get(&coerce(env, key.clone(), map.item_type()).ok()?))
            .ok_or_else(|| Error::new(format!("the map has no key `{}`", display(env, key)))),
        other => Err(other.unexpected("a map, an array or a deque")),
    }
}

/// `set<T>(source)` and the like: those items of `source` that a container of type `ty` can hold.
pub fn copy_of(env: &Env, source: &Value, ty: &Type) -> Result<Value> {
    let source = source.as_container()?;
    let (Some(kind), Some(item)) = (ContainerKind::of(ty), ty.item()) else { return Ok(source.duplicate().into()) };
    if kind != source.kind() {
        return Err(Error::new(format!("a {} cannot be copied from a {}", kind.name(), source.kind().name())));
    }
    let fits = |value: &Value, ty: &Type| conforms(env, value, ty).unwrap_or(false);
    Ok(Value::from(match ty {
        Type::Map(_, mapped) => {
            let pairs = source.pairs().into_iter().filter(|(key, value)| fits(key, item) && fits(value, mapped));
            Container::map(item.clone(), (**mapped).clone(), pairs)
        }
        _ => Container::with_items(kind, item.clone(), source.cursor().filter(|value| fits(value, item)).collect()),
    }))
}
