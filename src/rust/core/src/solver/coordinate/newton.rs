//! One damped Newton step on the working set.

use super::descent::Descent;
use super::leap::Leaper;
use super::packed::{Columns, Packed};
use crate::blocks::Blocks;
use crate::design::RunningResidual;
use crate::error::Result;
use crate::information::{Information, MAX_ORDER};
use crate::model::{Model, Point};
use crate::numeric::{axpy, subtract};
use crate::solver::Objective;

/// A quadratic that is only a model is solved to this share of the residual.
const FORCING: f64 = 0.06;
const MAX_ATTEMPTS: usize = 16;
const MAX_SWEEPS: usize = 200;
/// Up to this many rows, a sparse column counts as a dense one.
const FEW_ROWS: usize = 512;
/// Sweeps always read an information matrix of up to this order.
const SMALL_ORDER: usize = 48;
/// The same for the multinomial, whose sweeps on columns cost more.
const SMALL_COUPLED_ORDER: usize = 256;

/// What is kept of the Hessian from step to step.
#[derive(Default)]
pub struct Hessian {
    information: Option<Information>,
    leaper: Leaper,
    /// The damping in the leaper's factor.
    damping: f64,
    /// A guess at the sweeps that a descent would take without leaps.
    sweeps_needed: usize,
    packed_columns: Columns,
}

/// The cost of reading a column. On few rows it ignores storage, so that dense and
/// sparse x take the same steps to the same local minimum.
fn column_cost(model: Model) -> usize {
    model
        .design
        .column_cost()
        .max(model.design.rows().min(FEW_ROWS))
}

/// How many sweeps cost as much as turning to leaps, with a matrix of this order.
fn sweeps_before_leaps(model: Model, order: usize) -> usize {
    if order > MAX_ORDER {
        return MAX_SWEEPS;
    }
    (4 + order / 16 + order * order / (16 * column_cost(model))).min(MAX_SWEEPS)
}

/// Whether sweeps alone are cheaper on the information matrix than on the columns.
/// The matrix has to be built, and rebuilt as the curvature changes.
fn sweeps_prefer_matrix(model: Model, order: usize) -> bool {
    let (traits, cost) = (model.family.traits(), column_cost(model));
    // Only the softmax's exact curvature is cheap to apply to a packed column.
    let has_cheap_columns =
        !traits.has_loose_envelope || traits.is_coupled && model.design.is_dense();
    let limit = if !has_cheap_columns {
        MAX_ORDER
    } else if traits.is_coupled {
        (cost / 2).max(SMALL_COUPLED_ORDER)
    } else if traits.is_quadratic {
        cost / 2
    } else {
        cost / 4
    };
    order <= limit.clamp(SMALL_ORDER, MAX_ORDER)
}

impl Hessian {
    /// Has the next step use the Hessian at its own point.
    pub fn expire(&mut self) {
        self.information = None;
        self.leaper.forget();
    }
}

pub struct Newton {
    /// Levenberg's damping, as a share of a column's typical curvature.
    pub damping: f64,
    pub tolerance: f64,
    /// The share of the tolerance that a descent aims for.
    pub margin: f64,
    /// Where the next descent starts, if that is better than the point.
    pub guess: Option<Blocks>,
}

impl Newton {
    /// A point where F is no higher, with the fall in F, or `None` if no damping finds one.
    pub fn step(
        &mut self,
        objective: &mut Objective,
        hessian: &mut Hessian,
        point: &Point,
        residual: f64,
    ) -> Result<Option<(Point, f64)>> {
        let model = objective.problem.model();
        let is_quadratic = model.family.traits().is_quadratic;
        let forcing = if is_quadratic { 0.0 } else { FORCING };
        let tolerance = self.margin * self.tolerance.max(forcing * residual);
        let mut is_stale = hessian.information.is_some() && !is_quadratic;
        for _ in 0..MAX_ATTEMPTS {
            let mut proposal = self.propose(objective, hessian, point, tolerance)?;
            model.center_classes(&mut proposal.values);
            let next = model.evaluate(proposal);
            let gain = objective.integral_value(point) - objective.integral_value(&next);
            if gain >= -objective.noise() {
                self.damping = if self.damping > 1e-3 {
                    0.25 * self.damping
                } else {
                    0.0
                };
                return Ok(Some((next, gain)));
            }
            // Blame an old matrix first, and only then the length of the step.
            if is_stale {
                hessian.expire();
                is_stale = false;
            } else if let Some(shorter) = shorten(objective, point, next) {
                return Ok(Some(shorter));
            } else {
                self.damping = (8.0 * self.damping).max(0.05);
            }
        }
        Ok(None)
    }

    fn propose(
        &mut self,
        objective: &mut Objective,
        hessian: &mut Hessian,
        point: &Point,
        tolerance: f64,
    ) -> Result<Blocks> {
        let model = objective.problem.model();
        let order = Information::order_on(model, point.groups());
        let patience = sweeps_before_leaps(model, order);
        let leaps = hessian.sweeps_needed > patience && order <= MAX_ORDER;
        let sweeps = if leaps { MAX_SWEEPS } else { patience };
        if std::mem::replace(&mut hessian.damping, self.damping) != self.damping {
            hessian.leaper.forget();
        }
        // One leap is exact on single values, from anywhere.
        let guess = (self.guess.take()).filter(|_| !leaps || order > point.groups().len());
        let guess = guess.map(|guess| model.restrict(&guess, point.groups()).values);
        let (proposal, is_settled) = if leaps || sweeps_prefer_matrix(model, order) {
            let information = hessian
                .information
                .get_or_insert_with(|| Information::new(model, &point.link));
            information.cover(model.design, point.groups())?;
            let curvature = information.curvature().typical();
            Descent::new(objective, &*information, point, curvature, self.damping).run(
                guess,
                tolerance,
                sweeps,
                leaps.then_some(&mut hessian.leaper),
            )?
        } else {
            hessian.expire();
            let current = model.family.curvature(&point.link);
            let curvature = current.typical();
            if model.design.is_dense() {
                let packed =
                    Packed::new(model, point, current.as_ref(), &mut hessian.packed_columns);
                Descent::new(objective, &packed, point, curvature, self.damping)
                    .run(guess, tolerance, sweeps, None)?
            } else {
                let running = RunningResidual::new(
                    model.design,
                    point.groups(),
                    current.envelope().to_vec(),
                    model.family.width(),
                );
                Descent::new(objective, &running, point, curvature, self.damping)
                    .run(guess, tolerance, sweeps, None)?
            }
        };
        if !is_settled {
            hessian.sweeps_needed = 3 * sweeps;
        }
        Ok(proposal)
    }
}

/// Under a convex penalty, some part of a step that overshoots gains. Damping would
/// instead stall the directions that are flat, as an outlier makes most of them.
fn shorten(objective: &Objective, from: &Point, mut to: Point) -> Option<(Point, f64)> {
    (objective.penalty.concavity()? == 0.0).then_some(())?;
    let before = objective.integral_value(from);
    for _ in 0..MAX_ATTEMPTS {
        let mut nearer = from.coefficients.clone();
        axpy(
            0.3,
            &subtract(&to.coefficients.values, &from.coefficients.values),
            &mut nearer.values,
        );
        to = objective.problem.model().evaluate(nearer);
        let gain = before - objective.integral_value(&to);
        if gain > objective.noise() {
            return Some((to, gain));
        }
    }
    None
}
