//! Symmetric matrices, stored whole, through faer.

use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::parallel;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par, Side};

fn view(matrix: &[f64], order: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix, order, order)
}

pub(super) fn flatten(matrix: MatRef<'_, f64>) -> Vec<f64> {
    let mut values = vec![0.0; matrix.nrows() * matrix.ncols()];
    MatMut::from_column_major_slice_mut(&mut values, matrix.nrows(), matrix.ncols())
        .copy_from(matrix);
    values
}

/// Sets `values` to `matrix matrix'`.
pub fn square(matrix: MatRef<'_, f64>, values: &mut [f64], monitor: &Monitor) -> Result<()> {
    const PANEL: usize = 192;
    let order = matrix.nrows();
    let panels = (0..).step_by(PANEL).zip(values.chunks_mut(PANEL * order));
    parallel::tasks(panels, |(first, panel)| {
        let width = panel.len() / order;
        let out = MatMut::from_column_major_slice_mut(panel, order, width).get_mut(first.., ..);
        let (left, right) = (matrix.get(first.., ..), matrix.subrows(first, width));
        matmul(out, Accum::Replace, left, right.transpose(), 1.0, Par::Seq);
        monitor.check()
    })?;
    for j in 1..order {
        (0..j).for_each(|i| values[j * order + i] = values[i * order + j]);
    }
    Ok(())
}

fn no_spectrum<E>(_: E) -> Error {
    Error::out_of_range()
}

/// For a tridiagonal matrix: its largest eigenvalue, and the size of its eigenvector's last entry.
pub fn leading_eigenpair(diagonal: &[f64], beside: &[f64]) -> (f64, f64) {
    // Newton's method on the characteristic polynomial falls steadily from above its roots.
    // The polynomial is the product of the pivots of `value - matrix`.
    let mut value = super::largest_magnitude(diagonal) + 2.0 * super::largest_magnitude(beside);
    loop {
        let (mut pivot, mut slope) = (value - diagonal[0], 1.0);
        let mut log_slope = pivot.recip();
        for (own, beside) in diagonal[1..].iter().zip(beside) {
            let ratio = beside / pivot;
            (pivot, slope) = (value - own - beside * ratio, 1.0 + ratio * ratio * slope);
            log_slope += slope / pivot;
        }
        let step = log_slope.recip();
        if step <= 1e-14 * value || step.is_nan() {
            return (value, slope.sqrt().recip());
        }
        value -= step;
    }
}

/// The square root and its pseudo-inverse.
pub fn square_roots(matrix: &[f64], order: usize) -> Result<(Vec<f64>, Vec<f64>)> {
    const RANK_TOLERANCE: f64 = 1e-11;
    let eigen = view(matrix, order)
        .self_adjoint_eigen(Side::Lower)
        .map_err(no_spectrum)?;
    let (values, vectors) = (eigen.S(), eigen.U());
    let floor = RANK_TOLERANCE * values[order - 1];
    let power = |exponent: f64| {
        let scale = |j: usize| {
            if values[j] > floor {
                values[j].powf(exponent)
            } else {
                0.0
            }
        };
        let scales = faer::Col::from_fn(order, scale);
        flatten((vectors * scales.as_diagonal() * vectors.transpose()).as_ref())
    };
    Ok((power(0.5), power(-0.5)))
}

/// An upper bound on the largest eigenvalue: the lesser of two matrix norms.
pub fn eigenvalue_bound(matrix: &[f64]) -> f64 {
    let row_sums = matrix
        .chunks_exact(matrix.len().isqrt())
        .map(|row| row.iter().map(|entry| entry.abs()).sum());
    row_sums.fold(0.0, f64::max).min(super::norm(matrix))
}

/// The second difference matrix has sines for its eigenvectors.
#[test]
fn finds_the_leading_pair_of_a_tridiagonal_matrix() {
    for order in [1, 2, 7, 40] {
        let angle = std::f64::consts::PI / (order + 1) as f64;
        let (value, last) = leading_eigenpair(&vec![2.0; order], &vec![1.0; order - 1]);
        assert!((value - 2.0 - 2.0 * angle.cos()).abs() < 1e-12);
        assert!((last - angle.sin() * (2.0 / (order + 1) as f64).sqrt()).abs() < 1e-9);
    }
}
