//! An 8-bit copy of `sqrt(W) Z`, with each column's rounding error.
//!
//! A pass over x is bound by memory, and the sketch is an eighth of the size.
//! It only ever rules groups out or estimates L; no coefficient comes from it.

use crate::numeric::elementary::ROUNDER;
use crate::numeric::integer::{self, COLUMN_LEVELS, LANES, VECTOR_LEVELS};
use crate::numeric::{largest_magnitude, vectorized};

pub struct Sketch {
    stride: usize,
    levels: Vec<i8>,
    /// The value of one level, per column.
    steps: Vec<f64>,
    /// The norm of what rounding lost, per column.
    pub errors: Vec<f64>,
}

/// A vector rounded to 12 bits.
pub struct Probe {
    levels: Vec<i16>,
    step: f64,
    /// The norm of what rounding lost.
    pub error: f64,
}

impl Probe {
    pub fn new(vector: &[f64]) -> Self {
        let step = (largest_magnitude(vector) / VECTOR_LEVELS).max(1e-300);
        let mut levels = vec![0; vector.len().next_multiple_of(LANES)];
        let per_step = 1.0 / step;
        for (level, value) in levels.iter_mut().zip(vector) {
            *level = (value * per_step + ROUNDER).to_bits() as i16;
        }
        Self {
            levels,
            step,
            error: 0.5 * step * (vector.len() as f64).sqrt(),
        }
    }
}

impl Sketch {
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let stride = rows.next_multiple_of(LANES);
        Self {
            stride,
            levels: vec![0; stride * columns],
            steps: Vec::with_capacity(columns),
            errors: Vec::with_capacity(columns),
        }
    }

    /// Appends `roots * (values - center) * multiplier`. `peak` is its largest
    /// magnitude before the multiplier, if known.
    pub fn push(
        &mut self,
        values: &[f64],
        center: f64,
        multiplier: f64,
        peak: Option<f64>,
        roots: &[f64],
    ) {
        let peak = peak.unwrap_or_else(|| {
            let terms = values
                .iter()
                .zip(roots)
                .map(|(x, root)| (x - center) * root);
            largest_magnitude(&terms.collect::<Vec<_>>())
        });
        let step = peak * multiplier / COLUMN_LEVELS;
        let levels = &mut self.levels[self.steps.len() * self.stride..][..values.len()];
        let lost = if step > 0.0 {
            vectorized(
                #[inline(always)]
                || round(values, center, COLUMN_LEVELS / peak, roots, levels),
            )
        } else {
            0.0
        };
        self.steps.push(step);
        self.errors.push(step * lost.sqrt());
    }

    /// The product of every column with the probe.
    pub fn products(&self, probe: &Probe) -> Vec<f64> {
        let mut products = vec![0.0; self.steps.len()];
        integer::products(&self.levels, &probe.levels, &mut products);
        products
            .iter_mut()
            .zip(&self.steps)
            .for_each(|(product, step)| *product *= step * probe.step);
        products
    }

    /// `A A' probe / unit^2` for the sketched matrix A, padded with zeros.
    /// `unit` keeps the sums within single precision.
    pub fn outer_product(&self, probe: &Probe, unit: f64) -> Vec<f32> {
        let products = self.products(probe);
        let scale = |(product, step): (&f64, &f64)| ((product / unit) * (step / unit)) as f32;
        let scales: Vec<f32> = products.iter().zip(&self.steps).map(scale).collect();
        let mut out = vec![0.0; self.stride];
        integer::combine(&self.levels, &scales, &mut out);
        out
    }
}

/// Rounds to whole levels and returns the sum of the squared errors, in levels.
#[inline(always)]
fn round(values: &[f64], center: f64, per_level: f64, roots: &[f64], levels: &mut [i8]) -> f64 {
    // Integer sums vectorize where floating-point ones do not, so the error is
    // taken from eight further bits of each value, rounded up.
    let mut lost = 0u64;
    for ((x, root), level) in values.iter().zip(roots).zip(levels) {
        let fine = ((x - center) * root * (256.0 * per_level) + ROUNDER).to_bits() as i32;
        let coarse = (fine + 128) >> 8;
        *level = coarse as i8;
        let error = (fine - (coarse << 8)).unsigned_abs() + 1;
        lost += u64::from(error * error);
    }
    lost as f64 / 65_536.0
}
