//! The ridge fit restricted to a support.
//!
//! It is Newton's method, except that a Hessian is kept for as long as it
//! serves, with L-BFGS making up for its age. On a support too wide for a
//! matrix, L-BFGS works alone.

mod downdate;
mod history;
mod metric;

pub use downdate::Downdate;
pub use metric::Freedom;

use crate::blocks::Blocks;
use crate::error::Result;
use crate::model::{evaluate_together, Model, Point};
use crate::numeric::{axpy, dot, norm, subtract};
use history::History;
use metric::Metric;

const MAX_TRIALS: usize = 2000;
/// Steps in a row without progress that show rounding error has the last word.
const MAX_STALLS: usize = 3;
/// The Hessian is renewed when a step leaves more of the gradient than this.
const SLOW_RATE: f64 = 0.15;

/// A fit is done when both its gradient norm and its Newton decrement are this
/// small. The second does not depend on the columns' units.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub gradient: f64,
    pub decrement: f64,
}

struct LineSearch {
    direction: Vec<f64>,
    decrement: f64,
    length: f64,
}

pub struct RidgeFit<'a> {
    model: Model<'a>,
    point: Point,
    /// The ridge on each coefficient.
    shrinkage: Vec<f64>,
    /// What the ridge pulls each coefficient towards. Empty means zero.
    pub centre: Vec<f64>,
    metric: Metric,
    history: History,
    search: Option<LineSearch>,
    stalls: usize,
}

impl<'a> RidgeFit<'a> {
    /// `shrinkage` gives each group's ridge.
    pub fn new(model: Model<'a>, start: Point, shrinkage: impl Fn(usize) -> f64) -> Self {
        let shrinkage = start.coefficients.spread_out(shrinkage);
        Self {
            model,
            point: start,
            shrinkage,
            centre: Vec::new(),
            metric: Metric::default(),
            history: History::default(),
            search: None,
            stalls: 0,
        }
    }

    /// Starts from the Hessian of a fit to more rows, of which this one has a `share`.
    pub fn borrow_metric(&mut self, whole: &Self, share: f64) {
        self.metric = whole.metric.for_share(share);
    }

    pub fn point(&self) -> &Point {
        &self.point
    }

    pub fn value(&self) -> f64 {
        self.value_at(&self.point)
    }

    /// The norm of the objective's gradient, which is zero at the solution.
    pub fn gradient_norm(&self) -> f64 {
        norm(&self.descent(&self.point))
    }

    /// The norm of the ridge's gradient.
    pub fn ridge_gradient_norm(&self) -> f64 {
        norm(&subtract(&self.point.gradient, &self.descent(&self.point)))
    }

    /// Takes up another support or ridge, keeping what is known of the Hessian.
    pub fn restart(&mut self, start: Point, shrinkage: impl Fn(usize) -> f64) {
        self.point = start;
        self.set_shrinkage(shrinkage);
        self.metric.forget_inverse();
    }

    /// Like `restart`, but begins from the last solution if that is better.
    pub fn restart_near(&mut self, start: &Point, shrinkage: impl Fn(usize) -> f64) {
        let last = (self.point.loss < start.loss).then(|| {
            self.model
                .restrict(&self.point.coefficients, start.groups())
        });
        self.restart(start.clone(), shrinkage);
        if let Some(last) = last.map(|last| self.model.evaluate(last)) {
            if self.value_at(&last) < self.value() {
                self.point = last;
            }
        }
    }

    /// Changes the ridge a little: the old inverse still steers the steps.
    pub fn set_shrinkage(&mut self, shrinkage: impl Fn(usize) -> f64) {
        self.shrinkage = self.point.coefficients.spread_out(shrinkage);
        self.reset();
    }

    pub fn solve(&mut self, accuracy: Accuracy) -> Result<()> {
        // Going through `solve_together` would add 3% to a small path.
        for _ in 0..MAX_TRIALS {
            let Some(trial) = self.propose(accuracy)? else {
                break;
            };
            self.observe(self.model.evaluate(trial));
        }
        Ok(())
    }

    /// The degrees of freedom at the present point.
    pub fn freedom(&mut self) -> Result<Freedom> {
        self.metric
            .freedom(self.model, &self.point, &self.shrinkage)
    }

    fn reset(&mut self) {
        self.history.clear();
        (self.search, self.stalls) = (None, 0);
    }

    /// Each coefficient's distance from the centre, with its ridge.
    fn ridged<'p>(&'p self, point: &'p Point) -> impl Iterator<Item = (f64, f64)> + 'p {
        let terms = point.coefficients.values.iter().zip(&self.shrinkage);
        (terms.enumerate()).map(|(j, (b, &eta))| (b - self.centre.get(j).unwrap_or(&0.0), eta))
    }

    fn value_at(&self, point: &Point) -> f64 {
        let squares = self.ridged(point).map(|(b, eta)| eta * b * b);
        point.loss + 0.5 * squares.sum::<f64>()
    }

    /// The gradient of the penalized log-likelihood, `g - eta b`.
    fn descent(&self, point: &Point) -> Vec<f64> {
        let terms = point.gradient.iter().zip(self.ridged(point));
        terms.map(|(g, (b, eta))| g - eta * b).collect()
    }

    /// The next coefficients to try, or `None` when the fit is done.
    fn propose(&mut self, accuracy: Accuracy) -> Result<Option<Blocks>> {
        self.model.design.monitor.check()?;
        if self.search.is_none() && self.stalls < MAX_STALLS && !self.shrinkage.is_empty() {
            self.search = self.next_search(accuracy)?;
        }
        Ok(self.search.as_ref().map(|search| {
            let mut trial = self.point.coefficients.clone();
            axpy(search.length, &search.direction, &mut trial.values);
            trial
        }))
    }

    fn next_search(&mut self, accuracy: Accuracy) -> Result<Option<LineSearch>> {
        self.metric
            .prepare(self.model, &self.point, &self.shrinkage)?;
        let descent = self.descent(&self.point);
        let mut direction = self
            .history
            .direction(&descent, self.metric.is_diagonal(), |v| {
                self.metric.apply(v)
            });
        self.model.center_classes(&mut direction);
        let decrement = dot(&descent, &direction);
        let is_done = decrement <= accuracy.decrement && norm(&descent) <= accuracy.gradient;
        if is_done || !decrement.is_finite() {
            return Ok(None);
        }
        Ok(Some(LineSearch {
            length: self.safe_length(&direction),
            direction,
            decrement,
        }))
    }

    /// Where the loss is nearly flat a Newton step can be absurdly long, so the
    /// link may change by little more than its own size.
    fn safe_length(&self, direction: &[f64]) -> f64 {
        if self.model.family.traits().is_quadratic {
            return 1.0;
        }
        let size = |values: &[f64]| {
            let blocks = self.point.coefficients.ranges();
            blocks
                .map(|(group, range)| self.model.design.spread(group) * norm(&values[range]))
                .fold(0.0, f64::max)
        };
        ((10.0 + size(&self.point.coefficients.values)) / size(direction)).min(1.0)
    }

    fn observe(&mut self, trial: Point) {
        let Some(mut search) = self.search.take() else {
            return;
        };
        let (value, descent) = (self.value_at(&trial), self.descent(&trial));
        let (gain, promised) = (self.value() - value, search.length * search.decrement);
        // Near the minimum, slopes can still be compared when values no longer can.
        let slope = dot(&descent, &search.direction);
        let is_level = gain >= -1e-9 * value.abs() && slope >= -0.5 * search.decrement;
        if value.is_finite() && (gain >= 1e-4 * promised || is_level) {
            return self.accept(trial, &descent, gain);
        }
        let interpolated = 0.5 * promised / (promised - gain);
        search.length *= if interpolated > 0.1 {
            interpolated.min(0.5)
        } else {
            0.1
        };
        if search.length * search.decrement > 1e-16 * self.value().abs() && search.length > 1e-30 {
            self.search = Some(search);
        } else {
            self.stalls += 1;
            self.history.clear();
            self.metric.expire(self.model);
        }
    }

    fn accept(&mut self, trial: Point, descent: &[f64], gain: f64) {
        let before = self.descent(&self.point);
        let rate = norm(descent) / norm(&before);
        let is_stalled = gain <= 1e-15 * self.value().abs() && (rate > 0.9 || rate.is_nan());
        self.stalls = if is_stalled { self.stalls + 1 } else { 0 };
        self.history.push(
            subtract(&trial.coefficients.values, &self.point.coefficients.values),
            subtract(&before, descent),
        );
        self.point = trial;
        if self.metric.grow_older(self.model, rate > SLOW_RATE) {
            self.history.clear();
        }
    }
}

/// Solves fits on one support side by side, so that each pass over its columns serves all.
pub fn solve_together(mut fits: Vec<&mut RidgeFit>, accuracy: Accuracy) -> Result<()> {
    for _ in 0..MAX_TRIALS {
        let (mut unfinished, mut trials) = (Vec::new(), Vec::new());
        for fit in fits {
            if let Some(trial) = fit.propose(accuracy)? {
                trials.push((fit.model, trial));
                unfinished.push(fit);
            }
        }
        fits = unfinished;
        if fits.is_empty() {
            break;
        }
        fits.iter_mut()
            .zip(evaluate_together(trials))
            .for_each(|(fit, trial)| fit.observe(trial));
    }
    Ok(())
}
