//! Rule calls in all their brackets, and the filters and lambda expressions that follow them.

use super::ast::*;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use crate::sequence::Diagnostic;

impl Parser<'_> {
    /// `r`, `[r]`, `count[r] => v` or `$l,u[r]`, whose `outputs` are already read.
    pub fn application(&mut self, outputs: Vec<Variable>) -> Parsed<Application> {
        let selection = if self.eat_keyword("count", "[") {
            let call = self.closed("]", |p| p.rule_call(outputs))?;
            self.expect("=>")?;
            return Ok(Application { call, selection: Selection::Counted(self.variable()?) });
        } else if self.eat_random() {
            self.random_bounds()?
        } else if self.at("[") {
            Selection::All
        } else {
            return Ok(Application { call: self.rule_call(outputs)?, selection: Selection::First });
        };
        self.expect("[")?;
        Ok(Application { call: self.closed("]", |p| p.rule_call(outputs))?, selection })
    }

    fn random_bounds(&mut self) -> Parsed<Selection> {
        if self.at("[") {
            return Ok(Selection::RandomOne);
        }
        let first = self.variable_use()?;
        Ok(match self.eat(",") {
            true if self.eat("*") => Selection::RandomBetween(first, None),
            true => Selection::RandomBetween(first, Some(self.variable_use()?)),
            false => Selection::RandomAtMost(first),
        })
    }

    /// A rule call with its outputs, if it has any.
    pub fn assigned_rule(&mut self) -> Parsed<RuleCall> {
        let outputs = self.outputs().unwrap_or_default();
        self.rule_call(outputs)
    }

    fn rule_call(&mut self, outputs: Vec<Variable>) -> Parsed<RuleCall> {
        let start = self.here();
        let (early, test, late) = (self.eat("%"), self.eat("?"), self.eat("%"));
        let graph = self.attempt(|p| p.variable_use().ok().filter(|_| p.eat(".")));
        if self.kind() != Kind::Word {
            return Err(self.expected("the name of a rule"));
        }
        let name = self.path()?;
        let arguments = self.eat("(").then(|| self.list(")", Self::expression)).transpose()?;
        let filters = self.filters()?;
        Ok(RuleCall { outputs, special: early || late, test, graph, name, arguments, filters, span: self.since(start) })
    }

    /// `for{r; s}`.
    pub fn prefixed_rule(&mut self) -> Parsed<(RuleCall, Option<Sequence>)> {
        self.expect("for")?;
        self.expect("{")?;
        let call = self.closed(";", Self::assigned_rule)?;
        Ok((call, Some(self.closed("}", Self::sequence)?)))
    }

    /// `[[r, s] \ filters]` or `[[for{r; s}, …] \ filters]`.
    pub fn multi_call(&mut self) -> Parsed<MultiCall> {
        self.expect("[")?;
        self.closed("]", Self::bracketed_rules)
    }

    fn bracketed_rules(&mut self) -> Parsed<MultiCall> {
        self.expect("[")?;
        let prefixed = self.at("for") && self.at_ahead(1, "{");
        let rules = self.separated(|p| if prefixed { p.prefixed_rule() } else { Ok((p.assigned_rule()?, None)) })?;
        self.expect("]")?;
        Ok(MultiCall { rules, filters: self.filters()? })
    }

    pub fn at_query(&self) -> bool {
        self.at("[")
            && (self.at_ahead(1, "?") || self.at_ahead(1, "%") || self.at_ahead(1, ":") && self.at_ahead(2, "for"))
    }

    /// `[?r]`, `[?[r, s]\<class M>]` or `[:for{r; s}:]`.
    pub fn query(&mut self) -> Parsed<ExprKind> {
        self.expect("[")?;
        let query = if self.eat(":") {
            let mapping = MultiCall { rules: self.separated(Self::prefixed_rule)?, filters: self.filters()? };
            self.expect(":")?;
            ExprKind::Mapping(mapping)
        } else if self.at_ahead(1, "[") && self.eat("?") {
            let rules = self.bracketed_rules()?;
            if let Some((call, _)) = rules.rules.iter().find(|(call, then)| then.is_some() || !call.outputs.is_empty())
            {
                return Err(Diagnostic::at(call.span, "a query rewrites nothing, so it takes plain rule calls only"));
            }
            if !(self.eat("\\") && self.eat("<") && self.eat("class")) {
                return Err(self.expected("the match class of the result, as `\\<class Name>`"));
            }
            ExprKind::MultiQuery(rules, self.closed(">", Self::path)?)
        } else {
            ExprKind::Query(Box::new(self.rule_call(Vec::new())?))
        };
        self.expect("]")?;
        Ok(query)
    }

    fn filters(&mut self) -> Parsed<Vec<FilterCall>> {
        let mut filters = Vec::new();
        while !self.at_ahead(1, "<") && self.eat("\\") {
            filters.push(self.filter()?);
        }
        Ok(filters)
    }

    fn filter(&mut self) -> Parsed<FilterCall> {
        let start = self.here();
        let first = self.path()?;
        let (class, name) = if self.eat(".") { (Some(first), self.path()?) } else { (None, first) };
        let members = self
            .attempt(|p| p.eat("<").then(|| p.separated(Self::word))?.ok().filter(|_| p.eat(">")))
            .unwrap_or_default();
        let mut accumulate = None;
        if self.eat_keyword("Accumulate", "<") {
            let member = self.closed(">", Self::word)?;
            self.expect("By")?;
            self.expect("<")?;
            accumulate = Some((member, self.closed(">", Self::word)?));
        }
        let lambda = self.at_any(&["{", "StartWith"]).then(|| self.lambda()).transpose()?;
        let arguments = if self.eat("(") { self.list(")", Self::expression)? } else { Vec::new() };
        Ok(FilterCall { class, name, members, accumulate, arguments, lambda, span: self.since(start) })
    }

    pub fn lambda(&mut self) -> Parsed<Box<Lambda>> {
        let mut beginning = None;
        if self.eat_keyword("StartWith", "{") {
            beginning = Some((self.declaration_before(";"), self.closed("}", Self::expression)?));
            self.expect("AccumulateBy")?;
        }
        self.expect("{")?;
        let array = self.declaration_before(";");
        let start = match beginning {
            Some((array, value)) => Some(LambdaStart { array, value, previous: self.closed(",", Self::declaration)? }),
            None => None,
        };
        let first = self.closed("->", Self::declaration)?;
        let (index, element) = match self.declaration_before("->") {
            Some(element) => (Some(first), element),
            None => (None, first),
        };
        Ok(Box::new(Lambda { start, array, index, element, body: self.closed("}", Self::expression)? }))
    }

    fn declaration_before(&mut self, mark: &str) -> Option<Variable> {
        self.attempt(|p| p.declaration().ok().filter(|_| p.eat(mark)))
    }
}
