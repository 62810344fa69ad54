//! Newton steps in one number per row, for subsets wider than the data.
//!
//! The penalized coefficients are `Z' alpha`, so they add `K alpha` to the link,
//! where the kernel K is `Z Z'`. Once K is known, no step reads x. The
//! coordinates are the unpenalized coefficients, and then alpha.

use super::line::Vector;
use super::{curvature_weights, Form};
use crate::blocks::{difference, Blocks};
use crate::design::Kernel;
use crate::error::{Error, Result};
use crate::numeric::{axpy, dot, Factor};
use crate::problem::Problem;

/// A kernel that loses all but this share of its trace is mostly rounding
/// error, and is built again.
const LEAST_TRACE_LEFT: f64 = 1e-5;

#[derive(Clone)]
pub struct Dual<'a> {
    problem: &'a Problem<'a>,
    /// The unpenalized columns, in the kernel's order of rows.
    free: Vec<Vec<f64>>,
    /// The penalized groups in the kernel.
    covered: Vec<usize>,
    kernel: Kernel,
    largest_trace: f64,
    weights: Vec<f64>,
    system: Option<System>,
}

/// With `T = (K + eta / W)^-1` and the unpenalized columns F, on the fitted rows.
#[derive(Clone)]
struct System {
    rows: Factor,
    /// `T F`.
    solved_free: Vec<Vec<f64>>,
    /// Of `F' T F`.
    free: Factor,
}

impl<'a> Dual<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let design = &problem.design;
        let (kernel, mut column) = (Kernel::new(design), vec![0.0; design.rows()]);
        let reordered = |(group, index)| {
            design.write_column(group, index, &mut column);
            kernel.rows.iter().map(|&row| column[row]).collect()
        };
        Self {
            problem,
            free: design.columns_of(&problem.free).map(reordered).collect(),
            covered: Vec::new(),
            kernel,
            largest_trace: 0.0,
            weights: curvature_weights(problem.model(), &problem.null.link),
            system: None,
        }
    }

    /// Updates the kernel for the groups that come and go.
    pub fn cover(&mut self, groups: &[usize]) -> Result<()> {
        let design = &self.problem.design;
        let groups = difference(groups, &self.problem.free);
        let trace: f64 = groups
            .iter()
            .map(|&group| design.spread(group).powi(2))
            .sum();
        if trace < LEAST_TRACE_LEFT * self.largest_trace {
            self.kernel = Kernel::new(design);
            (self.covered, self.largest_trace) = (Vec::new(), 0.0);
        }
        self.largest_trace = self.largest_trace.max(trace);
        let covered = std::mem::replace(&mut self.covered, groups);
        let (added, removed) = (
            difference(&self.covered, &covered),
            difference(&covered, &self.covered),
        );
        self.kernel.update(design, &added, &removed)
    }

    fn new_system(&self, eta: f64) -> Option<System> {
        let fitted = self.kernel.rows[..self.kernel.fitted].iter();
        let ridges: Vec<f64> = fitted.map(|&row| eta / self.weights[row]).collect();
        let rows = Factor::new(|j| self.kernel.column(j), &ridges)?;
        let free = || self.free.iter().map(|column| &column[..self.kernel.fitted]);
        let mut solved_free: Vec<Vec<f64>> = free().map(<[f64]>::to_vec).collect();
        solved_free.iter_mut().for_each(|column| rows.solve(column));
        let cross = |solved: &Vec<f64>| free().map(|column| dot(column, solved)).collect();
        let products: Vec<Vec<f64>> = solved_free.iter().map(cross).collect();
        Some(System {
            free: Factor::new(|j| &products[j], &vec![0.0; products.len()])?,
            rows,
            solved_free,
        })
    }
}

impl Form for Dual<'_> {
    fn origin(&self) -> Vector {
        let null = &self.problem.null;
        let mut coordinates = null.coefficients.values.clone();
        coordinates.resize(coordinates.len() + null.link.len(), 0.0);
        Vector {
            penalized: vec![0.0; coordinates.len()],
            coordinates,
            link: null.link.clone(),
        }
    }

    fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Each eta needs its own factor, so new weights cost nothing more.
    fn prepare(&mut self, link: &[f64], eta: f64, _: bool) -> Result<()> {
        self.weights = curvature_weights(self.problem.model(), link);
        self.system = Some(self.new_system(eta).ok_or_else(Error::out_of_range)?);
        Ok(())
    }

    fn step(&self, from: &Vector, residual: &[f64], eta: f64, _: f64) -> Option<Vector> {
        let system = self.system.as_ref().expect("steps follow `prepare`");
        let (length, width) = (self.kernel.rows.len(), self.problem.family.width());
        let lead = from.coordinates.len() - residual.len();
        let mut step = Vector {
            coordinates: vec![0.0; from.coordinates.len()],
            penalized: vec![0.0; from.coordinates.len()],
            link: vec![0.0; residual.len()],
        };
        for response in 0..width {
            let (first, fitted) = (response * length, &self.kernel.rows[..self.kernel.fitted]);
            let alpha: Vec<f64> = (fitted
                .iter()
                .map(|row| from.coordinates[lead + first + row]))
            .collect();
            let target = |(&row, alpha): (&usize, &f64)| {
                (residual[first + row] - eta * alpha) / self.weights[row]
            };
            let mut change: Vec<f64> = fitted.iter().zip(&alpha).map(target).collect();
            let pull = |(own, solved): (&Vec<f64>, &Vec<f64>)| {
                dot(&own[..self.kernel.fitted], &alpha) + dot(solved, &change)
            };
            let mut free_change: Vec<f64> = self
                .free
                .iter()
                .zip(&system.solved_free)
                .map(pull)
                .collect();
            system.free.solve(&mut free_change);
            system.rows.solve(&mut change);
            let mut level = vec![0.0; length];
            for (j, &own) in free_change.iter().enumerate() {
                axpy(-own, &system.solved_free[j], &mut change);
                axpy(own, &self.free[j], &mut level);
                step.coordinates[j * width + response] = own;
            }
            let product = self.kernel.product(&change);
            for (place, (&row, product)) in self.kernel.rows.iter().zip(product.iter()).enumerate()
            {
                step.coordinates[lead + first + row] = change.get(place).copied().unwrap_or(0.0);
                step.penalized[lead + first + row] = *product;
                step.link[first + row] = product + level[place];
            }
        }
        Some(step)
    }

    fn release(&mut self) {
        self.system = None;
    }

    fn patience(&self) -> usize {
        self.kernel.fitted / (24 * self.problem.family.width())
    }
}

/// The coefficients on `groups` that these coordinates stand for.
pub fn coefficients(problem: &Problem, groups: &[usize], coordinates: &[f64]) -> Blocks {
    let free = &problem.null.coefficients;
    let (unpenalized, alpha) = coordinates.split_at(free.values.len());
    let mut coefficients = problem.model().gradient(groups, alpha);
    coefficients.copy_shared(&free.with_values(unpenalized.to_vec()));
    coefficients
}
