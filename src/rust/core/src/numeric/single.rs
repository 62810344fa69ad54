//! Columns stored in single precision, against vectors in double.

use super::{instructions, vectorized};
use pulp::{Simd, WithSimd};

const LANES: usize = 16;

pub fn dot(column: &[f32], vector: &[f64]) -> f64 {
    instructions().dispatch(Dot(column, vector))
}

/// Left to itself, the compiler sums in registers of half the width.
struct Dot<'a>(&'a [f32], &'a [f64]);

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (column, column_rest) = pulp::as_arrays::<LANES, _>(self.0);
        let (vector, vector_rest) = pulp::as_arrays::<LANES, _>(self.1);
        let mut sums = [0.0; LANES];
        let registers = S::as_mut_simd_f64s(&mut sums).0;
        for (column, vector) in column.iter().zip(vector) {
            let widened = column.map(f64::from);
            let pairs = (S::as_simd_f64s(&widened).0.iter()).zip(S::as_simd_f64s(vector).0);
            for (sum, (&x, &y)) in registers.iter_mut().zip(pairs) {
                *sum = simd.mul_add_e_f64s(x, y, *sum);
            }
        }
        let total = registers[1..]
            .iter()
            .fold(registers[0], |a, &b| simd.add_f64s(a, b));
        let rest = column_rest
            .iter()
            .zip(vector_rest)
            .map(|(&x, y)| f64::from(x) * y);
        simd.reduce_sum_f64s(total) + rest.sum::<f64>()
    }
}

pub fn axpy(scale: f64, column: &[f32], out: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            out.iter_mut()
                .zip(column)
                .for_each(|(out, &x)| *out += scale * f64::from(x))
        },
    )
}

/// Stores `scale * values`.
pub fn store(scale: f64, values: &[f64], column: &mut [f32]) {
    vectorized(
        #[inline(always)]
        || {
            column
                .iter_mut()
                .zip(values)
                .for_each(|(out, value)| *out = (scale * value) as f32)
        },
    )
}

/// Whole numbers, so that every width of register gives the exact sum.
#[test]
fn the_product_takes_in_every_entry_at_any_length() {
    for length in 0..=3 * LANES {
        let column: Vec<f32> = (1..=length).map(|k| k as f32).collect();
        let squares = length * (length + 1) * (2 * length + 1) / 6;
        let vector: Vec<f64> = column.iter().copied().map(f64::from).collect();
        assert_eq!(dot(&column, &vector), squares as f64);
    }
}
