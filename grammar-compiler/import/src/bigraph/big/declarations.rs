//! Parsing a `.big` file's declarations, and the system at its end.

use graphwright_formats::bigraph::{Control, Status};

use super::ast::{Call, Condition, Declaration, Model, Rule, Values};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::{Diagnostic, Parsed};

const BRACES: [&str; 2] = ["{", "}"];
const SQUARE: [&str; 2] = ["[", "]"];

impl<'t> Parser<'t> {
    pub fn file(mut self) -> Parsed<Model<'t>> {
        while !self.eat("begin")? {
            if self.eat("action")? {
                let action = self.word()?;
                self.reward()?;
                while !self.eat("end")? {
                    self.declaration(Some(action))?;
                }
                self.eat(";")?;
            } else {
                self.declaration(None)?;
            }
        }
        self.system()?;
        self.eat(";")?;
        if self.next.kind == Kind::End { Ok(self.model) } else { Err(self.expected("nothing after the system")) }
    }

    fn declaration(&mut self, action: Option<&'t str>) -> Parsed<()> {
        let status = match self.next.text {
            "atomic" => self.take().map(|_| Status::Atomic)?,
            "passive" => self.take().map(|_| Status::Passive)?,
            _ => Status::Active,
        };
        let is_function = self.eat("fun")?;
        match self.next.text {
            "ctrl" => {
                let control = self.declared(Self::control, is_function, |parser, name| parser.control_body(name))?;
                self.model.controls.push(Declaration { body: control.body.with_status(status), ..control });
            }
            _ if status != Status::Active => return Err(self.expected("`ctrl`")),
            "big" => {
                let bigraph = self.declared(Self::name, is_function, |parser, _| parser.term())?;
                self.model.bigraphs.push(bigraph);
            }
            "react" => {
                let rule = self.declared(Self::name, is_function, |parser, _| parser.rule(action))?;
                self.model.rules.push(rule);
            }
            "int" | "float" | "string" if !is_function => {
                let constant = self.values(false)?;
                self.model.constants.push(constant);
            }
            _ if is_function => return Err(self.expected("`ctrl`, `big` or `react`")),
            _ => return Err(self.expected("a declaration or `begin`")),
        }
        self.expect(";")
    }

    /// `keyword name(parameters) = body`
    fn declared<T>(
        &mut self,
        name: fn(&mut Self) -> Parsed<Token<'t>>,
        is_function: bool,
        body: impl FnOnce(&mut Self, &str) -> Parsed<T>,
    ) -> Parsed<Declaration<'t, T>> {
        self.take()?;
        let name = name(self)?;
        if !is_function && self.next.text == "(" {
            return Err(Diagnostic::at(name.span, "a declaration with parameters starts with `fun`"));
        }
        let mut parameters = Vec::new();
        for parameter in self.optional_list(["(", ")"], Self::name)? {
            if parameters.contains(&parameter.text) {
                return Err(Diagnostic::at(parameter.span, "there is a parameter of this name already"));
            }
            parameters.push(parameter.text);
        }
        self.expect("=")?;
        Ok(Declaration { name, parameters, body: body(self, name.text)? })
    }

    fn control_body(&mut self, name: &str) -> Parsed<Control> {
        let mut control = Control::new(name, self.count()?).unordered();
        if self.eat("contains")? {
            control = control.containing(&self.list(BRACES, |parser| Ok(parser.control()?.text))?);
        }
        if self.eat("ports")? {
            control = control.with_port_sorts(&self.list(BRACES, Self::word)?);
        }
        Ok(control)
    }

    fn rule(&mut self, action: Option<&'t str>) -> Parsed<Rule<'t>> {
        let redex = self.term()?;
        let chance = self.eat("-[")?.then(|| self.formula()).transpose()?;
        let arrows = if chance.is_some() { ["]->", "]-->"] } else { ["-->", "->"] };
        if !self.eat(arrows[1])? {
            self.expect(arrows[0])?;
        }
        let reactum = self.term()?;
        let instantiation = self.eat("@")?.then(|| self.list(SQUARE, Self::count)).transpose()?;
        let mut conditions = Vec::new();
        while self.eat(if conditions.is_empty() { "if" } else { "," })? {
            let (is_negated, pattern) = (self.eat("!")?, self.term()?);
            self.expect("in")?;
            let is_in_parameter = self.eat("param")?;
            if !is_in_parameter && !self.eat("ctx")? {
                return Err(self.expected("`ctx` or `param`"));
            }
            conditions.push(Condition { pattern, is_negated, is_in_parameter });
        }
        Ok(Rule { redex, reactum, chance, instantiation, conditions, action })
    }

    fn values(&mut self, may_be_several: bool) -> Parsed<Values<'t>> {
        let (keyword, mut names) = (self.take()?.text, vec![self.name()?]);
        while self.eat(",")? {
            names.push(self.name()?);
        }
        self.expect("=")?;
        let is_range = may_be_several && self.eat("[")?;
        let items = if is_range {
            let mut part = |end| self.formula().and_then(|formula| self.expect(end).map(|()| formula));
            vec![part(":")?, part(":")?, part("]")?]
        } else if may_be_several && self.next.text == "{" {
            self.list(BRACES, Self::formula)?
        } else {
            vec![self.formula()?]
        };
        Ok(Values { keyword, names, items, is_range })
    }

    fn reward(&mut self) -> Parsed<()> {
        let rewards = self.optional_list(SQUARE, Self::formula)?;
        self.model.rewards.extend(rewards.iter().map(|reward| reward.span));
        Ok(())
    }

    fn reference(&mut self) -> Parsed<Call<'t>> {
        self.name().and_then(|name| self.call(name))
    }

    fn system(&mut self) -> Parsed<()> {
        if !["brs", "pbrs", "sbrs", "nbrs", "abrs"].contains(&self.next.text) {
            return Err(self.expected("`brs`, `pbrs`, `sbrs` or `nbrs`"));
        }
        self.model.system.kind = self.take()?.text;
        let mut seen = Vec::new();
        while self.next.text != "end" {
            let part = self.next.text;
            if ["int", "float", "string"].contains(&part) {
                let parameter = self.values(true)?;
                self.model.system.parameters.push(parameter);
            } else if seen.contains(&part) {
                return Err(Diagnostic::at(self.next.span, format!("the system has `{part}` twice")));
            } else {
                self.system_part()?;
                seen.push(part);
            }
            self.expect(";")?;
        }
        if seen.contains(&"init") { self.expect("end") } else { Err(self.expected("`init`")) }
    }

    fn system_part(&mut self) -> Parsed<()> {
        let part = self.next.text;
        if !["init", "rules", "preds", "actions"].contains(&part) {
            return Err(self.expected("`init`, `rules`, `preds`, a parameter or `end`"));
        }
        self.take()?;
        if part != "init" {
            self.expect("=")?;
        }
        match part {
            "init" => self.model.system.initial = self.term()?,
            "rules" => {
                self.model.system.classes = self.list(SQUARE, |parser| match parser.next.text {
                    "(" => Ok((parser.list(["(", ")"], Self::reference)?, true)),
                    _ => Ok((parser.list(BRACES, Self::reference)?, false)),
                })?;
            }
            "preds" => self.model.system.predicates = self.list(BRACES, Self::predicate)?,
            _ => {
                self.model.system.actions = self.list(SQUARE, |parser| {
                    let action = parser.word()?;
                    parser.reward().and_then(|()| parser.expect("="))?;
                    Ok((action, parser.list(BRACES, Self::reference)?))
                })?;
            }
        }
        Ok(())
    }

    fn predicate(&mut self) -> Parsed<(Call<'t>, bool)> {
        let first = self.name()?;
        let is_whole = first.text == "exactly" && self.next.kind == Kind::Name;
        let call = if is_whole { self.reference()? } else { self.call(first)? };
        self.reward().map(|()| (call, is_whole))
    }
}
