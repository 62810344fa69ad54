//! One group of the working set, as coordinate descent sees it.

use crate::numeric::{axpy, dot, norm};
use crate::rules::{Rule, Scale};
use crate::solver::Objective;
use std::ops::Range;

pub struct Block<'a> {
    pub group: usize,
    pub range: Range<usize>,
    /// Bounds the group's curvature, damping included.
    pub bound: f64,
    pub damping: f64,
    pub eta: f64,
    /// The gradient norm up to which the group stays at zero.
    pub entry: f64,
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
        own_bound: f64,
        typical: f64,
        damping: f64,
    ) -> Self {
        let (rule, eta, damping) = (
            objective.rule(group),
            objective.eta(group),
            damping * typical,
        );
        let bound = (own_bound + damping).max(1e-10 * typical).max(1e-300);
        let concavity = rule.and_then(|rule| rule.shape().concavity());
        let is_convex = concavity.is_some_and(|concavity| bound + eta > 1.1 * concavity);
        let scale = objective.scale(group);
        Self {
            group,
            range,
            bound,
            damping,
            eta,
            entry: rule.map_or(0.0, |rule| rule.slope(0.0, scale)),
            rule,
            scale,
            is_convex,
        }
    }

    /// The new norm, for a step with this group's own curvature. Where that is
    /// too flat for the rule, the penalty is replaced by its tangent, which
    /// descends without jumping to another basin.
    #[inline]
    pub fn shrink(&self, input: f64, current: &[f64]) -> f64 {
        let curvature = self.bound + self.eta;
        match self.rule {
            Some(rule) if self.is_convex => rule.shrink(
                input,
                Scale {
                    curvature,
                    ..self.scale
                },
            ),
            _ => (input - self.slope(norm(current))).max(0.0) / curvature,
        }
    }

    fn slope(&self, norm: f64) -> f64 {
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
        let bend = if values.len() > 1 {
            self.bend(values)
        } else {
            0.0
        };
        axpy(self.eta + self.damping + bend, vector, out);
        axpy(
            -bend * dot(values, vector) / dot(values, values),
            values,
            out,
        );
    }

    /// The penalty, ridge and damping, which pulls towards `anchor`.
    #[inline]
    pub fn penalty(&self, values: &[f64], anchor: &[f64]) -> f64 {
        let size = norm(values);
        let moved: f64 = values
            .iter()
            .zip(anchor)
            .map(|(b, a)| (b - a).powi(2))
            .sum();
        let penalty = self
            .rule
            .map_or(0.0, |rule| rule.integral(size, self.scale));
        penalty + 0.5 * (self.eta * size * size + self.damping * moved)
    }
}
