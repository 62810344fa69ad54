//! The inverse Hessian of a ridge fit: when to renew it, how to drop a group
//! from it, and the degrees of freedom that it implies.

use crate::blocks::difference;
use crate::error::Result;
use crate::information::{Information, MAX_ORDER};
use crate::memory;
use crate::model::{Model, Point};
use crate::numeric::{add_outer, add_symmetric_product, axpy, dot, Factor};
use std::ops::Range;

/// The share of the diagonal that is added to it, so that collinear columns have an inverse.
const DAMPING: f64 = 1e-10;
/// Up to this many columns, the inverse is worth having however few the rows.
const FEW_COLUMNS: usize = 320;
/// Beyond this many sparse columns, steps without the inverse are tried first.
const FEW_SPARSE_COLUMNS: usize = 128;

/// `tr((H + D)^-1 H)`, and its derivative in the log of a factor on the ridge D.
#[derive(Clone, Copy)]
pub struct Freedom {
    pub degrees: f64,
    pub slope: f64,
}

impl Freedom {
    const UNKNOWN: Self = Self {
        degrees: f64::NAN,
        slope: f64::NAN,
    };
}

#[derive(Default)]
enum Inverse {
    #[default]
    Unknown,
    Diagonal(Vec<f64>),
    /// With what was added to the information's diagonal. It costs a quarter of `Full`.
    Factored(Factor, Vec<f64>),
    Full {
        matrix: Vec<f64>,
        repeats: usize,
    },
}

#[derive(Default)]
pub struct Metric {
    information: Option<Information>,
    inverse: Inverse,
    /// Steps taken since the information was new.
    age: usize,
    /// A guess at the steps that a large sparse support would take without a matrix.
    steps_needed: usize,
    /// Whether groups have been dropped, which takes the whole inverse.
    drops_groups: bool,
}

impl Metric {
    pub fn is_diagonal(&self) -> bool {
        matches!(self.inverse, Inverse::Diagonal(_))
    }

    /// A first guess for a fit to this share of the same rows.
    pub fn for_share(&self, share: f64) -> Self {
        let Inverse::Full { matrix, repeats } = &self.inverse else {
            return Self::default();
        };
        let _room = memory::expect_numbers(matrix.len());
        let matrix = matrix.iter().map(|entry| entry / share).collect();
        Self {
            inverse: Inverse::Full {
                matrix,
                repeats: *repeats,
            },
            ..Self::default()
        }
    }

    pub fn forget_inverse(&mut self) {
        if self.is_diagonal() {
            self.age = 0;
        }
        self.inverse = Inverse::Unknown;
    }

    /// Has the next step use the Hessian at its own point.
    pub fn expire(&mut self, model: Model) {
        self.forget_inverse();
        if !model.family.traits().is_quadratic {
            self.information = None;
        }
    }

    /// Counts a step. A slow one expires the Hessian, once the steps since the
    /// last have cost about as much as a new one. Returns whether it did.
    pub fn grow_older(&mut self, model: Model, was_slow: bool) -> bool {
        self.age += 1;
        let expires = match &self.inverse {
            Inverse::Full { matrix, .. } => was_slow && self.age > matrix.len().isqrt() / 6,
            Inverse::Factored(factor, _) => was_slow && self.age > factor.order() / 6,
            Inverse::Diagonal(diagonal) => {
                let patience = steps_before_matrix(model, diagonal.len());
                let has_run_out = self.steps_needed <= patience && self.age > patience;
                if has_run_out {
                    self.steps_needed = 3 * self.age;
                }
                has_run_out && !model.design.is_dense()
            }
            _ => false,
        };
        if expires {
            self.expire(model);
            self.age = 0;
        }
        expires
    }

    pub fn prepare(&mut self, model: Model, point: &Point, shrinkage: &[f64]) -> Result<()> {
        if !matches!(self.inverse, Inverse::Unknown) {
            return Ok(());
        }
        let (columns, rows) = (model.design.total_size(point.groups()), model.design.rows());
        // Inverting a matrix much wider than the data costs more than it saves.
        let is_wide = columns > (2 * rows).max(FEW_COLUMNS);
        let has_cheap_steps = !model.design.is_dense()
            && !self.drops_groups
            && columns > FEW_SPARSE_COLUMNS
            && self.steps_needed <= steps_before_matrix(model, shrinkage.len());
        if is_wide || has_cheap_steps || Information::order_on(model, point.groups()) > MAX_ORDER {
            self.inverse = Inverse::Diagonal(inverse_diagonal(model, point, shrinkage));
            return Ok(());
        }
        self.invert(model, point, shrinkage, self.drops_groups)
            .map(drop)
    }

    /// Returns what was added to the information's diagonal.
    fn invert(
        &mut self,
        model: Model,
        point: &Point,
        shrinkage: &[f64],
        is_whole: bool,
    ) -> Result<Vec<f64>> {
        let is_mostly_new = |known: &Information| {
            !model.family.traits().is_quadratic
                && 2 * difference(point.groups(), known.layout.groups()).len()
                    > point.groups().len()
        };
        if self.information.as_ref().is_none_or(is_mostly_new) {
            self.information = Some(Information::new(model, &point.link));
            self.age = 0;
        }
        let information = self.information.as_mut().expect("it was just made");
        information.cover(model.design, point.groups())?;
        let repeats = information.repeats;
        let sizes = diagonal_sizes(model, information);
        for damping in [DAMPING, 1e-7, 1e-4, 1.0] {
            let ridges = shrinkage.iter().step_by(repeats).zip(&sizes);
            let added: Vec<f64> = ridges.map(|(eta, size)| eta + damping * size).collect();
            let inverse = if is_whole {
                Factor::inverse(&information.matrix, &added)
                    .map(|matrix| Inverse::Full { matrix, repeats })
            } else {
                information
                    .factor(&added)
                    .map(|factor| Inverse::Factored(factor, added.clone()))
            };
            if let Some(inverse) = inverse {
                self.inverse = inverse;
                return Ok(added);
            }
        }
        self.inverse = Inverse::Diagonal(inverse_diagonal(model, point, shrinkage));
        Ok(Vec::new())
    }

    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        match &self.inverse {
            Inverse::Full { matrix, repeats } => {
                let mut product = vec![0.0; vector.len()];
                add_symmetric_product(1.0, matrix, vector, *repeats, &mut product);
                product
            }
            Inverse::Factored(factor, _) => {
                let mut solution = vector.to_vec();
                factor.solve(&mut solution);
                solution
            }
            Inverse::Diagonal(diagonal) => {
                vector.iter().zip(diagonal).map(|(v, d)| v * d).collect()
            }
            Inverse::Unknown => vector.to_vec(),
        }
    }

    /// Constrains some coefficients to zero: downdates the inverse, and moves the
    /// others to the new minimum of the quadratic model. Returns how much that
    /// minimum rises, or `None` if there is no sound matrix to say.
    pub fn eliminate(&mut self, range: Range<usize>, coefficients: &mut [f64]) -> Option<f64> {
        self.drops_groups = true;
        let repeats = self.information.as_ref().map_or(1, |own| own.repeats);
        let (mut matrix, repeats) = match std::mem::take(&mut self.inverse) {
            Inverse::Full { matrix, repeats } => (matrix, repeats),
            Inverse::Factored(_, added) => (
                Factor::inverse(&self.information.as_ref()?.matrix, &added)?,
                repeats,
            ),
            _ => return None,
        };
        let order = coefficients.len() / repeats;
        let mut rise = 0.0;
        for j in range.start / repeats..range.end / repeats {
            let column = matrix[j * order..][..order].to_vec();
            let pivot = Some(column[j]).filter(|&pivot| pivot > 0.0)?;
            let removed = coefficients[j * repeats..][..repeats].to_vec();
            rise += 0.5 * dot(&removed, &removed) / pivot;
            add_outer(-1.0 / pivot, &column, &mut matrix);
            // Exact zeros let later downdates pass over this row.
            matrix
                .iter_mut()
                .skip(j)
                .step_by(order)
                .for_each(|entry| *entry = 0.0);
            for (values, entry) in coefficients.chunks_exact_mut(repeats).zip(&column) {
                axpy(-entry / pivot, &removed, values);
            }
        }
        self.inverse = Inverse::Full { matrix, repeats };
        Some(rise)
    }

    /// Removes the rows and columns of the coefficients that were eliminated.
    pub fn compact(&mut self, is_kept: &[bool]) {
        let Inverse::Full { matrix, repeats } = &mut self.inverse else {
            return;
        };
        let order = is_kept.len() / *repeats;
        let kept: Vec<usize> = (0..order).filter(|j| is_kept[j * *repeats]).collect();
        let _room = memory::expect_numbers(kept.len() * kept.len());
        let mut compacted = Vec::with_capacity(kept.len() * kept.len());
        for row in kept.iter().map(|i| &matrix[i * order..][..order]) {
            compacted.extend(kept.iter().map(|&j| row[j]));
        }
        *matrix = compacted;
    }

    /// NaN if the support is too wide for a matrix.
    pub fn freedom(&mut self, model: Model, point: &Point, shrinkage: &[f64]) -> Result<Freedom> {
        if Information::order_on(model, point.groups()) > MAX_ORDER {
            return Ok(Freedom::UNKNOWN);
        }
        self.expire(model);
        let added = self.invert(model, point, shrinkage, true)?;
        let Inverse::Full { matrix, repeats } = &self.inverse else {
            return Ok(Freedom::UNKNOWN);
        };
        let ridges: Vec<f64> = shrinkage.iter().step_by(*repeats).copied().collect();
        let (mut degrees, mut slope) = (0.0, 0.0);
        let mut weighted = vec![0.0; ridges.len()];
        for (j, row) in matrix.chunks_exact(ridges.len().max(1)).enumerate() {
            degrees += 1.0 - added[j] * row[j];
            weighted
                .iter_mut()
                .zip(row.iter().zip(&added))
                .for_each(|(out, (entry, added))| *out = entry * added);
            slope += ridges[j] * (dot(&weighted, row) - row[j]);
        }
        Ok(Freedom {
            degrees: degrees * *repeats as f64,
            slope: slope * *repeats as f64,
        })
    }
}

/// How many steps on sparse columns cost as much as a matrix of this order.
fn steps_before_matrix(model: Model, order: usize) -> usize {
    order * order / (40 * model.design.column_cost())
}

/// A positive size for each diagonal entry, even one that is zero or rounding error.
fn diagonal_sizes(model: Model, information: &Information) -> Vec<f64> {
    let curvature = information.curvature().typical();
    let mut sizes: Vec<f64> = information
        .matrix
        .iter()
        .step_by(information.order() + 1)
        .copied()
        .collect();
    for (group, range) in information.layout.ranges() {
        let typical = curvature * model.design.mean_square(group);
        let least = if typical > 0.0 { 1e-3 * typical } else { 1.0 };
        sizes[range]
            .iter_mut()
            .for_each(|size| *size = size.abs() + least);
    }
    sizes
}

fn inverse_diagonal(model: Model, point: &Point, shrinkage: &[f64]) -> Vec<f64> {
    let curvature = model.family.curvature(&point.link).typical();
    let mut diagonal = shrinkage.to_vec();
    for (group, range) in point.coefficients.ranges() {
        let typical = curvature * model.design.mean_square(group);
        let invert = |eta: f64| {
            if typical > 0.0 {
                1.0 / (typical + eta)
            } else {
                1.0
            }
        };
        diagonal[range]
            .iter_mut()
            .for_each(|entry| *entry = invert(*entry));
    }
    diagonal
}
