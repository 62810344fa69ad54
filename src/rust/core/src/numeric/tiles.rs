//! Kernels on a few centred columns at once, which share their loads.
//!
//! A library's matrix product would need the columns adjacent and centred,
//! which means a copy of x.

use super::{instructions, prefetch};
use pulp::{Simd, WithSimd};

pub const TILE: usize = 4;

/// Columns this long are prefetched, this far ahead.
const LONG_ROWS: usize = 1024;
const PREFETCH_BYTES: usize = 2048;

#[derive(Clone, Copy)]
pub struct Tile<'a> {
    pub columns: [&'a [f64]; TILE],
    pub centers: [f64; TILE],
}

impl Tile<'_> {
    /// The product of each centred column with each of `vectors`.
    #[inline]
    pub fn cross<const R: usize>(self, vectors: [&[f64]; R]) -> [[f64; R]; TILE] {
        instructions().dispatch(Cross(self, vectors))
    }

    /// Adds the centred columns, times `scales`, to `out`.
    #[inline]
    pub fn combine(self, scales: [f64; TILE], out: &mut [f64]) {
        instructions().dispatch(Combine(self, scales, out))
    }
}

/// The whole registers among the first `rows` values of each slice.
#[inline(always)]
pub(super) fn registers<S: Simd, const N: usize>(
    slices: [&[f64]; N],
    rows: usize,
) -> [&[S::f64s]; N] {
    let mut heads: [&[S::f64s]; N] = [&[]; N];
    for index in 0..N {
        heads[index] = S::as_simd_f64s(&slices[index][..rows]).0;
    }
    heads
}

#[inline(always)]
fn splat<S: Simd>(simd: S, [a, b, c, d]: [f64; TILE]) -> [S::f64s; TILE] {
    [
        simd.splat_f64s(a),
        simd.splat_f64s(b),
        simd.splat_f64s(c),
        simd.splat_f64s(d),
    ]
}

/// A cache line holds two registers, so the columns take turns.
#[inline(always)]
fn prefetch_half<T>(columns: &[&[T]; TILE], row: usize) {
    let (first, second) = if row % 2 == 0 {
        (columns[0], columns[1])
    } else {
        (columns[2], columns[3])
    };
    prefetch(&first[row], PREFETCH_BYTES);
    prefetch(&second[row], PREFETCH_BYTES);
}

struct Cross<'a, const R: usize>(Tile<'a>, [&'a [f64]; R]);

impl<const R: usize> WithSimd for Cross<'_, R> {
    type Output = [[f64; R]; TILE];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(tile, vectors) = self;
        let rows = vectors[0].len();
        let centers = splat(simd, tile.centers);
        let (columns, heads) = (
            registers::<S, TILE>(tile.columns, rows),
            registers::<S, R>(vectors, rows),
        );
        let mut sums = [[simd.splat_f64s(0.0); R]; TILE];
        for row in 0..heads[0].len() {
            if R == 1 && rows >= LONG_ROWS {
                prefetch_half(&columns, row);
            }
            for c in 0..TILE {
                let centered = simd.sub_f64s(columns[c][row], centers[c]);
                for r in 0..R {
                    sums[c][r] = simd.mul_add_e_f64s(centered, heads[r][row], sums[c][r]);
                }
            }
        }
        let mut totals = [[0.0; R]; TILE];
        for c in 0..TILE {
            for r in 0..R {
                totals[c][r] = simd.reduce_sum_f64s(sums[c][r]);
            }
        }
        for row in rows - rows % S::F64_LANES..rows {
            for (c, totals) in totals.iter_mut().enumerate() {
                let centered = tile.columns[c][row] - tile.centers[c];
                totals
                    .iter_mut()
                    .zip(vectors)
                    .for_each(|(total, vector)| *total += centered * vector[row]);
            }
        }
        totals
    }
}

struct Combine<'a>(Tile<'a>, [f64; TILE], &'a mut [f64]);

impl WithSimd for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(tile, scales, out) = self;
        let rows = out.len();
        let (centers, factors) = (splat(simd, tile.centers), splat(simd, scales));
        let columns = registers::<S, TILE>(tile.columns, rows);
        let (head, tail) = S::as_mut_simd_f64s(out);
        for (row, out) in head.iter_mut().enumerate() {
            if rows >= LONG_ROWS {
                prefetch_half(&columns, row);
            }
            let mut total = *out;
            for c in 0..TILE {
                let centered = simd.sub_f64s(columns[c][row], centers[c]);
                total = simd.mul_add_e_f64s(centered, factors[c], total);
            }
            *out = total;
        }
        // Fused as the registers are, so that equal rows get equal sums wherever they lie.
        for (row, out) in (rows - tail.len()..).zip(tail) {
            for (c, scale) in scales.iter().enumerate() {
                *out = scale.mul_add(tile.columns[c][row] - tile.centers[c], *out);
            }
        }
    }
}
