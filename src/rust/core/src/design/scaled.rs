//! Part of `A = sqrt(W) Z`, from a tile of x whose columns have been measured already.

use super::{Column, Matrix, Storage};
use crate::error::Result;
use crate::memory;
use crate::monitor::Monitor;
use crate::numeric::{multiply, symmetric};

pub struct Scaled<'a> {
    storage: Storage<'a>,
    columns: Vec<Column>,
    roots: &'a [f64],
}

impl<'a> Scaled<'a> {
    /// Any `means` fill the gaps, and `roots` are those of the rows' weights.
    pub fn new(
        matrix: Matrix<'a>,
        [means, centers, multipliers]: &[Vec<f64>; 3],
        roots: &'a [f64],
    ) -> Self {
        let column = |source| Column {
            source,
            center: centers[source],
            multiplier: multipliers[source],
        };
        Self {
            storage: Storage::filled(matrix, means),
            columns: (0..matrix.columns()).map(column).collect(),
            roots,
        }
    }

    /// `A vector`, or `A' vector`.
    pub fn product(&self, vector: &[f64], is_transposed: bool) -> Vec<f64> {
        let (columns, rows) = (self.columns.iter(), 0..self.roots.len());
        if is_transposed {
            let (mut weighted, mut out) = (vector.to_vec(), vec![0.0; columns.len()]);
            multiply(&mut weighted, self.roots);
            self.storage.add_cross(columns, rows, &weighted, &mut out);
            return out;
        }
        let mut out = vec![0.0; rows.len()];
        self.storage
            .add_combination(columns, rows, vector, &mut out);
        multiply(&mut out, self.roots);
        out
    }

    /// The work that gives `A A'`, or `A' A`. Its memory is taken now, since what a worker
    /// thread frees is not always given back to the system.
    pub fn square(&self, is_transposed: bool) -> impl FnOnce(&Monitor) -> Result<Vec<f64>> {
        let (rows, columns) = (self.roots.len(), self.columns.len());
        let order = if is_transposed { columns } else { rows };
        let _room = memory::expect_numbers(rows * columns + order * order);
        let mut values = vec![0.0; rows * columns];
        for (column, out) in self.columns.iter().zip(values.chunks_exact_mut(rows)) {
            self.storage.write(column, out);
            multiply(out, self.roots);
        }
        let mut square = vec![0.0; order * order];
        move |monitor| {
            let part = faer::MatRef::from_column_major_slice(&values, rows, columns);
            let part = if is_transposed {
                part.transpose()
            } else {
                part
            };
            symmetric::square(part, &mut square, monitor).map(|()| square)
        }
    }
}
