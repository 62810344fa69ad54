//! The fast solver for the other rules: a damped Newton step on a working set,
//! its penalized quadratic solved by block coordinate descent. F never rises.

mod anderson;
mod descent;
mod quadratic;

use super::information::{Information, MAX_ORDER};
use super::scan::Scanner;
use super::{Control, Log, Objective, Solution};
use crate::blocks::{difference, Blocks};
use crate::design::RunningResidual;
use crate::error::Result;
use crate::model::{Model, Point};
use crate::numeric::{dot, sum};
use descent::Descent;

/// The Hessian is renewed when a step leaves more of the residual than this.
const SLOW_RATE: f64 = 0.15;
/// A quadratic that is only a model is solved to this share of the residual.
const FORCING: f64 = 0.03;
const MAX_STALLS: usize = 5;

/// What one lambda leaves to the next.
#[derive(Default)]
pub struct Memory {
    information: Option<Information>,
    /// The last two lambdas with their solutions, the latest last.
    solved: Vec<(f64, Blocks)>,
}

pub fn solve(
    objective: &mut Objective,
    control: &Control,
    scanner: &mut Scanner,
    memory: &mut Memory,
    mut point: Point,
) -> Result<Solution> {
    let problem = objective.problem;
    let tolerance =
        objective.relative_error(control.aim(problem.design.cells())) * problem.gradient_unit();
    let mut log = Log::new(control, objective, &point);
    let mut newton = Newton {
        guess: memory.extrapolate(objective.lambda, &point),
        damping: 0.0,
        tolerance,
    };
    let watch = memory.watch_level(objective.lambda, &point);
    point.widen(&problem.model().gradient(
        &difference(&objective.unselected(), point.groups()),
        &point.residual,
    ));
    admit(scanner, &mut point, watch);
    let (mut last_residual, mut stalls) = (f64::INFINITY, 0);
    loop {
        problem.design.monitor.check()?;
        let mut residual = objective.residual(&point.coefficients, &objective.step(&point)?);
        let is_over = stalls >= MAX_STALLS || log.iterations == control.max_iterations;
        if residual <= tolerance || is_over {
            let has_grown = admit(scanner, &mut point, objective.lambda);
            residual = objective.residual(&point.coefficients, &objective.step(&point)?);
            if !has_grown || log.iterations == control.max_iterations {
                point.narrow(|group, _| objective.stays(group));
                memory.remember(objective.lambda, &point);
                return Ok(Solution {
                    point,
                    residual,
                    log,
                });
            }
            (last_residual, stalls) = (f64::INFINITY, 0);
        }
        if residual > SLOW_RATE * last_residual && !problem.family.traits().is_quadratic {
            memory.information = None;
        }
        let before = objective.integral_value(&point);
        let has_gained = match newton.step(objective, &mut memory.information, &point, residual)? {
            Some(next) => {
                point = next;
                log.record(objective, &point);
                objective.integral_value(&point) < before - 0.01 * objective.noise()
                    || residual < 0.9 * last_residual
            }
            None => false,
        };
        stalls = if has_gained { 0 } else { stalls + 1 };
        last_residual = residual;
    }
}

/// Adds the best groups that score above `threshold`, at most doubling the
/// working set. Returns whether there were any.
fn admit(scanner: &mut Scanner, point: &mut Point, threshold: f64) -> bool {
    let entering = scanner.entering(point, threshold);
    let room = point.groups().len().max(16);
    let cut = scanner
        .ranked(&entering)
        .get(room - 1)
        .map_or(0.0, |last| last.1);
    point.widen(&entering.filter(|group, gradient| scanner.score(group, gradient) >= cut));
    !entering.groups().is_empty()
}

impl Memory {
    fn remember(&mut self, lambda: f64, point: &Point) {
        self.solved.drain(..self.solved.len().saturating_sub(1));
        self.solved.push((lambda, point.coefficients.clone()));
    }

    /// The previous lambda, if `start` is its solution.
    fn warm_lambda(&self, start: &Point) -> Option<f64> {
        self.solved
            .last()
            .filter(|last| last.1 == start.coefficients)
            .map(|last| last.0)
    }

    /// The score above which a group may well enter: the strong rule.
    fn watch_level(&self, lambda: f64, start: &Point) -> f64 {
        self.warm_lambda(start).map_or(lambda, |previous| {
            (2.0 * lambda - previous).max(0.9 * lambda)
        })
    }

    /// Continues the line through the last two solutions, stopping groups at zero.
    fn extrapolate(&self, lambda: f64, start: &Point) -> Option<Blocks> {
        let (previous, [(earlier, older), _]) = (self.warm_lambda(start)?, &self.solved[..]) else {
            return None;
        };
        let ratio = ((previous - lambda) / (earlier - previous)).min(2.0);
        let latest = &start.coefficients;
        let mut guess = latest.with_values(vec![0.0; latest.values.len()]);
        guess.copy_shared(older);
        for (_, range) in latest.ranges() {
            let (block, now) = (&mut guess.values[range.clone()], &latest.values[range]);
            block
                .iter_mut()
                .zip(now)
                .for_each(|(old, now)| *old = now + ratio * (now - *old));
            if dot(block, now) < 0.0 {
                block.fill(0.0);
            }
        }
        Some(guess)
    }
}

struct Newton {
    /// Where the first descent may start.
    guess: Option<Blocks>,
    /// Levenberg's damping, as a share of a column's typical curvature.
    damping: f64,
    tolerance: f64,
}

impl Newton {
    /// A point where F is no higher, or `None` if no damping finds one.
    fn step(
        &mut self,
        objective: &mut Objective,
        information: &mut Option<Information>,
        point: &Point,
        residual: f64,
    ) -> Result<Option<Point>> {
        let model = objective.problem.model();
        let forced = if model.family.traits().is_quadratic {
            0.0
        } else {
            FORCING * residual
        };
        let tolerance = forced.max(0.5 * self.tolerance);
        for _ in 0..16 {
            let is_new = information.is_none();
            let guess = self
                .guess
                .take()
                .map(|guess| model.restrict(&guess, point.groups()));
            let proposal = if prefers_matrix(model, point) {
                let information =
                    information.get_or_insert_with(|| Information::new(model, &point.link));
                information.cover(model.design, point.groups())?;
                let curvature = sum(information.curvature().envelope());
                Descent::new(objective, &*information, point, curvature, self.damping)
                    .run(guess, tolerance)?
            } else {
                *information = None;
                let weights = model.family.curvature(&point.link).envelope().to_vec();
                let curvature = sum(&weights);
                let quadratic = RunningResidual::new(
                    model.design,
                    point.groups(),
                    weights,
                    model.family.width(),
                );
                Descent::new(objective, &quadratic, point, curvature, self.damping)
                    .run(guess, tolerance)?
            };
            let next = model.evaluate(proposal);
            if objective.integral_value(&next)
                <= objective.integral_value(point) + objective.noise()
            {
                self.damping = if self.damping > 1e-3 {
                    0.25 * self.damping
                } else {
                    0.0
                };
                return Ok(Some(next));
            }
            if is_new || model.family.traits().is_quadratic {
                self.damping = (8.0 * self.damping).max(0.05);
            } else {
                *information = None;
            }
        }
        Ok(None)
    }
}

/// Whether sweeps should read the information matrix rather than the columns.
/// The matrix makes a sweep cheaper, but has to be built, and rebuilt as the
/// curvature changes.
fn prefers_matrix(model: Model, point: &Point) -> bool {
    let (traits, cost) = (model.family.traits(), model.design.column_cost());
    let limit = match (traits.is_quadratic, traits.has_loose_envelope) {
        (true, _) => 2 * cost,
        (_, true) => MAX_ORDER,
        _ => cost / 4,
    };
    Information::order_on(model, point.groups()) <= limit.clamp(48, MAX_ORDER)
}
