//! Growing the large arenas.

/// From this size on, the unused end of a huge page is no great loss.
const LARGE: usize = 32 << 20;

/// From this size on, an arena that moves within the heap leaves a hole that is worth giving back.
const LEAVES_HOLE: usize = 4 << 20;

/// Appends `item` and gives its position.
#[inline(always)]
pub fn push<T>(arena: &mut Vec<T>, item: T) -> usize {
    reserve(arena, 1);
    arena.push(item);
    arena.len() - 1
}

/// Appends an item that is written in place. One that had to outlive the growing would be built aside and then copied,
/// which stalls the processor.
#[inline(always)]
pub fn push_with<T>(arena: &mut Vec<T>, item: impl FnOnce() -> T) {
    while arena.len() == arena.capacity() {
        grow(arena, 1);
    }
    arena.push(item());
}

/// Makes room for `more` items.
#[inline(always)]
pub fn reserve<T>(arena: &mut Vec<T>, more: usize) {
    if arena.capacity() - arena.len() < more {
        grow(arena, more);
    }
}

#[cold]
#[inline(never)]
fn grow<T>(arena: &mut Vec<T>, more: usize) {
    arena.reserve(more);
    let bytes = arena.capacity() * size_of::<T>();
    if (LEAVES_HOLE..2 * LARGE).contains(&bytes) {
        give_back();
    }
    if bytes >= LARGE {
        ask_for_huge_pages(arena.as_mut_ptr().cast(), bytes);
    }
}

/// Filling fresh memory 4 KB at a time takes as long as building the graph in it. With huge pages, a graph of seven
/// million elements is built in two thirds of the time.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
#[expect(unsafe_code)]
fn ask_for_huge_pages(start: *mut u8, bytes: usize) {
    const PAGE: usize = 4096;
    const MADV_HUGEPAGE: i32 = 14;
    unsafe extern "C" {
        fn madvise(start: *mut u8, bytes: usize, advice: i32) -> i32;
    }
    // Whole pages, so that the allocator's mapping is not split and can still grow in place.
    let before = start.addr() % PAGE;
    // SAFETY: this advice changes neither the content nor the validity of any memory, and a refusal does no harm.
    unsafe { madvise(start.wrapping_sub(before), before + bytes, MADV_HUGEPAGE) };
}

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"), not(miri))))]
fn ask_for_huge_pages(_: *mut u8, _: usize) {}

/// Returns freed small allocations to the system. The arenas are mapped apart from them, and cannot use their room.
#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
#[expect(unsafe_code)]
pub fn give_back() {
    // SAFETY: glibc declares it thus, and it touches only memory that is free.
    unsafe extern "C" {
        safe fn malloc_trim(spare: usize) -> i32;
    }
    malloc_trim(0);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu", not(miri))))]
pub(crate) fn give_back() {}
