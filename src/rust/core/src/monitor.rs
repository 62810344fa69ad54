//! All that running work shares with its caller: a cancel flag and a counter.

use crate::error::{Error, Result};
use crate::memory;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

const TICKS_PER_TASK: f64 = 1e6;

#[derive(Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    ticks: AtomicU64,
    /// For a caller that does the work itself, and so cannot watch it. Each check calls
    /// this with the tasks done.
    pub on_check: Option<Box<dyn Fn(f64) + Sync>>,
}

impl Monitor {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        memory::check();
        if let Some(on_check) = &self.on_check {
            on_check(self.tasks_done());
        }
        if self.cancelled.load(Relaxed) {
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    /// Records progress. A task is a path, a screening, a path's SCV, or a search on one fold.
    pub fn advance(&self, tasks: f64) {
        self.ticks
            .fetch_add((tasks * TICKS_PER_TASK) as u64, Relaxed);
    }

    pub fn tasks_done(&self) -> f64 {
        self.ticks.load(Relaxed) as f64 / TICKS_PER_TASK
    }
}
