//! Where a column's values lie, and their checksum, so that other data can be compared with them.

use super::storage::{Entries, Storage};
use crate::numeric::dot;

/// Over the rows that have a positive weight and a value, which all count alike.
pub struct ColumnRange {
    pub low: f64,
    pub mean: f64,
    pub high: f64,
    /// The root mean square about the mean.
    pub deviation: f64,
}

/// A sum over a column's values that changes if any of them does, or if two change places.
pub struct Checksum {
    /// One for each row. All differ, none is small, and their signs are mixed.
    factors: Vec<f64>,
}

impl Checksum {
    pub fn new(rows: usize) -> Self {
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        let factor = |row: usize| {
            let turn = (row as f64 * golden).fract() - 0.5;
            turn + 0.5f64.copysign(turn)
        };
        Self {
            factors: (0..rows).map(factor).collect(),
        }
    }

    /// A missing value counts as `gap`.
    pub fn of(&self, storage: &Storage, column: usize, gap: f64) -> f64 {
        let term = |(row, &value): (usize, &f64)| {
            self.factors[row] * if value.is_nan() { gap } else { value }
        };
        match storage.entries(column, &mut Vec::new()) {
            Entries::Dense(values) => Some(dot(values, &self.factors))
                .filter(|sum| !sum.is_nan())
                .unwrap_or_else(|| values.iter().enumerate().map(term).sum()),
            Entries::Sparse(rows, values) => {
                let rows = rows.iter().map(|&row| row as usize);
                rows.zip(values).map(term).sum()
            }
        }
    }
}

impl ColumnRange {
    pub fn of(storage: &Storage, column: usize, weights: &[f64]) -> Self {
        let is_seen = |(value, weight): &(f64, f64)| *weight > 0.0 && !value.is_nan();
        match storage.entries(column, &mut Vec::new()) {
            Entries::Dense(values) => {
                let cells = values.iter().copied().zip(weights.iter().copied());
                Self::over(cells.filter(is_seen).map(|cell| cell.0), 0)
            }
            Entries::Sparse(rows, values) => {
                let stored = rows.iter().map(|&row| weights[row as usize]);
                let zeros = weights.iter().filter(|&&weight| weight > 0.0).count()
                    - stored.clone().filter(|&weight| weight > 0.0).count();
                let cells = values.iter().copied().zip(stored);
                Self::over(cells.filter(is_seen).map(|cell| cell.0), zeros)
            }
        }
    }

    fn over(mut values: impl Iterator<Item = f64>, zeros: usize) -> Self {
        // Sums are taken about one value, so that a large mean cancels no digits.
        let first = if zeros > 0 { Some(0.0) } else { values.next() };
        let anchor = first.unwrap_or(f64::NAN);
        let (mut low, mut high) = (anchor, anchor);
        let (mut total, mut squares, mut count) = (0.0, 0.0, zeros.max(1));
        for value in values {
            // `min` and `max` would spend as long again on looking for NaN.
            low = if value < low { value } else { low };
            high = if value > high { value } else { high };
            total += value - anchor;
            squares += (value - anchor).powi(2);
            count += 1;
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
