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
mod scaled;
mod score;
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
pub use range::{Checksum, ColumnRange, WildCell};
pub use running_residual::RunningResidual;
pub use scaled::Scaled;
pub use score::Sample;
pub use sparse_products::SparseProducts;
pub use storage::{Matrix, Storage};
pub use units::Original;

use crate::monitor::Monitor;
use crate::numeric::{add_symmetric_product, multiply, norm};
use crate::parallel;
use columns::{Column, INTERCEPT};
use moments::RowWeights;
use std::borrow::Cow;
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
    peak_shares: Vec<f32>,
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
        if self.columns() == self.groups() {
            return groups.len();
        }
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

    /// The root mean square of a link, summed over its responses.
    pub fn weighted_norm(&self, mut link: Vec<f64>) -> f64 {
        multiply(&mut link, &self.weights.roots);
        norm(&link)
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

    /// The largest share that one row holds of the variance of one of the group's columns.
    pub fn peak_share(&self, group: usize) -> f32 {
        self.peak_shares[group]
    }

    /// Whether a row holds a quarter of the variance of a column, other than by a rare level.
    pub fn has_outlier(&self, group: usize) -> bool {
        let is_graded = |column: &Column| {
            let range = ColumnRange::of(&self.storage, column.source, self.weights());
            let mut room = Vec::new();
            let values = self.storage.entries(column.source, &mut room).values();
            values
                .iter()
                .any(|&value| value > range.low && value < range.high)
        };
        self.peak_share(group) >= 0.25 && self.group_columns(group).iter().any(is_graded)
    }

    /// The wild cells of a group, among the rows that have a positive one of these `weights`.
    pub fn wild_cells(&self, group: usize, weights: &[f64]) -> Vec<WildCell> {
        let wild = |column: &Column| WildCell::of(&self.storage, column.source, weights);
        self.group_columns(group).iter().filter_map(wild).collect()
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

    fn gather<'g>(&'g self, groups: &'g [usize]) -> impl Iterator<Item = &'g Column> + Clone {
        groups.iter().flat_map(|&group| self.group_columns(group))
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

    /// `Z' vectors` for these groups. The vectors lie end to end, and the entries of one
    /// column are adjacent.
    pub fn cross(&self, groups: &[usize], vectors: &[f64]) -> Vec<f64> {
        self.cross_on(0..self.rows(), groups, vectors)
    }

    /// As `cross`, on some of the rows.
    pub fn cross_on(&self, rows: Range<usize>, groups: &[usize], vectors: &[f64]) -> Vec<f64> {
        let (columns, width) = (self.total_size(groups), vectors.len() / self.rows());
        let per_piece = self.columns_per_piece();
        if columns > per_piece && groups.len() > 1 && rows.len() == self.rows() {
            let pieces = groups.chunks((per_piece * groups.len() / columns).max(1));
            return parallel::pieces(pieces.collect(), |piece| self.cross(piece, vectors)).concat();
        }
        let mut out = vec![0.0; columns * width];
        self.storage
            .add_cross(self.gather(groups), rows, vectors, &mut out);
        self.whiten(groups, &mut out, width);
        out
    }

    fn columns_per_piece(&self) -> usize {
        (PIECE_CELLS / self.column_cost())
            .max(64)
            .next_multiple_of(4)
    }

    /// Adds `Z coefficients` to the vectors, with both laid out as for `cross`.
    pub fn add_product(&self, groups: &[usize], coefficients: &[f64], vectors: &mut [f64]) {
        self.add_product_on(0..self.rows(), groups, coefficients, vectors)
    }

    /// As `add_product`, on some of the rows.
    pub fn add_product_on(
        &self,
        rows: Range<usize>,
        groups: &[usize],
        coefficients: &[f64],
        vectors: &mut [f64],
    ) {
        let mut scales = Cow::from(coefficients);
        if !self.rotations.is_empty() {
            self.whiten(groups, scales.to_mut(), vectors.len() / self.rows());
        }
        self.storage
            .add_combination(self.gather(groups), rows, &scales, vectors);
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
                    .add_combination(columns.iter(), 0..self.rows(), mixture, out);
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
