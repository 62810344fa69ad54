//! Cholesky kernels, four columns at a time. Tuning factors thousands of small matrices,
//! and at their size a general routine spends most of its time setting up.
//!
//! Matrices are stored by column, `stride` apart. Every size is a multiple of `BLOCK`.

use super::instructions;
use pulp::{Arch, Simd, WithSimd};
use std::array::from_fn;
use std::ops::Range;

pub const BLOCK: usize = 4;

/// Registers of at most `BLOCK` numbers, so that no column ends in part of one.
fn narrow_instructions() -> Arch {
    match instructions() {
        #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
        Arch::V4(simd) => Arch::V3(*simd),
        arch => arch,
    }
}

/// Overwrites the lower triangle with its factor L, unless it is not positive definite.
/// If `inverts`, an identity matrix lies beneath, and becomes the inverse of L'.
pub fn factor(matrix: &mut [f64], stride: usize, inverts: bool) -> Option<()> {
    narrow_instructions().dispatch(Decompose(matrix, stride, inverts))
}

/// Turns the X that `factor` left beneath L into the upper triangle of `X X'`, the inverse.
pub fn square(matrix: &mut [f64], order: usize) {
    narrow_instructions().dispatch(Square(matrix, order))
}

/// Adds `sign * source source'` to the lower triangle of as many columns as `target` has,
/// and leaves rubbish in the rest. `stride` must be a multiple of twice `BLOCK`.
pub fn add_square(sign: f64, source: &[f64], stride: usize, target: &mut [f64]) {
    instructions().dispatch(Outer(sign, source, stride, target))
}

/// Solves `L L' x = vector` in place.
pub fn solve(lower: &[f64], stride: usize, vector: &mut [f64]) {
    narrow_instructions().dispatch(Solve(lower, stride, vector))
}

#[inline(always)]
fn columns(block: &mut [f64]) -> [&mut [f64]; BLOCK] {
    let mut columns = block.chunks_exact_mut(block.len() / BLOCK);
    from_fn(|_| columns.next().expect("a block has four columns"))
}

/// To these `rows` of each `target[c]`, adds every source column times `sign` and its own
/// entry in row `pivot + c`.
#[inline(always)]
fn add<S: Simd>(
    simd: S,
    source: (f64, &[f64], usize),
    pivot: usize,
    mut rows: Range<usize>,
    target: &mut [&mut [f64]; BLOCK],
) {
    while !rows.is_empty() {
        rows.start += match rows.len() / S::F64_LANES {
            1 => add_tile::<S, 1>(simd, source, pivot, rows.start, target),
            _ => add_tile::<S, 2>(simd, source, pivot, rows.start, target),
        };
    }
}

/// The same on N registers' worth of rows, whose number it returns.
#[inline(always)]
fn add_tile<S: Simd, const N: usize>(
    simd: S,
    (sign, source, stride): (f64, &[f64], usize),
    pivot: usize,
    row: usize,
    target: &mut [&mut [f64]; BLOCK],
) -> usize {
    let rows = N * S::F64_LANES;
    let mut sums = [[simd.splat_f64s(0.0); N]; BLOCK];
    for column in source.chunks_exact(stride) {
        let (own, scales) = (
            S::as_simd_f64s(&column[row..][..rows]).0,
            &column[pivot..][..BLOCK],
        );
        for (sums, &scale) in sums.iter_mut().zip(scales) {
            for (sum, &own) in sums.iter_mut().zip(own) {
                *sum = simd.mul_add_e_f64s(simd.splat_f64s(scale), own, *sum);
            }
        }
    }
    for (target, sums) in target.iter_mut().zip(sums) {
        let outs = S::as_mut_simd_f64s(&mut target[row..][..rows]).0;
        for (out, sum) in outs.iter_mut().zip(sums) {
            *out = simd.mul_add_e_f64s(simd.splat_f64s(sign), sum, *out);
        }
    }
    rows
}

struct Decompose<'a>(&'a mut [f64], usize, bool);

impl WithSimd for Decompose<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<()> {
        let Self(matrix, stride, inverts) = self;
        let order = matrix.len() / stride.max(1);
        for first in (0..order).step_by(BLOCK) {
            let (done, rest) = matrix.split_at_mut(first * stride);
            let mut block = columns(&mut rest[..BLOCK * stride]);
            let end = order + if inverts { first + BLOCK } else { 0 };
            add(simd, (-1.0, done, stride), first, first..end, &mut block);
            // The corner is factored alone, and its steps are then taken on all the rows.
            let mut corner: [[f64; BLOCK]; BLOCK] = from_fn(|c| from_fn(|r| block[c][first + r]));
            for c in 0..BLOCK {
                let scale = (corner[c][c] > 0.0).then(|| corner[c][c].sqrt().recip())?;
                let own = corner[c].map(|entry| entry * scale);
                for later in c + 1..BLOCK {
                    corner[later] = from_fn(|r| corner[later][r] - own[later] * own[r]);
                }
                corner[c] = from_fn(|r| if r == c { scale } else { -own[r] });
            }
            let block = block.map(|column| S::as_mut_simd_f64s(&mut column[first..end]).0);
            for row in 0..block[0].len() {
                for c in 0..BLOCK {
                    let mut value = block[c][row];
                    for earlier in 0..c {
                        let scale = simd.splat_f64s(corner[earlier][c]);
                        value = simd.mul_add_e_f64s(scale, block[earlier][row], value);
                    }
                    block[c][row] = simd.mul_f64s(value, simd.splat_f64s(corner[c][c]));
                }
            }
        }
        Some(())
    }
}

struct Square<'a>(&'a mut [f64], usize);

impl WithSimd for Square<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(matrix, order) = self;
        let mut block = vec![0.0; BLOCK * 2 * order];
        // X is upper triangular, so its first columns add nothing to the later ones.
        for first in (0..order).step_by(BLOCK) {
            let (rest, rows) = (
                &mut matrix[first * 2 * order..],
                order..order + first + BLOCK,
            );
            add(
                simd,
                (1.0, rest, 2 * order),
                order + first,
                rows,
                &mut columns(&mut block),
            );
            let outs = rest.iter_mut().zip(&mut block);
            outs.for_each(|(out, entry)| *out = std::mem::take(entry));
        }
    }
}

struct Outer<'a>(f64, &'a [f64], usize, &'a mut [f64]);

impl WithSimd for Outer<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(sign, source, stride, target) = self;
        for (first, block) in (0..)
            .step_by(BLOCK)
            .zip(target.chunks_exact_mut(BLOCK * stride))
        {
            let rows = first - first % S::F64_LANES..stride;
            add(
                simd,
                (sign, source, stride),
                first,
                rows,
                &mut columns(block),
            );
        }
    }
}

struct Solve<'a>(&'a [f64], usize, &'a mut [f64]);

impl WithSimd for Solve<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(lower, stride, vector) = self;
        let order = vector.len();
        let column = |j: usize| &lower[j * stride..][..order];
        for first in (0..order).step_by(BLOCK) {
            let block: [&[f64]; BLOCK] = from_fn(|c| &column(first + c)[first..]);
            let (own, rest) = vector[first..].split_at_mut(BLOCK);
            for c in 0..BLOCK {
                own[c] *= block[c][c].recip();
                (c + 1..BLOCK).for_each(|r| own[r] -= block[c][r] * own[c]);
            }
            let below = block.map(|column| S::as_simd_f64s(&column[BLOCK..]).0);
            for (row, out) in S::as_mut_simd_f64s(rest).0.iter_mut().enumerate() {
                for c in 0..BLOCK {
                    *out = simd.mul_add_e_f64s(simd.splat_f64s(-own[c]), below[c][row], *out);
                }
            }
        }
        for first in (0..order).step_by(BLOCK).rev() {
            let block: [&[f64]; BLOCK] = from_fn(|c| &column(first + c)[first..]);
            let (own, rest) = vector[first..].split_at_mut(BLOCK);
            let below = block.map(|column| S::as_simd_f64s(&column[BLOCK..]).0);
            let mut sums = [simd.splat_f64s(0.0); BLOCK];
            // The nearest rows were solved last, so they are read last.
            for (row, &value) in S::as_simd_f64s(rest).0.iter().enumerate().rev() {
                for c in 0..BLOCK {
                    sums[c] = simd.mul_add_e_f64s(below[c][row], value, sums[c]);
                }
            }
            for c in (0..BLOCK).rev() {
                own[c] -= simd.reduce_sum_f64s(sums[c]);
                (c + 1..BLOCK)
                    .rev()
                    .for_each(|r| own[c] -= block[c][r] * own[r]);
                own[c] *= block[c][c].recip();
            }
        }
    }
}
