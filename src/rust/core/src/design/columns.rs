//! Products with standardized columns, which are never formed.

use super::storage::{sparse_dot, Entries, Matrix, Storage, BLANK};
use crate::numeric::tiles::{Tile, TILE};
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

fn row_chunks(rows: usize, vectors: usize) -> impl Iterator<Item = Range<usize>> {
    let size = if vectors == 1 { rows } else { ROW_CHUNK };
    (0..rows)
        .step_by(size)
        .map(move |start| start..rows.min(start + size))
}

impl Storage<'_> {
    /// Some rows of up to `TILE` dense columns; the last is repeated to fill the tile.
    #[inline]
    fn tile<'s>(
        &'s self,
        columns: &[Column],
        rows: Range<usize>,
        room: &'s mut [Vec<f64>; TILE],
    ) -> Tile<'s> {
        let mut tile = Tile {
            columns: [&[]; TILE],
            centers: [0.0; TILE],
        };
        for (slot, room) in room.iter_mut().enumerate() {
            (tile.columns[slot], tile.centers[slot]) = match columns.get(slot) {
                Some(column) => (self.dense(column.source, rows.clone(), room), column.center),
                None => (tile.columns[slot - 1], tile.centers[slot - 1]),
            };
        }
        tile
    }

    /// Adds the product of column j with vector v to `out[j * vectors.len() + v]`.
    /// The vectors start at row `first`; only a dense matrix allows part of the rows.
    pub fn add_cross(&self, columns: &[Column], first: usize, vectors: &[&[f64]], out: &mut [f64]) {
        if !self.matrix.is_dense() {
            return self.add_sparse_cross(columns, vectors, out);
        }
        let (width, mut room) = (vectors.len(), Default::default());
        for rows in row_chunks(vectors[0].len(), width) {
            for (columns, out) in columns.chunks(TILE).zip(out.chunks_mut(TILE * width)) {
                let tile = self.tile(columns, first + rows.start..first + rows.end, &mut room);
                for (triple, vectors) in vectors.chunks(3).enumerate() {
                    let (out, vector) =
                        (&mut out[3 * triple..], |v: usize| &vectors[v][rows.clone()]);
                    match vectors.len() {
                        3 => add_sums(
                            tile.cross([vector(0), vector(1), vector(2)]),
                            columns,
                            width,
                            out,
                        ),
                        2 => add_sums(tile.cross([vector(0), vector(1)]), columns, width, out),
                        _ => add_sums(tile.cross([vector(0)]), columns, width, out),
                    }
                }
            }
        }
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
        let (width, mut room) = (outs.len(), Default::default());
        for rows in row_chunks(outs[0].len(), width) {
            for (columns, scales) in columns.chunks(TILE).zip(scales.chunks(TILE * width)) {
                let tile = self.tile(columns, first + rows.start..first + rows.end, &mut room);
                for (v, out) in outs.iter_mut().enumerate() {
                    let scale = |slot: usize| {
                        columns
                            .get(slot)
                            .map_or(0.0, |c| c.multiplier * scales[slot * width + v])
                    };
                    tile.combine(
                        [scale(0), scale(1), scale(2), scale(3)],
                        &mut out[rows.clone()],
                    );
                }
            }
        }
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

#[inline]
fn add_sums<const R: usize>(
    sums: [[f64; R]; TILE],
    columns: &[Column],
    width: usize,
    out: &mut [f64],
) {
    for (slot, (column, sums)) in columns.iter().zip(sums).enumerate() {
        let out = &mut out[slot * width..][..R];
        out.iter_mut()
            .zip(sums)
            .for_each(|(out, sum)| *out += column.multiplier * sum);
    }
}
