//! Rule sets as their text describes them, before names are looked up.

use graphwright_core::error::Result;
use graphwright_core::suggest::nearest;

use super::words::{self, Word, error};
use super::{Exit, Status};

const KEYS: [&str; 8] = ["set", "rules", "trigger", "choice", "calls", "interim", "final", "after"];

/// A word, and its `file:line`.
#[derive(Debug, Clone)]
pub struct Mention {
    pub name: String,
    pub place: String,
}

#[derive(Debug, Clone)]
pub enum Next {
    Stop,
    Loop,
    Previous,
    Following,
    /// By its number or its name.
    Set(Mention),
}

#[derive(Debug, Clone)]
pub struct Description {
    pub head: Mention,
    pub rules: Vec<Mention>,
    pub trigger: Option<Mention>,
    pub is_automatic: bool,
    pub calls: Option<u32>,
    pub interim: Status,
    pub last: Status,
    /// By [`Exit`].
    pub next: [Next; 5],
}

/// `file` is what errors call the text.
pub fn parse(text: &str, file: &str) -> Result<Vec<Description>> {
    let mut sets: Vec<Description> = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let place = format!("{file}:{number}");
        let words = words::split(line).map_err(|cause| error(&place, cause))?;
        let Some((key, values)) = words.split_first() else { continue };
        let line = Line { place: &place };
        match (KEYS[line.pick(key, &KEYS)?], values, sets.last_mut()) {
            ("set", [name], _) => sets.push(Description::new(line.mention(name))),
            ("set", ..) => return Err(error(&place, "`set` takes one name")),
            (key, values, Some(set)) => set.take(key, values, line)?,
            (key, _, None) => return Err(error(&place, format!("`{key}` must follow a line `set NAME`"))),
        }
    }
    if sets.is_empty() { Err(error(file, "there is no line `set NAME`")) } else { Ok(sets) }
}

#[derive(Clone, Copy)]
struct Line<'a> {
    place: &'a str,
}

impl Line<'_> {
    fn mention(self, word: &Word) -> Mention {
        Mention { name: word.text().to_owned(), place: self.place.to_owned() }
    }

    fn pick(self, word: &Word, known: &[&str]) -> Result<usize> {
        known.iter().position(|keyword| word.is(keyword)).ok_or_else(|| {
            let (written, all) = (word.text(), known.join(", "));
            let hint = nearest(written, known.iter().copied()).map(|near| format!("; did you mean `{near}`?"));
            error(self.place, format!("expected one of {all}, found `{written:.60}`{}", hint.unwrap_or_default()))
        })
    }

    fn status(self, word: &Word) -> Result<Status> {
        let position = self.pick(word, &["Unspecified", "Developing", "Feasible"])?;
        Ok(Status::ALL[position])
    }

    fn next(self, action: &Word, rest: &[Word]) -> Result<Next> {
        match (self.pick(action, &["Stop", "Loop", "GoToPrevious", "GoToNext", "GoToRuleSet"])?, rest) {
            (0, []) => Ok(Next::Stop),
            (1, []) => Ok(Next::Loop),
            (2, []) => Ok(Next::Previous),
            (3, []) => Ok(Next::Following),
            (4, [set]) => Ok(Next::Set(self.mention(set))),
            _ => Err(error(self.place, "`GoToRuleSet` takes the name or the number of a set; other actions nothing")),
        }
    }
}

impl Description {
    fn new(head: Mention) -> Self {
        Self {
            head,
            rules: Vec::new(),
            trigger: None,
            is_automatic: false,
            calls: None,
            interim: Status::Unspecified,
            last: Status::Unspecified,
            next: [Next::Loop, Next::Stop, Next::Stop, Next::Stop, Next::Stop],
        }
    }

    fn take(&mut self, key: &str, values: &[Word], line: Line) -> Result<()> {
        match (key, values) {
            ("rules", _) => self.rules.extend(values.iter().map(|rule| line.mention(rule))),
            ("trigger", [rule]) => self.trigger = Some(line.mention(rule)),
            ("choice", [method]) => self.is_automatic = line.pick(method, &["Design", "Automatic"])? == 1,
            ("calls", [most]) => {
                let most = most.text().parse();
                self.calls = Some(most.map_err(|_| error(line.place, "`calls` takes a whole number from 0 up"))?);
            }
            ("interim", [status]) => self.interim = line.status(status)?,
            ("final", [status]) => self.last = line.status(status)?,
            ("after", [exit, action, rest @ ..]) => {
                self.next[line.pick(exit, &Exit::NAMES)?] = line.next(action, rest)?
            }
            ("after", _) => return Err(error(line.place, "`after` takes an exit and an action")),
            _ => return Err(error(line.place, format!("`{key}` takes one word"))),
        }
        Ok(())
    }
}
