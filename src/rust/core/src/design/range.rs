//! Where a column's values lie, so that new data can be compared with them.

use super::storage::{Entries, Matrix};

/// Over the rows that have a positive weight and a value, which all count alike.
pub struct ColumnRange {
    pub low: f64,
    pub mean: f64,
    pub high: f64,
    /// The root mean square about the mean.
    pub deviation: f64,
}

impl ColumnRange {
    pub fn of(matrix: Matrix, column: usize, weights: &[f64]) -> Self {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        // Sums are taken about the first value, so that a large mean cancels no digits.
        let (mut anchor, mut total, mut squares, mut count) = (0.0, 0.0, 0.0, 0);
        let mut add = |value: f64, times: usize| {
            if times > 0 && !value.is_nan() {
                anchor = if count == 0 { value } else { anchor };
                (low, high) = (low.min(value), high.max(value));
                total += times as f64 * (value - anchor);
                squares += times as f64 * (value - anchor).powi(2);
                count += times;
            }
        };
        let counted = |weight: &f64| usize::from(*weight > 0.0);
        match matrix.column(column) {
            Entries::Dense(values) => {
                for (&value, weight) in values.iter().zip(weights) {
                    add(value, counted(weight));
                }
            }
            Entries::Sparse(rows, values) => {
                let mut zeros: usize = weights.iter().map(counted).sum();
                for (&value, &row) in values.iter().zip(rows) {
                    add(value, counted(&weights[row as usize]));
                    zeros -= counted(&weights[row as usize]);
                }
                add(0.0, zeros);
            }
        }
        let shift = total / count as f64;
        Self {
            low,
            mean: anchor + shift,
            high,
            deviation: (squares / count as f64 - shift * shift).max(0.0).sqrt(),
        }
    }
}
