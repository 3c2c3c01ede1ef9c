//! Reads expressions, and gives the operators their precedence.

use graphwright_core::literal;

use super::Parser;
use super::ast::*;
use super::tree::{Rule, Tree};

/// Operators in a row nest without brackets, and later phases follow that nesting by recursion.
pub(super) const MAX_HEIGHT: usize = 2000;

fn precedence(operator: &str) -> u8 {
    match operator {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "\\" => 6,
        "==" | "!=" | "~~" => 7,
        "<" | "<=" | ">" | ">=" | "in" => 8,
        "<<" | ">>" | ">>>" => 9,
        "+" | "-" => 10,
        _ => 11,
    }
}

impl Parser<'_> {
    pub(super) fn optional_expression(&mut self, parent: &Tree) -> Option<Expr> {
        parent.find(Rule::expression).map(|tree| self.expression(tree))
    }

    pub(super) fn inner_expression(&mut self, parent: &Tree) -> Expr {
        self.expression(parent.get(Rule::expression))
    }

    pub(super) fn expression(&mut self, tree: &Tree) -> Expr {
        self.bounded(tree, |parser| {
            let mut chains = tree.all(Rule::chain).map(|chain| parser.chain(chain)).collect::<Vec<_>>();
            let middles: Vec<_> = tree.all(Rule::expression).map(|middle| parser.expression(middle)).collect();
            let last = chains.pop().expect("an expression starts with a chain");
            chains.into_iter().zip(middles).rfold(last, |otherwise, (condition, then)| Expr {
                span: condition.span.to(otherwise.span),
                kind: ExprKind::Conditional(Box::new(condition), Box::new(then), Box::new(otherwise)),
            })
        })
    }

    /// Reads `tree`, each two children of which may add a level to the expression.
    fn bounded(&mut self, tree: &Tree, read: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let levels = if tree.rule == Rule::operand { tree.children.len() - 1 } else { tree.children.len() / 2 };
        if self.height + levels > MAX_HEIGHT {
            self.error(tree.first().span, format!("this expression has more than {MAX_HEIGHT} operators in a row"));
            return Expr { kind: ExprKind::Error, span: tree.span };
        }
        self.height += levels;
        let expression = read(self);
        self.height -= levels;
        expression
    }

    fn chain(&mut self, tree: &Tree) -> Expr {
        self.bounded(tree, |parser| parser.operators(&mut &tree.children[..], 0))
    }

    /// Reads from `rest` an operand and all operators that bind more tightly than `above`.
    fn operators(&mut self, rest: &mut &[Tree], above: u8) -> Expr {
        let mut left = self.operand(&rest[0]);
        *rest = &rest[1..];
        while let Some(operator) = rest.first().filter(|operator| precedence(self.text(operator)) > above) {
            let operator = self.name(operator);
            *rest = &rest[1..];
            let right = self.operators(rest, precedence(&operator.text));
            left = Expr {
                span: left.span.to(right.span),
                kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)),
            };
        }
        left
    }

    pub(super) fn operand(&mut self, tree: &Tree) -> Expr {
        self.bounded(tree, |parser| {
            let count =
                tree.children.iter().take_while(|child| matches!(child.rule, Rule::prefix | Rule::cast)).count();
            let (prefixes, rest) = tree.children.split_at(count);
            let primary = Expr { kind: parser.primary(&rest[0]), span: rest[0].span };
            let selected = rest[1..].iter().fold(primary, |inner, selector| parser.select(inner, selector));
            prefixes.iter().rfold(selected, |inner, prefix| Expr {
                span: prefix.span.to(inner.span),
                kind: match parser.text(prefix).chars().next() {
                    Some(sign) if prefix.rule == Rule::prefix => ExprKind::Unary(sign, Box::new(inner)),
                    _ => ExprKind::Cast(parser.path(prefix.first()), Box::new(inner)),
                },
            })
        })
    }

    fn select(&mut self, receiver: Expr, tree: &Tree) -> Expr {
        let span = receiver.span.to(tree.span);
        let kind = match tree.rule {
            Rule::subscript => ExprKind::Subscript(Box::new(receiver), Box::new(self.inner_expression(tree))),
            _ if tree.children.len() == 1 => ExprKind::Member(Box::new(receiver), self.name(tree.first())),
            _ => ExprKind::Method(Box::new(MethodCall {
                receiver,
                name: self.name(tree.first()),
                generic: tree.find(Rule::generic).map(|generic| self.ty(generic.first())),
                arguments: self.values(tree),
                lambda: self.lambda(tree),
            })),
        };
        Expr { kind, span }
    }

    fn primary(&mut self, tree: &Tree) -> ExprKind {
        match tree.rule {
            Rule::number => ExprKind::Number(self.text(tree).to_owned()),
            Rule::string => ExprKind::String(self.string(tree)),
            Rule::parenthesized => self.inner_expression(tree).kind,
            Rule::query => ExprKind::Query(self.name(tree.first())),
            Rule::construction => {
                let ty = self.ty(tree.get(Rule::constructed_type).first());
                match tree.find(Rule::contents) {
                    Some(contents) => self.contents(Some(ty), contents).kind,
                    None => ExprKind::CopyContainer(ty, Box::new(self.inner_expression(tree.get(Rule::parenthesized)))),
                }
            }
            Rule::new_match => ExprKind::NewMatch(self.ty(tree.get(Rule::match_type))),
            Rule::new_object => ExprKind::NewObject(self.path(tree.get(Rule::path)), self.initializers(tree)),
            Rule::scan => ExprKind::Scan {
                tries: tree.has(Rule::kw_tryscan),
                ty: self.ty(tree.get(Rule::type_name)),
                text: Box::new(self.inner_expression(tree.get(Rule::parenthesized))),
            },
            _ => self.use_of_name(tree),
        }
    }

    fn use_of_name(&mut self, tree: &Tree) -> ExprKind {
        let mut names = self.names(tree);
        match (tree.has(Rule::global_mark), names.len(), tree.has(Rule::arguments)) {
            (true, 1, false) => ExprKind::Global(names.remove(0)),
            (false, 1..=3, false) => ExprKind::Name(names),
            (false, 1..=2, true) => ExprKind::Call(self.path(tree), self.values(tree)),
            _ => {
                self.error(tree.span, "this name has a `::` too many");
                ExprKind::Error
            }
        }
    }

    pub(super) fn contents(&mut self, ty: Option<Type>, tree: &Tree) -> Expr {
        let entries = tree.all(Rule::entry).map(|entry| {
            (self.expression(entry.first()), entry.all(Rule::expression).nth(1).map(|value| self.expression(value)))
        });
        Expr {
            kind: ExprKind::Contents { ty, braces: tree.has(Rule::open_brace), entries: entries.collect() },
            span: tree.span,
        }
    }

    pub(super) fn initializers(&mut self, parent: &Tree) -> Vec<(Name, Expr)> {
        let values = parent.all(Rule::initializers).flat_map(|list| list.all(Rule::named_value));
        values.map(|value| (self.name(value.first()), self.inner_expression(value))).collect()
    }

    /// The arguments of a subpattern or of its rewrite part, which may yield.
    pub(super) fn arguments(&mut self, parent: &Tree) -> Vec<Argument> {
        let Some(list) = parent.find(Rule::arguments) else { return Vec::new() };
        let separator = list.find(Rule::separator).map(|separator| separator.span);
        let read = list.all(Rule::argument).map(|argument| {
            let yields = argument.has(Rule::kw_yield);
            match separator {
                Some(separator) if yields != (separator < argument.span) => {
                    self.error(argument.span, "`yield` arguments stand after the `---`, and all others before it");
                }
                None if yields => {
                    let today = "put `---` before the first `yield` argument, in place of the comma";
                    self.old_spelling(argument.span, "a `yield` argument without `---` is an old spelling", today);
                }
                _ => {}
            }
            Argument { yields, value: self.inner_expression(argument) }
        });
        read.collect()
    }

    /// The arguments of any other call.
    pub(super) fn values(&mut self, parent: &Tree) -> Vec<Expr> {
        let arguments = self.arguments(parent).into_iter().map(|Argument { yields, value }| {
            if yields {
                self.error(value.span, "only a subpattern takes `yield` arguments");
            }
            value
        });
        arguments.collect()
    }

    pub(super) fn lambda(&mut self, parent: &Tree) -> Option<Lambda> {
        let call = parent.find(Rule::lambda_call)?;
        let tree = call.get(Rule::lambda);
        let mut variables: Vec<_> = tree.all(Rule::loop_variable).map(|variable| self.variable(variable)).collect();
        Some(Lambda {
            start: call
                .find(Rule::start_value)
                .map(|start| (self.wrapped(start, Rule::whole_array), self.inner_expression(start))),
            array: self.wrapped(tree, Rule::whole_array),
            accumulator: self.wrapped(tree, Rule::accumulator),
            element: variables.pop()?,
            index: variables.pop(),
            body: self.inner_expression(tree),
        })
    }

    fn wrapped(&mut self, parent: &Tree, holder: Rule) -> Option<Variable> {
        parent.find(holder).map(|holder| self.variable(holder.first()))
    }

    /// The text that a string literal stands for, with the escapes of C#.
    pub(super) fn string(&mut self, tree: &Tree) -> String {
        let quoted = self.text(tree).to_owned();
        let mut characters = quoted[1..quoted.len() - 1].chars();
        let mut units = Vec::new();
        while let Some(character) = characters.next() {
            let letter = if character == '\\' { characters.next() } else { None };
            if let Some(meant) = letter.map_or(Some(character), literal::escaped) {
                units.extend_from_slice(meant.encode_utf16(&mut [0; 2]));
            } else if let Some(other) = letter {
                let digits = characters.as_str().get(..4).filter(|_| other == 'u');
                match digits.and_then(|digits| u16::from_str_radix(digits, 16).ok()) {
                    Some(unit) => units.extend(characters.nth(3).map(|_| unit)),
                    None => {
                        self.error(tree.span, format!("unknown escape `\\{other}`"))
                            .help("write `\\\\` for a backslash");
                    }
                }
            }
        }
        String::from_utf16_lossy(&units)
    }
}
