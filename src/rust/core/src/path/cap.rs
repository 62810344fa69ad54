//! The caps on a model's size.

use super::{duplicates, End, Lambdas, PathPoint, PathRequest};
use crate::blocks::is_nonzero;
use crate::error::Result;
use crate::model::Point;
use crate::problem::Problem;
use crate::solver::{Objective, Solution, Solver};

const MAX_HALVINGS: usize = 12;

/// The unpenalized groups alone are within any cap.
pub fn exceeded(problem: &Problem, request: &PathRequest, point: &Point) -> Option<End> {
    let (groups, columns) = selected_size(problem, point);
    if point.groups() == problem.free {
        None
    } else if groups > request.max_groups {
        Some(End::TooManyGroups)
    } else {
        (columns > request.max_columns).then_some(End::TooManyColumns)
    }
}

/// The nonzero groups and their columns, the intercept aside.
pub fn selected_size(problem: &Problem, point: &Point) -> (usize, usize) {
    let design = &problem.design;
    let selected = point
        .coefficients
        .iter()
        .filter(|&(group, block)| !design.is_intercept(group) && is_nonzero(block));
    selected.fold((0, 0), |(groups, columns), (group, _)| {
        (groups + 1, columns + design.size(group))
    })
}

/// A last model for a path that has jumped from `previous` to `beyond` its cap. The jump
/// may be due to duplicates. If it starts from the null fit, lambda is raised until a model
/// fits the cap, or the path would have no model at all.
pub fn last_within<'a>(
    solver: &mut Solver<'a>,
    objective: &mut Objective<'a>,
    request: &PathRequest,
    previous: Option<&PathPoint>,
    beyond: &Point,
) -> Result<Option<Solution>> {
    let problem = objective.problem;
    let mut within = without_duplicates(solver, objective, request, previous, beyond)?;
    let is_automatic = matches!(request.lambdas, Lambdas::Automatic { .. });
    let is_null = |point: &&PathPoint| point.coefficients.groups() == problem.free;
    let Some(null) = previous.filter(|point| is_automatic && is_null(point)) else {
        return Ok(within);
    };
    for _ in 0..MAX_HALVINGS {
        if within.is_some() {
            break;
        }
        objective.lambda = (objective.lambda * null.lambda).sqrt();
        let solution = solver.solve(objective, problem.null.clone())?;
        within = match exceeded(problem, request, &solution.point) {
            None => Some(solution),
            Some(_) => without_duplicates(solver, objective, request, previous, &solution.point)?,
        };
    }
    Ok(within)
}

fn without_duplicates<'a>(
    solver: &mut Solver<'a>,
    objective: &mut Objective<'a>,
    request: &PathRequest,
    previous: Option<&PathPoint>,
    point: &Point,
) -> Result<Option<Solution>> {
    let problem = objective.problem;
    let Some(merged) = duplicates::merged(problem, previous, point) else {
        return Ok(None);
    };
    let solution = solver.solve(objective, merged)?;
    Ok(exceeded(problem, request, &solution.point)
        .is_none()
        .then_some(solution))
}
