//! All that a level asks beyond its nodes and edges: conditions, look-ups, checks and parts.

use std::collections::HashMap;

use graphwright_core::graph::Element;
use graphwright_core::schema::IndexKey;
use graphwright_core::value::{Value, order};
use graphwright_front::ir::{
    BinaryOperator, Check, Expr, ExprKind, IndexBound, Iterated, LocalId, Origin, Part, Pattern, PatternElement,
    Program, Role, Use,
};

use super::matcher::{Flow, Lock, Matcher};
use crate::values::{Seen, Term, Unseen};

const DEEPEST_SUBPATTERN: usize = 5_000;

#[derive(Clone, Copy)]
pub enum Trial<'p> {
    Condition(&'p Expr),
    /// That the element comes from where its declaration says, and has the class of another.
    Origin(&'p PatternElement),
    Check(&'p Check),
}

type Then<'a, 'p> = &'a mut dyn FnMut(&mut Matcher<'p>) -> Flow;

pub fn trials(pattern: &Pattern) -> Vec<Trial<'_>> {
    let is_special =
        |it: &&PatternElement| it.class_of.is_some() || !matches!(it.origin, Origin::Graph | Origin::Parameter { .. });
    let mut trials: Vec<_> = pattern.elements.iter().filter(is_special).map(Trial::Origin).collect();
    let mut open: Vec<_> = pattern.conditions.iter().rev().collect();
    while let Some(expr) = open.pop() {
        match &expr.kind {
            ExprKind::Binary(BinaryOperator::And, left, right) => open.extend([&**right, &**left]),
            _ => trials.push(Trial::Condition(expr)),
        }
    }
    trials.into_iter().chain(pattern.checks.iter().map(Trial::Check)).collect()
}

impl Trial<'_> {
    /// The nodes and edges that a condition or a look-up needs.
    pub fn reads(self, program: &Program) -> Vec<LocalId> {
        let mut reads = match self {
            Self::Condition(expr) => expr.reads(),
            Self::Origin(element) => {
                element.origin.reads().into_iter().chain(element.class_of).chain([element.local]).collect()
            }
            Self::Check(_) => Vec::new(),
        };
        reads.retain(|&local| program[local].role == Role::Element);
        reads
    }
}

impl<'p> Matcher<'p> {
    pub fn value(&mut self, expr: &Expr) -> Seen<Value> {
        self.values.refresh();
        self.values
            .term(expr)?
            .value()
            .cloned()
            .ok_or_else(|| Unseen::new(format!("a value that only a run has at {}", expr.place)))
    }

    pub fn outcome(&mut self, trial: Trial<'p>) -> Seen<bool> {
        match trial {
            Trial::Condition(expr) => Ok(self.value(expr)?.is_truthy()),
            Trial::Origin(declared) => {
                self.element(declared.local).map_or(Ok(true), |element| self.comes_from(declared, element))
            }
            Trial::Check(check) => {
                let passes = self
                    .in_check(check, |matcher, pattern| matcher.matches(pattern, &mut |_| Flow::Break(())))
                    .is_break()
                    != check.is_negative;
                self.is_broken |= check.breaks && !passes;
                Ok(passes)
            }
        }
    }

    pub fn passes(&mut self, trial: Trial<'p>) -> bool {
        self.outcome(trial).unwrap_or_else(|cause| {
            self.undecided.insert(cause.to_string());
            true
        })
    }

    fn comes_from(&mut self, declared: &PatternElement, element: Element) -> Seen<bool> {
        let (graph, own) = (self.graph, self.graph.value(element));
        let has_class = declared
            .class_of
            .and_then(|other| self.element(other))
            .is_none_or(|other| graph.is_a(element, graph.class(other)));
        let is_found = match &declared.origin {
            Origin::Graph | Origin::Parameter { .. } => true,
            Origin::Cast(original) => self.element(*original) == Some(element),
            Origin::Storage(storage) => {
                self.value(storage)?.container().is_some_and(|container| container.contains(&own))
            }
            Origin::MapEntry { map, key } => {
                self.value(map)?.container().zip(Some(self.value(key)?)).and_then(|(map, key)| map.get(&key))
                    == Some(own)
            }
            Origin::Value(value) => self.value(value)? == own,
            Origin::Index { ranges, .. } => {
                let mut is_within = true;
                for range in ranges {
                    let key = match graph.model()[range.index].key {
                        IndexKey::Attribute(attribute) => graph.attribute(element, attribute),
                        IndexKey::IncidenceCount(..) => {
                            return Err(Unseen::new(format!("the index `{}`", graph.model()[range.index].name)));
                        }
                    };
                    for (bound, inside) in
                        [(&range.from, std::cmp::Ordering::Greater), (&range.to, std::cmp::Ordering::Less)]
                    {
                        if let Some(IndexBound { value, inclusive }) = bound {
                            let side = order(&key, &self.value(value)?);
                            is_within &= side == inside || *inclusive && side.is_eq();
                        }
                    }
                }
                is_within
            }
        };
        Ok(has_class && is_found)
    }

    /// Does `work` with just those elements locked that a negative or independent must differ from.
    pub fn in_check<T>(&mut self, check: &Check, work: impl FnOnce(&mut Self, &'p Pattern) -> T) -> T {
        let (pattern, outer, mark) = (&self.program[check.pattern], self.first_lock, self.locks.len());
        let lock = |&local: &LocalId| Some(Lock { local, element: self.element(local)?, frame: self.frame });
        let context: Vec<_> = pattern.context.iter().filter_map(lock).collect();
        self.locks.extend(context);
        self.first_lock = if check.locks_path { 0 } else { mark };
        let result = work(self, pattern);
        self.locks.truncate(mark);
        self.first_lock = outer;
        result
    }

    /// Goes on with each whole match of the level.
    pub fn matches(&mut self, pattern: &'p Pattern, then: Then<'_, 'p>) -> Flow {
        let (trials, mut parts) = (trials(pattern), pattern.parts.iter().collect::<Vec<_>>());
        parts.sort_by_key(|part| match part {
            Part::Use(_) => 0,
            Part::Iterated(_) => 1,
            Part::Alternative { .. } => 2,
        });
        self.elements(pattern, 0, true, &mut |matcher, _| match trials.iter().all(|&trial| matcher.passes(trial)) {
            true => matcher.parts(&parts, then),
            false => Flow::Continue(()),
        })
    }

    pub fn parts(&mut self, parts: &[&'p Part], then: Then<'_, 'p>) -> Flow {
        let (program, Some((part, rest))) = (self.program, parts.split_first()) else { return then(self) };
        match part {
            Part::Alternative { cases } => {
                cases.iter().try_for_each(|&case| self.matches(&program[case], &mut |it| it.parts(rest, then)))
            }
            Part::Use(used) => self
                .in_subpattern(used, |matcher, pattern, outer| {
                    matcher.matches(pattern, &mut |matcher| {
                        matcher.switch(outer);
                        let flow = matcher.parts(rest, then);
                        matcher.switch(outer);
                        flow
                    })
                })
                .unwrap_or(Flow::Continue(())),
            Part::Iterated(iterated) => {
                let mark = self.locks.len();
                let flow = if self.instances(iterated).is_some_and(|count| count >= iterated.least) {
                    self.parts(rest, then)
                } else {
                    Flow::Continue(())
                };
                self.locks.truncate(mark);
                flow
            }
        }
    }

    /// Locks as many instances as it can, and counts them. `None` if a `break` check has failed.
    pub fn instances(&mut self, iterated: &Iterated) -> Option<u32> {
        let (pattern, outer, mut count) = (&self.program[iterated.pattern], std::mem::take(&mut self.is_broken), 0);
        while iterated.most.is_none_or(|most| count < most) {
            let (mark, mut taken) = (self.locks.len(), None);
            let _ = self.matches(pattern, &mut |matcher| {
                taken = Some(matcher.locks[mark..].to_vec());
                Flow::Break(())
            });
            let Some(taken) = taken else { break };
            count += 1;
            if taken.is_empty() {
                count = count.max(iterated.least);
                break;
            }
            self.locks.extend(taken.into_iter().map(|lock| Lock { frame: usize::MAX, ..lock }));
        }
        (!std::mem::replace(&mut self.is_broken, outer)).then_some(count)
    }

    fn switch(&mut self, (locals, frame): &mut Names) {
        std::mem::swap(&mut self.values.locals, locals);
        std::mem::swap(&mut self.frame, frame);
    }

    /// Does `work` with the subpattern's names, and hands it the caller's.
    pub fn in_subpattern<T>(
        &mut self,
        used: &Use,
        work: impl FnOnce(&mut Self, &'p Pattern, &mut Names) -> T,
    ) -> Option<T> {
        let subpattern = &self.program[used.subpattern];
        if self.depth >= DEEPEST_SUBPATTERN {
            self.fuel = 0;
            return None;
        }
        let arguments = subpattern.parameters.iter().zip(&used.arguments);
        let locals =
            arguments.filter_map(|(&local, argument)| Some((local, Term::Value(self.value(argument).ok()?)))).collect();
        self.depth += 1;
        let mut names = (locals, self.depth);
        self.switch(&mut names);
        let result = work(self, &self.program[subpattern.pattern], &mut names);
        self.switch(&mut names);
        self.depth -= 1;
        Some(result)
    }
}

/// The locals of one use of a pattern, and its frame.
pub type Names = (HashMap<LocalId, Term>, usize);
