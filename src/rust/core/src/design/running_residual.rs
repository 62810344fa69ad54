//! The residual of weighted least squares on a sparse design, kept up to date as
//! single groups move. A column costs only its stored entries: the shift that
//! its centre adds to every row is held apart, as one number.

use super::storage::sparse_dot;
use super::{Column, Design};
use crate::memory;
use crate::numeric::{dot, multiply, sum};

pub struct RunningResidual<'a> {
    design: &'a Design<'a>,
    groups: Vec<usize>,
    /// Each group's first column, then the total.
    starts: Vec<usize>,
    columns: Vec<Column>,
    /// Each standardized column's product with the weights.
    weighted_sums: Vec<f64>,
    weights: Vec<f64>,
    /// Zero where the weight is.
    inverse_weights: Vec<f64>,
    total_weight: f64,
    width: usize,
}

/// A state holds, for each response: the stored rows, the multiple of the
/// weights still to be added to them, and the sum of the stored rows.
const EXTRAS: usize = 2;

impl<'a> RunningResidual<'a> {
    pub fn new(design: &'a Design<'a>, groups: &[usize], weights: Vec<f64>, width: usize) -> Self {
        let columns: Vec<Column> = design.gather(groups).copied().collect();
        let mut weighted_sums = vec![0.0; columns.len()];
        design.storage.add_cross(
            columns.iter(),
            0..design.rows(),
            &weights,
            &mut weighted_sums,
        );
        let mut starts = vec![0];
        groups
            .iter()
            .for_each(|&group| starts.push(starts[starts.len() - 1] + design.size(group)));
        let total_weight = sum(&weights);
        let inverse = |weight: &f64| {
            if weight.is_normal() {
                weight.recip()
            } else {
                0.0
            }
        };
        Self {
            inverse_weights: weights.iter().map(inverse).collect(),
            design,
            groups: groups.to_vec(),
            starts,
            columns,
            weighted_sums,
            weights,
            total_weight,
            width,
        }
    }

    pub fn state(&self, residual: &[f64]) -> Vec<f64> {
        let responses = residual.chunks_exact(self.weights.len());
        responses
            .flat_map(|rows| rows.iter().copied().chain([0.0, sum(rows)]))
            .collect()
    }

    /// The number of columns in the group at `position`.
    pub fn size(&self, position: usize) -> usize {
        self.starts[position + 1] - self.starts[position]
    }

    fn column(&self, j: usize) -> (&'a [i32], &'a [f64], Column) {
        let (indices, values) = self.design.storage.sparse(self.columns[j].source);
        (indices, values, self.columns[j])
    }

    fn stride(&self) -> usize {
        self.weights.len() + EXTRAS
    }

    /// Sets `out` to `Z_k' residual` for the group at `position`.
    pub fn gradient(&self, state: &[f64], position: usize, out: &mut [f64]) {
        let first = self.starts[position];
        for (response, state) in state.chunks_exact(self.stride()).enumerate() {
            let (rows, extras) = state.split_at(self.weights.len());
            for j in first..self.starts[position + 1] {
                let (
                    indices,
                    values,
                    Column {
                        center, multiplier, ..
                    },
                ) = self.column(j);
                let product = sparse_dot(indices, values, rows) - center * extras[1];
                out[(j - first) * self.width + response] =
                    multiplier * product + extras[0] * self.weighted_sums[j];
            }
        }
        self.design
            .whiten(&self.groups[position..=position], out, self.width);
    }

    /// Subtracts `W Z_k change` from the residual. `change` is overwritten.
    pub fn shift(&self, state: &mut [f64], position: usize, change: &mut [f64]) {
        self.design
            .whiten(&self.groups[position..=position], change, self.width);
        let first = self.starts[position];
        for (response, state) in state.chunks_exact_mut(self.stride()).enumerate() {
            let (rows, extras) = state.split_at_mut(self.weights.len());
            for j in first..self.starts[position + 1] {
                let scale = change[(j - first) * self.width + response];
                let (
                    indices,
                    values,
                    Column {
                        center, multiplier, ..
                    },
                ) = self.column(j);
                extras[1] -= scale * self.weighted_sums[j];
                let scale = scale * multiplier;
                for (&row, x) in indices.iter().zip(values) {
                    rows[row as usize] -= scale * x * self.weights[row as usize];
                }
                extras[0] += scale * center;
                extras[1] -= scale * center * self.total_weight;
            }
        }
    }

    /// How much the least-squares loss differs between two states.
    pub fn loss_change(&self, from: &[f64], to: &[f64]) -> f64 {
        let (rows, stride) = (self.weights.len(), self.stride());
        let response = |(from, to): (&[f64], &[f64])| {
            let (moved, both) = (to[rows] - from[rows], to[rows] + from[rows]);
            let term = |((old, new), weight): ((&f64, &f64), &f64)| {
                (new - old + moved * weight) * (new + old + both * weight)
            };
            let terms = from.iter().zip(to).zip(&self.weights).map(term);
            dot(&terms.collect::<Vec<_>>(), &self.inverse_weights)
        };
        let responses = from.chunks_exact(stride).zip(to.chunks_exact(stride));
        0.5 * responses.map(response).sum::<f64>()
    }

    /// `Z_k' W Z_k` for the group at `position`.
    pub fn block_gram(&self, position: usize) -> Vec<f64> {
        let group = self.groups[position];
        let size = self.design.size(group);
        let _room = memory::expect_numbers(size * self.weights.len());
        let mut weighted = vec![0.0; size * self.weights.len()];
        for (index, column) in weighted.chunks_exact_mut(self.weights.len()).enumerate() {
            self.design.write_column(group, index, column);
            multiply(column, &self.weights);
        }
        self.design.cross(&[group], &weighted)
    }

    /// The trace of `Z_k' W Z_k`.
    pub fn trace(&self, position: usize) -> f64 {
        let group = self.groups[position];
        let (
            indices,
            values,
            Column {
                center, multiplier, ..
            },
        ) = self.column(self.starts[position]);
        if self.size(position) == 1 {
            let at_zero = (center * multiplier).powi(2);
            let excess = |(&row, x): (&i32, &f64)| {
                self.weights[row as usize] * (((x - center) * multiplier).powi(2) - at_zero)
            };
            return at_zero * self.total_weight
                + indices.iter().zip(values).map(excess).sum::<f64>();
        }
        let mut column = vec![0.0; self.weights.len()];
        let square = |index: usize| {
            self.design.write_column(group, index, &mut column);
            column.iter_mut().for_each(|z| *z *= *z);
            dot(&column, &self.weights)
        };
        (0..self.design.size(group)).map(square).sum()
    }
}
