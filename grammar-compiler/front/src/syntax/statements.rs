//! Reads the statements of `eval` and `yield` blocks, functions, procedures and filters.

use super::Parser;
use super::ast::*;
use super::expressions::MAX_HEIGHT;
use super::tree::{Rule, Tree};

impl Parser<'_> {
    pub(super) fn statements(&mut self, block: &Tree) -> Vec<Statement> {
        let mut statements = Vec::new();
        self.each(block, Rule::statement, &mut |parser, tree| {
            let is_short = tree.has(Rule::semicolon);
            statements.push(Statement {
                kind: parser.statement(tree),
                span: if is_short { tree.span } else { tree.first().span },
            });
        });
        statements
    }

    fn statement(&mut self, tree: &Tree) -> StatementKind {
        match tree.rule {
            Rule::definition => StatementKind::Define(self.definition(tree)),
            // Each `else if` nests in the one before it.
            Rule::decision if tree.all(Rule::guarded).count() > MAX_HEIGHT => {
                self.error(tree.first().span, format!("this `if` has more than {MAX_HEIGHT} branches"))
                    .help("use a `switch`");
                StatementKind::Return(Vec::new())
            }
            Rule::decision => StatementKind::If {
                branches: tree.all(Rule::guarded).map(|branch| self.guarded(branch)).collect(),
                otherwise: tree.find(Rule::block).map(|block| self.statements(block)),
            },
            Rule::loop_while | Rule::lock => {
                let (value, body) = self.guarded(tree.get(Rule::guarded));
                if tree.rule == Rule::lock {
                    StatementKind::Lock(value, body)
                } else {
                    StatementKind::While(value, body)
                }
            }
            Rule::loop_do => {
                StatementKind::DoWhile(self.statements(tree.get(Rule::block)), self.inner_expression(tree))
            }
            Rule::loop_for => self.for_loop(tree),
            Rule::switch => StatementKind::Switch {
                value: self.inner_expression(tree),
                cases: tree
                    .all(Rule::switch_case)
                    .map(|case| (self.optional_expression(case), self.statements(case.get(Rule::block))))
                    .collect(),
            },
            Rule::jump if tree.has(Rule::kw_break) => StatementKind::Break,
            Rule::jump => StatementKind::Continue,
            Rule::returning => StatementKind::Return(self.values(tree)),
            Rule::exec => StatementKind::Exec(tree.get(Rule::sequence_text).span),
            Rule::receiving => StatementKind::Call {
                receivers: tree.all(Rule::receiver).map(|receiver| self.receiver(receiver)).collect(),
                call: self.target(tree),
            },
            _ => self.simple(tree),
        }
    }

    fn guarded(&mut self, tree: &Tree) -> (Expr, Vec<Statement>) {
        (self.inner_expression(tree), self.statements(tree.get(Rule::block)))
    }

    pub(super) fn definition(&mut self, tree: &Tree) -> Box<Definition> {
        let mut values: Vec<_> = tree.all(Rule::expression).map(|value| self.expression(value)).collect();
        let yielded = if tree.has(Rule::yielded) { values.pop() } else { None };
        let variable = Variable { is_def: true, ..self.variable(tree.get(Rule::variable)) };
        Box::new(Definition { variable, value: values.pop(), yielded })
    }

    fn for_loop(&mut self, tree: &Tree) -> StatementKind {
        let over = match (tree.find(Rule::range), tree.find(Rule::lookup)) {
            (Some(range), _) => {
                Iteration::Range(self.expression(&range.children[0]), self.expression(&range.children[2]))
            }
            (_, Some(lookup)) => {
                let today = "loop over `nodesFromIndex…(…)` or `edgesFromIndex…(…)`";
                self.old_spelling(lookup.span, "a loop over an index access in braces is an old spelling", today);
                let (Lookup::Name(access) | Lookup::Other(access)) = self.lookup(lookup);
                Iteration::Index(access)
            }
            _ => Iteration::Value(self.inner_expression(tree)),
        };
        let body = self.statements(tree.get(Rule::block));
        match (tree.find(Rule::name), over) {
            (None, over) => {
                let variables = tree.all(Rule::loop_variable).map(|variable| self.variable(variable)).collect();
                StatementKind::For { variables, over, body }
            }
            (Some(name), Iteration::Value(iterated) | Iteration::Index(iterated) | Iteration::Range(iterated, _)) => {
                StatementKind::Accumulate { variable: self.name(name), iterated, body }
            }
        }
    }

    fn receiver(&mut self, tree: &Tree) -> Receiver {
        match tree.find(Rule::variable) {
            Some(variable) => Receiver::Define(Variable { is_def: true, ..self.variable(variable) }),
            None => Receiver::Target(self.target(tree.first())),
        }
    }

    fn target(&mut self, tree: &Tree) -> Argument {
        Argument { yields: tree.has(Rule::kw_yield), value: self.operand(tree.get(Rule::operand)) }
    }

    fn simple(&mut self, tree: &Tree) -> StatementKind {
        let target = self.target(tree.first());
        let Some(operator) = tree.find(Rule::assign) else {
            return StatementKind::Call { receivers: Vec::new(), call: target };
        };
        let (operator, value) = (self.name(operator), self.inner_expression(tree));
        let change = tree.find(Rule::change).zip(tree.all(Rule::target).nth(1));
        let change = change.map(|(operator, target)| Box::new((self.name(operator), self.target(target))));
        if operator.text != "=" {
            return StatementKind::Compound { target, operator, value, change };
        }
        if let Some((change, _)) = change.as_deref() {
            self.error(change.span, format!("`{}` only follows `|=`, `&=`, `\\=` or `+=`", change.text));
        }
        StatementKind::Assign { target, value }
    }
}
