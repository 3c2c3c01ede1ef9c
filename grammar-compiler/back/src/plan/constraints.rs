//! The tests of one level, each with the elements that it must wait for.

use graphwright_front::ir::{BinaryOperator, Callee, Expr, ExprKind, LocalId, Origin, PatternElement, PatternId};

use super::{Facts, Nesting, Test};

#[derive(Debug, Clone)]
pub(super) struct Waiting<'p> {
    pub test: Test<'p>,
    pub needs: Vec<LocalId>,
    /// Whether it must also wait for all other elements and ends of its level.
    pub is_last: bool,
}

/// All tests but those of classes, cheapest first.
pub(super) fn of<'p>(facts: &Facts<'p>, id: PatternId) -> Vec<Waiting<'p>> {
    let pattern = &facts.program[id];
    let mut tests = injectivity(facts, id);
    for element in &pattern.elements {
        if matches!(element.origin, Origin::Parameter { may_be_null: true }) {
            tests.push((Test::AsGiven(element.local), vec![element.local]));
        }
        tests.extend(element.class_of.map(|other| (Test::ClassOf(element.local, other), vec![element.local, other])));
    }
    let mut conditions: Vec<_> = pattern.conditions.iter().flat_map(|condition| split(facts, condition)).collect();
    // Only what cannot fail moves ahead, so that a guard still comes before what it guards.
    conditions.sort_by_key(|(condition, _)| can_fail(facts, condition));
    tests.extend(conditions.into_iter().map(|(condition, needs)| (Test::Condition(condition), needs)));

    let mut checks = pattern.checks.clone();
    checks.sort_by_key(|check| (check.breaks, !facts.program[check.pattern].parts.is_empty()));
    let checks = checks.into_iter().map(|check| Waiting {
        test: Test::Check(check),
        needs: facts.needs(check.pattern).iter().copied().collect(),
        is_last: check.breaks,
    });
    tests.into_iter().map(|(test, needs)| Waiting { test, needs, is_last: false }).chain(checks).collect()
}

fn injectivity<'p>(facts: &Facts<'p>, id: PatternId) -> Vec<(Test<'p>, Vec<LocalId>)> {
    let pattern = &facts.program[id];
    let place = facts.nesting(id);
    let own: Vec<_> = pattern.elements.iter().map(|element| element.local).collect();
    let mut outer = pattern.context.clone();
    let exceptions = pattern.unlocked.iter().flat_map(|(_, except)| except);
    outer.extend(exceptions.filter(|it| !own.contains(it) && !pattern.context.contains(it)));

    let mut pairs = Vec::new();
    for (position, &element) in own.iter().enumerate() {
        pairs.extend(own[..position].iter().chain(&outer).map(|&other| (element, other)));
    }
    if matches!(place, Some(Nesting::Check { .. })) {
        // Outer elements of one level are known to differ, or known to be allowed not to.
        let level = |element| facts.declaration(element).map(|(level, _)| level);
        for (position, &a) in pattern.context.iter().enumerate() {
            let others = pattern.context[..position].iter().filter(|&&b| level(a).is_none() || level(a) != level(b));
            pairs.extend(others.map(|&b| (a, b)));
        }
    }
    pairs.retain(|&(a, b)| facts.must_differ(id, a, b));
    let tested = pairs.clone();
    let differ = |a: Option<LocalId>, b| {
        a.zip(b).is_some_and(|(a, b)| !facts.can_coincide(a, b) || tested.contains(&(a, b)) || tested.contains(&(b, a)))
    };
    let directed = |edge| pattern.connections.iter().find(|it| it.edge == edge && !it.either_way);
    // Two edges differ anyway if their sources do, or their targets.
    pairs.retain(|&(a, b)| {
        !directed(a).zip(directed(b)).is_some_and(|(a, b)| differ(a.source, b.source) || differ(a.target, b.target))
    });
    let mut tests: Vec<_> = pairs.into_iter().map(|(a, b)| (Test::Distinct(a, b), vec![a, b])).collect();
    let locked = pattern.elements.iter().filter(|element| !facts.is_unlocked(element.local));
    tests.extend(locked.filter_map(|element| Some((lock_test(facts, id, element)?, vec![element.local]))));
    tests
}

/// How an element is kept apart from those of other submatches.
fn lock_test<'p>(facts: &Facts<'p>, id: PatternId, declared: &PatternElement) -> Option<Test<'p>> {
    let element = declared.local;
    if matches!(declared.origin, Origin::Cast(_)) {
        return None;
    }
    match facts.nesting(id)? {
        Nesting::Check { check, .. } if check.locks_path => Some(Test::OffPath(element)),
        Nesting::Rule(_) | Nesting::Check { .. } => None,
        // As in GrGen.NET, `hom` with a parameter does not unlock what the caller has matched.
        Nesting::Subpattern(_) => Some(Test::Unused { element, except: Vec::new() }),
        Nesting::Part { .. } => {
            let hom = &facts.program[id].hom;
            let partners =
                hom.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).filter(|&(a, _)| a == element).map(|(_, b)| b);
            let mut except: Vec<_> = partners.filter(|other| facts.needs(id).contains(other)).collect();
            except.sort_unstable();
            except.dedup();
            Some(Test::Unused { element, except })
        }
    }
}

/// The operands of `&&`. One that can fail also waits for those before it, which may be its guard.
fn split<'p>(facts: &Facts<'p>, condition: &'p Expr) -> Vec<(&'p Expr, Vec<LocalId>)> {
    let mut open = vec![condition];
    let mut operands = Vec::new();
    let mut so_far = Vec::new();
    while let Some(expr) = open.pop() {
        if let ExprKind::Binary(BinaryOperator::And, left, right) = &expr.kind {
            open.extend([&**right, &**left]);
        } else {
            so_far.extend(expr.reads());
            operands.push((expr, if can_fail(facts, expr) { so_far.clone() } else { expr.reads() }));
        }
    }
    operands
}

/// Whether evaluating `expr` might be an error, or might take long.
pub(super) fn can_fail(facts: &Facts, expr: &Expr) -> bool {
    expr.any(|expr| match &expr.kind {
        ExprKind::Attribute(owner, _) | ExprKind::TypeOf(owner) => {
            !matches!(owner.kind, ExprKind::Local(local) if facts.is_element(local))
        }
        ExprKind::Binary(BinaryOperator::Divide | BinaryOperator::Remainder, _, divisor) => {
            !matches!(&divisor.kind, ExprKind::Constant(constant) if constant.word(&divisor.ty) != 0)
        }
        ExprKind::Binary(_, left, right) => left.ty.is_container() || right.ty.is_container(),
        ExprKind::Cast(operand) => !(operand.ty.is_scalar() && (expr.ty.is_scalar() || expr.ty.is_element())),
        ExprKind::Call(call) => match &call.callee {
            Callee::Builtin(builtin) => !matches!(builtin.name(), "uniqueof" | "Math::min" | "Math::max"),
            Callee::Routine(_) => true,
        },
        ExprKind::Constant(_)
        | ExprKind::Local(_)
        | ExprKind::Class(_)
        | ExprKind::Unary(..)
        | ExprKind::Conditional(..) => false,
        _ => true,
    })
}
