//! An 8-bit copy of `sqrt(W) Z`, with each column's rounding error.
//!
//! A pass over x is bound by memory, and the sketch is an eighth or a quarter of
//! its size.
//! It only ever rules groups out or estimates L; no coefficient comes from it.

use crate::memory;
use crate::numeric::elementary::ROUNDER;
use crate::numeric::integer::{self, COLUMN_LEVELS, LANES, VECTOR_LEVELS};
use crate::numeric::{largest_magnitude, vectorized};

/// Gradients of noise shrink as `1 / sqrt(rows)`, but rounding errors do not.
/// From this many rows on, each column has a second layer with eight more bits.
const TWO_LAYER_ROWS: usize = 4096;

pub struct Sketch {
    stride: usize,
    pub layers: usize,
    levels: Vec<i8>,
    /// The value of one level, per column and layer.
    steps: Vec<f64>,
    /// The norm of what rounding lost, per column.
    pub errors: Vec<f64>,
}

/// A vector rounded to 14 bits.
pub struct Probe {
    pub levels: Vec<i16>,
    pub step: f64,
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
        let layers = if rows < TWO_LAYER_ROWS { 1 } else { 2 };
        let _room = memory::expect_numbers(stride * columns * layers / 8);
        Self {
            stride,
            layers,
            levels: vec![0; stride * columns * layers],
            steps: Vec::with_capacity(columns * layers),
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
            let terms = values.iter().zip(roots);
            let bits = terms.map(|(x, root)| ((x - center) * root).abs().to_bits() as i64);
            f64::from_bits(vectorized(
                #[inline(always)]
                || bits.fold(0, i64::max),
            ) as u64)
        });
        let step = peak * multiplier / COLUMN_LEVELS;
        let per_level = if step > 0.0 {
            COLUMN_LEVELS / peak
        } else {
            0.0
        };
        let fine = |(x, root): (&f64, &f64)| {
            ((x - center) * root * (256.0 * per_level) + ROUNDER).to_bits() as i32
        };
        let fine = values.iter().zip(roots).map(fine);
        let room = &mut self.levels[self.steps.len() * self.stride..][..self.stride * self.layers];
        let (first, second) = room.split_at_mut(self.stride);
        let lost = vectorized(
            #[inline(always)]
            || {
                if second.is_empty() {
                    round(fine, first)
                } else {
                    split(fine, first, second)
                }
            },
        );
        self.steps.extend(&[step, step / 256.0][..self.layers]);
        self.errors.push(step / 256.0 * lost.sqrt());
    }

    /// The product of every column with the probe.
    pub fn products(&self, probe: &Probe) -> Vec<f64> {
        let mut products = vec![0.0; self.steps.len()];
        integer::products(&self.levels, &probe.levels, &mut products);
        products
            .iter_mut()
            .zip(&self.steps)
            .for_each(|(product, step)| *product *= step * probe.step);
        if self.layers == 2 {
            return products
                .chunks_exact(2)
                .map(|layers| layers[0] + layers[1])
                .collect();
        }
        products
    }

    /// `A A' probe / unit^2` for the sketched matrix A, padded with zeros.
    /// `unit` keeps the sums within single precision.
    pub fn outer_product(&self, probe: &Probe, unit: f64) -> Vec<f64> {
        let (products, per_unit) = (self.products(probe), 1.0 / unit);
        let mut scales = Vec::with_capacity(self.steps.len());
        for (product, steps) in products.iter().zip(self.steps.chunks_exact(self.layers)) {
            scales.extend(
                steps
                    .iter()
                    .map(|step| (product * per_unit * (step * per_unit)) as f32),
            );
        }
        let mut out = vec![0.0; self.stride];
        integer::combine(&self.levels, &scales, &mut out);
        out.into_iter().map(f64::from).collect()
    }
}

/// A 16-bit value as a whole level and the 256ths of a level left over.
#[inline(always)]
fn halves(fine: i32) -> (i32, i32) {
    let coarse = (fine + 128) >> 8;
    (coarse, fine - (coarse << 8))
}

/// Keeps whole levels. Returns a bound on the sum of the squared errors, in
/// 256ths; a sum of integers vectorizes where one of floats would not.
#[inline(always)]
fn round(values: impl Iterator<Item = i32>, levels: &mut [i8]) -> f64 {
    let mut lost = 0u32;
    for (value, level) in values.zip(levels) {
        let (coarse, rest) = halves(value);
        *level = coarse as i8;
        lost += (rest.unsigned_abs() + 1).pow(2);
    }
    lost.into()
}

/// Keeps both halves, and returns the same bound as `round`.
#[inline(always)]
fn split(values: impl Iterator<Item = i32>, first: &mut [i8], second: &mut [i8]) -> f64 {
    for ((value, first), second) in values.zip(first).zip(second.iter_mut()) {
        let (coarse, rest) = halves(value);
        (*first, *second) = (coarse as i8, rest as i8);
    }
    second.len() as f64
}
