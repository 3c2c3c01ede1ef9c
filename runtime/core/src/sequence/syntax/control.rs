//! The control language: connectives, loops, decisions, transactions.

use super::ast::*;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use crate::sequence::Diagnostic;
use crate::value::Value;

/// Longer spellings come first. A higher number binds tighter.
const CONNECTIVES: [(&str, Connective, u8); 7] = [
    ("<;", Connective::ThenLeft, 0),
    (";>", Connective::ThenRight, 0),
    ("||", Connective::LazyOr, 1),
    ("&&", Connective::LazyAnd, 2),
    ("|", Connective::Or, 3),
    ("^", Connective::Xor, 4),
    ("&", Connective::And, 5),
];

impl Parser<'_> {
    pub fn sequence(&mut self) -> Parsed<Sequence> {
        self.nested(|p| p.chain(0))
    }

    pub fn braced_sequence(&mut self) -> Parsed<Sequence> {
        self.expect("{")?;
        self.closed("}", Self::sequence)
    }

    fn boxed_sequence(&mut self, close: &str) -> Parsed<Box<Sequence>> {
        self.closed(close, Self::sequence).map(Box::new)
    }

    fn chain(&mut self, loosest: u8) -> Parsed<Sequence> {
        let start = self.here();
        let mut left = self.stored_term()?;
        for level in (loosest..=5).rev() {
            let mut links = Vec::new();
            while let Some((connective, random)) = self.connective(level) {
                links.push(Link { connective, random, operand: self.chain(level + 1)? });
            }
            if !links.is_empty() {
                left = Sequence { kind: SequenceKind::Chain(Box::new(left), links), span: self.since(start) };
            }
        }
        Ok(left)
    }

    fn connective(&mut self, wanted_level: u8) -> Option<(Connective, bool)> {
        self.attempt(|p| {
            let random = p.eat_random();
            let &(_, connective, level) = CONNECTIVES.iter().find(|(spelling, ..)| p.eat(spelling))?;
            (level == wanted_level).then_some((connective, random))
        })
    }

    /// Takes `$`, or `$%`, which leaves the choice to the user if there is a debugger.
    pub fn eat_random(&mut self) -> bool {
        self.eat("$%") || self.eat("$")
    }

    fn stored_term(&mut self) -> Parsed<Sequence> {
        let start = self.here();
        let term = self.negated_term()?;
        let stores = [("=>", None), ("|>", Some(Connective::Or)), ("&>", Some(Connective::And))];
        let Some((_, combine)) = stores.into_iter().find(|(spelling, _)| self.eat(spelling)) else { return Ok(term) };
        let kind = SequenceKind::StoreResult(Box::new(term), combine, Box::new(self.simple_target()?));
        Ok(Sequence { kind, span: self.since(start) })
    }

    fn negated_term(&mut self) -> Parsed<Sequence> {
        let start = self.here();
        if self.eat("!") {
            let kind = SequenceKind::Not(Box::new(self.nested(Self::negated_term)?));
            return Ok(Sequence { kind, span: self.since(start) });
        }
        let factor = match self.outputs() {
            Some(outputs) => Sequence { kind: self.call(outputs)?, span: self.since(start) },
            None if self.eat("(") => self.closed(")", Self::sequence)?,
            None => Sequence { kind: self.factor()?, span: self.since(start) },
        };
        let Some(repetition) = self.repetition()? else { return Ok(factor) };
        Ok(Sequence { kind: SequenceKind::Repeat(Box::new(factor), Box::new(repetition)), span: self.since(start) })
    }

    fn repetition(&mut self) -> Parsed<Option<Repetition>> {
        let bracketed = self.eat("[");
        let repetition = if self.eat("*") {
            Repetition::Star
        } else if (!bracketed || self.at_ahead(1, "]")) && self.eat("+") {
            Repetition::Plus
        } else if bracketed {
            let first = self.expression()?;
            match self.eat(":") {
                true if self.eat("*") => Repetition::Between(first, None),
                true => Repetition::Between(first, Some(self.expression()?)),
                false => Repetition::Exactly(first),
            }
        } else {
            return Ok(None);
        };
        if bracketed {
            self.expect("]")?;
        }
        Ok(Some(repetition))
    }

    fn factor(&mut self) -> Parsed<SequenceKind> {
        // A break point on a constant or a computation matters only to a debugger.
        if self.at("%") && ["true", "false", "{"].iter().any(|next| self.at_ahead(1, next)) {
            self.take();
        }
        if self.kind() == Kind::Word || self.at_any(&["::", "-"]) {
            return self.factor_from_word();
        }
        Ok(if self.at("{") && self.at_ahead(1, "<") {
            self.some_of(false)?
        } else if self.eat("{") {
            SequenceKind::Computation(self.statements()?)
        } else if self.eat("<<") {
            self.backtrack()?
        } else if (!self.at("<::") || self.at("<:::")) && self.eat("<:") {
            SequenceKind::DatabaseTransaction(self.boxed_sequence(":>")?)
        } else if self.eat("<") {
            SequenceKind::Transaction(self.boxed_sequence(">")?)
        } else if self.eat(">:<") {
            SequenceKind::CommitAndRestart
        } else if self.eat("/") {
            SequenceKind::Pause(self.boxed_sequence("/")?)
        } else if self.at("[") && self.at_ahead(1, "[") {
            SequenceKind::Multi(self.multi_call()?)
        } else if self.at("[") && self.at_ahead(1, "for") && self.at_ahead(2, "{") {
            self.take();
            SequenceKind::Multi(MultiCall { rules: vec![self.closed("]", Self::prefixed_rule)?], filters: Vec::new() })
        } else if self.at("$") {
            self.random_choice()?
        } else if self.at_any(&["[", "%", "?"]) {
            self.call(Vec::new())?
        } else {
            return Err(self.expected("a rule or another sequence"));
        })
    }

    fn factor_from_word(&mut self) -> Parsed<SequenceKind> {
        if self.at_any(&["true", "false"]) {
            return Ok(SequenceKind::Constant(self.take() == "true"));
        }
        if self.eat_keyword("if", "{") {
            return self.decision();
        }
        if self.eat_keyword("for", "{") {
            return self.for_loop();
        }
        if self.eat_keyword("lock", "(") {
            let object = self.closed(")", Self::expression)?;
            return Ok(SequenceKind::Lock(Box::new(object), Box::new(self.braced_sequence()?)));
        }
        if self.eat("in") {
            return Ok(SequenceKind::In(Box::new(self.expression()?), Box::new(self.braced_sequence()?)));
        }
        if let Some((array, results)) = self.parallel_head() {
            return self.parallel(array, results);
        }
        if let Some(simple) = self.simple_statement()? {
            return Ok(simple);
        }
        if self.at("::") && !self.at_ahead(3, ".") {
            return Ok(SequenceKind::Predicate(self.variable_use()?));
        }
        self.call(Vec::new())
    }

    fn call(&mut self, outputs: Vec<Variable>) -> Parsed<SequenceKind> {
        Ok(SequenceKind::Call(Box::new(self.application(outputs)?)))
    }

    fn decision(&mut self) -> Parsed<SequenceKind> {
        let condition = self.boxed_sequence(";")?;
        let then = Box::new(self.sequence()?);
        let otherwise = self.eat(";").then(|| self.sequence().map(Box::new)).transpose()?;
        self.expect("}")?;
        Ok(SequenceKind::If(condition, then, otherwise))
    }

    fn for_loop(&mut self) -> Parsed<SequenceKind> {
        let first = self.variable()?;
        let (key, element) = if self.eat("->") { (Some(first), self.variable()?) } else { (None, first) };
        self.expect("in")?;
        let source = if self.eat("{") {
            self.closed("}", Self::index_access)?
        } else if !self.at_query() && self.eat("[") {
            LoopSource::Range(self.closed(":", Self::expression)?, self.closed("]", Self::expression)?)
        } else {
            LoopSource::Values(self.expression()?)
        };
        self.expect(";")?;
        let body = self.closed("}", Self::sequence)?;
        Ok(SequenceKind::For(Box::new(ForLoop { key, element, source, body })))
    }

    fn index_access(&mut self) -> Parsed<LoopSource> {
        if self.at_ahead(1, "==") {
            let index = self.closed("==", Self::word)?;
            return Ok(LoopSource::Index { index, descending: false, bounds: vec![("==", self.expression()?)] });
        }
        let descending = self.eat_keyword("descending", "(");
        if !descending && !self.eat_keyword("ascending", "(") {
            return Err(self.expected("`ascending(…)`, `descending(…)` or `index == key`"));
        }
        let index = self.word()?;
        let mut bounds: Vec<(&str, Expr)> = Vec::new();
        while let Some(operator) = ["<=", ">=", "<", ">"].into_iter().find(|operator| self.eat(operator)) {
            let key = self.expression()?;
            if bounds.iter().any(|(earlier, _)| earlier[..1] == operator[..1]) {
                return Err(Diagnostic::at(key.span, "an index takes at most one lower and one upper bound"));
            }
            bounds.push((operator, key));
            if !self.eat(",") {
                break;
            }
            self.expect(&index.text)?;
        }
        self.expect(")")?;
        Ok(LoopSource::Index { index, descending, bounds })
    }

    fn parallel_head(&mut self) -> Option<(bool, Vec<Variable>)> {
        self.attempt(|p| {
            let head = p.eat("parallel").then(|| (p.eat("array"), p.outputs().unwrap_or_default()))?;
            p.at("in").then_some(head)
        })
    }

    fn parallel(&mut self, array: bool, results: Vec<Variable>) -> Parsed<SequenceKind> {
        let mut tasks = Vec::new();
        loop {
            self.expect("in")?;
            let graph = self.expression()?;
            let value = self.eat(",").then(|| self.expression()).transpose()?;
            tasks.push(Task { graph, value, body: self.braced_sequence()? });
            if array || !(self.at_ahead(1, "in") && self.eat(",")) {
                return Ok(SequenceKind::Parallel { array, results, tasks });
            }
        }
    }

    fn backtrack(&mut self) -> Parsed<SequenceKind> {
        let rules = if self.at("[") {
            self.multi_call()?
        } else {
            MultiCall { rules: vec![(self.assigned_rule()?, None)], filters: Vec::new() }
        };
        if rules.rules[0].1.is_some() {
            self.expect(">>")?;
            return Ok(SequenceKind::Backtrack(rules, None));
        }
        if !self.eat(";") {
            self.expect(";;")?;
        }
        self.eat(";");
        Ok(SequenceKind::Backtrack(rules, Some(self.boxed_sequence(">>")?)))
    }

    fn some_of(&mut self, random: bool) -> Parsed<SequenceKind> {
        self.expect("{")?;
        self.expect("<")?;
        let rules = self.separated(|p| {
            let outputs = p.outputs().unwrap_or_default();
            p.application(outputs)
        })?;
        self.expect(">")?;
        self.expect("}")?;
        Ok(SequenceKind::SomeOf { random, rules })
    }

    fn random_choice(&mut self) -> Parsed<SequenceKind> {
        if self.attempt(|p| (p.eat_random() && p.at_any(&["{", ".", "&", "|"])).then_some(())).is_none() {
            return self.call(Vec::new());
        }
        if self.at("{") {
            return self.some_of(true);
        }
        let connective = CONNECTIVES.iter().find(|(spelling, ..)| self.eat(spelling));
        if connective.is_none() {
            self.expect(".")?;
        }
        self.expect("(")?;
        let choice = match connective {
            Some(&(_, connective, _)) => SequenceKind::Shuffled(connective, self.separated(Self::sequence)?),
            None => SequenceKind::Weighted(self.separated(|p| Ok((p.weight()?, p.sequence()?)))?),
        };
        self.expect(")")?;
        Ok(choice)
    }

    fn weight(&mut self) -> Parsed<f64> {
        let start = self.here();
        match self.number(false)? {
            Value::Double(weight) if weight.is_finite() => Ok(weight),
            Value::Int(weight) if weight >= 0 => Ok(weight.into()),
            _ => Err(Diagnostic::at(start, "a weight must be a finite `double`, such as `0.5`")),
        }
    }
}
