//! Families whose loss is a weighted sum of one term per row and response.

use super::{Curvature, Family, Traits};
use crate::numeric::{dot, multiply, sum, vectorized};
use std::sync::Arc;

/// One row's term. Mark the methods `#[inline(always)]`, so that loops vectorize.
pub trait RowLoss: Send + Sync + 'static {
    /// The mean is `exp(link)`.
    const LOG_LINK: bool = false;

    /// A function of y alone, computed once and handed to `terms`.
    fn constant(&self, _y: f64) -> f64 {
        0.0
    }

    /// Half the unit deviance, and minus its derivative in the link.
    fn terms(&self, y: f64, constant: f64, link: f64) -> (f64, f64);

    /// `terms` for a run of rows.
    #[inline(always)]
    fn all_terms(&self, [y, constants, link]: [&[f64]; 3], losses: &mut [f64], slopes: &mut [f64]) {
        for i in 0..link.len() {
            (losses[i], slopes[i]) = self.terms(y[i], constants[i], link[i]);
        }
    }

    /// The second derivative of half the unit deviance.
    fn curvature(&self, y: f64, link: f64) -> f64;

    fn traits(&self) -> Traits {
        Traits::default()
    }
}

pub struct Rowwise<'a, L> {
    loss: L,
    y: &'a [f64],
    constants: Vec<f64>,
    weights: Vec<f64>,
    traits: Traits,
}

impl<'a, L: RowLoss> Rowwise<'a, L> {
    pub fn boxed(loss: L, y: &'a [f64], weights: Vec<f64>) -> Box<dyn Family + 'a> {
        let constants = y.iter().map(|&y| loss.constant(y)).collect();
        let traits = Traits {
            is_rowwise: y.len() == weights.len(),
            can_separate: loss.traits().can_separate && super::is_zero_or_one(y, &weights),
            ..loss.traits()
        };
        Box::new(Self {
            loss,
            y,
            constants,
            weights,
            traits,
        })
    }

    #[inline(always)]
    fn evaluate_chunk(&self, first: usize, link: &[f64], residual: &mut [f64], losses: &mut [f64]) {
        let count = link.len();
        let (y, constants) = (&self.y[first..][..count], &self.constants[first..][..count]);
        let weights = &self.weights[first % self.weights.len()..][..count];
        let (residual, losses) = (&mut residual[..count], &mut losses[..count]);
        self.loss.all_terms([y, constants, link], losses, residual);
        // A row left out must not turn an overflow into NaN.
        let weigh = |weight: f64, term: f64| if weight > 0.0 { weight * term } else { 0.0 };
        for i in 0..count {
            (losses[i], residual[i]) =
                (weigh(weights[i], losses[i]), weigh(weights[i], residual[i]));
        }
    }
}

impl<L: RowLoss> Family for Rowwise<'_, L> {
    fn width(&self) -> usize {
        self.y.len() / self.weights.len()
    }

    fn evaluate(&self, link: &[f64], residual: &mut [f64]) -> f64 {
        self.evaluate_from(0, link, residual)
    }

    fn evaluate_from(&self, start: usize, link: &[f64], residual: &mut [f64]) -> f64 {
        const CHUNK: usize = 128;
        let rows = self.weights.len();
        let mut losses = [0.0; CHUNK];
        let mut total = 0.0;
        for (response, link) in link.chunks(rows).enumerate() {
            for (chunk, link) in link.chunks(CHUNK).enumerate() {
                let first = response * rows + chunk * CHUNK;
                vectorized(
                    #[inline(always)]
                    || {
                        self.evaluate_chunk(
                            start + first,
                            link,
                            &mut residual[first..],
                            &mut losses,
                        )
                    },
                );
                total += sum(&losses[..link.len()]);
            }
        }
        total
    }

    fn curvature(&self, link: &[f64]) -> Arc<dyn Curvature> {
        let mut diagonal = self.weights.clone();
        vectorized(
            #[inline(always)]
            || {
                for ((weight, &y), &link) in diagonal.iter_mut().zip(self.y).zip(link) {
                    let curvature = self.loss.curvature(y, link);
                    *weight = if *weight > 0.0 {
                        *weight * curvature
                    } else {
                        0.0
                    };
                }
            },
        );
        Arc::new(Diagonal(diagonal))
    }

    fn unit_deviances(&self, link: &[f64]) -> Option<Vec<f64>> {
        let rows = self.weights.len();
        let mut deviances = vec![0.0; rows];
        for (i, &link) in link.iter().enumerate() {
            deviances[i % rows] += 2.0
                * self
                    .loss
                    .terms(self.y[i], self.constants[i], link)
                    .0
                    .max(0.0);
        }
        Some(deviances)
    }

    fn traits(&self) -> Traits {
        self.traits
    }

    fn initial_intercept(&self, offset: &[f64]) -> f64 {
        if !L::LOG_LINK {
            return -dot(&offset[..self.weights.len()], &self.weights) / sum(&self.weights);
        }
        let kept = || offset.iter().zip(&self.weights).filter(|row| *row.1 > 0.0);
        let largest = kept().fold(f64::MIN, |largest, row| largest.max(*row.0));
        let exposure: f64 = kept()
            .map(|(offset, weight)| weight * (offset - largest).exp())
            .sum();
        let total = dot(self.y, &self.weights);
        (if total > 0.0 { total } else { 1e-12 } / exposure).ln() - largest
    }
}

/// One weight per row, the same for every response.
pub struct Diagonal(pub Vec<f64>);

impl Curvature for Diagonal {
    fn apply(&self, _: usize, _: usize, vector: &mut [f64]) {
        multiply(vector, &self.0)
    }

    fn envelope(&self) -> &[f64] {
        &self.0
    }
}
