//! Newton steps in the coefficients: `(Z'WZ + eta I) step = gradient`.

use super::line::Vector;
use super::{curvature_weights, Estimate, Form};
use crate::error::Result;
use crate::information::Information;
use crate::numeric::{axpy, dot, multiply, subtract, sum, Factor};
use crate::problem::Problem;
use std::sync::Arc;

#[derive(Clone)]
pub struct Primal<'a> {
    problem: &'a Problem<'a>,
    groups: Arc<[usize]>,
    /// For each coefficient, one if it is penalized and zero if not.
    mask: Vec<f64>,
    information: Information,
    has_matrix: bool,
    factor: Option<Factor>,
    /// Serves where there is no factor.
    inverse_diagonal: Vec<f64>,
}

impl<'a> Primal<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let weights = curvature_weights(problem.model(), &problem.null.link);
        Self {
            problem,
            groups: Arc::default(),
            mask: Vec::new(),
            information: Information::with_row_weights(weights),
            has_matrix: true,
            factor: None,
            inverse_diagonal: Vec::new(),
        }
    }

    pub fn has_matrix(&self) -> bool {
        self.has_matrix
    }

    pub fn cover(&mut self, groups: &Arc<[usize]>, has_matrix: bool) {
        (self.groups, self.has_matrix) = (groups.clone(), has_matrix);
        self.mask = self.per_coefficient(|group| f64::from(!self.problem.is_free(group)));
    }

    /// The move from the origin to as much of `estimate` as lies on these groups.
    pub fn towards(&self, estimate: &Estimate) -> Vector {
        let (problem, model) = (self.problem, self.problem.model());
        let target = model.restrict(&estimate.coefficients(problem), &self.groups);
        self.vector(subtract(&target.values, &self.origin().coordinates))
    }

    fn per_coefficient(&self, per_group: impl Fn(usize) -> f64) -> Vec<f64> {
        let (design, width) = (&self.problem.design, self.problem.family.width());
        let block = |&group| std::iter::repeat_n(per_group(group), design.size(group) * width);
        self.groups.iter().flat_map(block).collect()
    }

    fn vector(&self, coordinates: Vec<f64>) -> Vector {
        let mut penalized = coordinates.clone();
        multiply(&mut penalized, &self.mask);
        Vector {
            link: self.problem.model().product(&self.groups, &coordinates),
            coordinates,
            penalized,
        }
    }
}

impl Form for Primal<'_> {
    fn origin(&self) -> Vector {
        let (model, null) = (self.problem.model(), &self.problem.null);
        Vector {
            coordinates: model.restrict(&null.coefficients, &self.groups).values,
            penalized: vec![0.0; self.mask.len()],
            link: null.link.clone(),
        }
    }

    fn weights(&self) -> &[f64] {
        self.information.curvature().envelope()
    }

    fn prepare(&mut self, link: &[f64], eta: f64, renews: bool) -> Result<()> {
        let (problem, design) = (self.problem, &self.problem.design);
        if !problem.family.traits().is_quadratic {
            let weights = curvature_weights(problem.model(), link);
            if renews || !self.has_matrix {
                self.information = Information::with_row_weights(weights);
            } else {
                // From eta to eta the weights change mostly in size.
                let factor = sum(&weights) / sum(self.weights());
                self.information.rescale(factor);
            }
        }
        self.factor = None;
        if self.has_matrix {
            self.information.cover(design, &self.groups)?;
            let columns = self.mask.iter().step_by(problem.family.width());
            let ridges: Vec<f64> = columns.map(|mask| mask * eta).collect();
            self.factor = self.information.factor(&ridges);
        }
        if self.factor.is_none() {
            let curvature = sum(self.weights());
            self.inverse_diagonal = self.per_coefficient(|group| {
                let ridge = problem.ridge_on(group, eta);
                (curvature * design.mean_square(group) + ridge)
                    .max(1e-100)
                    .recip()
            });
        }
        Ok(())
    }

    fn step(&self, from: &Vector, residual: &[f64], eta: f64, least: f64) -> Option<Vector> {
        let model = self.problem.model();
        let mut descent = model.design.cross(&self.groups, residual);
        axpy(-eta, &from.penalized, &mut descent);
        let mut step = descent.clone();
        match &self.factor {
            Some(factor) => factor.solve(&mut step),
            None => multiply(&mut step, &self.inverse_diagonal),
        }
        // Only a Newton step on one response promises what there is to gain.
        let is_sure = self.factor.is_some() && model.family.traits().is_rowwise;
        (!is_sure || dot(&descent, &step) >= least).then(|| self.vector(step))
    }

    fn release(&mut self) {
        (self.factor, self.inverse_diagonal) = Default::default();
    }

    fn patience(&self) -> usize {
        if self.has_matrix {
            self.mask.len() / (6 * self.problem.family.width().pow(2))
        } else {
            super::MAX_STEPS / 8
        }
    }
}
