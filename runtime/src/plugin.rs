//! Both ends of `graphwright::load`: a grammar in a dynamic library, for a program that is linked statically.
//!
//! Such a program has no runtime for a library to link to, so the library brings a copy, and the two work on each
//! other's values. That is sound because the copies are the same, and have no state of their own:
//!
//! - The loader builds the copy from the source and the dependency versions of its own, with the very same
//!   `rustc` and panic strategy. It checks [`LAYOUT`] before any Rust type crosses over.
//! - The library allocates through the program's allocator, so either side may free what the other has made.
//! - The library adopts the program's [`Registry`], and leaves the stack to the program.
//!
//! A `TypeId` may differ between the copies. A downcast then fails, which costs a cached value at most.

use std::alloc::{self, GlobalAlloc, Layout};
use std::mem::offset_of;
use std::sync::OnceLock;

use graphwright_core::env::Env;
use graphwright_core::grammar::Grammar;
use graphwright_core::graph::{Graph, Registry};
use graphwright_core::schema::{Actions, Model};
use graphwright_core::search::{RuleCode, Search};
use graphwright_core::stack;
use graphwright_core::value::Value;

/// Differs if the two copies lay out their main types differently, as under flags that the loader cannot see.
pub const LAYOUT: u64 = {
    let measures = [
        size_of::<Env>(),
        size_of::<Graph>(),
        size_of::<Search>(),
        size_of::<Grammar>(),
        size_of::<Registry>(),
        size_of::<Value>(),
        offset_of!(Env, settings),
        offset_of!(Env, sequences),
        offset_of!(RuleCode, rewrite),
        offset_of!(Model, attributes),
        offset_of!(Actions, routines),
    ];
    let (mut sum, mut position) = (0u64, 0);
    while position < measures.len() {
        sum = sum.wrapping_mul(0x1_0001).wrapping_add(measures[position] as u64);
        position += 1;
    }
    sum
};

/// What a program shares with the grammars that it loads.
#[derive(Clone, Copy)]
pub struct Program {
    allocator: &'static (dyn GlobalAlloc + Sync),
    registry: &'static Registry,
    stack: stack::Owner,
}

static PROGRAM: OnceLock<Program> = OnceLock::new();

impl Program {
    pub fn this() -> Self {
        Self { allocator: &Global, registry: Registry::get(), stack: stack::Owner::THIS_COPY }
    }

    /// The first thing that a library does. It allocates nothing.
    pub fn join(self) {
        PROGRAM.get_or_init(|| self).registry.adopt();
        self.stack.adopt();
    }
}

/// The global allocator of this copy, whichever that is.
struct Global;

/// The global allocator of a library. It has no memory to give before [`Program::join`].
pub struct Borrowed;

// SAFETY: each method hands its call, and with it its contract, to the global allocator.
unsafe impl GlobalAlloc for Global {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for the `impl`.
        unsafe { alloc::alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for the `impl`.
        unsafe { alloc::alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for the `impl`.
        unsafe { alloc::realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for the `impl`.
        unsafe { alloc::dealloc(block, layout) }
    }
}

// SAFETY: each method hands its call, and with it its contract, to one allocator that never changes, or else fails.
unsafe impl GlobalAlloc for Borrowed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for the `impl`.
        PROGRAM.get().map_or(std::ptr::null_mut(), |program| unsafe { program.allocator.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for the `impl`.
        PROGRAM.get().map_or(std::ptr::null_mut(), |program| unsafe { program.allocator.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for the `impl`.
        PROGRAM.get().map_or(std::ptr::null_mut(), |program| unsafe { program.allocator.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let Some(program) = PROGRAM.get() {
            // SAFETY: as for the `impl`.
            unsafe { program.allocator.dealloc(block, layout) }
        }
    }
}
