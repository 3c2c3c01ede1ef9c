//! Where each element and variable of a level lies in its submatches. The runtime's `Shape` describes the same.

use std::collections::{BTreeMap, BTreeSet};

use graphwright_front::ir::{Expr, LocalId, Part, PatternId};

use crate::plan::{Facts, Nesting, Plans};

/// What a word or a value of a submatch holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cell {
    Local(LocalId),
    /// An argument of a subpattern use that is not simply a local.
    Argument {
        part: usize,
        position: usize,
    },
}

#[derive(Debug, Default)]
pub struct Layout {
    /// The position among the shapes. A check without parts has none, and no submatches.
    pub shape: Option<usize>,
    /// The inputs, the own nodes, the own edges, and the arguments.
    pub words: Vec<Cell>,
    pub input_words: usize,
    pub nodes: usize,
    pub edges: usize,
    pub cursors: usize,
    /// The inputs, the arguments, and the `def` entities that outlive the yields.
    pub values: Vec<Cell>,
    pub input_values: usize,
    pub first_def: usize,
    /// The positions of the parts, in the order in which they are matched.
    pub parts: Vec<usize>,
}

impl Layout {
    /// The word that links to the part at this position of the pattern's.
    pub fn link(&self, position: usize) -> usize {
        self.words.len() + self.cursors + self.parts.iter().take_while(|&&part| part != position).count()
    }

    pub fn word(&self, cell: Cell) -> Option<usize> {
        self.words.iter().position(|&it| it == cell)
    }

    pub fn value(&self, cell: Cell) -> Option<usize> {
        self.values.iter().position(|&it| it == cell)
    }
}

pub struct Layouts {
    by_pattern: BTreeMap<PatternId, Layout>,
    /// The patterns that have a shape, in the order of the shapes.
    pub shaped: Vec<PatternId>,
}

impl std::ops::Index<PatternId> for Layouts {
    type Output = Layout;

    fn index(&self, pattern: PatternId) -> &Layout {
        &self.by_pattern[&pattern]
    }
}

impl Layouts {
    pub fn new(plans: &Plans) -> Self {
        let facts = &plans.facts;
        let program = plans.facts.program;
        let mut layouts = Self { by_pattern: BTreeMap::new(), shaped: Vec::new() };
        for id in super::levels(program) {
            let mut layout = lay_out(plans, id);
            if !matches!(facts.nesting(id), Some(Nesting::Check { .. })) || !program[id].parts.is_empty() {
                layout.shape = Some(layouts.shaped.len());
                layouts.shaped.push(id);
            }
            layouts.by_pattern.insert(id, layout);
        }
        layouts
    }
}

/// The cell that holds an argument of a subpattern use.
pub fn argument_cell(facts: &Facts, argument: &Expr, parameter: LocalId, part: usize, position: usize) -> Cell {
    let local = argument.as_local().filter(|&local| facts.is_element(local) == facts.is_element(parameter));
    local.map_or(Cell::Argument { part, position }, Cell::Local)
}

/// What a level is given from outside. The cases of an alternative are all given the same.
fn inputs(facts: &Facts, id: PatternId) -> Vec<LocalId> {
    let program = facts.program;
    match facts.nesting(id) {
        Some(Nesting::Rule(rule)) => {
            program.rules[rule.index()].parameters.iter().copied().filter(|&it| !facts.is_element(it)).collect()
        }
        Some(Nesting::Subpattern(subpattern)) => program[subpattern].parameters.clone(),
        Some(Nesting::Part { parent, position }) => {
            let needs = program[parent].parts[position].nested().iter().flat_map(|&case| facts.needs(case));
            needs.copied().collect::<BTreeSet<_>>().into_iter().collect()
        }
        Some(Nesting::Check { .. }) | None => facts.needs(id).iter().copied().collect(),
    }
}

fn lay_out(plans: &Plans, id: PatternId) -> Layout {
    let facts = &plans.facts;
    let program = plans.facts.program;
    let pattern = &program[id];
    let nesting = facts.nesting(id);
    let (words, values): (Vec<_>, Vec<_>) = inputs(facts, id).into_iter().partition(|&it| facts.is_element(it));
    let (nodes, edges): (Vec<_>, Vec<_>) =
        pattern.elements.iter().map(|it| it.local).partition(|&it| facts.is_node(it));
    let mut layout = Layout {
        input_words: words.len(),
        input_values: values.len(),
        nodes: nodes.len(),
        edges: edges.len(),
        words: [words, nodes, edges].concat().into_iter().map(Cell::Local).collect(),
        values: values.into_iter().map(Cell::Local).collect(),
        parts: (0..pattern.parts.len()).collect(),
        ..Layout::default()
    };
    if matches!(nesting, Some(Nesting::Subpattern(_) | Nesting::Part { .. })) {
        layout.cursors = plans.of(id)[0].steps.iter().map(|step| step.loops(facts)).sum();
    }
    // The order of GrGen.NET, which decides who gets an element that several parts could take.
    layout.parts.sort_by_key(|&position| match pattern.parts[position] {
        Part::Use(_) => 0,
        Part::Iterated(_) => 1,
        Part::Alternative { .. } => 2,
    });
    for (part, used) in pattern.parts.iter().enumerate() {
        let Part::Use(used) = used else { continue };
        for (position, (argument, &parameter)) in
            used.arguments.iter().zip(&program[used.subpattern].parameters).enumerate()
        {
            if let cell @ Cell::Argument { .. } = argument_cell(facts, argument, parameter, part, position) {
                if facts.is_element(parameter) { &mut layout.words } else { &mut layout.values }.push(cell);
            }
        }
    }
    layout.first_def = layout.values.len();
    layout.values.extend(kept_defs(facts, id).into_iter().map(Cell::Local));
    layout
}

/// The `def` entities that a rewrite, a filter or a query may read.
fn kept_defs(facts: &Facts, id: PatternId) -> Vec<LocalId> {
    let program = facts.program;
    let mut defs = Vec::new();
    let is_rewritten = || facts.within(id).any(|pattern| pattern.rewrite.is_some());
    let are_kept = match facts.nesting(id) {
        Some(Nesting::Rule(_)) => true,
        Some(Nesting::Subpattern(subpattern)) => {
            defs.extend(&program[subpattern].def_parameters);
            is_rewritten()
        }
        Some(Nesting::Part { parent, position }) => {
            matches!(&program[parent].parts[position], Part::Iterated(it) if it.query.is_some()) || is_rewritten()
        }
        Some(Nesting::Check { .. }) | None => false,
    };
    defs.extend(program[id].defs.iter().map(|def| def.local));
    if are_kept { defs } else { Vec::new() }
}
