//! The operations of a matcher. Each closure does its own work and then calls the next, a loop once for each candidate.

use std::ops::Bound;

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::graph::{
    EdgeId, Graph, JoinKey, Link, NONE, NeighbourFilter, NodeId, Referable, Side, hash_text,
};
use graphwright_core::schema::{ClassId, Type};
use graphwright_core::search::{Candidates, Cursors, Matches, Search, count_step};
use graphwright_core::value::Value;
use graphwright_front::ir::{Expr, IndexBound, LocalId, PatternId};

use super::frame::{self, Frame, Operand, Typed, Word};
use super::{Builder, LEVELS_BETWEEN_CHECKS, tables, with_stack};
use crate::lower::{End, Matcher, Operation, Purpose, Source};
use crate::plan::{Sides, Test};

/// What the operations of a matcher share, beside the frame.
pub struct Matching<'a> {
    pub env: &'a Env,
    pub search: &'a mut Search,
    pub arguments: &'a [Value],
    pub cursors: Cursors<&'a mut [u32]>,
    pub filters: Vec<Option<NeighbourFilter>>,
    /// The match of an independent that has parts, for its yields.
    pub witness: Option<Matches>,
}

impl<'a> Matching<'a> {
    #[inline(always)]
    pub fn new(env: &'a Env, search: &'a mut Search, arguments: &'a [Value]) -> Self {
        Self { env, search, arguments, cursors: Cursors::unused(&mut []), filters: Vec::new(), witness: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// On to the next candidate.
    Continue,
    /// The matcher has found what it was looking for.
    Stop,
    Broken,
}

pub type Next = Box<dyn Fn(&mut Frame, &mut Matching) -> Result<Progress> + Send + Sync>;

/// A set of classes, as a flag for each.
struct Classes(Box<[bool]>);

impl Classes {
    #[inline(always)]
    fn has(&self, class: ClassId) -> bool {
        self.0[class.index()]
    }
}

type Predicate = Box<dyn Fn(&mut Frame, &mut Matching) -> Result<bool> + Send + Sync>;

/// An operation that can only fail or pass. These are run in a row, without a call for each.
enum Guard {
    Class { word: usize, is_node: bool, classes: Classes },
    Distinct(usize, usize),
    Unused { word: usize, is_node: bool, except: Vec<usize> },
    Condition(Word),
    NotRepeat,
    NotClaimed,
    NotRuledOut { filter: usize, far: usize },
    Other(Predicate),
}

impl Guard {
    fn new(test: impl Fn(&mut Frame, &mut Matching) -> Result<bool> + Send + Sync + 'static) -> Self {
        Self::Other(Box::new(test))
    }

    /// One that does some work, and always passes.
    fn doing(work: impl Fn(&mut Frame, &mut Matching) -> Result<()> + Send + Sync + 'static) -> Self {
        Self::new(move |frame, matching| work(frame, matching).map(|()| true))
    }

    #[inline(always)]
    fn passes(&self, frame: &mut Frame, matching: &mut Matching) -> Result<bool> {
        Ok(match *self {
            Self::Class { word, is_node, ref classes } => {
                classes.has(matching.env.graph().class(frame::element(is_node, frame.id(word))))
            }
            Self::Distinct(a, b) => frame.words[a] != frame.words[b],
            Self::Unused { word, is_node, ref except } => {
                let is_used = if is_node {
                    matching.search.has_node(frame.node(word))
                } else {
                    matching.search.has_edge(frame.edge(word))
                };
                !is_used || except.iter().any(|&other| frame.words[other] == frame.words[word])
            }
            Self::Condition(ref condition) => condition.holds(frame)?,
            Self::NotRepeat => !matching.cursors.is_repeat(),
            Self::NotClaimed => !matching.search.skips(matching.env)?,
            Self::NotRuledOut { filter, far } => {
                !matching.filters[filter].as_ref().is_some_and(|it| it.rules_out(frame.node(far)))
            }
            Self::Other(ref test) => test(frame, matching)?,
        })
    }
}

/// The guards at the start of a loop's body, and what follows them.
struct Body {
    /// The position of the loop's cursor, if the loop can be entered again.
    cursor: Option<usize>,
    guards: Vec<Guard>,
    next: Next,
}

impl Body {
    #[inline(always)]
    fn start(&self, matching: &Matching) -> u32 {
        self.cursor.map_or(NONE, |depth| matching.cursors.start(depth))
    }

    #[inline(always)]
    fn reach(&self, matching: &mut Matching, position: u32) {
        if let Some(depth) = self.cursor {
            matching.cursors.reach(depth, position);
        }
    }

    #[inline(always)]
    fn run(&self, frame: &mut Frame, matching: &mut Matching) -> Result<Progress> {
        for guard in &self.guards {
            if !guard.passes(frame, matching)? {
                return Ok(Progress::Continue);
            }
        }
        (self.next)(frame, matching)
    }

    /// Runs it for each candidate, which is a position and what goes into `word`.
    #[inline(always)]
    fn for_each(
        &self,
        word: usize,
        candidates: impl Iterator<Item = (u32, u32)>,
        frame: &mut Frame,
        matching: &mut Matching,
    ) -> Result<Progress> {
        for (position, id) in candidates {
            self.reach(matching, position);
            frame.set_id(word, id);
            match self.run(frame, matching)? {
                Progress::Continue => {}
                progress => return Ok(progress),
            }
        }
        Ok(Progress::Continue)
    }
}

/// A loop over links, which tell the classes of their edges and nodes at once.
struct LinkLoop {
    edge: usize,
    node: Option<usize>,
    edge_classes: Option<Classes>,
    node_classes: Option<Classes>,
    body: Body,
}

impl LinkLoop {
    #[inline(always)]
    fn run<'g>(
        &self,
        links: impl Iterator<Item = &'g Link>,
        frame: &mut Frame,
        matching: &mut Matching,
    ) -> Result<Progress> {
        for link in links {
            self.body.reach(matching, link.edge.0);
            if self.edge_classes.as_ref().is_some_and(|it| !it.has(link.edge_class()))
                || self.node_classes.as_ref().is_some_and(|it| !it.has(link.node_class))
            {
                continue;
            }
            frame.set_id(self.edge, link.edge.0);
            if let Some(node) = self.node {
                frame.set_id(node, link.node.0);
            }
            match self.body.run(frame, matching)? {
                Progress::Continue => {}
                progress => return Ok(progress),
            }
        }
        Ok(Progress::Continue)
    }
}

/// The side on which a loop looks: a fixed one, or the one in a word.
#[derive(Clone, Copy)]
pub enum SideSource {
    Fixed(Side),
    Word(usize),
}

impl SideSource {
    #[inline(always)]
    pub fn get(self, frame: &Frame) -> Side {
        match self {
            Self::Fixed(side) => side,
            Self::Word(word) => {
                if frame.words[word] == 0 {
                    Side::Outgoing
                } else {
                    Side::Incoming
                }
            }
        }
    }
}

/// The id of the node or edge of the graph that `value` is, if it is one.
fn id_in(graph: &Graph, value: &Value, is_node: bool) -> Option<u32> {
    if is_node { graph.node_in(value).map(|node| node.0) } else { graph.edge_in(value).map(|edge| edge.0) }
}

fn id_twice(element: impl Referable) -> (u32, u32) {
    let id = element.into().slot() as u32;
    (id, id)
}

impl Builder {
    /// The matcher's loops around `innermost`.
    pub(super) fn loops(&mut self, matcher: &'static Matcher<'static>, innermost: Next) -> Next {
        for operation in &matcher.operations {
            if let Operation::MakeFilter { edge, .. } = *operation {
                self.filters.push(edge);
            }
        }
        let mut next = innermost;
        let mut rest = &matcher.operations[..];
        for level in 1.. {
            let head = rest.iter().rposition(|it| matches!(it, Operation::Loop { .. } | Operation::Break(_)));
            let guards = &rest[head.map_or(0, |head| head + 1)..];
            if level % LEVELS_BETWEEN_CHECKS == 0 {
                let unguarded = next;
                next = Box::new(move |frame, matching| with_stack(|| unguarded(frame, matching)));
            }
            next = match head.map(|head| &rest[head]) {
                Some(Operation::Loop { source, depth }) => {
                    self.open(matcher.level, source, (matcher.purpose == Purpose::Step).then_some(*depth), guards, next)
                }
                Some(&Operation::Break(check)) => {
                    let passes = self.guard_for(matcher.level, &Test::Check(check));
                    let body = self.loop_body(matcher.level, None, guards, &[], next);
                    Box::new(move |frame, matching| {
                        if passes.passes(frame, matching)? { body.run(frame, matching) } else { Ok(Progress::Broken) }
                    })
                }
                _ if guards.is_empty() => next,
                _ => {
                    let body = self.loop_body(matcher.level, None, guards, &[], next);
                    Box::new(move |frame, matching| body.run(frame, matching))
                }
            };
            let Some(head) = head else { break };
            rest = &rest[..head];
        }
        next
    }

    /// `tested` are the elements whose classes the loop tests by itself.
    fn loop_body(
        &mut self,
        level: PatternId,
        cursor: Option<usize>,
        operations: &'static [Operation<'static>],
        tested: &[LocalId],
        next: Next,
    ) -> Body {
        let mut guards = Vec::new();
        for operation in operations {
            if let Operation::Require(tests) = operation {
                let open =
                    tests.iter().filter(|test| !matches!(test, Test::Class(element) if tested.contains(element)));
                guards.extend(open.map(|test| self.guard_for(level, test)));
            } else {
                guards.extend(self.guard(level, operation));
            }
        }
        Body { cursor, guards, next }
    }

    fn classes(&self, element: LocalId) -> Classes {
        let mut flags = vec![false; self.program.schema.model.classes.len()];
        self.lowering.facts.classes(element).iter().for_each(|class| flags[class.index()] = true);
        Classes(flags.into())
    }

    pub(super) fn side(&mut self, sides: Sides, edge: LocalId) -> SideSource {
        match sides {
            Sides::One(side) => SideSource::Fixed(side),
            Sides::Both => SideSource::Word(*self.sides.entry(edge).or_insert_with(|| self.size.add_word())),
        }
    }

    fn open(
        &mut self,
        level: PatternId,
        source: &'static Source<'static>,
        cursor: Option<usize>,
        guards: &'static [Operation<'static>],
        next: Next,
    ) -> Next {
        let facts = self.lowering.facts;
        if let Source::Links { .. } | Source::Between { .. } = source {
            return self.open_links(level, source, cursor, guards, next);
        }
        let body = self.loop_body(level, cursor, guards, &[], next);
        match *source {
            Source::Instances(element) => {
                let word = self.element_slot(element);
                let classes = facts.classes(element);
                let is_node = facts.is_node(element);
                Box::new(move |frame, matching| {
                    let (graph, start) = (matching.env.graph(), body.start(matching));
                    match is_node {
                        true => body.for_each(
                            word,
                            graph.nodes_in(classes).starting_at(start).map(id_twice),
                            frame,
                            matching,
                        ),
                        false => body.for_each(
                            word,
                            graph.edges_in(classes).starting_at(start).map(id_twice),
                            frame,
                            matching,
                        ),
                    }
                })
            }
            Source::Starts(node) => {
                let word = self.element_slot(node);
                let classes = facts.classes(node);
                Box::new(move |frame, matching| {
                    let graph = matching.env.graph();
                    let mut starts = graph.nodes_in(classes);
                    while let Some(node) = matching.search.next_start(graph, &mut starts) {
                        frame.set_id(word, node.0);
                        match body.run(frame, matching)? {
                            Progress::Continue => {}
                            progress => return Ok(progress),
                        }
                    }
                    Ok(Progress::Continue)
                })
            }
            Source::Equal { element, attribute, key } => {
                let word = self.element_slot(element);
                let join = JoinKey { classes: facts.classes(element), attribute };
                let is_node = facts.is_node(element);
                let hash = self.hash(key);
                Box::new(move |frame, matching| {
                    let (graph, hash, start) = (matching.env.graph(), hash.get(frame)?, body.start(matching));
                    match is_node {
                        true => body.for_each(
                            word,
                            graph.equal(graph.nodes_in(join.classes), join, hash, start).map(id_twice),
                            frame,
                            matching,
                        ),
                        false => body.for_each(
                            word,
                            graph.equal(graph.edges_in(join.classes), join, hash, start).map(id_twice),
                            frame,
                            matching,
                        ),
                    }
                })
            }
            Source::Sides(edge) => {
                let SideSource::Word(word) = self.side(Sides::Both, edge) else {
                    unreachable!("both sides take a word")
                };
                Box::new(move |frame, matching| {
                    let sides = Side::both_from(body.start(matching)).iter().map(|&side| (side as u32, side as u32));
                    body.for_each(word, sides, frame, matching)
                })
            }
            Source::Reached { node, from, ref path } => {
                let [word, from] = [node, from].map(|it| self.element_slot(it));
                let path = tables::path(path);
                Box::new(move |frame, matching| {
                    let reached =
                        Candidates::reached(matching.env.graph(), frame.node(from), path, body.start(matching));
                    body.for_each(word, reached, frame, matching)
                })
            }
            Source::Storage { element, storage } => {
                let word = self.element_slot(element);
                let is_node = facts.is_node(element);
                let storage = self.operand(storage);
                let at = self.at(&self.program[level].place);
                Box::new(move |frame, matching| {
                    let stored =
                        Candidates::stored(matching.env.graph(), &storage.get(frame)?, is_node, body.start(matching));
                    body.for_each(word, at.of(stored)?, frame, matching)
                })
            }
            Source::Index { element, ranges, descending } => {
                let word = self.element_slot(element);
                let ranges: Vec<_> =
                    ranges.iter().map(|it| (it.index, self.bound(&it.from), self.bound(&it.to))).collect();
                Box::new(move |frame, matching| {
                    let ranges = ranges
                        .iter()
                        .map(|(index, from, to)| Ok((*index, evaluated(from, frame)?, evaluated(to, frame)?)));
                    let ranges = ranges.collect::<Result<Vec<_>>>()?;
                    let ranges: Vec<_> =
                        ranges.iter().map(|(index, from, to)| (*index, from.as_ref(), to.as_ref())).collect();
                    let indexed = Candidates::indexed(matching.env.graph(), &ranges, descending, body.start(matching));
                    body.for_each(word, indexed, frame, matching)
                })
            }
            Source::Links { .. } | Source::Between { .. } => unreachable!("they were opened above"),
        }
    }

    fn open_links(
        &mut self,
        level: PatternId,
        source: &Source,
        cursor: Option<usize>,
        guards: &'static [Operation<'static>],
        next: Next,
    ) -> Next {
        let (edge, from, sides, to, closes_at) = match *source {
            Source::Links { edge, from, sides, to } => (edge, from, sides, to, None),
            Source::Between { edge, from, sides, to } => (edge, from, sides, None, Some(to)),
            _ => unreachable!("only these run over links"),
        };
        // The loop may make the first tests of classes itself, if nothing with an effect comes before them.
        let counts = self.interpreted.profile;
        let first = guards
            .iter()
            .find(|it| !(matches!(it, Operation::SkipRepeat) || (matches!(it, Operation::Count) && !counts)));
        let is_tested = |&element: &LocalId| match first {
            Some(Operation::Require(tests)) => {
                tests.iter().any(|test| matches!(*test, Test::Class(it) if it == element))
            }
            _ => false,
        };
        let tested: Vec<_> = [edge].into_iter().chain(to).filter(is_tested).collect();
        let links = LinkLoop {
            edge: self.element_slot(edge),
            node: to.map(|to| self.element_slot(to)),
            edge_classes: Some(edge).filter(is_tested).map(|edge| self.classes(edge)),
            node_classes: to.filter(is_tested).map(|to| self.classes(to)),
            body: self.loop_body(level, cursor, guards, &tested, next),
        };
        let class = self.lowering.facts.class(edge);
        let side = self.side(sides, edge);
        let from = self.element_slot(from);
        match closes_at.map(|to| self.element_slot(to)) {
            None => Box::new(move |frame, matching| {
                let start = links.body.start(matching);
                links.run(
                    matching.env.graph().links_from(frame.node(from), side.get(frame), class, start),
                    frame,
                    matching,
                )
            }),
            Some(to) => Box::new(move |frame, matching| {
                let start = links.body.start(matching);
                let between =
                    matching.env.graph().between(frame.node(from), side.get(frame), frame.node(to), class, start);
                links.run(between, frame, matching)
            }),
        }
    }

    fn hash(&mut self, key: &'static Expr) -> Word {
        match self.expr(key) {
            Typed::Value(text) if key.ty == Type::String => {
                Word::new(move |frame| text.with(frame, |_, text| Ok(hash_text(text.characters().unwrap_or_default()))))
            }
            number => number.into_word(&key.ty),
        }
    }

    fn bound(&mut self, bound: &'static Option<IndexBound>) -> Bound<Operand> {
        match bound {
            Some(IndexBound { value, inclusive: true }) => Bound::Included(self.operand(value)),
            Some(IndexBound { value, inclusive: false }) => Bound::Excluded(self.operand(value)),
            None => Bound::Unbounded,
        }
    }

    fn filter_for(&self, edge: LocalId) -> usize {
        self.filters.iter().take_while(|&&it| it != edge).count()
    }

    /// Nothing for an operation that has no effect here.
    fn guard(&mut self, level: PatternId, operation: &'static Operation<'static>) -> Option<Guard> {
        let facts = self.lowering.facts;
        Some(match *operation {
            Operation::Argument { element, position } => {
                let word = self.element_slot(element);
                let is_node = facts.is_node(element);
                let at = self.at(&self.program[level].place);
                Guard::doing(move |frame, Matching { env, arguments, .. }| {
                    let argument = &arguments[position];
                    let id = if is_node {
                        env.node_argument(argument).map(|it| it.0)
                    } else {
                        env.edge_argument(argument).map(|it| it.0)
                    };
                    at.of(id).map(|id| frame.set_id(word, id))
                })
            }
            Operation::Alias { element, original } => {
                let [word, original] = [element, original].map(|it| self.element_slot(it));
                Guard::doing(move |frame, _| {
                    frame.words[word] = frame.words[original];
                    Ok(())
                })
            }
            Operation::Fetch { element, value, key } => {
                let word = self.element_slot(element);
                let is_node = facts.is_node(element);
                let at = self.at(&self.program[level].place);
                let value = self.operand(value);
                let key = key.map(|key| self.operand(key));
                Guard::new(move |frame, matching| {
                    let mut value = value.get(frame)?;
                    if let Some(key) = &key {
                        value = at.of(value.as_container())?.get(&key.get(frame)?).unwrap_or_default();
                    }
                    Ok(id_in(matching.env.graph(), &value, is_node).map(|id| frame.set_id(word, id)).is_some())
                })
            }
            Operation::End { edge, end, node, binds } => {
                let side = match end {
                    End::Source => SideSource::Fixed(Side::Outgoing),
                    End::Target => SideSource::Fixed(Side::Incoming),
                    End::Near | End::Far => self.side(Sides::Both, edge),
                };
                let [edge, word] = [edge, node].map(|it| self.element_slot(it));
                Guard::new(move |frame, matching| {
                    let side = if matches!(end, End::Far) { side.get(frame).opposite() } else { side.get(frame) };
                    let NodeId(node) = matching.env.graph().end(EdgeId(frame.id(edge)), side);
                    if binds {
                        frame.set_id(word, node);
                    }
                    Ok(frame.id(word) == node)
                })
            }
            Operation::SkipRepeat => Guard::NotRepeat,
            Operation::SkipIfClaimed => Guard::NotClaimed,
            Operation::Count if self.interpreted.profile => Guard::doing(|_, _| {
                count_step();
                Ok(())
            }),
            Operation::MakeFilter { edge, node, sides } => {
                let filter = self.filter_for(edge);
                let node = self.element_slot(node);
                let sides = tables::sides(sides);
                Guard::doing(move |frame, Matching { env, filters, .. }| {
                    filters.resize(filters.len().max(filter + 1), None);
                    filters[filter] = Some(env.graph().neighbour_filter(frame.node(node), sides));
                    Ok(())
                })
            }
            Operation::UseFilter { edge, far } => {
                Guard::NotRuledOut { filter: self.filter_for(edge), far: self.element_slot(far) }
            }
            Operation::ReadAhead { node, side, edge, onward } => {
                let node = self.element_slot(node);
                let class = facts.class(edge);
                Guard::doing(move |frame, matching| {
                    matching.env.graph().read_ahead(frame.node(node), side, class, onward);
                    Ok(())
                })
            }
            Operation::Count | Operation::Require(_) | Operation::Loop { .. } | Operation::Break(_) => return None,
        })
    }

    fn guard_for(&mut self, level: PatternId, test: &Test<'static>) -> Guard {
        let facts = self.lowering.facts;
        let is_node = |local| facts.is_node(local);
        match *test {
            Test::Class(element) => Guard::Class {
                is_node: is_node(element),
                word: self.element_slot(element),
                classes: self.classes(element),
            },
            Test::ClassOf(element, other) => {
                let [is_node, other_is_node] = [element, other].map(is_node);
                let word = self.element_slot(element);
                let other = self.id_of(level, other);
                Guard::new(move |frame, matching| {
                    let graph = matching.env.graph();
                    let class = graph.class(frame::element(other_is_node, other.get(frame)? as u32));
                    Ok(graph.is_a(frame::element(is_node, frame.id(word)), class))
                })
            }
            Test::Distinct(a, b) => Guard::Distinct(self.element_slot(a), self.element_slot(b)),
            Test::Before(a, b) => {
                let [a, b] = [a, b].map(|it| self.element_slot(it));
                Guard::new(move |frame, matching| {
                    Ok(frame.words[a] <= frame.words[b] || !matching.search.skips_symmetric())
                })
            }
            Test::Unused { element, ref except } => Guard::Unused {
                is_node: is_node(element),
                word: self.element_slot(element),
                except: except.iter().map(|&it| self.element_slot(it)).collect(),
            },
            Test::OffPath(element) => {
                let is_node = is_node(element);
                let word = self.element_slot(element);
                Guard::new(move |frame, matching| Ok(!matching.search.is_on_path(is_node, frame.id(word))))
            }
            Test::AsGiven(element) => {
                let is_node = is_node(element);
                let position = self.lowering.argument_position(level, element);
                let word = self.element_slot(element);
                Guard::new(move |frame, Matching { env, arguments, .. }| {
                    let argument = &arguments[position];
                    Ok(argument.is_null() || id_in(env.graph(), argument, is_node) == Some(frame.id(word)))
                })
            }
            Test::Condition(condition) => Guard::Condition(self.word(condition)),
            Test::Check(check) => {
                let (loops, checks_stack) = self.deeper(|builder| builder.check(check));
                Guard::new(move |frame, matching| {
                    let progress =
                        if checks_stack { with_stack(|| loops(frame, matching)) } else { loops(frame, matching) };
                    Ok((progress? == Progress::Stop) != check.is_negative)
                })
            }
        }
    }
}

fn evaluated(bound: &Bound<Operand>, frame: &mut Frame) -> Result<Bound<Value>> {
    Ok(match bound {
        Bound::Included(value) => Bound::Included(value.get(frame)?),
        Bound::Excluded(value) => Bound::Excluded(value.get(frame)?),
        Bound::Unbounded => Bound::Unbounded,
    })
}
