//! Looks for values that make a term true.
//!
//! Equations are solved and put in. For the rest, each unknown is tried with the few values that its comparisons can
//! tell apart. Where those are known to stand for all values, a failure is a proof; otherwise the answer is open.
//! Real numbers are taken not to be NaN.

use graphwright_core::schema::{ClassId, Type};
use graphwright_core::value::{Value, convert_number};
use graphwright_front::ir::{BinaryOperator, Program};

use super::term::is_integer;
use super::{Leaf, Op, Term};

const MOST_TRIES: usize = 2_000;

#[derive(Debug)]
pub enum Verdict {
    Possible(Solution),
    Impossible,
    Open,
}

/// What unknowns stand for. A term may mention those that come after it; any value will do for the others.
#[derive(Debug, Clone, Default)]
pub struct Solution(Vec<(Leaf, Term)>);

pub struct Solver<'a> {
    pub program: &'a Program,
    /// The classes that each item may have.
    pub classes: &'a dyn Fn(usize) -> Vec<ClassId>,
}

impl Solver<'_> {
    pub fn solve(&self, term: &Term) -> Verdict {
        let mut solution = Solution::default();
        match self.search(term.clone(), &mut solution, &mut { MOST_TRIES }) {
            Some(true) => Verdict::Possible(solution),
            Some(false) => Verdict::Impossible,
            None => Verdict::Open,
        }
    }

    pub(crate) fn refutes(&self, term: &Term) -> bool {
        term.truth().map_or_else(|| matches!(self.solve(term), Verdict::Impossible), |truth| !truth)
    }

    /// The value of `term` in a solution.
    pub fn value(&self, solution: &Solution, term: &Term) -> Term {
        let solved = solution.0.iter().fold(term.clone(), |term, (leaf, value)| self.put(&term, *leaf, value));
        solved.substitute(self.program, &|leaf| {
            Some(Term::Value(match (leaf, self.type_of(leaf)) {
                (Leaf::Class(item), _) => Value::Class(*(self.classes)(item).first()?),
                (_, Type::String) => "".into(),
                (_, Type::Enum(id)) => Value::Enum(*id, self.program.schema.model[*id].items.first()?.1),
                (_, ty) => Value::default_of(ty),
            }))
        })
    }

    fn type_of(&self, leaf: Leaf) -> &Type {
        let schema = &self.program.schema;
        match leaf {
            Leaf::Attribute(_, attribute) | Leaf::Former(_, attribute) => &schema.model[attribute].ty,
            Leaf::Parameter(_, local) => &self.program[local].ty,
            Leaf::Global(global) => &schema.actions[global].ty,
            Leaf::Class(_) | Leaf::Element(_) => &Type::Class,
        }
    }

    fn put(&self, term: &Term, leaf: Leaf, value: &Term) -> Term {
        term.substitute(self.program, &|other| (other == leaf).then(|| value.clone()))
    }

    /// `None` if it is open.
    fn search(&self, mut term: Term, solution: &mut Solution, tries: &mut usize) -> Option<bool> {
        let is_attribute = |leaf| !matches!(leaf, Leaf::Class(_));
        while let Some((leaf, value)) = term.conjuncts().iter().find_map(|it| isolate(self.program, it, &is_attribute))
        {
            term = self.put(&term, leaf, &value);
            solution.0.push((leaf, value));
        }
        let term = self.without_repetitions(&term);
        if let Some(truth) = term.truth() {
            return Some(truth);
        }
        let mut outcome = Some(true);
        for group in independent_groups(term.conjuncts()) {
            match self.try_values(&group, solution, tries) {
                Some(false) => return Some(false),
                found => outcome = outcome.and(found),
            }
        }
        outcome
    }

    /// Inside the other conjuncts, each conjunct may be taken as true.
    fn without_repetitions(&self, term: &Term) -> Term {
        let mut conjuncts = term.conjuncts().to_vec();
        for known in 0..conjuncts.len() {
            let (atom, truth) = match conjuncts[known].parts() {
                Some((Op::Not, [atom])) => (atom.clone(), false),
                Some(_) => (conjuncts[known].clone(), true),
                None => continue,
            };
            for (_, other) in conjuncts.iter_mut().enumerate().filter(|&(position, _)| position != known) {
                *other = other.replace(self.program, &|part| (*part == atom).then(|| truth.into()));
            }
        }
        Term::all(conjuncts)
    }

    fn try_values(&self, term: &Term, solution: &mut Solution, tries: &mut usize) -> Option<bool> {
        let leaves = term.leaves();
        let options = leaves.iter().map(|&leaf| (leaf, self.candidates(term, leaf, leaves.len())));
        let (leaf, (values, are_all)) = options.min_by_key(|(_, (values, are_all))| (!are_all, values.len()))?;
        let (mut outcome, mark) = (are_all.then_some(false), solution.0.len());
        for value in values.into_iter().map(Term::Value) {
            *tries = tries.checked_sub(1)?;
            let rest = self.put(term, leaf, &value);
            solution.0.push((leaf, value));
            match self.search(rest, solution, tries) {
                Some(true) => return Some(true),
                found => outcome = outcome.and(found),
            }
            solution.0.truncate(mark);
        }
        outcome
    }

    /// The values to try for `leaf`, and whether there is no solution unless one of them is in one.
    fn candidates(&self, term: &Term, leaf: Leaf, unknowns: usize) -> (Vec<Value>, bool) {
        let mut constants = Vec::new();
        term.visit(&mut |part| constants.extend(part.value()));
        let mut atoms = Vec::new();
        collect_atoms(term, &mut atoms);
        let is_simple = |term: &Term| term.parts().is_none();
        let only_compares = |is_allowed: &dyn Fn(BinaryOperator) -> bool| {
            atoms.iter().all(|atom| match atom.parts() {
                Some((Op::Binary(operator), [a, b])) => is_allowed(*operator) && is_simple(a) && is_simple(b),
                _ => is_simple(atom),
            })
        };
        match (leaf, self.type_of(leaf)) {
            (Leaf::Class(item), _) => ((self.classes)(item).into_iter().map(Value::Class).collect(), true),
            (_, Type::Boolean) => (vec![false.into(), true.into()], true),
            (_, Type::Enum(id)) => {
                (self.program.schema.model[*id].items.iter().map(|item| Value::Enum(*id, item.1)).collect(), true)
            }
            (_, Type::String) => {
                let mut texts: Vec<_> = constants.iter().filter_map(|value| value.characters()).collect();
                texts.sort_unstable();
                texts.dedup();
                let fresh = (1..).map(|number: u32| number.to_string()).find(|text| !texts.contains(&text.as_str()));
                let values =
                    texts.into_iter().chain(fresh.as_deref()).chain([""]).map(Value::from).chain([Value::Null]);
                (values.collect(), only_compares(&|operator| operator == BinaryOperator::Equal))
            }
            (_, ty) if ty.is_integer() => {
                let mut own = atoms.iter().filter(|atom| atom.mentions(leaf));
                let turns: Option<Vec<_>> = own.clone().map(|atom| turning_points(atom, leaf, ty)).collect();
                let is_ordering = only_compares(&is_comparison);
                let reach = if is_ordering && own.any(|atom| atom.leaves().len() > 1) { unknowns as i64 } else { 1 };
                let are_all = turns.is_some() || is_ordering;
                let mut points =
                    turns.map_or_else(|| constants.iter().filter_map(|it| it.to_long()).collect(), |it| it.concat());
                points.push(0);
                let near = points.iter().flat_map(|point| (-reach..=reach).map(|step| point.wrapping_add(step)));
                let mut numbers: Vec<_> = near.chain(if are_all { vec![] } else { vec![2, 3, 10] }).collect();
                numbers.sort_unstable_by_key(|number| (number.unsigned_abs(), *number < 0));
                numbers.dedup();
                (numbers.into_iter().filter_map(|number| convert_number(&Value::Long(number), ty)).collect(), are_all)
            }
            (_, ty) if ty.is_number() => {
                let mut points: Vec<_> = constants.iter().filter_map(|value| value.to_double()).chain([0.0]).collect();
                points.sort_by(f64::total_cmp);
                points.dedup();
                let between = points.windows(2).map(|pair| f64::midpoint(pair[0], pair[1]));
                let beyond = [points[points.len() - 1].abs() * 2.0 + 1.0, -points[0].abs() * 2.0 - 1.0];
                let numbers = points.iter().copied().chain(between).chain(beyond).map(Value::Double);
                (numbers.filter_map(|number| convert_number(&number, ty)).collect(), only_compares(&is_comparison))
            }
            (_, ty) => (vec![Value::default_of(ty)], false),
        }
    }
}

fn is_comparison(operator: BinaryOperator) -> bool {
    matches!(operator, BinaryOperator::Equal | BinaryOperator::Less | BinaryOperator::LessOrEqual)
}

fn collect_atoms<'t>(term: &'t Term, atoms: &mut Vec<&'t Term>) {
    match term.parts() {
        Some((Op::Not | Op::All | Op::Any, parts)) => parts.iter().for_each(|part| collect_atoms(part, atoms)),
        _ => atoms.push(term),
    }
}

/// If `atom` compares `leaf` plus a constant with a constant: the values around which its truth may change.
fn turning_points(atom: &Term, leaf: Leaf, ty: &Type) -> Option<Vec<i64>> {
    let (Op::Binary(operator), [mut side, Term::Value(bound)] | [Term::Value(bound), mut side]) =
        atom.parts().and_then(|(op, operands)| Some((op, [operands.first()?.clone(), operands.get(1)?.clone()])))?
    else {
        return None;
    };
    let mut offset = 0_i64;
    while side != Term::Leaf(leaf) {
        let (change, inner) = match side.parts()? {
            (Op::Binary(BinaryOperator::Add), [inner, Term::Value(by)] | [Term::Value(by), inner]) => {
                (by.to_long()?, inner)
            }
            (Op::Binary(BinaryOperator::Subtract), [inner, Term::Value(by)]) => (by.to_long()?.wrapping_neg(), inner),
            _ => return None,
        };
        (offset, side) = (offset.wrapping_add(change), inner.clone());
    }
    let wraps_at = if *ty == Type::Long { i64::MAX } else { i32::MAX.into() };
    is_comparison(*operator).then_some([bound.to_long()?, wraps_at].map(|point| point.wrapping_sub(offset)).to_vec())
}

/// Solves a fact for one of its unknowns that `is_wanted`.
pub(crate) fn isolate(program: &Program, fact: &Term, is_wanted: &dyn Fn(Leaf) -> bool) -> Option<(Leaf, Term)> {
    match (fact, fact.parts()) {
        (Term::Leaf(leaf), _) if is_wanted(*leaf) => Some((*leaf, true.into())),
        (_, Some((Op::Not, [Term::Leaf(leaf)]))) if is_wanted(*leaf) => Some((*leaf, false.into())),
        (_, Some((Op::Binary(BinaryOperator::Equal), [a, b]))) => {
            unwrap(program, a, b.clone(), is_wanted).or_else(|| unwrap(program, b, a.clone(), is_wanted))
        }
        _ => None,
    }
}

/// Solves `side == other`. Sums of integers wrap around, so they can be undone exactly.
fn unwrap(program: &Program, side: &Term, other: Term, is_wanted: &dyn Fn(Leaf) -> bool) -> Option<(Leaf, Term)> {
    use BinaryOperator::{Add, Subtract};
    let undo = |inner, operator, a, b| unwrap(program, inner, Term::binary(program, operator, a, b), is_wanted);
    match (side, side.parts()) {
        (Term::Leaf(leaf), _) => (is_wanted(*leaf) && !other.mentions(*leaf)).then_some((*leaf, other)),
        (_, Some((Op::Not, [inner]))) => unwrap(program, inner, !other, is_wanted),
        (_, Some((Op::Binary(Add), [a, b]))) if is_integer(program, side) => {
            undo(a, Subtract, other.clone(), b.clone()).or_else(|| undo(b, Subtract, other, a.clone()))
        }
        (_, Some((Op::Binary(Subtract), [a, b]))) if is_integer(program, side) => {
            undo(a, Add, other.clone(), b.clone()).or_else(|| undo(b, Subtract, a.clone(), other))
        }
        _ => None,
    }
}

/// Joins the conjuncts that share unknowns.
fn independent_groups(conjuncts: &[Term]) -> Vec<Term> {
    let mut groups: Vec<(Vec<Leaf>, Vec<Term>)> = Vec::new();
    for conjunct in conjuncts {
        let (own, mut joined) = (conjunct.leaves(), (Vec::new(), Vec::new()));
        for (leaves, terms) in groups.extract_if(.., |(leaves, _)| leaves.iter().any(|leaf| own.contains(leaf))) {
            joined.0.extend(leaves);
            joined.1.extend(terms);
        }
        joined.0.extend(own);
        joined.1.push(conjunct.clone());
        groups.push(joined);
    }
    groups.into_iter().map(|(_, terms)| Term::all(terms)).collect()
}
