//! The fast solver for the other rules: a damped Newton step on a working set,
//! its penalized quadratic solved by block coordinate descent. F never rises.

mod anderson;
mod block;
mod descent;
mod leap;
mod newton;
mod packed;
mod quadratic;

use super::{Control, Log, Objective, Solution};
use crate::blocks::{difference, Blocks};
use crate::error::Result;
use crate::model::Point;
use crate::numeric::{axpy, dot};
use crate::scan::Scanner;
use newton::{Hessian, Newton};

const MAX_STALLS: usize = 5;

/// The solutions from which the next is extrapolated.
const REMEMBERED: usize = 3;

/// What one lambda leaves to the next.
#[derive(Default)]
pub struct Memory {
    hessian: Hessian,
    /// The last few lambdas with their solutions, the latest last.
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
    let tolerance = objective.relative_error(control.tolerance) * problem.gradient_unit();
    let mut log = Log::new(control, objective, &point);
    let mut newton = Newton {
        damping: 0.0,
        tolerance,
        margin: 0.5,
        guess: None,
    };
    let guess = memory.extrapolate(objective, &point);
    let watch = memory.watch_level(objective.lambda, &point);
    point.widen(&problem.model().gradient(
        &difference(&objective.always_included(), point.groups()),
        &point.residual,
    ));
    admit(scanner, &mut point, watch);
    if problem.family.traits().is_quadratic && !memory.is_smooth() {
        // A step must follow, and its model of least squares is exact and cheaper than x.
        newton.guess = guess;
    } else if let Some(guess) = guess {
        let guess = problem
            .model()
            .evaluate(problem.model().restrict(&guess, point.groups()));
        if objective.integral_value(&guess) < objective.integral_value(&point) {
            point = guess;
        }
    }
    let (mut last_residual, mut stalls) = (f64::INFINITY, 0);
    loop {
        problem.design.monitor.check()?;
        let mut residual = objective.residual(&point.coefficients, &objective.step(&point)?);
        let is_over = stalls >= MAX_STALLS || log.iterations == control.max_iterations;
        if residual <= tolerance || is_over {
            let has_grown = admit(scanner, &mut point, objective.lambda);
            if has_grown {
                residual = objective.residual(&point.coefficients, &objective.step(&point)?);
            }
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
        if residual > slow_rate(&point) * last_residual && !problem.family.traits().is_quadratic {
            memory.hessian.expire();
        }
        if residual > 0.5 * last_residual {
            // A descent sees each group's gradient before the later groups have
            // moved. Among correlated columns that understates what is left.
            newton.margin = (0.25 * newton.margin).max(1e-3);
        }
        let has_gained = match newton.step(objective, &mut memory.hessian, &point, residual)? {
            Some((next, gain)) => {
                point = next;
                log.record(objective, &point);
                gain > 0.01 * objective.noise() || residual < 0.9 * last_residual
            }
            None => false,
        };
        stalls = if has_gained { 0 } else { stalls + 1 };
        last_residual = residual;
    }
}

/// The Hessian is renewed when a step leaves more of the residual than this. A larger
/// one costs more steps, and so is kept for longer.
fn slow_rate(point: &Point) -> f64 {
    (point.gradient.len() as f64 / 400.0).clamp(0.02, 0.25)
}

/// Adds the best groups that score above `threshold`, at most doubling the
/// working set. Returns whether there were any.
fn admit(scanner: &mut Scanner, point: &mut Point, threshold: f64) -> bool {
    let mut entering = scanner.entering(point, threshold);
    let room = point.groups().len().max(16);
    if entering.groups().len() > room {
        let cut = scanner.ranked(&entering)[room - 1].1;
        entering = entering.filter(|group, gradient| scanner.score(group, gradient) >= cut);
    }
    point.widen(&entering);
    !entering.groups().is_empty()
}

impl Memory {
    fn remember(&mut self, lambda: f64, point: &Point) {
        self.solved
            .drain(..self.solved.len().saturating_sub(REMEMBERED - 1));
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

    fn is_smooth(&self) -> bool {
        (self.solved.windows(2)).all(|pair| pair[0].1.groups() == pair[1].1.groups())
    }

    /// Continues the curve through the last solutions, stopping groups at zero. The
    /// curve has a corner where the support changes, and is then taken as a line.
    fn extrapolate(&self, objective: &Objective, start: &Point) -> Option<Blocks> {
        let (previous, latest) = (self.warm_lambda(start)?, &start.coefficients);
        let last_two = self.solved.len().checked_sub(2)?;
        let known = &self.solved[if self.is_smooth() { 0 } else { last_two }..];
        // A guess goes no further than two of the last strides.
        let lambda = (objective.lambda).max(previous - 2.0 * (known[known.len() - 2].0 - previous));
        let mut guess = latest.with_values(vec![0.0; latest.values.len()]);
        for (own, solution) in known {
            let others = known.iter().filter(|other| other.0 != *own);
            let share: f64 = others
                .map(|other| (lambda - other.0) / (own - other.0))
                .product();
            let mut term = latest.with_values(vec![0.0; latest.values.len()]);
            term.copy_shared(solution);
            axpy(share, &term.values, &mut guess.values);
        }
        for (_, range) in latest.ranges() {
            if dot(&guess.values[range.clone()], &latest.values[range.clone()]) < 0.0 {
                guess.values[range].fill(0.0);
            }
        }
        Some(guess)
    }
}
