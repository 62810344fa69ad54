//! The candidates' weights: mostly from their held-out deviances, and partly from
//! their evidence on the fitted rows.

use super::grid::{is_large, Grid};
use super::scoring::{Folds, HeldOut};
use super::search::Direction;
use super::Tuning;
use crate::numeric::{rescale, sum};
use crate::solver::subset::Estimate;

/// A candidate loses a factor e of weight for each `TEMPERATURE * sqrt(rows)` of
/// total held-out deviance. Chance differences in that total grow in the same way.
const TEMPERATURE: f64 = 0.5;
/// A search's share is this power of its best candidate's weight. Two searches differ
/// by chance far more than two candidates of one search do.
const SEARCH_POWER: f64 = 1.0 / 3.0;
/// The weight that goes by evidence, beside one that goes by the folds. Evidence uses all
/// rows at once, and so tells a few real effects from noise better than the folds can.
const EVIDENCE_WEIGHT: f64 = 0.5;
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

    /// A candidate's eta as a multiple of the unit.
    fn units(&self, one: &Scored) -> f64 {
        one.eta.max(self.grid.least_eta) / self.grid.eta_unit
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
        match self.can_separate() {
            true => 1.0,
            false => (least(scored, Scored::deviance) / scored[0].deviance()).max(1e-10),
        }
    }

    /// Each candidate's held-out log-likelihood less the best one's.
    fn log_likelihoods(&self, scored: &[Scored], deviance: impl Fn(&Scored) -> f64) -> Vec<f64> {
        let best = least(scored, &deviance);
        let scale = self.tuning.observations / (2.0 * self.dispersion(scored, &deviance));
        Vec::from_iter(scored.iter().map(|one| (best - deviance(one)) * scale))
    }

    /// What a log-likelihood is multiplied by in a log weight.
    fn sharpness(&self) -> f64 {
        2.0 / (TEMPERATURE * self.tuning.observations.sqrt())
    }

    /// Where outcomes can be separated, a ridge of fewer units than the scarcity makes a model
    /// sure of itself, and few held-out rows seldom show the rare error that then costs dearly.
    fn log_prior(&self, one: &Scored) -> f64 {
        let is_ridge_fit = !matches!(one.direction, None | Some(Direction::Lasso));
        let shortfall = (self.tuning.scarcity() / self.units(one)).max(1.0).ln();
        let cost = self.tuning.beliefs.group_cost * one.size as f64;
        -shortfall * f64::from(is_ridge_fit && self.can_separate()) - cost
    }

    /// Up to a constant, and before a candidate's search and size count.
    pub fn log_weights(&self, scored: &[Scored], deviance: impl Fn(&Scored) -> f64) -> Vec<f64> {
        let log_weight = |(log, one): (f64, &Scored)| self.sharpness() * log + self.log_prior(one);
        let logs = self.log_likelihoods(scored, deviance).into_iter();
        logs.zip(scored).map(log_weight).collect()
    }

    /// The null fit's probability, if it was as likely as all the others together.
    /// Under noise their chance gain does not grow with the rows, so it is not tempered.
    pub fn null_weight(&self, scored: &[Scored]) -> f64 {
        let logs = self.log_likelihoods(scored, Scored::deviance);
        let weight = |at: usize| (logs[at] + self.log_prior(&scored[at])).exp();
        let others = (1..logs.len()).map(weight).sum::<f64>() / (logs.len() - 1) as f64;
        // `min` turns NaN into one.
        (weight(0) / (weight(0) + others)).min(1.0)
    }

    /// The mean of each draw's weights, in which the best search has a share of one. The draws
    /// are not pooled, since one fold in which a search goes astray would rule that search out.
    pub fn held_out_weights(&self, scored: &[Scored]) -> Vec<f64> {
        let power = self.tuning.beliefs.search_power.unwrap_or(SEARCH_POWER);
        let (mut weights, draws) = (vec![0.0; scored.len()], self.folds.draws.len());
        for draw in 0..draws {
            let mut logs = self.log_weights(scored, |one| one.by_draw[draw]);
            // Real effects are spread over many columns. Where they are not, the evidence tells.
            for (log, one) in logs.iter_mut().zip(scored) {
                let is_thinned = is_large(one.size) && one.direction != Some(Direction::Lasso);
                let sizes_stood_for = 1.0 + f64::from(is_thinned);
                *log += (sizes_stood_for * (one.size.max(1) as f64).sqrt()).ln();
            }
            for direction in Direction::ALL.map(Some) {
                let own = (0..logs.len())
                    .filter(|&at| scored[at].direction == direction && logs[at].is_finite());
                let own_logs = own.clone().map(|at| &logs[at]);
                let share = power * (largest(own_logs.clone()) - largest(logs[1..].iter()));
                let total = log_sum(own_logs);
                own.for_each(|at| weights[at] += (logs[at] - total + share).exp() / draws as f64);
            }
        }
        weights
    }

    /// The final weights for the problem in this place. Evidence overrates small models
    /// when many columns matter, so the folds check it as they do a search.
    /// What it gives to the null fit is left out: no small model does not mean no large one.
    pub fn with_evidence(&self, held_out: &[f64], scored: &[Scored], place: usize) -> Vec<f64> {
        let logs = Vec::from_iter(scored.iter().map(|one| self.log_evidence(one, place)));
        let (total, mut weights) = (log_sum(logs.iter()), held_out.to_vec());
        let share = EVIDENCE_WEIGHT * sum(held_out);
        let checks = self.log_likelihoods(scored, Scored::deviance);
        for at in (1..scored.len()).filter(|_| total.is_finite()) {
            let check = SEARCH_POWER * self.sharpness() * checks[at];
            weights[at] += share * (logs[at] - total + check).exp();
        }
        let floor = NEGLIGIBLE * largest(weights.iter());
        for weight in &mut weights {
            *weight *= f64::from(*weight >= floor);
        }
        if !sum(&weights).is_normal() || self.folds.whole().lambda_max == 0.0 {
            weights.fill(0.0);
            weights[0] = 1.0;
        }
        let total = sum(&weights);
        rescale(&mut weights, total.recip());
        weights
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
        let misfit = match self.can_separate() {
            true => rows * fit.objective,
            false => 0.5 * rows * responses * fit.objective.max(1e-14 * problem.null.loss).ln(),
        };
        let narrowing = self.units(one).recip().ln_1p();
        let subsets = log_choose(self.tuning.all_groups, one.size);
        let prior = SUBSET_POWER * subsets + self.tuning.beliefs.group_cost * one.size as f64;
        -misfit - 0.5 * responses * columns as f64 * narrowing - prior
    }
}

fn least(scored: &[Scored], deviance: impl Fn(&Scored) -> f64) -> f64 {
    scored.iter().map(deviance).fold(f64::MAX, f64::min)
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
