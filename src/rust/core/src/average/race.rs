//! Fits the candidates on all folds in step, and passes over the hopeless ones.
//!
//! The held-out deviance has one trough in eta, so each size starts with the etas that
//! counted at the last, and takes a further one only if that may count. On large data that
//! is a small part of the grid, and it leaves out the smallest etas, which take longest.

use super::grid::is_far_beyond;
use super::scoring::{Folds, HeldOut};
use super::search::{Direction, Search, Searcher};
use super::weights::{largest, Fitted, Scored, Weigher, NEGLIGIBLE};
use crate::error::Result;
use crate::numeric::sum;
use crate::parallel;
use crate::penalty::Penalty;
use crate::problem::Problem;
use crate::rules;
use crate::solver::subset::Fit;
use crate::solver::{Control, Method, Objective, Solver};
use std::ops::Range;

/// The lasso's lambda falls by this factor.
const LASSO_STEP: f64 = 0.75;
/// A candidate *counts* if it is its size's best, or has this share of the best weight so far.
const COUNTING_SHARE: f64 = 0.01;

/// A fit to one problem, with the deviance of any rows that the problem leaves out.
type Record = (Fitted, Option<f64>);

pub struct Race<'a> {
    weigher: &'a Weigher<'a>,
    control: &'a Control,
    /// The null fit, and then the candidates of each subset side by side.
    scored: Vec<Scored>,
}

impl<'a> Race<'a> {
    pub fn run(weigher: &'a Weigher, control: &'a Control) -> Result<Vec<Scored>> {
        let (folds, scored) = (weigher.folds, Vec::new());
        let mut race = Self {
            weigher,
            control,
            scored,
        };
        let nulls = folds.problems.iter().enumerate();
        let nulls = nulls.map(|(index, problem)| record(folds, index, &Fit::from(&problem.null)));
        race.push(None, 0, f64::NAN, nulls.collect());
        for search in &weigher.grid.searches {
            race.follow(search)?;
        }
        // Given etas say how the candidates are to be shrunk, which rules out the lasso.
        if !weigher.grid.is_given && folds.whole().lambda_max > 0.0 {
            race.follow_lasso()?;
        }
        Ok(race.scored)
    }

    fn push(&mut self, direction: Option<Direction>, size: usize, eta: f64, records: Vec<Record>) {
        let (fits, deviances): (Vec<_>, Vec<_>) = records.into_iter().unzip();
        let deviances: Vec<f64> = deviances.into_iter().flatten().collect();
        // `min` turns NaN into infinity.
        let total = |draw: &Range<usize>| sum(&deviances[draw.clone()]).min(f64::INFINITY);
        self.scored.push(Scored {
            direction,
            size,
            eta,
            fits,
            by_draw: self.weigher.folds.draws.iter().map(total).collect(),
            held_out: HeldOut {
                deviances,
                link: None,
            },
        });
    }

    fn log_weights(&self) -> Vec<f64> {
        self.weigher.log_weights(&self.scored, Scored::deviance)
    }

    fn follow(&mut self, search: &Search) -> Result<()> {
        let (grid, problems) = (self.weigher.grid, self.weigher.folds.problems);
        let etas = Vec::from_iter(grid.etas.iter().map(|eta| eta.max(grid.least_eta)));
        let start = |problem| Searcher::new(search, problem, &etas, self.control);
        let mut searchers: Vec<Searcher> = problems.iter().map(start).collect();
        let (first, mut places) = (self.scored.len(), 0..etas.len().min(3));
        let mut has_ended = false;
        for &size in &search.sizes {
            if size > grid.max_groups {
                parallel::tasks(&mut searchers, |searcher| searcher.move_to(size))?;
            } else if !has_ended {
                let stage = self.scored.len();
                places = self.fit_trough(search, &mut searchers, size, places)?;
                has_ended =
                    search.direction != Direction::Backward && self.is_past_its_best(first, stage);
            }
            let share = problems.len() as f64 / search.sizes.len() as f64;
            problems[0].design.monitor.advance(share);
        }
        Ok(())
    }

    /// Ends at the first lambda that does worse than the one before.
    fn follow_lasso(&mut self) -> Result<()> {
        let (folds, whole) = (self.weigher.folds, self.weigher.folds.whole());
        let control = Control {
            method: Method::Fast,
            lipschitz: None,
            trace: false,
            ..self.control.for_scoring()
        };
        let penalty = Penalty {
            rules: vec![rules::by_name("lasso", f64::NAN, f64::NAN)?],
            etas: vec![0.0],
        };
        let start = |own: &'a Problem| (Solver::new(&control, own.scanner()), own.null.clone());
        let mut paths: Vec<_> = folds.problems.iter().map(start).collect();
        let (mut lambda, mut last) = (whole.ordinary_lambda_max, f64::INFINITY);
        while lambda * LASSO_STEP > NEGLIGIBLE * whole.ordinary_lambda_max {
            lambda *= LASSO_STEP;
            let records =
                parallel::tasks(paths.iter_mut().enumerate(), |(index, (solver, point))| {
                    let mut objective =
                        Objective::new(&folds.problems[index], &penalty, &control, lambda);
                    *point = solver.solve(&mut objective, point.clone())?.point;
                    Ok(record(folds, index, &Fit::from(&*point)))
                })?;
            let size = records[0].0.estimate.groups().len() - whole.free.len();
            if size > self.weigher.grid.max_groups {
                break;
            }
            self.push(Some(Direction::Lasso), size, 0.0, records);
            let deviance = self.scored[self.scored.len() - 1].deviance();
            if deviance > last {
                break;
            }
            last = deviance;
        }
        Ok(())
    }

    /// Fits the etas in these places, and further ones that may count. Returns the places to
    /// try at the next size.
    fn fit_trough(
        &mut self,
        search: &Search,
        searchers: &mut [Searcher],
        size: usize,
        mut places: Range<usize>,
    ) -> Result<Range<usize>> {
        let stage = self.scored.len();
        let mut wanted: Vec<usize> = places.clone().collect();
        loop {
            self.fit(search, searchers, size, &wanted)?;
            self.scored[stage..].sort_by(|a, b| b.eta.total_cmp(&a.eta));
            let logs = self.log_weights();
            let (top, own) = (largest(logs[1..].iter()), &logs[stage..]);
            let best = largest(own.iter());
            let floor = (top + COUNTING_SHARE.ln()).min(best);
            // The log weight is about concave, so it lies under the line through the last two.
            let promises = |end: usize, inner: usize| 2.0 * own[end] - own[inner] >= floor;
            let (last, count) = (own.len() - 1, self.weigher.grid.etas.len());
            wanted.clear();
            if places.start > 0 && promises(0, 1) {
                places.start -= 1;
                wanted.push(places.start);
            }
            if places.end < count && promises(last, last - 1) {
                wanted.push(places.end);
                places.end += 1;
            }
            if wanted.is_empty() {
                let counts = |log: &f64| *log >= floor;
                let first = places.start + own.iter().position(counts).unwrap_or(0);
                let end = places.start + own.iter().rposition(counts).unwrap_or(0) + 1;
                let margin = usize::from(end - first < 2);
                return Ok(first.saturating_sub(margin)..(end + margin).min(count));
            }
        }
    }

    fn fit(
        &mut self,
        search: &Search,
        searchers: &mut [Searcher],
        size: usize,
        places: &[usize],
    ) -> Result<()> {
        let folds = self.weigher.folds;
        let fits = parallel::tasks(searchers.iter_mut().enumerate(), |(index, searcher)| {
            searcher.move_to(size)?;
            let fit = |&place: &usize| Ok(record(folds, index, searcher.fit(place)?));
            places.iter().map(fit).collect::<Result<Vec<_>>>()
        })?;
        let mut fits: Vec<_> = fits.into_iter().map(Vec::into_iter).collect();
        for &place in places {
            let eta = self.weigher.grid.etas[place];
            let records = fits.iter_mut().filter_map(Iterator::next).collect();
            self.push(Some(search.direction), size, eta, records);
        }
        Ok(())
    }

    /// Whether a growing search, whose candidates start at `first`, is by `stage`
    /// hopeless beside its own best candidate and far larger.
    fn is_past_its_best(&self, first: usize, stage: usize) -> bool {
        let logs = self.log_weights();
        let order = |a: &usize, b: &usize| logs[*a].total_cmp(&logs[*b]);
        let best = |from: usize| (from..logs.len()).max_by(order).unwrap_or(from);
        let (overall, latest) = (best(first), best(stage));
        logs[latest] - logs[overall] < NEGLIGIBLE.ln()
            && is_far_beyond(self.scored[latest].size, self.scored[overall].size)
    }
}

fn record(folds: &Folds, problem: usize, fit: &Fit) -> Record {
    let deviance = |fold| folds.deviance(fold, &fit.link, fit.loss);
    let fitted = Fitted {
        estimate: fit.estimate.clone(),
        objective: fit.objective,
    };
    (fitted, problem.checked_sub(1).map(deviance))
}
