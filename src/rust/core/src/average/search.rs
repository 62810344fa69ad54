//! Three ways to reach a subset of a given size.

use crate::blocks::best;
use crate::error::Result;
use crate::numeric::{axpy, subtract};
use crate::problem::Problem;
use crate::scan::Scanner;
use crate::solver::subset::{Fit, SubsetRidge};
use crate::solver::Control;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Direction {
    /// The groups with the largest gradients at the null fit: the zero start's first step.
    Marginal,
    /// Adds the groups with the largest gradients at the last fit, as a warm path does.
    Forward,
    /// Drops the smallest groups by stages from the fit on all: the quantile rule.
    Backward,
    /// Soft thresholding at falling lambdas, which the race follows without a `Searcher`.
    Lasso,
}

impl Direction {
    pub const ALL: [Self; 4] = [Self::Marginal, Self::Forward, Self::Backward, Self::Lasso];
}

pub struct Search {
    pub direction: Direction,
    /// The eta whose fits choose the subsets.
    pub guide: f64,
    /// In penalized groups, in the order in which they are reached.
    pub sizes: Vec<usize>,
}

/// How the change of subset moved the link at the eta that was fitted last.
struct Shift {
    place: usize,
    change: Vec<f64>,
    /// The `reach` of the fit that was moved.
    reach: f64,
}

/// How far a search has come on one problem.
pub struct Searcher<'a> {
    search: &'a Search,
    problem: &'a Problem<'a>,
    etas: &'a [f64],
    ridge: SubsetRidge<'a>,
    scanner: Scanner<'a>,
    /// The subset is the first `size` of these.
    ranked: Vec<usize>,
    size: usize,
    guide: Fit,
    /// By eta: the fits on this subset, and on the last one that had any.
    fits: Vec<Option<Fit>>,
    earlier_fits: Vec<Option<Fit>>,
    shift: Option<Shift>,
}

impl<'a> Searcher<'a> {
    /// The `etas` must be positive and decreasing.
    pub fn new(
        search: &'a Search,
        problem: &'a Problem<'a>,
        etas: &'a [f64],
        control: &Control,
    ) -> Self {
        Self {
            search,
            problem,
            etas,
            ridge: SubsetRidge::new(problem, control),
            scanner: problem.scanner(),
            ranked: Vec::new(),
            size: 0,
            guide: Fit::from(&problem.null),
            fits: vec![None; etas.len()],
            earlier_fits: vec![None; etas.len()],
            shift: None,
        }
    }

    /// Moves to the search's subset of this size, unless it is there already.
    pub fn move_to(&mut self, size: usize) -> Result<()> {
        if size == self.size {
            return Ok(());
        }
        let problem = self.problem;
        match (self.search.direction, self.size) {
            (Direction::Marginal, 0) => {
                let last = self.search.sizes.last().unwrap_or(&size);
                self.ranked = groups_of(self.scanner.leaders(&problem.null, *last));
            }
            (Direction::Marginal | Direction::Lasso, _) => {}
            (Direction::Forward, _) => {
                self.renew_guide()?;
                self.ranked.extend(groups_of(self.scanner.leaders_beyond(
                    self.guide.estimate.groups(),
                    &self.guide.residual,
                    size - self.ranked.len(),
                )));
            }
            (Direction::Backward, 0) => self.ranked = problem.penalized(),
            (Direction::Backward, _) => {
                self.renew_guide()?;
                let coefficients = self.guide.estimate.coefficients(problem);
                self.ranked = best(&problem.scores(&coefficients, 1.0), size);
            }
        }
        if self.fits.iter().any(Option::is_some) {
            self.earlier_fits = std::mem::replace(&mut self.fits, vec![None; self.etas.len()]);
        }
        (self.size, self.shift) = (size, None);
        self.ridge
            .select(&self.ranked[..size.min(self.ranked.len())])
    }

    fn renew_guide(&mut self) -> Result<()> {
        let place = self.etas.iter().position(|&eta| eta == self.search.guide);
        if let Some(fit) = place.and_then(|place| self.fits[place].as_ref()) {
            self.guide = fit.clone();
        } else if self.size > 0 {
            self.guide = self.ridge.solve(self.search.guide, &self.guide)?;
        }
        Ok(())
    }

    /// The fit on the subset at the eta in this place.
    pub fn fit(&mut self, place: usize) -> Result<&Fit> {
        let earlier = self.earlier_fits[place].take();
        // Newton steps start best from the last subset's fit at their eta. Plain
        // gradient steps mend a change of subset slowly, and so start from another eta.
        let before = earlier.as_ref().filter(|_| self.ridge.has_matrix());
        let before = before.filter(|_| !self.problem.family.traits().is_quadratic);
        let reach = before.map_or(0.0, |fit| self.reach(fit));
        let guess = before.and_then(|fit| self.shifted(fit, place, reach));
        let near = (guess.as_ref().or(before))
            .or(nearest(&self.fits, place))
            .or(earlier.as_ref())
            .or(nearest(&self.earlier_fits, place));
        let fit = (self.ridge).solve(self.etas[place], near.unwrap_or(&self.guide))?;
        self.shift = before.map(|before| Shift {
            place,
            change: subtract(&fit.link, &before.link),
            reach,
        });
        Ok(self.fits[place].insert(fit))
    }

    /// A fit's link moved as its neighbour's was, in proportion to their reaches.
    fn shifted(&self, fit: &Fit, place: usize, reach: f64) -> Option<Fit> {
        let shift =
            (self.shift.as_ref()).filter(|last| last.place + 1 == place && last.reach > 0.0)?;
        let mut guess = fit.clone();
        axpy(reach / shift.reach, &shift.change, &mut guess.link);
        let loss = (self.problem.family).evaluate(&guess.link, &mut guess.residual);
        (loss < self.problem.null.loss).then_some(guess)
    }

    /// How far a fit's link is from the null fit's, on the fitted rows.
    fn reach(&self, fit: &Fit) -> f64 {
        let gaps = subtract(&fit.link, &self.problem.null.link);
        self.problem.design.weighted_norm(gaps)
    }
}

fn nearest(fits: &[Option<Fit>], place: usize) -> Option<&Fit> {
    let known = (0..fits.len()).filter(|&other| fits[other].is_some());
    fits[known.min_by_key(|other| other.abs_diff(place))?].as_ref()
}

fn groups_of(scores: Vec<(usize, f64)>) -> Vec<usize> {
    scores.into_iter().map(|entry| entry.0).collect()
}
