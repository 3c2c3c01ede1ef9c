//! One plan as a list of operations, in which all that follows a loop is its body.

use std::collections::{BTreeMap, BTreeSet};

use graphwright_core::graph::Side;
use graphwright_core::schema::AttributeId;
use graphwright_front::ir::{Check, Connection, Expr, IndexRange, LocalId, Origin, Part, PatternId};

use super::{Cell, Lowering};
use crate::plan::{Hop, Nesting, Plan, Sides, Step, Test};

/// What the loops are for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A rule's own level: they can be shared among threads, and note where they stopped.
    Rule,
    /// The same, where the first loop may go by the rule's agenda.
    LocalRule,
    /// A nested level: they can be entered again where they stood.
    Step,
    Check,
}

#[derive(Debug, Clone)]
pub struct Matcher<'p> {
    pub level: PatternId,
    pub purpose: Purpose,
    pub operations: Vec<Operation<'p>>,
    /// What a rule tells the search when it stops at a match.
    pub resumes: Vec<Resume>,
}

/// An operation that fails goes on with the next candidate of the innermost loop.
#[derive(Debug, Clone)]
pub enum Operation<'p> {
    /// Takes an element from this position of the rule's arguments.
    Argument {
        element: LocalId,
        position: usize,
    },
    Alias {
        element: LocalId,
        original: LocalId,
    },
    /// Takes the element that is `value`, or that the map `value` has for `key`.
    Fetch {
        element: LocalId,
        value: &'p Expr,
        key: Option<&'p Expr>,
    },
    /// `depth` is the number of loops around it, and so the position of its cursor.
    Loop {
        source: Source<'p>,
        depth: usize,
    },
    /// Binds `node` to an end of `edge`, or else tests that it is that end.
    End {
        edge: LocalId,
        end: End,
        node: LocalId,
        binds: bool,
    },
    /// Fails unless all of these tests pass.
    Require(Vec<Test<'p>>),
    /// Ends the nearest enclosing iterated unless the check passes.
    Break(Check),
    /// Fails at the submatch that the level has found last time.
    SkipRepeat,
    /// Fails if another thread sees to the candidate.
    SkipIfClaimed,
    /// Counts a candidate, for a profile.
    Count,
    /// Makes the filter of a node's neighbours that serves the search for `edge`.
    MakeFilter {
        edge: LocalId,
        node: LocalId,
        sides: Sides,
    },
    UseFilter {
        edge: LocalId,
        far: LocalId,
    },
    /// Prefetches the links beyond the neighbours of `node`.
    ReadAhead {
        node: LocalId,
        side: Side,
        edge: LocalId,
        onward: Side,
    },
}

/// What a loop runs over. With [`Sides::Both`], a loop over [`Source::Sides`] of the same edge comes before it.
#[derive(Debug, Clone)]
pub enum Source<'p> {
    Instances(LocalId),
    /// The start nodes on the rule's agenda, or else all instances.
    Starts(LocalId),
    Equal {
        element: LocalId,
        attribute: AttributeId,
        key: &'p Expr,
    },
    Sides(LocalId),
    Links {
        edge: LocalId,
        from: LocalId,
        sides: Sides,
        to: Option<LocalId>,
    },
    Between {
        edge: LocalId,
        from: LocalId,
        sides: Sides,
        to: LocalId,
    },
    Reached {
        node: LocalId,
        from: LocalId,
        path: Vec<Hop<'p>>,
    },
    Storage {
        element: LocalId,
        storage: &'p Expr,
    },
    Index {
        element: LocalId,
        ranges: &'p [IndexRange],
        descending: bool,
    },
}

#[derive(Debug, Clone, Copy)]
pub enum End {
    Source,
    Target,
    /// The end at which the edge lies on the side that its [`Source::Sides`] has reached.
    Near,
    Far,
}

/// A loop after whose current element the next search goes on.
#[derive(Debug, Clone, Copy)]
pub enum Resume {
    Instance(LocalId),
    Equal(LocalId),
    Link { edge: LocalId, from: LocalId, sides: Sides },
}

/// What a cell of a submatch is filled with.
#[derive(Debug, Clone, Copy)]
pub enum Stored<'p> {
    Local(LocalId),
    Argument { value: &'p Expr, parameter: LocalId },
}

impl Stored<'_> {
    /// The local whose type it has.
    pub fn typed_as(self) -> LocalId {
        let (Self::Local(local) | Self::Argument { parameter: local, .. }) = self;
        local
    }
}

impl<'p> Lowering<'_, 'p> {
    pub fn matcher(&self, level: PatternId, plan: &Plan<'p>, purpose: Purpose) -> Matcher<'p> {
        let mut builder = Builder {
            lowering: self,
            level,
            purpose,
            bodies: vec![Vec::new()],
            heads: Vec::new(),
            resumes: Vec::new(),
            loops_in_all: plan.steps.iter().map(|step| step.loops(self.facts)).sum(),
            grows_with_graph: plan.has_lookup(),
            filters: if purpose == Purpose::Step { BTreeMap::new() } else { plan.neighbour_filters(self.facts) },
            arrivals: BTreeMap::new(),
        };
        builder.skip_repeat();
        plan.steps.iter().for_each(|step| builder.step(step));
        let mut heads = builder.heads.into_iter();
        let operations = builder.bodies.into_iter().flat_map(|body| body.into_iter().chain(heads.next())).collect();
        Matcher { level, purpose, operations, resumes: builder.resumes }
    }

    /// The matcher of a level that has one plan.
    pub fn only_matcher(&self, level: PatternId, purpose: Purpose) -> Matcher<'p> {
        self.matcher(level, &self.plans.of(level)[0], purpose)
    }

    /// Whether a nested level has nothing but parts, and so needs no matcher.
    pub fn finds_nothing(&self, level: PatternId) -> bool {
        let layout = &self.layouts[level];
        self.plans.of(level)[0].steps.is_empty()
            && layout.words.len() == layout.input_words
            && layout.first_def == layout.input_values
    }

    /// The words of the submatch that the loops have just matched, from this one on.
    pub fn stored_words(&self, level: PatternId, first: usize) -> Vec<Stored<'p>> {
        self.layouts[level].words[first..].iter().map(|&cell| self.stored(level, cell)).collect()
    }

    /// Its values from this one on, but for the `def` entities.
    pub fn stored_values(&self, level: PatternId, first: usize) -> Vec<Stored<'p>> {
        let layout = &self.layouts[level];
        layout.values[first..layout.first_def].iter().map(|&cell| self.stored(level, cell)).collect()
    }

    fn stored(&self, level: PatternId, cell: Cell) -> Stored<'p> {
        match cell {
            Cell::Local(local) => Stored::Local(local),
            Cell::Argument { part, position } => {
                let Part::Use(used) = &self.program[level].parts[part] else {
                    unreachable!("only a use has arguments")
                };
                let parameter = self.program[used.subpattern].parameters[position];
                Stored::Argument { value: &used.arguments[position], parameter }
            }
        }
    }

    /// The position of a rule's parameter.
    pub fn argument_position(&self, level: PatternId, parameter: LocalId) -> usize {
        let Some(Nesting::Rule(rule)) = self.facts.nesting(level) else { unreachable!("only a rule has arguments") };
        self.program.rules[rule.index()].parameters.iter().take_while(|&&it| it != parameter).count()
    }

    /// The locals that a matcher reads or binds, with those that it stores from the positions of its inputs on.
    pub(super) fn mentioned_by(&self, matcher: &Matcher<'p>) -> BTreeSet<LocalId> {
        let mut locals = BTreeSet::new();
        for operation in &matcher.operations {
            match *operation {
                Operation::Alias { original, .. } => locals.extend([original]),
                Operation::Fetch { value, key, .. } => {
                    locals.extend([value].into_iter().chain(key).flat_map(Expr::reads))
                }
                Operation::Loop { ref source, .. } => locals.extend(self.read_by_source(source)),
                Operation::End { edge, node, .. } => locals.extend([edge, node]),
                Operation::Require(ref tests) => locals.extend(tests.iter().flat_map(|test| self.read_by_test(test))),
                Operation::Break(check) => locals.extend(self.facts.needs(check.pattern)),
                _ => {}
            }
        }
        let layout = &self.layouts[matcher.level];
        let stored = match matcher.purpose {
            Purpose::Step => [
                self.stored_words(matcher.level, layout.input_words),
                self.stored_values(matcher.level, layout.input_values),
            ],
            _ if layout.shape.is_none() => return locals,
            _ => [self.stored_words(matcher.level, 0), self.stored_values(matcher.level, 0)],
        };
        for stored in stored.into_iter().flatten() {
            match stored {
                Stored::Local(local) => locals.extend([local]),
                Stored::Argument { value, .. } => locals.extend(value.reads()),
            }
        }
        locals
    }

    fn read_by_source(&self, source: &Source<'p>) -> Vec<LocalId> {
        match *source {
            Source::Instances(_) | Source::Starts(_) | Source::Sides(_) => Vec::new(),
            Source::Equal { key, .. } => key.reads(),
            Source::Links { from, .. } | Source::Reached { from, .. } => vec![from],
            Source::Between { from, to, .. } => vec![from, to],
            Source::Storage { element, .. } | Source::Index { element, .. } => self.facts.origin(element).reads(),
        }
    }

    fn read_by_test(&self, test: &Test<'p>) -> Vec<LocalId> {
        match *test {
            Test::Class(element) | Test::OffPath(element) | Test::AsGiven(element) => vec![element],
            Test::ClassOf(a, b) | Test::Distinct(a, b) | Test::Before(a, b) => vec![a, b],
            Test::Unused { element, ref except } => [&[element], &except[..]].concat(),
            Test::Condition(condition) => condition.reads(),
            Test::Check(check) => self.facts.needs(check.pattern).iter().copied().collect(),
        }
    }
}

struct Builder<'l, 'a, 'p> {
    lowering: &'l Lowering<'a, 'p>,
    level: PatternId,
    purpose: Purpose,
    /// What comes before the first loop, and then the body of each loop up to the next.
    bodies: Vec<Vec<Operation<'p>>>,
    heads: Vec<Operation<'p>>,
    resumes: Vec<Resume>,
    loops_in_all: usize,
    grows_with_graph: bool,
    /// See [`Plan::neighbour_filters`]. Loops that are entered again have nowhere to keep one.
    filters: BTreeMap<LocalId, usize>,
    /// For each node that a loop over one side of another has bound.
    arrivals: BTreeMap<LocalId, Arrival>,
}

#[derive(Clone, Copy)]
struct Arrival {
    from: LocalId,
    side: Side,
    edge: LocalId,
    /// The number of loops around that loop.
    depth: usize,
}

impl<'p> Builder<'_, '_, 'p> {
    fn push(&mut self, operation: Operation<'p>) {
        self.bodies[self.heads.len()].push(operation);
    }

    fn skip_repeat(&mut self) {
        if self.purpose == Purpose::Step && self.heads.len() == self.loops_in_all {
            self.push(Operation::SkipRepeat);
        }
    }

    fn open(&mut self, source: Source<'p>) {
        let depth = self.heads.len();
        self.heads.push(Operation::Loop { source, depth });
        self.bodies.push(Vec::new());
        if matches!(self.purpose, Purpose::Rule | Purpose::LocalRule) && depth == 0 && self.grows_with_graph {
            self.push(Operation::SkipIfClaimed);
        }
        self.skip_repeat();
        self.push(Operation::Count);
    }

    fn open_sides(&mut self, sides: Sides, edge: LocalId) {
        if sides == Sides::Both {
            self.open(Source::Sides(edge));
        }
    }

    fn step(&mut self, step: &Step<'p>) {
        match *step {
            Step::Argument(element) => {
                self.push(Operation::Argument {
                    element,
                    position: self.lowering.argument_position(self.level, element),
                });
            }
            Step::Lookup(element) => {
                let goes_by_agenda = self.purpose == Purpose::LocalRule && self.heads.is_empty();
                self.resumes.push(Resume::Instance(element));
                self.open(if goes_by_agenda { Source::Starts(element) } else { Source::Instances(element) });
            }
            Step::Join { element, attribute, key } => {
                self.resumes.extend([Resume::Instance(element), Resume::Equal(element)]);
                self.open(Source::Equal { element, attribute, key });
            }
            Step::Fetch(element) => self.fetch(element),
            Step::Reach { node, from, ref path } => self.open(Source::Reached { node, from, path: path.clone() }),
            Step::Follow { edge, from, sides, to } => {
                if let (Sides::One(side), Some(to)) = (sides, to) {
                    self.arrivals.insert(to, Arrival { from, side, edge, depth: self.heads.len() });
                }
                self.open_sides(sides, edge);
                self.open(Source::Links { edge, from, sides, to });
                self.resumes.push(Resume::Link { edge, from, sides });
            }
            Step::Close { edge, from, sides, to } => {
                if let Some(&depth) = self.filters.get(&edge) {
                    self.bodies[depth].push(Operation::MakeFilter { edge, node: from, sides });
                    self.push(Operation::UseFilter { edge, far: to });
                    self.read_ahead(to);
                }
                self.open_sides(sides, edge);
                self.open(Source::Between { edge, from, sides, to });
            }
            Step::Ends { connection, ref binds } => self.ends(connection, binds),
            Step::Test(Test::Check(check)) if check.breaks && self.purpose == Purpose::Step => {
                self.push(Operation::Break(check));
            }
            Step::Test(ref test) => match self.bodies[self.heads.len()].last_mut() {
                Some(Operation::Require(tests)) if are_tested_together(&tests[0], test) => tests.push(test.clone()),
                _ => self.push(Operation::Require(vec![test.clone()])),
            },
        }
    }

    /// Such a search spends most of its time waiting for the links of the last step but one.
    fn read_ahead(&mut self, node: LocalId) {
        let Some(last) = self.arrivals.remove(&node) else { return };
        let Some(&Arrival { from, side, edge, depth }) = self.arrivals.get(&last.from) else { return };
        self.bodies[depth].push(Operation::ReadAhead { node: from, side, edge, onward: last.side });
    }

    fn ends(&mut self, connection: Connection, binds: &[LocalId]) {
        let edge = connection.edge;
        let ends = if connection.either_way {
            self.open(Source::Sides(edge));
            [End::Near, End::Far]
        } else {
            [End::Source, End::Target]
        };
        let mut unbound = binds.to_vec();
        for (node, end) in [connection.source, connection.target].into_iter().zip(ends) {
            let Some(node) = node else { continue };
            self.push(Operation::End { edge, end, node, binds: unbound.contains(&node) });
            unbound.retain(|&it| it != node);
        }
    }

    fn fetch(&mut self, element: LocalId) {
        match self.lowering.facts.origin(element) {
            Origin::Graph | Origin::Parameter { .. } => {}
            &Origin::Cast(original) => self.push(Operation::Alias { element, original }),
            Origin::Storage(storage) => self.open(Source::Storage { element, storage }),
            Origin::Index { ranges, descending } => {
                self.open(Source::Index { element, ranges, descending: *descending })
            }
            Origin::MapEntry { map, key } => self.push(Operation::Fetch { element, value: map, key: Some(key) }),
            Origin::Value(value) => self.push(Operation::Fetch { element, value, key: None }),
        }
    }
}

/// Short tests of one kind share an operation.
fn are_tested_together(a: &Test, b: &Test) -> bool {
    use Test::{Class, Distinct, Unused};
    matches!((a, b), (Class(_), Class(_)) | (Distinct(..), Distinct(..)) | (Unused { .. }, Unused { .. }))
}
