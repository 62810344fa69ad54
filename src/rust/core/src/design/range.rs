//! Where a column's values lie, so that new data can be compared with them.

use super::storage::{Entries, Matrix};

/// Over the rows that have a positive weight and a value. The mean is not weighted.

pub struct ColumnRange {
    pub low: f64,
    pub mean: f64,
    pub high: f64,
}

impl ColumnRange {
    pub fn of(matrix: Matrix, column: usize, weights: &[f64]) -> Self {
        let (mut low, mut high, mut total, mut count) = (f64::INFINITY, f64::NEG_INFINITY, 0.0, 0);
        let mut add = |value: f64, times: usize| {
            if times > 0 && !value.is_nan() {
                low = if value < low { value } else { low };
                high = if value > high { value } else { high };
                (total, count) = (total + value, count + times);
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
        let mean = total / count as f64;
        Self { low, mean, high }
    }
}
