//! The lock around the content of a container, an object or a match.
//!
//! Taking a real lock costs ten times as much as reading an array's item. So it is left out while it is certain that
//! only one thread at a time touches values: inside [`single_threaded`], and outside of every [`multi_threaded`]. A
//! program that embeds a grammar never calls [`single_threaded`], and always gets real locks.

use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::thread::Scope;

/// The number of reasons to expect other threads. It leaves or reaches 0 only while one thread runs, and starting or
/// joining the others orders that change.
static REASONS_TO_LOCK: AtomicUsize = AtomicUsize::new(1);

/// Runs a closure when it is dropped, so also after a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

/// Runs a whole program without real locks, but for where it goes [`multi_threaded`].
///
/// # Safety
/// The process must have no other thread. Until `program` ends, a second thread may touch values only inside
/// [`multi_threaded`] or [`scope`], or after `lock_from_now_on`.
pub unsafe fn single_threaded<T>(program: impl FnOnce() -> T) -> T {
    REASONS_TO_LOCK.fetch_sub(1, Relaxed);
    let _restore = Finally(|| _ = REASONS_TO_LOCK.fetch_add(1, Relaxed));
    program()
}

/// Must enclose all work that lets two threads touch values at once. The runtime's `clippy.toml` stops a new
/// thread from being started without a thought of this.
pub fn multi_threaded<T>(work: impl FnOnce() -> T) -> T {
    REASONS_TO_LOCK.fetch_add(1, Relaxed);
    let _restore = Finally(|| _ = REASONS_TO_LOCK.fetch_sub(1, Relaxed));
    work()
}

/// [`std::thread::scope`] for threads that touch values.
pub fn scope<'env, T>(work: impl for<'scope> FnOnce(&'scope Scope<'scope, 'env>) -> T) -> T {
    #[expect(clippy::disallowed_methods, reason = "this is the replacement")]
    multi_threaded(|| std::thread::scope(work))
}

/// For when the user's Rust code has joined the program, which may start threads at any time.
pub(crate) fn lock_from_now_on() {
    REASONS_TO_LOCK.fetch_add(1, Relaxed);
}

/// The work under it must be short, and must neither start threads nor take the same lock again.
pub(super) struct Lock<T> {
    /// No user code runs under it, so what a poisoned one guards is still whole.
    real: RwLock<()>,
    /// Takes the place of `real` while there is one thread.
    is_held: AtomicBool,
    content: UnsafeCell<T>,
}

// SAFETY: the bounds are those of `RwLock`. With several threads `real` guards the content, and otherwise there is one
// thread.
unsafe impl<T: Send + Sync> Sync for Lock<T> {}

// As for `RwLock`, and for the reason that poisoning is ignored.
impl<T> std::panic::RefUnwindSafe for Lock<T> {}

enum Hold<'a> {
    Flagged { _flag: Flag<'a> },
    Reading { _guard: RwLockReadGuard<'a, ()> },
    Writing { _guard: RwLockWriteGuard<'a, ()> },
}

struct Flag<'a>(&'a AtomicBool);

impl Drop for Flag<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.store(false, Relaxed);
    }
}

impl<T> Lock<T> {
    pub fn new(content: T) -> Self {
        Self { real: RwLock::new(()), is_held: AtomicBool::new(false), content: UnsafeCell::new(content) }
    }

    #[inline(always)]
    fn hold(&self, writes: bool) -> Hold<'_> {
        if REASONS_TO_LOCK.load(Relaxed) == 0 {
            assert!(!self.is_held.load(Relaxed), "a value's lock is never taken twice");
            self.is_held.store(true, Relaxed);
            Hold::Flagged { _flag: Flag(&self.is_held) }
        } else if writes {
            Hold::Writing { _guard: self.real.write().unwrap_or_else(PoisonError::into_inner) }
        } else {
            Hold::Reading { _guard: self.real.read().unwrap_or_else(PoisonError::into_inner) }
        }
    }

    #[inline(always)]
    pub fn read<R>(&self, work: impl FnOnce(&T) -> R) -> R {
        let _hold = self.hold(false);
        // SAFETY: the hold keeps writers out, and the reference cannot outlive `work`.
        work(unsafe { &*self.content.get() })
    }

    #[inline(always)]
    pub fn write<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let _hold = self.hold(true);
        // SAFETY: the hold keeps all others out, and the reference cannot outlive `work`.
        work(unsafe { &mut *self.content.get() })
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.content.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.content.into_inner()
    }
}
