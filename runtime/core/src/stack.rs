//! Recursion as deep as the user's data, without overflowing the native stack.
//!
//! Recursive code asks [`is_low`] on entry and, if so, continues on a fresh stack: that of a scoped thread, for which
//! the current one waits. This needs neither `unsafe` nor a C toolchain.

use std::cell::Cell;

use crate::error::{Error, Result};

const SEGMENT: usize = 64 << 20;
/// Room for the frames between two checks, which are large without optimisation.
const RESERVE: usize = 1 << 20;
/// How much we dare to use of a stack that we did not make.
const FOREIGN_ALLOWANCE: usize = 256 << 10;
/// Recursion written by the user counts as endless once it has filled this many segments.
const MOST_SEGMENTS: usize = 8;

thread_local! {
    static FLOOR: Cell<usize> = const { Cell::new(0) };
    static SEGMENTS: Cell<usize> = const { Cell::new(0) };
}

#[inline(always)]
fn position() -> usize {
    let marker = 0u8;
    std::ptr::addr_of!(marker) as usize
}

/// Whether the caller should continue through [`grow`] or [`grow_finite`].
#[inline(never)]
pub fn is_low() -> bool {
    let here = position();
    if FLOOR.get() == 0 {
        FLOOR.set(here.saturating_sub(FOREIGN_ALLOWANCE));
    }
    here < FLOOR.get()
}

/// Runs `work` on a fresh stack, unless the recursion looks endless.
#[cold]
pub fn grow<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if SEGMENTS.get() >= MOST_SEGMENTS {
        let megabytes = (MOST_SEGMENTS * SEGMENT) >> 20;
        return Err(Error::new(format!("the recursion does not seem to end: it has filled {megabytes} MB of stack")));
    }
    continue_with(1, work)
}

/// Runs `work` on a fresh stack. For recursion over data, which is known to end.
#[cold]
pub fn grow_finite<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    continue_with(0, work)
}

/// Runs `work` here or, if room is short, through [`grow`].
#[inline]
pub fn guarded<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if is_low() { grow(work) } else { work() }
}

fn continue_with<T: Send>(counted: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let (mut work, mut outcome) = (Some(work), None);
    on_new_stack(counted, &mut || outcome = work.take().map(|work| work()))?;
    outcome.unwrap_or_else(|| Err(Error::new("the work on a fresh stack did not run")))
}

/// Not generic, so that a grammar does not compile its own copy of the threading code.
#[inline(never)]
#[expect(clippy::disallowed_methods, reason = "only one of the two threads runs at a time")]
fn on_new_stack(counted: usize, work: &mut (dyn FnMut() + Send)) -> Result<()> {
    let segments = SEGMENTS.get() + counted;
    std::thread::scope(|scope| {
        let spawned = std::thread::Builder::new().stack_size(SEGMENT).spawn_scoped(scope, move || {
            FLOOR.set(position() - (SEGMENT - RESERVE));
            SEGMENTS.set(segments);
            work();
        });
        let thread = spawned.map_err(|cause| Error::new(format!("no memory is left for deeper recursion: {cause}")))?;
        thread.join().map_err(|panic| std::panic::resume_unwind(panic))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn depth(left: u64) -> Result<u64> {
        guarded(|| if left == 0 { Ok(0) } else { depth(std::hint::black_box(left - 1)).map(|below| below + 1) })
    }

    #[test]
    fn deep_recursion_returns() {
        assert_eq!(depth(500_000).unwrap(), 500_000);
    }

    #[test]
    fn endless_recursion_is_an_error() {
        assert!(depth(u64::MAX).unwrap_err().message().contains("does not seem to end"));
    }
}
