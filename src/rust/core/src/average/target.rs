//! The average as a target, and the distance to it.
//!
//! The distance between two coefficient vectors is the mean squared difference
//! of their links on new rows. The covariance of those rows is taken to be that
//! of the fitted ones, shrunk towards its diagonal: without that, a projection
//! would copy the average through correlations that hold in this sample alone.

use super::search::by_size;
use crate::blocks::Blocks;
use crate::design::Design;
use crate::numeric::{axpy, dot, multiply, rescale, subtract};
use crate::problem::Problem;
use std::ops::Range;

/// The shrinkage is estimated on this many of the average's largest columns.
const SAMPLED_COLUMNS: usize = 100;
/// The estimate suits a covariance matrix. A regression inverts it, and needs more.
const SHRINKAGE_FACTOR: f64 = 1.5;
/// The diagonal counts for no more than this many rows. Many unrelated columns
/// would otherwise hide the few strong correlations that a large sample shows.
const DIAGONAL_ROWS: f64 = 40.0;

pub struct Target<'a> {
    pub problem: &'a Problem<'a>,
    pub coefficients: Blocks,
    /// Its penalized groups, largest first.
    pub ranked: Vec<usize>,
    pub link: Vec<f64>,
    /// The diagonal's share in the covariance.
    shrinkage: f64,
}

impl<'a> Target<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        coefficients: Blocks,
        diagonal_share: Option<f64>,
    ) -> Self {
        let model = problem.model();
        let mut link = model.product(coefficients.groups(), coefficients.values.clone());
        axpy(1.0, model.offset, &mut link);
        let ranked = by_size(problem, &coefficients);
        let most = DIAGONAL_ROWS / (DIAGONAL_ROWS + model.design.weighted_rows() as f64);
        let estimate = || {
            (SHRINKAGE_FACTOR * noise_share(model.design, &ranked))
                .max(1e-3)
                .min(most)
        };
        Self {
            problem,
            coefficients,
            link,
            shrinkage: diagonal_share.unwrap_or_else(estimate),
            ranked,
        }
    }

    /// What the shrinkage adds to the variance of each of the group's columns.
    pub fn ridge(&self, group: usize) -> f64 {
        if self.problem.is_free(group) {
            0.0
        } else {
            self.shrinkage * self.problem.design.mean_square(group)
        }
    }

    /// `(1 - shrinkage) W values`, for each response.
    pub fn weigh(&self, mut values: Vec<f64>) -> Vec<f64> {
        let weights = self.problem.design.weights();
        values
            .chunks_exact_mut(weights.len())
            .for_each(|run| multiply(run, weights));
        rescale(&mut values, 1.0 - self.shrinkage);
        values
    }

    /// The squared distance to coefficients on some of its groups, which have this link.
    pub fn distance(&self, coefficients: &Blocks, link: &[f64]) -> f64 {
        let gap = subtract(link, &self.link);
        let own = self
            .problem
            .model()
            .restrict(&self.coefficients, coefficients.groups());
        let gaps = subtract(&coefficients.values, &own.values);
        let ridge = |(group, range): (usize, Range<usize>)| {
            self.ridge(group) * dot(&gaps[range.clone()], &gaps[range])
        };
        // The groups that only the target has add the same to every distance, and are left out.
        dot(&gap, &self.weigh(gap.clone())) + own.ranges().map(ridge).sum::<f64>()
    }
}

/// The share of the squared correlations among these groups that is sampling
/// error. It is Schafer and Strimmer's (2005) shrinkage, for normal columns.
fn noise_share(design: &Design, groups: &[usize]) -> f64 {
    let sampled = groups.iter().take(SAMPLED_COLUMNS);
    let (mut columns, mut noise, mut total) = (Vec::<Vec<f64>>::new(), 0.0, 0.0);
    let roots: Vec<f64> = design
        .weights()
        .iter()
        .map(|weight| weight.sqrt())
        .collect();
    // One column stands for a group, whose own columns may be orthogonal by design.
    for &group in sampled {
        let mut column = vec![0.0; design.rows()];
        design.write_column(group, 0, &mut column);
        multiply(&mut column, &roots);
        let length = dot(&column, &column).sqrt();
        if length > 0.0 {
            rescale(&mut column, length.recip());
            for square in columns.iter().map(|other| dot(other, &column).powi(2)) {
                noise += (1.0 - square).powi(2) / design.weighted_rows() as f64;
                total += square;
            }
            columns.push(column);
        }
    }
    if total > 0.0 {
        noise / total
    } else {
        1.0
    }
}
