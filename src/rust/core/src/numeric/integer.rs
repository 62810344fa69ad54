//! Products of 8-bit columns with a 14-bit vector. They are exact.

use super::tiles::TILE;
use super::vectorized;

/// Columns are padded with zeros to a multiple of this.
pub const LANES: usize = 16;
pub const COLUMN_LEVELS: f64 = 127.0;
pub const VECTOR_LEVELS: f64 = 8191.0;

/// The most rows whose products are sure to fit an `i32`.
const SAFE_ROWS: usize = 2048;

/// Sets `out[j]` to the product of `vector` with the j-th of the adjacent `columns`.
pub fn products(columns: &[i8], vector: &[i16], out: &mut [f64]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return vectorized(
            #[inline(always)]
            || avx2::products(simd, columns, vector, out),
        );
    }
    portable_products(columns, vector, out)
}

fn portable_products(columns: &[i8], vector: &[i16], out: &mut [f64]) {
    let product = |(column, vector): (&[i8], &[i16])| {
        let terms = column
            .iter()
            .zip(vector)
            .map(|(&a, &b)| i32::from(a) * i32::from(b));
        f64::from(terms.sum::<i32>())
    };
    for (column, out) in columns.chunks_exact(vector.len()).zip(out) {
        *out = column
            .chunks(SAFE_ROWS)
            .zip(vector.chunks(SAFE_ROWS))
            .map(product)
            .sum();
    }
}

/// Adds the adjacent `columns`, times `scales`, to `out`.
pub fn combine(columns: &[i8], scales: &[f32], out: &mut [f32]) {
    let rows = out.len();
    vectorized(
        #[inline(always)]
        || {
            let (tiles, rest) = pulp::as_arrays::<TILE, _>(scales);
            let (tiled, remaining) = columns.split_at(tiles.len() * TILE * rows);
            for (tile, s) in tiled.chunks_exact(TILE * rows).zip(tiles) {
                let [a, b, c, d] = [0, 1, 2, 3].map(|index| &tile[index * rows..][..rows]);
                for (i, out) in out.iter_mut().enumerate() {
                    *out += (s[0] * f32::from(a[i]) + s[1] * f32::from(b[i]))
                        + (s[2] * f32::from(c[i]) + s[3] * f32::from(d[i]));
                }
            }
            for (column, scale) in remaining.chunks_exact(rows).zip(rest) {
                out.iter_mut()
                    .zip(column)
                    .for_each(|(out, &q)| *out += scale * f32::from(q));
            }
        },
    )
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{LANES, SAFE_ROWS, TILE};
    use crate::numeric::prefetch;
    use pulp::{as_arrays, cast, x86::V3};

    const PREFETCH_BYTES: usize = 8192;

    #[inline(always)]
    pub fn products(simd: V3, columns: &[i8], vector: &[i16], out: &mut [f64]) {
        let rows = vector.len();
        let (tiles, rest) = pulp::as_arrays_mut::<TILE, _>(out);
        let (tiled, remaining) = columns.split_at(tiles.len() * TILE * rows);
        for (tile, out) in tiled.chunks_exact(TILE * rows).zip(tiles) {
            *out = [0.0; TILE];
            for (chunk, vector) in vector.chunks(SAFE_ROWS).enumerate() {
                let sums = tile_products(simd, &tile[chunk * SAFE_ROWS..], rows, vector);
                out.iter_mut()
                    .zip(sums)
                    .for_each(|(out, sum)| *out += f64::from(sum));
            }
        }
        super::portable_products(remaining, vector, rest);
    }

    #[inline(always)]
    fn tile_products(simd: V3, tile: &[i8], stride: usize, vector: &[i16]) -> [i32; TILE] {
        let avx2 = simd.avx2;
        let vector = as_arrays::<LANES, _>(vector).0;
        let column =
            |index: usize| &as_arrays::<LANES, _>(&tile[index * stride..]).0[..vector.len()];
        let columns = [column(0), column(1), column(2), column(3)];
        let mut sums = [simd.avx._mm256_setzero_si256(); TILE];
        for (row, &values) in vector.iter().enumerate() {
            // Short columns are one stream in memory; long ones take turns.
            let ahead = if stride <= PREFETCH_BYTES / TILE {
                PREFETCH_BYTES + TILE * LANES * row
            } else {
                PREFETCH_BYTES / TILE + row % TILE * stride + LANES * row
            };
            prefetch(&tile[0], ahead);
            for c in 0..TILE {
                let widened = avx2._mm256_cvtepi8_epi16(cast(columns[c][row]));
                sums[c] =
                    avx2._mm256_add_epi32(sums[c], avx2._mm256_madd_epi16(widened, cast(values)));
            }
        }
        let pairs = [
            avx2._mm256_hadd_epi32(sums[0], sums[1]),
            avx2._mm256_hadd_epi32(sums[2], sums[3]),
        ];
        let [low, high]: [[i32; TILE]; 2] = cast(avx2._mm256_hadd_epi32(pairs[0], pairs[1]));
        [
            low[0] + high[0],
            low[1] + high[1],
            low[2] + high[2],
            low[3] + high[3],
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extreme_products_do_not_overflow() {
        let rows = 3 * SAFE_ROWS + LANES;
        let (columns, vector) = (vec![-128; 5 * rows], vec![8191; rows]);
        for kernel in [products, portable_products] {
            let mut out = [0.0; 5];
            kernel(&columns, &vector, &mut out);
            assert_eq!(out, [-128.0 * 8191.0 * rows as f64; 5]);
        }
    }
}
