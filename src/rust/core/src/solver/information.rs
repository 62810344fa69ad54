//! The information matrix `Z_S' H Z_S` on a support that changes.
//!
//! H is taken at one link and then held, so that groups can come and go at the
//! cost of their own rows only.

use crate::blocks::{difference, Blocks};
use crate::design::Design;
use crate::error::Result;
use crate::family::Curvature;
use crate::model::Model;
use std::sync::Arc;

/// Weighted columns are formed about this many at a time.
const BATCH: usize = 24;

/// The largest matrix that is ever formed.
pub const MAX_ORDER: usize = 2000;

#[derive(Clone)]
pub struct Information {
    curvature: Arc<dyn Curvature>,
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

impl Information {
    /// At this link, on no groups yet.
    pub fn new(model: Model, link: &[f64]) -> Self {
        let (curvature, width) = (model.family.curvature(link), model.family.width());
        let depth = Self::depth(model);
        Self {
            curvature,
            depth,
            copies: width / depth,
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
        let mut known_slots = self.slots(design, &known);
        let pairs = self.depth * (self.depth + 1) / 2;
        for batch in self.slots(design, &added).chunks((BATCH / pairs).max(1)) {
            design.monitor.check()?;
            for slot in batch.iter().filter(|slot| slot.index == 0) {
                known.push(slot.group);
                known_slots.extend(self.slots(design, &[slot.group]));
            }
            self.fill(design, batch, &known, &known_slots);
        }
        Ok(())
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

    fn slots(&self, design: &Design, groups: &[usize]) -> Vec<Slot> {
        let mut slots = Vec::with_capacity(groups.len());
        for &group in groups {
            let position = self
                .layout
                .groups()
                .binary_search(&group)
                .expect("the group is covered");
            let first = self.layout.range(position).start;
            slots.extend((0..design.size(group)).map(|index| Slot {
                group,
                index,
                row: first + index * self.depth,
            }));
        }
        slots
    }

    /// Computes the entries between the batch and the known groups.
    fn fill(&mut self, design: &Design, batch: &[Slot], known: &[usize], known_slots: &[Slot]) {
        let (rows, order) = (design.rows(), self.order());
        let pairs: Vec<(usize, usize)> = (0..self.depth)
            .flat_map(|a| (0..=a).map(move |b| (a, b)))
            .collect();
        let entries = || {
            batch
                .iter()
                .flat_map(|slot| pairs.iter().map(move |&pair| (slot, pair)))
        };
        let mut weighted = vec![0.0; batch.len() * pairs.len() * rows];
        for ((slot, (a, b)), vector) in entries().zip(weighted.chunks_exact_mut(rows)) {
            design.write_column(slot.group, slot.index, vector);
            self.curvature.apply(a, b, vector);
        }
        let vectors: Vec<&[f64]> = weighted.chunks_exact(rows).collect();
        let products = design.cross(known, &vectors);
        for (other, products) in known_slots.iter().zip(products.chunks_exact(vectors.len())) {
            for ((slot, (a, b)), &product) in entries().zip(products) {
                for (i, j) in [(slot.row + a, other.row + b), (slot.row + b, other.row + a)] {
                    self.matrix[i * order + j] = product;
                    self.matrix[j * order + i] = product;
                }
            }
        }
    }
}
