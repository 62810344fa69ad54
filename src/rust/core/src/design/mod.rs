//! The standardized, grouped design Z, as a view of the caller's matrix.
//!
//! The intercept, if there is one, is group 0: a column of ones.

mod bounds;
mod build;
mod moments;
mod running_residual;
mod sketch;
mod spectral_norm;
mod storage;
mod units;

pub use build::{Layout, Standardize};
pub use running_residual::RunningResidual;
pub use storage::Matrix;
pub use units::Original;

use crate::monitor::Monitor;
use crate::numeric::{add_symmetric_product, rescale};
use crate::parallel;
use moments::RowWeights;
use std::ops::Range;
use storage::{Centered, Entries};

/// A pass over x is cut into pieces of about this many cells.
const PIECE_CELLS: usize = 1 << 19;

/// Column `source` of x, less `center`, times `multiplier`.
#[derive(Clone, Copy)]
struct Column {
    source: usize,
    center: f64,
    /// Zero for a constant column.
    multiplier: f64,
}

const INTERCEPT: Column = Column {
    source: usize::MAX,
    center: -1.0,
    multiplier: 1.0,
};

/// The symmetric map that makes a group's columns orthonormal, and its inverse.
struct Rotation {
    whiten: Vec<f64>,
    restore: Vec<f64>,
}

pub struct Design<'a> {
    matrix: Matrix<'a>,
    weights: RowWeights,
    columns: Vec<Column>,
    /// Each group's first column, then the total.
    starts: Vec<usize>,
    /// Empty unless groups are orthonormalized.
    rotations: Vec<Option<Rotation>>,
    /// Each group's weighted Frobenius norm.
    spreads: Vec<f64>,
    /// Runs of groups, without the intercept, that cover the design.
    pieces: Vec<Range<usize>>,
    /// One per piece, or none.
    sketches: Vec<sketch::Sketch>,
    has_intercept: bool,
    is_centered: bool,
    pub monitor: &'a Monitor,
}

impl<'a> Design<'a> {
    pub fn rows(&self) -> usize {
        self.matrix.rows()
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

    pub fn has_intercept(&self) -> bool {
        self.has_intercept
    }

    pub fn is_intercept(&self, group: usize) -> bool {
        self.has_intercept && group == 0
    }

    /// Row weights, which sum to one.
    pub fn weights(&self) -> &[f64] {
        &self.weights.values
    }

    /// The group's weighted Frobenius norm.
    pub fn spread(&self, group: usize) -> f64 {
        self.spreads[group]
    }

    /// The average mean square of the group's columns.
    pub fn mean_square(&self, group: usize) -> f64 {
        self.spreads[group].powi(2) / self.size(group) as f64
    }

    /// How many numbers a product with one column reads, on average.
    pub fn column_cost(&self) -> usize {
        match self.matrix {
            Matrix::Dense { rows, .. } => rows,
            Matrix::Sparse { values, .. } => 1 + values.len() / self.matrix.columns(),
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

    fn centered(&self, groups: &[usize]) -> Vec<Centered<'a>> {
        let mut centered = Vec::with_capacity(groups.len());
        for &group in groups {
            centered.extend(
                self.group_columns(group)
                    .iter()
                    .map(|c| c.centered(&self.matrix)),
            );
        }
        centered
    }

    /// Turns products with a group's centred columns into products with Z.
    fn standardize_products(&self, group: usize, block: &mut [f64], width: usize) {
        self.apply_multipliers(group, block, width);
        if let Some(rotation) = self.rotation(group) {
            rotate(&rotation.whiten, block, width);
        }
    }

    /// Turns a group's coefficients on Z into coefficients on its centred columns.
    fn unstandardize(&self, group: usize, block: &mut [f64], width: usize) {
        if let Some(rotation) = self.rotation(group) {
            rotate(&rotation.whiten, block, width);
        }
        self.apply_multipliers(group, block, width);
    }

    fn apply_multipliers(&self, group: usize, block: &mut [f64], width: usize) {
        for (j, column) in self.group_columns(group).iter().enumerate() {
            rescale(&mut block[j * width..][..width], column.multiplier);
        }
    }

    fn for_each_block(
        &self,
        groups: &[usize],
        mut values: &mut [f64],
        width: usize,
        visit: impl Fn(&Self, usize, &mut [f64], usize),
    ) {
        for &group in groups {
            let (block, rest) = values.split_at_mut(self.size(group) * width);
            visit(self, group, block, width);
            values = rest;
        }
    }

    /// `Z' vectors` for these groups; the entries of one column are adjacent.
    pub fn cross(&self, groups: &[usize], vectors: &[&[f64]]) -> Vec<f64> {
        let width = vectors.len();
        let columns = self.centered(groups);
        let mut out = vec![0.0; columns.len() * width];
        let per_piece = (PIECE_CELLS / self.column_cost())
            .max(32)
            .next_multiple_of(4);
        if columns.len() <= per_piece {
            storage::add_cross(&columns, vectors, &mut out);
        } else {
            let pieces = columns
                .chunks(per_piece)
                .zip(out.chunks_mut(per_piece * width));
            parallel::pieces(pieces.collect(), |(columns, out)| {
                storage::add_cross(columns, vectors, out)
            });
        }
        self.for_each_block(groups, &mut out, width, Self::standardize_products);
        out
    }

    /// Adds `Z coefficients` to `outs`, with coefficients laid out as `cross` returns them.
    pub fn add_product(
        &self,
        groups: &[usize],
        mut coefficients: Vec<f64>,
        outs: &mut [&mut [f64]],
    ) {
        self.for_each_block(groups, &mut coefficients, outs.len(), Self::unstandardize);
        storage::add_combination(&self.centered(groups), &coefficients, outs);
    }

    /// Writes out one column of a group of Z.
    pub fn write_column(&self, group: usize, index: usize, out: &mut [f64]) {
        if self.rotation(group).is_none() {
            return self.group_columns(group)[index].write(&self.matrix, out);
        }
        let mut unit = vec![0.0; self.size(group)];
        unit[index] = 1.0;
        out.fill(0.0);
        self.add_product(&[group], unit, &mut [out]);
    }
}

impl Column {
    #[inline]
    fn centered<'a>(&self, matrix: &Matrix<'a>) -> Centered<'a> {
        let is_intercept = self.source == INTERCEPT.source;
        let entries = if is_intercept {
            Entries::Sparse(&[], &[])
        } else {
            matrix.column(self.source)
        };
        Centered {
            entries,
            center: self.center,
        }
    }

    fn write(&self, matrix: &Matrix, out: &mut [f64]) {
        let Self {
            center, multiplier, ..
        } = *self;
        match self.centered(matrix).entries {
            Entries::Dense(values) => crate::numeric::vectorized(
                #[inline(always)]
                || {
                    out.iter_mut()
                        .zip(values)
                        .for_each(|(out, x)| *out = (x - center) * multiplier)
                },
            ),
            Entries::Sparse(indices, values) => {
                out.fill(-center * multiplier);
                for (&row, x) in indices.iter().zip(values) {
                    out[row as usize] = (x - center) * multiplier;
                }
            }
        }
    }
}

fn rotate(matrix: &[f64], block: &mut [f64], width: usize) {
    let original = block.to_vec();
    block.fill(0.0);
    add_symmetric_product(1.0, matrix, &original, width, block);
}
