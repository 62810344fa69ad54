//! One group of the working set, as coordinate descent sees it.

use super::quadratic::BlockCurvature;
use crate::numeric::{axpy, dot, norm, symmetric};
use crate::rules::{Rule, Scale};
use crate::solver::Objective;
use std::cell::OnceCell;
use std::ops::Range;

/// A group whose curvature varies less than this with the direction needs only plain steps.
const NEARLY_ROUND: f64 = 1.5;
/// The least curvature along any axis of a group, as a share of the most.
const LEAST_CURVATURE: f64 = 1e-6;

/// The eigenvalues and eigenvectors of a group's own curvature.
struct Axes {
    curvatures: Vec<f64>,
    directions: Vec<f64>,
}

pub struct Block<'a> {
    pub group: usize,
    pub range: Range<usize>,
    curvature: BlockCurvature,
    axes: OnceCell<Option<Axes>>,
    /// Bounds the group's curvature, damping included.
    pub bound: f64,
    pub damping: f64,
    pub eta: f64,
    rule: Option<&'a dyn Rule>,
    scale: Scale,
    /// Whether the group's own problem is convex.
    is_convex: bool,
}

impl<'a> Block<'a> {
    /// `typical` is the curvature of one of its columns, and `damping` a share of that.
    pub fn new(
        objective: &Objective<'a>,
        (group, range): (usize, Range<usize>),
        curvature: BlockCurvature,
        typical: f64,
        damping: f64,
    ) -> Self {
        let (rule, eta, damping) = (
            objective.rule(group),
            objective.eta(group),
            damping * typical,
        );
        let bound = (curvature.bound() + damping)
            .max(1e-10 * typical)
            .max(1e-300);
        let concavity = rule.and_then(|rule| rule.shape().concavity());
        let is_convex = concavity.is_some_and(|concavity| bound + eta > 1.1 * concavity);
        Self {
            group,
            range,
            curvature,
            axes: OnceCell::new(),
            bound,
            damping,
            eta,
            rule,
            scale: objective.scale(group),
            is_convex,
        }
    }

    /// The new norm, for a step with this group's own curvature. Where that is
    /// too flat for the rule, the penalty is replaced by its tangent, which
    /// descends without jumping to another basin.
    #[inline]
    pub fn shrink(&self, pull: f64, current: &[f64]) -> f64 {
        let curvature = self.bound + self.eta;
        match self.rule {
            Some(rule) if self.is_convex => rule.shrink(
                pull,
                Scale {
                    curvature,
                    ..self.scale
                },
            ),
            _ => (pull - self.slope(norm(current))).max(0.0) / curvature,
        }
    }

    pub fn slope(&self, norm: f64) -> f64 {
        self.rule.map_or(0.0, |rule| rule.slope(norm, self.scale))
    }

    /// The penalty's curvature across the direction of these nonzero values.
    pub fn bend(&self, values: &[f64]) -> f64 {
        let size = norm(values);
        self.slope(size) / size
    }

    /// Adds to `out` the product of `vector` with the Hessian of the ridge, the
    /// damping and the penalty's tangent at these nonzero values.
    pub fn add_curvature(&self, values: &[f64], vector: &[f64], out: &mut [f64]) {
        let bend = if values.len() > 1 { self.bend(values) } else { 0.0 };
        axpy(self.eta + self.damping + bend, vector, out);
        axpy(-bend * dot(values, vector) / dot(values, values), values, out);
    }

    /// Finds the exact minimum of a collinear group's own problem, with the penalty's tangent
    /// at `size`. `descent` is minus the gradient of the loss and damping at `values`.
    /// Leaves `minimum` as it is where a plain step is as good.
    pub fn minimize(&self, values: &[f64], descent: &[f64], size: f64, minimum: &mut [f64]) {
        let BlockCurvature::Matrix(matrix, copies) = &self.curvature else {
            return;
        };
        let Some(axes) = self.axes.get_or_init(|| self.find_axes(matrix)) else {
            return;
        };
        let order = axes.curvatures.len();
        let terms = || axes.curvatures.iter().zip(axes.directions.chunks_exact(order));
        let mut pulls = vec![0.0; values.len()];
        for ((curvature, direction), pulls) in terms().zip(pulls.chunks_exact_mut(*copies)) {
            for (copy, pull) in pulls.iter_mut().enumerate() {
                let entries = direction.iter().zip((copy..).step_by(*copies));
                *pull = entries.map(|(entry, i)| entry * (curvature * values[i] + descent[i])).sum();
            }
        }
        let slope = self.slope(size);
        let size = self.minimum_norm(axes, &pulls, slope, size);
        minimum.fill(0.0);
        for ((curvature, direction), pulls) in terms().zip(pulls.chunks_exact(*copies)) {
            let factor = size / ((curvature + self.eta) * size + slope);
            for (entry, out) in direction.iter().zip(minimum.chunks_exact_mut(*copies)) {
                axpy(factor * entry, pulls, out);
            }
        }
    }

    fn find_axes(&self, matrix: &[f64]) -> Option<Axes> {
        let order = matrix.len().isqrt();
        let trace: f64 = matrix.iter().step_by(order + 1).sum();
        if self.bound <= NEARLY_ROUND * (trace / order as f64 + self.damping) {
            return None;
        }
        let (mut curvatures, directions) = symmetric::eigenpairs(matrix, order)?;
        for curvature in &mut curvatures {
            *curvature = (*curvature + self.damping).max(LEAST_CURVATURE * self.bound);
        }
        Some(Axes {
            curvatures,
            directions,
        })
    }

    /// Solves `sum((pull / (curvature * t + slope))^2) = 1` for t by Newton's method, on
    /// the inverse root of that sum, which is nearly linear.
    fn minimum_norm(&self, axes: &Axes, pulls: &[f64], slope: f64, mut size: f64) -> f64 {
        let least = (norm(pulls) - slope) / (self.bound + self.eta);
        if least <= 0.0 || slope == 0.0 {
            return least.max(f64::MIN_POSITIVE.sqrt());
        }
        let pulls = pulls.chunks_exact(pulls.len() / axes.curvatures.len());
        for _ in 0..50 {
            let (mut total, mut fall) = (0.0, 0.0);
            for (pulls, curvature) in pulls.clone().zip(&axes.curvatures) {
                let inverse = ((curvature + self.eta) * size + slope).recip();
                let term = dot(pulls, pulls) * inverse * inverse;
                total += term;
                fall += term * inverse * (curvature + self.eta);
            }
            let step = total * (total.sqrt() - 1.0) / fall;
            size = (size + step).max(least);
            if step.abs() <= 1e-7 * size {
                break;
            }
        }
        size
    }

    /// The penalty, ridge and damping, given how far the group has moved.
    pub fn penalty(&self, values: &[f64], moved: &[f64]) -> f64 {
        let size = norm(values);
        let penalty = self
            .rule
            .map_or(0.0, |rule| rule.integral(size, self.scale));
        penalty + 0.5 * (self.eta * size * size + self.damping * dot(moved, moved))
    }
}
