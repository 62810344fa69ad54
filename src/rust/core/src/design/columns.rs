//! Products with standardized columns, which are never formed.

use super::storage::{sparse_dot, Entries, Matrix, Storage, BLANK};
use crate::blocks::is_nonzero;
use crate::numeric::tiles::{self, Band, Centered, TILE};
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
const BATCH: usize = 8 * TILE;

impl Storage<'_> {
    /// Hands `work` each batch of dense columns on each band of these rows. A column
    /// comes with its place in the order.
    #[inline]
    fn each_batch<'c>(
        &self,
        mut columns: impl Iterator<Item = (usize, &'c Column)> + Clone,
        (rows, width): (Range<usize>, usize),
        mut work: impl FnMut(&[Centered], Band),
    ) {
        // One vector stays in cache anyway, but decoded genotypes must be made to.
        let (size, length, room) = match (self.matrix.calls(), width) {
            (0, 1) => (BATCH, rows.len(), 0),
            (0, _) => (BATCH, ROW_CHUNK, 0),
            _ => (TILE, ROW_CHUNK, ROW_CHUNK),
        };
        let (mut rooms, stride) = (vec![0.0; size * room], self.matrix.rows());
        let (mut first_column, mut start) = (columns.clone(), rows.start);
        loop {
            let run = start..rows.end.min(start + length);
            let (mut batch, mut count) = ([Centered::default(); BATCH], 0);
            let mut rooms = &mut rooms[..];
            for (own, (place, column)) in batch[..size].iter_mut().zip(&mut columns) {
                let own_room;
                (own_room, rooms) = rooms.split_at_mut(room);
                *own = Centered {
                    values: self.dense(column.source, run.clone(), own_room),
                    center: column.center,
                    multiplier: column.multiplier,
                    place: place * width,
                };
                count += 1;
            }
            start = run.end;
            work(
                &batch[..count],
                Band {
                    rows: run,
                    stride,
                    width,
                },
            );
            if start < rows.end {
                columns = first_column.clone();
            } else if count == size {
                (first_column, start) = (columns.clone(), rows.start);
            } else {
                return;
            }
        }
    }

    /// The vectors lie end to end. Adds the product of column j with these rows of vector v
    /// to `out[j * width + v]`. Only a dense matrix allows part of the rows.
    pub fn add_cross<'c>(
        &self,
        columns: impl Iterator<Item = &'c Column> + Clone,
        rows: Range<usize>,
        vectors: &[f64],
        out: &mut [f64],
    ) {
        let width = vectors.len() / self.matrix.rows();
        let Matrix::Sparse { values, .. } = self.matrix else {
            return self.each_batch(columns.enumerate(), (rows, width), |batch, band| {
                tiles::cross(batch, band, vectors, out)
            });
        };
        let is_large = values.len() > CACHED_ENTRIES;
        for (v, vector) in vectors.chunks_exact(rows.len()).enumerate() {
            let total = sum(vector);
            columns.clone().enumerate().for_each(|(j, column)| {
                let (indices, values) = self.sparse(column.source);
                // In a pass over x, the next columns lie just ahead.
                if is_large {
                    prefetch_beyond(values, 4096);
                    prefetch_beyond(indices, 2048);
                }
                out[j * width + v] += column.multiplier
                    * (sparse_dot(indices, values, vector) - column.center * total);
            });
        }
    }

    /// Adds column j, times `scales[j * width + v]`, to these rows of vector v.
    pub fn add_combination<'c>(
        &self,
        columns: impl Iterator<Item = &'c Column> + Clone,
        rows: Range<usize>,
        scales: &[f64],
        vectors: &mut [f64],
    ) {
        let width = vectors.len() / self.matrix.rows();
        let columns =
            (columns.enumerate()).filter(|(j, _)| is_nonzero(&scales[j * width..][..width]));
        if self.matrix.is_dense() {
            return self.each_batch(columns, (rows, width), |batch, band| {
                tiles::combine(batch, band, scales, vectors)
            });
        }
        for (v, vector) in vectors.chunks_exact_mut(rows.len()).enumerate() {
            let mut shift = 0.0;
            columns.clone().for_each(|(j, column)| {
                let scale = scales[j * width + v] * column.multiplier;
                shift -= scale * column.center;
                let (indices, values) = self.sparse(column.source);
                for (&row, value) in indices.iter().zip(values) {
                    vector[row as usize] += scale * value;
                }
            });
            vectorized(
                #[inline(always)]
                || vector.iter_mut().for_each(|value| *value += shift),
            );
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
