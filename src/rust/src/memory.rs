//! A failed allocation unwinds as a panic does, where Rust would otherwise abort R.
//!
//! The hook for that is not yet stable. `tools/rust-features.sh` turns it on if the compiler
//! has it, and `RUSTC_BOOTSTRAP=gtisp` allows it in this crate alone.

use std::panic::resume_unwind;
use std::sync::Mutex;

/// Unwinding allocates a little, so this much is held back and freed first.
const RESERVE_BYTES: usize = 1 << 21;
/// A thread's stack, and the data for which the C library aborts if it finds no room.
const THREAD_BYTES: usize = 1 << 22;

static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// What Rust unwinds with.
pub struct OutOfMemory;

pub fn prepare() {
    #[cfg(feature = "allocation-hook")]
    std::alloc::set_alloc_error_hook(|_| fail());
    if let Ok(mut reserve) = RESERVE.lock() {
        // Without room even for this, the call may still be small enough.
        let _ = reserve.try_reserve_exact(RESERVE_BYTES);
    }
}

/// `threads` workers and the one that starts them.
pub fn check_room_for(threads: usize) {
    let mut room = Vec::<u8>::new();
    if room
        .try_reserve_exact((threads + 1) * THREAD_BYTES)
        .is_err()
    {
        fail();
    }
    std::hint::black_box(room);
}

fn fail() -> ! {
    if let Ok(mut reserve) = RESERVE.lock() {
        *reserve = Vec::new();
    }
    resume_unwind(Box::new(OutOfMemory))
}
