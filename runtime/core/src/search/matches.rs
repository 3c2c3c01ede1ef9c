//! The matches of one rule call, packed into two arrays.
//!
//! Without parts, a match is one submatch of a fixed size. With them it is a tree. Each submatch then follows a header
//! that names its shape and its neighbours in an iterated, and all links are distances, so a tree is copied as it lies.

use super::{Member, Shape};
use crate::error::Result;
use crate::graph::{EdgeId, Graph, NodeId, Pin};
use crate::schema::{MatchTypeId, RuleId, Type};
use crate::value::{Container, Match, Value};

/// The words before a submatch of a tree, by their distance from it.
pub(super) mod header {
    pub const SHAPE: usize = 4;
    pub const NEXT: usize = 3;
    pub const PREVIOUS: usize = 2;
    /// Where its values start, counted from any point that is the same for the whole tree.
    pub const VALUES: usize = 1;
    pub const LENGTH: usize = 4;
}

/// A buffer larger than this is not kept for the next call.
const MOST_SPARE_WORDS: usize = 1 << 20;

/// Where a submatch's words and values start.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Submatch {
    pub(super) words: usize,
    pub(super) values: usize,
}

#[derive(Debug)]
pub(super) struct Buffers {
    rule: RuleId,
    pub shapes: &'static [Shape],
    pub shape: &'static Shape,
    count: usize,
    pub words: Vec<u32>,
    pub values: Vec<Value>,
    /// Empty while the matches are all the submatches, in order.
    roots: Vec<Submatch>,
    batch: u32,
    pin: Option<Pin>,
}

#[derive(Debug)]
pub struct Matches(pub(super) Box<Buffers>);

impl Default for Matches {
    fn default() -> Self {
        Self(Box::new(Buffers {
            rule: RuleId(0),
            shapes: &[],
            shape: &Shape::EMPTY,
            count: 0,
            words: Vec::new(),
            values: Vec::new(),
            roots: Vec::new(),
            batch: 0,
            pin: None,
        }))
    }
}

impl Matches {
    #[inline(always)]
    pub(super) fn begin(&mut self, rule: RuleId, shape: u32, shapes: &'static [Shape]) {
        (self.0.rule, self.0.shape, self.0.shapes) = (rule, &shapes[shape as usize], shapes);
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        if self.0.words.capacity() > MOST_SPARE_WORDS {
            *self = Self::default();
        }
        self.0.count = 0;
        self.0.words.clear();
        self.0.roots.clear();
        if !self.0.values.is_empty() {
            self.0.values.clear();
        }
    }

    #[inline(always)]
    pub(super) fn push_words(&mut self, words: &[u32]) {
        crate::memory::reserve(&mut self.0.words, words.len());
        self.0.words.extend_from_slice(words);
    }

    /// Fills up with nulls for the `def` entities.
    pub(super) fn push_values(&mut self, values: &[Value]) {
        let end = self.0.values.len() + self.0.shape.values as usize;
        self.0.values.extend_from_slice(values);
        self.0.values.resize(end, Value::Null);
    }

    #[inline(always)]
    pub(super) fn count_one(&mut self) -> usize {
        self.0.count += 1;
        self.0.count
    }

    /// `words` start with the header of the root.
    pub(super) fn push_tree(&mut self, words: &[u32], values: &[Value]) {
        self.0.roots.push(Submatch { words: self.0.words.len() + header::LENGTH, values: self.0.values.len() });
        self.0.words.extend_from_slice(words);
        self.0.values.extend_from_slice(values);
    }

    /// Copies a run of the matches of `other`, which are of the same rule and as they were found.
    pub(super) fn append(&mut self, other: &Self, range: std::ops::Range<usize>, keep: bool) {
        self.0.count += range.len();
        if !keep {
            return;
        }
        let start = |index: usize| match other.0.roots.get(index) {
            _ if index == other.len() => Submatch { words: other.0.words.len(), values: other.0.values.len() },
            Some(root) => Submatch { words: root.words - header::LENGTH, ..*root },
            None => other.root(index),
        };
        let from = start(range.start);
        let to = start(range.end);
        let own = &mut *self.0;
        let moved = |root: &Submatch| Submatch {
            words: root.words - from.words + own.words.len(),
            values: root.values - from.values + own.values.len(),
        };
        own.roots.extend(other.0.roots.get(range).unwrap_or_default().iter().map(moved));
        own.words.extend_from_slice(&other.0.words[from.words..to.words]);
        own.values.extend_from_slice(&other.0.values[from.values..to.values]);
    }

    /// Keeps only these matches, of which there must be one unless there were none.
    pub(super) fn select(&mut self, roots: Vec<Submatch>) {
        (self.0.count, self.0.roots) = (roots.len(), roots);
    }

    pub(crate) fn hold(&mut self, batch: u32, pin: Option<Pin>) {
        (self.0.batch, self.0.pin) = (batch, pin);
    }

    pub fn take_pin(&mut self) -> Option<Pin> {
        self.0.pin.take()
    }

    #[inline(always)]
    pub fn rule(&self) -> RuleId {
        self.0.rule
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.count
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.count == 0
    }

    /// The top-level submatch of a match.
    #[inline(always)]
    pub fn root(&self, index: usize) -> Submatch {
        let shape = self.0.shape;
        let in_order = Submatch { words: index * shape.words as usize, values: index * shape.values as usize };
        self.0.roots.get(index).copied().unwrap_or(in_order)
    }

    /// Marks, by kind and slot, the elements of the matches from `first` on. Gives nothing for trees.
    pub(crate) fn mentioned_from(&self, first: usize, graph: &Graph) -> Option<[Vec<bool>; 2]> {
        let mut marks = [graph.node_slots(), graph.edge_slots()].map(|slots| vec![false; slots]);
        let own = Some(self.0.shape).filter(|shape| shape.parts.is_empty())?.own();
        for submatch in (first..self.len()).map(|index| self.root(index)) {
            for (marks, words) in marks.iter_mut().zip(own.clone()) {
                self.0.words[submatch.words..][words].iter().for_each(|&slot| marks[slot as usize] = true);
            }
        }
        Some(marks)
    }

    /// Drops the containers of the matches before `first`, and tells how many there were.
    pub(crate) fn drop_values_before(&mut self, first: usize) -> usize {
        let end = self.root(first).values;
        let is_container =
            |value: &&mut Value| matches!(value, Value::Set(_) | Value::Map(_) | Value::Array(_) | Value::Deque(_));
        self.0.values[..end].iter_mut().filter(is_container).map(std::mem::take).count()
    }

    pub(crate) fn pin(&self) -> Option<&Pin> {
        self.0.pin.as_ref()
    }

    /// What a match's value carries, to be told from those of other calls.
    pub(crate) fn origin(&self, index: usize) -> u64 {
        u64::from(self.0.batch) << 32 | index as u64
    }

    /// The position of the match whose value has this origin, if it is one of these.
    pub fn index_of(&self, origin: u64) -> Option<usize> {
        Some(origin as u32 as usize).filter(|&index| index < self.len() && self.origin(index) == origin)
    }

    #[inline(always)]
    pub fn node(&self, submatch: Submatch, word: usize) -> NodeId {
        NodeId(self.0.words[submatch.words + word])
    }

    #[inline(always)]
    pub fn edge(&self, submatch: Submatch, word: usize) -> EdgeId {
        EdgeId(self.0.words[submatch.words + word])
    }

    #[inline(always)]
    pub fn value(&self, submatch: Submatch, position: usize) -> &Value {
        &self.0.values[submatch.values + position]
    }

    #[inline]
    pub fn set_value(&mut self, submatch: Submatch, position: usize, value: Value) {
        self.0.values[submatch.values + position] = value;
    }

    /// The values of all submatches.
    pub(crate) fn values_mut(&mut self) -> &mut [Value] {
        &mut self.0.values
    }

    /// The shape of a submatch of a tree, which tells the cases of an alternative apart.
    #[inline(always)]
    pub fn shape(&self, submatch: Submatch) -> u32 {
        self.0.words[submatch.words - header::SHAPE]
    }

    /// Follows the link that is stored at `at` and belongs to `submatch`.
    #[inline(always)]
    fn follow(&self, submatch: Submatch, at: usize) -> Option<Submatch> {
        let distance = self.0.words[at] as i32 as isize;
        let words = submatch.words.wrapping_add_signed(distance);
        let values_of = |words: usize| self.0.words[words - header::VALUES] as usize;
        (distance != 0)
            .then(|| Submatch { words, values: submatch.values + values_of(words) - values_of(submatch.words) })
    }

    /// The submatch of a subpattern use or an alternative, whose link is this word of `submatch`.
    #[inline(always)]
    pub fn part(&self, submatch: Submatch, link: usize) -> Submatch {
        self.follow(submatch, submatch.words + link).unwrap_or(submatch)
    }

    /// The instances of an iterated, whose link is this word of `submatch`.
    #[inline(always)]
    pub fn instances(&self, submatch: Submatch, link: usize) -> Submatches {
        Submatches { next: self.follow(submatch, submatch.words + link), direction: header::NEXT }
    }

    /// The same, last first: the order in which they yield.
    #[inline]
    pub fn instances_backwards(&self, submatch: Submatch, link: usize) -> Submatches {
        Submatches { next: self.walk(self.instances(submatch, link)).last(), direction: header::PREVIOUS }
    }

    #[inline]
    pub(super) fn walk(&self, mut submatches: Submatches) -> impl Iterator<Item = Submatch> {
        std::iter::from_fn(move || submatches.next(self))
    }

    /// Deletes the elements of a submatch and of all below it.
    pub fn delete(&self, graph: &mut Graph, submatch: Submatch) {
        let mut open = vec![submatch];
        while let Some(submatch) = open.pop() {
            let shape = &self.0.shapes[self.shape(submatch) as usize];
            let [nodes, edges] = shape.own();
            edges.for_each(|word| graph.remove_edge(self.edge(submatch, word)));
            nodes.for_each(|word| graph.remove_node(self.node(submatch, word)));
            open.extend((0..shape.parts.len()).flat_map(|part| self.walk(self.instances(submatch, shape.link(part)))));
        }
    }

    pub fn count_instances(&self, submatch: Submatch, link: usize) -> i32 {
        self.walk(self.instances(submatch, link)).count() as i32
    }

    pub(crate) fn to_value(
        &self,
        graph: &Graph,
        submatch: Submatch,
        ty: MatchTypeId,
        members: &[Member],
        origin: u64,
    ) -> Value {
        let values = members.iter().map(|&member| self.member(graph, submatch, member));
        Value::Match(Match::new(ty, values.collect(), origin))
    }

    #[inline]
    pub(crate) fn member(&self, graph: &Graph, submatch: Submatch, member: Member) -> Value {
        match member {
            Member::Node(word) => Value::Node(graph.reference(self.node(submatch, word.into()))),
            Member::Edge(word) => Value::Edge(graph.reference(self.edge(submatch, word.into()))),
            Member::Value(position) => self.value(submatch, position.into()).clone(),
        }
    }

    /// Takes over what filters have assigned to the members of `value`.
    pub(crate) fn update(&mut self, graph: &Graph, submatch: Submatch, members: &[Member], value: &Match) {
        for (&member, value) in members.iter().zip(value.members()) {
            let (word, slot) = match (member, value) {
                (Member::Node(word), Value::Node(node)) => (word, graph.resolve(node).map(|id| id.0)),
                (Member::Edge(word), Value::Edge(edge)) => (word, graph.resolve(edge).map(|id| id.0)),
                (Member::Value(position), value) => {
                    self.set_value(submatch, position.into(), value);
                    continue;
                }
                _ => continue,
            };
            let word = &mut self.0.words[submatch.words + usize::from(word)];
            *word = slot.unwrap_or(*word);
        }
    }

    /// The instances of an iterated as an array of matches.
    pub fn query(&self, graph: &Graph, submatch: Submatch, link: usize, ty: MatchTypeId, members: &[Member]) -> Value {
        let instances = self.walk(self.instances(submatch, link));
        let values = instances.map(|instance| self.to_value(graph, instance, ty, members, instance.words as u64));
        Container::array(Type::Match(ty), values.collect()).into()
    }

    /// Makes what filters have left of a [`Self::query`] the instances of its iterated.
    pub fn keep_instances(
        &mut self,
        graph: &Graph,
        submatch: Submatch,
        link: usize,
        members: &[Member],
        kept: &Value,
    ) -> Result<()> {
        let instances = self.walk(self.instances(submatch, link)).map(|instance| (instance.words as u64, instance));
        let mut unused: rustc_hash::FxHashMap<_, _> = instances.collect();
        let mut last = None;
        for value in kept.as_container()?.items() {
            let Value::Match(found) = value else { continue };
            let Some(instance) = unused.remove(&found.origin()) else { continue };
            self.update(graph, instance, members, &found);
            chain(&mut self.0.words, submatch.words, link, last, Some(instance.words));
            last = Some(instance.words);
        }
        chain(&mut self.0.words, submatch.words, link, last, None);
        Ok(())
    }
}

/// Makes the submatch at `next`, or none, follow the one at `last`, or be the first of the part with this link.
#[inline(always)]
pub(super) fn chain(words: &mut [u32], parent: usize, link: usize, last: Option<usize>, next: Option<usize>) {
    let distance = |from: usize, to: Option<usize>| to.map_or(0, |to| to.wrapping_sub(from) as u32);
    match last {
        Some(last) => words[last - header::NEXT] = distance(last, next),
        None => words[parent + link] = distance(parent, next),
    }
    if let Some(next) = next {
        words[next - header::PREVIOUS] = distance(next, last);
    }
}

/// A walk over the instances of an iterated that does not borrow the matches, so that they can be yielded to.
#[derive(Debug, Clone, Copy)]
pub struct Submatches {
    next: Option<Submatch>,
    direction: usize,
}

impl Submatches {
    #[inline(always)]
    pub fn next(&mut self, matches: &Matches) -> Option<Submatch> {
        let submatch = self.next?;
        self.next = matches.follow(submatch, submatch.words - self.direction);
        Some(submatch)
    }
}
