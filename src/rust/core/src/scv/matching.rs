//! The root search for a fold's ridge: secant steps in its log, inside a bracket.

use crate::solver::ridge::Freedom;

/// The search stays within this log factor of the whole data's ridge. A fold
/// that cannot reach the target, say through a constant column, ends there.
const LOG_RANGE: f64 = 7.0;
const MAX_STEPS: usize = 30;

pub struct Matching {
    target: f64,
    tolerance: f64,
    log_factor: f64,
    bracket: (f64, f64),
    /// The previous log factor, and its excess of freedom.
    previous: Option<(f64, f64)>,
    steps: usize,
    /// `factor` is final.
    pub is_matched: bool,
}

impl Matching {
    /// A fold's information is about its `share` of the whole, so that is the
    /// first guess. `tolerance` is the relative error allowed in the ridge.
    pub fn new(target: f64, share: f64, tolerance: f64) -> Self {
        let bracket = (f64::NEG_INFINITY, f64::INFINITY);
        Self {
            target,
            tolerance,
            log_factor: share.ln().max(-LOG_RANGE),
            bracket,
            previous: None,
            steps: 0,
            is_matched: false,
        }
    }

    /// The fold's ridge over the whole data's.
    pub fn factor(&self) -> f64 {
        self.log_factor.exp()
    }

    /// Takes the freedom of the fit at `factor`. Returns whether `factor` changed.
    pub fn revise(&mut self, freedom: Freedom) -> bool {
        let (here, excess) = (self.log_factor, freedom.degrees - self.target);
        // The analytic slope ignores that the curvature moves with the fit; a secant does not.
        let secant = self
            .previous
            .map(|(there, before)| (excess - before) / (here - there));
        let slope = secant.filter(|&slope| slope < 0.0).unwrap_or(freedom.slope);
        let last_step = self.previous.map(|(there, _)| (here - there).abs());
        self.previous = Some((here, excess));
        self.steps += 1;
        if excess > 0.0 {
            self.bracket.0 = here;
        } else {
            self.bracket.1 = here;
        }
        let step = (excess / slope.abs().max(1e-12)).clamp(-2.0, 2.0);
        let mut next = (here + step).clamp(-LOG_RANGE, LOG_RANGE);
        if next < self.bracket.0 || next > self.bracket.1 {
            next = 0.5 * (self.bracket.0 + self.bracket.1);
        }
        let step = (next - here).abs();
        if step <= self.tolerance
            || excess.abs() <= 1e-9
            || self.steps >= MAX_STEPS
            || next.is_nan()
        {
            self.is_matched = true;
            return false;
        }
        // A secant step leaves an error of about half its own length times the last one's.
        self.is_matched = last_step.is_some_and(|last| 0.5 * last * step <= self.tolerance);
        self.log_factor = next;
        true
    }
}
