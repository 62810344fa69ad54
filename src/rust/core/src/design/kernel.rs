//! The kernel `Z Z'` of a set of groups that keeps changing.

use super::Design;
use crate::error::Result;
use crate::memory;
use crate::numeric::cholesky::{add_square, BLOCK};
use faer::{Col, ColRef, MatRef};

/// Columns come and go this many at a time.
const PANEL: usize = 32;

#[derive(Clone)]
pub struct Kernel {
    /// The order of the rows here: first those of positive weight, which are `fitted`.
    pub rows: Vec<usize>,
    pub fitted: usize,
    /// A column for each fitted row, `stride` apart.
    values: Vec<f64>,
    stride: usize,
}

impl Kernel {
    /// Of no groups yet.
    pub fn new(design: &Design) -> Self {
        let (mut rows, fitted) = (Vec::from_iter(0..design.rows()), design.weighted_rows());
        rows.sort_by_key(|&row| design.weights()[row] == 0.0);
        let stride = rows.len().next_multiple_of(2 * BLOCK);
        let _room = memory::expect_numbers(stride * fitted);
        Self {
            rows,
            fitted,
            values: vec![0.0; stride * fitted.next_multiple_of(BLOCK)],
            stride,
        }
    }

    pub fn update(&mut self, design: &Design, added: &[usize], removed: &[usize]) -> Result<()> {
        let mut column = vec![0.0; design.rows()];
        for (sign, groups) in [(1.0, added), (-1.0, removed)] {
            let columns: Vec<(usize, usize)> = design.columns_of(groups).collect();
            let mut panel = vec![0.0; self.stride * PANEL.min(columns.len())];
            for batch in columns.chunks(PANEL) {
                design.monitor.check()?;
                for (&(group, index), out) in batch.iter().zip(panel.chunks_mut(self.stride)) {
                    design.write_column(group, index, &mut column);
                    out.iter_mut()
                        .zip(&self.rows)
                        .for_each(|(out, &row)| *out = column[row]);
                }
                let panel = &panel[..batch.len() * self.stride];
                add_square(sign, panel, self.stride, &mut self.values);
            }
        }
        for j in 1..self.fitted {
            (0..j)
                .for_each(|i| self.values[j * self.stride + i] = self.values[i * self.stride + j]);
        }
        Ok(())
    }

    pub fn column(&self, place: usize) -> &[f64] {
        &self.values[place * self.stride..][..self.rows.len()]
    }

    /// The product with a value for each fitted row.
    pub fn product(&self, vector: &[f64]) -> Col<f64> {
        let (rows, columns) = (self.rows.len(), self.fitted);
        MatRef::from_column_major_slice_with_stride(&self.values, rows, columns, self.stride)
            * ColRef::from_slice(vector)
    }
}
