//! The fast solver for a ridge path.
//!
//! Ridge solutions change so smoothly with lambda that a few directions span them
//! all. Each lambda is solved within the directions found so far, which takes no
//! pass over x. One pass then gives the exact gradient, and if that is too large it
//! becomes the next direction. For least squares this is the Lanczos method.

mod basis;

use super::{Control, Log, Objective, Solution};
use crate::error::Result;
use crate::model::Point;
use crate::numeric::{axpy, dot, norm};
use basis::Basis;

/// A lambda that needs more directions than this is better left to Newton's method.
const MAX_ROUNDS: usize = 60;
const MAX_NEWTON_STEPS: usize = 50;
/// Within the directions, a fit is this much more exact than it need be.
const SPARE_ACCURACY: f64 = 1e-2;
/// The Hessian is due for renewal when a step leaves more of the decrement than this.
const SLOW_RATE: f64 = 3e-3;

pub struct Subspace {
    basis: Basis,
    /// On all groups.
    point: Point,
    /// Each coefficient's curvature at the null fit.
    curvatures: Vec<f64>,
    /// Newton steps since the Hessian was new.
    age: usize,
    has_failed: bool,
}

impl Subspace {
    pub fn new(objective: &Objective) -> Self {
        let (problem, model) = (objective.problem, objective.problem.model());
        let all: Vec<usize> = (0..problem.design.groups()).collect();
        let mut point = problem.null.clone();
        point.coefficients = model.restrict(&point.coefficients, &all);
        let typical = model.family.curvature(&point.link).typical();
        let curvature = |group| (typical * problem.design.mean_square(group)).max(1e-100);
        Self {
            basis: Basis::new(objective, &point.coefficients),
            curvatures: point.coefficients.spread_out(curvature),
            point,
            age: 0,
            has_failed: false,
        }
    }

    /// `None` if the problem is too ill-conditioned, now or at an earlier lambda.
    pub fn solve(&mut self, objective: &Objective, control: &Control) -> Result<Option<Solution>> {
        let (problem, model) = (objective.problem, objective.problem.model());
        let accuracy = problem.accuracy(objective.relative_error(control.tolerance));
        let mut log = Log::new(control, objective, &self.point);
        let ridges = self.basis.ridges(objective.lambda);
        while !self.has_failed {
            problem.design.monitor.check()?;
            let enough = accuracy
                .decrement
                .min(accuracy.gradient.powi(2) / problem.lipschitz);
            self.fit_within(objective, SPARE_ACCURACY * enough);
            let point = &mut self.point;
            self.basis
                .write_coefficients(&mut point.coefficients.values);
            point.gradient = model
                .design
                .cross(point.coefficients.groups(), &point.residual);
            log.record(objective, point);

            let terms = point
                .gradient
                .iter()
                .zip(&point.coefficients.values)
                .zip(&ridges);
            let descent: Vec<f64> = terms.map(|((g, b), ridge)| g - ridge * b).collect();
            let terms = descent.iter().zip(&self.curvatures).zip(&ridges);
            let direction: Vec<f64> = terms.map(|((d, own), ridge)| d / (own + ridge)).collect();
            let decrement = dot(&descent, &direction);
            let is_done = decrement <= accuracy.decrement && norm(&descent) <= accuracy.gradient;
            if is_done || log.iterations == control.max_iterations {
                self.basis.remember_solution();
                let norms = point
                    .coefficients
                    .ranges()
                    .map(|(_, range)| norm(&descent[range]));
                return Ok(Some(Solution {
                    residual: norms.fold(0.0, f64::max),
                    point: point.clone(),
                    log,
                }));
            }
            self.has_failed = log.iterations == MAX_ROUNDS || !decrement.is_normal();
            self.basis.extend(model, point.groups(), direction);
        }
        Ok(None)
    }

    /// Newton's method on the coordinates, until its decrement is `enough`.
    fn fit_within(&mut self, objective: &Objective, enough: f64) -> Option<()> {
        let (family, lambda) = (objective.problem.family.as_ref(), objective.lambda);
        let (basis, point) = (&mut self.basis, &mut self.point);
        let (mut factor, mut last_decrement) = (basis.factor(lambda)?, f64::INFINITY);
        for _ in 0..MAX_NEWTON_STEPS {
            let descent = basis.descent(&point.residual, lambda);
            let mut step = descent.clone();
            factor.solve(&mut step);
            let decrement = dot(&descent, &step);
            let is_slow = decrement > SLOW_RATE * std::mem::replace(&mut last_decrement, decrement);
            if decrement <= enough || decrement.is_nan() {
                break;
            }
            self.age += 1;
            if is_slow && self.age > step.len() / 8 {
                basis.renew_curvature(family.curvature(&point.link));
                (factor, last_decrement, self.age) = (basis.factor(lambda)?, f64::INFINITY, 0);
                continue;
            }
            let (change, ceiling) = (
                basis.link(&step),
                point.loss + basis.penalty(&basis.coordinates, lambda),
            );
            let mut lengths =
                std::iter::successors(Some(1.0), |length| Some(0.25 * length)).take(30);
            (basis.coordinates, point.link, point.residual, point.loss) =
                lengths.find_map(|length| {
                    let (mut coordinates, mut link) =
                        (basis.coordinates.clone(), point.link.clone());
                    axpy(length, &step, &mut coordinates);
                    axpy(length, &change, &mut link);
                    let mut residual = vec![0.0; link.len()];
                    let loss = family.evaluate(&link, &mut residual);
                    let value = loss + basis.penalty(&coordinates, lambda);
                    (value <= ceiling + objective.noise()).then_some((
                        coordinates,
                        link,
                        residual,
                        loss,
                    ))
                })?;
            if family.traits().is_quadratic {
                break;
            }
        }
        Some(())
    }
}
