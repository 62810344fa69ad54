//! Least squares on a subset of columns that can come and go, by the sweep operator.
//!
//! Only the rows of the swept matrix that belong to the subset are kept, with
//! its diagonal. So the whole matrix is never formed.

use crate::numeric::{axpy, dot, rescale};
use std::ops::Range;

/// A column with less than this share of its length left adds nothing new.
const COLLINEAR: f64 = 1e-9;

pub struct Sweep {
    /// Right-hand sides per column.
    width: usize,
    /// A coefficient for a column in the subset, and a gradient for any other.
    values: Vec<f64>,
    /// Each column's squared length apart from the subset; negative within it.
    diagonal: Vec<f64>,
    /// What `diagonal` must exceed for a column to enter.
    floors: Vec<f64>,
    /// Each column in the subset, with its row.
    rows: Vec<(usize, Vec<f64>)>,
}

impl Sweep {
    /// From the normal equations' right-hand sides and diagonal, with an empty subset.
    pub fn new(values: Vec<f64>, diagonal: Vec<f64>, width: usize) -> Self {
        Self {
            width,
            values,
            floors: diagonal.iter().map(|length| COLLINEAR * length).collect(),
            diagonal,
            rows: Vec::new(),
        }
    }

    fn can_enter(&self, column: usize) -> bool {
        self.diagonal[column] > self.floors[column]
    }

    /// How far the sum of squares falls when each of these columns enters alone, in total.
    pub fn gain(&self, columns: Range<usize>) -> f64 {
        let gain = |column: usize| {
            let gradient = &self.values[column * self.width..][..self.width];
            dot(gradient, gradient) / self.diagonal[column]
        };
        columns
            .filter(|&column| self.can_enter(column))
            .map(gain)
            .sum()
    }

    /// `products` is the column's row of the normal equations.
    pub fn add(&mut self, column: usize, products: &[f64]) {
        if !self.can_enter(column) {
            return;
        }
        let mut row = products.to_vec();
        for (other, swept) in &self.rows {
            axpy(-products[*other], swept, &mut row);
        }
        for (other, swept) in &self.rows {
            row[*other] = swept[column];
        }
        let row = self.pivot(column, row, 1.0);
        self.rows.push((column, row));
    }

    pub fn remove(&mut self, columns: Range<usize>) {
        while let Some(place) = self.rows.iter().position(|row| columns.contains(&row.0)) {
            let (column, row) = self.rows.remove(place);
            self.pivot(column, row, -1.0);
        }
    }

    /// What `remove` would leave, good only for asking about gains.
    pub fn without(&self, columns: Range<usize>) -> Self {
        let own = self.rows.iter().filter(|row| columns.contains(&row.0));
        let mut rest = Self {
            width: self.width,
            values: self.values.clone(),
            diagonal: self.diagonal.clone(),
            floors: self.floors.clone(),
            rows: own.cloned().collect(),
        };
        rest.remove(columns);
        rest
    }

    /// Sweeps a column in (`sign` 1) or out (-1), and returns its new row.
    fn pivot(&mut self, column: usize, mut row: Vec<f64>, sign: f64) -> Vec<f64> {
        let (pivot, own) = (
            self.diagonal[column],
            column * self.width..(column + 1) * self.width,
        );
        let mut solved = self.values[own.clone()].to_vec();
        rescale(&mut solved, pivot.recip());
        let columns = self
            .values
            .chunks_exact_mut(self.width)
            .zip(&mut self.diagonal);
        for ((values, length), entry) in columns.zip(&row) {
            axpy(-entry, &solved, values);
            *length -= entry * entry / pivot;
        }
        for (_, other) in &mut self.rows {
            let share = other[column] / pivot;
            axpy(-share, &row, other);
            other[column] = sign * share;
        }
        rescale(&mut solved, sign);
        self.values[own].copy_from_slice(&solved);
        self.diagonal[column] = -pivot.recip();
        rescale(&mut row, sign / pivot);
        row[column] = self.diagonal[column];
        row
    }
}
