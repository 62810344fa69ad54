//! Runs the core on other threads while R's own thread watches for an
//! interrupt, draws the progress bar and evaluates a user's rule.

use crate::read::{numbers, Fields};
use crate::write;
use extendr_api::prelude::*;
use gtisp_core::error::{Error, Result as CoreResult};
use gtisp_core::monitor::Monitor;
use gtisp_core::rules::{Custom, Rule};
use std::ffi::{c_int, c_void};
use std::panic::{catch_unwind, resume_unwind, AssertUnwindSafe};
use std::sync::mpsc::{channel, Receiver, Sender};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(100);

extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(run: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

fn is_interrupted() -> bool {
    extern "C" fn check(_: *mut c_void) {
        // SAFETY: on R's thread; an interrupt jumps out of this frame alone, which owns nothing.
        unsafe { R_CheckUserInterrupt() }
    }
    // SAFETY: on R's thread, and `check` ignores its argument.
    unsafe { R_ToplevelExec(check, std::ptr::null_mut()) == 0 }
}

/// Wraps an entry point's outcome, a panic included, as `value` or `error`.
pub fn respond(work: impl FnOnce() -> CoreResult<Robj>) -> Robj {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => write::record([("value", value)]),
        Ok(Err(error)) => write::error(&error),
        Err(panic) => {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            write::failure("panic", text.unwrap_or("unknown fault"), None)
        }
    }
}

enum Message {
    Threshold {
        t: Vec<f64>,
        lambda: Vec<f64>,
        reply: Sender<Option<Vec<f64>>>,
    },
    Finished,
}

pub struct Supervisor {
    threads: usize,
    progress: Option<Function>,
    threshold: Option<Function>,
    sender: Sender<Message>,
    inbox: Receiver<Message>,
}

impl Supervisor {
    pub fn new(control: &Fields) -> Self {
        let (sender, inbox) = channel();
        let (progress, threshold) = (
            control.get("progress").as_function(),
            control.get("threshold").as_function(),
        );
        Self {
            threads: control.count("threads"),
            progress,
            threshold,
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
            answer.recv().ok()?
        }))
    }

    /// `tasks` is how much progress `work` will report.
    pub fn run<T: Send>(
        &self,
        tasks: f64,
        work: impl FnOnce(&Monitor) -> CoreResult<T> + Send,
    ) -> CoreResult<T> {
        let (monitor, sender, threads) = (&Monitor::default(), &self.sender, self.threads);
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
            let was_interrupted = self.serve(monitor, tasks);
            let outcome = worker
                .join()
                .and_then(|caught| caught)
                .unwrap_or_else(|panic| resume_unwind(panic));
            if was_interrupted {
                return Err(Error::Interrupted);
            }
            outcome
        })
    }

    /// Answers the workers until they finish. Returns whether the user interrupted.
    fn serve(&self, monitor: &Monitor, tasks: f64) -> bool {
        let mut last_poll = Instant::now();
        loop {
            match self.inbox.recv_timeout(POLL) {
                Ok(Message::Finished) => return monitor.check().is_err(),
                Ok(Message::Threshold { t, lambda, reply }) => {
                    drop(reply.send(self.evaluate(t, lambda)))
                }
                Err(_) => {}
            }
            if last_poll.elapsed() >= POLL && monitor.check().is_ok() {
                last_poll = Instant::now();
                if is_interrupted() || !self.report((monitor.tasks_done() / tasks).min(1.0)) {
                    monitor.cancel();
                }
            }
        }
    }

    /// Returns whether to go on. The hook gives NULL if it caught a condition.
    fn report(&self, fraction: f64) -> bool {
        self.progress.as_ref().is_none_or(|draw| {
            draw.call(pairlist!(fraction))
                .is_ok_and(|value| !value.is_null())
        })
    }

    fn evaluate(&self, t: Vec<f64>, lambda: Vec<f64>) -> Option<Vec<f64>> {
        let value = self.threshold.as_ref()?.call(pairlist!(t, lambda)).ok()?;
        (value.is_real() || value.is_integer()).then(|| numbers(&value))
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
