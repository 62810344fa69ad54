//! The candidates' weights: mostly from their held-out deviances, and partly from
//! their evidence on the fitted rows.

use super::grid::Grid;
use super::scoring::{Folds, HeldOut};
use super::search::Direction;
use super::Tuning;
use crate::numeric::{axpy, rescale, sum};
use crate::solver::subset::Estimate;

/// A candidate loses a factor e of weight for each `TEMPERATURE * sqrt(rows)` of
/// total held-out deviance. Chance differences in that total grow in the same way.
const TEMPERATURE: f64 = 0.55;
/// A search's share is this power of its candidates' total weight. Two searches differ
/// by chance far more than two candidates of one search do.
const SEARCH_POWER: f64 = 1.0 / 3.0;
/// The marginal search adapts least to the sample and the forward search most, and so
/// their shares are multiplied by these.
const MARGINAL_PRIOR: f64 = 4.0;
const FORWARD_PRIOR: f64 = 0.5;
/// The null fit has the prior weight of half the other candidates, but of this many at most.
const NULL_PRIOR: f64 = 150.0;
/// The null fit's share is set at this temperature, in total deviance. Under noise the best
/// candidates are close to the null fit, so their chance gain does not grow with the rows.
const NULL_TEMPERATURE: f64 = 3.5;
/// Where outcomes can be separated, a candidate's prior weight is in proportion to its
/// eta below `SAFE_ETA * log(groups) / rows` units. Less ridge makes a model sure of
/// itself, and few held-out rows seldom show the rare error that then costs dearly.
const SAFE_ETA: f64 = 2.0;
/// The weight that goes by evidence, beside one that goes by the folds. Evidence uses all
/// rows at once, and so tells a few real effects from noise better than the folds can.
const EVIDENCE_WEIGHT: f64 = 0.5;
/// Evidence overrates small models when many columns matter, so it counts in proportion
/// to this power of the weight that the candidate's held-out deviance would give it.
const HELD_OUT_CHECK: f64 = 0.1;
/// The evidence is divided by this power of the number of subsets of a candidate's size.
const SUBSET_POWER: f64 = 1.5;
/// Weights under this share of the best candidate's are set to zero.
pub const NEGLIGIBLE: f64 = 1e-3;

/// A candidate's fit to one problem.
pub struct Fitted {
    pub estimate: Estimate,
    /// The loss and the ridge.
    pub objective: f64,
}

/// A candidate that has been fitted to every problem.
pub struct Scored {
    /// None for the null fit.
    pub direction: Option<Direction>,
    /// In penalized groups.
    pub size: usize,
    pub eta: f64,
    pub fits: Vec<Fitted>,
    pub held_out: HeldOut,
    /// The mean held-out deviance in each draw; infinite if some fold could not be predicted.
    pub by_draw: Vec<f64>,
}

impl Scored {
    pub fn deviance(&self) -> f64 {
        sum(&self.by_draw) / self.by_draw.len() as f64
    }

    fn is_ridge_fit(&self) -> bool {
        !matches!(self.direction, None | Some(Direction::Lasso))
    }
}

/// Lists of candidates start with the null fit.
pub struct Weigher<'a> {
    pub folds: &'a Folds<'a>,
    pub grid: &'a Grid,
    pub tuning: &'a Tuning,
}

impl Weigher<'_> {
    fn can_separate(&self) -> bool {
        self.folds.whole().family.traits().can_separate
    }

    /// The scale of chance differences in the deviance: known for classes and
    /// survival times, and otherwise taken from the best candidate.
    pub fn dispersion(&self, scored: &[Scored], deviance: impl Fn(&Scored) -> f64) -> f64 {
        let whole = self.folds.whole();
        if self.can_separate() {
            return 1.0;
        }
        least(scored, deviance).max(1e-14 * whole.null.loss) / whole.free_responses() as f64
    }

    /// The share of the null fit's deviance that is noise, where there is a dispersion to estimate.
    pub fn noise_share(&self, scored: &[Scored]) -> f64 {
        if self.can_separate() {
            1.0
        } else {
            (least(scored, Scored::deviance) / scored[0].deviance()).max(1e-10)
        }
    }

    pub fn temperature(&self) -> f64 {
        TEMPERATURE * self.tuning.observations.sqrt()
    }

    fn log_prior(&self, one: &Scored) -> f64 {
        let tuning = self.tuning;
        let safe = SAFE_ETA * (tuning.all_groups as f64).ln() / tuning.observations;
        let prior = if one.is_ridge_fit() && self.can_separate() {
            (one.eta.max(self.grid.least_eta) / (safe * self.grid.eta_unit)).min(1.0)
        } else {
            1.0
        };
        prior.ln() - tuning.beliefs.group_cost * one.size as f64
    }

    /// The log of each candidate's weight over the best one's, by their deviances alone.
    fn log_scores(
        &self,
        scored: &[Scored],
        deviance: impl Fn(&Scored) -> f64,
        temperature: f64,
    ) -> Vec<f64> {
        let best = least(scored, &deviance);
        let sharpness =
            self.tuning.observations / (temperature * self.dispersion(scored, &deviance));
        scored
            .iter()
            .map(|one| (best - deviance(one)) * sharpness)
            .collect()
    }

    /// Up to a constant, as if all candidates were of one search.
    pub fn log_weights(
        &self,
        scored: &[Scored],
        deviance: impl Fn(&Scored) -> f64,
        temperature: f64,
    ) -> Vec<f64> {
        let scores = self
            .log_scores(scored, deviance, temperature)
            .into_iter()
            .zip(scored);
        scores
            .map(|(score, one)| score + self.log_prior(one))
            .collect()
    }

    fn null_share(&self, scored: &[Scored], deviance: impl Fn(&Scored) -> f64) -> f64 {
        let mut logs = self.log_weights(scored, deviance, NULL_TEMPERATURE);
        logs[0] += NULL_PRIOR.min(scored.len() as f64 / 2.0).ln();
        (logs[0] - log_sum(logs.iter())).exp()
    }

    /// The mean of each draw's weights. Their deviances are not pooled, since one
    /// fold in which a search goes astray would then rule that search out.
    pub fn held_out_weights(&self, scored: &[Scored]) -> Vec<f64> {
        let power = self.tuning.beliefs.search_power.unwrap_or(SEARCH_POWER);
        let mut total = vec![0.0; scored.len()];
        for draw in 0..self.folds.draws.len() {
            let deviance = |one: &Scored| one.by_draw[draw];
            let null = self.null_share(scored, deviance);
            let logs = self.log_weights(scored, deviance, self.temperature());
            total[0] += null;
            axpy(
                1.0 - null,
                &shared_by_search(&scored[1..], &logs[1..], power),
                &mut total[1..],
            );
        }
        if !sum(&total).is_normal() || self.folds.whole().lambda_max == 0.0 {
            total.fill(0.0);
            total[0] = 1.0;
        }
        normalized(total)
    }

    /// The final weights for the problem in this place. What the evidence gives to the
    /// null fit is left out: finding no small model does not rule out a large one.
    pub fn with_evidence(&self, held_out: &[f64], scored: &[Scored], place: usize) -> Vec<f64> {
        let logs: Vec<f64> = scored
            .iter()
            .map(|one| self.log_evidence(one, place))
            .collect();
        let (total, mut weights) = (log_sum(logs.iter()), held_out.to_vec());
        let scores = self.log_scores(scored, Scored::deviance, self.temperature());
        for index in (1..scored.len()).filter(|_| total.is_finite()) {
            let share = (logs[index] - total + HELD_OUT_CHECK * scores[index]).exp();
            weights[index] += EVIDENCE_WEIGHT * (1.0 - held_out[0]) * share;
        }
        let floor = NEGLIGIBLE * largest(weights.iter());
        weights
            .iter_mut()
            .for_each(|weight| *weight *= f64::from(*weight >= floor));
        normalized(weights)
    }

    /// Laplace's approximation to the log marginal likelihood, when the ridge is read as
    /// a normal prior and the columns as uncorrelated, with the log prior of the subset.
    fn log_evidence(&self, one: &Scored, place: usize) -> f64 {
        let (problem, fit) = (&self.folds.problems[place], &one.fits[place]);
        let groups = fit.estimate.groups();
        let columns = problem.design.total_size(groups) - problem.design.total_size(&problem.free);
        if one.direction == Some(Direction::Lasso) || columns >= problem.design.weighted_rows() {
            return f64::NEG_INFINITY;
        }
        let rows = self.tuning.observations * self.folds.shares[place];
        let responses = problem.free_responses() as f64;
        let misfit = if self.can_separate() {
            rows * fit.objective
        } else {
            0.5 * rows * responses * fit.objective.max(1e-14 * problem.null.loss).ln()
        };
        let narrowing = (self.grid.eta_unit / one.eta.max(self.grid.least_eta)).ln_1p();
        let subsets = log_choose(self.tuning.all_groups, one.size);
        -misfit
            - 0.5 * responses * columns as f64 * narrowing
            - SUBSET_POWER * subsets
            - self.tuning.beliefs.group_cost * one.size as f64
    }
}

/// Weights in proportion to `exp(logs)` within each search, which sum to one.
fn shared_by_search(scored: &[Scored], logs: &[f64], power: f64) -> Vec<f64> {
    let total = |direction| {
        let own = logs
            .iter()
            .zip(scored)
            .filter(|entry| entry.1.direction == Some(direction));
        log_sum(own.map(|entry| entry.0))
    };
    let totals = Direction::ALL.map(|direction| total(direction).max(f64::MIN));
    let mut shares = totals.map(|total| power * total);
    shares[Direction::Marginal as usize] += MARGINAL_PRIOR.ln();
    shares[Direction::Forward as usize] += FORWARD_PRIOR.ln();
    let all_shares = log_sum(shares.iter());
    let weight = |(log, one): (&f64, &Scored)| {
        let search = one.direction.map_or(0, |direction| direction as usize);
        ((log - totals[search]) + (shares[search] - all_shares)).exp()
    };
    logs.iter().zip(scored).map(weight).collect()
}

fn least(scored: &[Scored], deviance: impl Fn(&Scored) -> f64) -> f64 {
    scored.iter().map(deviance).fold(f64::MAX, f64::min)
}

fn normalized(mut weights: Vec<f64>) -> Vec<f64> {
    let total = sum(&weights);
    rescale(&mut weights, total.recip());
    weights
}

pub fn largest<'v>(values: impl Iterator<Item = &'v f64>) -> f64 {
    values.copied().fold(f64::NEG_INFINITY, f64::max)
}

/// `log(sum(exp(logs)))`.
fn log_sum<'v>(logs: impl Iterator<Item = &'v f64> + Clone) -> f64 {
    let top = largest(logs.clone()).max(f64::MIN);
    top + logs.map(|log| (log - top).exp()).sum::<f64>().ln()
}

fn log_choose(all: usize, size: usize) -> f64 {
    let log_factorial = |count: usize| libm::lgamma(count as f64 + 1.0);
    log_factorial(all) - log_factorial(size) - log_factorial(all.saturating_sub(size))
}
