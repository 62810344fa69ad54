//! How well the fits without each fold predict that fold.

use super::Tuning;
use crate::blocks::Blocks;
use crate::family::deviance;
use crate::problem::Problem;
use std::borrow::Cow;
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
    is_condensed: bool,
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
            is_condensed: !std::ptr::eq(problems, real),
        }
    }

    pub fn whole(&self) -> &'a Problem<'a> {
        &self.problems[0]
    }

    /// As `family::held_out_deviance`, from the loss on the fold's training rows.
    pub fn deviance(&self, fold: usize, link: &[f64], training_loss: f64) -> f64 {
        self.scored_link(fold, link).0 - 2.0 * self.shares[fold + 1] * training_loss
    }

    pub fn is_tame(&self, fold: usize, link: &[f64]) -> bool {
        let tamed = self.tamed(fold, link);
        cells(self.problems, fold).all(|cell| tamed[cell] == link[cell])
    }

    /// The link of the fit without this fold, with its wild predictions limited.
    fn tamed<'l>(&self, fold: usize, link: &'l [f64]) -> Cow<'l, [f64]> {
        let (training, mut tamed) = (&self.problems[fold + 1], Cow::from(link));
        let design = &training.design;
        if !self.is_condensed {
            tame(&mut tamed, &training.null.link, design.weights());
        }
        // An unpenalized column can make the null fit wild too.
        if !self.is_condensed && training.free.len() > design.intercepts() {
            tame(&mut tamed, training.model().offset, design.weights());
        }
        tamed
    }

    /// The deviance of all rows, and its link: the given one, or the tamed one if that does better.
    fn scored_link<'l>(&self, fold: usize, link: &'l [f64]) -> (f64, Cow<'l, [f64]>) {
        let of = |link: &[f64]| deviance(self.whole().family.as_ref(), link);
        let (given, tamed) = (of(link), self.tamed(fold, link));
        match matches!(tamed, Cow::Owned(_)).then(|| of(&tamed)) {
            Some(own) if own < given || given.is_nan() => (own, tamed),
            _ => (given, link.into()),
        }
    }

    pub fn score(&self, fold: usize, coefficients: &Blocks, link: &[f64]) -> FoldScore {
        let training = deviance(self.problems[fold + 1].family.as_ref(), link);
        let kept = |real: &[Problem]| {
            let link = match self.is_condensed {
                true => real[fold + 1].model().link(coefficients).into(),
                false => self.scored_link(fold, link).1,
            };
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

/// Where what the link adds to `base` lies beyond its range on the rows of positive weight by
/// over half that range, it is put at the range's end. One wild cell or rare level would
/// otherwise rule out every candidate that has its column.
fn tame(link: &mut Cow<[f64]>, base: &[f64], weights: &[f64]) {
    for (response, base) in base.chunks(weights.len()).enumerate() {
        let first = response * weights.len();
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for ((value, base), &weight) in link[first..].iter().zip(base).zip(weights) {
            let added = if weight > 0.0 { value - base } else { f64::NAN };
            // `min` and `max` are slower.
            low = if added < low { added } else { low };
            high = if added > high { added } else { high };
        }
        for (cell, base) in (first..).zip(base) {
            let added = link[cell] - base;
            if (added - (low + high) / 2.0).abs() > high - low {
                link.to_mut()[cell] = base + added.max(low).min(high);
            }
        }
    }
}

/// The places in a link of the fold's own rows.
fn cells<'p>(problems: &'p [Problem], fold: usize) -> impl Iterator<Item = usize> + 'p {
    let [whole, training] = [0, fold + 1].map(|place| problems[place].design.weights());
    let is_own = move |row: usize| whole[row] > 0.0 && training[row] == 0.0;
    (0..problems[0].null.link.len()).filter(move |cell| is_own(cell % whole.len()))
}
