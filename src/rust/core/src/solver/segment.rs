//! The fast solver for hard rules: follow the segment.
//!
//! Once a TISP step repeats the support, the iteration would only creep towards
//! the ridge fit on it. So move along the straight line to that fit, and drop
//! each group at the point where the iteration would: where its norm falls to
//! the threshold. Jumping straight to the fit would keep groups that pass
//! through zero on the way.

use super::{Control, Log, Objective, Solution};
use crate::blocks::{difference, Blocks};
use crate::error::Result;
use crate::model::Point;
use crate::numeric::{axpy, dot, subtract};
use crate::ridge::{Downdate, RidgeFit};
use crate::scan::Scanner;

/// A target that only steers the line is solved to this relative error.
const STEERING_ERROR: f64 = 0.02;

/// On a support wider than this, several groups are dropped per solve.
const GROUPS_PER_DROP: usize = 128;

/// The last ridge fit, from which the next one starts.
pub type Memory<'a> = Option<RidgeFit<'a>>;

pub fn solve<'a>(
    objective: &mut Objective<'a>,
    control: &Control,
    scanner: &mut Scanner,
    memory: &mut Memory<'a>,
    mut point: Point,
) -> Result<Solution> {
    let (problem, model) = (objective.problem, objective.problem.model());
    let error = objective.relative_error(control.tolerance);
    let mut log = Log::new(control, objective, &point);
    point.widen(&model.gradient(
        &difference(&objective.always_included(), point.groups()),
        &point.residual,
    ));
    let mut has_arrived = false;
    loop {
        problem.design.monitor.check()?;
        let support = point.groups().to_vec();
        point.widen(&scanner.entering(&point, objective.lambda));
        let stepped = objective.step(&point)?;
        let residual = objective.residual(&point.coefficients, &stepped);
        let next = objective.support(&stepped);
        let repeats = next.groups() == support;
        let moved = if repeats {
            None
        } else {
            Some(model.evaluate(next.clone()))
        };
        let is_sound = moved.as_ref().is_none_or(|moved| {
            objective.accepts_step(
                &point.coefficients,
                &point.gradient,
                &stepped,
                (point.loss, moved.loss),
            )
        });
        point.narrow(|group, _| support.binary_search(&group).is_ok());

        let was_solved = log.iterations == 0 && residual <= error * problem.gradient_unit();
        let has_diverged = is_sound && moved.as_ref().is_some_and(|moved| !moved.loss.is_finite());
        if repeats && (has_arrived || was_solved)
            || has_diverged
            || log.iterations == control.max_iterations
        {
            point.narrow(|group, _| objective.stays(group));
            return Ok(Solution {
                point,
                residual,
                log,
            });
        }
        if is_sound {
            point = match moved {
                Some(moved) => moved,
                None => follow(objective, memory, point, next, error)?,
            };
            has_arrived = repeats;
            log.record(objective, &point);
        }
    }
}

/// Travels from `position`, one step beyond `point`, to a ridge fit.
fn follow<'a>(
    objective: &Objective<'a>,
    memory: &mut Memory<'a>,
    point: Point,
    mut position: Blocks,
    error: f64,
) -> Result<Point> {
    let (problem, shrinkage) = (objective.problem, |group| objective.shrinkage(group));
    let fit =
        memory.get_or_insert_with(|| RidgeFit::new(problem.model(), point.clone(), shrinkage));
    fit.restart_near(&point, shrinkage);
    let ceiling = fit.value().max(problem.null.loss);
    let mut accuracy = STEERING_ERROR.max(error);
    loop {
        fit.solve(problem.accuracy(accuracy))?;
        let mut downdate = Downdate::new(fit);
        advance(objective, &mut position, &mut downdate);
        if downdate.adopt(&mut position, ceiling) {
            accuracy = STEERING_ERROR.max(error);
        } else if accuracy > error {
            accuracy = error;
        } else {
            break;
        }
    }
    // A drop on the line can raise F, and so lead in a circle. The plain jump cannot.
    if fit.point().groups() != point.groups()
        && objective.value(fit.point()) > objective.value(&point)
    {
        fit.restart(point, shrinkage);
        fit.solve(problem.accuracy(error))?;
    }
    Ok(fit.point().clone())
}

/// Moves `position` towards the downdate as far as the first group that falls to
/// its floor, drops that group, and goes on while the downdate can be trusted.
fn advance(objective: &Objective, position: &mut Blocks, downdate: &mut Downdate) {
    // A floor of zero is never reached, which also suits a group already dropped.
    let mut floors: Vec<f64> = position
        .groups()
        .iter()
        .map(|&group| objective.floor(group))
        .collect();
    let mut crossings: Vec<(f64, usize)> = Vec::new();
    while downdate.is_trusted() {
        let direction = subtract(&downdate.coefficients.values, &position.values);
        crossings.clear();
        for (place, &floor) in floors.iter().enumerate().filter(|floor| *floor.1 > 0.0) {
            let range = position.range(place);
            let time = time_to_floor(&position.values[range.clone()], &direction[range], floor);
            crossings.extend(time.map(|time| (time, place)));
        }
        if crossings.is_empty() {
            return;
        }
        let last = (floors.len() / GROUPS_PER_DROP).min(crossings.len() - 1);
        crossings.select_nth_unstable_by(last, |a, b| a.0.total_cmp(&b.0));
        axpy(crossings[last].0, &direction, &mut position.values);
        for &(_, place) in &crossings[..=last] {
            downdate.drop_group(place);
            floors[place] = 0.0;
        }
    }
}

/// The first t in [0, 1] with `|start + t direction| = floor`.
fn time_to_floor(start: &[f64], direction: &[f64], floor: f64) -> Option<f64> {
    if let (&[start], &[direction]) = (start, direction) {
        let time = (start.abs() - floor) / direction.abs();
        return (start * direction < 0.0 && time <= 1.0).then_some(time.max(0.0));
    }
    let (speed, inward) = (dot(direction, direction), -dot(start, direction));
    if inward <= 0.0 {
        return None;
    }
    // Measuring from the line's nearest point to zero keeps a tiny floor from rounding away.
    let nearest_time = inward / speed;
    let miss: f64 = start
        .iter()
        .zip(direction)
        .map(|(b, d)| (b + nearest_time * d).powi(2))
        .sum();
    let time = nearest_time - ((floor * floor - miss) / speed).sqrt();
    (time <= 1.0).then_some(time.max(0.0))
}
