//! The root search for a fold's ridge: Newton steps in its log, inside a bracket.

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
    /// The previous log factor, and its freedom.
    previous: Option<(f64, Freedom)>,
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
        // The analytic slope ignores that the curvature moves with the fit. The last
        // step shows what that leaves out.
        let previous = self.previous.replace((here, freedom));
        let left_out = previous.map_or(0.0, |(there, before)| {
            let secant = (freedom.degrees - before.degrees) / (here - there);
            secant - 0.5 * (freedom.slope + before.slope)
        });
        let slope = Some(freedom.slope + left_out)
            .filter(|&slope| slope < 0.0)
            .unwrap_or(freedom.slope);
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
        self.is_matched = previous.is_some_and(|(there, _)| {
            let staleness = ((here - there) * left_out / slope).abs();
            0.5 * step * (step + 2.0 * staleness) <= self.tolerance
        });
        self.log_factor = next;
        true
    }
}
