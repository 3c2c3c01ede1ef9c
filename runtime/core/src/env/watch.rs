//! How a debugger or a film follows a run. Without one, each hook is a test of an empty list.

use std::sync::{Arc, Mutex};

use super::Env;
use crate::error::Result;
use crate::schema::SequenceText;
use crate::search::Matches;
use crate::sequence::{Local, Role, Span, Subsequence};
use crate::sync::lock;
use crate::value::Value;

/// What a run is doing. An error leaves what has begun without its end.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// A sequence starts, or an expression, which has no `body`.
    Entered {
        source: &'a SequenceText,
        locals: &'a [Local],
        body: Option<&'a Subsequence>,
    },
    Left,
    /// A part of the innermost sequence starts. `values` are those of its locals.
    Begun {
        span: Span,
        role: Role,
        values: &'a [Value],
    },
    Ended(bool),
    /// If it `rewrites`, [`Event::Rewritten`] follows.
    Matched {
        matches: &'a Matches,
        index: usize,
        rewrites: bool,
    },
    Rewritten,
}

/// A random choice that has been drawn, and that a user may overrule.
pub struct ChoicePoint<'a> {
    /// An offset in the innermost sequence before which the `$` stands, unless the innermost part starts with it.
    pub before: Option<u32>,
    pub options: Options<'a>,
    pub drawn: usize,
}

pub enum Options<'a> {
    Parts(Vec<Span>),
    /// Positions among the matches.
    Matches(&'a Matches, Vec<usize>),
}

/// The procedures of the package `Debug`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Message {
    Add,
    Rem,
    Emit,
    Halt,
    Highlight,
}

/// What it does to the run that it is given goes unwatched.
pub trait Watcher: Send {
    fn notice(&mut self, env: &mut Env, event: Event<'_>) -> Result<()>;

    /// The position of the option to take.
    fn choose(&mut self, _env: &mut Env, choice: &ChoicePoint<'_>) -> Result<usize> {
        Ok(choice.drawn)
    }

    fn hear(&mut self, _env: &Env, _kind: Message, _text: &str, _values: &[Value]) -> Result<()> {
        Ok(())
    }

    /// The answer to a `$%(T)`, if it has a way to ask the user.
    fn ask(&mut self, _env: &Env, _question: &str) -> Result<Option<String>> {
        Ok(None)
    }
}

pub type SharedWatcher = Arc<Mutex<dyn Watcher>>;

impl Env {
    #[inline(always)]
    pub fn is_watched(&self) -> bool {
        !self.watchers.is_empty()
    }

    fn with_watchers(&mut self, visit: &mut dyn FnMut(&mut dyn Watcher, &mut Self) -> Result<()>) -> Result<()> {
        let watchers = std::mem::take(&mut self.watchers);
        let outcome = watchers.iter().try_for_each(|watcher| visit(&mut *lock(watcher), self));
        self.watchers = watchers;
        outcome
    }

    #[cold]
    pub(crate) fn report(&mut self, event: Event<'_>) -> Result<()> {
        self.with_watchers(&mut |watcher, env| watcher.notice(env, event))
    }

    #[cold]
    pub(crate) fn offer(&mut self, mut choice: ChoicePoint<'_>) -> Result<usize> {
        self.with_watchers(&mut |watcher, env| watcher.choose(env, &choice).map(|chosen| choice.drawn = chosen))?;
        Ok(choice.drawn)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn rewrite_watched(&mut self, matches: &Matches, index: usize, results: &mut Vec<Value>) -> Result<()> {
        self.before_rewrite(matches, index)?;
        let rewrite = self.grammar.code.rules[matches.rule().index()].rewrite;
        self.report(Event::Matched { matches, index, rewrites: rewrite.is_some() })?;
        if let Some(rewrite) = rewrite {
            rewrite(self, matches, matches.root(index), results)?;
            self.report(Event::Rewritten)?;
            self.reclaim();
        }
        Ok(())
    }

    pub(crate) fn tell_watchers(&self, kind: Message, text: &str, values: &[Value]) -> Result<()> {
        self.watchers.iter().try_for_each(|watcher| lock(watcher).hear(self, kind, text, values))
    }

    pub(crate) fn ask_watchers(&self, question: &str) -> Result<Option<String>> {
        self.watchers.iter().find_map(|watcher| lock(watcher).ask(self, question).transpose()).transpose()
    }
}
