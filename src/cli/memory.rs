//! The allocator: mimalloc for all but large blocks. Running out of memory does not abort the process.
//!
//! A thread whose allocation fails raises a flag and sleeps for good. The watching thread sees the
//! flag and prints the best answer so far, drawing on a reserve that was set aside at the start.

#![allow(unsafe_code, reason = "`GlobalAlloc` is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use mimalloc::MiMalloc;

const LARGE_BYTES: usize = 64 << 10;
/// Twice a huge page, so that a block of this size holds one wherever it starts.
const HUGE_BYTES: usize = 4 << 20;
const RESERVE_BYTES: usize = 4 << 20;

static EXHAUSTED: AtomicBool = AtomicBool::new(false);
/// Never written to, so it takes address space only. The standard lock never allocates.
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

thread_local! {
    static MAY_USE_RESERVE: Cell<bool> = const { Cell::new(false) };
    static ALLOCATED: Cell<isize> = const { Cell::new(0) };
}

pub struct Allocator;

/// The system grows a large block in place and takes it back at once, which halves the peak of a big formula.
#[inline]
fn heap(size: usize) -> &'static dyn GlobalAlloc {
    if size < LARGE_BYTES { &MiMalloc } else { &System }
}

// SAFETY: a block's size names its heap from its allocation to its release, and a failed call,
// which has no effect, may be repeated.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's guarantees are those that either heap asks for.
        with_huge_pages(layout.size(), with_reserve(|| unsafe { heap(layout.size()).alloc(layout) }))
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as for `alloc`.
        with_reserve(|| unsafe { heap(layout.size()).alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if (layout.size() < LARGE_BYTES) == (size < LARGE_BYTES) {
            count(size as isize - layout.size() as isize);
            // SAFETY: as for `alloc`; `block` came from the heap of its size, which stays the same.
            return with_huge_pages(
                size,
                with_reserve(|| unsafe { heap(size).realloc(block, layout, size) }),
            );
        }
        // SAFETY: the caller guarantees that the new layout is valid and that `block` has `layout`.
        // The new block is distinct from the old, and both hold the bytes copied.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as for `realloc`.
        unsafe { heap(layout.size()).dealloc(block, layout) }
    }
}

/// Asks Linux for huge pages, which spare a big block most of its page faults and TLB misses (Fichte,
/// Manthey, Stecklina and Schidler, 2020). Zeroed blocks do not ask, as they often stay mostly untouched.
#[inline]
fn with_huge_pages(size: usize, block: *mut u8) -> *mut u8 {
    if size >= HUGE_BYTES && !block.is_null() {
        #[cfg(target_os = "linux")]
        // SAFETY: the range is the pages that the block lies on, and the advice changes no contents.
        unsafe {
            let offset = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(block.wrapping_sub(offset).cast(), offset + size, libc::MADV_HUGEPAGE);
        }
    }
    block
}

#[inline]
fn count(bytes: isize) {
    ALLOCATED.set(ALLOCATED.get().wrapping_add(bytes));
}

/// The bytes that this thread has allocated, less those that it has freed.
pub fn allocated_by_thread() -> isize {
    ALLOCATED.get()
}

#[inline]
fn with_reserve(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() {
        run_out();
        return allocate();
    }
    block
}

#[cold]
fn run_out() {
    EXHAUSTED.store(true, Relaxed);
    while !MAY_USE_RESERVE.get() {
        std::thread::sleep(Duration::from_secs(60));
    }
    if let Ok(mut reserve) = RESERVE.lock() {
        *reserve = Vec::new();
    }
}

/// Sets the reserve aside, if there is room for it, and entitles this thread to it.
pub fn set_reserve_aside() {
    use_reserve();
    let mut bytes = Vec::new();
    if bytes.try_reserve_exact(RESERVE_BYTES).is_ok()
        && let Ok(mut reserve) = RESERVE.lock()
    {
        *reserve = bytes;
    }
}

/// Entitles this thread, which is to end the process, to the reserve.
pub fn use_reserve() {
    MAY_USE_RESERVE.set(true);
}

/// Whether an allocation has failed.
pub fn is_exhausted() -> bool {
    EXHAUSTED.load(Relaxed)
}

/// Whether the address space has room for `bytes` more.
pub fn has_room(bytes: usize) -> bool {
    let Ok(layout) = Layout::array::<u8>(bytes.max(1)) else { return false };
    // SAFETY: the layout is not empty, and the block is freed with it, by the same allocator.
    unsafe {
        let block = std::hint::black_box(System.alloc(layout));
        if !block.is_null() {
            System.dealloc(block, layout);
        }
        !block.is_null()
    }
}
