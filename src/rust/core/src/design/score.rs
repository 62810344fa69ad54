//! How much a column's score would vary between samples, if it had no effect.

use super::storage::{Entries, Storage};
use crate::numeric::{dot, sum};

/// The rows of a sample, which fall into independent units.
pub struct Sample<'a> {
    /// They sum to one.
    pub weights: &'a [f64],
    /// The weighted residuals of the null fit, one response after another.
    pub residuals: &'a [f64],
    /// Each row's unit, as a number below that of the rows.
    pub units: &'a [usize],
}

impl Sample<'_> {
    /// How many independent rows of equal weight would give these columns' standardized
    /// scores the same mean variance. NaN if no column or no residual varies.
    pub fn worth(&self, storage: &Storage, columns: &[usize]) -> f64 {
        let shares = self.totals(self.weights.iter().copied());
        let count = shares.iter().filter(|&&share| share > 0.0).count() as f64;
        let variance = |column: Vec<f64>| -> f64 {
            let of_response = |residuals: &[f64]| -> f64 {
                let scores = self.totals(residuals.iter().zip(&column).map(|(r, z)| r * z));
                let total = sum(&scores);
                let square = |(score, share): (&f64, &f64)| (score - share * total).powi(2);
                scores.iter().zip(&shares).map(square).sum()
            };
            self.residuals.chunks(column.len()).map(of_response).sum()
        };
        let standardized = |&column: &usize| self.standardized(storage, column);
        let variances = Vec::from_iter(columns.iter().filter_map(standardized).map(variance));
        // Over few units the variances scatter, and selection favours the larger ones. A
        // chi-squared variable that is drawn in proportion to its size gains two degrees.
        let scatter = (count + 1.0) / (count - 1.0);
        let mean = sum(&variances) / variances.len() as f64 * count / (count - 1.0) * scatter;
        let cells = self.residuals.iter().zip(self.weights.iter().cycle());
        let one_row = cells.filter(|cell| *cell.1 > 0.0).map(|(r, w)| r * (r / w));
        one_row.sum::<f64>() / mean
    }

    fn totals(&self, by_row: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut totals = vec![0.0; self.units.len()];
        for (&unit, value) in self.units.iter().zip(by_row) {
            totals[unit] += value;
        }
        totals
    }

    /// With gaps at the mean. None if the column is constant.
    fn standardized(&self, storage: &Storage, column: usize) -> Option<Vec<f64>> {
        let mean = storage.mean(column, self.weights);
        let centred = |value: &f64| if value.is_nan() { 0.0 } else { value - mean };
        let mut values = vec![-mean; self.weights.len()];
        match storage.entries(column, &mut Vec::new()) {
            Entries::Dense(stored) => values = stored.iter().map(centred).collect(),
            Entries::Sparse(rows, stored) => {
                for (&row, value) in rows.iter().zip(stored) {
                    values[row as usize] = centred(value);
                }
            }
        }
        let squares: Vec<f64> = values.iter().map(|value| value * value).collect();
        let deviation = dot(&squares, self.weights).sqrt();
        let varies = deviation.is_normal() && deviation > 1e-12 * mean.abs();
        varies.then(|| values.iter().map(|value| value / deviation).collect())
    }
}
