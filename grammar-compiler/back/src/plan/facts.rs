//! What the planner and the emitter need to know about patterns, beyond what each says of itself.

use std::collections::{BTreeMap, BTreeSet};

use graphwright_core::schema::{ClassId, RuleId, Type};
use graphwright_front::ir::{
    Check, Expr, LocalId, Origin, Part, Pattern, PatternElement, PatternId, Program, Role, SubpatternId,
};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};

/// What a pattern is the body of.
#[derive(Debug, Clone, Copy)]
pub enum Nesting {
    Rule(RuleId),
    Subpattern(SubpatternId),
    /// A case or an iterated, at this position of its parent's parts.
    Part {
        parent: PatternId,
        position: usize,
    },
    Check {
        parent: PatternId,
        check: Check,
    },
}

pub struct Facts<'p> {
    pub program: &'p Program,
    nestings: BTreeMap<PatternId, Nesting>,
    declarations: BTreeMap<LocalId, (PatternId, &'p PatternElement)>,
    unlocked: BTreeMap<LocalId, &'p [LocalId]>,
    needs: BTreeMap<PatternId, BTreeSet<LocalId>>,
    /// From each pattern to those nested in it and the subpatterns that it uses.
    uses: DiGraphMap<PatternId, ()>,
    recursive: BTreeSet<PatternId>,
}

impl<'p> Facts<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut facts = Self {
            program,
            nestings: BTreeMap::new(),
            declarations: BTreeMap::new(),
            unlocked: BTreeMap::new(),
            needs: BTreeMap::new(),
            uses: DiGraphMap::new(),
            recursive: BTreeSet::new(),
        };
        for (id, rule) in (0..).zip(&program.rules) {
            facts.survey(rule.pattern, Nesting::Rule(RuleId(id)));
        }
        for (id, subpattern) in (0..).zip(&program.subpatterns) {
            facts.survey(subpattern.pattern, Nesting::Subpattern(SubpatternId(id)));
        }
        let cycles = petgraph::algo::kosaraju_scc(&facts.uses).into_iter();
        facts.recursive =
            cycles.filter(|it| it.len() > 1 || facts.uses.contains_edge(it[0], it[0])).flatten().collect();
        facts
    }

    fn survey(&mut self, id: PatternId, nesting: Nesting) {
        let pattern = &self.program[id];
        self.nestings.insert(id, nesting);
        self.uses.add_node(id);
        self.declarations.extend(pattern.elements.iter().map(|element| (element.local, (id, element))));
        self.unlocked.extend(pattern.unlocked.iter().map(|(element, except)| (*element, &except[..])));
        for &check in &pattern.checks {
            self.survey(check.pattern, Nesting::Check { parent: id, check });
        }
        for (position, part) in pattern.parts.iter().enumerate() {
            part.nested().iter().for_each(|&nested| self.survey(nested, Nesting::Part { parent: id, position }));
            if let Part::Use(used) = part {
                self.uses.add_edge(id, self.program[used.subpattern].pattern, ());
            }
        }
        let mut needs = mentions(pattern);
        for nested in pattern.nested() {
            self.uses.add_edge(id, nested, ());
            needs.extend(&self.needs[&nested]);
        }
        pattern.elements.iter().for_each(|element| _ = needs.remove(&element.local));
        self.needs.insert(id, needs);
    }

    pub fn nesting(&self, pattern: PatternId) -> Option<Nesting> {
        self.nestings.get(&pattern).copied()
    }

    /// The pattern and those around it, innermost first.
    pub fn enclosing(&self, pattern: PatternId) -> impl Iterator<Item = PatternId> {
        std::iter::successors(Some(pattern), |&pattern| match self.nesting(pattern)? {
            Nesting::Part { parent, .. } | Nesting::Check { parent, .. } => Some(parent),
            Nesting::Rule(_) | Nesting::Subpattern(_) => None,
        })
    }

    /// The pattern, and all that it contains or uses, however deep.
    pub fn within(&self, pattern: PatternId) -> impl Iterator<Item = &'p Pattern> {
        self.ids_within(pattern).map(|id| &self.program[id])
    }

    pub(crate) fn ids_within(&self, pattern: PatternId) -> impl Iterator<Item = PatternId> {
        Dfs::new(&self.uses, pattern).iter(&self.uses)
    }

    /// Whether matching the pattern has no effect, so that threads may do it in any order.
    pub fn is_pure(&self, pattern: PatternId) -> bool {
        super::purity::are_pure(self.program, self.within(pattern).flat_map(Pattern::expressions).collect())
    }

    pub(crate) fn is_recursive(&self, pattern: PatternId) -> bool {
        self.recursive.contains(&pattern)
    }

    /// The outer elements and variables that matching the pattern reads.
    pub fn needs(&self, pattern: PatternId) -> &BTreeSet<LocalId> {
        &self.needs[&pattern]
    }

    /// Missing for a subpattern's parameter.
    pub fn declaration(&self, element: LocalId) -> Option<(PatternId, &'p PatternElement)> {
        self.declarations.get(&element).copied()
    }

    pub fn origin(&self, element: LocalId) -> &'p Origin {
        self.declaration(element).map_or(&Origin::Graph, |(_, declared)| &declared.origin)
    }

    pub(crate) fn has_many_candidates(&self, element: LocalId) -> bool {
        matches!(self.origin(element), Origin::Storage(_) | Origin::Index { .. })
    }

    pub fn is_node(&self, local: LocalId) -> bool {
        matches!(self.program[local].ty, Type::Node(_))
    }

    pub fn is_element(&self, local: LocalId) -> bool {
        self.program[local].role == Role::Element
    }

    /// The class that the element is declared with.
    pub fn class(&self, element: LocalId) -> ClassId {
        self.program[element].ty.class().unwrap_or(ClassId::NODE)
    }

    /// The concrete classes that the element can have.
    pub fn classes(&self, element: LocalId) -> &'p [ClassId] {
        let all = || self.program.schema.model[self.class(element)].concrete();
        self.declaration(element).map_or_else(all, |(_, declared)| &declared.classes)
    }

    /// All concrete classes of the element's kind.
    pub(crate) fn all_classes(&self, element: LocalId) -> &'p [ClassId] {
        self.program.schema.model[if self.is_node(element) { ClassId::NODE } else { ClassId::ARBITRARY_EDGE }]
            .concrete()
    }

    /// Whether the element is declared with `independent(…)`.
    pub(crate) fn is_unlocked(&self, element: LocalId) -> bool {
        self.unlocked.contains_key(&element)
    }

    /// Whether a graph element could stand for both, as far as their classes go.
    pub(crate) fn can_coincide(&self, a: LocalId, b: LocalId) -> bool {
        self.classes(a).iter().any(|class| self.classes(b).binary_search(class).is_ok())
    }

    /// Whether the two must differ, in `pattern`.
    pub fn must_differ(&self, pattern: PatternId, a: LocalId, b: LocalId) -> bool {
        let excepts = |a, b| self.unlocked.get(&a).is_some_and(|except: &&[LocalId]| except.contains(&b));
        let is_hom = |level: PatternId| self.program[level].hom.iter().any(|&pair| pair == (a, b) || pair == (b, a));
        let is_free = self.is_unlocked(a) || self.is_unlocked(b) || self.enclosing(pattern).any(is_hom);
        a != b && self.can_coincide(a, b) && (excepts(a, b) || excepts(b, a) || !is_free)
    }
}

/// The locals that matching one level reads or binds.
fn mentions(pattern: &Pattern) -> BTreeSet<LocalId> {
    let mut locals: BTreeSet<_> = pattern.expressions().flat_map(Expr::reads).collect();
    locals.extend(&pattern.context);
    locals
        .extend(pattern.elements.iter().flat_map(|element| element.origin.reads().into_iter().chain(element.class_of)));
    locals.extend(pattern.connections.iter().flat_map(|it| [Some(it.edge), it.source, it.target]).flatten());
    locals.extend(pattern.hom.iter().flat_map(|&(a, b)| [a, b]));
    locals.extend(pattern.unlocked.iter().flat_map(|(_, except)| except));
    locals
}
