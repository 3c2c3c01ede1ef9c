//! What the generated code for expressions and statements calls, beside the built-ins that have names.
//!
//! The common case of each is inlined and touches only the current graph; the rest is out of line, to keep grammars
//! small.

use std::cmp::Ordering;

use super::locate;
use crate::env::Env;
use crate::error::{Error, Result};
use crate::graph::{EdgeRef, Graph, Link, Links, NodeRef, Reference, Side};
use crate::schema::{AttributeId, ClassId, Direction, Type};
use crate::value::{ContainerKind, Edit, Text, Value, cast, coerce, collate, write_value};

/// A scalar attribute of an element of any graph, as [`Graph::word`] gives it.
#[inline]
pub fn word_of<R: Reference + Into<Value>>(env: &Env, element: R, cell: u32) -> Result<u64> {
    match env.graph().resolve(element) {
        Some(id) => Ok(env.graph().word(id, cell)),
        None => distant_word(env, &element.into(), cell),
    }
}

#[inline(never)]
fn distant_word(env: &Env, element: &Value, cell: u32) -> Result<u64> {
    env.graph().locate(element).map(|(graph, element)| graph.word(element, cell))
}

#[inline]
pub fn set_word_of<R: Reference + Into<Value>>(
    env: &mut Env,
    element: R,
    attribute: AttributeId,
    cell: u32,
    word: u64,
) -> Result<()> {
    let Some(id) = env.graph().resolve(element) else { return set_distant_word(env, &element.into(), attribute, word) };
    env.graph_mut().set_word(id, attribute, cell, word);
    Ok(())
}

#[inline(never)]
fn set_distant_word(env: &mut Env, element: &Value, attribute: AttributeId, word: u64) -> Result<()> {
    let cell = env.model()[attribute].cell();
    env.with_element(element, |env, element| {
        env.graph_mut().set_word(element, attribute, cell, word);
        Ok(())
    })
}

/// `(class) element`. Null passes, and so does an element that is long gone, since nothing can be read from it.
#[inline]
pub fn of_class<R: Reference + Into<Value>>(env: &Env, element: R, class: ClassId) -> Result<R> {
    if !env.graph().resolve(element).is_some_and(|id| env.graph().is_a(id, class)) {
        require_class(env, element.into(), class)?;
    }
    Ok(element)
}

#[inline(never)]
fn require_class(env: &Env, element: Value, class: ClassId) -> Result<()> {
    if env.graph().locate(&element).is_err() {
        Ok(())
    } else {
        cast(env, element, &env.model().type_of(class)).map(drop)
    }
}

/// `value` if it is null or a container of these types, without building the whole type. `mapped` is for maps.
pub fn container_of(env: &Env, value: &Value, kind: ContainerKind, item: &Type, mapped: &Type) -> Result<Value> {
    match value.container() {
        Some(given) if (given.kind(), given.item_type(), given.value_type()) == (kind, item, mapped) => {
            Ok(value.clone())
        }
        _ => coerce(env, value.clone(), &kind.holding(item.clone(), mapped.clone())),
    }
}

/// Changes a container that is no attribute, and tells whether that made a difference.
#[inline]
pub fn edit(container: &Value, edit: Edit) -> Result<bool> {
    Ok(container.as_container()?.apply(edit)?.is_some())
}

/// A filter function drops a match by putting null in its place.
pub fn without_nulls(matches: Value) -> Result<Value> {
    let array = matches.as_container()?;
    if array.contains(&Value::Null) {
        array.apply(Edit::Restore(array.like(array.cursor().filter(|found| !found.is_null()).collect())))?;
    }
    Ok(matches)
}

/// One operand of a concatenation.
#[derive(Debug, Clone, Copy)]
pub enum Operand<'a> {
    Text(Option<&'a str>),
    Value(&'a Value),
}

pub fn joined_text(env: &Env, operands: &[Operand<'_>]) -> String {
    const ROOM_FOR_VALUE: usize = 16;
    let room = |operand: &Operand<'_>| {
        if let Operand::Text(text) = operand { text.map_or(0, str::len) } else { ROOM_FOR_VALUE }
    };
    let mut text = String::with_capacity(operands.iter().map(room).sum());
    for operand in operands {
        match operand {
            Operand::Text(operand) => text.push_str(operand.unwrap_or_default()),
            Operand::Value(value) => write_value(env, value, &mut text),
        }
    }
    text
}

pub fn concatenated(env: &Env, operands: &[Operand<'_>]) -> Text {
    joined_text(env, operands).into()
}

#[inline]
pub fn required(text: Option<&str>) -> Result<&str> {
    text.ok_or_else(|| Value::Null.unexpected("a string"))
}

pub fn compare_texts(a: Option<&str>, b: Option<&str>) -> Ordering {
    a.zip(b).map_or_else(|| a.is_some().cmp(&b.is_some()), |(a, b)| collate(a, b))
}

/// The numbers of `[from:to]`, upwards or downwards.
#[derive(Debug, Clone)]
pub struct Counting {
    next: i64,
    end: i64,
    step: i64,
}

#[inline]
pub fn counting(from: i32, to: i32) -> Counting {
    let step = if from <= to { 1 } else { -1 };
    Counting { next: from.into(), end: i64::from(to) + step, step }
}

impl Iterator for Counting {
    type Item = i32;

    #[inline]
    fn next(&mut self) -> Option<i32> {
        let number = self.next;
        if number == self.end {
            return None;
        }
        self.next += self.step;
        Some(number as i32)
    }
}

#[inline]
pub fn each_node(env: &Env, class: Option<ClassId>) -> impl Iterator<Item = NodeRef> {
    env.graph().nodes(class.unwrap_or(ClassId::NODE)).map(|node| env.graph().reference(node))
}

#[inline]
pub fn each_edge(env: &Env, class: Option<ClassId>) -> impl Iterator<Item = EdgeRef> {
    env.graph().edges(class.unwrap_or(ClassId::ARBITRARY_EDGE)).map(|edge| env.graph().reference(edge))
}

/// Whether a loop that changes the graph has deleted an element before reaching it.
#[inline]
pub fn is_gone<R: Reference>(env: &Env, element: R) -> bool {
    element.graph_id() == env.graph().id() && env.graph().resolve_alive(element).is_none()
}

/// What a loop around a node takes from each edge: the edge, or the node at its other end.
pub trait Picked: Sized {
    fn pick(graph: &Graph, link: &Link) -> Self;
}

impl Picked for NodeRef {
    #[inline]
    fn pick(graph: &Graph, link: &Link) -> Self {
        graph.reference(link.node)
    }
}

impl Picked for EdgeRef {
    #[inline]
    fn pick(graph: &Graph, link: &Link) -> Self {
        graph.reference(link.edge)
    }
}

/// The adjacent nodes or incident edges of a node, found as they are asked for.
#[derive(Debug)]
pub struct Around<'g, R> {
    graph: &'g Graph,
    sides: [Option<Links<'g>>; 2],
    edge: ClassId,
    node: ClassId,
    /// Those of a node in another graph, last first.
    listed: Vec<R>,
}

#[inline]
pub fn around<R: Picked>(
    env: &Env,
    direction: Direction,
    start: NodeRef,
    edge: Option<ClassId>,
    node: Option<ClassId>,
) -> Result<Around<'_, R>> {
    let edge = edge.unwrap_or(ClassId::ARBITRARY_EDGE);
    let node = node.unwrap_or(ClassId::NODE);
    let mut around = Around { graph: env.graph(), sides: [None, None], edge, node, listed: Vec::new() };
    if start.graph() == env.graph().id() {
        let start = env.readable(start)?;
        let on = |side, unless| (direction != unless).then(|| env.graph().links(start, side, edge));
        around.sides = [on(Side::Outgoing, Direction::Incoming), on(Side::Incoming, Direction::Outgoing)];
    } else {
        let (graph, start) = locate(env, start)?;
        let links = graph.incident(start, direction, edge).filter(|link| graph.model().is_a(link.node_class, node));
        around.listed = links.map(|link| R::pick(&graph, link)).collect();
        around.listed.reverse();
    }
    Ok(around)
}

impl<R: Picked> Iterator for Around<'_, R> {
    type Item = R;

    #[inline(always)]
    fn next(&mut self) -> Option<R> {
        let model = self.graph.model();
        let is_wanted = |link: &&Link| {
            (self.edge == ClassId::ARBITRARY_EDGE || model.is_a(link.edge_class(), self.edge))
                && (self.node == ClassId::NODE || model.is_a(link.node_class, self.node))
        };
        match self.sides.iter_mut().flatten().find_map(|links| links.find(is_wanted)) {
            Some(link) => Some(R::pick(self.graph, link)),
            None => self.listed.pop(),
        }
    }
}

#[cold]
pub fn missing_return() -> Error {
    Error::new("the end was reached without a `return`")
}
