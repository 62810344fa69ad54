//! Gauss-Jordan inversion of a small positive definite matrix, four pivots at a
//! time. SCV inverts thousands of these, and at their size a general Cholesky
//! routine spends most of its time setting up.

use super::instructions;
use pulp::{Simd, WithSimd};

/// Beyond this order the library is faster.
const MAX_ORDER: usize = 112;
const BLOCK: usize = 4;
/// A pivot below this share of its diagonal entry calls for the stabler Cholesky.
const LEAST_PIVOT: f64 = 1e-5;

/// `None` if the matrix is large, or not safely positive definite.
pub fn small_inverse(matrix: &[f64], order: usize) -> Option<Vec<f64>> {
    if order == 0 || order > MAX_ORDER {
        return None;
    }
    // Padding with the identity leaves no partial blocks or registers.
    let stride = order.next_multiple_of(BLOCK);
    let mut padded = vec![0.0; stride * stride];
    for (i, row) in padded.chunks_exact_mut(stride).enumerate() {
        match matrix.get(i * order..(i + 1) * order) {
            Some(source) => row[..order].copy_from_slice(source),
            None => row[i] = 1.0,
        }
    }
    instructions().dispatch(Eliminate(&mut padded, stride))?;
    for i in 1..order {
        padded.copy_within(i * stride..i * stride + order, i * order);
    }
    padded.truncate(order * order);
    Some(padded)
}

struct Eliminate<'a>(&'a mut [f64], usize);

impl WithSimd for Eliminate<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<()> {
        let Self(matrix, stride) = self;
        let diagonal: Vec<f64> = matrix.iter().step_by(stride + 1).copied().collect();
        for first in (0..stride).step_by(BLOCK) {
            let (above, rest) = matrix.split_at_mut(first * stride);
            let (pivots, below) = rest.split_at_mut(BLOCK * stride);
            for (index, &entry) in diagonal[first..][..BLOCK].iter().enumerate() {
                let (earlier, rest) = pivots.split_at_mut(index * stride);
                let (row, later) = rest.split_at_mut(stride);
                let pivot = std::mem::replace(&mut row[first + index], 1.0);
                let scale = (pivot > LEAST_PIVOT * entry && entry > 0.0).then(|| 1.0 / pivot)?;
                row.iter_mut().for_each(|value| *value *= scale);
                clear(simd, earlier, [&*row], first + index);
                clear(simd, later, [&*row], first + index);
            }
            let rows: [&[f64]; BLOCK] =
                std::array::from_fn(|index| &pivots[index * stride..][..stride]);
            clear(simd, above, rows, first);
            clear(simd, below, rows, first);
        }
        Some(())
    }
}

/// Eliminates columns `first..first + N` from each of `rows`.
#[inline(always)]
fn clear<S: Simd, const N: usize>(simd: S, rows: &mut [f64], pivots: [&[f64]; N], first: usize) {
    let stride = pivots[0].len();
    let (heads, whole) = (
        super::tiles::registers::<S, N>(pivots, stride),
        stride - stride % S::F64_LANES,
    );
    for row in rows.chunks_exact_mut(stride) {
        let (mut factors, mut splats) = ([0.0; N], [simd.splat_f64s(0.0); N]);
        for index in 0..N {
            factors[index] = -std::mem::take(&mut row[first + index]);
            splats[index] = simd.splat_f64s(factors[index]);
        }
        let (head, tail) = S::as_mut_simd_f64s(row);
        for (place, out) in head.iter_mut().enumerate() {
            let mut total = *out;
            for index in 0..N {
                total = simd.mul_add_e_f64s(splats[index], heads[index][place], total);
            }
            *out = total;
        }
        for (place, out) in (whole..).zip(tail) {
            pivots
                .iter()
                .zip(factors)
                .for_each(|(pivot, factor)| *out += factor * pivot[place]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The inverse of `rho^|i - j|` is tridiagonal.
    #[test]
    fn inverts_an_autoregressive_correlation() {
        let rho = 0.9f64;
        for order in [2, 3, 4, 9, 50] {
            let cells = || (0..order * order).map(|cell: usize| (cell / order, cell % order));
            let matrix: Vec<f64> = cells()
                .map(|(i, j)| rho.powi(i.abs_diff(j) as i32))
                .collect();
            for ((i, j), entry) in cells().zip(small_inverse(&matrix, order).unwrap()) {
                let expected = match i.abs_diff(j) {
                    0 if i == 0 || i == order - 1 => 1.0,
                    0 => 1.0 + rho * rho,
                    1 => -rho,
                    _ => 0.0,
                };
                assert!((entry * (1.0 - rho * rho) - expected).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn declines_a_nearly_singular_matrix() {
        assert_eq!(small_inverse(&[1.0, 1.0, 1.0, 1.0 + 1e-9], 2), None);
    }
}
