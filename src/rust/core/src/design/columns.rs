//! Products with standardized columns, which are never formed.

use super::storage::{sparse_dot, Entries, Matrix, Storage, BLANK};
use crate::numeric::tiles::{self, Centered, TILE};
use crate::numeric::{prefetch_beyond, sum, vectorized};
use std::ops::Range;

/// With several vectors, rows are taken this many at a time to stay in cache.
const ROW_CHUNK: usize = 512;

/// A sparse matrix with no more entries than this stays in cache.
const CACHED_ENTRIES: usize = 1 << 19;

/// Column `source` of x, less `center`, times `multiplier`.
#[derive(Clone, Copy)]
pub struct Column {
    pub source: usize,
    pub center: f64,
    /// Zero for a constant column.
    pub multiplier: f64,
}

/// The intercept: a column of ones.
pub const INTERCEPT: Column = Column {
    source: BLANK,
    center: -1.0,
    multiplier: 1.0,
};

/// Dense columns go to the kernels this many at a time.
const BATCH: usize = 4 * TILE;

impl Storage<'_> {
    /// Hands `work` each batch of dense columns on each run of rows, with the batch's
    /// first place. The runs cover `rows` rows, and count from row `first`.
    #[inline]
    fn each_batch(
        &self,
        columns: &[Column],
        (first, rows): (usize, usize),
        vectors: usize,
        mut work: impl FnMut(usize, &[Centered], Range<usize>),
    ) {
        let is_coded = self.matrix.calls() > 0;
        // Decoded genotypes must stay in cache too.
        let length = if vectors == 1 && !is_coded {
            rows
        } else {
            ROW_CHUNK
        };
        let (size, mut room) = (if is_coded { TILE } else { BATCH }, Vec::new());
        let mut take = |place: usize, start: usize| {
            let (columns, run) = (
                &columns[place..columns.len().min(place + size)],
                start..rows.min(start + length),
            );
            room.resize(if is_coded { size * length } else { 0 }, 0.0);
            let (mut batch, mut rooms) = ([Centered::default(); BATCH], room.chunks_mut(length));
            for (own, column) in batch.iter_mut().zip(columns) {
                let (run, room) = (
                    first + run.start..first + run.end,
                    rooms.next().unwrap_or_default(),
                );
                *own = Centered {
                    values: self.dense(column.source, run, room),
                    center: column.center,
                    multiplier: column.multiplier,
                };
            }
            work(place, &batch[..columns.len()], run)
        };
        // One vector stays in cache anyway, so its columns are read from end to end.
        let (places, starts) = ((0..columns.len()).step_by(size), (0..rows).step_by(length));
        if vectors == 1 {
            places.for_each(|place| starts.clone().for_each(|start| take(place, start)));
        } else {
            starts.for_each(|start| places.clone().for_each(|place| take(place, start)));
        }
    }

    /// Adds the product of column j with vector v to `out[j * vectors.len() + v]`.
    /// The vectors start at row `first`; only a dense matrix allows part of the rows.
    pub fn add_cross(&self, columns: &[Column], first: usize, vectors: &[&[f64]], out: &mut [f64]) {
        if !self.matrix.is_dense() {
            return self.add_sparse_cross(columns, vectors, out);
        }
        let (width, rows) = (vectors.len(), (first, vectors[0].len()));
        self.each_batch(columns, rows, width, |place, batch, run| {
            tiles::cross(batch, vectors, run, &mut out[place * width..])
        });
    }

    fn add_sparse_cross(&self, columns: &[Column], vectors: &[&[f64]], out: &mut [f64]) {
        let is_large =
            matches!(self.matrix, Matrix::Sparse { values, .. } if values.len() > CACHED_ENTRIES);
        for (v, vector) in vectors.iter().enumerate() {
            let total = sum(vector);
            for (column, out) in columns
                .iter()
                .zip(out.iter_mut().skip(v).step_by(vectors.len()))
            {
                let (indices, values) = self.sparse(column.source);
                // In a pass over x, the next columns lie just ahead.
                if is_large {
                    prefetch_beyond(values, 4096);
                    prefetch_beyond(indices, 2048);
                }
                *out += column.multiplier
                    * (sparse_dot(indices, values, vector) - column.center * total);
            }
        }
    }

    /// Adds column j, times `scales[j * outs.len() + v]`, to each `outs[v]`.
    /// `first` is as in `add_cross`.
    pub fn add_combination(
        &self,
        columns: &[Column],
        first: usize,
        scales: &[f64],
        outs: &mut [&mut [f64]],
    ) {
        if !self.matrix.is_dense() {
            return self.add_sparse_combination(columns, scales, outs);
        }
        let (width, rows) = (outs.len(), (first, outs[0].len()));
        self.each_batch(columns, rows, width, |place, batch, run| {
            tiles::combine(
                batch,
                &scales[place * width..][..batch.len() * width],
                run,
                outs,
            )
        });
    }

    fn add_sparse_combination(&self, columns: &[Column], scales: &[f64], outs: &mut [&mut [f64]]) {
        let width = outs.len();
        for (v, out) in outs.iter_mut().enumerate() {
            let mut shift = 0.0;
            for (column, scale) in columns.iter().zip(scales.iter().skip(v).step_by(width)) {
                let scale = scale * column.multiplier;
                shift -= scale * column.center;
                let (indices, values) = self.sparse(column.source);
                for (&row, value) in indices.iter().zip(values) {
                    out[row as usize] += scale * value;
                }
            }
            out.iter_mut().for_each(|value| *value += shift);
        }
    }

    pub fn write(&self, column: &Column, out: &mut [f64]) {
        let Column {
            center, multiplier, ..
        } = *column;
        match self.entries(column.source, &mut Vec::new()) {
            Entries::Dense(values) => vectorized(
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
