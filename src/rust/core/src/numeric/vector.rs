//! One-vector kernels, with instructions chosen at run time.

use super::instructions;
use pulp::{Simd, WithSimd};

/// Below this length a plain loop beats the dispatch.
const SHORT: usize = 12;

/// Compiles `work` for the best instruction set at hand. Pass an
/// `#[inline(always)]` closure, or it is compiled for the baseline.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    instructions().dispatch(work)
}

/// Asks for the cache line that lies `bytes` beyond `place`, which need not exist.
/// The processor's own prefetcher gives up at every page boundary.
#[inline(always)]
pub fn prefetch<T>(place: &T, bytes: usize) {
    let address = std::ptr::from_ref(place).cast::<i8>().wrapping_add(bytes);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address)
    };
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Prefetches as much memory as `slice` takes, `bytes` further on.
#[inline(always)]
pub fn prefetch_beyond<T>(slice: &[T], bytes: usize) {
    slice
        .iter()
        .step_by(64 / size_of::<T>())
        .for_each(|place| prefetch(place, bytes));
}

struct CenteredDot<'a>(&'a [f64], f64, &'a [f64]);

impl WithSimd for CenteredDot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self(x, center, y) = self;
        let center = simd.splat_f64s(center);
        let (x, x_tail) = S::as_simd_f64s(x);
        let (y, y_tail) = S::as_simd_f64s(y);
        let (x_fours, x_rest) = pulp::as_arrays::<4, _>(x);
        let (y_fours, y_rest) = pulp::as_arrays::<4, _>(y);
        let mut sums = [simd.splat_f64s(0.0); 4];
        for (x, y) in x_fours.iter().zip(y_fours) {
            for lane in 0..4 {
                let centered = simd.sub_f64s(x[lane], center);
                sums[lane] = simd.mul_add_e_f64s(centered, y[lane], sums[lane]);
            }
        }
        for (&x, &y) in x_rest.iter().zip(y_rest) {
            sums[0] = simd.mul_add_e_f64s(simd.sub_f64s(x, center), y, sums[0]);
        }
        let halves = (
            simd.add_f64s(sums[0], sums[1]),
            simd.add_f64s(sums[2], sums[3]),
        );
        let tail: f64 = x_tail
            .iter()
            .zip(y_tail)
            .map(|(x, y)| (x - self.1) * y)
            .sum();
        simd.reduce_sum_f64s(simd.add_f64s(halves.0, halves.1)) + tail
    }
}

/// `(x - center)' y`. Centring term by term keeps a column far from zero accurate.
#[inline]
pub fn centered_dot(x: &[f64], center: f64, y: &[f64]) -> f64 {
    assert_eq!(x.len(), y.len());
    if x.len() < SHORT {
        return x.iter().zip(y).map(|(x, y)| (x - center) * y).sum();
    }
    instructions().dispatch(CenteredDot(x, center, y))
}

#[inline]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    centered_dot(x, 0.0, y)
}

#[inline]
pub fn norm(x: &[f64]) -> f64 {
    match x {
        [value] => value.abs(),
        _ => dot(x, x).sqrt(),
    }
}

pub fn sum(x: &[f64]) -> f64 {
    let (eights, rest) = pulp::as_arrays::<8, _>(x);
    let mut sums = [0.0; 8];
    for values in eights {
        sums.iter_mut()
            .zip(values)
            .for_each(|(sum, value)| *sum += value);
    }
    sums.iter().chain(rest).sum()
}

pub fn largest_magnitude(x: &[f64]) -> f64 {
    // Magnitudes are ordered as their bits are, and an integer maximum vectorizes.
    let bits = vectorized(
        #[inline(always)]
        || {
            x.iter().fold(0, |largest, value| {
                largest.max(value.abs().to_bits() as i64)
            })
        },
    );
    f64::from_bits(bits as u64)
}

/// `y += scale * x`.
#[inline]
pub fn axpy(scale: f64, x: &[f64], y: &mut [f64]) {
    assert_eq!(x.len(), y.len());
    if x.len() < SHORT {
        return y.iter_mut().zip(x).for_each(|(y, x)| *y += scale * x);
    }
    vectorized(
        #[inline(always)]
        || y.iter_mut().zip(x).for_each(|(y, x)| *y += scale * x),
    )
}

/// `matrix += scale * x x'`.
pub fn add_outer(scale: f64, x: &[f64], matrix: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            let rows = matrix.chunks_exact_mut(x.len()).zip(x);
            for (row, entry) in rows.filter(|row| *row.1 != 0.0) {
                let factor = scale * entry;
                row.iter_mut()
                    .zip(x)
                    .for_each(|(out, x)| *out += factor * x);
            }
        },
    )
}

/// `x *= y`, entry by entry. x may hold several vectors end to end.
pub fn multiply(x: &mut [f64], y: &[f64]) {
    for x in x.chunks_mut(y.len().max(1)) {
        vectorized(
            #[inline(always)]
            || x.iter_mut().zip(y).for_each(|(x, y)| *x *= y),
        )
    }
}

/// `x - y`.
pub fn subtract(x: &[f64], y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| x - y).collect()
}

pub fn rescale(x: &mut [f64], factor: f64) {
    x.iter_mut().for_each(|value| *value *= factor);
}

/// `out += scale * matrix * x` for a symmetric matrix, where `x` and `out` hold
/// `repeats` interleaved vectors.
pub fn add_symmetric_product(
    scale: f64,
    matrix: &[f64],
    x: &[f64],
    repeats: usize,
    out: &mut [f64],
) {
    let order = x.len() / repeats;
    if order == 0 {
        return;
    }
    for (row, out) in matrix
        .chunks_exact(order)
        .zip(out.chunks_exact_mut(repeats))
    {
        if repeats == 1 {
            out[0] += scale * dot(row, x);
        } else {
            for (entry, x) in row.iter().zip(x.chunks_exact(repeats)) {
                axpy(scale * entry, x, out);
            }
        }
    }
}
