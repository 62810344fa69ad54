//! A Cholesky factor whose matrix gains and loses rows.

use super::symmetric::Factor;
use faer::linalg::cholesky::llt::update::rank_r_update_clobber;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Col, Mat, MatMut, MatRef, Par};

/// The share of its diagonal entry that a row keeps for itself, however collinear it is.
const DAMPING: f64 = 1e-10;

#[derive(Default)]
pub struct GrowingFactor {
    /// The factor is the lower triangle of the first `order` rows and columns.
    room: Option<Mat<f64>>,
    order: usize,
}

impl GrowingFactor {
    pub fn order(&self) -> usize {
        self.order
    }

    pub fn clear(&mut self) {
        self.order = 0;
    }

    /// Takes the last columns of the enlarged matrix. `None` if that has no factor.
    pub fn append(&mut self, mut columns: Mat<f64>) -> Option<()> {
        let (old, added) = (self.order, columns.ncols());
        let room = self.room.get_or_insert_with(Mat::new);
        if room.nrows() < old + added {
            let size = (old + added) * 5 / 4;
            room.resize_with(size, size, |_, _| 0.0);
        }
        let (mut above, corner) = columns.as_mut().split_at_row_mut(old);
        solve_lower_triangular_in_place(room.submatrix(0, 0, old, old), above.as_mut(), Par::Seq);
        let ridges: Vec<f64> = (0..added).map(|i| DAMPING * corner[(i, i)]).collect();
        let rest = corner.as_ref() - above.as_ref().transpose() * above.as_ref();
        let rest = Factor::new(super::symmetric::flatten(rest.as_ref()), &ridges)?;
        let mut rows = room.submatrix_mut(old, 0, added, old + added);
        let (mut left, mut right) = rows.as_mut().split_at_col_mut(old);
        left.copy_from(above.as_ref().transpose());
        right.copy_from(rest.lower());
        self.order += added;
        Some(())
    }

    /// Turns a row of the matrix into a row of the identity, so that the others keep their places.
    pub fn blank(&mut self, row: usize) -> Option<()> {
        let (room, rest) = (self.room.as_mut()?, self.order - row - 1);
        let mut column = room.submatrix(row + 1, row, rest, 1).to_owned();
        room.submatrix_mut(row + 1, row, rest, 1).fill(0.0);
        room.submatrix_mut(row, 0, 1, row).fill(0.0);
        room[(row, row)] = 1.0;
        let trailing = room.submatrix_mut(row + 1, row + 1, rest, rest);
        let mut weight = Col::<f64>::ones(1);
        rank_r_update_clobber(trailing, column.as_mut(), weight.as_diagonal_mut()).ok()
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let Some(room) = &self.room else { return };
        let lower: MatRef<f64> = room.submatrix(0, 0, self.order, self.order);
        let mut vector = MatMut::from_column_major_slice_mut(vector, self.order, 1);
        solve_lower_triangular_in_place(lower, vector.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(lower.transpose(), vector, Par::Seq);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_as_rows_come_and_go() {
        let entry = |i: usize, j: usize| 0.8f64.powi(i.abs_diff(j) as i32);
        let (mut factor, mut kept) = (GrowingFactor::default(), vec![true; 30]);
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
