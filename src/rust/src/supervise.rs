//! Runs the core while R's own thread watches for an interrupt, draws the progress bar
//! and evaluates a user's rule.

use crate::fields::{numbers, Fields};
use crate::jump::{call_r, Jump};
use crate::{value, write};
use extendr_api::prelude::*;
use gtisp_core::error::{Error, Result as CoreResult};
use gtisp_core::memory::{self, OutOfMemory};
use gtisp_core::monitor::Monitor;
use gtisp_core::rules::{Custom, Rule};
use std::cell::Cell;
use std::panic::{catch_unwind, resume_unwind, AssertUnwindSafe};
use std::sync::mpsc::{channel, Receiver, Sender};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(100);

extern "C" {
    fn R_CheckUserInterrupt();
}

/// Wraps an entry point's outcome, a panic included, as `value` or `error`. NULL means
/// that a jump is held.
pub fn respond(work: impl FnOnce() -> CoreResult<Robj>) -> Robj {
    let work = || {
        let _room = memory::expect(memory::SPARE_BYTES);
        work()
    };
    let wrap = || match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => value::record([("value", value)]),
        Ok(Err(error)) => write::error(&error),
        Err(jump) if jump.is::<Jump>() => resume_unwind(jump),
        Err(failure) if failure.is::<OutOfMemory>() => write::failure("memory", "", None),
        Err(panic) => {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            write::failure("panic", text.unwrap_or("unknown fault"), None)
        }
    };
    value::optional(catch_unwind(AssertUnwindSafe(wrap)).ok())
}

enum Message {
    Threshold {
        t: Vec<f64>,
        lambda: Vec<f64>,
        reply: Sender<Vec<f64>>,
    },
    Finished,
}

/// Gives R a turn now and then.
struct Attendant {
    progress: Robj,
    tasks: f64,
    last_turn: Cell<Instant>,
}

// SAFETY: only a monitor of work that stays on R's thread is given one.
unsafe impl Sync for Attendant {}

impl Attendant {
    /// R jumps from here on an interrupt, and when a time limit has passed.
    fn attend(&self, tasks_done: f64) {
        if self.last_turn.get().elapsed() < POLL {
            return;
        }
        // SAFETY: on R's thread.
        call_r(|| unsafe { R_CheckUserInterrupt() });
        if !self.progress.is_null() {
            let fraction = (tasks_done / self.tasks).min(1.0);
            value::call(&self.progress, &value::slice(&[fraction]));
        }
        self.last_turn.set(Instant::now());
    }
}

pub struct Supervisor {
    pub threads: usize,
    /// R functions, or NULL.
    progress: Robj,
    threshold: Robj,
    sender: Sender<Message>,
    inbox: Receiver<Message>,
}

impl Supervisor {
    pub fn new(control: &Fields) -> Self {
        let (sender, inbox) = channel();
        Self {
            threads: control.count("threads"),
            progress: control.get("progress").clone(),
            threshold: control.get("threshold").clone(),
            sender,
            inbox,
        }
    }

    /// A rule that any worker may call: it has R's thread evaluate the user's function.
    pub fn custom_rule(&self) -> Box<dyn Rule> {
        let sender = self.sender.clone();
        Box::new(Custom(move |t, lambda| {
            let (reply, answer) = channel();
            sender.send(Message::Threshold { t, lambda, reply }).ok()?;
            answer.recv().ok()
        }))
    }

    /// `tasks` is how much progress `work` will report.
    pub fn run<T: Send>(
        &self,
        tasks: f64,
        work: impl FnOnce(&Monitor) -> CoreResult<T> + Send,
    ) -> CoreResult<T> {
        let attendant = Attendant {
            progress: self.progress.clone(),
            tasks,
            last_turn: Cell::new(Instant::now()),
        };
        let mut monitor = Monitor::default();
        // Starting a thread, and waking R's afterwards, takes longer than a small fit.
        if self.threads <= 1 && self.threshold.is_null() {
            monitor.on_check = Some(Box::new(move |done| attendant.attend(done)));
            return work(&monitor);
        }
        let (monitor, sender, threads) = (&monitor, &self.sender, self.threads);
        // The C library aborts if a new thread finds no room for its data.
        drop(memory::expect((threads + 1) * memory::SPARE_BYTES));
        std::thread::scope(|scope| {
            let job = move || {
                let outcome =
                    catch_unwind(AssertUnwindSafe(|| with_threads(threads, || work(monitor))));
                sender
                    .send(Message::Finished)
                    .expect("the supervisor outlives its worker");
                outcome
            };
            let worker = std::thread::Builder::new()
                .spawn_scoped(scope, job)
                .map_err(no_threads)?;
            let served = self.serve(monitor, &attendant);
            let outcome = worker.join().and_then(|caught| caught);
            served
                .and(outcome)
                .unwrap_or_else(|panic| resume_unwind(panic))
        })
    }

    /// Attends to R until the workers finish. If R jumps, they are cancelled, and R is
    /// not called again.
    fn serve(&self, monitor: &Monitor, attendant: &Attendant) -> std::thread::Result<()> {
        let mut served = Ok(());
        loop {
            let message = self.inbox.recv_timeout(POLL).ok();
            if matches!(message, Some(Message::Finished)) {
                return served;
            }
            let attend = || {
                if let Some(Message::Threshold { t, lambda, reply }) = message {
                    let both = value::list([value::slice(&t), value::slice(&lambda)]);
                    drop(reply.send(numbers(&value::call(&self.threshold, &both))));
                }
                attendant.attend(monitor.tasks_done());
            };
            served = served.and_then(|()| catch_unwind(AssertUnwindSafe(attend)));
            if served.is_err() {
                monitor.cancel();
            }
        }
    }
}

fn no_threads(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!(
        "Could not start a thread ({cause}); free some memory or lower `threads`."
    ))
}

/// A pool lives for one call only: one left behind would hang a forked child.
fn with_threads<T: Send>(
    threads: usize,
    work: impl FnOnce() -> CoreResult<T> + Send,
) -> CoreResult<T> {
    if threads <= 1 {
        return work();
    }
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
    builder
        .build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work))
        .map_err(no_threads)?
}
