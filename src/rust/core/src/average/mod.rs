//! The default tuning: average cross-validated candidates, then keep the fewest
//! groups that reproduce the average.
//!
//! `grid.rs` says which candidates there are, `search.rs` finds their subsets,
//! `race.rs` fits those that have a chance, and `weights.rs` averages them.
//! `projection.rs` finds the subset of each size that comes closest to that average,
//! `choice.rs` decides how many to keep, and `lambdas.rs` lays the result out as a
//! hard-ridge path. Every step is taken on all rows, and again without each fold.

mod choice;
mod grid;
mod lambdas;
mod projection;
mod race;
mod scoring;
mod search;
mod sweep;
mod target;
mod weights;

pub use scoring::HeldOut;
pub use search::Direction;

use crate::design::Original;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::parallel;
use crate::problem::{Data, Problem};
use choice::Choice;
use grid::Grid;
use race::Race;
use scoring::Folds;
use target::Target;
use weights::{Scored, Weigher};

pub struct AverageJob<'a> {
    /// All rows, and then each fold's training rows.
    pub data: Vec<Data<'a>>,
    /// How many independent observations the rows are worth.
    pub observations: f64,
    /// The etas to search, largest first, or none for the default grid.
    pub etas: Option<Vec<f64>>,
    /// The most penalized groups in any model.
    pub max_groups: usize,
    /// Asks for the best model of at most this many penalized groups.
    pub size: Option<usize>,
    /// How much each group lowers the log of a candidate's prior weight.
    pub group_cost: f64,
    /// Replaces the diagonal's share in the covariance of the rows to predict.
    pub diagonal_share: Option<f64>,
    /// Further forward searches, each of which takes this many groups in its first step.
    pub openings: Vec<usize>,
    /// Whether the refits and the average keep their held-out links.
    pub keeps_links: bool,
}

/// One model's row in the table of all that were scored.
#[derive(Clone)]
pub struct Summary {
    pub eta: f64,
    /// Nonzero groups and their columns on all rows, the intercept aside.
    pub groups: usize,
    pub columns: usize,
    pub held_out: HeldOut,
}

pub struct Candidate {
    /// None for the fit of the unpenalized groups alone.
    pub direction: Option<Direction>,
    pub weight: f64,
    pub summary: Summary,
}

/// A model of the final path, which the solver has yet to confirm.
pub struct Step {
    pub lambda: f64,
    pub start: Original,
    pub summary: Summary,
}

pub struct Averaged {
    pub candidates: Vec<Candidate>,
    pub average: Original,
    pub average_summary: Summary,
    /// For each size, the refit that is closest to the average.
    pub projections: Vec<Summary>,
    /// The refits at the chosen model's eta.
    pub path: Vec<Step>,
    /// A place on the path.
    pub chosen: usize,
}

impl AverageJob<'_> {
    /// The progress that `run` reports in all.
    pub fn tasks(&self) -> f64 {
        ((4 + self.openings.len()) * self.data.len()) as f64
    }

    pub fn run(&self, monitor: &Monitor) -> Result<Averaged> {
        let whole = Problem::new(&self.data[0], monitor)?;
        let mut problems = parallel::tasks(&self.data[1..], |data| whole.for_ridge_fits(data))?;
        problems.insert(0, whole);
        let whole = &problems[0];
        let folds = Folds::new(&problems, self.observations, self.keeps_links);
        let grid = Grid::new(&problems, self);
        let weigher = Weigher {
            folds: &folds,
            grid: &grid,
            group_cost: self.group_cost,
        };
        let scored = Race::run(&folds, &grid, &weigher)?;
        let weights = weigher.weights(&scored);
        let targets = parallel::tasks(0..problems.len(), |place| {
            let average = weights::mean(&folds, place, &scored, &weights)?;
            Ok(Target::new(&problems[place], average, self.diagonal_share))
        })?;
        let candidate = |(scored, weight): (Scored, f64)| Candidate {
            direction: scored.direction,
            weight,
            summary: Summary::new(
                whole,
                scored.eta,
                scored.estimates[0].groups(),
                scored.held_out,
            ),
        };
        let candidates = scored.into_iter().zip(weights).map(candidate).collect();
        let links: Vec<&[f64]> = targets.iter().map(|target| &target.link[..]).collect();
        let average_summary = Summary::new(
            whole,
            f64::NAN,
            targets[0].coefficients.groups(),
            folds.score(&links[1..], None),
        );
        let choice = Choice::new(
            &folds,
            &targets,
            &grid,
            &average_summary.held_out,
            self.size,
        )?;
        let refits = choice.at_one_eta(&folds, &targets, &grid)?;
        let (path, chosen) = lambdas::place(whole, refits, choice.chosen);
        monitor.advance(problems.len() as f64);
        Ok(Averaged {
            candidates,
            average: whole.to_original(&targets[0].coefficients),
            average_summary,
            projections: choice
                .refits
                .into_iter()
                .map(|refit| refit.summary)
                .collect(),
            path,
            chosen,
        })
    }
}

impl Summary {
    fn new(problem: &Problem, eta: f64, groups: &[usize], held_out: HeldOut) -> Self {
        let lead = problem.design.intercepts();
        Self {
            eta,
            groups: groups.len() - lead,
            columns: problem.design.total_size(groups) - lead,
            held_out,
        }
    }
}
