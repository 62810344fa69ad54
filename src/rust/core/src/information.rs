//! The information matrix `Z_S' H Z_S` on a support that changes.
//!
//! H is taken at one link and then held, so that groups can come and go at the
//! cost of their own rows only.

use crate::blocks::{difference, Blocks};
use crate::design::{Design, SparseProducts};
use crate::error::Result;
use crate::family::{Curvature, Diagonal};
use crate::model::Model;
use crate::numeric::Factor;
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
    pub copies: usize,
    /// Each group's rows; the values are unused.
    pub layout: Blocks,
    pub matrix: Vec<f64>,
}

/// A column of Z, and its first row in the matrix.
#[derive(Clone, Copy)]
struct Slot {
    group: usize,
    index: usize,
    row: usize,
}

/// A column, weighted by the Hessian's block for responses `a` and `b`.
#[derive(Clone, Copy)]
struct Entry {
    slot: Slot,
    a: usize,
    b: usize,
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
            copies: width / depth,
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
            copies: 1,
            layout: Blocks::default(),
            matrix: Vec::new(),
        }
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
        match self.copies {
            1 => self.matrix[i * self.order() + j],
            copies if i % copies == j % copies => {
                self.matrix[i / copies * self.order() + j / copies]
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
        let added = difference(groups, self.layout.groups());
        let mut known = difference(groups, &added);
        self.rearrange(Blocks::zeros(groups, |group| {
            design.size(group) * self.depth
        }));
        if self.is_diagonal && added.len() > FEW && self.fill_from_rows(design, &added).is_some() {
            return design.monitor.check();
        }
        let mut known_rows = Vec::with_capacity(self.order());
        known
            .iter()
            .for_each(|&group| known_rows.extend(self.first_rows(group)));
        let mut slots = Vec::with_capacity(added.len());
        for &group in &added {
            slots.extend(self.first_rows(group).enumerate().map(|(index, row)| Slot {
                group,
                index,
                row,
            }));
        }
        let pairs: Vec<(usize, usize)> = (0..self.depth)
            .flat_map(|a| (0..=a).map(move |b| (a, b)))
            .collect();
        let per_batch = (BATCH / pairs.len()).max(1);
        let mut weighted = vec![0.0; per_batch.min(slots.len()) * pairs.len() * design.rows()];
        let mut entries = Vec::new();
        for batch in slots.chunks(per_batch) {
            design.monitor.check()?;
            entries.clear();
            for &slot in batch {
                if slot.index == 0 {
                    known.push(slot.group);
                    known_rows.extend(self.first_rows(slot.group));
                }
                entries.extend(pairs.iter().map(|&(a, b)| Entry { slot, a, b }));
            }
            let products = self.products(design, &entries, &known, &mut weighted);
            self.store(&entries, &known_rows, &products);
        }
        Ok(())
    }

    /// Fills in these groups' entries, if the design is sparse enough.
    fn fill_from_rows(&mut self, design: &Design, added: &[usize]) -> Option<()> {
        let products =
            SparseProducts::new(design, self.layout.groups(), self.curvature.envelope())?;
        let rows: Vec<usize> = added
            .iter()
            .flat_map(|&group| self.first_rows(group))
            .collect();
        let order = self.order();
        for &row in &rows {
            products.write_row(row, &mut self.matrix[row * order..][..order]);
        }
        for other in difference(&(0..order).collect::<Vec<_>>(), &rows) {
            for &row in &rows {
                self.matrix[other * order + row] = self.matrix[row * order + other];
            }
        }
        Some(())
    }

    /// Carries the entries of surviving groups to their new places.
    fn rearrange(&mut self, layout: Blocks) {
        let (old_order, order) = (self.order(), layout.values.len());
        let mut runs: Vec<(usize, usize, usize)> = Vec::new();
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

    /// The first row of each of a covered group's columns.
    fn first_rows(&self, group: usize) -> impl Iterator<Item = usize> {
        let position = self
            .layout
            .groups()
            .binary_search(&group)
            .expect("the group is covered");
        self.layout.range(position).step_by(self.depth)
    }

    /// The product of each known column with each entry's weighted column.
    fn products(
        &self,
        design: &Design,
        entries: &[Entry],
        known: &[usize],
        room: &mut [f64],
    ) -> Vec<f64> {
        let mut vectors: Vec<&[f64]> = Vec::with_capacity(entries.len());
        for (entry, vector) in entries.iter().zip(room.chunks_exact_mut(design.rows())) {
            design.write_column(entry.slot.group, entry.slot.index, vector);
            self.curvature.apply(entry.a, entry.b, vector);
            vectors.push(vector);
        }
        design.cross(known, &vectors)
    }

    fn store(&mut self, entries: &[Entry], known_rows: &[usize], products: &[f64]) {
        let (order, matrix) = (self.order(), &mut self.matrix[..]);
        let mut set = |i: usize, j: usize, value: f64| {
            (matrix[i * order + j], matrix[j * order + i]) = (value, value)
        };
        for (&other, products) in known_rows.iter().zip(products.chunks_exact(entries.len())) {
            for (&Entry { slot, a, b }, &product) in entries.iter().zip(products) {
                set(slot.row + a, other + b, product);
                if a != b {
                    set(slot.row + b, other + a, product);
                }
            }
        }
    }
}
