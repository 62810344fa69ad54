//! The root search for a fold's ridge: Newton steps in its log, inside a bracket.

use crate::ridge::Freedom;

/// The search stays within this log factor of the whole data's ridge. A fold
/// that cannot reach the target, say through a constant column, ends there.
const LOG_RANGE: f64 = 7.0;
const MAX_STEPS: usize = 30;

pub struct Matching {
    target: f64,
    tolerance: f64,
    log_factor: f64,
    bracket: (f64, f64),
    /// The previous log factor, and its freedom.
    previous: Option<(f64, Freedom)>,
    /// The share by which the analytic slope falls short.
    left_out: f64,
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
            left_out: 0.0,
            steps: 0,
            is_matched: false,
        }
    }

    /// Starts where the same fold's search ended for a similar pattern.
    pub fn follow(&mut self, other: &Self) {
        if other.steps > 0 && (other.log_factor - self.log_factor).abs() < 1.0 {
            (self.log_factor, self.left_out) = (other.log_factor, other.left_out);
        }
    }

    /// Moves the first guess by this much in its log.
    pub fn shift(&mut self, step: f64) {
        self.log_factor = (self.log_factor + step).clamp(-LOG_RANGE, LOG_RANGE);
    }

    /// The fold's ridge over the whole data's.
    pub fn factor(&self) -> f64 {
        self.log_factor.exp()
    }

    /// Takes the freedom of the fit at `factor`. Returns whether `factor` changed.
    /// A first step can be the last only if the freedom's slope is exact.
    pub fn revise(&mut self, freedom: Freedom, is_slope_exact: bool) -> bool {
        let (here, excess) = (self.log_factor, freedom.degrees - self.target);
        // The analytic slope ignores that the curvature moves with the fit. The last
        // step shows what that leaves out.
        let previous = self.previous.replace((here, freedom));
        if let Some((there, before)) = previous {
            let secant = (freedom.degrees - before.degrees) / (here - there);
            let ratio = 2.0 * secant / (freedom.slope + before.slope);
            self.left_out = if ratio.is_normal() && ratio > 0.0 {
                ratio - 1.0
            } else {
                0.0
            };
        }
        let slope = (1.0 + self.left_out) * freedom.slope;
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
        // The slope changes by up to its own size per unit, and the part left out is a step old.
        let staleness = previous.map(|(there, _)| ((here - there) * self.left_out).abs());
        self.is_matched = (staleness.or(is_slope_exact.then_some(0.0)))
            .is_some_and(|staleness| 0.5 * step * (step + 2.0 * staleness) <= self.tolerance);
        self.log_factor = next;
        true
    }
}
