//! Weights from held-out deviances, and the weighted mean of the coefficients.

use super::grid::Grid;
use super::scoring::{Folds, HeldOut};
use super::search::Direction;
use crate::blocks::{is_nonzero, Blocks};
use crate::error::Result;
use crate::numeric::{axpy, rescale, sum};
use crate::solver::subset::Estimate;

/// A candidate loses a factor e of weight for each `TEMPERATURE * sqrt(rows)` of
/// total held-out deviance. Chance differences in that total grow in the same way.
const TEMPERATURE: f64 = 0.6;
/// A candidate's prior weight falls with this power of its size.
const SIZE_POWER: f64 = 0.25;
/// The marginal search adapts least to the sample, and so gets this much more prior weight.
const MARGINAL_PRIOR: f64 = 3.0;
/// Where outcomes can be separated, a candidate's prior weight is in proportion to
/// its eta below this multiple of the unit. Less ridge makes a model sure of
/// itself, and few held-out rows seldom show the rare error that then costs dearly.
const SAFE_ETA: f64 = 0.1;
/// Weights under this share of the best candidate's are set to zero.
const NEGLIGIBLE: f64 = 1e-3;

/// A candidate that has been fitted to every problem.
pub struct Scored {
    /// None for the null fit.
    pub direction: Option<Direction>,
    pub eta: f64,
    log_prior: f64,
    /// One per problem.
    pub estimates: Vec<Estimate>,
    pub held_out: HeldOut,
    deviance: f64,
}

impl Scored {
    /// From each problem's fit, with its held-out deviance if it leaves rows out.
    pub fn new(
        direction: Option<Direction>,
        eta: f64,
        log_prior: f64,
        fits: impl Iterator<Item = (Estimate, Option<f64>)>,
    ) -> Self {
        let (estimates, deviances): (Vec<_>, Vec<_>) = fits.unzip();
        let held_out = HeldOut {
            deviances: deviances.into_iter().flatten().collect(),
            divergence: f64::NAN,
            link: None,
        };
        Self {
            direction,
            eta,
            log_prior,
            estimates,
            deviance: held_out.total(),
            held_out,
        }
    }
}

/// Lists of candidates start with the null fit.
pub struct Weigher<'a> {
    pub folds: &'a Folds<'a>,
    pub grid: &'a Grid,
    /// How much each group lowers the log of a candidate's prior weight.
    pub group_cost: f64,
}

impl Weigher<'_> {
    pub fn log_prior(&self, direction: Direction, size: usize, eta: f64) -> f64 {
        let (grid, size) = (self.grid, size as f64);
        let mut prior = size.powf(-SIZE_POWER);
        if direction == Direction::Marginal {
            prior *= MARGINAL_PRIOR;
        }
        if self.folds.whole().family.traits().can_separate {
            prior *= (eta.max(grid.least_eta) / (SAFE_ETA * grid.eta_unit)).min(1.0);
        }
        prior.ln() - self.group_cost * size
    }

    /// Up to a constant, and with a prior weight of one for the null fit.
    pub fn log_weights(&self, scored: &[Scored]) -> Vec<f64> {
        let deviances = scored.iter().map(|candidate| candidate.deviance);
        let best = deviances.fold(f64::MAX, f64::min);
        let sharpness =
            self.folds.observations.sqrt() / (TEMPERATURE * self.folds.dispersion(best));
        let log_weight = |one: &Scored| one.log_prior + (best - one.deviance) * sharpness;
        scored.iter().map(log_weight).collect()
    }

    pub fn is_negligible(log_share: f64) -> bool {
        log_share < NEGLIGIBLE.ln()
    }

    /// The least log weight that counts.
    pub fn floor(log_weights: &[f64]) -> f64 {
        largest(&log_weights[1..]) + NEGLIGIBLE.ln()
    }

    /// The null fit has as much prior weight as the whole grid, fitted or not.
    pub fn weights(&self, scored: &[Scored]) -> Vec<f64> {
        let mut logs = self.log_weights(scored);
        let priors = self.grid.candidates();
        let priors =
            priors.map(|(direction, size, eta)| self.log_prior(direction, size, eta).exp());
        logs[0] += priors.sum::<f64>().ln();
        let (floor, top) = (Self::floor(&logs), largest(&logs));
        let weight = |&log: &f64| f64::from(log >= floor) * (log - top).exp();
        let mut weights: Vec<f64> = logs.iter().map(weight).collect();
        if !top.is_finite() || self.folds.whole().lambda_max == 0.0 {
            weights.fill(0.0);
            weights[0] = 1.0;
        }
        let total = sum(&weights);
        rescale(&mut weights, total.recip());
        weights
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// The average on the problem in this place.
pub fn mean(folds: &Folds, place: usize, scored: &[Scored], weights: &[f64]) -> Result<Blocks> {
    let problem = &folds.problems[place];
    let all: Vec<usize> = (0..problem.design.groups()).collect();
    let mut total = problem.model().zeros(&all);
    let weighted: Vec<(&Estimate, f64)> = scored
        .iter()
        .zip(weights)
        .filter(|entry| *entry.1 > 0.0)
        .map(|(scored, &weight)| (&scored.estimates[place], weight))
        .collect();
    // Summing a subset's etas first saves a pass over its columns for each.
    for subset in weighted.chunk_by(|a, b| a.0.shares_subset(b.0)) {
        problem.design.monitor.check()?;
        for (group, block) in Estimate::combine(subset).coefficients(problem).iter() {
            let range = total.range(group);
            axpy(1.0, block, &mut total.values[range]);
        }
    }
    Ok(total.filter(|group, block| problem.is_free(group) || is_nonzero(block)))
}
