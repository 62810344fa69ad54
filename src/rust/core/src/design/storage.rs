//! The caller's matrix, dense or sparse, and products with its centred columns.

use crate::numeric::tiles::{Tile, TILE};
use crate::numeric::{centered_dot, sum};
use std::ops::Range;

/// With several vectors, rows are taken this many at a time to stay in cache.
const ROW_CHUNK: usize = 512;

/// A matrix stored column by column. It is only ever borrowed.
#[derive(Clone, Copy)]
pub enum Matrix<'a> {
    Dense {
        rows: usize,
        values: &'a [f64],
    },
    Sparse {
        rows: usize,
        starts: &'a [i32],
        indices: &'a [i32],
        values: &'a [f64],
    },
}

#[derive(Clone, Copy)]
pub enum Entries<'a> {
    Dense(&'a [f64]),
    Sparse(&'a [i32], &'a [f64]),
}

impl<'a> Matrix<'a> {
    pub fn rows(&self) -> usize {
        match *self {
            Self::Dense { rows, .. } | Self::Sparse { rows, .. } => rows,
        }
    }

    pub fn columns(&self) -> usize {
        match *self {
            Self::Dense { rows, values } => values.len() / rows,
            Self::Sparse { starts, .. } => starts.len() - 1,
        }
    }

    #[inline]
    pub fn column(&self, j: usize) -> Entries<'a> {
        match *self {
            Self::Dense { rows, values } => Entries::Dense(&values[j * rows..][..rows]),
            Self::Sparse {
                starts,
                indices,
                values,
                ..
            } => {
                let range = starts[j] as usize..starts[j + 1] as usize;
                Entries::Sparse(&indices[range.clone()], &values[range])
            }
        }
    }
}

/// A column less a constant, never formed.
#[derive(Clone, Copy)]
pub struct Centered<'a> {
    pub entries: Entries<'a>,
    pub center: f64,
}

#[inline]
pub fn sparse_dot(indices: &[i32], values: &[f64], vector: &[f64]) -> f64 {
    indices
        .iter()
        .zip(values)
        .map(|(&row, value)| value * vector[row as usize])
        .sum()
}

/// A dense column and its place in the caller's list.
type Placed<'a> = (usize, &'a [f64], f64);

fn dense_columns<'a>(columns: &[Centered<'a>]) -> Vec<Placed<'a>> {
    let mut dense = Vec::with_capacity(columns.len());
    for (place, column) in columns.iter().enumerate() {
        if let Entries::Dense(values) = column.entries {
            dense.push((place, values, column.center));
        }
    }
    dense
}

/// Some rows of up to `TILE` columns; the last is repeated to fill the tile.
#[inline]
fn tile<'a>(columns: &[Placed<'a>], rows: &Range<usize>) -> Tile<'a> {
    let column = |slot: usize| columns[slot.min(columns.len() - 1)];
    Tile {
        columns: std::array::from_fn(|slot| &column(slot).1[rows.clone()]),
        centers: std::array::from_fn(|slot| column(slot).2),
    }
}

fn row_chunks(rows: usize, vectors: usize) -> impl Iterator<Item = Range<usize>> {
    let size = if vectors == 1 { rows } else { ROW_CHUNK };
    (0..rows)
        .step_by(size)
        .map(move |start| start..rows.min(start + size))
}

/// Adds the product of column j with vector v to `out[j * vectors.len() + v]`.
pub fn add_cross(columns: &[Centered], vectors: &[&[f64]], out: &mut [f64]) {
    let width = vectors.len();
    let dense = dense_columns(columns);
    for rows in row_chunks(vectors[0].len(), width) {
        for placed in dense.chunks(TILE) {
            for (triple, vectors) in vectors.chunks(3).enumerate() {
                let out = &mut out[3 * triple..];
                match vectors.len() {
                    3 => add_tile::<3>(placed, &rows, vectors, width, out),
                    2 => add_tile::<2>(placed, &rows, vectors, width, out),
                    _ => add_tile::<1>(placed, &rows, vectors, width, out),
                }
            }
        }
    }
    if dense.len() == columns.len() {
        return;
    }
    for (v, vector) in vectors.iter().enumerate() {
        let total = sum(vector);
        for (j, column) in columns.iter().enumerate() {
            if let Entries::Sparse(indices, values) = column.entries {
                out[j * width + v] += sparse_dot(indices, values, vector) - column.center * total;
            }
        }
    }
}

#[inline]
fn add_tile<const R: usize>(
    placed: &[Placed],
    rows: &Range<usize>,
    vectors: &[&[f64]],
    width: usize,
    out: &mut [f64],
) {
    let vectors: [&[f64]; R] = std::array::from_fn(|v| &vectors[v][rows.clone()]);
    if let [(place, values, center)] = *placed {
        for (v, vector) in vectors.iter().enumerate() {
            out[place * width + v] += centered_dot(&values[rows.clone()], center, vector);
        }
        return;
    }
    for (&(place, ..), sums) in placed.iter().zip(tile(placed, rows).cross(vectors)) {
        let out = &mut out[place * width..][..R];
        out.iter_mut().zip(sums).for_each(|(out, sum)| *out += sum);
    }
}

/// Adds column j, times `scales[j * outs.len() + v]`, to each `outs[v]`.
pub fn add_combination(columns: &[Centered], scales: &[f64], outs: &mut [&mut [f64]]) {
    let width = outs.len();
    let mut dense = dense_columns(columns);
    dense.retain(|column| {
        scales[column.0 * width..][..width]
            .iter()
            .any(|&scale| scale != 0.0)
    });
    for rows in row_chunks(outs[0].len(), width) {
        for placed in dense.chunks(TILE) {
            let tile = tile(placed, &rows);
            for (v, out) in outs.iter_mut().enumerate() {
                let scale = |slot: usize| placed.get(slot).map_or(0.0, |c| scales[c.0 * width + v]);
                tile.combine(std::array::from_fn(scale), &mut out[rows.clone()]);
            }
        }
    }
    for (v, out) in outs.iter_mut().enumerate() {
        let mut shift = 0.0;
        for (j, column) in columns.iter().enumerate() {
            let scale = scales[j * width + v];
            if let (Entries::Sparse(indices, values), true) = (column.entries, scale != 0.0) {
                shift -= scale * column.center;
                for (&row, value) in indices.iter().zip(values) {
                    out[row as usize] += scale * value;
                }
            }
        }
        if shift != 0.0 {
            out.iter_mut().for_each(|value| *value += shift);
        }
    }
}
