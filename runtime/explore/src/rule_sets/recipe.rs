//! The steps that made a candidate, as text.
//!
//! A step names the elements that it matched rather than its position among the options, since the order of those
//! depends on the search.

use std::fmt::{self, Write};
use std::path::Path;

use graphwright_core::error::Result;
use graphwright_core::graph::{Element, Name};

use super::words::{self, Word, error};
use super::{Choice, Options};

const HEADER: &str = "# Graphwright recipe 1";

/// The choices and the automatic steps of a run. It displays as the text that [`Recipe::parse`] reads.
#[derive(Debug, Clone)]
pub struct Recipe {
    file: String,
    text: String,
}

pub(super) enum Instruction {
    Stop,
    /// The calls of the set with this number were spent.
    Limit(usize),
    End,
    /// By its number at the prompt.
    Option(usize, Vec<f64>),
    Step {
        rule: String,
        elements: Vec<String>,
        nth: usize,
        parameters: Vec<f64>,
    },
}

/// The elements of the outermost level of an option's match.
fn elements<'a>(options: &Options<'a>, option: usize) -> impl Iterator<Item = Element> + use<'a> {
    let code = options.env.grammar().code;
    options.match_of(option).into_iter().flat_map(move |(matches, index)| {
        let (root, shape) = (matches.root(index), code.rules[matches.rule().index()].shape);
        let [nodes, edges] = code.shapes[shape as usize].own();
        let nodes = nodes.map(move |word| Element::from(matches.node(root, word)));
        nodes.chain(edges.map(move |word| Element::from(matches.edge(root, word))))
    })
}

impl Recipe {
    pub(super) fn new() -> Self {
        Self { file: "recipe".to_owned(), text: format!("{HEADER}\n") }
    }

    /// Reads a recipe from its text.
    pub fn parse(text: &str) -> Result<Self> {
        Self { file: "recipe".to_owned(), text: text.to_owned() }.checked()
    }

    /// Reads a recipe from a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self { file: path.as_ref().display().to_string(), text: words::read(path.as_ref())? }.checked()
    }

    fn checked(self) -> Result<Self> {
        let first = self.text.lines().next().unwrap_or_default().trim_end();
        if first.starts_with(HEADER.trim_end_matches('1')) && first != HEADER {
            return Err(error(&self.file, "this recipe is from a later version of Graphwright"));
        }
        self.instructions().try_for_each(|instruction| instruction.map(drop))?;
        Ok(self)
    }

    /// Its lines, without comments.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
    }

    /// Each with its `file:line`.
    pub(super) fn instructions(&self) -> impl Iterator<Item = Result<(String, Instruction)>> {
        self.text.lines().zip(1..).filter_map(|(line, number)| {
            let place = format!("{}:{number}", self.file);
            match words::split(line).and_then(|words| Instruction::of(&words)) {
                Ok(instruction) => Some(Ok((place, instruction?))),
                Err(cause) => Some(Err(error(&place, cause))),
            }
        })
    }

    pub(super) fn length(&self) -> usize {
        self.text.len()
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
    }

    pub(super) fn note(&mut self, word: &str) {
        self.text.extend([word, "\n"]);
    }

    pub(super) fn note_step(&mut self, options: &Options<'_>, option: usize, parameters: &[f64]) {
        let (text, graph, rule) = (&mut self.text, options.env.graph(), options.rule(option).unwrap_or_default());
        let is_word = rule.starts_with(char::is_alphabetic) && rule.chars().all(|it| it.is_alphanumeric() || it == '_');
        match is_word && !["stop", "limit", "end"].iter().any(|word| word.eq_ignore_ascii_case(rule)) {
            true => text.push_str(rule),
            false => words::quote(rule, text),
        }
        for element in elements(options, option) {
            text.push(' ');
            match graph.name_of(element) {
                Name::Given(name) => words::quote(name, text),
                automatic => _ = write!(text, "\"{automatic}\""),
            }
        }
        if options.may_have_twins(option) {
            let is_twin = |&other: &usize| {
                let mut theirs = elements(options, other);
                options.rule(other) == Some(rule) && elements(options, option).all(|own| theirs.next() == Some(own))
            };
            if let earlier @ 1.. = (0..option).filter(is_twin).count() {
                let _ = write!(text, " match {}", earlier + 1);
            }
        }
        text.push_str(if parameters.is_empty() { "" } else { " with" });
        parameters.iter().for_each(|parameter| _ = write!(text, " {parameter:?}"));
        text.push('\n');
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Options<'_> {
    /// Whether another option might differ only in nested patterns, or in being of a rule with the same name.
    fn may_have_twins(&self, option: usize) -> bool {
        let (code, actions) = (self.env.grammar().code, &self.env.schema().actions);
        self.match_of(option).filter(|_| option > 0).is_some_and(|(matches, _)| {
            let (shape, name) = (code.rules[matches.rule().index()].shape, actions[matches.rule()].reported_name());
            !code.shapes[shape as usize].parts.is_empty()
                || actions.rules.iter().filter(|rule| rule.reported_name() == name).count() > 1
        })
    }
}

impl Instruction {
    fn of(words: &[Word]) -> Result<Option<Self>, &'static str> {
        let numbers = |words: &[Word]| {
            let numbers = words.iter().map(|word| word.text().parse().map_err(|_| "a parameter must be a number"));
            numbers.collect::<Result<Vec<f64>, _>>()
        };
        let position = |word: &Word| {
            let position = word.text().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            position.ok_or("options and matches are numbered from 1")
        };
        Ok(Some(match words {
            [] => return Ok(None),
            [word] if word.is("stop") => Self::Stop,
            [word, set] if word.is("limit") => {
                Self::Limit(set.text().parse().map_err(|_| "`limit` takes the number of a set")?)
            }
            [word] if word.is("end") => Self::End,
            [number @ Word::Plain(text), parameters @ ..] if text.starts_with(|first: char| first.is_ascii_digit()) => {
                Self::Option(position(number)?, numbers(parameters)?)
            }
            [rule, rest @ ..] => {
                let (place, parameters) = rest.split_at(rest.iter().position(|it| it.is("with")).unwrap_or(rest.len()));
                let (elements, nth) = match place {
                    [elements @ .., keyword, nth] if keyword.is("match") => (elements, position(nth)?),
                    _ => (place, 0),
                };
                Self::Step {
                    rule: rule.text().to_owned(),
                    elements: elements.iter().map(|element| element.text().to_owned()).collect(),
                    nth,
                    parameters: numbers(parameters.get(1..).unwrap_or_default())?,
                }
            }
        }))
    }

    /// What it means among these options, if anything.
    pub fn choice(&self, options: &Options<'_>) -> Option<Choice> {
        match self {
            Self::Stop => Some(Choice::Stop),
            Self::End => Some(Choice::End),
            Self::Limit(_) => None,
            Self::Option(option, parameters) => {
                (*option < options.count()).then(|| Choice::Apply(*option, parameters.clone()))
            }
            Self::Step { rule, elements: names, nth, parameters } => {
                let graph = options.env.graph();
                let wanted: Vec<_> = names.iter().map(|name| graph.element_named(name)).collect::<Option<_>>()?;
                let fits = |&option: &usize| {
                    elements(options, option).take(wanted.len()).eq(wanted.iter().copied())
                        && options.rule(option) == Some(rule)
                };
                (0..options.count()).filter(fits).nth(*nth).map(|option| Choice::Apply(option, parameters.clone()))
            }
        }
    }
}
