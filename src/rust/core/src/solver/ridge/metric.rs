//! The inverse Hessian of a ridge fit: when to renew it, how to drop a group
//! from it, and the degrees of freedom that it implies.

use crate::blocks::{difference, Blocks};
use crate::error::{Error, Result};
use crate::model::{Model, Point};
use crate::numeric::{add_symmetric_product, axpy, dot, sum, symmetric};
use crate::solver::information::{Information, MAX_ORDER};

/// The share of the diagonal that is added to it, so that collinear columns have an inverse.
const DAMPING: f64 = 1e-10;

/// `tr((H + D)^-1 H)`, and its derivative in the log of a factor on the ridge D.
#[derive(Clone, Copy)]
pub struct Freedom {
    pub degrees: f64,
    pub slope: f64,
}

#[derive(Default)]
enum Inverse {
    #[default]
    Unknown,
    Diagonal(Vec<f64>),
    Full {
        matrix: Vec<f64>,
        copies: usize,
    },
}

#[derive(Default)]
pub struct Metric {
    information: Option<Information>,
    inverse: Inverse,
    /// Steps taken since the information was new.
    age: usize,
}

impl Metric {
    pub fn is_diagonal(&self) -> bool {
        matches!(self.inverse, Inverse::Diagonal(_))
    }

    pub fn forget_inverse(&mut self) {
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
        let order = self.information.as_ref().map(Information::order);
        let expires =
            was_slow && !self.is_diagonal() && order.is_some_and(|order| self.age > order / 16);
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
        if columns > (2 * rows).max(128) || Information::order_on(model, point.groups()) > MAX_ORDER
        {
            self.inverse = Inverse::Diagonal(inverse_diagonal(model, point, shrinkage));
            return Ok(());
        }
        self.invert(model, point, shrinkage).map(drop)
    }

    /// Returns what was added to the information's diagonal.
    fn invert(&mut self, model: Model, point: &Point, shrinkage: &[f64]) -> Result<Vec<f64>> {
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
        let (order, copies) = (information.order(), information.copies);
        let sizes = diagonal_sizes(model, information);
        for damping in [DAMPING, 1e-7, 1e-4, 1.0] {
            let ridges = shrinkage.iter().step_by(copies).zip(&sizes);
            let added: Vec<f64> = ridges.map(|(eta, size)| eta + damping * size).collect();
            let mut matrix = information.matrix.clone();
            matrix
                .iter_mut()
                .step_by(order + 1)
                .zip(&added)
                .for_each(|(entry, added)| *entry += added);
            if let Some(matrix) = symmetric::inverse(&matrix, order) {
                self.inverse = Inverse::Full { matrix, copies };
                return Ok(added);
            }
        }
        Err(Error::Input(
            "The likelihood's curvature overflowed; rescale `x`, `y` or `offset`.".into(),
        ))
    }

    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        match &self.inverse {
            Inverse::Full { matrix, copies } => {
                let mut product = vec![0.0; vector.len()];
                add_symmetric_product(1.0, matrix, vector, *copies, &mut product);
                product
            }
            Inverse::Diagonal(diagonal) => {
                vector.iter().zip(diagonal).map(|(v, d)| v * d).collect()
            }
            Inverse::Unknown => vector.to_vec(),
        }
    }

    /// Constrains groups to zero: downdates the inverse, and moves the other
    /// coefficients to the new minimum of the quadratic model.
    pub fn eliminate(&mut self, dropped: &[usize], coefficients: &mut Blocks) {
        let Inverse::Full { mut matrix, copies } = std::mem::take(&mut self.inverse) else {
            return;
        };
        let order = coefficients.values.len() / copies;
        let mut is_kept = vec![true; order];
        for (_, range) in coefficients
            .ranges()
            .filter(|block| dropped.contains(&block.0))
        {
            is_kept[range.start / copies..range.end / copies].fill(false);
        }
        for j in (0..order).filter(|&j| !is_kept[j]) {
            let pivot = matrix[j * order..][..order].to_vec();
            if pivot[j] <= 0.0 {
                return;
            }
            let removed = coefficients.values[j * copies..][..copies].to_vec();
            let rows = matrix
                .chunks_exact_mut(order)
                .zip(coefficients.values.chunks_exact_mut(copies));
            for ((row, values), entry) in rows.zip(&pivot) {
                axpy(-entry / pivot[j], &pivot, row);
                axpy(-entry / pivot[j], &removed, values);
            }
        }
        let mut kept = Vec::with_capacity(matrix.len());
        for (row, _) in matrix
            .chunks_exact(order)
            .zip(&is_kept)
            .filter(|row| *row.1)
        {
            let mut first = 0;
            for run in is_kept.split(|keeps| !keeps) {
                kept.extend_from_slice(&row[first..][..run.len()]);
                first += run.len() + 1;
            }
        }
        self.inverse = Inverse::Full {
            matrix: kept,
            copies,
        };
    }

    /// NaN if the support is too wide for a matrix.
    pub fn freedom(&mut self, model: Model, point: &Point, shrinkage: &[f64]) -> Result<Freedom> {
        if Information::order_on(model, point.groups()) > MAX_ORDER {
            return Ok(Freedom {
                degrees: f64::NAN,
                slope: f64::NAN,
            });
        }
        self.expire(model);
        let added = self.invert(model, point, shrinkage)?;
        let Inverse::Full { matrix, copies } = &self.inverse else {
            unreachable!("it was just inverted")
        };
        let ridges: Vec<f64> = shrinkage.iter().step_by(*copies).copied().collect();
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
            degrees: degrees * *copies as f64,
            slope: slope * *copies as f64,
        })
    }
}

/// A positive size for each diagonal entry, even one that is zero or rounding error.
fn diagonal_sizes(model: Model, information: &Information) -> Vec<f64> {
    let curvature = sum(information.curvature().envelope()).max(1e-100);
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
    let curvature = sum(model.family.curvature(&point.link).envelope()).max(1e-100);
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
