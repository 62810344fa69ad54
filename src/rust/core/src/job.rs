//! Whole pieces of work, from the caller's data to results on the caller's scale.

use crate::average::{Condensed, Panel, Tuned, Tuning};
use crate::blocks::Blocks;
use crate::design::{Association, Original};
use crate::error::Result;
use crate::memory;
use crate::monitor::Monitor;
use crate::parallel;
use crate::path::{self, Path, PathPoint, PathRequest};
use crate::problem::{Data, Problem};
use crate::screen::screen;
use crate::scv::{Pattern, Score, Scv};
use crate::solver::{Control, Log, Objective, Solution};
use std::collections::hash_map::{Entry, HashMap};

/// Paths on one data set, scored by SCV if there are folds.
pub struct PathJob<'a> {
    pub data: Data<'a>,
    pub requests: Vec<PathRequest<'a>>,
    pub folds: Option<Vec<usize>>,
}

pub struct FittedPath {
    pub path: Path,
    /// One per point of the path.
    pub originals: Vec<Original>,
    pub scores: Option<Vec<Score>>,
    /// With `scores`: for each point, the marginal association of each penalized group that it selects.
    pub associations: Vec<Vec<Association>>,
    pub lambda_max: f64,
    pub lambda_unit: f64,
    /// The columns of x in the path's two separating directions.
    pub separating: Vec<usize>,
    pub separating_free: Vec<usize>,
    /// The mean deviance of the intercept alone.
    pub null_deviance: f64,
    pub scales: Vec<f64>,
    /// The groups of the path's `Queries::found`, by their place in the layout, with their steps.
    pub found: Vec<(usize, usize)>,
}

impl FittedPath {
    fn new(problem: &Problem, request: &PathRequest, mut path: Path) -> Self {
        let columns = |direction: &Option<Blocks>| {
            let columns = |direction| problem.to_original(direction).columns;
            direction.as_ref().map_or(Vec::new(), columns)
        };
        let cells = problem.null.link.len();
        let mut links = path
            .links
            .iter_mut()
            .flat_map(|links| links.chunks_exact_mut(cells));
        let original = |point: &PathPoint| {
            memory::check();
            problem.to_original_with(&point.coefficients, links.next().unwrap_or_default())
        };
        let originals = path.points.iter().map(original).collect();
        let found = path.queries.iter().flat_map(|queries| &queries.found);
        Self {
            originals,
            scores: None,
            associations: Vec::new(),
            lambda_max: problem.lambda_max,
            lambda_unit: problem.lambda_unit(&request.penalty),
            separating: columns(&path.separating),
            separating_free: columns(&path.separating_free),
            null_deviance: 2.0 * problem.intercept_loss,
            scales: problem.design.scales(),
            found: found
                .map(|(&group, &step)| (problem.index(group), step))
                .collect(),
            path,
        }
    }
}

impl PathJob<'_> {
    /// The progress that `run` reports in all.
    pub fn tasks(&self) -> f64 {
        (self.requests.len() * (1 + usize::from(self.folds.is_some()))) as f64
    }

    pub fn run(&self, control: &Control, monitor: &Monitor) -> Result<Vec<FittedPath>> {
        let problem = Problem::new(&self.data, monitor)?;
        let paths = parallel::tasks(&self.requests, |request| {
            path::fit(&problem, request, control)
        })?;
        let scores = self
            .folds
            .as_ref()
            .map(|folds| self.score(&problem, &paths, folds, control))
            .transpose()?;
        let mut scores = scores.map(Vec::into_iter);
        let mut known = HashMap::new();
        let finish = |(path, request): (Path, &PathRequest)| {
            let tested = path.points.iter().filter(|_| self.folds.is_some());
            Ok(FittedPath {
                associations: tested
                    .map(|point| associations(&problem, point, &mut known))
                    .collect::<Result<_>>()?,
                scores: scores
                    .as_mut()
                    .map(|scores| scores.take(path.points.len()).collect()),
                ..FittedPath::new(&problem, request, path)
            })
        };
        paths.into_iter().zip(&self.requests).map(finish).collect()
    }

    fn score(
        &self,
        problem: &Problem,
        paths: &[Path],
        folds: &[usize],
        control: &Control,
    ) -> Result<Vec<Score>> {
        let mut patterns = Vec::new();
        for (request, path) in self.requests.iter().zip(paths) {
            for point in &path.points {
                let objective = Objective::new(problem, &request.penalty, control, point.lambda);
                let shrinkage = point
                    .coefficients
                    .groups()
                    .iter()
                    .map(|&group| objective.shrinkage(group));
                patterns.push(Pattern {
                    coefficients: &point.coefficients,
                    shrinkage: shrinkage.collect(),
                });
            }
        }
        let keeps_link = self.requests.iter().any(|request| request.held_out_link);
        Scv {
            problem,
            folds,
            control,
            keeps_link,
        }
        .score(&patterns, self.requests.len() as f64)
    }
}

fn associations(
    problem: &Problem,
    point: &PathPoint,
    known: &mut HashMap<usize, Association>,
) -> Result<Vec<Association>> {
    let selected = point
        .coefficients
        .groups()
        .iter()
        .filter(|&&group| !problem.is_free(group));
    let test = |&group: &usize| match known.entry(group) {
        Entry::Occupied(entry) => Ok(*entry.get()),
        Entry::Vacant(entry) => Ok(*entry.insert(problem.design.association(
            group,
            &problem.null.residual,
            problem.free_responses(),
        )?)),
    };
    selected.map(test).collect()
}

/// The default tuning.
pub struct TuningJob<'a> {
    /// All rows, and then each fold's training rows.
    pub data: Vec<Data<'a>>,
    pub tuning: Tuning,
    /// Says how many of the panels' links to keep.
    pub request: PathRequest<'a>,
}

pub struct FittedPanels {
    pub tuned: Tuned,
    pub average: Original,
    pub average_link: Vec<f64>,
    /// A point for each of the panels, unless they separate the outcomes at an eta of zero.
    pub models: FittedPath,
}

impl TuningJob<'_> {
    /// The progress that `run` reports in all.
    pub fn tasks(&self) -> f64 {
        self.tuning.tasks() * self.data.len() as f64
    }

    pub fn run(mut self, control: &Control, monitor: &Monitor) -> Result<FittedPanels> {
        let problems = Problem::with_folds(&self.data, monitor)?;
        let whole = &problems[0];
        let tuned = match Condensed::new(&self.data, &problems)? {
            None => self.tuning.run(&problems, &problems, control)?,
            Some(condensed) => {
                let reduced = Problem::with_folds(&condensed.data(&self.data), monitor)?;
                self.tuning.run(&problems, &reduced, control)?
            }
        };
        self.request.penalty.etas = vec![tuned.panels[0].1.eta];
        let panels = with_lambdas(whole, tuned.panels.iter().map(|entry| &entry.0));
        let path = Path::of_models(whole, &self.request, control, panels)?;
        let mut average_link = whole.model().link(&tuned.average);
        Ok(FittedPanels {
            average: whole.to_original_with(&tuned.average, &mut average_link),
            average_link,
            models: FittedPath::new(whole, &self.request, path),
            tuned,
        })
    }
}

/// A panel's lambda is only a name for it: the one at which the next group would enter
/// it, lowered where that is needed to keep the lambdas falling.
fn with_lambdas<'p>(
    problem: &'p Problem,
    panels: impl Iterator<Item = &'p Panel> + 'p,
) -> impl Iterator<Item = (f64, Solution)> + 'p {
    let (mut scanner, mut last) = (problem.scanner(), None);
    panels.map(move |panel| {
        let point = problem.model().evaluate(panel.coefficients.clone());
        let lambda = last.map_or(problem.lambda_max, |last: f64| {
            let entry = scanner.leaders(&point, 1).first().map(|leader| leader.1);
            entry.unwrap_or(0.0).clamp(0.1 * last, 0.99 * last)
        });
        last = Some(lambda);
        let solution = Solution {
            point,
            residual: panel.residual,
            log: Log::default(),
        };
        (lambda, solution)
    })
}

/// Quantile screening at each of several etas, scored by SCV if there are folds.
pub struct ScreenJob<'a> {
    pub data: Data<'a>,
    pub keep: usize,
    pub etas: Vec<f64>,
    pub folds: Option<Vec<usize>>,
}

/// Each field has one entry per eta.
pub struct Screened {
    /// The kept groups, by their place in the caller's list, with their norms.
    pub groups: Vec<Vec<(usize, f64)>>,
    pub converged: Vec<bool>,
    /// The mean held-out deviance.
    pub deviances: Option<Vec<f64>>,
}

impl ScreenJob<'_> {
    /// The progress that `run` reports in all.
    pub fn tasks(&self) -> f64 {
        (self.etas.len() + usize::from(self.folds.is_some())) as f64
    }

    pub fn run(&self, control: &Control, monitor: &Monitor) -> Result<Screened> {
        let problem = &Problem::new(&self.data, monitor)?;
        let screenings = screen(problem, self.keep, &self.etas, control)?;
        let (mut groups, mut patterns) = (Vec::new(), Vec::new());
        for (screening, &eta) in screenings.iter().zip(&self.etas) {
            let kept = screening.coefficients.groups().iter().copied();
            let shrinkage = kept.map(|group| problem.ridge_on(group, eta));
            patterns.push(Pattern {
                coefficients: &screening.coefficients,
                shrinkage: shrinkage.collect(),
            });
            groups.push(problem.design.norms(&screening.coefficients).collect());
        }
        let score = |folds: &Vec<usize>| {
            Scv {
                problem,
                folds,
                control,
                keeps_link: false,
            }
            .score(&patterns, 1.0)
        };
        let scores = self.folds.as_ref().map(score).transpose()?;
        Ok(Screened {
            groups,
            converged: screenings
                .iter()
                .map(|screening| screening.converged)
                .collect(),
            deviances: scores.map(|scores| {
                scores
                    .iter()
                    .map(|score| score.deviances.iter().sum())
                    .collect()
            }),
        })
    }
}
