//! Separation of a part of the rows: a marker seen in one class only, or a level with
//! no events. The loss then falls for ever along some direction, but so slowly that a
//! solver stops at a large, arbitrary coefficient.

use super::{Path, PathPoint};
use crate::blocks::{difference, is_nonzero, Blocks};
use crate::error::Result;
use crate::information::{Information, MAX_ORDER};
use crate::model::{Model, Point};
use crate::numeric::{axpy, largest_magnitude, multiply, norm, rescale, subtract};
use crate::problem::Problem;
use crate::ridge::RidgeFit;
use crate::rules::Rule;
use crate::solver::Objective;

/// A solver that follows such a direction spreads the link by at least this much.
const LEAST_SPREAD: f64 = 3.0;
const INVERSE_ITERATIONS: usize = 4;
/// A direction is tried by moving the link this far along it.
const TRIAL_MOVE: f64 = 30.0;

/// Records what separates the path's first separated point. The path goes on, since on
/// text and genotypes such columns are ordinary, and the other coefficients are sound.
pub fn record_first(path: &mut Path, mut objective: Objective) -> Result<()> {
    let problem = objective.problem;
    if problem.family.traits().is_quadratic {
        return Ok(());
    }
    path.separating_free = direction(problem, &problem.null, &problem.free)?;
    let settled = path
        .separating_free
        .as_ref()
        .map_or(&[][..], Blocks::groups);
    let mut test = |point: &PathPoint| {
        (objective.lambda, objective.lipschitz) = (point.lambda, point.lipschitz);
        let unshrunk = point.coefficients.filter(|group, block| {
            let slope = |rule: &dyn Rule| rule.slope(norm(block), objective.scale(group));
            objective.eta(group) == 0.0 && objective.rule(group).map_or(0.0, slope) == 0.0
        });
        if difference(unshrunk.groups(), &problem.free).is_empty() {
            return Ok(None);
        }
        let point = problem.model().evaluate(point.coefficients.clone());
        direction(problem, &point, &difference(unshrunk.groups(), settled))
    };
    // A larger model stays separated, so the last point tells whether any is.
    let (mut sound, mut separated) = (0, path.points.len());
    let mut next = separated.checked_sub(1);
    while let Some(place) = next {
        match test(&path.points[place])? {
            Some(direction) => (separated, path.separating) = (place, Some(direction)),
            None => sound = place + 1,
        }
        next = (sound < separated).then_some((sound + separated) / 2);
    }
    Ok(())
}

/// A direction within `groups` in which the loss never rises from `point`, on the
/// groups that have a real part in it. The intercept is left out.
fn direction(problem: &Problem, point: &Point, groups: &[usize]) -> Result<Option<Blocks>> {
    let (model, design) = (problem.model(), &problem.design);
    let fitted = model.restrict(&point.coefficients, groups);
    let slopes = fitted.filter(|group, _| !design.is_intercept(group));
    let link = model.product(slopes.groups(), &slopes.values);
    if 2.0 * largest_magnitude(&link) < LEAST_SPREAD
        || Information::order_on(model, groups) > MAX_ORDER
    {
        return Ok(None);
    }
    let point = &refined(problem, point, fitted.clone())?;
    let Some(mut flattest) = flattest(problem, point, fitted)? else {
        return Ok(None);
    };
    let change = model.product(groups, &flattest.values);
    let counted = change.iter().zip(design.weights().iter().cycle());
    let farthest = counted
        .filter(|row| *row.1 > 0.0)
        .fold(0.0, |far, row| row.0.abs().max(far));
    // An outlier flattens a direction too, but the other rows then feel the move a little.
    let allowance = 1e-10 * problem.intercept_loss;
    let (mut link, mut residual) = (point.link.clone(), point.residual.clone());
    axpy(TRIAL_MOVE / farthest, &change, &mut link);
    let rise = model.family.evaluate(&link, &mut residual) - point.loss;
    if !farthest.is_normal() || rise.is_nan() || rise > allowance {
        return Ok(None);
    }
    flattest = flattest.filter(|group, _| !design.is_intercept(group));
    let size = |group: usize, value: f64| value.abs() * design.mean_square(group).sqrt();
    let sizes = flattest
        .iter()
        .map(|(group, block)| size(group, largest_magnitude(block)));
    let least = 0.05 * sizes.fold(0.0, f64::max);
    for (group, range) in flattest.clone().ranges() {
        let values = flattest.values[range].iter_mut();
        values
            .filter(|value| size(group, **value) < least)
            .for_each(|value| *value = 0.0);
    }
    Ok(Some(flattest.filter(|_, block| is_nonzero(block))))
}

/// The fit of the `free` part of a point, with the rest held. At the solver's own
/// tolerance, separated rows can still have enough curvature to tilt the flat direction.
fn refined(problem: &Problem, point: &Point, free: Blocks) -> Result<Point> {
    let offset = subtract(
        &point.link,
        &problem.model().product(free.groups(), &free.values),
    );
    let model = Model {
        offset: &offset,
        ..problem.model()
    };
    let mut fit = RidgeFit::new(model, model.evaluate(free), |_| 0.0);
    fit.solve(problem.accuracy(1e-8))?;
    Ok(fit.point().clone())
}

/// The direction in which the loss curves least for a given change in the link, by
/// inverse iteration from `start`.
fn flattest(problem: &Problem, point: &Point, mut start: Blocks) -> Result<Option<Blocks>> {
    let (model, design) = (problem.model(), &problem.design);
    let groups = start.groups().to_vec();
    let mut information = Information::new(model, &point.link);
    information.cover(design, &groups)?;
    let ridges = information
        .layout
        .spread_out(|group| 1e-10 * design.mean_square(group));
    let Some(factor) = information.factor(&ridges) else {
        return Ok(None);
    };
    for _ in 0..INVERSE_ITERATIONS {
        let mut link = model.product(&groups, &start.values);
        multiply(&mut link, design.weights());
        start = model.gradient(&groups, &link);
        factor.solve(&mut start.values);
        model.center_classes(&mut start.values);
        let length = norm(&start.values);
        rescale(&mut start.values, length.recip());
    }
    Ok(Some(start))
}
