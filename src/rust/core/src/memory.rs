//! A shortage of memory unwinds as a panic does, where Rust would abort the process.
//!
//! An allocator may not unwind. So work first sets aside the memory that it `expect`s to
//! take before its next `check`, without touching it. If an allocation fails, `Guarded`
//! frees all of that and tries again, and each thread unwinds at its next check.

use memmap2::MmapMut;
use std::alloc::{GlobalAlloc, Layout, System};
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What every call and every thread sets aside for its small allocations.
pub const SPARE_BYTES: usize = 1 << 22;
/// Less than this is not set aside, since that spare memory covers it.
const LEAST_BYTES: usize = SPARE_BYTES / 8;
/// A few for each thread. The list is fixed, since the allocator locks it.
const SLOTS: usize = 1024;

/// A slot in use has its mapping, unless that was given up. Memory from the allocator would
/// not do: once freed, it may stay in a heap that the other threads cannot use.
type Slots = [Option<Option<MmapMut>>; SLOTS];

static SET_ASIDE: Mutex<Slots> = Mutex::new([const { None }; SLOTS]);
static IS_SHORT: AtomicBool = AtomicBool::new(false);

/// What the work unwinds with.
pub struct OutOfMemory;

/// Memory that is set aside until this is dropped.
#[must_use]
pub struct Room(Option<usize>);

fn slots() -> MutexGuard<'static, Slots> {
    SET_ASIDE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn give_up_all() {
    for mapping in slots().iter_mut().flatten() {
        IS_SHORT.store(true, Relaxed);
        *mapping = None;
    }
}

/// Unwinding takes a little memory too.
fn run_out() -> ! {
    give_up_all();
    resume_unwind(Box::new(OutOfMemory))
}

#[inline]
pub fn check() {
    if IS_SHORT.load(Relaxed) {
        run_out()
    }
}

/// Makes room in a vector that may grow without limit.
#[inline]
pub fn reserve<T>(vector: &mut Vec<T>, more: usize) {
    if vector.try_reserve(more).is_err() {
        run_out()
    }
    check();
}

#[inline]
pub fn expect_numbers(count: usize) -> Room {
    expect(count.saturating_mul(size_of::<f64>()))
}

pub fn expect(bytes: usize) -> Room {
    check();
    if bytes < LEAST_BYTES {
        return Room(None);
    }
    let mut slots = slots();
    // What another thread has just given up must stay free.
    let is_open = !IS_SHORT.load(Relaxed);
    let Some(Ok(mapping)) = is_open.then(|| MmapMut::map_anon(bytes)) else {
        drop(slots);
        run_out()
    };
    let place = slots.iter().position(Option::is_none);
    Room(place.inspect(|&place| slots[place] = Some(Some(mapping))))
}

impl Drop for Room {
    fn drop(&mut self) {
        if let Some(place) = self.0 {
            let mut slots = slots();
            slots[place] = None;
            if slots.iter().all(Option::is_none) {
                IS_SHORT.store(false, Relaxed);
            }
        }
    }
}

/// The system's allocator, with a second try.
pub struct Guarded;

#[inline]
fn with_second_try(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let first = allocate();
    if !first.is_null() {
        return first;
    }
    give_up_all();
    allocate()
}

// SAFETY: every block comes from `System`, which leaves one alone if it cannot resize it.
unsafe impl GlobalAlloc for Guarded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        with_second_try(|| System.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        with_second_try(|| System.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        with_second_try(|| System.realloc(block, layout, size))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        System.dealloc(block, layout)
    }
}
