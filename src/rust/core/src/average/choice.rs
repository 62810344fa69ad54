//! How many groups to keep.
//!
//! At each size the projection's groups are refitted to y, with the eta that
//! comes closest to the average. The folds then show how far such a refit lies
//! from the average on rows that neither has seen. That divergence does not
//! involve the held-out responses, so it is far steadier than a held-out deviance.

use super::grid::{sizes, Grid};
use super::projection::{Projection, Target};
use super::scoring::{Folds, HeldOut};
use super::Summary;
use crate::error::Result;
use crate::numeric::sum;
use crate::parallel;
use crate::solver::subset::{Fit, SubsetRidge};

/// A larger model is preferred if it lowers the divergence by this share of the
/// noise, over `sqrt(rows)`. That is a quarter of the standard error of a
/// Gaussian model's cross-validated deviance.
const TOLERANCE: f64 = 0.35;

/// A model is compared with all that have up to this many groups.
fn horizon(size: usize) -> usize {
    3 * size + 20
}

pub struct Refit {
    /// The penalized groups that it was allowed.
    size: usize,
    /// On all rows.
    pub fit: Fit,
    pub summary: Summary,
}

impl Refit {
    pub fn into_summary(self) -> Summary {
        self.summary
    }
}

pub struct Choice {
    /// By increasing size, from zero.
    pub refits: Vec<Refit>,
    chosen: usize,
    /// Each problem's penalized groups, in the projection's order.
    orders: Vec<Vec<usize>>,
}

/// One problem's ridge fits on a growing subset.
struct Refitter<'a> {
    ridge: SubsetRidge<'a>,
    latest: Fit,
}

impl<'a> Refitter<'a> {
    fn new(target: &Target<'a>) -> Self {
        Self {
            ridge: SubsetRidge::new(target.problem),
            latest: Fit::null(target.problem),
        }
    }

    fn refit(&mut self, order: &[usize], size: usize, eta: f64) -> Result<Fit> {
        if size > 0 {
            self.ridge.select(&order[..size.min(order.len())])?;
            self.latest = self.ridge.solve(eta, &self.latest)?;
        }
        Ok(self.latest.clone())
    }
}

impl Choice {
    pub fn new(
        folds: &Folds,
        targets: &[Target],
        grid: &Grid,
        average: &HeldOut,
        size: Option<usize>,
    ) -> Result<Self> {
        let tolerance = size.map_or(TOLERANCE / folds.rows().sqrt(), |_| 1e-9) * noise(folds, average);
        let last = grid.max_groups.min(size.unwrap_or(usize::MAX));
        let start = |target| Ok((Projection::new(target, last)?, Refitter::new(target)));
        let workers = parallel::pieces(targets.iter().collect(), start);
        let mut workers = workers.into_iter().collect::<Result<Vec<_>>>()?;
        let (mut refits, mut chosen, mut place) = (Vec::<Refit>::new(), 0, 0);
        for next in [0].into_iter().chain(sizes(last, 20, 1.15)) {
            let grown = parallel::pieces(workers.iter_mut().collect(), |(projection, _)| projection.grow(next));
            let next = grown.into_iter().collect::<Result<Vec<usize>>>()?[0];
            let is_exhausted = refits.last().is_some_and(|refit| refit.size == next);
            if is_exhausted || size.is_none() && !refits.is_empty() && next > horizon(refits[chosen].size) {
                break;
            }
            let (projection, refitter) = &mut workers[0];
            place = closest_eta(&targets[0], grid, place, |eta| refitter.refit(projection.selected(), next, eta))?;
            let eta = grid.refit_etas[place];
            let fits = parallel::pieces(workers.iter_mut().collect(), |(projection, refitter)| {
                refitter.refit(projection.selected(), next, eta.max(grid.least_eta))
            });
            refits.push(score(folds, targets, next, eta, fits)?);
            let divergence = |index: usize| refits[index].summary.held_out.divergence;
            // A divergence of NaN loses.
            while (chosen..refits.len()).any(|other| {
                divergence(other) < divergence(chosen).min(f64::INFINITY) - tolerance
            }) {
                chosen += 1;
            }
        }
        let orders = workers.iter().map(|worker| worker.0.selected().to_vec());
        Ok(Self {
            refits,
            chosen,
            orders: orders.collect(),
        })
    }

    /// Every size again at the chosen model's eta, since a path has only one.
    /// Also returns the chosen model's place.
    pub fn path(&self, folds: &Folds, targets: &[Target], grid: &Grid) -> Result<(Vec<Refit>, usize)> {
        // The empty model has no eta of its own.
        let eta = self.refits[self.chosen.max(1).min(self.refits.len() - 1)].summary.eta;
        let mut workers: Vec<_> = targets.iter().map(Refitter::new).zip(&self.orders).collect();
        let at_size = |refit: &Refit| {
            let fits = parallel::pieces(workers.iter_mut().collect(), |(refitter, order)| {
                refitter.refit(order, refit.size, eta.max(grid.least_eta))
            });
            score(folds, targets, refit.size, eta, fits)
        };
        let path = self.refits.iter().map(at_size).collect::<Result<_>>()?;
        Ok((path, self.chosen))
    }
}

/// The deviance that no model can explain. A partial likelihood's also grows with
/// the size of the risk sets, so the share of events stands in for it.
fn noise(folds: &Folds, average: &HeldOut) -> f64 {
    let whole = folds.whole();
    if whole.family.unit_deviances(&whole.null.link).is_none() {
        return sum(whole.family.curvature(&whole.null.link).envelope());
    }
    average.total().min(f64::MAX).max(1e-14 * whole.null.loss)
}

/// Walks along the etas, from the one at place `from`, while the refit comes closer to the target.
fn closest_eta(
    target: &Target,
    grid: &Grid,
    from: usize,
    mut refit: impl FnMut(f64) -> Result<Fit>,
) -> Result<usize> {
    let mut distance = |place: usize| -> Result<f64> {
        let fit = refit(grid.refit_etas[place].max(grid.least_eta))?;
        Ok(target.distance(&fit.estimate.coefficients(target.problem), &fit.link))
    };
    let mut best = (from, distance(from)?);
    for stride in [1, -1] {
        while let Some(place) = best.0.checked_add_signed(stride).filter(|&place| place < grid.refit_etas.len()) {
            match distance(place)? {
                closer if closer < best.1 => best = (place, closer),
                _ => break,
            }
        }
        if best.0 != from {
            break;
        }
    }
    Ok(best.0)
}

fn score(folds: &Folds, targets: &[Target], size: usize, eta: f64, fits: Vec<Result<Fit>>) -> Result<Refit> {
    let mut fits = fits.into_iter().collect::<Result<Vec<Fit>>>()?;
    let links: Vec<&[f64]> = fits[1..].iter().map(|fit| &fit.link[..]).collect();
    let averages: Vec<&[f64]> = targets[1..].iter().map(|target| &target.link[..]).collect();
    let held_out = folds.score(&links, Some(&averages));
    let fit = fits.swap_remove(0);
    Ok(Refit {
        size,
        summary: Summary::new(folds.whole(), eta, fit.estimate.groups(), held_out),
        fit,
    })
}
