//! Kernels on a few centred columns at once, which share their loads.
//!
//! A library's matrix product would need the columns adjacent and centred,
//! which means a copy of x.

use super::{instructions, prefetch};
use pulp::{Arch, Simd, WithSimd};
use std::array::from_fn;
use std::ops::Range;

pub const TILE: usize = 4;

/// Columns this long are prefetched, this far ahead.
const LONG_ROWS: usize = 1024;
const PREFETCH_BYTES: usize = 2048;

/// The most numbers in a register.
const MAX_LANES: usize = 8;

/// Stands for `(values - center) * multiplier`.
#[derive(Clone, Copy, Default)]
pub struct Centered<'a> {
    pub values: &'a [f64],
    pub center: f64,
    pub multiplier: f64,
    /// Where its products, or its scales, start. It has one for each vector.
    pub place: usize,
}

/// Some rows of `width` vectors that start `stride` apart.
pub struct Band {
    pub rows: Range<usize>,
    pub stride: usize,
    pub width: usize,
}

/// Adds each column's products with a band of the vectors to `out`.
pub fn cross(columns: &[Centered], band: Band, vectors: &[f64], out: &mut [f64]) {
    let arch = if band.rows.len() < MAX_LANES {
        Arch::Scalar
    } else {
        instructions()
    };
    arch.dispatch(Cross(columns, band, vectors, out))
}

/// Adds the columns, times their scales, to a band of the vectors.
pub fn combine(columns: &[Centered], band: Band, scales: &[f64], vectors: &mut [f64]) {
    instructions().dispatch(Combine(columns, band, scales, vectors))
}

/// The whole registers among the first `rows` values of each slice.
#[inline(always)]
fn registers<S: Simd, const N: usize>(slices: [&[f64]; N], rows: usize) -> [&[S::f64s]; N] {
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

/// The last column is repeated to fill the tile.
#[inline(always)]
fn filled<'t, 'a>(tile: &'t [Centered<'a>]) -> [&'t Centered<'a>; TILE] {
    from_fn(|slot| &tile[slot.min(tile.len() - 1)])
}

/// Calls `work` with each of so many registers' places in the columns.
#[inline(always)]
fn each_register<S: Simd>(columns: &[&[S::f64s]; TILE], count: usize, mut work: impl FnMut(usize)) {
    if count * S::F64_LANES < LONG_ROWS {
        for row in 0..count {
            work(row);
        }
        return;
    }
    for row in 0..count {
        // A cache line holds two registers, so the columns take turns.
        let turn = if row % 2 == 0 {
            [columns[0], columns[1]]
        } else {
            [columns[2], columns[3]]
        };
        prefetch(&turn[0][row], PREFETCH_BYTES);
        prefetch(&turn[1][row], PREFETCH_BYTES);
        work(row);
    }
}

struct Cross<'a>(&'a [Centered<'a>], Band, &'a [f64], &'a mut [f64]);

impl WithSimd for Cross<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(columns, band, vectors, out) = self;
        for tile in columns.chunks(TILE) {
            let mut first = 0;
            while first < band.width {
                let (vectors, out) = (&vectors[first * band.stride..], &mut out[first..]);
                // With only 16 registers, a third vector would push some sums out to memory.
                first += match band.width - first {
                    1 => cross_tile::<S, 1>(simd, tile, &band, vectors, out),
                    3.. if S::F64_LANES == MAX_LANES => {
                        cross_tile::<S, 3>(simd, tile, &band, vectors, out)
                    }
                    _ => cross_tile::<S, 2>(simd, tile, &band, vectors, out),
                };
            }
        }
    }
}

/// With the first R vectors, whose number it returns.
#[inline(always)]
fn cross_tile<S: Simd, const R: usize>(
    simd: S,
    tile: &[Centered],
    band: &Band,
    vectors: &[f64],
    out: &mut [f64],
) -> usize {
    let (rows, lanes, own) = (band.rows.len(), S::F64_LANES, filled(tile));
    let vectors: [&[f64]; R] = from_fn(|r| &vectors[r * band.stride + band.rows.start..][..rows]);
    let centers = splat(simd, from_fn(|c| own[c].center));
    let columns = registers::<S, TILE>(from_fn(|c| own[c].values), rows);
    let heads = registers::<S, R>(vectors, rows);
    // The odd rows are taken in a last register, with those that it overlaps blanked.
    const BLANKS: [f64; 2 * MAX_LANES] = [
        0., 0., 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 1., 1., 1., 1.,
    ];
    let register = |values: &[f64], end: usize| S::as_simd_f64s(&values[end - lanes..end]).0[0];
    let is_odd = register(&BLANKS, MAX_LANES + rows % lanes);
    let mut sums = [[is_odd; R]; TILE];
    for c in 0..TILE {
        let centered = simd.mul_f64s(
            simd.sub_f64s(register(own[c].values, rows), centers[c]),
            is_odd,
        );
        for r in 0..R {
            sums[c][r] = simd.mul_f64s(centered, register(vectors[r], rows));
        }
    }
    each_register::<S>(
        &columns,
        heads[0].len(),
        #[inline(always)]
        |row| {
            for c in 0..TILE {
                let centered = simd.sub_f64s(columns[c][row], centers[c]);
                for r in 0..R {
                    sums[c][r] = simd.mul_add_e_f64s(centered, heads[r][row], sums[c][r]);
                }
            }
        },
    );
    for c in 0..TILE {
        if c < tile.len() {
            for (out, sum) in out[own[c].place..][..R].iter_mut().zip(sums[c]) {
                *out += own[c].multiplier * simd.reduce_sum_f64s(sum);
            }
        }
    }
    R
}

struct Combine<'a>(&'a [Centered<'a>], Band, &'a [f64], &'a mut [f64]);

impl WithSimd for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(columns, band, scales, vectors) = self;
        let rows = band.rows.len();
        for tile in columns.chunks(TILE) {
            let own = filled(tile);
            let centers = splat(simd, from_fn(|c| own[c].center));
            let columns = registers::<S, TILE>(from_fn(|c| own[c].values), rows);
            for v in 0..band.width {
                let scale = |own: &Centered| own.multiplier * scales[own.place + v];
                let scales: [f64; TILE] = from_fn(|c| tile.get(c).map_or(0.0, scale));
                let out = &mut vectors[v * band.stride + band.rows.start..][..rows];
                let factors = splat(simd, scales);
                let (head, tail) = S::as_mut_simd_f64s(out);
                each_register::<S>(
                    &columns,
                    head.len(),
                    #[inline(always)]
                    |row| {
                        let mut total = head[row];
                        for c in 0..TILE {
                            let centered = simd.sub_f64s(columns[c][row], centers[c]);
                            total = simd.mul_add_e_f64s(centered, factors[c], total);
                        }
                        head[row] = total;
                    },
                );
                // Fused as the registers are, so that equal rows get equal sums wherever they lie.
                for (row, out) in (rows - tail.len()..).zip(tail) {
                    for (own, scale) in own.iter().zip(scales) {
                        *out = scale.mul_add(own.values[row] - own.center, *out);
                    }
                }
            }
        }
    }
}
