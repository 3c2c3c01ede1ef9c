//! Running a program while a debugger or a film follows it.

use super::Machine;
use super::matches::Found;
use crate::env::{ChoicePoint, Event, Options};
use crate::error::Result;
use crate::sequence::Span;
use crate::sequence::program::{RuleCall, Subsequence, SubsequenceKind};

impl Machine<'_> {
    #[cold]
    #[inline(never)]
    pub(super) fn run_watched(&mut self, step: &Subsequence) -> Result<bool> {
        self.env.report(Event::Begun { span: step.span, role: step.role(), values: &self.stack[self.base..] })?;
        let succeeded = match &step.kind {
            // The quick way would not keep the match.
            SubsequenceKind::Apply(call) if call.test => {
                let found = self.find(call, 1)?;
                let has_matched = found.len() > 0;
                self.release([found]);
                has_matched
            }
            _ => self.run_any(step)?,
        };
        self.env.report(Event::Ended(succeeded)).map(|()| succeeded)
    }

    /// Reports the matches of a call that will not rewrite them.
    #[cold]
    pub(super) fn report_tested(&mut self, found: &Found) -> Result<()> {
        let (matches, positions) = found.positions(0..found.len());
        positions.into_iter().try_for_each(|index| self.env.report(Event::Matched { matches, index, rewrites: false }))
    }

    /// Which of the `parts` to take: the one `drawn`, unless the user prefers another.
    #[inline]
    pub(super) fn settle_part(
        &mut self,
        drawn: usize,
        before: Option<u32>,
        parts: impl Iterator<Item = Span>,
    ) -> Result<usize> {
        if !self.env.is_watched() {
            return Ok(drawn);
        }
        self.env.offer(ChoicePoint { before, options: Options::Parts(parts.collect()), drawn })
    }

    /// Which of the `candidates` among the matches to rewrite next.
    #[inline]
    pub(super) fn draw_match(
        &mut self,
        call: &RuleCall,
        found: &Found,
        candidates: impl ExactSizeIterator<Item = usize>,
    ) -> Result<usize> {
        let drawn = self.env.random_below(candidates.len());
        if !self.env.is_watched() {
            return Ok(drawn);
        }
        let (matches, positions) = found.positions(candidates);
        self.env.offer(ChoicePoint {
            before: Some(call.span.start),
            options: Options::Matches(matches, positions),
            drawn,
        })
    }
}
