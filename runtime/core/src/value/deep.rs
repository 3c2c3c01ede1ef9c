//! Copying and comparing whole structures of objects and containers, which may be cyclic and of any depth.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Container, ContainerKind, Context, External, Object, Value, class_of};
use crate::error::Result;
use crate::schema::Model;
use crate::stack;

/// `clone(value)` of an object, container or match: a new one that refers to the same objects.
pub(crate) fn shallow_clone(model: &Model, value: &Value) -> Value {
    match value {
        Value::Object(object) if object.is_transient() => {
            Object::with_cells(model, object.class(), object.cells()).into()
        }
        Value::Object(object) => {
            Object::with_cells(model, object.class(), object.cells().iter().map(Value::detached).collect()).into()
        }
        Value::Match(found) => found.duplicate().into(),
        Value::External(external) => model.hooks().copy(external, false).map_or_else(|| value.clone(), Value::from),
        other => other.detached(),
    }
}

/// `copy(value)`: new containers and objects all the way down, shared among each other as the originals are.
pub(crate) fn deep_copy(model: &Model, value: &Value) -> Value {
    Copier::new(model).copy(value)
}

/// Copies several values so that an object which they share stays shared.
pub struct Copier<'a> {
    model: &'a Model,
    /// By the original's address. The original is held so that the address stays its own.
    copies: FxHashMap<usize, (Object, Object)>,
    externals: FxHashMap<External, External>,
}

impl<'a> Copier<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, copies: FxHashMap::default(), externals: FxHashMap::default() }
    }

    pub fn copy(&mut self, value: &Value) -> Value {
        self.copy_objects(value);
        self.translate(value)
    }

    /// Depth first, so that the copies get their ids in the order in which GrGen.NET gives them.
    fn copy_objects(&mut self, value: &Value) {
        let mut pending = vec![value.clone()];
        let mut made = Vec::new();
        while let Some(value) = pending.pop() {
            if let Some(container) = value.container() {
                let parts = container.pairs().into_iter().rev().flat_map(|(key, value)| [value, key]);
                pending.extend(parts.filter(|part| matches!(part, Value::Object(_) | Value::External(_))));
            } else if let Value::External(external) = value {
                let hooks = self.model.hooks();
                let copy = |original: &External| hooks.copy(original, true).unwrap_or_else(|| original.clone());
                self.externals.entry(external).or_insert_with_key(copy);
            } else if let Value::Object(object) = value
                && !self.copies.contains_key(&object.address())
            {
                pending.extend(object.values(self.model).into_iter().rev());
                let copy = Object::with_cells(self.model, object.class(), object.cells());
                made.push(copy.clone());
                self.copies.insert(object.address(), (object, copy));
            }
        }
        for copy in made {
            for (cell, value) in (0..).zip(copy.cells()) {
                copy.set_cell(cell, self.translate(&value));
            }
        }
    }

    fn translate(&self, value: &Value) -> Value {
        let part = |value: Value| match &value {
            Value::Object(object) => self.copies.get(&object.address()).map_or(value, |(_, copy)| copy.clone().into()),
            Value::External(external) => self.externals.get(external).cloned().map_or(value, Value::from),
            _ => value,
        };
        match value {
            Value::Map(map) => {
                let pairs = map.pairs().into_iter().map(|(key, value)| (part(key), part(value)));
                Container::map(map.item_type().clone(), map.value_type().clone(), pairs).into()
            }
            Value::Set(items) | Value::Array(items) | Value::Deque(items) => {
                items.like(items.items().into_iter().map(part).collect()).into()
            }
            other => part(other.clone()),
        }
    }
}

/// `a ~~ b` for all but graphs: the same classes and equal attributes, all the way down.
pub(crate) fn deeply_equal(context: &dyn Context, a: &Value, b: &Value) -> Result<bool> {
    Comparison { context, assumed: FxHashSet::default(), trail: Vec::new() }.run(vec![(a.clone(), b.clone())])
}

struct Comparison<'a> {
    context: &'a dyn Context,
    /// The pairs that are being compared or were found equal. Meeting one again closes a cycle.
    assumed: FxHashSet<(Value, Value)>,
    trail: Vec<(Value, Value)>,
}

impl Comparison<'_> {
    fn run(&mut self, mut pending: Vec<(Value, Value)>) -> Result<bool> {
        while let Some((a, b)) = pending.pop() {
            if a != b && !self.step(&a, &b, &mut pending)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn step(&mut self, a: &Value, b: &Value, pending: &mut Vec<(Value, Value)>) -> Result<bool> {
        if std::mem::discriminant(a) != std::mem::discriminant(b) || !has_parts(a) || b.is_null() {
            return Ok(false);
        }
        if !self.assumed.insert((a.clone(), b.clone())) {
            return Ok(true);
        }
        self.trail.push((a.clone(), b.clone()));
        let context = self.context;
        let (left, right) = match (a, b) {
            (Value::Graph(a), Value::Graph(b)) => return context.are_isomorphic(a, b, true),
            (Value::External(a), Value::External(b)) => {
                return Ok(context.schema().model.hooks().is_equal(a, b) == Some(true));
            }
            (Value::Set(a), Value::Set(b)) | (Value::Map(a), Value::Map(b)) => return self.pair_up(a, b, pending),
            (Value::Array(a), Value::Array(b)) | (Value::Deque(a), Value::Deque(b)) => (a.items(), b.items()),
            (Value::Match(a), Value::Match(b)) if a.ty() == b.ty() => (a.members(), b.members()),
            (Value::Match(_), _) => return Ok(false),
            _ if class_of(context, a)? != class_of(context, b)? => return Ok(false),
            (Value::Object(a), Value::Object(b)) => (a.cells(), b.cells()),
            _ => (context.element_values(a)?, context.element_values(b)?),
        };
        let same_size = left.len() == right.len();
        pending.extend(left.into_iter().zip(right));
        Ok(same_size)
    }

    /// Equality is transitive, so any equal partner is as good as another and no choice has to be taken back.
    fn pair_up(&mut self, a: &Container, b: &Container, pending: &mut Vec<(Value, Value)>) -> Result<bool> {
        if a.len() != b.len() {
            return Ok(false);
        }
        let mut partners: Vec<_> = b.pairs().into_iter().filter(|(key, _)| has_parts(key)).collect();
        'pairs: for (key, value) in a.pairs() {
            if !has_parts(&key) {
                let Some(other) = b.get(&key) else { return Ok(false) };
                pending.extend((a.kind() == ContainerKind::Map).then_some((value, other)));
                continue;
            }
            if let [(other_key, other)] = &partners[..] {
                pending.extend([(key, other_key.clone()), (value, other.clone())]);
                partners.clear();
                continue;
            }
            for (position, (other_key, other)) in partners.iter().enumerate() {
                if self.attempt(vec![(key.clone(), other_key.clone()), (value.clone(), other.clone())])? {
                    partners.remove(position);
                    continue 'pairs;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    fn attempt(&mut self, pairs: Vec<(Value, Value)>) -> Result<bool> {
        let mark = self.trail.len();
        let equal = if stack::is_low() { stack::grow_finite(|| self.run(pairs)) } else { self.run(pairs) }?;
        if !equal {
            for pair in self.trail.drain(mark..) {
                self.assumed.remove(&pair);
            }
        }
        Ok(equal)
    }
}

fn has_parts(value: &Value) -> bool {
    let is_composite =
        matches!(value, Value::Node(_) | Value::Edge(_) | Value::Graph(_) | Value::Object(_) | Value::Match(_));
    !value.is_null() && (is_composite || value.container().is_some() || matches!(value, Value::External(_)))
}
