//! Rules and the shapes of levels, as the runtime's `RuleCode` and `Shape` describe them.

use graphwright_core::schema::{AttributeId, RuleId};
use graphwright_core::search::{Member, Repeats};
use graphwright_front::ir::{LocalId, Part, PatternId};

use super::layout::argument_cell;
use super::{Block, Cell, Lowering, Matcher, Purpose};
use crate::plan::{Estimate, Locality, Nesting, Step};

pub struct Rule<'p> {
    pub level: PatternId,
    pub shape: usize,
    /// The parameters that are no elements, with their positions among the arguments.
    pub variables: Vec<(LocalId, usize)>,
    /// The first whose guard holds is followed.
    pub matchers: Vec<(Guard, Matcher<'p>)>,
    pub yields: Option<Block<'p>>,
    pub rewrite: Option<Block<'p>>,
    pub members: Vec<Member>,
    /// For each plan, if the runtime is to weigh them.
    pub costs: Vec<Vec<Estimate<'p>>>,
    /// The elements, in the rule or within it, that are looked up by an attribute.
    pub joins: Vec<(LocalId, AttributeId)>,
    pub is_pure: bool,
    pub locality: Option<Locality<'p>>,
    pub symmetries: u64,
}

/// When a rule follows one of its plans.
#[derive(Debug, Clone, Copy)]
pub enum Guard {
    /// The argument at this position is not null.
    Given(usize),
    /// The runtime has chosen the plan at this position.
    Chosen(usize),
    Otherwise,
}

pub struct Shape<'p> {
    pub level: PatternId,
    pub name: &'p str,
    pub elements: String,
    pub inputs: usize,
    pub nodes: usize,
    pub edges: usize,
    pub cursors: usize,
    pub words: usize,
    pub values: usize,
    pub has_step: bool,
    /// Whether its submatches can be part of a tree. If not, the fields below are empty.
    pub is_in_tree: bool,
    pub locked_nodes: Vec<usize>,
    pub locked_edges: Vec<usize>,
    pub parts: Vec<PartShape>,
    pub keeps_path: bool,
}

pub struct PartShape {
    pub cases: Vec<usize>,
    pub repeats: Option<Repeats>,
    pub words: Vec<usize>,
    pub values: Vec<usize>,
}

impl<'p> Lowering<'_, 'p> {
    pub fn rule(&self, rule: RuleId) -> Rule<'p> {
        let body = &self.program.rules[rule.index()];
        let level = body.pattern;
        let plans = self.plans.of(level);
        let locality = self.plans.locality(rule);
        let matcher = |position: usize| {
            let plan = &plans[position];
            let guard = match plan.given {
                _ if position == 0 => Guard::Otherwise,
                Some(given) => Guard::Given(self.argument_position(level, given)),
                None => Guard::Chosen(position),
            };
            let goes_by_agenda = locality.as_ref().is_some_and(|locality| locality.plan == position);
            (guard, self.matcher(level, plan, if goes_by_agenda { Purpose::LocalRule } else { Purpose::Rule }))
        };
        let weighed = if self.plans.are_weighed(level) { plans } else { &[] };
        Rule {
            level,
            shape: self.shape_of(level),
            variables: body.parameters.iter().copied().zip(0..).filter(|&(it, _)| !self.facts.is_element(it)).collect(),
            matchers: (1..plans.len()).chain([0]).map(matcher).collect(),
            yields: self.has_yields(level).then(|| self.yields(level, &[])),
            rewrite: self.rule_rewrite(rule),
            members: self.members(level, &body.members),
            costs: weighed.iter().map(|plan| plan.estimates(self.facts)).collect(),
            joins: self.joins(level),
            is_pure: self.facts.is_pure(level),
            symmetries: self.plans.symmetries[rule.index()],
            locality,
        }
    }

    /// The position of a level among the shapes.
    pub fn shape_of(&self, level: PatternId) -> usize {
        self.layouts[level].shape.expect("only a check without parts has no shape")
    }

    pub(super) fn members(&self, level: PatternId, members: &[LocalId]) -> Vec<Member> {
        let layout = &self.layouts[level];
        let member = |&local: &LocalId| match layout.word(Cell::Local(local)) {
            Some(word) if self.facts.is_node(local) => Member::Node(word as u16),
            Some(word) => Member::Edge(word as u16),
            None => Member::Value(layout.value(Cell::Local(local)).expect("a member is stored") as u16),
        };
        members.iter().map(member).collect()
    }

    fn joins(&self, level: PatternId) -> Vec<(LocalId, AttributeId)> {
        let steps = self.facts.ids_within(level).flat_map(|id| self.plans.of(id)).flat_map(|plan| &plan.steps);
        let joins = steps.filter_map(|step| match *step {
            Step::Join { element, attribute, .. } => Some((element, attribute)),
            _ => None,
        });
        joins.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    pub fn shapes(&self) -> Vec<Shape<'p>> {
        let locks_path = |id| matches!(self.facts.nesting(id), Some(Nesting::Check { check, .. }) if check.locks_path);
        let keeps_path = (0..).map(PatternId).take(self.program.patterns.len()).any(locks_path);
        self.layouts.shaped.iter().map(|&level| self.shape(level, keeps_path)).collect()
    }

    fn shape(&self, level: PatternId, keeps_path: bool) -> Shape<'p> {
        let pattern = &self.program[level];
        let layout = &self.layouts[level];
        let locals =
            layout.words.iter().filter_map(|&cell| if let Cell::Local(local) = cell { Some(local) } else { None });
        let label = |local| format!("{}{}", if self.facts.is_node(local) { "" } else { "-" }, self.program[local].name);
        let is_step = matches!(self.facts.nesting(level), Some(Nesting::Subpattern(_) | Nesting::Part { .. }));
        let is_in_tree = is_step || !layout.parts.is_empty();
        // A check starts a match of its own, to which the outer elements that it names belong.
        let is_own = |word, local| word >= layout.input_words || (!is_step && pattern.context.contains(&local));
        let locked = |are_nodes| {
            let is_locked = |&(word, local): &(usize, LocalId)| {
                is_in_tree
                    && is_own(word, local)
                    && !self.facts.is_unlocked(local)
                    && self.facts.is_node(local) == are_nodes
            };
            locals.clone().enumerate().filter(is_locked).map(|(word, _)| word).collect()
        };
        Shape {
            level,
            name: &pattern.name,
            elements: locals.clone().map(label).collect::<Vec<_>>().join(" "),
            inputs: layout.input_words,
            nodes: layout.nodes,
            edges: layout.edges,
            cursors: layout.cursors,
            words: layout.words.len() + layout.cursors + layout.parts.len(),
            values: layout.values.len(),
            has_step: is_step && !self.finds_nothing(level),
            is_in_tree,
            locked_nodes: locked(true),
            locked_edges: locked(false),
            parts: layout.parts.iter().map(|&position| self.part_shape(level, position)).collect(),
            keeps_path: keeps_path && is_in_tree,
        }
    }

    fn part_shape(&self, level: PatternId, position: usize) -> PartShape {
        let layout = &self.layouts[level];
        let part = &self.program[level].parts[position];
        let inputs_of = |case: PatternId| {
            let case = &self.layouts[case];
            [&case.words[..case.input_words], &case.values[..case.input_values]].concat()
        };
        let (cases, inputs) = match part {
            Part::Use(used) => {
                let subpattern = &self.program[used.subpattern];
                let arguments = used.arguments.iter().zip(&subpattern.parameters).enumerate();
                let cells = arguments
                    .map(|(index, (it, &parameter))| argument_cell(self.facts, it, parameter, position, index));
                (vec![subpattern.pattern], cells.collect())
            }
            Part::Alternative { cases } => (cases.clone(), cases.first().map(|&it| inputs_of(it)).unwrap_or_default()),
            Part::Iterated(it) => (vec![it.pattern], inputs_of(it.pattern)),
        };
        PartShape {
            cases: cases.into_iter().map(|case| self.shape_of(case)).collect(),
            repeats: match part {
                Part::Iterated(it) => Some(Repeats { least: it.least, most: it.most.unwrap_or(u32::MAX) }),
                _ => None,
            },
            words: inputs.iter().filter_map(|&cell| layout.word(cell)).collect(),
            values: inputs.iter().filter_map(|&cell| layout.value(cell)).collect(),
        }
    }
}
