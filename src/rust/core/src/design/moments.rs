//! Weighted statistics of one column.

use super::storage::{sparse_dot, Entries};
use crate::numeric::{centered_dot, instructions, largest_magnitude};
use pulp::{Simd, WithSimd};

/// Row weights that sum to one.
pub struct RowWeights {
    pub values: Vec<f64>,
    pub roots: Vec<f64>,
    /// Zero where the weight is.
    pub inverse_roots: Vec<f64>,
    /// How many are positive.
    pub count: usize,
    first_positive: usize,
}

impl RowWeights {
    pub fn new(values: Vec<f64>) -> Self {
        let roots: Vec<f64> = values.iter().map(|weight| weight.sqrt()).collect();
        let invert = |&root: &f64| if root > 0.0 { 1.0 / root } else { 0.0 };
        Self {
            inverse_roots: roots.iter().map(invert).collect(),
            count: values.iter().filter(|&&weight| weight > 0.0).count(),
            first_positive: values.iter().position(|&weight| weight > 0.0).unwrap_or(0),
            values,
            roots,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Moments {
    pub mean: f64,
    pub deviation: f64,
    /// The largest of `sqrt(w) * |x - mean|`. Of a sparse column's zeros, only a lone one counts.
    pub peak: f64,
}

impl Moments {
    /// `None` if the column holds NaN or an infinity.
    pub fn of(entries: Entries, weights: &RowWeights) -> Option<Self> {
        let moments = Self::in_units(entries, weights, 1.0);
        if (1e-140..1e140).contains(&moments.deviation) {
            return Some(moments);
        }
        // Squares may have overflowed or vanished, so measure in the column's own unit.
        let values = entries.values();
        if !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        Some(Self::in_units(
            entries,
            weights,
            largest_magnitude(values).max(1e-300),
        ))
    }

    fn in_units(entries: Entries, weights: &RowWeights, unit: f64) -> Self {
        let per_unit = 1.0 / unit;
        let (mean, squares, peak) = match entries {
            Entries::Dense(values) => {
                let anchor = values[weights.first_positive];
                let mean = anchor + centered_dot(values, anchor, &weights.values);
                let spread = Spread {
                    values,
                    roots: &weights.roots,
                    mean,
                    per_unit,
                };
                let (squares, peak) = instructions().dispatch(spread);
                (mean, squares, peak)
            }
            Entries::Sparse(indices, values) => {
                let mean = sparse_dot(indices, values, &weights.values);
                let (mut squares, mut largest, mut covered, mut count) = (0.0, 0f64, 0f64, 0);
                for (&row, value) in indices.iter().zip(values) {
                    let weight = weights.values[row as usize];
                    let square = weight * ((value - mean) * per_unit).powi(2);
                    (squares, largest) = (squares + square, square.max(largest));
                    covered += weight;
                    count += usize::from(weight > 0.0);
                }
                if count < weights.count {
                    let zeros = (1.0 - covered).max(0.0) * (mean * per_unit).powi(2);
                    squares += zeros;
                    largest = largest.max(zeros * f64::from(count + 1 == weights.count));
                }
                (mean, squares, largest.sqrt())
            }
        };
        Self {
            mean,
            deviation: squares.sqrt() * unit,
            peak: peak * unit,
        }
    }

    /// Whether the column varies by no more than its own rounding error.
    pub fn is_constant(&self) -> bool {
        self.deviation <= 1e-13 * self.mean.abs() || self.deviation < 1e-300
    }
}

struct Spread<'a> {
    values: &'a [f64],
    roots: &'a [f64],
    mean: f64,
    per_unit: f64,
}

impl WithSimd for Spread<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let (mean, per_unit) = (simd.splat_f64s(self.mean), simd.splat_f64s(self.per_unit));
        let (values, values_tail) = S::as_simd_f64s(self.values);
        let (roots, roots_tail) = S::as_simd_f64s(self.roots);
        let tail = (
            simd.partial_load_f64s(values_tail),
            simd.partial_load_f64s(roots_tail),
        );
        let zero = simd.splat_f64s(0.0);
        // Two sets of sums take turns, so that neither waits for its last addition.
        let (mut this, mut other) = ((zero, zero), (zero, zero));
        let mut add = {
            #[inline(always)]
            |value, root| {
                let term = simd.mul_f64s(simd.mul_f64s(simd.sub_f64s(value, mean), root), per_unit);
                let squares = simd.mul_add_e_f64s(term, term, this.0);
                (this, other) = (other, (squares, simd.max_f64s(this.1, simd.abs_f64s(term))));
            }
        };
        for (&value, &root) in values.iter().zip(roots) {
            add(value, root);
        }
        add(tail.0, tail.1);
        (
            simd.reduce_sum_f64s(simd.add_f64s(this.0, other.0)),
            simd.reduce_max_f64s(simd.max_f64s(this.1, other.1)),
        )
    }
}
