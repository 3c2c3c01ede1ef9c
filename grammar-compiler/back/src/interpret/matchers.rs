//! The functions that search: for a rule, for a nested level, and for a negative or an independent.

use graphwright_core::env::Env;
use graphwright_core::error::Result;
use graphwright_core::schema::Type;
use graphwright_core::search::{Outcome, Search};
use graphwright_core::value::Value;
use graphwright_front::ir::{Check, PatternId};

use super::frame::{self, Access, Frame, Operand, Size, Slot, Typed, Word, admit};
use super::loops::{Matching, Next, Progress};
use super::{Builder, leak};
use crate::lower::{Guard, Matcher, Position, Purpose, Resume, Rule, Stored};

/// Up to this many words of a submatch, or cursors of a level, need no allocation.
const INLINE_WORDS: usize = 16;

/// Gives `work` so many words to use.
#[inline(always)]
fn with_buffer<T>(count: usize, work: impl FnOnce(&mut [u32]) -> T) -> T {
    let mut few = [0; INLINE_WORDS];
    let mut many;
    work(if count <= INLINE_WORDS {
        &mut few[..count]
    } else {
        many = vec![0; count];
        &mut many
    })
}

/// What is stored of a submatch.
pub struct Row {
    words: Vec<Word>,
    values: Vec<Operand>,
}

impl Row {
    #[inline(always)]
    fn with_words<T>(&self, frame: &mut Frame, work: impl FnOnce(&mut Frame, &[u32]) -> Result<T>) -> Result<T> {
        with_buffer(self.words.len(), |words| {
            for (stored, word) in words.iter_mut().zip(&self.words) {
                *stored = word.get(frame)? as u32;
            }
            work(frame, words)
        })
    }

    #[inline(always)]
    pub fn with<T>(&self, frame: &mut Frame, work: impl FnOnce(&[u32], &[Value]) -> Result<T>) -> Result<T> {
        self.with_words(frame, |frame, words| {
            let values = if self.values.is_empty() { Vec::new() } else { frame::all(&self.values, frame)? };
            work(words, &values)
        })
    }
}

/// A variable that is given from outside as a value.
struct Input {
    position: usize,
    slot: Slot,
    ty: &'static Type,
}

pub struct FindFunction {
    size: Size,
    variables: Vec<Input>,
    matchers: Vec<(Guard, Next)>,
}

impl FindFunction {
    #[inline]
    pub fn run(&self, env: &Env, arguments: &[Value], search: &mut Search) -> Result<()> {
        let is_chosen = |guard: Guard| match guard {
            Guard::Given(argument) => !arguments[argument].is_null(),
            Guard::Chosen(plan) => search.plan() == plan,
            Guard::Otherwise => true,
        };
        let Some((_, loops)) = self.matchers.iter().find(|(guard, _)| is_chosen(*guard)) else { return Ok(()) };
        self.size.allocate(|words, values| {
            let mut frame = Frame { env: Access::Shared(env), words, values };
            for &Input { position, slot, ty } in &self.variables {
                frame.set(slot, admit(env, &arguments[position], ty)?, ty)?;
            }
            loops(&mut frame, &mut Matching::new(env, search, arguments)).map(drop)
        })
    }
}

pub struct StepFunction {
    size: Size,
    /// Each word of the submatch that is an input, with its word in the frame.
    elements: Vec<(usize, usize)>,
    variables: Vec<Input>,
    first_cursor: usize,
    cursors: usize,
    loops: Next,
}

impl StepFunction {
    #[inline]
    pub fn run(&self, env: &Env, search: &mut Search) -> Result<Outcome> {
        self.size.allocate(|words, values| {
            let mut frame = Frame { env: Access::Shared(env), words, values };
            self.elements.iter().for_each(|&(input, word)| frame.set_id(word, search.input_node(input).0));
            for &Input { position, slot, ty } in &self.variables {
                frame.set(slot, admit(env, search.input_value(position), ty)?, ty)?;
            }
            with_buffer(self.cursors, |saved| {
                let cursors = search.cursors_in(self.first_cursor, saved);
                Ok(match (self.loops)(&mut frame, &mut Matching { cursors, ..Matching::new(env, search, &[]) })? {
                    Progress::Continue => Outcome::Exhausted,
                    Progress::Stop => Outcome::Matched,
                    Progress::Broken => Outcome::Broken,
                })
            })
        })
    }
}

pub fn stop_if(is_over: bool) -> Progress {
    if is_over { Progress::Stop } else { Progress::Continue }
}

type Note = Box<dyn Fn(&Frame, &mut Matching) + Send + Sync>;

impl Builder {
    /// The words and values of a level's submatches, from these positions on.
    pub(super) fn row(&mut self, level: PatternId, first_word: usize, first_value: usize) -> Row {
        let lowering = self.lowering;
        let words = lowering.stored_words(level, first_word).into_iter();
        let words = words.map(|it| self.stored(level, it).into_word(&Type::Int)).collect();
        let values = lowering.stored_values(level, first_value).into_iter();
        Row {
            words,
            values: values.map(|it| self.stored(level, it).into_operand(self.type_of(it.typed_as()))).collect(),
        }
    }

    fn stored(&mut self, level: PatternId, stored: Stored<'static>) -> Typed {
        match stored {
            Stored::Local(local) => Typed::in_slot(self.slot(local)),
            Stored::Argument { value, parameter } => self.argument(level, value, parameter),
        }
    }

    pub(super) fn find_function(&mut self, rule: &'static Rule<'static>) -> FindFunction {
        self.owner = self.lowering.owner(rule.level);
        let variables = rule.variables.iter().map(|&(local, position)| Input {
            position,
            slot: self.slot(local),
            ty: self.type_of(local),
        });
        let variables = variables.collect();
        let matchers = rule.matchers.iter().map(|(guard, matcher)| (*guard, self.rule_loops(matcher))).collect();
        FindFunction { size: self.size, variables, matchers }
    }

    fn rule_loops(&mut self, matcher: &'static Matcher<'static>) -> Next {
        let layout = &self.lowering.layouts[matcher.level];
        let shape = self.lowering.shape_of(matcher.level) as u32;
        let has_parts = !layout.parts.is_empty();
        let has_values = !layout.values.is_empty();
        let row = self.row(matcher.level, 0, 0);
        let notes: Vec<_> = matcher.resumes.iter().map(|&resume| self.note(resume)).collect();
        let innermost: Next = Box::new(move |frame, matching| {
            let Matching { env, search, .. } = matching;
            let is_over = match has_parts {
                true => row.with(frame, |words, values| search.complete(env, shape, words, values))?,
                false if !search.keeps_matches() => search.found([]),
                false => row.with(frame, |words, values| Ok(search.found_any(words, has_values.then_some(values))))?,
            };
            if is_over {
                notes.iter().for_each(|note| note(frame, matching));
            }
            Ok(stop_if(is_over))
        });
        self.loops(matcher, innermost)
    }

    /// Tells the search where a loop stands.
    fn note(&mut self, resume: Resume) -> Note {
        match resume {
            Resume::Instance(element) => {
                let word = self.element_slot(element);
                match self.lowering.facts.is_node(element) {
                    true => Box::new(move |frame, matching| matching.search.stopped_at_node(frame.node(word))),
                    false => Box::new(move |frame, matching| matching.search.stopped_at_edge(frame.edge(word))),
                }
            }
            Resume::Equal(element) => {
                let word = self.element_slot(element);
                let is_node = self.lowering.facts.is_node(element);
                Box::new(move |frame, matching| {
                    matching.search.stopped_at_equal(frame::element(is_node, frame.id(word)))
                })
            }
            Resume::Link { edge, from, sides } => {
                let side = self.side(sides, edge);
                let [edge, from] = [edge, from].map(|it| self.element_slot(it));
                Box::new(move |frame, Matching { env, search, .. }| {
                    search.stopped_at_link(env.graph(), frame.node(from), side.get(frame), frame.edge(edge));
                })
            }
        }
    }

    pub(super) fn step_function(&mut self, level: PatternId) -> StepFunction {
        self.owner = self.lowering.owner(level);
        let layout = &self.lowering.layouts[level];
        let matcher = leak(self.lowering.only_matcher(level, Purpose::Step));
        let mut elements = Vec::new();
        let mut variables = Vec::new();
        for (local, position) in self.lowering.inputs_of(matcher) {
            match position {
                Position::Word(input) => elements.push((input, self.element_slot(local))),
                Position::Value(position) => {
                    variables.push(Input { position, slot: self.slot(local), ty: self.type_of(local) })
                }
            }
        }
        let row = self.row(level, layout.input_words, layout.input_values);
        let innermost: Next = Box::new(move |frame, Matching { search, cursors, .. }| {
            for (position, value) in (layout.input_values..).zip(&row.values) {
                search.store_value(position, value.get(frame)?);
            }
            row.with_words(frame, |_, words| {
                search.store(layout.input_words, words, cursors);
                Ok(Progress::Stop)
            })
        });
        let loops = self.loops(matcher, innermost);
        StepFunction {
            size: self.size,
            elements,
            variables,
            first_cursor: layout.words.len(),
            cursors: layout.cursors,
            loops,
        }
    }

    /// Loops that stop if the pattern of a negative or an independent is there.
    pub(super) fn check(&mut self, Check { pattern: level, locks_path, .. }: Check) -> Next {
        let innermost: Next = match self.lowering.layouts[level].shape {
            None => Box::new(|_, _| Ok(Progress::Stop)),
            Some(shape) => {
                let row = self.row(level, 0, 0);
                Box::new(move |frame, Matching { env, search, .. }| {
                    row.with(frame, |words, values| search.exists(env, shape as u32, words, values, locks_path))
                        .map(stop_if)
                })
            }
        };
        self.loops(leak(self.lowering.only_matcher(level, Purpose::Check)), innermost)
    }
}
