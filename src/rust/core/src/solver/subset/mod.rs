//! Ridge fits for many etas on a subset of the groups that keeps changing.
//!
//! Screening needs one of these per stage, and tuning needs thousands, on anything
//! from one column to all of them.
//! Each is found by conjugate gradients, steered by the Newton step of a
//! weighted least squares problem. That step is solved for the coefficients
//! (`primal.rs`) or, when the subset is wider than the data, for one number per
//! row (`dual.rs`). Either way one matrix serves all etas and all responses.

mod dual;
mod line;
mod primal;

use super::Control;
use crate::blocks::Blocks;
use crate::error::Result;
use crate::model::{Model, Point};
use crate::numeric::{axpy, multiply, subtract};
use crate::problem::Problem;
use dual::Dual;
use line::{State, Vector};
use primal::Primal;
use std::sync::Arc;

const MAX_STEPS: usize = 200;
/// A step seldom leaves more than this share of what it promised. If one does, the
/// curvature is due for renewal.
const SLOW_RATE: f64 = 0.05;

/// The largest matrix that is factored. Steps without one are cheap on sparse x.
const MAX_DENSE_ORDER: usize = 1024;
const MAX_SPARSE_ORDER: usize = 256;

/// A way to find Newton steps.
trait Form {
    /// The fit of the unpenalized groups alone.
    fn origin(&self) -> Vector;
    /// The row weights that stand for the curvature.
    fn weights(&self) -> &[f64];
    /// Gets ready for steps near `link`, with new weights if `renews`.
    fn prepare(&mut self, link: &[f64], eta: f64, renews: bool) -> Result<()>;
    /// The step from `from`, where minus the loss's gradient in the link is `residual`.
    /// It may be withheld if it promises under `least`.
    fn step(&self, from: &Vector, residual: &[f64], eta: f64, least: f64) -> Option<Vector>;
    /// Lets go of what `prepare` made for one eta, since every fold has a form.
    fn release(&mut self);
    /// How many steps cost as much as new weights.
    fn patience(&self) -> usize;
}

/// Coefficients in their form's coordinates, which for a wide subset take less room.
#[derive(Clone)]
pub struct Estimate {
    groups: Arc<[usize]>,
    is_dual: bool,
    coordinates: Vec<f64>,
}

impl Estimate {
    pub fn groups(&self) -> &[usize] {
        &self.groups
    }

    pub fn shares_subset(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.groups, &other.groups)
    }

    /// The weighted sum of estimates that share a subset.
    pub fn combine(terms: &[(&Self, f64)]) -> Self {
        let mut total = terms[0].0.clone();
        total.coordinates.fill(0.0);
        for (estimate, weight) in terms {
            axpy(*weight, &estimate.coordinates, &mut total.coordinates);
        }
        total
    }

    pub fn coefficients(&self, problem: &Problem) -> Blocks {
        if self.is_dual {
            return dual::coefficients(problem, &self.groups, &self.coordinates);
        }
        problem
            .model()
            .blocks(&self.groups, self.coordinates.clone())
    }
}

#[derive(Clone)]
pub struct Fit {
    pub estimate: Estimate,
    /// Also for the rows of zero weight, which makes it a prediction for them.
    pub link: Vec<f64>,
    pub residual: Vec<f64>,
    pub loss: f64,
    /// The loss and the ridge.
    pub objective: f64,
}

impl From<&Point> for Fit {
    fn from(point: &Point) -> Self {
        Self {
            estimate: Estimate {
                groups: point.groups().into(),
                is_dual: false,
                coordinates: point.coefficients.values.clone(),
            },
            link: point.link.clone(),
            residual: point.residual.clone(),
            loss: point.loss,
            objective: point.loss,
        }
    }
}

#[derive(Clone)]
pub struct SubsetRidge<'a> {
    problem: &'a Problem<'a>,
    groups: Arc<[usize]>,
    primal: Primal<'a>,
    dual: Option<Dual<'a>>,
    /// Steps taken since the weights were new.
    age: usize,
    control: Control,
}

impl<'a> SubsetRidge<'a> {
    pub fn new(problem: &'a Problem<'a>, control: &Control) -> Self {
        Self {
            problem,
            groups: problem.free[..].into(),
            primal: Primal::new(problem),
            dual: None,
            age: 0,
            control: *control,
        }
    }

    /// Moves to the unpenalized groups and these, given in any order.
    pub fn select(&mut self, penalized: &[usize]) -> Result<()> {
        let (problem, design) = (self.problem, &self.problem.design);
        let mut groups = [&problem.free, penalized].concat();
        groups.sort_unstable();
        self.groups = groups.into();
        let limit = if design.is_dense() {
            MAX_DENSE_ORDER
        } else {
            MAX_SPARSE_ORDER
        };
        let (columns, rows) = (design.total_size(penalized), design.weighted_rows());
        if columns > rows && rows <= limit && design.rows() <= 2 * MAX_DENSE_ORDER {
            if self.dual.is_none() {
                self.primal = Primal::new(problem);
            }
            let dual = self.dual.get_or_insert_with(|| Dual::new(problem));
            return dual.cover(&self.groups);
        }
        self.dual = None;
        self.primal.cover(&self.groups, columns <= limit);
        Ok(())
    }

    /// Whether the subset is small enough, in rows or in columns, for Newton steps.
    pub fn has_matrix(&self) -> bool {
        self.dual.is_some() || self.primal.has_matrix()
    }

    /// `near` is a fit with a similar subset or eta. `eta` must be positive.
    pub fn solve(&mut self, eta: f64, near: &Fit) -> Result<Fit> {
        let problem = self.problem;
        let (is_dual, has_matrix) = (self.dual.is_some(), self.has_matrix());
        let is_quadratic = problem.family.traits().is_quadratic;
        let carried = (!has_matrix).then(|| self.primal.towards(&near.estimate));
        let form: &mut dyn Form = match &mut self.dual {
            Some(dual) => dual,
            None => &mut self.primal,
        };
        let renews = !is_quadratic && self.age >= form.patience();
        if renews {
            self.age = 0;
        }
        form.prepare(&near.link, eta, renews)?;
        let mut state = State::new(problem, form.origin(), eta);
        if let Some(opening) = carried.or_else(|| step_from_link(form, &state.at, near, eta)) {
            state.advance(&opening, 1.0);
        }
        if !(is_quadratic && has_matrix) {
            // The last digits of a fit that nearly interpolates would take hundreds of passes
            // without a matrix, and they change no prediction.
            let scale = if has_matrix {
                0.0
            } else {
                problem.null.loss / 4.0
            };
            descend(
                problem,
                &self.control,
                form,
                &mut state,
                &mut self.age,
                scale,
            )?;
        }
        form.release();
        Ok(Fit {
            objective: state.value(),
            estimate: Estimate {
                groups: self.groups.clone(),
                is_dual,
                coordinates: state.at.coordinates,
            },
            link: state.at.link,
            residual: state.residual,
            loss: state.loss,
        })
    }
}

/// One round of reweighted least squares. It needs only the link of `near`, so
/// that fit may be on any subset and in either form.
fn step_from_link(form: &dyn Form, origin: &Vector, near: &Fit, eta: f64) -> Option<Vector> {
    let mut working = subtract(&near.link, &origin.link);
    multiply(&mut working, form.weights());
    axpy(1.0, &near.residual, &mut working);
    form.step(origin, &working, eta, 0.0)
}

/// Preconditioned conjugate gradients, by Polak and Ribiere's rule. They end when what
/// is left to gain is about `tol` times the objective, or times `least_scale`.
fn descend(
    problem: &Problem,
    control: &Control,
    form: &mut dyn Form,
    state: &mut State,
    age: &mut usize,
    least_scale: f64,
) -> Result<()> {
    let mut previous: Option<(Vector, Option<Vector>, f64)> = None;
    let mut length = 1.0;
    // A step on a loose bound of the curvature may leave as much as it gains.
    let is_loose = problem.family.traits().has_loose_envelope;
    let share_left = if is_loose { 1.0 } else { SLOW_RATE };
    for _ in 0..MAX_STEPS.min(control.max_iterations) {
        problem.design.monitor.check()?;
        let negligible = control.tolerance * state.value().max(least_scale);
        let Some(step) = form.step(&state.at, &state.residual, state.eta, negligible) else {
            break;
        };
        let promise = state.slope(&step);
        let (mut mixture, mut is_slow) = (None, false);
        if let Some((last_step, last_mixture, last_promise)) = previous.take() {
            let share = (promise - state.slope(&last_step)) / last_promise;
            let last_direction = last_mixture.unwrap_or(last_step);
            mixture = (share > 0.0 && promise + share * state.slope(&last_direction) > 0.0)
                .then(|| last_direction.scaled_and_moved(share, &step));
            is_slow = promise > SLOW_RATE * last_promise;
        }
        length = state.advance(mixture.as_ref().unwrap_or(&step), length);
        if length == 0.0 || share_left * length * promise <= negligible {
            break;
        }
        *age += 1;
        previous = Some((step, mixture, promise));
        if is_slow && *age > form.patience() {
            form.prepare(&state.at.link, state.eta, true)?;
            (previous, length, *age) = (None, 1.0, 0);
        }
    }
    Ok(())
}

/// Row weights that dominate the Hessian at `link`, and are positive where the design's are.
fn curvature_weights(model: Model, link: &[f64]) -> Vec<f64> {
    let curvature = model.family.curvature(link);
    let floor = 1e-6 * curvature.typical();
    let rows = curvature.envelope().iter().zip(model.design.weights());
    rows.map(|(bound, weight)| bound.max(floor * weight))
        .collect()
}
