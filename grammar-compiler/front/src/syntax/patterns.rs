//! Reads patterns and rewrite parts, which share their syntax. The checker knows what may stand in which.

use super::Parser;
use super::ast::*;
use super::tree::{Rule, Tree};

impl Parser<'_> {
    pub(super) fn block(&mut self, list: &Tree) -> Block {
        let mut parts = Vec::new();
        self.each(list, Rule::pattern_statement, &mut |parser, tree| {
            if tree.rule == Rule::wrapper {
                let today = "put its statements straight into the rule";
                parser.old_spelling(
                    tree.get(Rule::kw_pattern).span,
                    "`pattern { }` in a rule is an old spelling",
                    today,
                );
                return parts.extend(parser.block(tree.get(Rule::pattern)).parts);
            }
            let has_block =
                tree.children.last().is_some_and(|last| last.rule != Rule::semicolon) && tree.rule != Rule::graphlet;
            let mut span = if has_block { tree.first().span } else { tree.span };
            if tree.rule == Rule::regular {
                span = crate::source::Span { end: tree.span.start + 1, ..tree.span };
            }
            parts.push(Part { kind: parser.part(tree, span), span });
        });
        Block { parts }
    }

    fn part(&mut self, tree: &Tree, span: crate::source::Span) -> PartKind {
        match tree.rule {
            Rule::separator => PartKind::Separator,
            Rule::graphlet => PartKind::Graphlet(tree.children.iter().map(|piece| self.piece(piece)).collect()),
            Rule::usage => PartKind::Usage {
                declared: self.declared(tree),
                pattern: self.path(tree.get(Rule::path)),
                arguments: self.arguments(tree),
            },
            Rule::rewrite => PartKind::Rewrite {
                replaces: matches!(self.text(tree.first()), "replace" | "{-"),
                named: tree.has(Rule::name),
                block: self.block(tree.find(Rule::pattern).unwrap_or(tree)),
            },
            Rule::condition => {
                let mut conditions = Vec::from_iter(self.optional_expression(tree));
                self.each(tree, Rule::test, &mut |parser, condition| conditions.push(parser.expression(condition)));
                PartKind::Conditions(conditions)
            }
            Rule::evaluation => {
                let kind = match tree.first().rule {
                    Rule::kw_eval => Evaluation::Eval,
                    Rule::kw_evalhere => Evaluation::EvalHere,
                    _ => Evaluation::Yield,
                };
                PartKind::Evaluation { kind, body: self.statements(tree.get(Rule::block)) }
            }
            Rule::call_statement => self.call_part(tree),
            Rule::application_condition => PartKind::Application {
                negative: tree.has(Rule::kw_negative)
                    || tree.find(Rule::sign).is_some_and(|sign| self.text(sign) == "~"),
                breaks: tree.has(Rule::kw_break),
                declared: self.declared(tree),
                block: self.block(tree.find(Rule::pattern).unwrap_or_else(|| tree.get(Rule::branch))),
            },
            Rule::cardinality => PartKind::Iterated {
                declared: self.declared(tree),
                bounds: bounds(tree.first().rule),
                block: self.block(tree.get(Rule::pattern)),
                filters: self.filter_names(tree),
            },
            Rule::alternative => PartKind::Alternative {
                declared: self.declared(tree),
                cases: tree
                    .all(Rule::case)
                    .map(|case| (self.declared(case), self.block(case.get(Rule::pattern))))
                    .collect(),
            },
            Rule::regular => self.regular(tree, span),
            Rule::definition => PartKind::Definition(self.definition(tree)),
            Rule::match_variable => PartKind::Variable(Box::new(self.variable(tree.first()))),
            Rule::ordering => {
                PartKind::Ordering { keyword: self.name(tree.first()), name: self.name(tree.get(Rule::name)) }
            }
            Rule::iterated_filtering => PartKind::Filtering {
                iterated: self.name(tree.get(Rule::name)),
                calls: tree.all(Rule::filter_call).map(|call| self.filter_call(call)).collect(),
            },
            Rule::returning => PartKind::Return(self.values(tree)),
            _ => PartKind::Exec(tree.get(Rule::sequence_text).span),
        }
    }

    fn call_part(&mut self, tree: &Tree) -> PartKind {
        let name = self.name(tree.first());
        let Some(exceptions) = tree.find(Rule::exceptions) else {
            return PartKind::Call { name, arguments: self.arguments(tree) };
        };
        if name.text != "independent" {
            self.error(name.span, "only `independent(…)` takes exceptions after a `\\`");
        }
        PartKind::Independent {
            element: self.name(exceptions.first()),
            except: self.paths(exceptions.get(Rule::excluded)),
        }
    }

    fn filter_call(&mut self, tree: &Tree) -> FilterCall {
        FilterCall { filter: self.filter_name(tree.first()), arguments: self.values(tree), lambda: self.lambda(tree) }
    }

    /// `(P | Q)`, `(P)*` and the like.
    fn regular(&mut self, tree: &Tree, span: crate::source::Span) -> PartKind {
        let anonymous = |span| Declared { name: Name { text: String::new(), span }, annotations: Vec::new() };
        let mut cases = Vec::new();
        for branch in tree.all(Rule::branch) {
            let block = self.block(branch);
            cases.push((anonymous(block.parts.first().map_or(span, |first| first.span)), block));
        }
        let bounds = match tree.children.last() {
            Some(last) if last.rule == Rule::multiplicity => self.multiplicity(last),
            Some(last) if last.rule != Rule::close => bounds(last.rule),
            _ => return PartKind::Alternative { declared: anonymous(span), cases },
        };
        let block = if cases.len() == 1 {
            cases.remove(0).1
        } else {
            let rewrites = |block: &Block| block.parts.iter().any(|part| matches!(part.kind, PartKind::Rewrite { .. }));
            let rewrite = PartKind::Rewrite { replaces: false, named: false, block: Block::default() };
            let rewrite = cases.iter().any(|(_, block)| rewrites(block)).then_some(rewrite);
            let kinds = std::iter::once(PartKind::Alternative { declared: anonymous(span), cases }).chain(rewrite);
            Block { parts: kinds.map(|kind| Part { kind, span }).collect() }
        };
        PartKind::Iterated { declared: anonymous(span), bounds, block, filters: Vec::new() }
    }

    fn piece(&mut self, tree: &Tree) -> Piece {
        let element = match (tree.find(Rule::reference), tree.find(Rule::declaration)) {
            (Some(reference), _) if reference.has(Rule::global_mark) => {
                Element::Global(self.name(reference.get(Rule::name)))
            }
            (Some(reference), _) => Element::Reference(self.name(reference)),
            (_, Some(declaration)) => Element::Declaration(Box::new(self.element_declaration(declaration))),
            _ => {
                let declared = Declared {
                    name: Name { text: String::new(), span: tree.span },
                    annotations: self.annotations(tree),
                };
                Element::Declaration(Box::new(ElementDeclaration { declared, ..Default::default() }))
            }
        };
        let redirects =
            [tree.children.first(), tree.children.last()].map(|end| end.is_some_and(|end| end.rule == Rule::redirect));
        Piece { element, arrow: (tree.rule == Rule::edge).then(|| self.arrow(tree)), redirects, span: tree.span }
    }

    pub(super) fn arrow(&mut self, edge: &Tree) -> Arrow {
        match (self.text(edge.get(Rule::edge_start)), self.text(edge.get(Rule::edge_end))) {
            ("-", "->") => Arrow::Forward,
            ("<-", "-") => Arrow::Backward,
            ("<-", "->") => Arrow::EitherWay,
            ("-", "-") => Arrow::Undirected,
            ("?-", "-?") => Arrow::Arbitrary,
            _ => {
                self.error(edge.span, "an arbitrary edge has a `?` at both ends").help("write `?--?` or `?-e:E-?`");
                Arrow::Arbitrary
            }
        }
    }

    fn element_declaration(&mut self, tree: &Tree) -> ElementDeclaration {
        let class = match (tree.find(Rule::type_of), tree.find(Rule::copy_of)) {
            (Some(of), _) => ElementClass::TypeOf(self.name(of.get(Rule::name))),
            (_, Some(of)) => ElementClass::Copy { of: self.name(of.get(Rule::name)), deep: of.has(Rule::kw_copy) },
            _ => ElementClass::Named(self.path(tree.get(Rule::path))),
        };
        ElementDeclaration {
            declared: self.declared(tree),
            class,
            excluded: tree.find(Rule::excluded).map(|excluded| self.paths(excluded)).unwrap_or_default(),
            from: tree.all(Rule::angled).flat_map(|angled| self.names(angled)).collect(),
            lookup: tree.find(Rule::lookup).map(|lookup| self.lookup(lookup)),
            initializers: self.initializers(tree),
        }
    }

    pub(super) fn lookup(&mut self, tree: &Tree) -> Lookup {
        match tree.find(Rule::by_name) {
            Some(by_name) => Lookup::Name(self.inner_expression(by_name)),
            None => Lookup::Other(match self.inner_expression(tree) {
                Expr { kind: ExprKind::Call(word, bounds), span } => {
                    Expr { kind: ExprKind::Call(word, bounds.into_iter().map(as_bound).collect()), span }
                }
                other => as_bound(other),
            }),
        }
    }
}

/// In `index < a && b` the comparison binds least, since all after it is the bound. This lifts it to the top.
fn as_bound(Expr { kind, span }: Expr) -> Expr {
    let lift = |first: Box<Expr>, rest: Box<dyn FnOnce(Box<Expr>) -> ExprKind>| match as_bound(*first) {
        Expr { kind: ExprKind::Binary(operator, index, value), .. }
            if matches!(index.kind, ExprKind::Name(_))
                && matches!(operator.text.as_str(), "==" | "<" | "<=" | ">" | ">=") =>
        {
            ExprKind::Binary(operator, index, Box::new(Expr { span: value.span.to(span), kind: rest(value) }))
        }
        other => rest(Box::new(other)),
    };
    let kind = match kind {
        ExprKind::Binary(operator, first, second) => {
            lift(first, Box::new(|first| ExprKind::Binary(operator, first, second)))
        }
        ExprKind::Conditional(first, then, otherwise) => {
            lift(first, Box::new(|first| ExprKind::Conditional(first, then, otherwise)))
        }
        other => other,
    };
    Expr { kind, span }
}

fn bounds(word: Rule) -> Multiplicity {
    match word {
        Rule::kw_optional | Rule::question => Multiplicity { min: 0, max: Some(1) },
        Rule::kw_multiple | Rule::plus => Multiplicity { min: 1, max: None },
        _ => Multiplicity { min: 0, max: None },
    }
}
