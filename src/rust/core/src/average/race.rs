//! Fits the candidates on all folds in step, and passes over the hopeless ones.
//!
//! A candidate is *hopeless* when its weight is negligible beside the best so far.
//! The held-out deviance has one trough in eta, so at each size only the etas
//! between two hopeless ones are fitted. On large data that is a small part of the
//! grid, and it leaves out the smallest etas, which take longest.

use super::grid::Grid;
use super::scoring::Folds;
use super::search::{Direction, Search, Searcher};
use super::weights::{Scored, Weigher};
use crate::error::Result;
use crate::parallel;
use crate::solver::subset::{Estimate, Fit};
use std::ops::Range;

/// From this size on, the deviance changes too smoothly for a hopeless size to have a
/// good neighbour.
const SMOOTH_SIZE: usize = 32;
/// After a size whose best log weight is below the cut-off, one size is skipped. Two or
/// three are, if it is further below by these amounts.
const SKIP_SHORTFALLS: [f64; 3] = [0.0, 30.0, 100.0];

pub struct Race<'a> {
    folds: &'a Folds<'a>,
    grid: &'a Grid,
    weigher: &'a Weigher<'a>,
    /// The null fit, and then the candidates of each subset side by side.
    scored: Vec<Scored>,
}

impl<'a> Race<'a> {
    pub fn run(folds: &'a Folds, grid: &'a Grid, weigher: &'a Weigher) -> Result<Vec<Scored>> {
        let nulls = folds.problems.iter().enumerate();
        let nulls = nulls.map(|(index, problem)| record(folds, index, &Fit::null(problem)));
        let mut race = Self {
            folds,
            grid,
            weigher,
            scored: vec![Scored::new(None, f64::NAN, 0.0, nulls)],
        };
        for search in &grid.searches {
            race.follow(search)?;
        }
        Ok(race.scored)
    }

    fn follow(&mut self, search: &Search) -> Result<()> {
        let (grid, problems) = (self.grid, self.folds.problems);
        let etas: Vec<f64> = grid
            .etas
            .iter()
            .map(|eta| eta.max(grid.least_eta))
            .collect();
        let start = |problem| Searcher::new(search, problem, &etas);
        let mut searchers: Vec<Searcher> = problems.iter().map(start).collect();
        let (first, mut places) = (self.scored.len(), 0..etas.len().min(3));
        let (mut skips, mut has_ended) = (0, false);
        for &size in &search.sizes {
            if size > grid.max_groups {
                parallel::tasks(&mut searchers, |searcher| searcher.move_to(size))?;
            } else if skips > 0 && size >= SMOOTH_SIZE {
                skips -= 1;
            } else if !has_ended {
                let stage = self.scored.len();
                let shortfall;
                (places, shortfall) = self.fit_trough(search, &mut searchers, size, places)?;
                skips = SKIP_SHORTFALLS
                    .iter()
                    .filter(|&&least| shortfall > least)
                    .count();
                has_ended =
                    search.direction != Direction::Backward && self.is_past_its_best(first, stage);
            }
            let share = problems.len() as f64 / search.sizes.len() as f64;
            problems[0].design.monitor.advance(share);
        }
        Ok(())
    }

    /// Fits the etas in these places, and further ones until both ends are hopeless.
    /// Returns the places to try at the next size, and how far the best log weight is from counting.
    fn fit_trough(
        &mut self,
        search: &Search,
        searchers: &mut [Searcher],
        size: usize,
        mut places: Range<usize>,
    ) -> Result<(Range<usize>, f64)> {
        let stage = self.scored.len();
        let mut wanted: Vec<usize> = places.clone().collect();
        loop {
            self.fit(search, searchers, size, &wanted)?;
            self.scored[stage..].sort_by(|a, b| b.eta.total_cmp(&a.eta));
            let logs = self.weigher.log_weights(&self.scored);
            let (floor, own) = (Weigher::floor(&logs), &logs[stage..]);
            let best = own.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let counts = |log: &f64| *log >= floor.min(best);
            let before = own.iter().position(counts).unwrap_or(0);
            let last = own.iter().rposition(counts).unwrap_or(0);
            let trough = (places.start + before).saturating_sub(1)
                ..(places.start + last + 2).min(self.grid.etas.len());
            wanted = trough.clone().filter(|at| !places.contains(at)).collect();
            if wanted.is_empty() {
                return Ok((trough, floor - best));
            }
            places = places.start.min(trough.start)..places.end.max(trough.end);
        }
    }

    fn fit(
        &mut self,
        search: &Search,
        searchers: &mut [Searcher],
        size: usize,
        places: &[usize],
    ) -> Result<()> {
        let folds = self.folds;
        let fits = parallel::tasks(searchers.iter_mut().enumerate(), |(index, searcher)| {
            searcher.move_to(size)?;
            let fit = |&place: &usize| Ok(record(folds, index, searcher.fit(place)?));
            places.iter().map(fit).collect::<Result<Vec<_>>>()
        })?;
        let mut fits: Vec<_> = fits.into_iter().map(Vec::into_iter).collect();
        for eta in places.iter().map(|&place| self.grid.etas[place]) {
            let prior = self.weigher.log_prior(search.direction, size, eta);
            let versions = fits.iter_mut().filter_map(Iterator::next);
            self.scored
                .push(Scored::new(Some(search.direction), eta, prior, versions));
        }
        Ok(())
    }

    /// Whether a growing search, whose candidates start at `first`, is by `stage`
    /// hopeless beside its own best candidate and well over twice its size.
    fn is_past_its_best(&self, first: usize, stage: usize) -> bool {
        let logs = self.weigher.log_weights(&self.scored);
        let best = |from: usize| {
            (from..logs.len())
                .max_by(|&a, &b| logs[a].total_cmp(&logs[b]))
                .unwrap_or(from)
        };
        let size = |index: usize| self.scored[index].estimates[0].groups().len();
        let (overall, latest) = (best(first), best(stage));
        Weigher::is_negligible(logs[latest] - logs[overall])
            && size(latest) > 2 * size(overall) + 10
    }
}

/// A fit of the problem in this place, with the deviance of the rows it leaves out.
fn record(folds: &Folds, problem: usize, fit: &Fit) -> (Estimate, Option<f64>) {
    let deviance = |fold| folds.deviance(fold, &fit.link, fit.loss);
    (fit.estimate.clone(), problem.checked_sub(1).map(deviance))
}
