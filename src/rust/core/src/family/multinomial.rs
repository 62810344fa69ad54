//! Multinomial regression, with one linear predictor per class.

use super::{is_zero_or_one, x_ln_x, Curvature, Family, Traits};
use crate::numeric::elementary::exp;
use crate::numeric::{axpy, dot, multiply, vectorized};
use std::sync::Arc;

pub struct Multinomial<'a> {
    shares: &'a [f64],
    weights: Vec<f64>,
    /// Each row's best possible log-likelihood.
    saturated: Vec<f64>,
    can_separate: bool,
}

impl<'a> Multinomial<'a> {
    pub fn new(shares: &'a [f64], weights: Vec<f64>) -> Self {
        let rows = weights.len();
        let saturated = |row: usize| shares[row..].iter().step_by(rows).map(|&y| x_ln_x(y)).sum();
        Self {
            shares,
            saturated: (0..rows).map(saturated).collect(),
            can_separate: is_zero_or_one(shares, &weights),
            weights,
        }
    }

    /// Fills `probabilities`, and returns each row's largest link and its sum
    /// of `exp(link - largest)`.
    fn softmax(&self, link: &[f64], probabilities: &mut [f64]) -> (Vec<f64>, Vec<f64>) {
        let rows = self.weights.len();
        let (mut largest, mut totals) = (link[..rows].to_vec(), vec![0.0; rows]);
        vectorized(
            #[inline(always)]
            || {
                for class in link.chunks_exact(rows) {
                    largest
                        .iter_mut()
                        .zip(class)
                        .for_each(|(top, &value)| *top = top.max(value));
                }
                for (class, out) in link
                    .chunks_exact(rows)
                    .zip(probabilities.chunks_exact_mut(rows))
                {
                    for (((out, value), top), total) in
                        out.iter_mut().zip(class).zip(&largest).zip(&mut totals)
                    {
                        *out = exp(value - top);
                        *total += *out;
                    }
                }
                for class in probabilities.chunks_exact_mut(rows) {
                    class
                        .iter_mut()
                        .zip(&totals)
                        .for_each(|(value, total)| *value /= total);
                }
            },
        );
        (largest, totals)
    }

    /// Each row's loss; also fills `probabilities`.
    fn row_losses(&self, link: &[f64], probabilities: &mut [f64]) -> Vec<f64> {
        let rows = self.weights.len();
        let (largest, mut losses) = self.softmax(link, probabilities);
        losses
            .iter_mut()
            .zip(&self.saturated)
            .for_each(|(total, best)| *total = total.ln() + best);
        for (class, shares) in link.chunks_exact(rows).zip(self.shares.chunks_exact(rows)) {
            for (((loss, value), top), share) in
                losses.iter_mut().zip(class).zip(&largest).zip(shares)
            {
                *loss += share * (top - value);
            }
        }
        losses
    }
}

impl Family for Multinomial<'_> {
    fn width(&self) -> usize {
        self.shares.len() / self.weights.len()
    }

    fn evaluate(&self, link: &[f64], residual: &mut [f64]) -> f64 {
        let rows = self.weights.len();
        let losses = self.row_losses(link, residual);
        for (class, shares) in residual
            .chunks_exact_mut(rows)
            .zip(self.shares.chunks_exact(rows))
        {
            for ((value, share), weight) in class.iter_mut().zip(shares).zip(&self.weights) {
                *value = weight * (share - *value);
            }
        }
        dot(&losses, &self.weights)
    }

    fn curvature(&self, link: &[f64]) -> Arc<dyn Curvature> {
        let mut probabilities = vec![0.0; link.len()];
        self.softmax(link, &mut probabilities);
        let rows = self.weights.len();
        let complements = complements(&probabilities, rows);
        let mut envelope = vec![0.0f64; rows];
        for (class, others) in probabilities
            .chunks_exact(rows)
            .zip(complements.chunks_exact(rows))
        {
            for (((bound, p), q), weight) in envelope
                .iter_mut()
                .zip(class)
                .zip(others)
                .zip(&self.weights)
            {
                *bound = bound.max(2.0 * weight * p * q);
            }
        }
        Arc::new(Softmax {
            probabilities,
            complements,
            weights: self.weights.clone(),
            envelope,
        })
    }

    fn unit_deviances(&self, link: &[f64]) -> Option<Vec<f64>> {
        let losses = self.row_losses(link, &mut vec![0.0; link.len()]);
        Some(losses.iter().map(|loss| 2.0 * loss.max(0.0)).collect())
    }

    fn traits(&self) -> Traits {
        Traits {
            curvature_bound: Some(0.5),
            can_separate: self.can_separate,
            is_coupled: true,
            has_loose_envelope: true,
            is_symmetric: true,
            ..Traits::default()
        }
    }
}

/// `1 - p`, as the sum of the other classes: near one, p itself has lost it.
fn complements(probabilities: &[f64], rows: usize) -> Vec<f64> {
    let mut complements = vec![0.0; probabilities.len()];
    let classes = probabilities.len() / rows;
    for is_forward in [true, false] {
        let mut passed = vec![0.0; rows];
        for step in 0..classes {
            let first = rows * if is_forward { step } else { classes - 1 - step };
            axpy(1.0, &passed, &mut complements[first..][..rows]);
            axpy(1.0, &probabilities[first..][..rows], &mut passed);
        }
    }
    complements
}

struct Softmax {
    probabilities: Vec<f64>,
    complements: Vec<f64>,
    weights: Vec<f64>,
    envelope: Vec<f64>,
}

impl Curvature for Softmax {
    fn apply(&self, a: usize, b: usize, vector: &mut [f64]) {
        let rows = self.weights.len();
        let (others, sign) = if a == b {
            (&self.complements, 1.0)
        } else {
            (&self.probabilities, -1.0)
        };
        let factors = self.probabilities[a * rows..]
            .iter()
            .zip(&others[b * rows..]);
        vectorized(
            #[inline(always)]
            || {
                for ((value, weight), (p, q)) in vector.iter_mut().zip(&self.weights).zip(factors) {
                    *value *= sign * weight * p * q;
                }
            },
        )
    }

    fn add_product(&self, column: &mut [f64], change: &[f64], out: &mut [f64]) {
        let classes = || {
            self.probabilities
                .chunks_exact(self.weights.len())
                .zip(change)
        };
        let mut means = vec![0.0; column.len()];
        classes().for_each(|(class, &change)| axpy(change, class, &mut means));
        multiply(column, &self.weights);
        for ((class, change), out) in classes().zip(out.chunks_exact_mut(column.len())) {
            let factors = column.iter().zip(class).zip(&means);
            vectorized(
                #[inline(always)]
                || {
                    out.iter_mut()
                        .zip(factors)
                        .for_each(|(out, ((z, p), mean))| *out += z * p * (change - mean))
                },
            );
        }
    }

    fn envelope(&self) -> &[f64] {
        &self.envelope
    }
}
