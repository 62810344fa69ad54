//! Genotypes at one byte a call. They become doubles only a few columns at a time, in
//! cache, so every kernel gives what it gives for the same numbers as doubles.

use crate::numeric::{prefetch_beyond, vectorized};

/// A missing call, once `shift` is taken from its code.
const MISSING: u8 = u8::MAX;

/// The levels of one count, when genotypes serve as their own sketch.
pub const COUNT_LEVELS: u8 = 63;

/// How far ahead codes are prefetched.
const PREFETCH_BYTES: usize = 2048;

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
        let (codes, shift) = (&self.codes[first..][..out.len()], self.shift);
        prefetch_beyond(codes, PREFETCH_BYTES);
        let gap = MISSING.wrapping_add(shift);
        let cells = out.iter_mut().zip(codes);
        let filled = move |code: u8, value: f64| if code == gap { fill } else { value };
        if !self.dosages.is_empty() {
            return cells.for_each(|(out, &code)| *out = filled(code, self.dosages[code as usize]));
        }
        // Through 32 bits, which is the conversion that vectorizes.
        let count = move |code: u8| f64::from(i32::from(code) - i32::from(shift));
        vectorized(
            #[inline(always)]
            move || {
                // Looking for gaps first takes far less time than filling them does.
                if codes.iter().fold(false, |any, &code| any | (code == gap)) {
                    cells.for_each(|(out, &code)| *out = filled(code, count(code)))
                } else {
                    cells.for_each(|(out, &code)| *out = count(code))
                }
            },
        )
    }

    /// As `decode`, in `COUNT_LEVELS` and without dosages. Returns how many gaps were filled.
    pub fn write_levels(&self, first: usize, fill: f64, out: &mut [i8]) -> u32 {
        let (codes, shift) = (&self.codes[first..][..out.len()], self.shift);
        let level = (fill * f64::from(COUNT_LEVELS)).round() as u8;
        prefetch_beyond(codes, PREFETCH_BYTES);
        vectorized(
            #[inline(always)]
            move || {
                for (out, code) in out.iter_mut().zip(codes) {
                    let count = code.wrapping_sub(shift);
                    *out = if count == MISSING {
                        level
                    } else {
                        count.wrapping_mul(COUNT_LEVELS)
                    } as i8;
                }
                let counted = codes[..if fill > 0.0 { codes.len() } else { 0 }].iter();
                counted
                    .map(|code| u32::from(code.wrapping_sub(shift) == MISSING))
                    .sum()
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
