//! The Cholesky factor of a semidefinite matrix with a ridge. It can gain and lose rows.

use super::cholesky::{self, BLOCK};
use crate::memory;
use faer::linalg::cholesky::llt::update::rank_r_update_clobber;
use faer::linalg::solvers::DenseSolveCore;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Col, Mat, MatMut, MatRef, Par, Side};

/// Beyond this order the library is faster.
const SMALL_ORDER: usize = 640;
/// The share of its diagonal entry that an appended row keeps, however collinear it is.
const DAMPING: f64 = 1e-10;

#[derive(Clone, Default)]
pub struct Factor {
    /// By column, `room` apart. The rows beyond `order` are those of the identity.
    lower: Vec<f64>,
    room: usize,
    order: usize,
}

/// The lower triangle of these columns, with `diagonal` in place of their own, and the
/// identity beyond them. If `stride` is twice `room`, a second identity lies beneath.
fn padded<'c>(
    column: impl Fn(usize) -> &'c [f64],
    diagonal: &[f64],
    room: usize,
    stride: usize,
) -> Vec<f64> {
    let mut matrix = vec![0.0; room * stride];
    for (j, out) in matrix.chunks_exact_mut(stride.max(1)).enumerate() {
        out[j..].iter_mut().step_by(room).for_each(|one| *one = 1.0);
        if let Some(&entry) = diagonal.get(j) {
            out[j..diagonal.len()].copy_from_slice(&column(j)[j..diagonal.len()]);
            out[j] = entry;
        }
    }
    matrix
}

impl Factor {
    /// Reads the lower triangle of as many columns as there are `ridges`. Collinear
    /// columns without a ridge get the least damping that gives a factor.
    pub fn new<'c>(column: impl Fn(usize) -> &'c [f64], ridges: &[f64]) -> Option<Self> {
        let (order, room) = (ridges.len(), ridges.len().next_multiple_of(BLOCK));
        let _room = memory::expect_numbers(3 * room * room);
        [1e-12, 1e-8, 1e-4].into_iter().find_map(|damping| {
            let ridged = |j: usize| column(j)[j] * (1.0 + damping) + ridges[j];
            let diagonal = (0..order)
                .map(ridged)
                .map(|entry| entry + f64::from(entry == 0.0));
            let lower = padded(&column, &diagonal.collect::<Vec<_>>(), room, room);
            let mut factor = Self { lower, room, order };
            if order <= SMALL_ORDER {
                cholesky::factor(&mut factor.lower, room, false)?;
            } else {
                let large = factor.view().as_ref().llt(Side::Lower).ok()?;
                factor.view().copy_from(large.L());
            }
            Some(factor)
        })
    }

    /// The whole inverse of a matrix with `added` on its diagonal, if that is positive definite.
    pub fn inverse(matrix: &[f64], added: &[f64]) -> Option<Vec<f64>> {
        let (order, room) = (added.len(), added.len().next_multiple_of(BLOCK));
        let _room = memory::expect_numbers(4 * room * room);
        let column = |j: usize| &matrix[j * order..][..order];
        let diagonal: Vec<f64> = (0..order).map(|j| column(j)[j] + added[j]).collect();
        if order > SMALL_ORDER {
            let ridged = padded(column, &diagonal, order, order);
            let ridged = MatRef::from_column_major_slice(&ridged, order, order);
            let inverse = ridged.llt(Side::Lower).ok()?.inverse();
            return Some(super::symmetric::flatten(inverse.as_ref()));
        }
        let mut stacked = padded(column, &diagonal, room, 2 * room);
        cholesky::factor(&mut stacked, 2 * room, true)?;
        cholesky::square(&mut stacked, room);
        let mut inverse = vec![0.0; order * order];
        for j in 0..order {
            for (i, entry) in stacked[j * 2 * room + room..][..=j].iter().enumerate() {
                (inverse[j * order + i], inverse[i * order + j]) = (*entry, *entry);
            }
        }
        Some(inverse)
    }

    pub fn order(&self) -> usize {
        self.order
    }

    fn view(&mut self) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut self.lower, self.room, self.room)
    }

    /// Solves for one vector, or for several whose entries take turns, as the responses
    /// of a column do.
    pub fn solve(&self, values: &mut [f64]) {
        let width = values.len() / self.order.max(1);
        let mut vector = Vec::with_capacity(self.room);
        for response in 0..width {
            vector.clear();
            vector.extend(values[response..].iter().step_by(width));
            vector.resize(self.order.next_multiple_of(BLOCK), 0.0);
            cholesky::solve(&self.lower, self.room, &mut vector);
            let outs = values[response..].iter_mut().step_by(width);
            outs.zip(&vector).for_each(|(out, value)| *out = *value);
        }
    }

    /// Takes the last columns of the enlarged matrix. `None` if that has no factor.
    pub fn append(&mut self, mut columns: Mat<f64>) -> Option<()> {
        let (old, added) = (self.order, columns.ncols());
        if self.room < old + added {
            let room = ((old + added) * 5 / 4).next_multiple_of(BLOCK);
            let _room = memory::expect_numbers(room * room);
            let column = |j: usize| &self.lower[j * self.room..];
            let diagonal: Vec<f64> = (0..old).map(|j| column(j)[j]).collect();
            (self.lower, self.room) = (padded(column, &diagonal, room, room), room);
        }
        let (mut above, corner) = columns.as_mut().split_at_row_mut(old);
        let mut lower = self.view();
        let known = lower.as_ref().submatrix(0, 0, old, old);
        solve_lower_triangular_in_place(known, above.as_mut(), Par::Seq);
        let ridges: Vec<f64> = (0..added).map(|i| DAMPING * corner[(i, i)]).collect();
        let rest = corner.as_ref() - above.as_ref().transpose() * above.as_ref();
        let mut rest = Self::new(|j| rest.col_as_slice(j), &ridges)?;
        let rows = lower.as_mut().submatrix_mut(old, 0, added, old + added);
        let (mut left, mut right) = rows.split_at_col_mut(old);
        left.copy_from(above.as_ref().transpose());
        right.copy_from(rest.view().submatrix(0, 0, added, added));
        self.order += added;
        Some(())
    }

    /// Turns a row of the matrix into a row of the identity, so that the others keep their places.
    pub fn blank(&mut self, row: usize) -> Option<()> {
        let (rest, mut lower) = (self.order - row - 1, self.view());
        let mut column = lower.as_ref().submatrix(row + 1, row, rest, 1).to_owned();
        lower
            .as_mut()
            .submatrix_mut(row + 1, row, rest, 1)
            .fill(0.0);
        lower.as_mut().submatrix_mut(row, 0, 1, row).fill(0.0);
        lower[(row, row)] = 1.0;
        let trailing = lower.submatrix_mut(row + 1, row + 1, rest, rest);
        let mut weight = Col::<f64>::ones(1);
        rank_r_update_clobber(trailing, column.as_mut(), weight.as_diagonal_mut()).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::dot;

    fn entry(i: usize, j: usize) -> f64 {
        0.8f64.powi(i.abs_diff(j).min(99) as i32)
    }

    #[test]
    fn solves_and_inverts_at_every_order() {
        for order in (1..14).chain([50, SMALL_ORDER + 1]) {
            let matrix = Vec::from_iter((0..order * order).map(|at| entry(at / order, at % order)));
            let (column, ridges) = (|j: usize| &matrix[j * order..][..order], vec![0.1; order]);
            let mut solution = Vec::from_iter((0..order).map(|i| (i as f64).cos()));
            let (right, inverse) = (solution.clone(), Factor::inverse(&matrix, &ridges).unwrap());
            Factor::new(column, &ridges).unwrap().solve(&mut solution);
            for (i, row) in inverse.chunks_exact(order).enumerate() {
                assert!((dot(column(i), &solution) + 0.1 * solution[i] - right[i]).abs() < 1e-9);
                assert!((dot(row, &right) - solution[i]).abs() < 1e-9);
            }
        }
        assert_eq!(Factor::inverse(&[1.0, 2.0, 2.0, 1.0], &[0.0; 2]), None);
    }

    #[test]
    fn solves_as_rows_come_and_go() {
        let (mut factor, mut kept) = (Factor::default(), vec![true; 30]);
        for (added, blanked) in [(1, 0), (9, 4), (2, 11), (18, 2)] {
            let old = factor.order();
            let column = |i: usize, j| f64::from(kept[i]) * entry(i, old + j);
            factor
                .append(Mat::from_fn(old + added, added, column))
                .unwrap();
            factor.blank(blanked).unwrap();
            kept[blanked] = false;
            let rows = || (0..factor.order()).filter(|&row| kept[row]);
            let mut solution: Vec<f64> = (0..factor.order()).map(|i| (i as f64).cos()).collect();
            factor.solve(&mut solution);
            for i in rows() {
                let product: f64 = rows().map(|j| entry(i, j) * solution[j]).sum();
                assert!((product - (i as f64).cos()).abs() < 1e-8);
            }
        }
    }
}
