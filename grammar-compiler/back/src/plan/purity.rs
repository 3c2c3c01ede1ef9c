//! Whether the order in which expressions are evaluated can be told from outside.

use std::collections::BTreeSet;

use graphwright_core::schema::{RoutineId, Type};
use graphwright_front::ir::{Callee, Expr, ExprKind, Program, StmtKind, Target, any_statement, expressions_in};

/// The built-in functions whose result, or whose effect, depends on when they are called.
const ORDERED: [&str; 7] = ["random", "shuffle", "copy", "clone", "inducedSubgraph", "definedSubgraph", "File::import"];

/// Errs on the side of no.
pub(super) fn are_pure<'p>(program: &'p Program, mut open: Vec<&'p Expr>) -> bool {
    let mut seen = BTreeSet::new();
    let mut is_pure = true;
    // Changing a container or an object is harmless unless one that outlives the call can be reached.
    let mut changes = false;
    let mut reaches_shared = false;
    while let Some(expr) = open.pop() {
        expr.visit(&mut |expr| match &expr.kind {
            ExprKind::NewObject(..) => is_pure = false,
            ExprKind::Attribute(..) | ExprKind::Global(_) => reaches_shared |= is_shared(&expr.ty),
            ExprKind::Call(call) => match call.callee {
                Callee::Builtin(ref builtin) => is_pure &= !ORDERED.contains(&builtin.name()),
                Callee::Routine(id) if seen.insert(id) => {
                    let routine = &program.schema.actions[id];
                    let Some(body) = program.routines[id.index()].as_ref().filter(|_| routine.owner.is_none()) else {
                        return is_pure = false;
                    };
                    reaches_shared |= routine.parameters.iter().any(|parameter| is_shared(&parameter.ty));
                    changes |= changes_in_place(program, id);
                    open.extend(expressions_in(&body.body));
                }
                Callee::Routine(_) => {}
            },
            _ => {}
        });
    }
    is_pure && !(changes && reaches_shared)
}

fn is_shared(ty: &Type) -> bool {
    !(ty.is_scalar() || ty.is_element() || *ty == Type::String)
}

fn changes_in_place(program: &Program, routine: RoutineId) -> bool {
    program.routines[routine.index()].iter().any(|routine| {
        any_statement(&routine.body, &|statement| match &statement.kind {
            StmtKind::Assign(target, _) => !matches!(target, Target::Local(_)),
            StmtKind::Update { .. } | StmtKind::Call(..) => true,
            _ => false,
        })
    })
}
