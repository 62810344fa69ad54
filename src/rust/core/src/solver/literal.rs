//! The paper's iteration to the letter, with relaxation, and its in-place form.

use super::{Control, Log, Method, Objective, Solution};
use crate::blocks::{difference, Blocks};
use crate::error::Result;
use crate::model::Point;
use crate::numeric::subtract;
use crate::ridge::RidgeFit;

pub fn solve(objective: &mut Objective, control: &Control, mut point: Point) -> Result<Solution> {
    let problem = objective.problem;
    let tolerance = objective.relative_error(control.tolerance) * problem.gradient_unit();
    let mut stepper = Objective {
        lipschitz: step_curvature(objective, control),
        ..*objective
    };
    let mut log = Log::new(control, objective, &point);
    let mut relaxed = None;
    cover_all_groups(objective, &mut point);
    let mut residual = objective.residual(&point.coefficients, &objective.step(&point)?);
    while residual > tolerance && log.iterations < control.max_iterations {
        problem.design.monitor.check()?;
        let next = match control.method {
            Method::Asynchronous => sweep_in_place(&mut stepper, point.clone())?,
            _ => relaxed_step(&mut stepper, &point, control.omega, &mut relaxed)?,
        };
        if !next.loss.is_finite() {
            // The caller's L or omega made the iteration diverge.
            break;
        }
        point = next;
        if objective.backtracks {
            objective.lipschitz = stepper.lipschitz;
        }
        log.record(objective, &point);
        residual = objective.residual(&point.coefficients, &objective.step(&point)?);
    }
    if residual > tolerance && control.finish && objective.penalty.is_hard() {
        point = finish(objective, control, point)?;
        residual = objective.residual(&point.coefficients, &objective.step(&point)?);
    }
    point.narrow(|group, _| objective.stays(group));
    Ok(Solution {
        point,
        residual,
        log,
    })
}

/// The least curvature that Theorem 1 allows: `rho <= 2 - L_Theta`, where
/// `L_Theta` is the rule's concavity over that curvature. Relaxation lengthens
/// the step by omega, which uses up the same slack.
fn step_curvature(objective: &Objective, control: &Control) -> f64 {
    let bound = objective.lipschitz;
    match objective.penalty.concavity() {
        Some(concavity)
            if control.lipschitz.is_none() && !objective.backtracks && concavity < bound =>
        {
            (0.5 * control.omega.max(1.0) * (bound + concavity)).min(bound)
        }
        _ => bound,
    }
}

fn cover_all_groups(objective: &Objective, point: &mut Point) {
    let all: Vec<usize> = (0..objective.problem.design.groups()).collect();
    let missing = difference(&all, point.groups());
    point.widen(
        &objective
            .problem
            .model()
            .gradient(&missing, &point.residual),
    );
}

/// `xi <- (1 - omega) xi + omega (b + g / L)`, then `b <- Theta(xi)`. The first
/// step is plain, since relaxing it from zero would multiply it by omega.
fn relaxed_step(
    stepper: &mut Objective,
    point: &Point,
    omega: f64,
    xi: &mut Option<Blocks>,
) -> Result<Point> {
    loop {
        let mut moved = stepper.ascend(&point.coefficients, &point.gradient);
        if let Some(previous) = xi.take().filter(|_| omega != 1.0) {
            for (new, old) in moved.values.iter_mut().zip(previous.values) {
                *new = (1.0 - omega) * old + omega * *new;
            }
        }
        let next = stepper
            .problem
            .model()
            .evaluate(stepper.threshold(moved.clone())?);
        if stepper.accepts_step(
            &point.coefficients,
            &point.gradient,
            &next.coefficients,
            (point.loss, next.loss),
        ) {
            *xi = Some(moved);
            return Ok(next);
        }
    }
}

/// Steps each group in turn, from the mean that the earlier ones left.
fn sweep_in_place(stepper: &mut Objective, mut point: Point) -> Result<Point> {
    let model = stepper.problem.model();
    let mut group = 0;
    while group < model.design.groups() {
        model.design.monitor.check()?;
        let range = point.coefficients.range(group);
        let gradient = model.gradient(&[group], &point.residual);
        let old = gradient.with_values(point.coefficients.values[range.clone()].to_vec());
        let new = stepper.threshold(stepper.ascend(&old, &gradient.values))?;
        if new != old {
            let (mut link, mut residual) = (point.link.clone(), point.residual.clone());
            let change = subtract(&new.values, &old.values);
            model.design.add_product(&[group], &change, &mut link);
            let loss = model.family.evaluate(&link, &mut residual);
            if !stepper.accepts_step(&old, &gradient.values, &new, (point.loss, loss)) {
                continue;
            }
            point.coefficients.values[range].copy_from_slice(&new.values);
            (point.link, point.residual, point.loss) = (link, residual, loss);
        }
        group += 1;
    }
    Ok(model.evaluate(point.coefficients))
}

/// The limit of a hard rule is the ridge fit on its support, so jump there.
fn finish(objective: &Objective, control: &Control, mut point: Point) -> Result<Point> {
    let problem = objective.problem;
    point.narrow(|group, _| objective.stays(group));
    let mut fit = RidgeFit::new(problem.model(), point, |group| objective.shrinkage(group));
    fit.solve(problem.accuracy(objective.relative_error(control.tolerance)))?;
    let mut finished = fit.point().clone();
    cover_all_groups(objective, &mut finished);
    Ok(finished)
}
