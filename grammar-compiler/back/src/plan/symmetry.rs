//! Symmetries of a rule's pattern, which let the filter `auto` be applied during the search.
//!
//! A symmetry swaps elements so that the pattern stays the same, with its conditions and checks. It turns each match
//! into another one on the same spot, so matches come in families of equal size. Tests on the order of ids let one of
//! each family pass: in turn, each element must come before all that it can still be swapped with (Grochow and Kellis).

use std::collections::BTreeMap;

use graphwright_front::ir::{
    BinaryOperator, Check, Connection, Expr, ExprKind, LocalId, Origin, Part, Pattern, PatternId, StmtKind,
    any_statement,
};

use super::{Facts, Plan, Step, Test};

/// How many partial mappings are tried for one plan. A pattern that needs more is filtered after the search.
const EFFORT: usize = 20_000;

/// Where each element goes. What is not listed stays.
type Mapping = BTreeMap<LocalId, LocalId>;

/// Adds the order tests to the plans of a rule, and gives the number of matches that each one found then stands for.
pub(super) fn prune(facts: &Facts, id: PatternId, plans: &mut [Plan]) -> u64 {
    // What is skipped must not have drawn a random number or printed anything.
    if !facts.is_pure(id)
        || facts.within(id).any(|level| any_statement(&level.yields, &|it| matches!(it.kind, StmtKind::Call(..))))
    {
        return 1;
    }
    let Some(pruned) = plans.iter().map(|plan| pruned(facts, id, plan)).collect::<Option<Vec<_>>>() else { return 1 };
    let mut family = 1;
    for (plan, (steps, size)) in plans.iter_mut().zip(pruned) {
        (plan.steps, family) = (steps, size);
    }
    family
}

fn pruned<'p>(facts: &Facts, id: PatternId, plan: &Plan<'p>) -> Option<(Vec<Step<'p>>, u64)> {
    let order: Vec<_> = plan.steps.iter().flat_map(|step| step.binds()).collect();
    let pattern = &facts.program[id];
    let mut finder =
        Finder { facts, pattern, order: &order, same: description(facts, pattern, &Mapping::new()), effort: EFFORT };
    let mut fixed = Mapping::new();
    let mut family = 1u64;
    let mut steps = Vec::new();
    let mut waiting: Vec<(LocalId, Test)> = Vec::new();
    for step in &plan.steps {
        steps.push(step.clone());
        for element in step.binds() {
            steps.extend(waiting.extract_if(.., |(later, _)| *later == element).map(|(_, test)| Step::Test(test)));
            let mut places = 1;
            for &other in &order[fixed.len() + 1..] {
                if finder.can_map(&mut fixed.clone(), element, other)? {
                    // A class is searched newest first, and a node's edges oldest first: keep what is met first.
                    let is_newest_first = matches!(step, Step::Lookup(_));
                    waiting.push((
                        other,
                        if is_newest_first { Test::Before(other, element) } else { Test::Before(element, other) },
                    ));
                    places += 1;
                }
            }
            family = family.checked_mul(places)?;
            fixed.insert(element, element);
        }
    }
    Some((steps, family))
}

struct Finder<'f, 'p> {
    facts: &'f Facts<'p>,
    pattern: &'p Pattern,
    /// The elements as the plan binds them, so that most are connected to one before them.
    order: &'f [LocalId],
    same: Vec<String>,
    effort: usize,
}

impl Finder<'_, '_> {
    /// Whether `mapping` with `from` going to `to` is part of a symmetry. Nothing if the effort is used up.
    fn can_map(&mut self, mapping: &mut Mapping, from: LocalId, to: LocalId) -> Option<bool> {
        if mapping.values().any(|&taken| taken == to) || from != to && !self.are_alike(from, to) {
            return Some(false);
        }
        self.effort = self.effort.checked_sub(1)?;
        mapping.insert(from, to);
        let is_found = self.keeps_connections(mapping, from) && self.can_complete(mapping)?;
        mapping.remove(&from);
        Some(is_found)
    }

    fn can_complete(&mut self, mapping: &mut Mapping) -> Option<bool> {
        let Some(&next) = self.order.get(mapping.len()) else {
            self.effort = self.effort.checked_sub(self.same.len())?;
            return Some(description(self.facts, self.pattern, mapping) == self.same);
        };
        for &to in std::iter::once(&next).chain(self.order.iter().filter(|&&other| other != next)) {
            if self.can_map(mapping, next, to)? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Only elements that differ from all others in every match may move, or a swap could give the same match again.
    fn are_alike(&self, first: LocalId, second: LocalId) -> bool {
        let may_move = |element| {
            let is_hom = self.pattern.hom.iter().any(|&(a, b)| a == element || b == element);
            matches!(self.facts.origin(element), Origin::Graph) && !is_hom && self.pattern.unlocked.is_empty()
        };
        let facts = self.facts;
        may_move(first)
            && may_move(second)
            && facts.is_node(first) == facts.is_node(second)
            && facts.classes(first) == facts.classes(second)
    }

    /// Whether each connection that `newest` is part of can still go to some connection.
    fn keeps_connections(&self, mapping: &Mapping, newest: LocalId) -> bool {
        let fits = |from: Option<LocalId>, to: Option<LocalId>| {
            from.is_some() == to.is_some()
                && from.and_then(|from| mapping.get(&from)).is_none_or(|&image| Some(image) == to)
        };
        let can_become = |from: &Connection, to: &Connection| {
            let straight = fits(from.source, to.source) && fits(from.target, to.target);
            let crossed = from.either_way && fits(from.source, to.target) && fits(from.target, to.source);
            from.either_way == to.either_way && fits(Some(from.edge), Some(to.edge)) && (straight || crossed)
        };
        let connections = &self.pattern.connections;
        let mut touched = connections.iter().filter(|it| [Some(it.edge), it.source, it.target].contains(&Some(newest)));
        touched.all(|from| connections.iter().any(|to| can_become(from, to)))
    }
}

fn image(mapping: &Mapping, local: LocalId) -> u32 {
    mapping.get(&local).unwrap_or(&local).0
}

/// All that a level asks of a match, with its elements mapped, in a form that does not depend on the order of writing.
/// What is not looked into is described by its identity and what it reads, so that none of that can move.
fn description(facts: &Facts, pattern: &Pattern, mapping: &Mapping) -> Vec<String> {
    let image = |local| image(mapping, local);
    let images = |locals: &mut dyn Iterator<Item = LocalId>| locals.map(image).collect::<Vec<_>>();
    let mut facets: Vec<_> = pattern.context.iter().map(|&local| format!("context {}", image(local))).collect();
    for connection in &pattern.connections {
        let mut ends = [connection.source, connection.target].map(|end| end.map(image));
        if connection.either_way {
            ends.sort_unstable();
        }
        facets.push(format!("edge {} {ends:?} {}", image(connection.edge), connection.either_way));
    }
    for element in &pattern.elements {
        let origin = match element.origin {
            Origin::Graph => String::new(),
            _ => format!("{:?} {:?}", element.local, images(&mut element.origin.reads().into_iter())),
        };
        facets.push(format!(
            "element {} {:?} {:?} {origin}",
            image(element.local),
            element.classes,
            element.class_of.map(image)
        ));
    }
    for (position, part) in pattern.parts.iter().enumerate() {
        let arguments = if let Part::Use(used) = part { &used.arguments[..] } else { &[] };
        let needs = part.nested().iter().flat_map(|&nested| facts.needs(nested)).copied();
        facets.push(format!("part {position} {:?}", images(&mut needs.chain(arguments.iter().flat_map(Expr::reads)))));
    }
    let mut conditions: Vec<_> = pattern.conditions.iter().collect();
    while let Some(condition) = conditions.pop() {
        match &condition.kind {
            ExprKind::Binary(BinaryOperator::And, left, right) => conditions.extend([&**left, &**right]),
            _ => facets.push(term(condition, mapping)),
        }
    }
    facets.extend(pattern.checks.iter().map(|check| check_description(facts, check, mapping)));
    facets.sort_unstable();
    facets
}

fn check_description(facts: &Facts, check: &Check, mapping: &Mapping) -> String {
    let inner = &facts.program[check.pattern];
    if !inner.hom.is_empty() || !inner.unlocked.is_empty() || !inner.parts.is_empty() || !inner.checks.is_empty() {
        let needs: Vec<_> = facts.needs(check.pattern).iter().map(|&local| image(mapping, local)).collect();
        return format!("check {:?} {needs:?}", check.pattern);
    }
    // The check's own elements go by their position, so that two checks can be told to be the same.
    let positions =
        inner.elements.iter().zip(0..).map(|(element, position)| (element.local, LocalId(u32::MAX - position)));
    let mapping: Mapping = mapping.clone().into_iter().chain(positions).collect();
    format!(
        "check {} {} {} {:?}",
        check.is_negative,
        check.breaks,
        check.locks_path,
        description(facts, inner, &mapping)
    )
}

fn term(expr: &Expr, mapping: &Mapping) -> String {
    use BinaryOperator::*;
    let term = |expr| term(expr, mapping);
    match &expr.kind {
        ExprKind::Local(local) => format!("#{}", image(mapping, *local)),
        ExprKind::Constant(_) | ExprKind::Class(_) | ExprKind::Global(_) => format!("{:?}:{:?}", expr.kind, expr.ty),
        ExprKind::Attribute(owner, attribute) => format!("{}.{}", term(owner), attribute.0),
        ExprKind::TypeOf(operand) => format!("typeof({})", term(operand)),
        ExprKind::Cast(operand) => format!("({} as {:?})", term(operand), expr.ty),
        ExprKind::Unary(operator, operand) => format!("({}{})", operator.symbol(), term(operand)),
        ExprKind::Binary(operator, left, right) => {
            let mut operands = [term(left), term(right)];
            let commutes =
                left.ty.is_scalar() && matches!(operator, Add | Multiply | BitAnd | BitOr | BitXor | And | Or);
            if commutes || matches!(operator, Equal | NotEqual) {
                operands.sort_unstable();
            }
            format!("({} {} {})", operands[0], operator.symbol(), operands[1])
        }
        _ => format!("{expr:p} {:?}", expr.reads().into_iter().map(|local| image(mapping, local)).collect::<Vec<_>>()),
    }
}
