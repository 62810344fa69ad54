//! Directions away from the null fit, and the ridge problem in their coordinates.

use crate::blocks::Blocks;
use crate::family::Curvature;
use crate::memory;
use crate::model::Model;
use crate::numeric::{axpy, dot, multiply, norm, rescale, Factor};
use crate::solver::Objective;
use faer::{ColRef, MatRef};
use std::collections::VecDeque;
use std::sync::Arc;

/// A full basis starts again from this many of the latest solutions.
const KEPT_SOLUTIONS: usize = 8;
/// Limits on the number of further directions. Between them, that number is set so that a
/// product with the basis costs about one pass over x.
const ROOM: (usize, usize) = (24, 128);

/// Vectors of one length, side by side.
#[derive(Default)]
struct Columns {
    values: Vec<f64>,
    count: usize,
}

impl Columns {
    fn push(&mut self, column: &[f64]) {
        memory::reserve(&mut self.values, column.len());
        self.values.extend_from_slice(column);
        self.count += 1;
    }

    fn view(&self) -> MatRef<'_, f64> {
        let rows = self.values.len() / self.count.max(1);
        MatRef::from_column_major_slice(&self.values, rows, self.count)
    }

    fn combine(&self, shares: &[f64]) -> Vec<f64> {
        product(self.view(), shares)
    }

    fn cross(&self, vector: &[f64]) -> Vec<f64> {
        product(self.view().transpose(), vector)
    }
}

fn product(matrix: MatRef<f64>, vector: &[f64]) -> Vec<f64> {
    if matrix.ncols() == 0 {
        return Vec::new();
    }
    (matrix * ColRef::from_slice(vector))
        .iter()
        .copied()
        .collect()
}

/// The rows of a symmetric matrix, each as far as the diagonal.
type Triangle = Vec<Vec<f64>>;

fn symmetric_product(triangle: &Triangle, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; vector.len()];
    for (i, row) in triangle.iter().enumerate() {
        product[i] += dot(row, &vector[..=i]);
        axpy(vector[i], &row[..i], &mut product[..i]);
    }
    product
}

pub struct Basis {
    /// The null fit's coefficients.
    origin: Vec<f64>,
    /// Each coefficient's ridge is its eta, plus lambda times its penalty factor.
    etas: Vec<f64>,
    factors: Vec<f64>,
    /// Of unit length. Each is a gradient at the best fit on those before, and so is about orthogonal to them.
    directions: Columns,
    links: Columns,
    /// The directions' cross products under `etas`, `factors` and the curvature.
    by_etas: Triangle,
    by_factors: Triangle,
    hessian: Triangle,
    curvature: Arc<dyn Curvature>,
    width: usize,
    /// How many directions come first and stand for the intercept.
    intercepts: usize,
    room: usize,
    pub coordinates: Vec<f64>,
    /// The coordinates of recent solutions, the latest first.
    solutions: VecDeque<Vec<f64>>,
}

impl Basis {
    /// `origin` is the null fit on all groups.
    pub fn new(objective: &Objective, origin: &Blocks) -> Self {
        let (problem, model) = (objective.problem, objective.problem.model());
        let (design, width) = (model.design, model.family.width());
        let intercepts = width * design.intercepts();
        let room = design.cells() / (design.rows() + design.columns());
        let mut basis = Self {
            origin: origin.values.clone(),
            etas: origin.spread_out(|group| objective.eta(group)),
            factors: origin.spread_out(|group| problem.factors[group]),
            directions: Columns::default(),
            links: Columns::default(),
            by_etas: Vec::new(),
            by_factors: Vec::new(),
            hessian: Vec::new(),
            curvature: model.family.curvature(&problem.null.link),
            width,
            intercepts,
            room: intercepts + KEPT_SOLUTIONS + room.clamp(ROOM.0, ROOM.1),
            coordinates: Vec::new(),
            solutions: VecDeque::new(),
        };
        for response in 0..intercepts {
            let mut direction = vec![0.0; origin.values.len()];
            direction[response] = 1.0;
            model.center_classes(&mut direction[..width]);
            basis.extend(model, origin.groups(), direction);
        }
        basis
    }

    pub fn ridges(&self, lambda: f64) -> Vec<f64> {
        let mut ridges = self.etas.clone();
        axpy(lambda, &self.factors, &mut ridges);
        ridges
    }

    pub fn write_coefficients(&self, out: &mut [f64]) {
        out.copy_from_slice(&self.origin);
        if self.directions.count > 0 {
            axpy(1.0, &self.directions.combine(&self.coordinates), out);
        }
    }

    /// What these coordinates add to the link.
    pub fn link(&self, coordinates: &[f64]) -> Vec<f64> {
        self.links.combine(coordinates)
    }

    fn ridge_gradient(&self, coordinates: &[f64], lambda: f64) -> Vec<f64> {
        let mut gradient = symmetric_product(&self.by_etas, coordinates);
        axpy(
            lambda,
            &symmetric_product(&self.by_factors, coordinates),
            &mut gradient,
        );
        gradient
    }

    pub fn penalty(&self, coordinates: &[f64], lambda: f64) -> f64 {
        0.5 * dot(coordinates, &self.ridge_gradient(coordinates, lambda))
    }

    /// Minus the objective's gradient in the coordinates.
    pub fn descent(&self, residual: &[f64], lambda: f64) -> Vec<f64> {
        let mut descent = self.links.cross(residual);
        axpy(
            -1.0,
            &self.ridge_gradient(&self.coordinates, lambda),
            &mut descent,
        );
        descent
    }

    /// Of the objective's Hessian, unless there is no direction yet.
    pub fn factor(&self, lambda: f64) -> Option<Factor> {
        let order = Some(self.hessian.len()).filter(|&order| order > 0)?;
        let mut matrix = vec![0.0; order * order];
        for (i, row) in self.hessian.iter().enumerate() {
            for (j, entry) in row.iter().enumerate() {
                matrix[j * order + i] = entry + self.by_etas[i][j] + lambda * self.by_factors[i][j];
            }
        }
        Factor::new(|j| &matrix[j * order..], &vec![0.0; order])
    }

    pub fn renew_curvature(&mut self, curvature: Arc<dyn Curvature>) {
        self.curvature = curvature;
        let links = self.links.view();
        let mut curved = Columns::default();
        for link in self.links.values.chunks_exact(links.nrows()) {
            curved.push(&self.curvature.product(link, self.width));
        }
        let hessian = links.transpose() * curved.view();
        for (i, row) in self.hessian.iter_mut().enumerate() {
            row.copy_from_slice(&hessian.col_as_slice(i)[..=i]);
        }
    }

    pub fn remember_solution(&mut self) {
        self.solutions.truncate(KEPT_SOLUTIONS - 1);
        self.solutions.push_front(self.coordinates.clone());
    }

    /// Adds a direction on these groups, which are all there are.
    pub fn extend(&mut self, model: Model, groups: &[usize], mut direction: Vec<f64>) {
        if self.directions.count == self.room {
            self.start_again();
        }
        let length = norm(&direction);
        rescale(&mut direction, length.recip());
        self.push(&direction, &model.product(groups, &direction));
        self.coordinates.push(0.0);
    }

    fn push(&mut self, direction: &[f64], link: &[f64]) {
        self.directions.push(direction);
        self.links.push(link);
        for (triangle, weights) in [
            (&mut self.by_etas, &self.etas),
            (&mut self.by_factors, &self.factors),
        ] {
            triangle.push(if crate::blocks::is_nonzero(weights) {
                let mut weighted = direction.to_vec();
                multiply(&mut weighted, weights);
                self.directions.cross(&weighted)
            } else {
                vec![0.0; self.directions.count]
            });
        }
        let curved = self.curvature.product(link, self.width);
        self.hessian.push(self.links.cross(&curved));
    }

    /// Keeps only what spans the intercept, the present fit and the recent solutions.
    fn start_again(&mut self) {
        let count = self.directions.count;
        let unit = |place: usize| {
            (0..count)
                .map(|i| f64::from(i == place))
                .collect::<Vec<f64>>()
        };
        self.solutions
            .iter_mut()
            .for_each(|solution| solution.resize(count, 0.0));
        let wanted = (0..self.intercepts)
            .map(unit)
            .chain([self.coordinates.clone()]);
        let mut kept = Columns::default();
        for mut shares in wanted.chain(self.solutions.iter().cloned()) {
            let before = norm(&shares);
            for other in kept.values.chunks_exact(count).cycle().take(2 * kept.count) {
                axpy(-dot(other, &shares), other, &mut shares);
            }
            let length = norm(&shares);
            if length > 1e-13 * before {
                rescale(&mut shares, length.recip());
                kept.push(&shares);
            }
        }
        let directions = std::mem::take(&mut self.directions).view() * kept.view();
        let links = std::mem::take(&mut self.links).view() * kept.view();
        (self.by_etas, self.by_factors, self.hessian) = Default::default();
        for place in 0..kept.count {
            self.push(directions.col_as_slice(place), links.col_as_slice(place));
        }
        for coordinates in self.solutions.iter_mut().chain([&mut self.coordinates]) {
            *coordinates = kept.cross(coordinates);
        }
    }
}
