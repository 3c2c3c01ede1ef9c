//! Critical pairs: the smallest situations in which one rule disables another, or enables it.

mod search;
mod seeds;

use std::fmt;

use indexmap::IndexMap;
use search::{Mode, Search};

use super::graphs::{Binding, Example, Item, Sketch, World};
use super::{Named, Subject, Workers};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Conflict,
    Dependency,
}

#[derive(Clone, Copy)]
pub struct Options<'a, 'p> {
    pub relation: Relation,
    /// For dependencies: also where the second step could not come first because it would disable the first.
    pub with_switches: bool,
    /// The search for one pair of rules ends at so many critical pairs. With none, nothing ends it early.
    pub limit: Option<usize>,
    /// How many of them are kept as witnesses.
    pub kept: usize,
    /// Only one for each set of critical elements.
    pub essential: bool,
    /// Only in graphs that satisfy the constraints and the model's maxima.
    pub consistent: bool,
    /// Not a match with itself.
    pub distinct: bool,
    /// Only among the matches in this graph.
    pub host: Option<&'a Sketch<'p>>,
}

impl Options<'_, '_> {
    /// Just whether there is one.
    pub fn any(relation: Relation) -> Self {
        Self {
            relation,
            with_switches: false,
            limit: Some(1),
            kept: 1,
            essential: false,
            consistent: false,
            distinct: false,
            host: None,
        }
    }
}

/// What the first rule does, and what is at stake for the second; in a switch dependency, the other way round.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind(&'static str, &'static str);

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.0, self.1)
    }
}

pub struct Witness<'p> {
    pub kind: Kind,
    pub reason: String,
    /// False if it could be neither completed nor ruled out.
    pub is_certain: bool,
    /// World 0 is the graph before both steps.
    pub example: Example<'p>,
    pub first: Binding<'p>,
    pub second: Binding<'p>,
    pub critical: Vec<Item>,
    /// The world after the first step.
    pub between: World,
}

#[derive(Default)]
pub struct Pair<'p> {
    pub kinds: IndexMap<Kind, usize>,
    /// How many of them could be neither completed nor ruled out.
    pub uncertain: usize,
    /// Why there may be more.
    pub cut: Option<Cut>,
    pub witnesses: Vec<Witness<'p>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    Limit,
    Effort,
    /// One of the rules has what the analyses cannot see.
    Unseen,
}

impl Pair<'_> {
    pub fn found(&self) -> usize {
        self.kinds.values().sum()
    }

    /// `None` if none was found, but that proves nothing.
    pub fn count(&self) -> Option<usize> {
        Some(self.found()).filter(|&found| found > 0 || self.cut.is_none())
    }

    pub fn is_refuted(&self) -> bool {
        self.count() == Some(0)
    }
}

impl<'p> Subject<'p> {
    pub fn pair<'s>(&'s self, first: &'s Named<'p>, second: &'s Named<'p>, options: Options<'_, 's>) -> Pair<'s> {
        if first.unknown().or(second.unknown()).is_some() {
            return Pair { cut: Some(Cut::Unseen), ..Pair::default() };
        }
        let mut search = Search::new(self, options, [first.name, second.name]);
        let modes = match (options.relation, options.with_switches) {
            (Relation::Conflict, _) => &[Mode::Conflict][..],
            (Relation::Dependency, false) => &[Mode::Trigger],
            (Relation::Dependency, true) => &[Mode::Trigger, Mode::Switch],
        };
        if self.can_apply(first) && self.can_apply(second) {
            for (&mode, a) in modes.iter().flat_map(|mode| first.variants().iter().map(move |a| (mode, a))) {
                second.variants().iter().for_each(|b| search.run(mode, a, b));
            }
        }
        search.pair
    }

    /// Each ordered pair of rules that `is_wanted`, with their positions.
    pub fn pairs<'s>(
        &'s self,
        options: Options<'_, 's>,
        workers: Workers,
        is_wanted: impl Fn(&Named, &Named) -> bool,
    ) -> Vec<([usize; 2], Pair<'s>)> {
        let rules = &self.rules;
        let all = (0..rules.len()).flat_map(|first| (0..rules.len()).map(move |second| [first, second]));
        let wanted: Vec<_> = all.filter(|&[first, second]| is_wanted(&rules[first], &rules[second])).collect();
        workers.map(&wanted, |&[first, second]| ([first, second], self.pair(&rules[first], &rules[second], options)))
    }

    /// Whether it is certain that a step of `first` leaves each match of `second` as it was.
    pub(super) fn never_disturbs(&self, first: &Named<'p>, second: &Named<'p>, distinct: bool) -> bool {
        let reshapes = |named: &Named| {
            let mut effects = named.variants().iter().map(|rule| &rule.effect);
            effects.any(|it| !(it.created.is_empty() && it.retyped.is_empty() && it.deleted.is_empty()))
        };
        !(self.has_binding_bounds() && reshapes(first) && reshapes(second))
            && self.pair(first, second, Options { distinct, kept: 0, ..Options::any(Relation::Conflict) }).is_refuted()
    }
}
