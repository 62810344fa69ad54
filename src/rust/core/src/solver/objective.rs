//! The penalized objective F at one lambda.

use super::Control;
use crate::blocks::{is_nonzero, Blocks};
use crate::model::Point;
use crate::numeric::norm;
use crate::penalty::Penalty;
use crate::problem::Problem;
use crate::rules::{Rule, Scale, Shape};

#[derive(Clone, Copy)]
pub struct Objective<'a> {
    pub problem: &'a Problem<'a>,
    pub penalty: &'a Penalty<'a>,
    pub lambda: f64,
    /// L.
    pub lipschitz: f64,
    /// Whether L must be raised when a step proves too long.
    pub backtracks: bool,
    /// The largest concavity of any continuous rule.
    pub concavity: f64,
}

impl<'a> Objective<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        penalty: &'a Penalty<'a>,
        control: &Control,
        lambda: f64,
    ) -> Self {
        let backtracks =
            control.lipschitz.is_none() && problem.family.traits().curvature_bound.is_none();
        let concavities = penalty
            .rules
            .iter()
            .filter_map(|rule| rule.shape().concavity());
        Self {
            problem,
            penalty,
            lambda,
            lipschitz: control.lipschitz.unwrap_or(problem.lipschitz),
            backtracks,
            concavity: concavities.fold(0.0, f64::max),
        }
    }

    /// `None` for a free group.
    #[inline(always)]
    pub fn rule(&self, group: usize) -> Option<&'a dyn Rule> {
        (!self.problem.is_free(group)).then(|| self.penalty.rule(self.problem.index(group)))
    }

    #[inline(always)]
    pub fn eta(&self, group: usize) -> f64 {
        self.rule(group)
            .map_or(0.0, |_| self.penalty.eta(self.problem.index(group)))
    }

    /// The inverse of a group's step length.
    #[inline(always)]
    pub fn step_curvature(&self, group: usize) -> f64 {
        let curvature = self.lipschitz * self.problem.stiffness(group);
        if curvature > self.concavity {
            return curvature;
        }
        // A continuous rule exists only for steps this short; L is no part of its model.
        let concavity = self
            .rule(group)
            .and_then(|rule| rule.shape().concavity())
            .unwrap_or(0.0);
        if curvature > concavity {
            curvature
        } else {
            2.0 * concavity
        }
    }

    #[inline(always)]
    pub fn scale(&self, group: usize) -> Scale {
        Scale {
            lambda: self.lambda * self.problem.factors[group],
            curvature: self.step_curvature(group) + self.eta(group),
        }
    }

    fn is_ridge(&self, group: usize) -> bool {
        self.rule(group)
            .is_some_and(|rule| rule.shape() == Shape::Ridge)
    }

    /// The ridge on a selected group.
    pub fn shrinkage(&self, group: usize) -> f64 {
        self.eta(group)
            + if self.is_ridge(group) {
                self.scale(group).lambda
            } else {
                0.0
            }
    }

    /// The norm below which a hard rule drops a group.
    pub fn floor(&self, group: usize) -> f64 {
        let scale = self.scale(group);
        if self.is_ridge(group) {
            0.0
        } else {
            scale.lambda / scale.curvature
        }
    }

    /// The groups that enter whatever their gradient, in order.
    pub fn always_included(&self) -> Vec<usize> {
        if self.penalty.all(|shape| shape != Shape::Ridge) {
            return self.problem.free.clone();
        }
        (0..self.problem.design.groups())
            .filter(|&group| self.stays(group))
            .collect()
    }

    /// Whether a group belongs to the support even at zero.
    pub fn stays(&self, group: usize) -> bool {
        self.problem.is_free(group) || self.is_ridge(group)
    }

    pub fn support(&self, coefficients: &Blocks) -> Blocks {
        coefficients.filter(|group, block| is_nonzero(block) || self.stays(group))
    }

    pub fn value(&self, point: &Point) -> f64 {
        point.loss
            + self.total(&point.coefficients, |rule, norm, scale| {
                rule.penalty(norm, scale)
            })
    }

    /// F with Theorem 1's penalty, which is continuous.
    pub fn integral_value(&self, point: &Point) -> f64 {
        point.loss
            + self.total(&point.coefficients, |rule, norm, scale| {
                rule.integral(norm, scale)
            })
    }

    fn total(&self, coefficients: &Blocks, penalty: impl Fn(&dyn Rule, f64, Scale) -> f64) -> f64 {
        let term = |(group, block): (usize, &[f64])| {
            let norm = norm(block);
            Some(
                penalty(self.rule(group)?, norm, self.scale(group))
                    + 0.5 * self.eta(group) * norm * norm,
            )
        };
        coefficients.iter().filter_map(term).sum()
    }

    /// A change in F too small to tell from rounding.
    pub fn noise(&self) -> f64 {
        1e-13 * self.problem.intercept_loss.abs()
    }

    /// The relative error to solve to. A very small lambda needs a finer one.
    pub fn relative_error(&self, base: f64) -> f64 {
        let unit = match self.problem.lambda_unit(self.penalty) {
            0.0 => self.problem.gradient_unit(),
            unit => unit,
        };
        base * (1e3 * self.lambda / unit).clamp(1e-3, 1.0)
    }
}
