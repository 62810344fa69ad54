//! The information matrix `Z_S' H Z_S` on a support that changes.
//!
//! H is taken at one link and then held, so that groups can come and go at the
//! cost of their own rows only.

use crate::blocks::{difference, Blocks};
use crate::design::{Design, SparseProducts};
use crate::error::Result;
use crate::family::{Curvature, Diagonal};
use crate::memory;
use crate::model::Model;
use crate::numeric::{rescale, Factor};
use std::ops::Range;
use std::sync::Arc;

/// Weighted columns are formed about this many at a time.
const BATCH: usize = 12;

/// Sorting sparse columns into rows does not pay for so few new groups.
const FEW: usize = 3;

/// The largest matrix that is ever formed.
pub const MAX_ORDER: usize = 2000;

#[derive(Clone)]
pub struct Information {
    curvature: Arc<dyn Curvature>,
    /// The curvature's envelope is all of it.
    is_diagonal: bool,
    /// Rows of the matrix per column of Z: the width if responses are coupled, else one.
    depth: usize,
    /// How many interleaved responses share the matrix.
    pub repeats: usize,
    /// Each group's rows; the values are unused.
    pub layout: Blocks,
    pub matrix: Vec<f64>,
}

impl Information {
    /// At this link, on no groups yet.
    pub fn new(model: Model, link: &[f64]) -> Self {
        let (curvature, width) = (model.family.curvature(link), model.family.width());
        let depth = Self::depth(model);
        Self {
            curvature,
            is_diagonal: !model.family.traits().has_loose_envelope,
            depth,
            repeats: width / depth,
            layout: Blocks::default(),
            matrix: Vec::new(),
        }
    }

    /// With one weight per row in place of the Hessian, for a single response.
    pub fn with_row_weights(weights: Vec<f64>) -> Self {
        Self {
            curvature: Arc::new(Diagonal(weights)),
            is_diagonal: true,
            depth: 1,
            repeats: 1,
            layout: Blocks::default(),
            matrix: Vec::new(),
        }
    }

    /// Multiplies the row weights by a factor.
    pub fn rescale(&mut self, factor: f64) {
        let mut weights = self.curvature.envelope().to_vec();
        rescale(&mut weights, factor);
        rescale(&mut self.matrix, factor);
        self.curvature = Arc::new(Diagonal(weights));
    }

    fn depth(model: Model) -> usize {
        if model.family.traits().is_coupled {
            model.family.width()
        } else {
            1
        }
    }

    /// The order that the matrix would have on these groups.
    pub fn order_on(model: Model, groups: &[usize]) -> usize {
        model.design.total_size(groups) * Self::depth(model)
    }

    pub fn order(&self) -> usize {
        self.layout.values.len()
    }

    /// The entry for two coefficients.
    #[inline]
    pub fn entry(&self, i: usize, j: usize) -> f64 {
        match self.repeats {
            1 => self.matrix[i * self.order() + j],
            repeats if i % repeats == j % repeats => {
                self.matrix[i / repeats * self.order() + j / repeats]
            }
            _ => 0.0,
        }
    }

    pub fn factor(&self, ridges: &[f64]) -> Option<Factor> {
        Factor::new(|j| &self.matrix[j * self.order()..], ridges)
    }

    pub fn curvature(&self) -> &dyn Curvature {
        self.curvature.as_ref()
    }

    /// Moves to exactly these groups.
    pub fn cover(&mut self, design: &Design, groups: &[usize]) -> Result<()> {
        if groups == self.layout.groups() {
            return Ok(());
        }
        let (added, depth) = (difference(groups, self.layout.groups()), self.depth);
        let mut known = difference(groups, &added);
        let values = vec![0.0; design.total_size(groups) * depth];
        self.rearrange(Blocks::new(groups, values, |group| {
            design.size(group) * depth
        }));
        let (mut known_rows, new_rows) = (self.first_rows(&known), self.first_rows(&added));
        if self.is_diagonal && added.len() > FEW && self.fill_from_rows(design, &new_rows).is_some()
        {
            return design.monitor.check();
        }
        // A new column is weighted by the Hessian's block for each pair of responses.
        let pairs = || (0..depth).flat_map(|a| (0..=a).map(move |b| (a, b)));
        let (count, rows, order) = (pairs().count(), design.rows(), self.order());
        let per_batch = (BATCH / count).max(1);
        let _room = memory::expect_numbers(BATCH.max(count) * rows);
        let mut weighted = vec![0.0; per_batch.min(new_rows.len()) * count * rows];
        let (mut columns, mut sides) = (design.columns_of(&added), Vec::with_capacity(BATCH));
        for batch in new_rows.chunks(per_batch) {
            design.monitor.check()?;
            sides.clear();
            for (&row, (group, index)) in batch.iter().zip(&mut columns) {
                if index == 0 {
                    known.push(group);
                    known_rows.extend((0..design.size(group)).map(|index| row + index * depth));
                }
                for (a, b) in pairs() {
                    let vector = &mut weighted[sides.len() * rows..][..rows];
                    design.write_column(group, index, vector);
                    self.curvature.apply(a, b, vector);
                    sides.push((row, a, b));
                }
            }
            let products = design.cross(&known, &weighted[..sides.len() * rows]);
            let matrix = &mut self.matrix[..];
            let mut set = |i: usize, j: usize, value: f64| {
                (matrix[i * order + j], matrix[j * order + i]) = (value, value)
            };
            for (&other, products) in known_rows.iter().zip(products.chunks_exact(sides.len())) {
                for (&(row, a, b), &product) in sides.iter().zip(products) {
                    set(row + a, other + b, product);
                    if a != b {
                        set(row + b, other + a, product);
                    }
                }
            }
        }
        Ok(())
    }

    /// Fills in these rows and their columns, if the design is sparse enough.
    fn fill_from_rows(&mut self, design: &Design, rows: &[usize]) -> Option<()> {
        let products =
            SparseProducts::new(design, self.layout.groups(), self.curvature.envelope())?;
        let order = self.order();
        for &row in rows {
            products.write_row(row, &mut self.matrix[row * order..][..order]);
        }
        for other in difference(&(0..order).collect::<Vec<_>>(), rows) {
            for &row in rows {
                self.matrix[other * order + row] = self.matrix[row * order + other];
            }
        }
        Some(())
    }

    /// Carries the entries of surviving groups to their new places.
    fn rearrange(&mut self, layout: Blocks) {
        let (old_order, order) = (self.order(), layout.values.len());
        let mut runs: Vec<(usize, usize, usize)> = Vec::with_capacity(old_order);
        for (group, old) in self.layout.ranges() {
            let Ok(position) = layout.groups().binary_search(&group) else {
                continue;
            };
            let new = layout.range(position).start;
            match runs.last_mut() {
                Some((from, to, length))
                    if (*from + *length, *to + *length) == (old.start, new) =>
                {
                    *length += old.len()
                }
                _ => runs.push((old.start, new, old.len())),
            }
        }
        let _room = memory::expect_numbers(order * order);
        let mut matrix = vec![0.0; order * order];
        for (old_row, row) in runs
            .iter()
            .flat_map(|&(from, to, length)| (from..from + length).zip(to..))
        {
            let (source, target) = (
                &self.matrix[old_row * old_order..],
                &mut matrix[row * order..],
            );
            for &(from, to, length) in &runs {
                target[to..][..length].copy_from_slice(&source[from..][..length]);
            }
        }
        (self.layout, self.matrix) = (layout, matrix);
    }

    /// The first row of each column of these covered groups, which are in order.
    fn first_rows(&self, groups: &[usize]) -> Vec<usize> {
        let (mut rows, mut wanted) = (Vec::with_capacity(self.order()), groups.iter().peekable());
        for (group, Range { mut start, end }) in self.layout.ranges() {
            if wanted.next_if_eq(&&group).is_some() {
                while start < end {
                    rows.push(start);
                    start += self.depth;
                }
            }
        }
        rows
    }
}
