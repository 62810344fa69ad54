//! Genotypes at one byte a call. They become doubles only a few columns at a time, in
//! cache, so every kernel gives what it gives for the same numbers as doubles.

use crate::numeric::vectorized;

/// A missing call, once `shift` is taken from its code.
const MISSING: u8 = u8::MAX;

#[derive(Clone, Copy)]
pub struct Genotypes<'a> {
    pub codes: &'a [u8],
    /// The code of a count of zero.
    pub shift: u8,
    /// The value of each code, if some stand for uncertain calls. Otherwise empty.
    pub dosages: &'a [f64],
}

impl Genotypes<'_> {
    /// Writes out the calls from this one on, with `fill` for those that are missing.
    pub fn decode(&self, first: usize, fill: f64, out: &mut [f64]) {
        let cells = out.iter_mut().zip(&self.codes[first..]);
        let value = |count: u8, value: f64| if count == MISSING { fill } else { value };
        if !self.dosages.is_empty() {
            return cells.for_each(|(out, &code)| {
                *out = value(code.wrapping_sub(self.shift), self.dosages[code as usize])
            });
        }
        vectorized(
            #[inline(always)]
            || {
                for (out, code) in cells {
                    let count = code.wrapping_sub(self.shift);
                    *out = value(count, f64::from(count));
                }
            },
        )
    }

    /// For each column, whether a call is missing, and whether one is no count from 0 to 2.
    pub fn survey(&self, rows: usize) -> impl Iterator<Item = (bool, bool)> + '_ {
        self.codes.chunks_exact(rows).map(|column| {
            // Adding one more puts the missing calls at zero.
            let ranks = column.iter().map(|code| code.wrapping_sub(self.shift));
            let ranks = ranks.map(|count| count.wrapping_add(1));
            let extremes = |(low, high): (u8, u8), rank| (low.min(rank), high.max(rank));
            let (low, high) = ranks.fold((u8::MAX, 0), extremes);
            (low == 0, high > 3)
        })
    }
}

/// Whether every value is a count from 0 to 2, or else `gap`.
pub fn are_counts(values: &[i32], gap: i32) -> bool {
    let is_count = |all: bool, &value: &i32| all & ((0..=2).contains(&value) | (value == gap));
    (values.chunks(1024)).all(|values| values.iter().fold(true, is_count))
}

/// The codes of values that `are_counts`, with a shift of zero.
pub fn encode(values: &[i32], codes: &mut [u8]) {
    for (code, &value) in codes.iter_mut().zip(values) {
        *code = (value as u32).min(MISSING.into()) as u8;
    }
}
