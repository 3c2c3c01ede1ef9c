//! Matching nested parts without keeping a way back.
//!
//! Most nested patterns never have to return to a part that they have completed. For them plain recursion finds the
//! match that the `machine` would find first, in half the time. Where a return is needed, the descent gives up and
//! the machine starts over, so which of the two ran never shows in a result.

use super::machine::{Start, Stepping};
use super::matches::chain;
use super::{Outcome, PartShape, Repeats, Search, Shape, Submatch};
use crate::env::Env;
use crate::error::Result;

/// Deeper recursion is left to the machine, which needs no native stack.
const MOST_DEPTH: u32 = 128;
/// After giving up on a pattern, this many of its calls go straight to the machine.
const PAUSE: u8 = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Descent {
    Matched,
    Failed,
    GivenUp,
}

/// What stays the same throughout one descent.
struct Walk<'a> {
    env: &'a Env,
    /// Whether the first match is all that is wanted. If not, it must be the only one.
    wants_one: bool,
}

/// An instance of an iterated, and how many locks there were before it.
#[derive(Clone, Copy)]
struct Instance {
    words: usize,
    locks: usize,
}

impl Search {
    /// Matches the parts of `root`, the last submatch on the stack. Unless that succeeds, all is left as it was.
    pub(super) fn descend(&mut self, env: &Env, shape: u32, root: Submatch, wants_one: bool) -> Result<Descent> {
        let pause = &mut self.descent_pauses[shape as usize];
        if *pause > 0 || self.code.shapes[shape as usize].keeps_path {
            *pause = pause.saturating_sub(1);
            return Ok(Descent::GivenUp);
        }
        let words = self.stack.words.len();
        let values = self.stack.values.len();
        let locks = self.locks.len();
        let descent = self.match_parts(&Walk { env, wants_one }, self.shape(shape), root, 0)?;
        if descent == Descent::GivenUp {
            self.descent_pauses[shape as usize] = PAUSE;
            self.stack.words.truncate(words);
            self.stack.values.truncate(values);
            self.locks.unwind(locks);
        }
        Ok(descent)
    }

    fn match_parts(&mut self, walk: &Walk, shape: &Shape, parent: Submatch, depth: u32) -> Result<Descent> {
        if depth == MOST_DEPTH {
            return Ok(Descent::GivenUp);
        }
        let end = self.stack.words.len();
        for (index, part) in shape.parts.iter().enumerate() {
            let Repeats { least, most } = part.repeats.unwrap_or(Repeats { least: 1, most: 1 });
            let mut count = 0;
            let mut previous = None;
            while count < most {
                let instance = Instance { words: self.stack.next_submatch().words, locks: self.locks.len() };
                match self.match_part(walk, part, parent, previous, depth)? {
                    Descent::Matched => {}
                    Descent::Failed => break,
                    Descent::GivenUp => return Ok(Descent::GivenUp),
                }
                let last = previous.replace(instance).map(|previous| previous.words);
                chain(&mut self.stack.words, parent.words, shape.link(index), last, Some(instance.words));
                count += 1;
            }
            if count < least {
                // A submatch made before this might have another match, with which this part would succeed.
                return Ok(if self.stack.words.len() == end { Descent::Failed } else { Descent::GivenUp });
            }
        }
        Ok(Descent::Matched)
    }

    /// Finds one submatch of `part`, with all below it.
    #[inline(always)]
    fn match_part(
        &mut self,
        walk: &Walk,
        part: &PartShape,
        parent: Submatch,
        previous: Option<Instance>,
        depth: u32,
    ) -> Result<Descent> {
        let submatch = self.stack.next_submatch();
        let locks = self.locks.len();
        for &case in part.cases {
            let shape = self.shape(case);
            if !walk.wants_one && part.repeats.is_none() && (shape.step.is_some() || part.cases.len() > 1) {
                return Ok(Descent::GivenUp);
            }
            self.stack.lay_out(case, shape, part, parent);
            let mut start = previous.map_or(Start::Afresh, |previous| {
                self.stack.follow_instance(shape, part, previous.words, submatch.words, previous.locks == locks)
            });
            loop {
                self.stack.stepping = Stepping { parent: None, words: submatch.words, values: submatch.values, start };
                match self.find_submatch(walk.env, shape, start)? {
                    Outcome::Matched => self.locks.lock(shape, &self.stack.words[submatch.words..]),
                    Outcome::Exhausted => break,
                    Outcome::Broken => return Ok(Descent::GivenUp),
                }
                if shape.parts.is_empty() {
                    return Ok(Descent::Matched);
                }
                match self.match_parts(walk, shape, submatch, depth + 1)? {
                    Descent::Failed => walk.env.poll()?,
                    descent => return Ok(descent),
                }
                self.locks.unwind(locks);
                start = Start::AfterCursors;
            }
            self.stack.drop_from(submatch);
        }
        Ok(Descent::Failed)
    }
}
