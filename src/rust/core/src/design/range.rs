//! Where a column's values lie, and their checksum, so that other data can be compared with them.

use super::storage::{Entries, Storage};
use crate::numeric::dot;

/// Over the rows that have a positive weight and a value, which all count alike.
#[derive(Clone)]
pub struct ColumnRange {
    pub low: f64,
    pub mean: f64,
    pub high: f64,
    /// The root mean square about the mean.
    pub deviation: f64,
}

/// A value that at most `WILD_ROWS` rows have, and that lies over `WILD_WIDTHS` times the
/// range of the column's other values beyond that range.
#[derive(Clone)]
pub struct WildCell {
    pub row: usize,
    pub column: usize,
    pub value: f64,
    pub others: ColumnRange,
}

const WILD_ROWS: usize = 3;
const WILD_WIDTHS: f64 = 5.0;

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

impl WildCell {
    pub fn of(storage: &Storage, column: usize, weights: &[f64]) -> Option<Self> {
        let all = ColumnRange::of(storage, column, weights);
        let is_high = all.high - all.mean > all.mean - all.low;
        let value = if is_high { all.high } else { all.low };
        let mut room = Vec::new();
        let entries = storage.entries(column, &mut room);
        let row_of = |place: usize| match entries {
            Entries::Dense(_) => place,
            Entries::Sparse(rows, _) => rows[place] as usize,
        };
        let places = (0..entries.values().len()).filter(|&at| entries.values()[at] == value);
        let rows = Vec::from_iter(places.map(row_of).filter(|&row| weights[row] > 0.0));
        let mut weights = weights.to_vec();
        rows.iter().for_each(|&row| weights[row] = 0.0);
        let others = ColumnRange::of(storage, column, &weights);
        let (width, gap) = (
            others.high - others.low,
            (value - others.high).max(others.low - value),
        );
        let is_wild = rows.len() <= WILD_ROWS && width > 0.0 && gap > WILD_WIDTHS * width;
        let row = *rows.first()?;
        is_wild.then_some(Self {
            row,
            column,
            value,
            others,
        })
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
