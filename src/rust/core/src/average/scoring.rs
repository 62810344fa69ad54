//! How well the fits without each fold predict that fold.

use crate::family::Family;
use crate::numeric::{axpy, dot, subtract};
use crate::problem::Problem;

/// The average's share in the responses against which a divergence is measured.
const TRUST: f64 = 0.75;

/// Deviances are on weights that sum to one over all rows, so folds add up to a mean.
#[derive(Clone, Default)]
pub struct HeldOut {
    /// One per fold.
    pub deviances: Vec<f64>,
    /// The deviance that the model loses to the average, when each held-out
    /// response is blended with the average's prediction of it.
    pub divergence: f64,
    /// Each row's link from the fit that left it out, if asked for.
    pub link: Option<Vec<f64>>,
}

impl HeldOut {
    /// Infinite if some fold could not be predicted.
    pub fn total(&self) -> f64 {
        let total: f64 = self.deviances.iter().sum();
        if total.is_nan() {
            f64::INFINITY
        } else {
            total.max(0.0)
        }
    }
}

pub struct Folds<'a> {
    /// All rows, and then each fold's training rows.
    pub problems: &'a [Problem<'a>],
    /// Each fold's training rows' share of the weight.
    shares: Vec<f64>,
    /// How many independent observations the rows are worth.
    pub observations: f64,
    keeps_links: bool,
}

impl<'a> Folds<'a> {
    pub fn new(problems: &'a [Problem<'a>], observations: f64, keeps_links: bool) -> Self {
        let share = |fold: &Problem| {
            let rows = problems[0]
                .design
                .weights()
                .iter()
                .zip(fold.design.weights());
            rows.filter(|row| *row.1 > 0.0).map(|row| row.0).sum()
        };
        Self {
            problems,
            shares: problems[1..].iter().map(share).collect(),
            observations,
            keeps_links,
        }
    }

    pub fn whole(&self) -> &'a Problem<'a> {
        &self.problems[0]
    }

    /// The scale of chance differences in the deviance, from a good model's held-out deviance.
    pub fn dispersion(&self, deviance: f64) -> f64 {
        let whole = self.whole();
        let estimate = deviance.min(f64::MAX).max(1e-14 * whole.null.loss);
        if whole.family.traits().can_separate {
            // Nearly separated outcomes differ by little, but a few rows decide that.
            estimate.min(1.0).sqrt()
        } else {
            estimate / whole.free_responses() as f64
        }
    }

    /// As `family::held_out_deviance`, from the loss on the fold's training rows.
    pub fn deviance(&self, fold: usize, link: &[f64], training_loss: f64) -> f64 {
        2.0 * (evaluate(self.whole().family.as_ref(), link).0 - self.shares[fold] * training_loss)
    }

    /// Scores one link per fold, and compares them with the folds' averages if those are given.
    pub fn score(&self, links: &[&[f64]], averages: Option<&[&[f64]]>) -> HeldOut {
        let mut held_out = HeldOut {
            link: self.keeps_links.then(|| self.gather(links)),
            ..HeldOut::default()
        };
        for (fold, link) in links.iter().enumerate() {
            let deviance = self.held_out(fold, link).0;
            held_out.deviances.push(deviance);
            if let Some(average) = averages.map(|averages| averages[fold]) {
                // Only the linear term involves y. Without it, twice the
                // Kullback-Leibler divergence would be left, for a canonical link.
                let (own, residual) = self.held_out(fold, average);
                let linear = 2.0 * dot(&residual, &subtract(link, average));
                held_out.divergence += deviance - own + TRUST * linear;
            }
        }
        held_out
    }

    /// The deviance and the residual of the fold's own rows.
    fn held_out(&self, fold: usize, link: &[f64]) -> (f64, Vec<f64>) {
        let (loss, mut residual) = evaluate(self.whole().family.as_ref(), link);
        let training = evaluate(self.problems[fold + 1].family.as_ref(), link);
        axpy(-self.shares[fold], &training.1, &mut residual);
        (2.0 * (loss - self.shares[fold] * training.0), residual)
    }

    fn gather(&self, links: &[&[f64]]) -> Vec<f64> {
        let mut gathered = vec![f64::NAN; self.whole().null.link.len()];
        for (fold, link) in self.problems[1..].iter().zip(links) {
            let weights = self
                .whole()
                .design
                .weights()
                .iter()
                .zip(fold.design.weights());
            for ((out, value), (whole, training)) in
                gathered.iter_mut().zip(*link).zip(weights.cycle())
            {
                if *whole > 0.0 && *training == 0.0 {
                    *out = *value;
                }
            }
        }
        gathered
    }
}

fn evaluate(family: &dyn Family, link: &[f64]) -> (f64, Vec<f64>) {
    let mut residual = vec![0.0; link.len()];
    (family.evaluate(link, &mut residual), residual)
}
