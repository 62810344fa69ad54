//! Three ways to reach a subset of a given size.

use crate::blocks::best;
use crate::error::Result;
use crate::numeric::{axpy, norm, rescale, subtract};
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
    /// The place after the last fit's, and how the change of subset moved that fit's
    /// link, as a share of its distance from the null fit.
    shift: Option<(usize, Vec<f64>)>,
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
        let (family, null) = (self.problem.family.as_ref(), &self.problem.null);
        let (mut earlier, shift) = (self.earlier_fits[place].take(), self.shift.take());
        let takes_newton_steps = self.ridge.has_matrix() && !family.traits().is_quadratic;
        // Newton steps start best from the last subset's fit at their eta, moved as its neighbour
        // was. Plain gradient steps mend a change of subset slowly, and so start from another eta.
        let mut guess = earlier.take_if(|_| takes_newton_steps);
        let before = guess.as_mut().map(|guess| {
            let (link, reach) = (guess.link.clone(), norm(&subtract(&guess.link, &null.link)));
            if let Some((_, shift)) = shift.filter(|shift| shift.0 == place) {
                axpy(reach, &shift, &mut guess.link);
                family.evaluate(&guess.link, &mut guess.residual);
            }
            (link, reach)
        });
        let near = (guess.as_ref().or(nearest(&self.fits, place)))
            .or(earlier.as_ref())
            .or(nearest(&self.earlier_fits, place));
        let fit = (self.ridge).solve(self.etas[place], near.unwrap_or(&self.guide))?;
        if let Some((mut link, reach)) = before.filter(|before| before.1 > 0.0) {
            axpy(-1.0, &fit.link, &mut link);
            rescale(&mut link, -reach.recip());
            self.shift = Some((place + 1, link));
        }
        Ok(self.fits[place].insert(fit))
    }
}

fn nearest(fits: &[Option<Fit>], place: usize) -> Option<&Fit> {
    let known = (0..fits.len()).filter(|&other| fits[other].is_some());
    fits[known.min_by_key(|other| other.abs_diff(place))?].as_ref()
}

fn groups_of(scores: Vec<(usize, f64)>) -> Vec<usize> {
    scores.into_iter().map(|entry| entry.0).collect()
}
