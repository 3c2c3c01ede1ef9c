//! Recursion as deep as the user's data, without overflowing the native stack.
//!
//! Recursive code asks [`is_low`] on entry and, if so, continues on a fresh segment of stack, which `stacker` provides
//! on the same thread.

use std::cell::Cell;

use crate::error::{Error, Result};

const SEGMENT: usize = 64 << 20;
/// Room for the frames between two checks, which are large without optimisation.
const RESERVE: usize = 512 << 10;
/// How much we dare to use of a stack whose size the platform does not tell.
const UNKNOWN_ALLOWANCE: usize = 256 << 10;
/// Recursion written by the user counts as endless once it has filled this many segments.
const MOST_SEGMENTS: usize = 8;

/// The addresses at which the stack is known not to be low.
#[derive(Clone, Copy)]
struct Room {
    floor: usize,
    size: usize,
}

impl Room {
    /// From `here` downwards, on a stack that has `left` bytes.
    fn below(here: usize, left: usize) -> Self {
        let size = left.saturating_sub(RESERVE);
        Self { floor: here.saturating_sub(size) + 1, size }
    }
}

thread_local! {
    static ROOM: Cell<Room> = const { Cell::new(Room { floor: 0, size: 0 }) };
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
    let room = ROOM.get();
    position().wrapping_sub(room.floor) >= room.size && is_low_outside(room)
}

/// We are just below `room`, or higher up than ever before, or on a stack that somebody else has switched to.
#[cold]
fn is_low_outside(room: Room) -> bool {
    let here = position();
    if room.floor.wrapping_sub(here) <= RESERVE {
        return true;
    }
    // A stack without a limit would let endless recursion take all memory.
    let left = stacker::remaining_stack().map_or(RESERVE + UNKNOWN_ALLOWANCE, |left| left.min(SEGMENT));
    ROOM.set(Room::below(here, left));
    left <= RESERVE
}

/// Runs `work` on a fresh segment, unless the recursion looks endless.
#[cold]
pub fn grow<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    continue_on(Segment { size: SEGMENT, is_counted: true }, work)?
}

/// Runs `work` on a fresh segment. For recursion over data, which is known to end.
#[cold]
pub fn grow_finite<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    with_room(SEGMENT, work)?
}

/// Runs `work` here or, if room is short, through [`grow`].
#[inline]
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    if is_low() { grow(work) } else { work() }
}

/// Runs `work` on a fresh segment of `size` bytes. Only the part that is used takes memory.
pub fn with_room<T>(size: usize, work: impl FnOnce() -> T) -> Result<T> {
    continue_on(Segment { size, is_counted: false }, work)
}

#[derive(Clone, Copy)]
struct Segment {
    size: usize,
    /// Whether it counts towards [`MOST_SEGMENTS`].
    is_counted: bool,
}

fn continue_on<T>(segment: Segment, work: impl FnOnce() -> T) -> Result<T> {
    let mut work = Some(work);
    let mut outcome = None;
    switch_to(segment, &mut || outcome = work.take().map(|work| work()))?;
    outcome.ok_or_else(|| Error::new("the work on a fresh stack did not run"))
}

/// Puts the thread's notes back when a segment is left, also by a panic.
struct Return {
    room: Room,
    segments: usize,
}

impl Drop for Return {
    fn drop(&mut self) {
        ROOM.set(self.room);
        SEGMENTS.set(self.segments);
    }
}

/// Not generic, so that a grammar does not compile its own copy of the switch.
#[inline(never)]
fn switch_to(segment: Segment, work: &mut dyn FnMut()) -> Result<()> {
    let segments = SEGMENTS.get();
    if segment.is_counted && segments >= MOST_SEGMENTS {
        let megabytes = (MOST_SEGMENTS * SEGMENT) >> 20;
        return Err(Error::new(format!("the recursion does not seem to end: it has filled {megabytes} MB of stack")));
    }
    // `stacker` panics if it gets no memory, so we ask for as much first.
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(segment.size).map_err(|_| Error::new("no memory is left for deeper recursion"))?;
    drop(std::hint::black_box(probe));

    let _return = Return { room: ROOM.get(), segments };
    SEGMENTS.set(segments + usize::from(segment.is_counted));
    stacker::grow(segment.size, || {
        ROOM.set(Room::below(position(), segment.size));
        work();
    });
    Ok(())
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
    fn endless_recursion_is_an_error_after_which_the_stack_serves_again() {
        assert!(depth(u64::MAX).unwrap_err().message().contains("does not seem to end"));
        assert_eq!(depth(500_000).unwrap(), 500_000);
    }

    #[test]
    fn a_fresh_segment_is_on_the_same_thread() {
        assert_eq!(grow(|| Ok(std::thread::current().id())).unwrap(), std::thread::current().id());
    }

    #[test]
    fn a_small_stack_that_somebody_else_has_made_is_noticed() {
        assert!(!is_low());
        assert_eq!(stacker::grow(128 << 10, || depth(100_000)).unwrap(), 100_000);
        assert!(!is_low());
    }

    #[test]
    fn a_segment_that_cannot_be_had_is_an_error() {
        assert!(with_room(isize::MAX as usize, || ()).unwrap_err().message().contains("no memory"));
    }
}
