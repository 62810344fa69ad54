//! Columns stored in single precision, against vectors in double.

use super::vectorized;

const LANES: usize = 16;

pub fn dot(column: &[f32], vector: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || {
            let (column, column_rest) = pulp::as_arrays::<LANES, _>(column);
            let (vector, vector_rest) = pulp::as_arrays::<LANES, _>(vector);
            let mut sums = [0.0; LANES];
            for (column, vector) in column.iter().zip(vector) {
                for lane in 0..LANES {
                    sums[lane] += f64::from(column[lane]) * vector[lane];
                }
            }
            let mut fours = [0.0; 4];
            for lane in 0..4 {
                fours[lane] = (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]);
            }
            let rest = column_rest
                .iter()
                .zip(vector_rest)
                .map(|(&x, y)| f64::from(x) * y);
            (fours[0] + fours[2]) + (fours[1] + fours[3]) + rest.sum::<f64>()
        },
    )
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
