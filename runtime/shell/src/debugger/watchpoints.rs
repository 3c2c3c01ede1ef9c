//! Watchpoints: `debug on …` in the shell, and `w` in the debugger.

use graphwright_core::env::{Env, Message};
use graphwright_core::value::Value;
use graphwright_formats::script::{Diagnostic, Parsed, Scanner, unknown_name};

use super::changes::Kind;

enum Trigger {
    Message { kind: Message, comparison: &'static str, text: String },
    Match(String),
    Change(Kind, Subject),
}

enum Subject {
    Class { name: String, only: bool },
    Element(String),
}

pub struct Watchpoint {
    pub written: String,
    trigger: Trigger,
    /// `break` rather than `continue`.
    pub stops: bool,
    pub condition: Option<String>,
}

/// What a watchpoint can be about.
pub enum Occasion<'a> {
    Message(Message, &'a str),
    Match(&'a graphwright_core::schema::Rule),
    Change(Kind, &'a Value),
}

impl Watchpoint {
    /// Reads what follows `debug on`. With an `env`, the rule or the class must exist.
    pub fn parse(written: &str, env: Option<&Env>) -> Parsed<Self> {
        let scanner = &mut Scanner::of(written);
        let events = ["match", "new", "delete", "retype", "set", "add", "rem", "emit", "halt", "highlight"];
        let trigger = match scanner.one_of(&events)? {
            "match" => {
                let rule =
                    if scanner.sees_quote() { scanner.text("a rule")?.value() } else { scanner.name("a rule")?.into() };
                env.map(|env| env.schema().actions.rules_called(&rule)).transpose()?;
                Trigger::Match(rule.into_owned())
            }
            "new" => Trigger::Change(Kind::New, subject(scanner, env)?),
            "delete" => Trigger::Change(Kind::Delete, subject(scanner, env)?),
            "retype" => Trigger::Change(Kind::Retype, subject(scanner, env)?),
            "set" => {
                scanner.one_of(&["attributes"])?;
                Trigger::Change(Kind::Assign, subject(scanner, env)?)
            }
            event => {
                let kind = match event {
                    "add" => Message::Add,
                    "rem" => Message::Rem,
                    "emit" => Message::Emit,
                    "halt" => Message::Halt,
                    _ => Message::Highlight,
                };
                let comparison = scanner.one_of(&["equals", "startsWith", "endsWith", "contains"])?;
                Trigger::Message { kind, comparison, text: parenthesised(scanner, "a text")? }
            }
        };
        let stops =
            scanner.at_end() || scanner.peek_word() == "if" || scanner.one_of(&["break", "continue"])? == "break";
        let may_have_condition = !matches!(trigger, Trigger::Message { .. });
        let condition = (may_have_condition && scanner.keyword("if")).then(|| scanner.foreign_text().to_owned());
        scanner.end()?;
        if let Some(condition) = &condition {
            graphwright_core::sequence::syntax::parse_expression(condition)
                .map_err(|problem| Diagnostic::at(written, problem.to_string()))?;
        }
        Ok(Self { written: written.to_owned(), trigger, stops, condition })
    }

    /// Whether it is about this occasion, whatever its condition says.
    pub fn concerns(&self, env: &Env, occasion: &Occasion<'_>) -> bool {
        match (&self.trigger, occasion) {
            (Trigger::Message { kind, comparison, text }, Occasion::Message(sent, message)) if kind == sent => {
                match *comparison {
                    "equals" => message == text,
                    "startsWith" => message.starts_with(text),
                    "endsWith" => message.ends_with(text),
                    _ => message.contains(text),
                }
            }
            (Trigger::Match(name), Occasion::Match(rule)) => rule.name == *name || rule.reported_name() == name,
            (Trigger::Change(kind, subject), Occasion::Change(made, element)) if kind == made => {
                env.graph().locate(element).is_ok_and(|(graph, element)| match subject {
                    Subject::Element(name) => graph.name_of(element).to_string() == *name,
                    Subject::Class { name, only } => (env.model().class_named(name)).is_some_and(|class| {
                        if *only { graph.class(element) == class } else { graph.is_a(element, class) }
                    }),
                })
            }
            _ => false,
        }
    }
}

fn parenthesised(scanner: &mut Scanner<'_>, what: &str) -> Parsed<String> {
    scanner.expect("(")?;
    let text = scanner.text(what)?.value().into_owned();
    scanner.expect(")").map(|()| text)
}

fn subject(scanner: &mut Scanner<'_>, env: Option<&Env>) -> Parsed<Subject> {
    if scanner.eat("@") {
        return parenthesised(scanner, "a name").map(Subject::Element);
    }
    let (only, name) = (scanner.prefix("only"), scanner.name("a type")?);
    if let Some(model) = env.map(Env::model).filter(|model| model.class_named(name).is_none()) {
        return Err(unknown_name("type", name, model.classes.iter().map(|class| class.name.as_str())));
    }
    Ok(Subject::Class { name: name.to_owned(), only })
}
