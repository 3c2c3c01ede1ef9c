//! What the literals and entities of a command stand for.

use graphwright_core::env::Env;
use graphwright_core::graph::{Graph, GraphRef};
use graphwright_core::schema::{AttributeId, ClassId, ClassKind, Model, Type};
use graphwright_core::value::{Container, ContainerKind, Object, Value, coerce, display, needs_declaration};

use super::build::{Builder, blame, concrete_class};
use super::names::attribute_named;
use super::syntax::{self, Constructor, Entity, Literal};
use crate::literal::{scalar, type_of_word};
use crate::script::{Diagnostic, Parsed, Text, unknown_name};

impl Builder {
    /// Never null.
    #[inline]
    pub fn entity(&self, env: &Env, entity: Entity<'_>) -> Parsed<Value> {
        match entity {
            Entity::Element(name, None) => self.element(env.graph(), name),
            Entity::Element(name, Some(graph)) => self.element(&*env.view(&self.graph(graph)?)?, name),
            Entity::Variable(name) => variable(env, name),
            Entity::Object(name) => {
                let found = self.objects.find(&name.value()).cloned().map(Value::Object);
                found.ok_or_else(|| unknown_name("object", name.raw, None))
            }
        }
    }

    #[inline]
    fn element(&self, graph: &Graph, name: Text<'_>) -> Parsed<Value> {
        let text = name.value();
        let found = match &self.aliases {
            Some((host, aliases)) if *host == graph.id() && aliases.contains_key(&*text) => {
                aliases.get(&*text).cloned()
            }
            _ => graph.element_named(&text).map(|element| graph.value(element)),
        };
        found.ok_or_else(|| {
            Diagnostic::at(name.raw, format!("no element of the graph `{}` is called `{text}`", graph.name()))
        })
    }

    pub(super) fn graph(&self, name: Text<'_>) -> Parsed<GraphRef> {
        let found = self.graphs.get(&*name.value()).cloned();
        found.ok_or_else(|| unknown_name("graph", name.raw, self.graphs.keys().map(String::as_str)))
    }

    /// `literal` as a value of `ty`.
    #[inline]
    pub fn value(&mut self, env: &Env, literal: &Literal<'_>, ty: &Type) -> Parsed<Value> {
        let value = match (literal, ty) {
            (Literal::Bare(word), _) if ty.is_scalar() => return scalar(env.model(), word, ty),
            (Literal::Quoted(text), _) if ty.is_scalar() => return scalar(env.model(), text.raw, ty),
            (Literal::Quoted(text), Type::String) => return Ok(Value::from(&*text.value())),
            (Literal::Bare("null"), _) => return Ok(Value::Null),
            (Literal::Bare(word), Type::String) => return Ok(Value::from(*word)),
            (Literal::Quoted(text), Type::External(id)) => external(env, &env.model()[*id].name, *text)?,
            (Literal::Bare(word), Type::External(id)) => {
                variable(env, word).or_else(|_| external(env, &env.model()[*id].name, Text::plain(word)))?
            }
            (Literal::Quoted(name), Type::Graph) => return self.graph(*name).map(Value::Graph),
            (Literal::Quoted(name), Type::Node(_) | Type::Edge(_) | Type::Object(_)) => variable(env, name.raw)?,
            _ => self.untyped_value(env, literal)?,
        };
        blame(coerce(env, value, ty), literal.written())
    }

    /// `literal` as a value of the type that its spelling shows.
    pub fn untyped_value(&mut self, env: &Env, literal: &Literal<'_>) -> Parsed<Value> {
        match *literal {
            Literal::Bare("null") => Ok(Value::Null),
            Literal::Bare(word) => {
                type_of_word(env.model(), word).map_or_else(|| variable(env, word), |ty| scalar(env.model(), word, &ty))
            }
            Literal::Quoted(text) => Ok(Value::from(&*text.value())),
            Literal::Graph(name) => self.graph(name).map(Value::Graph),
            Literal::External(ref written) => blame(
                coerce(env, external(env, written.0, written.1)?, &type_named(env.model(), written.0)?),
                written.0,
            ),
            Literal::Entity(ref entity) => self.entity(env, **entity),
            Literal::Attribute(ref owner, name) => {
                let (owner, attribute) = self.attribute(env, **owner, name)?;
                blame(env.attribute(&owner, attribute), name)
            }
            Literal::NewObject(ref constructor) => self.new_object(env, constructor),
            Literal::Container(ref container) => self.container(env, container),
        }
    }

    fn container(&mut self, env: &Env, container: &syntax::Container<'_>) -> Parsed<Value> {
        let item = type_named(env.model(), container.item_type)?;
        if let Some(ty) = container.value_type {
            let ty = type_named(env.model(), ty)?;
            let pairs = container.items.as_chunks().0.iter();
            let pairs = pairs.map(|[key, value]| Ok((self.value(env, key, &item)?, self.value(env, value, &ty)?)));
            let pairs = pairs.collect::<Parsed<Vec<_>>>()?;
            return Ok(Container::map(item, ty, pairs).into());
        }
        let items = container.items.iter().map(|literal| self.value(env, literal, &item)).collect::<Parsed<_>>()?;
        let kind = match container.kind {
            "set" => ContainerKind::Set,
            "array" => ContainerKind::Array,
            _ => ContainerKind::Deque,
        };
        Ok(Container::with_items(kind, item, items).into())
    }

    pub(super) fn new_object(&mut self, env: &Env, constructor: &Constructor<'_>) -> Parsed<Value> {
        let (model, name) = (env.model(), constructor.class.unwrap_or_default());
        let is_transient = model.class_named(name).is_some_and(|class| model[class].kind == ClassKind::TransientObject);
        let class =
            concrete_class(model, if is_transient { ClassId::TRANSIENT_OBJECT } else { ClassId::OBJECT }, name)?;
        let mut values = Vec::new();
        self.attribute_values(env, class, constructor, &mut values)?;
        let name = constructor.name.map(Text::value);
        let number = name.as_deref().and_then(|name| i64::from_str_radix(name.strip_prefix('%')?, 16).ok());
        let object = Object::numbered(model, class, number.filter(|&number| number >= 0 && self.aliases.is_none()));
        values.into_iter().for_each(|(attribute, value)| drop(object.set(model, attribute, value.into_detached())));
        match name {
            Some(name) => self.objects.insert(name.into_owned(), &object),
            None if model.options.unique_objects => _ = self.objects.name_of(&object),
            None => {}
        }
        Ok(Value::Object(object))
    }

    #[inline]
    pub(super) fn attribute_values(
        &mut self,
        env: &Env,
        class: ClassId,
        constructor: &Constructor<'_>,
        values: &mut Vec<(AttributeId, Value)>,
    ) -> Parsed<()> {
        let model = &**env.model();
        for (name, literal) in &constructor.attributes {
            let attribute = attribute_named(model, class, name)?;
            let value = self.value(env, literal, &model[attribute].ty)?;
            if !model[attribute].is_const {
                values.push((attribute, value));
            } else if display(env, &value) != display(env, &initial(model, class, attribute)) {
                // GrGen.NET's exports repeat the constants.
                return Err(Diagnostic::at(*name, format!("the attribute `{name}` is constant")));
            }
        }
        Ok(())
    }
}

fn initial(model: &Model, class: ClassId, attribute: AttributeId) -> Value {
    let (constant, ty) = (model[class].initial.iter().find(|(id, _)| *id == attribute), &model[attribute].ty);
    constant.map_or_else(|| Value::default_of(ty), |(_, constant)| Value::from_constant(constant, ty, model))
}

/// What the user's parser makes of `text`.
fn external(env: &Env, class: &str, text: Text<'_>) -> Parsed<Value> {
    let parsed = env.model().hooks().parse(class, &text.value());
    blame(parsed.unwrap_or_else(|| Err(needs_declaration("read an external value", "emit"))), text.raw).map(Value::from)
}

fn variable(env: &Env, name: &str) -> Parsed<Value> {
    match env.find_global(name).map(|id| env.global(id)) {
        Some(value) if !value.is_null() => Ok(value),
        Some(_) => Err(Diagnostic::at(name, format!("the variable `{name}` is null"))),
        None => Err(unknown_name("variable", name, env.globals().iter().map(|(name, _)| &**name))),
    }
}

pub fn type_named(model: &Model, name: &str) -> Parsed<Type> {
    let known =
        model.classes.iter().map(|class| &*class.name).chain(model.enums.iter().map(|declared| &*declared.name));
    model.type_named(name).ok_or_else(|| unknown_name("type", name, known))
}
