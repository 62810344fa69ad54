//! Symmetric matrices, stored whole, through faer.

use super::small_inverse::small_inverse;
use crate::error::{Error, Result};
use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{MatMut, MatRef, Side};

fn view(matrix: &[f64], order: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix, order, order)
}

pub(super) fn flatten(matrix: MatRef<'_, f64>) -> Vec<f64> {
    let mut values = vec![0.0; matrix.nrows() * matrix.ncols()];
    MatMut::from_column_major_slice_mut(&mut values, matrix.nrows(), matrix.ncols())
        .copy_from(matrix);
    values
}

fn no_spectrum<E>(_: E) -> Error {
    Error::out_of_range()
}

/// The Cholesky factor of a semidefinite matrix with a ridge on its diagonal.
#[derive(Clone)]
pub struct Factor(Llt<f64>);

impl Factor {
    /// Collinear columns without a ridge get the least damping that gives a factor.
    pub fn new(mut matrix: Vec<f64>, ridges: &[f64]) -> Option<Self> {
        let order = ridges.len();
        let diagonal: Vec<f64> = matrix.iter().step_by(order + 1).copied().collect();
        [1e-12, 1e-8, 1e-4].into_iter().find_map(|damping| {
            let entries = matrix.iter_mut().step_by(order + 1);
            for (entry, (own, ridge)) in entries.zip(diagonal.iter().zip(ridges)) {
                let ridged = own * (1.0 + damping) + ridge;
                *entry = if ridged == 0.0 { 1.0 } else { ridged };
            }
            view(&matrix, order).llt(Side::Lower).ok().map(Self)
        })
    }

    pub fn lower(&self) -> MatRef<'_, f64> {
        self.0.L()
    }

    pub fn solve(&self, right_sides: MatMut<f64>) {
        self.0.solve_in_place(right_sides);
    }

    /// Solves for vectors whose entries take turns, as the responses of a column do.
    pub fn solve_interleaved(&self, values: &mut [f64]) {
        let order = self.0.L().nrows();
        let width = values.len() / order.max(1);
        self.solve(MatMut::from_row_major_slice_mut(values, order, width));
    }
}

/// The inverse, or `None` if the matrix is not positive definite.
pub fn inverse(matrix: &[f64], order: usize) -> Option<Vec<f64>> {
    small_inverse(matrix, order).or_else(|| {
        let factor = view(matrix, order).llt(Side::Lower).ok()?;
        Some(flatten(factor.inverse().as_ref()))
    })
}

/// The solution, or `None` if the matrix is not positive definite.
#[cfg(test)]
pub fn solve(matrix: &[f64], vector: &[f64]) -> Option<Vec<f64>> {
    let factor = view(matrix, vector.len()).llt(Side::Lower).ok()?;
    Some(flatten(
        factor
            .solve(MatRef::from_column_major_slice(vector, vector.len(), 1))
            .as_ref(),
    ))
}

/// The largest eigenvalue, and the last entry of its eigenvector.
pub fn leading_eigenpair(matrix: &[f64], order: usize) -> Result<(f64, f64)> {
    let eigen = view(matrix, order)
        .self_adjoint_eigen(Side::Lower)
        .map_err(no_spectrum)?;
    Ok((eigen.S()[order - 1], eigen.U()[(order - 1, order - 1)]))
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
