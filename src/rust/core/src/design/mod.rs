//! The standardized, grouped design Z, as a view of the caller's matrix.
//!
//! The intercept, if there is one, is group 0: a column of ones.

mod association;
mod bounds;
mod build;
mod columns;
pub mod genotypes;
mod kernel;
mod moments;
mod range;
mod running_residual;
mod sketch;
mod sparse_products;
pub mod spectral_norm;
mod storage;
pub mod tile;
mod units;

pub use association::Association;
pub use build::{Layout, Standardize};
pub use genotypes::Genotypes;
pub use kernel::Kernel;
pub use range::ColumnRange;
pub use running_residual::RunningResidual;
pub use sparse_products::SparseProducts;
pub use storage::{Matrix, Storage};
pub use units::Original;

use crate::blocks::is_nonzero;
use crate::monitor::Monitor;
use crate::numeric::add_symmetric_product;
use crate::parallel;
use columns::{Column, INTERCEPT};
use moments::RowWeights;
use std::ops::Range;

/// A pass over x is cut into pieces of about this many cells.
const PIECE_CELLS: usize = 1 << 19;

/// The symmetric map that makes a group's columns orthonormal, and its inverse.
struct Rotation {
    whiten: Vec<f64>,
    restore: Vec<f64>,
}

pub struct Design<'a> {
    storage: Storage<'a>,
    weights: RowWeights,
    columns: Vec<Column>,
    /// Each group's first column, then the total.
    starts: Vec<usize>,
    /// Empty unless groups are orthonormalized.
    rotations: Vec<Option<Rotation>>,
    /// Each group's weighted Frobenius norm.
    spreads: Vec<f64>,
    rest_on_one_row: Vec<bool>,
    /// Runs of groups, without the intercept, that cover the design.
    pieces: Vec<Range<usize>>,
    /// For dense x, one per piece or none.
    sketches: Vec<sketch::Sketch>,
    /// For a fold, in place of sketches.
    loan: Option<bounds::Loan<'a>>,
    has_intercept: bool,
    overlaps: bool,
    is_centered: bool,
    pub monitor: &'a Monitor,
}

impl<'a> Design<'a> {
    pub fn rows(&self) -> usize {
        self.storage.matrix.rows()
    }

    /// The number of groups, the intercept included.
    pub fn groups(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of columns, the intercept included.
    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    pub fn size(&self, group: usize) -> usize {
        self.starts[group + 1] - self.starts[group]
    }

    pub fn total_size(&self, groups: &[usize]) -> usize {
        groups.iter().map(|&group| self.size(group)).sum()
    }

    pub fn is_dense(&self) -> bool {
        self.storage.matrix.is_dense()
    }

    fn has_genotypes(&self) -> bool {
        self.storage.matrix.calls() > 0
    }

    pub fn has_intercept(&self) -> bool {
        self.has_intercept
    }

    /// 1 with an intercept and 0 without: the groups, and the columns, that precede x's.
    pub fn intercepts(&self) -> usize {
        usize::from(self.has_intercept)
    }

    pub fn is_intercept(&self, group: usize) -> bool {
        self.has_intercept && group == 0
    }

    /// Row weights, which sum to one.
    pub fn weights(&self) -> &[f64] {
        &self.weights.values
    }

    /// The number of rows of positive weight.
    pub fn weighted_rows(&self) -> usize {
        self.weights.count
    }

    /// Each column of these groups, as its group and its place there.
    pub fn columns_of<'g>(
        &'g self,
        groups: &'g [usize],
    ) -> impl Iterator<Item = (usize, usize)> + 'g {
        let columns = |&group| (0..self.size(group)).map(move |index| (group, index));
        groups.iter().flat_map(columns)
    }

    /// The group's weighted Frobenius norm.
    pub fn spread(&self, group: usize) -> f64 {
        self.spreads[group]
    }

    /// Whether one row holds over half of the variance of any of the group's columns.
    pub fn rests_on_one_row(&self, group: usize) -> bool {
        self.rest_on_one_row[group]
    }

    /// The average mean square of the group's columns.
    pub fn mean_square(&self, group: usize) -> f64 {
        self.spreads[group].powi(2) / self.size(group) as f64
    }

    /// How many numbers a product with one column reads, on average.
    pub fn column_cost(&self) -> usize {
        match self.storage.matrix {
            Matrix::Dense { rows, .. } | Matrix::Bytes { rows, .. } => rows,
            Matrix::Sparse { values, .. } => 1 + values.len() / self.storage.matrix.columns(),
        }
    }

    pub fn cells(&self) -> usize {
        self.column_cost() * self.columns.len()
    }

    fn group_columns(&self, group: usize) -> &[Column] {
        &self.columns[self.starts[group]..self.starts[group + 1]]
    }

    fn rotation(&self, group: usize) -> Option<&Rotation> {
        self.rotations.get(group)?.as_ref()
    }

    fn gather(&self, groups: &[usize]) -> Vec<Column> {
        if self.columns.len() == self.groups() {
            return groups.iter().map(|&group| self.columns[group]).collect();
        }
        let mut columns = Vec::with_capacity(groups.len());
        for &group in groups {
            columns.extend_from_slice(self.group_columns(group));
        }
        columns
    }

    /// Applies each group's whitening. It is symmetric, so it turns products with
    /// the standardized columns into products with Z, and coefficients on Z into
    /// coefficients on those columns.
    fn whiten(&self, groups: &[usize], mut values: &mut [f64], width: usize) {
        if self.rotations.is_empty() {
            return;
        }
        for &group in groups {
            let (block, rest) = values.split_at_mut(self.size(group) * width);
            if let Some(rotation) = self.rotation(group) {
                rotate(&rotation.whiten, block, width);
            }
            values = rest;
        }
    }

    /// `Z' vectors` for these groups; the entries of one column are adjacent.
    pub fn cross(&self, groups: &[usize], vectors: &[&[f64]]) -> Vec<f64> {
        self.cross_from(0, groups, vectors)
    }

    /// As `cross`, on a run of rows that starts at `first`.
    pub fn cross_from(&self, first: usize, groups: &[usize], vectors: &[&[f64]]) -> Vec<f64> {
        let width = vectors.len();
        let columns = self.gather(groups);
        let mut out = vec![0.0; columns.len() * width];
        let per_piece = self.columns_per_piece();
        if columns.len() <= per_piece || vectors[0].len() < self.rows() {
            self.storage.add_cross(&columns, first, vectors, &mut out);
        } else {
            let pieces = columns
                .chunks(per_piece)
                .zip(out.chunks_mut(per_piece * width));
            parallel::pieces(pieces.collect(), |(columns, out)| {
                self.storage.add_cross(columns, first, vectors, out)
            });
        }
        self.whiten(groups, &mut out, width);
        out
    }

    fn columns_per_piece(&self) -> usize {
        (PIECE_CELLS / self.column_cost())
            .max(64)
            .next_multiple_of(4)
    }

    /// Adds `Z coefficients` to `outs`, with coefficients laid out as `cross` returns them.
    pub fn add_product(&self, groups: &[usize], coefficients: Vec<f64>, outs: &mut [&mut [f64]]) {
        self.add_product_from(0, groups, coefficients, outs)
    }

    /// As `add_product`, on a run of rows that starts at `first`.
    pub fn add_product_from(
        &self,
        first: usize,
        groups: &[usize],
        mut coefficients: Vec<f64>,
        outs: &mut [&mut [f64]],
    ) {
        let width = outs.len();
        self.whiten(groups, &mut coefficients, width);
        let mut columns = self.gather(groups);
        if coefficients.contains(&0.0) {
            let mut blocks = coefficients.chunks_exact(width);
            columns.retain(|_| blocks.next().is_some_and(is_nonzero));
            coefficients = coefficients
                .chunks_exact(width)
                .filter(|block| is_nonzero(block))
                .flatten()
                .copied()
                .collect();
        }
        self.storage
            .add_combination(&columns, first, &coefficients, outs);
    }

    /// How many rows of these groups stay in cache between a product and a cross.
    pub fn rows_in_cache(&self, groups: &[usize]) -> usize {
        const CACHE_CELLS: usize = 1 << 17;
        if !self.is_dense() {
            return self.rows();
        }
        (CACHE_CELLS / self.total_size(groups).max(1) + 1).next_multiple_of(512)
    }

    /// Writes out one column of a group of Z.
    pub fn write_column(&self, group: usize, index: usize, out: &mut [f64]) {
        let columns = self.group_columns(group);
        match self.rotation(group) {
            None => self.storage.write(&columns[index], out),
            Some(rotation) => {
                out.fill(0.0);
                let mixture = &rotation.whiten[index * columns.len()..][..columns.len()];
                self.storage
                    .add_combination(columns, 0, mixture, &mut [out]);
            }
        }
    }
}

fn rotate(matrix: &[f64], block: &mut [f64], width: usize) {
    // Most groups are small, and this runs in the innermost loop of coordinate descent.
    let (mut small, mut large) = ([0.0; 32], Vec::new());
    let product = small.get_mut(..block.len()).unwrap_or_else(|| {
        large.resize(block.len(), 0.0);
        &mut large
    });
    add_symmetric_product(1.0, matrix, block, width, product);
    block.copy_from_slice(product);
}
