//! Selective cross-validation. Sparsity patterns come from the whole data; each
//! is refitted in every fold, with the ridge that gives it the same degrees of
//! freedom there.

mod matching;

use crate::blocks::Blocks;
use crate::error::Result;
use crate::family::{deviance, Family};
use crate::memory;
use crate::model::{evaluate_together, Model};
use crate::parallel;
use crate::problem::Problem;
use crate::ridge::{solve_together, Accuracy, RidgeFit};
use crate::solver::Control;
use matching::Matching;
use std::collections::HashMap;

/// Folds are fitted side by side, this many at a time.
const FOLD_BATCH: usize = 10;

/// Neighbouring patterns need about the same ridges, and are scored this many in a row.
const PATTERN_RUN: usize = 6;

/// With fewer training rows than this, the root search is never skipped.
const MANY_ROWS: usize = 5000;

/// A support with its ridge.
pub struct Pattern<'a> {
    /// Near the ridge fit on the whole data.
    pub coefficients: &'a Blocks,
    /// One per group of the coefficients.
    pub shrinkage: Vec<f64>,
}

#[derive(Clone)]
pub struct Score {
    /// The pattern's degrees of freedom, the intercept included.
    pub freedom: f64,
    /// Each fold's held-out deviance, on weights that sum to one over all rows.
    /// NaN if the pattern is saturated.
    pub deviances: Vec<f64>,
    /// Each row's link from the fold that left it out, if asked for.
    pub link: Option<Vec<f64>>,
}

pub struct Scv<'a> {
    pub problem: &'a Problem<'a>,
    /// Each row's fold, from zero.
    pub folds: &'a [usize],
    pub control: &'a Control,
    pub keeps_link: bool,
}

impl Pattern<'_> {
    fn key(&self) -> (&[usize], Vec<u64>) {
        (
            self.coefficients.groups(),
            self.shrinkage.iter().map(|eta| eta.to_bits()).collect(),
        )
    }

    /// Each group's ridge, times `factor`.
    fn ridge(&self, factor: f64) -> impl Fn(usize) -> f64 + '_ {
        move |group| {
            self.coefficients
                .groups()
                .binary_search(&group)
                .map_or(0.0, |at| factor * self.shrinkage[at])
        }
    }
}

impl<'a> Scv<'a> {
    /// Scores each distinct pattern once. `tasks` is the progress that all of them amount to.
    pub fn score(&self, patterns: &[Pattern], tasks: f64) -> Result<Vec<Score>> {
        let (mut places, mut distinct) = (HashMap::new(), Vec::new());
        let mut place_of = |pattern| {
            *places.entry(Pattern::key(pattern)).or_insert_with(|| {
                distinct.push(pattern);
                distinct.len() - 1
            })
        };
        let order: Vec<usize> = patterns.iter().map(&mut place_of).collect();
        let count = self.folds.iter().max().map_or(0, |last| last + 1);
        let blank = Score {
            freedom: f64::NAN,
            deviances: vec![f64::NAN; count],
            link: self
                .keeps_link
                .then(|| vec![f64::NAN; self.problem.null.link.len()]),
        };
        let _room =
            memory::expect_numbers(3 * patterns.len() * blank.link.as_ref().map_or(0, Vec::len));
        let mut scores = vec![blank; distinct.len()];
        for first in (0..count).step_by(FOLD_BATCH) {
            let folds = (first..count.min(first + FOLD_BATCH))
                .map(|fold| self.fold(fold))
                .collect::<Result<Vec<_>>>()?;
            let share = tasks * folds.len() as f64 / (count * distinct.len()) as f64;
            let work: Vec<(&Pattern, Score)> = distinct.iter().copied().zip(scores).collect();
            let runs = parallel::tasks(work.chunks(PATTERN_RUN), |run| {
                let mut matchings = Vec::new();
                let refit = |(pattern, score): &(&Pattern, Score)| {
                    self.problem.design.monitor.advance(share);
                    self.refit(pattern, &folds, score.clone(), &mut matchings)
                };
                run.iter().map(refit).collect::<Result<Vec<_>>>()
            })?;
            scores = runs.into_iter().flatten().collect();
        }
        Ok(order
            .into_iter()
            .map(|place| scores[place].clone())
            .collect())
    }

    fn fold(&self, index: usize) -> Result<Fold<'a>> {
        let rows = self.problem.design.weights().iter().zip(self.folds);
        let weights: Vec<f64> = rows
            .map(|(&weight, &fold)| if fold == index { 0.0 } else { weight })
            .collect();
        let (share, rows) = (
            weights.iter().sum(),
            weights.iter().filter(|&&weight| weight > 0.0).count(),
        );
        Ok(Fold {
            index,
            share,
            rows,
            family: self.problem.response.family(weights)?,
        })
    }

    /// Fills in these folds' part of `score`. `matchings` pass from one pattern to the next.
    fn refit(
        &self,
        pattern: &Pattern,
        folds: &[Fold],
        mut score: Score,
        matchings: &mut Vec<Matching>,
    ) -> Result<Score> {
        let (problem, model) = (self.problem, self.problem.model());
        let error = self.control.tolerance;
        let mut whole = RidgeFit::new(
            model,
            model.evaluate(pattern.coefficients.clone()),
            pattern.ridge(1.0),
        );
        // A hard rule's solution is its ridge fit already, so one Hessian serves twice.
        score.freedom = whole.freedom()?.degrees;
        whole.solve(problem.accuracy(error))?;
        if whole.point().coefficients != *pattern.coefficients {
            score.freedom = whole.freedom()?.degrees;
        }
        let has_ridge = pattern.shrinkage.iter().any(|&eta| eta > 0.0);
        let is_saturated =
            |fold: &Fold| score.freedom >= (fold.rows * problem.free_responses()) as f64 - 0.5;
        if score.freedom.is_nan()
            || folds.iter().any(is_saturated)
            || !has_ridge && problem.is_separated(whole.point().loss)
        {
            return Ok(score);
        }

        let models = || {
            folds.iter().map(|fold| Model {
                family: fold.family.as_ref(),
                ..model
            })
        };
        let start = |model| (model, whole.point().coefficients.clone());
        let starts = evaluate_together(models().map(start).collect());
        let accuracy = problem.accuracy(10.0 * error);
        // A fold's information is its share of the whole's, to about 1 / sqrt(rows).
        // If an error of that size in the ridge is lost in the fit's own, the
        // first guess is the root.
        let is_guess_enough =
            whole.ridge_gradient_norm() <= accuracy.gradient * (folds[0].rows as f64).sqrt();
        let mut refits = Vec::new();
        for ((fold, model), start) in folds.iter().zip(models()).zip(starts) {
            let mut matching = Matching::new(score.freedom, fold.share, 100.0 * error);
            matching.is_matched = !has_ridge || is_guess_enough && fold.rows >= MANY_ROWS;
            if let Some(last) = matchings.get(refits.len()).filter(|_| !matching.is_matched) {
                matching.follow(last);
            }
            let mut fit = RidgeFit::new(model, start, pattern.ridge(matching.factor()));
            fit.borrow_metric(&whole, fold.share);
            refits.push((fit, matching));
        }
        self.match_and_solve(pattern, refits.iter_mut().collect(), accuracy)?;
        for (fold, (fit, _)) in folds.iter().zip(&refits) {
            self.record(fold.index, fit, &mut score);
        }
        *matchings = refits.into_iter().map(|refit| refit.1).collect();
        Ok(score)
    }

    /// Alternates between the folds' fits and their ridges, until all have the pattern's freedom.
    fn match_and_solve(
        &self,
        pattern: &Pattern,
        mut open: Vec<&mut (RidgeFit, Matching)>,
        accuracy: Accuracy,
    ) -> Result<()> {
        let is_quadratic = self.problem.family.traits().is_quadratic;
        let revise = |(fit, matching): &mut (RidgeFit, Matching)| -> Result<bool> {
            let has_moved = !matching.is_matched && matching.revise(fit.freedom()?, is_quadratic);
            fit.set_shrinkage(pattern.ridge(matching.factor()));
            Ok(has_moved)
        };
        if is_quadratic {
            // The freedom does not depend on the fit, so one solve is enough. Folds are
            // alike, so each moves first as far as the others have on average.
            let mut total = 0.0;
            for (count, refit) in open.iter_mut().enumerate() {
                let first = refit.1.factor().ln();
                if !refit.1.is_matched {
                    refit.1.shift(total / count.max(1) as f64);
                    refit.0.set_shrinkage(pattern.ridge(refit.1.factor()));
                }
                while revise(refit)? {}
                total += refit.1.factor().ln() - first;
            }
        }
        while !open.is_empty() {
            solve_together(
                open.iter_mut().map(|refit| &mut refit.0).collect(),
                accuracy,
            )?;
            let mut moved = Vec::new();
            for refit in open {
                if revise(refit)? {
                    moved.push(refit);
                }
            }
            open = moved;
        }
        Ok(())
    }

    fn record(&self, fold: usize, fit: &RidgeFit, score: &mut Score) {
        let point = fit.point();
        // As `family::held_out_deviance`, with the training loss already at hand.
        score.deviances[fold] =
            deviance(self.problem.family.as_ref(), &point.link) - 2.0 * point.loss;
        if let Some(link) = &mut score.link {
            let cells = link
                .iter_mut()
                .zip(&point.link)
                .zip(self.folds.iter().cycle());
            cells
                .filter(|cell| *cell.1 == fold)
                .for_each(|((out, value), _)| *out = *value);
        }
    }
}

struct Fold<'a> {
    index: usize,
    /// The training rows' share of the weight, and their number.
    share: f64,
    rows: usize,
    family: Box<dyn Family + 'a>,
}
