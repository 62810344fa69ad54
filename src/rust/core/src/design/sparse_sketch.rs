//! The sketch of a sparse x: four bytes for each stored entry of `sqrt(W) x`,
//! where x itself takes twelve. Centring is applied to the products.

use super::sketch::Probe;
use super::Column;
use crate::numeric::elementary::ROUNDER;
use crate::numeric::prefetch;

/// Rows are numbered in 16 bits.
pub const MAX_ROWS: usize = 1 << 16;
const LEVELS: f64 = i16::MAX as f64;
/// Columns are padded with zeros to whole packs of this many entries.
const PACK: usize = 4;

#[derive(Default)]
pub struct SparseSketch {
    /// Rows and their levels.
    packs: Vec<[(u16, i16); PACK]>,
    columns: Vec<Sketched>,
    /// A bound on the norm of what rounding lost, per column.
    pub errors: Vec<f64>,
}

struct Sketched {
    /// Where its packs end.
    end: usize,
    /// The value of one level.
    step: f64,
    /// The standardized column's value where x is zero.
    blank: f64,
}

impl SparseSketch {
    pub fn push(&mut self, indices: &[i32], values: &[f64], column: &Column, roots: &[f64]) {
        let weighted = |(&row, value): (&i32, &f64)| value * roots[row as usize];
        let peak = indices
            .iter()
            .zip(values)
            .map(weighted)
            .fold(1e-290, |peak: f64, value| peak.max(value.abs()));
        let per_level = LEVELS / peak;
        for (indices, values) in indices.chunks(PACK).zip(values.chunks(PACK)) {
            let mut pack = [(0, 0); PACK];
            for (slot, entry) in pack.iter_mut().zip(indices.iter().zip(values)) {
                *slot = (
                    *entry.0 as u16,
                    (weighted(entry) * per_level + ROUNDER).to_bits() as i16,
                );
            }
            self.packs.push(pack);
        }
        let step = peak * column.multiplier / LEVELS;
        self.columns.push(Sketched {
            end: self.packs.len(),
            step,
            blank: -column.center * column.multiplier,
        });
        self.errors.push(0.51 * step * (values.len() as f64).sqrt());
    }

    /// Gives back the room that growing left over.
    pub fn finish(&mut self) {
        self.packs.shrink_to_fit();
    }

    /// The product of every column with the probe, given the probe's product with `sqrt(w)`.
    pub fn products(&self, probe: &Probe, weighted_sum: f64) -> Vec<f64> {
        let (levels, mut start) = (&probe.levels[..], 0);
        let term =
            |(row, level): (u16, i16)| i32::from(level) * i32::from(levels[usize::from(row)]);
        let product = |column: &Sketched| {
            let mut total = 0;
            for pack in &self.packs[std::mem::replace(&mut start, column.end)..column.end] {
                prefetch(pack, 2048);
                total +=
                    i64::from((term(pack[0]) + term(pack[1])) + (term(pack[2]) + term(pack[3])));
            }
            total as f64 * column.step * probe.step + column.blank * weighted_sum
        };
        self.columns.iter().map(product).collect()
    }
}
