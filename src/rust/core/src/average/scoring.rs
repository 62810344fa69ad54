//! How well the fits without each fold predict that fold.

use super::Tuning;
use crate::blocks::Blocks;
use crate::family::deviance;
use crate::problem::Problem;
use std::ops::Range;

/// Deviances are on weights that sum to one over all rows, so a draw's folds add up to a mean.
#[derive(Clone, Default)]
pub struct HeldOut {
    /// One per fold.
    pub deviances: Vec<f64>,
    /// If asked for, each row's link from the fit that left it out, one draw after another.
    pub link: Option<Vec<f64>>,
}

/// One fold's part of a `HeldOut`.
pub struct FoldScore {
    deviance: f64,
    /// The links of the fold's own rows, if asked for.
    link: Vec<f64>,
}

pub struct Folds<'a> {
    /// All rows, and then each fold's training rows.
    pub problems: &'a [Problem<'a>],
    /// The folds of each draw.
    pub draws: Vec<Range<usize>>,
    /// Each problem's share of the weight.
    pub shares: Vec<f64>,
    /// The same on the real rows, if their held-out links are kept.
    linked: Option<&'a [Problem<'a>]>,
}

impl<'a> Folds<'a> {
    pub fn new(problems: &'a [Problem<'a>], real: &'a [Problem<'a>], tuning: &Tuning) -> Self {
        let whole = problems[0].design.weights();
        let share = |fold: &Problem| {
            let rows = whole.iter().zip(fold.design.weights());
            rows.filter(|row| *row.1 > 0.0).map(|row| row.0).sum()
        };
        let draws = tuning.draws.iter().scan(0, |end, count| {
            *end += count;
            Some(*end - count..*end)
        });
        Self {
            problems,
            draws: draws.collect(),
            shares: problems.iter().map(share).collect(),
            linked: tuning.keeps_links.then_some(real),
        }
    }

    pub fn whole(&self) -> &'a Problem<'a> {
        &self.problems[0]
    }

    /// As `family::held_out_deviance`, from the loss on the fold's training rows.
    pub fn deviance(&self, fold: usize, link: &[f64], training_loss: f64) -> f64 {
        deviance(self.whole().family.as_ref(), link) - 2.0 * self.shares[fold + 1] * training_loss
    }

    pub fn score(&self, fold: usize, coefficients: &Blocks, link: &[f64]) -> FoldScore {
        let training = deviance(self.problems[fold + 1].family.as_ref(), link);
        let kept = |real: &[Problem]| {
            let link = real[fold + 1].model().link(coefficients);
            cells(real, fold).map(|cell| link[cell]).collect()
        };
        FoldScore {
            deviance: self.deviance(fold, link, training / 2.0),
            link: self.linked.map_or_else(Vec::new, kept),
        }
    }

    /// Joins one score from each fold.
    pub fn gather<'s>(&self, scores: impl Iterator<Item = &'s FoldScore>) -> HeldOut {
        let scores: Vec<_> = scores.collect();
        let link = |real: &[Problem], draw: &Range<usize>| {
            let mut link = vec![f64::NAN; real[0].null.link.len()];
            for fold in draw.clone() {
                let own = cells(real, fold).zip(&scores[fold].link);
                own.for_each(|(cell, value)| link[cell] = *value);
            }
            link
        };
        let links = |real| {
            self.draws
                .iter()
                .flat_map(|draw| link(real, draw))
                .collect()
        };
        HeldOut {
            deviances: scores.iter().map(|score| score.deviance).collect(),
            link: self.linked.map(links),
        }
    }
}

/// The places in a link of the fold's own rows.
fn cells<'p>(problems: &'p [Problem], fold: usize) -> impl Iterator<Item = usize> + 'p {
    let [whole, training] = [0, fold + 1].map(|place| problems[place].design.weights());
    let is_own = move |row: usize| whole[row] > 0.0 && training[row] == 0.0;
    (0..problems[0].null.link.len()).filter(move |cell| is_own(cell % whole.len()))
}
