//! The system allocator, except that small zeroed blocks come from `malloc`.
//! glibc's `calloc` skips the thread's own cache, and the solvers ask for many
//! short vectors of zeros.

use std::alloc::{GlobalAlloc, Layout, System};

const SMALL_BYTES: usize = 1024;

struct CachedZeros;

#[global_allocator]
static ALLOCATOR: CachedZeros = CachedZeros;

// SAFETY: every block comes from `System`, and goes back to it.
unsafe impl GlobalAlloc for CachedZeros {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        System.alloc(layout)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        System.dealloc(block, layout)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        System.realloc(block, layout, size)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if layout.size() > SMALL_BYTES {
            return System.alloc_zeroed(layout);
        }
        // Hidden from the optimizer, which would turn the pair back into `calloc`.
        let block = std::hint::black_box(System.alloc(layout));
        if !block.is_null() {
            block.write_bytes(0, layout.size());
        }
        block
    }
}
