//! Weights from held-out deviances, and the weighted mean of the coefficients.

use super::grid::Grid;
use super::scoring::{Folds, HeldOut};
use super::search::{Direction, Search};
use super::{Candidate, Summary};
use crate::blocks::{is_nonzero, Blocks};
use crate::error::Result;
use crate::numeric::{axpy, rescale, sum};
use crate::parallel;
use crate::problem::Problem;
use crate::solver::subset::{Estimate, Fit};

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
/// Weights under this share of the largest are set to zero.
const NEGLIGIBLE: f64 = 1e-4;

/// One problem's version of a candidate.
struct Fitted {
    estimate: Estimate,
    /// Zero on all rows, where none is held out.
    deviance: f64,
}

/// The candidates with their weights, and each problem's average.
pub fn average(
    folds: &Folds,
    grid: &Grid,
    group_cost: f64,
) -> Result<(Vec<Candidate>, Vec<Blocks>)> {
    let fitted = fit_all(folds, grid)?;
    let labels = grid.searches.iter().flat_map(|search| {
        let label = |(size, eta)| (Some(search.direction), size, eta);
        search.candidates().map(label)
    });
    let labels: Vec<_> = [(None, 0, f64::NAN)].into_iter().chain(labels).collect();
    let held_out = |index: usize| HeldOut {
        deviances: fitted[1..]
            .iter()
            .map(|fold| fold[index].deviance)
            .collect(),
        divergence: f64::NAN,
        link: None,
    };
    let deviances: Vec<f64> = (0..labels.len())
        .map(|index| held_out(index).total())
        .collect();
    let prior = |&(direction, size, eta): &(Option<Direction>, usize, f64)| {
        let by_search = if direction == Some(Direction::Marginal) {
            MARGINAL_PRIOR
        } else {
            1.0
        };
        let by_eta = if folds.whole().family.traits().can_separate {
            (eta.max(grid.least_eta) / (SAFE_ETA * grid.eta_unit)).min(1.0)
        } else {
            1.0
        };
        let size = size as f64;
        by_search * by_eta * size.powf(-SIZE_POWER) * (-group_cost * size).exp()
    };
    let weights = weigh(folds, &deviances, labels.iter().map(prior).collect());
    let candidates = labels
        .iter()
        .enumerate()
        .map(|(index, &(direction, _, eta))| Candidate {
            direction,
            weight: weights[index],
            summary: Summary::new(
                folds.whole(),
                eta,
                fitted[0][index].estimate.groups(),
                held_out(index),
            ),
        });
    let versions: Vec<_> = folds.problems.iter().zip(&fitted).collect();
    let averages = parallel::tasks(&versions, |(problem, fitted)| {
        mean(problem, fitted, &weights)
    })?;
    Ok((candidates.collect(), averages))
}

/// For each problem, the null fit and then every search's candidates.
fn fit_all(folds: &Folds, grid: &Grid) -> Result<Vec<Vec<Fitted>>> {
    let record = |problem: usize, fit: &Fit| Fitted {
        estimate: fit.estimate.clone(),
        deviance: problem
            .checked_sub(1)
            .map_or(0.0, |fold| folds.deviance(fold, &fit.link, fit.loss)),
    };
    let problems = 0..folds.problems.len();
    let tasks: Vec<(usize, &Search)> = problems
        .clone()
        .flat_map(|problem| grid.searches.iter().map(move |search| (problem, search)))
        .collect();
    let results = parallel::tasks(&tasks, |&(problem, search)| {
        search.run(&folds.problems[problem], |fit| record(problem, fit))
    })?;
    let mut results = results.into_iter();
    let all_of = |problem: usize| {
        let null = record(problem, &Fit::null(&folds.problems[problem]));
        let searched = results.by_ref().take(grid.searches.len()).flatten();
        [null].into_iter().chain(searched).collect()
    };
    Ok(problems.map(all_of).collect())
}

/// Updates the prior `weights`. The first candidate is the null fit, which gets
/// as much as all others together.
fn weigh(folds: &Folds, deviances: &[f64], mut weights: Vec<f64>) -> Vec<f64> {
    let best = deviances.iter().copied().fold(f64::INFINITY, f64::min);
    let (whole, dispersion) = (folds.whole(), folds.dispersion(best));
    weights[0] = sum(&weights[1..]);
    for (weight, deviance) in weights.iter_mut().zip(deviances) {
        *weight *= ((best - deviance) * folds.rows().sqrt() / (TEMPERATURE * dispersion)).exp();
    }
    let largest = weights.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 || whole.lambda_max == 0.0 {
        weights.fill(0.0);
        weights[0] = 1.0;
        return weights;
    }
    for weight in &mut weights {
        *weight = if *weight >= NEGLIGIBLE * largest {
            *weight
        } else {
            0.0
        };
    }
    let total = sum(&weights);
    rescale(&mut weights, total.recip());
    weights
}

fn mean(problem: &Problem, fitted: &[Fitted], weights: &[f64]) -> Result<Blocks> {
    let all: Vec<usize> = (0..problem.design.groups()).collect();
    let mut total = problem.model().zeros(&all);
    let weighted: Vec<(&Estimate, f64)> = fitted
        .iter()
        .zip(weights)
        .filter(|entry| *entry.1 > 0.0)
        .map(|(fitted, &weight)| (&fitted.estimate, weight))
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
