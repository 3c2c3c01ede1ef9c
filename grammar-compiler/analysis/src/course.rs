//! A fixed course of steps, and the elements that flow from one to another.

use std::collections::HashMap;

use graphwright_core::error::{Error, Result};
use graphwright_core::sequence::syntax::ast::{
    Connective, Expr, ExprKind, Repetition, RuleCall, Selection, Sequence, SequenceKind,
};
use graphwright_core::sequence::syntax::parse_sequence;
use graphwright_core::suggest::nearest;
use graphwright_core::value::Value;
use graphwright_front::ir::Program;

use super::Named;
use super::values::{Seen, Unseen};

const MOST_STEPS: usize = 200;
const MOST_PARTS: usize = 100_000;

#[derive(Default)]
pub struct Course {
    pub rules: Vec<String>,
    pub flows: Vec<Flow>,
}

/// An element of one step that is an element of a later one. Steps count from 0.
#[derive(Clone)]
pub struct Flow {
    pub from: (usize, String),
    pub to: (usize, String),
}

impl Flow {
    /// Makes sure that the rules have the two elements.
    pub fn check(&self, rules: &[&Named]) -> Result<()> {
        for ((step, name), may_be_new) in [(&self.from, true), (&self.to, false)] {
            if rules[*step].variants().iter().any(|rule| rule.slot_named(name, may_be_new).is_none()) {
                let verb = if may_be_new { "has" } else { "matches" };
                return Err(Error::new(format!("{} {verb} no element `{name}`", rules[*step].name)));
            }
        }
        Ok(())
    }
}

impl Course {
    /// The steps of a defined sequence, with each repetition taken as often as it may be.
    pub fn of_sequence(program: &Program, name: &str) -> Result<Self> {
        let actions = &program.schema.actions;
        let Some(body) = actions.sequence_named(name).and_then(|id| actions[id].body.as_ref()) else {
            let meant = nearest(name, actions.sequences.iter().map(|sequence| sequence.name.as_str()));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            return Err(Error::new(format!("there is no sequence `{name}`{hint}")));
        };
        let (course, package) = (Self::default(), body.package.as_deref());
        let mut reader = Reader { program, package, course, variables: HashMap::new(), parts: 0 };
        let parsed = parse_sequence(&body.text).map_err(|_| Unseen::new("a mistake"));
        parsed.and_then(|sequence| reader.read(&sequence)).map(|()| reader.course).map_err(|cause| {
            let help = "help: list the steps with --rules";
            Error::new(format!(
                "{}:{}: `{name}` is no fixed course of steps: it has {cause}\n{help}",
                body.file, body.line
            ))
        })
    }
}

struct Reader<'p> {
    program: &'p Program,
    package: Option<&'p str>,
    course: Course,
    /// The step and the element that each variable holds.
    variables: HashMap<String, (usize, String)>,
    parts: usize,
}

impl Reader<'_> {
    fn read(&mut self, sequence: &Sequence) -> Seen<()> {
        self.parts += 1;
        if self.course.rules.len() > MOST_STEPS || self.parts > MOST_PARTS {
            return Err(Unseen::new(format!("more than {MOST_STEPS} steps")));
        }
        match &sequence.kind {
            SequenceKind::Constant(true) => Ok(()),
            SequenceKind::Chain(first, links)
                if links.iter().all(|it| !it.random && it.connective != Connective::LazyOr) =>
            {
                [&**first].into_iter().chain(links.iter().map(|link| &link.operand)).try_for_each(|it| self.read(it))
            }
            SequenceKind::Repeat(body, repetition) => match &**repetition {
                Repetition::Exactly(Expr { kind: ExprKind::Literal(Value::Int(count)), .. })
                | Repetition::Between(_, Some(Expr { kind: ExprKind::Literal(Value::Int(count)), .. })) => {
                    (0..*count).try_for_each(|_| self.read(body))
                }
                _ => Err(Unseen::new("a repetition without a fixed end")),
            },
            SequenceKind::Call(it) if matches!(it.selection, Selection::First | Selection::RandomOne) => {
                self.call(&it.call)
            }
            _ => Err(Unseen::new("a choice, a computation or a step at several matches")),
        }
    }

    fn call(&mut self, call: &RuleCall) -> Seen<()> {
        let (program, actions, step) = (self.program, &self.program.schema.actions, self.course.rules.len());
        let rule =
            graphwright_core::schema::resolve(&call.name.to_string(), self.package, |name| actions.rule_named(name));
        let Some(rule) = rule.filter(|_| !call.test && call.filters.is_empty() && call.graph.is_none()) else {
            return Err(Unseen::new(format!("`{}`, which is no plain call of a rule", call.name)));
        };
        let body = &program.rules[rule.index()];
        for (&parameter, argument) in body.parameters.iter().zip(call.arguments.iter().flatten()) {
            let source = match &argument.kind {
                ExprKind::Literal(Value::Null) => continue,
                ExprKind::Global(name) => self.variables.get(&format!("::{name}")),
                ExprKind::Name(words) if words.len() == 1 => self.variables.get(&words[0].text),
                _ => None,
            };
            let from = source.ok_or_else(|| {
                Unseen::new(format!("an argument of `{}` that no earlier step has returned", call.name))
            })?;
            self.course.flows.push(Flow { from: from.clone(), to: (step, program[parameter].name.clone()) });
        }
        for (variable, result) in call.outputs.iter().zip(&body.results) {
            let name = format!("{}{}", if variable.global { "::" } else { "" }, variable.name);
            match result.as_local().filter(|_| result.ty.is_element()) {
                Some(element) => self.variables.insert(name, (step, program[element].name.clone())),
                None => self.variables.remove(&name),
            };
        }
        self.course.rules.push(actions[rule].reported_name().to_owned());
        Ok(())
    }
}
