//! Solutions along a decreasing sequence of lambdas.

mod cap;
mod duplicates;
mod grid;
mod separation;

use crate::blocks::Blocks;
use crate::error::{Error, Result};
use crate::memory;
use crate::model::Point;
use crate::penalty::Penalty;
use crate::problem::Problem;
use crate::queries::{Queries, Window};
use crate::rules::Shape;
use crate::solver::{Control, Log, Objective, Solution, Solver};
use grid::Grid;

pub enum Lambdas {
    Given(Vec<f64>),
    /// Multiples of `Problem::lambda_unit`.
    Relative(Vec<f64>),
    Automatic {
        count: usize,
        min_ratio: f64,
    },
}

pub enum Start<'a> {
    /// The fit of the unpenalized terms.
    Zero,
    /// The previous solution.
    Warm,
    /// On x's scale, as `Design::to_standardized` reads them.
    Given(&'a [f64]),
}

pub struct PathRequest<'a> {
    pub penalty: Penalty<'a>,
    pub lambdas: Lambdas,
    pub start: Start<'a>,
    pub max_groups: usize,
    pub max_columns: usize,
    /// Linear predictors are kept while they number no more than this.
    pub link_cells: usize,
    /// Whether SCV keeps the held-out linear predictors.
    pub held_out_link: bool,
    /// On a working set, the steps whose queries are to be checked.
    pub window: Option<Window>,
}

#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub enum End {
    #[default]
    Complete,
    TooManyGroups,
    TooManyColumns,
    Crowded,
    Saturated,
    Separated,
}

pub struct PathPoint {
    pub lambda: f64,
    /// On Z's scale.
    pub coefficients: Blocks,
    /// Nonzero groups, the intercept aside.
    pub groups: usize,
    pub loss: f64,
    pub objective: f64,
    pub lipschitz: f64,
    /// The fixed-point residual, as a fraction of `Problem::gradient_unit`.
    pub residual: f64,
    pub converged: bool,
    pub log: Log,
}

#[derive(Default)]
pub struct Path {
    pub points: Vec<PathPoint>,
    pub end: End,
    pub links: Option<Vec<f64>>,
    /// Where a part of the rows is separated: the direction in which the first such point's
    /// coefficients would grow for ever, and the same for the unpenalized groups.
    pub separating: Option<Blocks>,
    pub separating_free: Option<Blocks>,
    pub queries: Option<Queries>,
}

pub fn fit(problem: &Problem, request: &PathRequest, control: &Control) -> Result<Path> {
    let mut objective = Objective::new(problem, &request.penalty, control, problem.lambda_max);
    check_concavity(&objective)?;
    let first_lipschitz = objective.lipschitz;
    let mut start = first_point(problem, &request.start);
    let mut solver = Solver::new(control, problem.scanner());
    let mut grid = Grid::new(problem, request);
    let mut path = Path::default();
    solver.scanner.queries = request.window.map(Queries::new);
    let mut progress = 0.0;
    let mut lambda = grid.first();
    while let Some(current) = lambda {
        if grid.is_crowded(current) {
            path.end = End::Crowded;
            break;
        }
        objective.lambda = current;
        let mut solution = solve(&mut solver, &mut objective, control, request, &start)?;
        let excess = cap::exceeded(problem, request, &solution.point);
        if let Some(end) = excess {
            path.end = end;
            let previous = path.points.last();
            match cap::last_within(
                &mut solver,
                &mut objective,
                request,
                previous,
                &solution.point,
            )? {
                Some(within) => solution = within,
                None => break,
            }
        }
        let (groups, columns) = cap::selected_size(problem, &solution.point);
        let point = path.push(&objective, control, request, solution, groups);
        if let Some(end) = early_end(problem, request, &path.points, columns).or(excess) {
            path.end = end;
            break;
        }
        let done = grid.progress(path.points.len(), groups).max(progress);
        problem
            .design
            .monitor
            .advance(done - std::mem::replace(&mut progress, done));
        if let Some(queries) = &mut solver.scanner.queries {
            queries.begin_step(path.points.len());
        }
        lambda = grid.next(&mut solver.scanner, &path.points, &start, &point);
        match request.start {
            Start::Warm => start = point,
            _ => objective.lipschitz = first_lipschitz,
        }
    }
    path.queries = solver.scanner.queries;
    separation::record_first(&mut path, objective)?;
    problem.design.monitor.advance(1.0 - progress);
    Ok(path)
}

/// The usual gamma above 1 (MCP) or 2 (SCAD) is always allowed, and so is the
/// paper's firm rule for any alpha below 1.
fn check_concavity(objective: &Objective) -> Result<()> {
    let limit = objective.lipschitz.max(1.0);
    if objective.penalty.all(|shape| {
        shape
            .concavity()
            .is_none_or(|concavity| (0.0..limit).contains(&concavity))
    }) {
        return Ok(());
    }
    let least = 1.0 / limit;
    Err(Error::Input(format!(
        "`gamma` is too small for these data: it must exceed {least:.4} for \"mcp\" (1 / L, or 1), and {:.4} for \"scad\".",
        1.0 + least
    )))
}

fn first_point(problem: &Problem, start: &Start) -> Point {
    match start {
        Start::Given(original) => given_point(problem, original),
        _ => problem.null.clone(),
    }
}

fn given_point(problem: &Problem, original: &[f64]) -> Point {
    let model = problem.model();
    let given = model.design.to_standardized(original, model.family.width());
    let unset = model.zeros(&crate::blocks::difference(&problem.free, given.groups()));
    model.evaluate(given.merged(&unset))
}

fn solve<'a>(
    solver: &mut Solver<'a>,
    objective: &mut Objective<'a>,
    control: &Control,
    request: &PathRequest,
    start: &Point,
) -> Result<Solution> {
    let problem = objective.problem;
    if !start.loss.is_finite() {
        return Err(Error::Input(
            "The likelihood overflows at `start`; use smaller coefficients.".into(),
        ));
    }
    let selects = request
        .penalty
        .all(|shape| !matches!(shape, Shape::Ridge | Shape::Opaque));
    // At lambda_max itself, rounding alone would decide whether a group enters.
    let admits_none = problem.lambda_max == 0.0
        || selects && objective.lambda >= problem.lambda_max * (1.0 - 1e-9);
    if admits_none && start.coefficients == problem.null.coefficients {
        let residual = objective.residual(&start.coefficients, &objective.step(start)?);
        return Ok(Solution {
            point: start.clone(),
            residual,
            log: Log::new(control, objective, start),
        });
    }
    solver.solve(objective, start.clone())
}

/// Why the path should stop at its last point, if it should.
fn early_end(
    problem: &Problem,
    request: &PathRequest,
    points: &[PathPoint],
    columns: usize,
) -> Option<End> {
    let last = points.last()?;
    let penalty = &request.penalty;
    let is_automatic = matches!(request.lambdas, Lambdas::Automatic { .. });
    // A convex penalty has a finite solution even for separated classes.
    let is_convex = penalty.concavity() == Some(0.0) && last.lambda > 0.0;
    if ends_separated(problem, penalty, last) && (is_automatic || !is_convex) {
        return Some(End::Separated);
    }
    if !is_automatic || problem.lambda_max == 0.0 {
        return None;
    }
    // Of what the unpenalized groups leave, so that they count as an offset would.
    let explained = |point: &PathPoint| 1.0 - point.loss / problem.null.loss;
    // Repeated rows or columns make a fit exact with fewer columns than rows.
    let is_exact = last.loss < 1e-14 * problem.intercept_loss;
    let has_no_room =
        is_convex || !penalty.is_hard() && columns + 1 >= problem.design.weighted_rows();
    if is_exact || explained(last) > 0.999 && has_no_room {
        return Some(End::Saturated);
    }
    // As in glmnet, a convex path ends once it stops gaining.
    let unit = if problem.family.traits().is_quadratic {
        explained(last)
    } else {
        1.0
    };
    let has_levelled = |previous: &PathPoint| {
        explained(last) - explained(previous) < 1e-5 * unit && explained(last) > 0.01
    };
    // Groups with tiny factors may enter long before the others have had their turn.
    let is_early = problem.ordinary_lambda_max < problem.lambda_max
        && last.lambda > 0.1 * problem.ordinary_lambda_max;
    (is_convex && !is_early && points.len() >= 5 && has_levelled(&points[points.len() - 2]))
        .then_some(End::Complete)
}

fn ends_separated(problem: &Problem, penalty: &Penalty, last: &PathPoint) -> bool {
    let is_unshrunk =
        !penalty.has_ridge() || last.groups < problem.free.len() + 1 - problem.design.intercepts();
    is_unshrunk && problem.is_separated(last.loss)
}

impl Path {
    /// Records models that were fitted elsewhere, each with a lambda to go by. Their
    /// residuals are those of their own equations.
    pub fn of_models(
        problem: &Problem,
        request: &PathRequest,
        control: &Control,
        models: impl Iterator<Item = (f64, Solution)>,
    ) -> Result<Self> {
        let mut objective = Objective::new(problem, &request.penalty, control, problem.lambda_max);
        let mut path = Self::default();
        for (lambda, solution) in models {
            objective.lambda = lambda;
            let (groups, _) = cap::selected_size(problem, &solution.point);
            path.push(&objective, control, request, solution, groups);
            let is_last = |last| ends_separated(problem, &request.penalty, last);
            if path.points.last().is_some_and(is_last) {
                path.end = End::Separated;
                break;
            }
        }
        separation::record_first(&mut path, objective)?;
        Ok(path)
    }

    fn push(
        &mut self,
        objective: &Objective,
        control: &Control,
        request: &PathRequest,
        solution: Solution,
        groups: usize,
    ) -> Point {
        let Solution {
            point,
            residual,
            log,
        } = solution;
        let residual = residual / objective.problem.gradient_unit();
        if self.points.is_empty() {
            self.links = Some(Vec::new());
        }
        self.links
            .take_if(|links| links.len() + point.link.len() > request.link_cells);
        if let Some(links) = &mut self.links {
            memory::reserve(links, point.link.len());
            links.extend_from_slice(&point.link);
        }
        self.points.push(PathPoint {
            lambda: objective.lambda,
            coefficients: point.coefficients.clone(),
            groups,
            loss: point.loss,
            objective: objective.value(&point),
            lipschitz: objective.lipschitz,
            residual,
            converged: residual <= control.tolerance,
            log,
        });
        point
    }
}
