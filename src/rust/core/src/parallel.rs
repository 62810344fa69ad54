//! Threads, used only when the caller has installed a rayon pool.
//!
//! Work is cut the same way for any number of threads and combined in order,
//! so results are bit-identical. The global pool is never touched: it would
//! hang a forked child.

use crate::error::Result;
use crate::memory;
use rayon::prelude::*;
use std::cell::Cell;

thread_local! {
    static HAS_SIBLINGS: Cell<bool> = const { Cell::new(false) };
}

fn in_pool() -> bool {
    rayon::current_thread_index().is_some()
}

/// How many threads the work at hand may spread over.
pub fn width() -> usize {
    if in_pool() && !HAS_SIBLINGS.get() {
        rayon::current_num_threads()
    } else {
        1
    }
}

fn checked<T, U>(work: impl Fn(T) -> U) -> impl Fn(T) -> U {
    move |item| {
        memory::check();
        work(item)
    }
}

/// Maps over long tasks, such as paths or folds.
pub fn tasks<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let (items, work): (Vec<T>, _) = (items.into_iter().collect(), checked(work));
    if items.len() < 2 || !in_pool() {
        return items.into_iter().map(work).collect();
    }
    let marked = |item: T| {
        let outer = HAS_SIBLINGS.replace(true);
        let result = work(item);
        HAS_SIBLINGS.set(outer);
        result
    };
    let results: Vec<Result<U>> = items.into_par_iter().with_max_len(1).map(marked).collect();
    results.into_iter().collect()
}

/// Maps over the pieces of one pass over x. Inside one of several tasks it
/// stays on its thread, since the other threads have work of their own.
pub fn pieces<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    let work = checked(work);
    if items.len() < 2 || width() == 1 {
        return items.into_iter().map(work).collect();
    }
    items.into_par_iter().map(work).collect()
}
