//! Walks over everything inside an expression, a statement or a pattern.

use super::{Expr, ExprKind, LocalId, Ordered, Origin, Part, Pattern, PatternId, Rewrite, Stmt, StmtKind, Target};

impl Expr {
    /// Visits this expression and all inside it.
    pub fn visit<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        for operand in self.operands() {
            operand.visit(visit);
        }
    }

    fn operands(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            Constant(_) | Local(_) | Global(_) | CurrentGraph | Class(_) | Index(_) | NewMatch => vec![],
            TypeOf(a) | Attribute(a, _) | Member(a, _) | Cast(a) | Unary(_, a) | CopyOf(a) => vec![a],
            Item(a, b) | Binary(_, a, b) => vec![a, b],
            Conditional(a, b, c) => vec![a, b, c],
            Items(items) => items.iter().collect(),
            Pairs(pairs) => pairs.iter().flat_map(|(key, value)| [key, value]).collect(),
            NewObject(_, attributes) => attributes.iter().map(|(_, value)| value).collect(),
            Call(call) => call.arguments.iter().collect(),
            Lambda(it) => {
                [&it.array, &it.body].into_iter().chain(it.accumulator.as_ref().map(|it| &it.start)).collect()
            }
        }
    }

    /// Whether `test` holds for this expression or for one inside it.
    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut holds = false;
        self.visit(&mut |expr| holds |= test(expr));
        holds
    }

    /// The locals that it reads, but for those that its lambda expressions declare.
    pub fn reads(&self) -> Vec<LocalId> {
        let (mut read, mut declared) = (Vec::new(), Vec::new());
        self.visit(&mut |expr| match &expr.kind {
            ExprKind::Local(local) if !declared.contains(local) && !read.contains(local) => read.push(*local),
            ExprKind::Lambda(lambda) => {
                declared.extend([lambda.whole, lambda.index, Some(lambda.item)].into_iter().flatten());
                declared.extend(lambda.accumulator.iter().flat_map(|it| [Some(it.previous), it.whole]).flatten());
            }
            _ => {}
        });
        read
    }

    /// The local that this is, perhaps cast to a class.
    pub fn as_local(&self) -> Option<LocalId> {
        match &self.kind {
            ExprKind::Local(local) => Some(*local),
            ExprKind::Cast(inner) if self.ty.is_element() => inner.as_local(),
            _ => None,
        }
    }
}

impl Stmt {
    /// What it assigns to.
    pub fn targets(&self) -> Vec<&Target> {
        match &self.kind {
            StmtKind::Assign(target, _) => vec![target],
            StmtKind::Update { target, changed, .. } => {
                [target].into_iter().chain(changed.iter().map(|(_, flag)| flag)).collect()
            }
            StmtKind::Call(_, targets) => targets.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The expressions and the lists of statements directly inside it.
    fn inside(&self) -> (Vec<&Expr>, Vec<&[Stmt]>) {
        use StmtKind::*;
        match &self.kind {
            Declare(_, initial) => (initial.iter().collect(), vec![]),
            Block(body) => (vec![], vec![body]),
            Assign(_, value) | Update { value, .. } => {
                (self.targets().into_iter().flat_map(Target::operands).chain([value]).collect(), vec![])
            }
            Call(call, targets) => {
                (call.arguments.iter().chain(targets.iter().flat_map(Target::operands)).collect(), vec![])
            }
            If(condition, then, otherwise) => (vec![condition], vec![then, otherwise]),
            Switch { value, cases, otherwise } => {
                (vec![value], cases.iter().map(|(_, body)| &body[..]).chain([&otherwise[..]]).collect())
            }
            While(expr, body) | DoWhile(body, expr) | Lock(expr, body) | ForEach { source: expr, body, .. } => {
                (vec![expr], vec![body])
            }
            ForRange { from, to, body, .. } => (vec![from, to], vec![body]),
            Return(results) => (results.iter().collect(), vec![]),
            Break | Continue | Exec { .. } => (vec![], vec![]),
        }
    }
}

impl Target {
    fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Local(_) | Self::Global(_) => vec![],
            Self::Attribute(owner, _) | Self::Member(owner, _) => vec![owner],
            Self::Item(container, key) => [container.operands(), vec![key]].concat(),
            Self::Visited { element, flag } => vec![element, flag],
            Self::Name(owner) => owner.iter().collect(),
        }
    }
}

/// Whether `test` holds for one of `statements` or for one inside them.
pub fn any_statement(statements: &[Stmt], test: &impl Fn(&Stmt) -> bool) -> bool {
    statements.iter().any(|it| test(it) || it.inside().1.into_iter().any(|body| any_statement(body, test)))
}

/// The outermost expressions of `statements` and of those inside them.
pub fn expressions_in(statements: &[Stmt]) -> Vec<&Expr> {
    let all = statements.iter().map(Stmt::inside);
    all.flat_map(|(own, bodies)| own.into_iter().chain(bodies.into_iter().flat_map(expressions_in))).collect()
}

impl Origin {
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Graph | Self::Parameter { .. } | Self::Cast(_) => vec![],
            Self::Storage(expr) | Self::Value(expr) => vec![expr],
            Self::MapEntry { map, key } => vec![map, key],
            Self::Index { ranges, .. } => {
                ranges.iter().flat_map(|range| range.from.iter().chain(&range.to)).map(|bound| &bound.value).collect()
            }
        }
    }

    /// The locals that must be known before an element can be taken from here.
    pub fn reads(&self) -> Vec<LocalId> {
        match self {
            Self::Cast(original) => vec![*original],
            _ => self.expressions().into_iter().flat_map(Expr::reads).collect(),
        }
    }
}

impl Part {
    /// The levels that are written inside this part; none for a subpattern use.
    pub fn nested(&self) -> &[PatternId] {
        match self {
            Self::Use(_) => &[],
            Self::Alternative { cases } => cases,
            Self::Iterated(iterated) => std::slice::from_ref(&iterated.pattern),
        }
    }
}

impl Pattern {
    /// The levels that are written directly inside this one.
    pub fn nested(&self) -> impl Iterator<Item = PatternId> {
        self.checks.iter().map(|check| check.pattern).chain(self.parts.iter().flat_map(Part::nested).copied())
    }

    /// The expressions that matching this level evaluates.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let origins = self.elements.iter().flat_map(|element| element.origin.expressions());
        let arguments =
            self.parts.iter().flat_map(|part| if let Part::Use(it) = part { &it.arguments[..] } else { &[] });
        self.conditions.iter().chain(origins).chain(arguments)
    }
}

impl Rewrite {
    /// Its lists of statements.
    pub fn statements(&self) -> impl Iterator<Item = &[Stmt]> {
        let ordered =
            self.ordered.iter().filter_map(|it| if let Ordered::Statements(it) = it { Some(&it[..]) } else { None });
        ordered.chain([&self.evals[..], &self.finally[..]])
    }
}
