//! Which statement may stand where in a pattern or a rewrite part, and on which side of its `---`.
//!
//! Versions before 5 had no `---`. A block without one is read as they did, with a warning, provided that the grammar
//! uses a model, as real programs of that time do. GrGen.NET 8.1 refuses it in any case.

use super::Checker;
use super::levels::LevelKind;
use crate::ir::PatternId;
use crate::source::Span;
use crate::syntax::ast::{self, ActionKind, Evaluation, ExprKind, PartKind, StatementKind};

pub(super) const EMITS: [&str; 4] = ["emit", "emitdebug", "emithere", "emitheredebug"];
const CONSTRAINTS: [&str; 4] = ["hom", "independent", "exact", "induced"];

/// The part of an `eval` block that is more than plain assignment, if any.
fn imperative_statement(body: &[ast::Statement]) -> Option<Span> {
    let is_global = |expr: &ast::Expr| matches!(expr.kind, ExprKind::Global(_));
    let found = body.iter().find(|statement| match &statement.kind {
        StatementKind::Define(_) | StatementKind::Compound { .. } => false,
        StatementKind::Assign { target, .. } | StatementKind::Call { call: target, .. } => match &target.value.kind {
            _ if target.yields => true,
            ExprKind::Subscript(container, _) => is_global(container),
            ExprKind::Method(call) => is_global(&call.receiver),
            ExprKind::Call(..) => matches!(statement.kind, StatementKind::Call { .. }),
            _ => false,
        },
        _ => true,
    });
    found.map(|statement| statement.span)
}

/// What makes `part` belong after the `---`.
fn imperative(part: &ast::Part) -> Option<Span> {
    match &part.kind {
        PartKind::Evaluation { kind: Evaluation::Eval, body } => imperative_statement(body),
        PartKind::Definition(_) | PartKind::Evaluation { .. } | PartKind::Exec(_) => Some(part.span),
        PartKind::Ordering { .. } | PartKind::Filtering { .. } => Some(part.span),
        PartKind::Call { name, .. } if EMITS.contains(&name.text.as_str()) => Some(part.span),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    /// The statements of `block` that may stand there. The others are reported.
    pub(super) fn well_placed(
        &mut self,
        level: PatternId,
        block: &'a ast::Block,
        in_rewrite: bool,
    ) -> Vec<&'a ast::Part> {
        let mut parts: Vec<&ast::Part> = Vec::new();
        for part in &block.parts {
            let is_single = matches!(part.kind, PartKind::Separator | PartKind::Rewrite { .. } | PartKind::Return(_));
            let same =
                |earlier: &&&ast::Part| std::mem::discriminant(&earlier.kind) == std::mem::discriminant(&part.kind);
            let kind = self.level(level).kind;
            let yields = matches!(part.kind, PartKind::Definition(_) | PartKind::Evaluation { .. });
            if yields && self.is_negative(level) {
                self.error(part.span, "a `negative` succeeds by not matching, so it has nothing to yield");
            } else if let Some(reason) =
                if in_rewrite { misplaced_in_rewrite(part, kind) } else { misplaced_in_pattern(part, kind) }
            {
                let nested = if self.level(level).parent.is_some() { self.level(level).span } else { Span::default() };
                let error = self.error(part.span, reason);
                if let PartKind::Return(_) = part.kind {
                    error.also(nested, "it is inside this nested pattern");
                }
            } else if let Some(first) = is_single.then(|| parts.iter().find(same)).flatten() {
                self.error(part.span, "a block has only one of these").also(first.span, "the first is here");
            } else {
                parts.push(part);
            }
        }
        self.check_separator(&parts);
        parts
    }

    fn is_negative(&self, level: PatternId) -> bool {
        let checks = self.level(level).parent.into_iter().flat_map(|parent| &self.program[parent].checks);
        checks.into_iter().any(|check| check.pattern == level && check.is_negative)
    }

    fn check_separator(&mut self, parts: &[&ast::Part]) {
        let separator = parts.iter().position(|part| matches!(part.kind, PartKind::Separator));
        let Some(early) = parts[..separator.unwrap_or(parts.len())].iter().find_map(|part| imperative(part)) else {
            return;
        };
        let today = "put a line `---` after the graphlets and plain assignments, and this after it";
        let is_output = |part: &&ast::Part| {
            matches!(part.kind, PartKind::Exec(_) | PartKind::Call { .. }) || imperative(part).is_none()
        };
        if let Some(separator) = separator {
            self.error(early, "this belongs after the `---`").also(parts[separator].span, "move it below this line");
        } else if !self.grammar.uses_model && !parts.iter().all(is_output) {
            self.error(early, "this needs a `---` before it").help(today);
        } else if !std::mem::replace(&mut self.has_warned_of_separator, true) {
            self.warning(early, "writing this without a `---` before it is an old spelling").help(today);
        }
    }
}

fn misplaced_in_pattern(part: &ast::Part, level: LevelKind) -> Option<String> {
    let reason = match (&part.kind, level) {
        (PartKind::Rewrite { .. }, LevelKind::Check) => "a `negative` or `independent` has no rewrite part",
        (PartKind::Rewrite { .. }, LevelKind::Action(ActionKind::Test)) => "a test has no rewrite part; a `rule` has",
        (PartKind::Rewrite { named: true, .. }, LevelKind::Action(ActionKind::Rule)) => {
            "the rewrite part of a rule has no name"
        }
        (PartKind::Return(_), LevelKind::Action(ActionKind::Test)) => return None,
        (PartKind::Return(_), LevelKind::Action(ActionKind::Rule)) => {
            "a rule returns from its `modify` or `replace` part"
        }
        (PartKind::Return(_), _) => NESTED_RETURN,
        (PartKind::Evaluation { kind: Evaluation::Eval | Evaluation::EvalHere, .. }, _) => {
            "`eval` belongs in a `modify` or `replace` part; a pattern computes in `yield { }`"
        }
        (PartKind::Exec(_), _) => "`exec` belongs in a `modify` or `replace` part",
        (PartKind::Ordering { .. }, _) => "the order of rewriting is given in a `modify` or `replace` part",
        (PartKind::Variable(_), _) => "a variable in a pattern is declared with `def`",
        (PartKind::Call { name, .. }, _) if name.text == "delete" || EMITS.contains(&name.text.as_str()) => {
            return Some(format!("`{}` belongs in a `modify` or `replace` part", name.text));
        }
        (PartKind::Call { name, .. }, _) if !CONSTRAINTS.contains(&name.text.as_str()) => {
            return Some(format!("`{0}(…)` cannot stand in a pattern; a subpattern is used as `:{0}(…);`", name.text));
        }
        _ => return None,
    };
    Some(reason.to_owned())
}

const NESTED_RETURN: &str = "only the outermost level of a rule or test can `return`; yield to a `def` entity instead";

fn misplaced_in_rewrite(part: &ast::Part, level: LevelKind) -> Option<String> {
    let what = match &part.kind {
        PartKind::Return(_) if level != LevelKind::Action(ActionKind::Rule) => return Some(NESTED_RETURN.to_owned()),
        PartKind::Variable(_) => return Some("a variable in a rewrite part is declared with `def`".to_owned()),
        PartKind::Rewrite { .. } => return Some("rewrite parts do not nest".to_owned()),
        PartKind::Conditions(_) => "a condition",
        PartKind::Application { .. } | PartKind::Iterated { .. } | PartKind::Alternative { .. } => "a nested pattern",
        PartKind::Evaluation { kind: Evaluation::Yield, .. } => "a `yield` block",
        PartKind::Filtering { .. } => "the filtering of an iterated pattern",
        PartKind::Independent { .. } => "this constraint",
        PartKind::Call { name, .. } if CONSTRAINTS.contains(&name.text.as_str()) => "this constraint",
        _ => return None,
    };
    Some(format!("{what} belongs in the pattern, not in its rewrite part"))
}
