//! Kernels on a few centred columns at once, which share their loads.
//!
//! A library's matrix product would need the columns adjacent and centred,
//! which means a copy of x.

use pulp::{Arch, Simd, WithSimd};

pub const TILE: usize = 4;

#[derive(Clone, Copy)]
pub struct Tile<'a> {
    pub columns: [&'a [f64]; TILE],
    pub centers: [f64; TILE],
}

impl Tile<'_> {
    /// The product of each centred column with each of `vectors`.
    #[inline]
    pub fn cross<const R: usize>(self, vectors: [&[f64]; R]) -> [[f64; R]; TILE] {
        Arch::new().dispatch(Cross(self, vectors))
    }

    /// Adds the centred columns, times `scales`, to `out`.
    #[inline]
    pub fn combine(self, scales: [f64; TILE], out: &mut [f64]) {
        Arch::new().dispatch(Combine(self, scales, out))
    }
}

/// Splits slices of length `rows` into whole registers and a zero-padded tail.
#[inline(always)]
fn registers<'a, S: Simd, const N: usize>(
    simd: S,
    slices: [&'a [f64]; N],
    rows: usize,
) -> ([&'a [S::f64s]; N], [S::f64s; N]) {
    let mut heads: [&[S::f64s]; N] = [&[]; N];
    let mut tails = [simd.splat_f64s(0.0); N];
    for index in 0..N {
        let (head, tail) = S::as_simd_f64s(&slices[index][..rows]);
        heads[index] = head;
        tails[index] = simd.partial_load_f64s(tail);
    }
    (heads, tails)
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

struct Cross<'a, const R: usize>(Tile<'a>, [&'a [f64]; R]);

impl<const R: usize> WithSimd for Cross<'_, R> {
    type Output = [[f64; R]; TILE];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(tile, vectors) = self;
        let rows = vectors[0].len();
        let centers = splat(simd, tile.centers);
        let (columns, column_tails) = registers(simd, tile.columns, rows);
        let (vectors, vector_tails) = registers(simd, vectors, rows);
        let mut sums = [[simd.splat_f64s(0.0); R]; TILE];
        for row in 0..vectors[0].len() {
            for c in 0..TILE {
                let centered = simd.sub_f64s(columns[c][row], centers[c]);
                for r in 0..R {
                    sums[c][r] = simd.mul_add_e_f64s(centered, vectors[r][row], sums[c][r]);
                }
            }
        }
        let mut totals = [[0.0; R]; TILE];
        for c in 0..TILE {
            let centered = simd.sub_f64s(column_tails[c], centers[c]);
            for r in 0..R {
                let sum = simd.mul_add_e_f64s(centered, vector_tails[r], sums[c][r]);
                totals[c][r] = simd.reduce_sum_f64s(sum);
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
        let (centers, scales) = (splat(simd, tile.centers), splat(simd, scales));
        let (columns, tails) = registers(simd, tile.columns, out.len());
        let (out, out_tail) = S::as_mut_simd_f64s(out);
        for (row, out) in out.iter_mut().enumerate() {
            let mut total = *out;
            for c in 0..TILE {
                let centered = simd.sub_f64s(columns[c][row], centers[c]);
                total = simd.mul_add_e_f64s(centered, scales[c], total);
            }
            *out = total;
        }
        if !out_tail.is_empty() {
            let mut total = simd.partial_load_f64s(out_tail);
            for c in 0..TILE {
                total = simd.mul_add_e_f64s(simd.sub_f64s(tails[c], centers[c]), scales[c], total);
            }
            simd.partial_store_f64s(out_tail, total);
        }
    }
}
