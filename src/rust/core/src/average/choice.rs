//! How many groups to keep.
//!
//! At each size the projection's groups are refitted to y, with the eta that
//! comes closest to the average. The folds then show how far such a refit lies
//! from the average on rows that neither has seen. That divergence leans little on
//! the held-out responses, so it is far steadier than a held-out deviance.

use super::grid::{Grid, Sizes};
use super::projection::Projection;
use super::scoring::{Folds, HeldOut};
use super::target::Target;
use super::Summary;
use crate::error::Result;
use crate::parallel;
use crate::solver::subset::{Fit, SubsetRidge};

/// A larger model must lower the divergence by this share of the noise, over
/// `sqrt(rows)`, which is a small part of a cross-validated deviance's standard error.
const TOLERANCE: f64 = 0.2;
/// Where outcomes can be separated, much of the deviance is left even by the true
/// model, and the same share of it would cost more accuracy.
const SEPARABLE_TOLERANCE: f64 = 0.07;
/// It must also gain this share, over the rows, for each further group. That
/// ends the pursuit of a dense average, where the divergence never stops falling.
const GROUP_PRICE: f64 = 0.1;

const REFIT_SIZES: Sizes = Sizes {
    every_up_to: 20,
    growth: 1.15,
};

/// A model is compared with all that have up to this many groups.
fn horizon(size: usize) -> usize {
    2 * size + 20
}

#[derive(Clone)]
pub struct Refit {
    /// Each problem's penalized groups.
    subsets: Vec<Vec<usize>>,
    /// On all rows.
    pub fit: Fit,
    pub summary: Summary,
}

impl Refit {
    fn size(&self) -> usize {
        self.subsets[0].len()
    }
}

pub struct Choice {
    /// By increasing size, from zero.
    pub refits: Vec<Refit>,
    pub chosen: usize,
}

/// One problem's ridge fits, each started from the last.
struct Refitter<'a> {
    ridge: SubsetRidge<'a>,
    latest: Fit,
    least_eta: f64,
}

impl<'a> Refitter<'a> {
    fn for_each(targets: &[Target<'a>], grid: &Grid) -> Vec<Self> {
        let new = |target: &Target<'a>| Self {
            ridge: SubsetRidge::new(target.problem),
            latest: Fit::null(target.problem),
            least_eta: grid.least_eta,
        };
        targets.iter().map(new).collect()
    }

    fn refit(&mut self, subset: &[usize], eta: f64) -> Result<Fit> {
        if !subset.is_empty() {
            self.ridge.select(subset)?;
            self.latest = self.ridge.solve(eta.max(self.least_eta), &self.latest)?;
        }
        Ok(self.latest.clone())
    }
}

impl Choice {
    /// With a `size`, the model that is closest to the average within it.
    pub fn new(
        folds: &Folds,
        targets: &[Target],
        grid: &Grid,
        average: &HeldOut,
        size: Option<usize>,
    ) -> Result<Self> {
        let (noise, rows) = (noise(folds, average), folds.observations);
        let share = if folds.whole().family.traits().can_separate {
            SEPARABLE_TOLERANCE
        } else {
            TOLERANCE
        };
        let (tolerance, price) = match size {
            None => (noise * share / rows.sqrt(), noise * GROUP_PRICE / rows),
            Some(_) => (noise * 1e-9, 0.0),
        };
        // A divergence of NaN loses.
        let cost = |refit: &Refit| {
            (refit.summary.held_out.divergence + price * refit.size() as f64).min(f64::INFINITY)
        };
        let mut projections = parallel::tasks(targets, Projection::new)?;
        let mut refitters = Refitter::for_each(targets, grid);
        let (mut refits, mut chosen, mut place) = (Vec::<Refit>::new(), 0, 0);
        let last = grid.max_groups.min(size.unwrap_or(usize::MAX));
        for next in [0].into_iter().chain(REFIT_SIZES.up_to(last)) {
            if size.is_none()
                && refits
                    .get(chosen)
                    .is_some_and(|best| next > horizon(best.size()))
            {
                break;
            }
            let grow = |projection: &mut Projection| projection.grow(next);
            let subsets = parallel::tasks(&mut projections, grow)?;
            if refits
                .last()
                .is_some_and(|refit| refit.size() == subsets[0].len())
            {
                break;
            }
            place = closest_eta(&targets[0], grid, place, |eta| {
                refitters[0].refit(&subsets[0], eta)
            })?;
            refits.push(refit_all(
                folds,
                targets,
                &mut refitters,
                subsets,
                grid.refit_etas[place],
            )?);
            while refits[chosen..]
                .iter()
                .any(|other| cost(other) < cost(&refits[chosen]) - tolerance)
            {
                chosen += 1;
            }
        }
        Ok(Self { refits, chosen })
    }

    /// Every size again at the chosen model's eta, since a path has only one.
    pub fn at_one_eta(&self, folds: &Folds, targets: &[Target], grid: &Grid) -> Result<Vec<Refit>> {
        // The empty model has no eta of its own.
        let eta = self.refits[self.chosen.max(1).min(self.refits.len() - 1)]
            .summary
            .eta;
        let mut refitters = Refitter::for_each(targets, grid);
        let again = |refit: &Refit| {
            if refit.summary.eta == eta {
                return Ok(refit.clone());
            }
            refit_all(folds, targets, &mut refitters, refit.subsets.clone(), eta)
        };
        self.refits.iter().map(again).collect()
    }
}

/// The deviance that no model can explain. A partial likelihood's also grows with
/// the size of the risk sets, so the share of events stands in for it.
fn noise(folds: &Folds, average: &HeldOut) -> f64 {
    let whole = folds.whole();
    if whole.family.unit_deviances(&whole.null.link).is_none() {
        return whole.family.curvature(&whole.null.link).typical();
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
        let fit = refit(grid.refit_etas[place])?;
        Ok(target.distance(&fit.estimate.coefficients(target.problem), &fit.link))
    };
    let mut best = (from, distance(from)?);
    for stride in [1, -1] {
        while let Some(place) = best
            .0
            .checked_add_signed(stride)
            .filter(|&place| place < grid.refit_etas.len())
        {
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

/// Fits each problem's subset, and scores the folds' fits.
fn refit_all(
    folds: &Folds,
    targets: &[Target],
    refitters: &mut [Refitter],
    subsets: Vec<Vec<usize>>,
    eta: f64,
) -> Result<Refit> {
    let work = refitters.iter_mut().zip(&subsets);
    let mut fits = parallel::tasks(work, |(refitter, subset)| refitter.refit(subset, eta))?;
    let links: Vec<&[f64]> = fits[1..].iter().map(|fit| &fit.link[..]).collect();
    let averages: Vec<&[f64]> = targets[1..].iter().map(|target| &target.link[..]).collect();
    let held_out = folds.score(&links, Some(&averages));
    let fit = fits.swap_remove(0);
    Ok(Refit {
        subsets,
        summary: Summary::new(folds.whole(), eta, fit.estimate.groups(), held_out),
        fit,
    })
}
