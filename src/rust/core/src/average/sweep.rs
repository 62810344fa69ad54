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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::symmetric::solve;

    const ORDER: usize = 6;

    fn entry(i: usize, j: usize) -> f64 {
        0.6f64.powi(i.abs_diff(j) as i32)
    }

    fn right_side(i: usize) -> f64 {
        (1.0 + i as f64).sin()
    }

    /// The fall in the sum of squares from these columns, by a direct solve.
    fn explained(columns: &[usize]) -> f64 {
        let row = |&i: &usize| columns.iter().map(move |&j| entry(i, j));
        let matrix: Vec<f64> = columns.iter().flat_map(row).collect();
        let vector: Vec<f64> = columns.iter().map(|&i| right_side(i)).collect();
        dot(&vector, &solve(&matrix, &vector).unwrap())
    }

    fn assert_gains(sweep: &Sweep, subset: &[usize]) {
        for column in (0..ORDER).filter(|column| !subset.contains(column)) {
            let expected = explained(&[subset, &[column]].concat()) - explained(subset);
            assert!((sweep.gain(column..column + 1) - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn gains_match_direct_solves_as_columns_come_and_go() {
        let mut sweep = Sweep::new((0..ORDER).map(right_side).collect(), vec![1.0; ORDER], 1);
        let row = |i: usize| (0..ORDER).map(|j| entry(i, j)).collect::<Vec<_>>();
        for column in [4, 1, 2, 0] {
            sweep.add(column, &row(column));
        }
        assert_gains(&sweep, &[4, 1, 2, 0]);
        assert_gains(&sweep.without(1..3), &[4, 0]);
        sweep.remove(1..3);
        sweep.add(3, &row(3));
        assert_gains(&sweep, &[4, 0, 3]);
        assert_gains(&sweep.without(4..5), &[0, 3]);
        assert_eq!(sweep.gain(3..5), 0.0);
    }
}
