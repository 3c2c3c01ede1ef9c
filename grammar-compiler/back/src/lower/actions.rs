//! The actions of yields and rewrites, and their order: only what is used is declared, and before it is used.

use std::cell::RefCell;
use std::collections::BTreeSet;

use graphwright_core::schema::MatchTypeId;
use graphwright_core::search::Member;
use graphwright_front::ir::{
    Expr, LocalId, Part, PatternId, Redirection, Retyping, Stmt, StmtKind, SubpatternId, Target, Template,
    any_statement, expressions_in,
};

use super::{Cell, Lowering, Matcher};

/// What is done with one submatch of a level.
#[derive(Debug, Clone)]
pub struct Block<'p> {
    pub level: PatternId,
    pub actions: Vec<Action<'p>>,
}

/// Where a local lies in a submatch.
#[derive(Debug, Clone, Copy)]
pub enum Position {
    Word(usize),
    Value(usize),
}

/// Which submatches of a part are visited.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Instances,
    InstancesBackwards,
    /// That of the case that has matched.
    Case,
}

/// A `link` is the word of the current submatch that leads to a part's. An element that an action takes may also be a
/// `def` variable that holds one.
#[derive(Debug, Clone)]
pub enum Action<'p> {
    Load(LocalId, Position),
    /// Declares a `def` entity.
    Declare(LocalId, Option<&'p Expr>),
    CountInstances {
        count: LocalId,
        link: usize,
    },
    Query {
        array: LocalId,
        link: usize,
        match_type: MatchTypeId,
        members: Vec<Member>,
    },
    Statements(&'p [Stmt]),
    /// Keeps the bare ids valid while the action runs, whatever that deletes.
    Pinned(Box<Action<'p>>),
    /// Runs, for each selected submatch, the block of its level.
    ForEach {
        link: usize,
        selection: Selection,
        blocks: Vec<Block<'p>>,
    },

    YieldSubpattern {
        subpattern: SubpatternId,
        link: usize,
        targets: &'p [LocalId],
    },
    /// An independent's match is not stored, so it is found again.
    YieldIndependent(Matcher<'p>, Block<'p>),
    /// Makes what filters have left in `array` the instances of the iterated.
    KeepInstances {
        array: LocalId,
        link: usize,
        members: Vec<Member>,
    },
    Store {
        local: LocalId,
        position: usize,
    },

    Create {
        element: LocalId,
        template: Template,
        name: Option<&'p Expr>,
        ends: Option<[LocalId; 2]>,
    },
    Retype(&'p Retyping),
    Redirect(&'p Redirection),
    /// `may_be_retyped` says that the element may have been replaced through one that is homomorphic to it.
    Delete {
        element: LocalId,
        may_be_retyped: bool,
    },
    DeletePart {
        link: usize,
    },
    /// From here on the element stands for its retyped version.
    FollowRetyping(LocalId),
    CreateSubpattern {
        subpattern: SubpatternId,
        arguments: &'p [Expr],
    },
    /// `yields` go in and come back by value.
    RewriteSubpattern {
        subpattern: SubpatternId,
        link: usize,
        arguments: &'p [Expr],
        yields: &'p [LocalId],
    },
    /// Notes how many deferred sequences belong to outer rules.
    NoteDeferred,
    RunDeferred,
    Return(&'p Expr),
    /// Returns the element, or null if it has gone with its end or as the homomorphic twin of a deleted one.
    ReturnIfAlive(LocalId),
    Fail(String),
}

struct Entry<'p> {
    action: Action<'p>,
    /// It is left out unless another reads what it declares.
    is_optional: bool,
}

/// Actions in their usual order, except that one which declares a local moves ahead of the first that reads it.
#[derive(Default)]
pub(super) struct Agenda<'p>(Vec<Option<Entry<'p>>>);

impl<'p> Agenda<'p> {
    pub fn push(&mut self, action: Action<'p>) {
        self.0.push(Some(Entry { action, is_optional: false }));
    }

    pub fn extend(&mut self, actions: impl IntoIterator<Item = Action<'p>>) {
        actions.into_iter().for_each(|action| self.push(action));
    }

    fn offer(&mut self, action: Action<'p>) {
        self.0.push(Some(Entry { action, is_optional: true }));
    }

    pub fn finish(mut self, lowering: &Lowering<'_, 'p>) -> Vec<Action<'p>> {
        let mut actions = Vec::new();
        for position in 0..self.0.len() {
            if self.0[position].as_ref().is_some_and(|entry| !entry.is_optional) {
                self.take(position, lowering, &mut actions);
            }
        }
        actions
    }

    fn take(&mut self, position: usize, lowering: &Lowering<'_, 'p>, actions: &mut Vec<Action<'p>>) {
        let Some(Entry { action, .. }) = self.0[position].take() else { return };
        let read = lowering.mentioned(std::slice::from_ref(&action));
        for other in 0..self.0.len() {
            if self.0[other].as_ref().and_then(|it| it.action.declares()).is_some_and(|local| read.contains(&local)) {
                self.take(other, lowering, actions);
            }
        }
        actions.push(action);
    }
}

impl Action<'_> {
    fn declares(&self) -> Option<LocalId> {
        match *self {
            Self::Declare(local, _) | Self::Create { element: local, .. } => Some(local),
            Self::CountInstances { count: local, .. } | Self::Query { array: local, .. } => Some(local),
            Self::Retype(retyping) => Some(retyping.local),
            _ => None,
        }
    }
}

impl<'p> Lowering<'_, 'p> {
    /// The locals that the actions read, assign or declare.
    fn mentioned(&self, actions: &[Action<'p>]) -> BTreeSet<LocalId> {
        let mut locals = BTreeSet::new();
        for action in actions {
            locals.extend(action.declares());
            match *action {
                Action::Declare(_, initial) => locals.extend(initial.into_iter().flat_map(Expr::reads)),
                Action::Statements(statements) => locals.extend(mentioned_in(statements)),
                Action::Pinned(ref action) => locals.extend(self.mentioned(std::slice::from_ref(action))),
                Action::ForEach { ref blocks, .. } => {
                    locals.extend(blocks.iter().flat_map(|block| self.mentioned(&block.actions)));
                }
                Action::YieldSubpattern { targets, .. } => locals.extend(targets),
                Action::YieldIndependent(ref matcher, ref block) => {
                    locals.extend(self.mentioned_by(matcher).into_iter().chain(self.mentioned(&block.actions)));
                }
                Action::Load(local, _)
                | Action::KeepInstances { array: local, .. }
                | Action::Store { local, .. }
                | Action::Delete { element: local, .. }
                | Action::FollowRetyping(local)
                | Action::ReturnIfAlive(local) => locals.extend([local]),
                Action::Create { template, name, ends, .. } => {
                    locals.extend(template.like().into_iter().chain(ends.into_iter().flatten()));
                    locals.extend(name.into_iter().flat_map(Expr::reads));
                }
                Action::Retype(it) => locals.extend(it.merged.iter().chain(&it.class_of).chain([&it.old])),
                Action::Redirect(it) => locals.extend([Some(it.edge), it.source, it.target].into_iter().flatten()),
                Action::CreateSubpattern { arguments, .. } => locals.extend(arguments.iter().flat_map(Expr::reads)),
                Action::RewriteSubpattern { arguments, yields, .. } => {
                    locals.extend(arguments.iter().flat_map(Expr::reads).chain(yields.iter().copied()));
                }
                Action::Return(value) => locals.extend(value.reads()),
                Action::CountInstances { .. } | Action::Query { .. } | Action::DeletePart { .. } => {}
                Action::NoteDeferred | Action::RunDeferred | Action::Fail(_) => {}
            }
        }
        locals
    }

    /// The actions, after loading what they need from the submatch. The inputs of a nested level are there already.
    pub(super) fn with_loads(&self, level: PatternId, with_defs: bool, actions: Vec<Action<'p>>) -> Block<'p> {
        let layout = &self.layouts[level];
        let is_nested = self.facts.enclosing(level).count() > 1;
        let words = if is_nested { layout.input_words } else { 0 }..layout.words.len();
        let first_value = if is_nested { layout.input_values } else { 0 };
        let values = first_value..if with_defs { layout.values.len() } else { layout.first_def };
        let loads = self.loads(level, words, values, &self.mentioned(&actions));
        Block {
            level,
            actions: loads.into_iter().map(|(local, from)| Action::Load(local, from)).chain(actions).collect(),
        }
    }

    /// Those inputs of a nested level that its matcher needs.
    pub fn inputs_of(&self, matcher: &Matcher<'p>) -> Vec<(LocalId, Position)> {
        let layout = &self.layouts[matcher.level];
        self.loads(matcher.level, 0..layout.input_words, 0..layout.input_values, &self.mentioned_by(matcher))
    }

    fn loads(
        &self,
        level: PatternId,
        words: std::ops::Range<usize>,
        values: std::ops::Range<usize>,
        needed: &BTreeSet<LocalId>,
    ) -> Vec<(LocalId, Position)> {
        let layout = &self.layouts[level];
        let words = words.map(|word| (layout.words[word], Position::Word(word)));
        let values = values.map(|value| (layout.values[value], Position::Value(value)));
        let load = |(cell, position)| match cell {
            Cell::Local(local) if needed.contains(&local) => Some((local, position)),
            _ => None,
        };
        words.chain(values).filter_map(load).collect()
    }

    /// Offers `count(it)` and `[?it]` for each iterated of a level.
    pub(super) fn offer_queries(&self, level: PatternId, agenda: &mut Agenda<'p>) {
        for (position, part) in self.program[level].parts.iter().enumerate() {
            let Part::Iterated(iterated) = part else { continue };
            let link = self.layouts[level].link(position);
            if let Some(count) = iterated.count {
                agenda.offer(Action::CountInstances { count, link });
            }
            if let Some(query) = &iterated.query {
                let members = self.members(iterated.pattern, &query.members);
                agenda.offer(Action::Query { array: query.array, link, match_type: query.match_type, members });
            }
        }
    }

    /// Visits the matched case of an alternative, or the `instances` of an iterated, unless there is nothing to do.
    pub(super) fn for_each(
        &self,
        level: PatternId,
        position: usize,
        instances: Selection,
        block: impl Fn(PatternId) -> Block<'p>,
    ) -> Option<Action<'p>> {
        let part = &self.program[level].parts[position];
        let blocks: Vec<_> = part.nested().iter().map(|&it| block(it)).filter(|it| !it.actions.is_empty()).collect();
        let selection = if matches!(part, Part::Iterated(_)) { instances } else { Selection::Case };
        (!blocks.is_empty()).then(|| Action::ForEach { link: self.layouts[level].link(position), selection, blocks })
    }
}

fn mentioned_in(statements: &[Stmt]) -> Vec<LocalId> {
    fn add_target(target: &Target, locals: &mut Vec<LocalId>) {
        match target {
            Target::Local(local) => locals.push(*local),
            Target::Item(container, _) => add_target(container, locals),
            _ => {}
        }
    }
    let locals = RefCell::new(Vec::from_iter(expressions_in(statements).into_iter().flat_map(Expr::reads)));
    any_statement(statements, &|statement| {
        let locals = &mut *locals.borrow_mut();
        statement.targets().into_iter().for_each(|target| add_target(target, locals));
        if let StmtKind::Exec { variables, .. } = &statement.kind {
            locals.extend(variables);
        }
        false
    });
    locals.into_inner()
}
