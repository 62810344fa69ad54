//! Weighted cross products of sparse columns, row by row. Two columns then cost only
//! the rows that they share, where a product with a written-out column costs all of one's.

use super::storage::sparse_dot;
use super::{Column, Design};
use crate::memory;
use crate::numeric::sum;

/// Centring is done last, which would cancel digits of a column further from zero than this many deviations.
const MAX_OFFSET: f64 = 30.0;

pub struct SparseProducts<'a> {
    design: &'a Design<'a>,
    weights: &'a [f64],
    total_weight: f64,
    columns: Vec<Column>,
    /// Each column's weighted sum, before centring.
    sums: Vec<f64>,
    /// Where each row's entries start, then their number.
    starts: Vec<usize>,
    /// Row by row: an entry's column and its value.
    entries: Vec<(usize, f64)>,
}

impl<'a> SparseProducts<'a> {
    /// `None` unless the columns of these groups are sparse, and safe to treat so.
    pub fn new(design: &'a Design<'a>, groups: &[usize], weights: &'a [f64]) -> Option<Self> {
        let is_plain = |&group: &usize| {
            let limit = MAX_OFFSET * design.mean_square(group).sqrt();
            let is_near = |column: &Column| (column.center * column.multiplier).abs() <= limit;
            design.rotation(group).is_none() && design.group_columns(group).iter().all(is_near)
        };
        let is_sparse = 4 * design.column_cost() <= design.rows();
        (is_sparse && groups.iter().all(is_plain)).then_some(())?;
        let columns: Vec<Column> = design.gather(groups).copied().collect();
        let stored = || {
            columns
                .iter()
                .map(|column| design.storage.sparse(column.source))
        };
        let mut starts = vec![0; design.rows() + 2];
        for &row in stored().flat_map(|column| column.0) {
            starts[row as usize + 2] += 1;
        }
        (2..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        let _room = memory::expect_numbers(2 * starts[starts.len() - 1]);
        let mut entries = vec![(0, 0.0); starts[starts.len() - 1]];
        for (j, (rows, values)) in stored().enumerate() {
            for (&row, &value) in rows.iter().zip(values) {
                entries[starts[row as usize + 1]] = (j, value * columns[j].multiplier);
                starts[row as usize + 1] += 1;
            }
        }
        let weighted_sum = |column: &Column| {
            let (rows, values) = design.storage.sparse(column.source);
            column.multiplier * sparse_dot(rows, values, weights)
        };
        Some(Self {
            design,
            weights,
            total_weight: sum(weights),
            sums: columns.iter().map(weighted_sum).collect(),
            columns,
            starts,
            entries,
        })
    }

    /// Writes the products of the column in this place with every column.
    pub fn write_row(&self, place: usize, out: &mut [f64]) {
        let center = |column: &Column| column.center * column.multiplier;
        let own = &self.columns[place];
        let centered_sum = self.sums[place] - center(own) * self.total_weight;
        for ((out, column), sum) in out.iter_mut().zip(&self.columns).zip(&self.sums) {
            *out = -center(own) * sum - center(column) * centered_sum;
        }
        let (rows, values) = self.design.storage.sparse(own.source);
        for (&row, value) in rows.iter().zip(values) {
            let row = row as usize;
            let scale = self.weights[row] * value * own.multiplier;
            for &(j, other) in &self.entries[self.starts[row]..self.starts[row + 1]] {
                out[j] += scale * other;
            }
        }
    }
}
