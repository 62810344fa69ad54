//! Moving along a line, which takes no pass over x and is the same in both forms.

use crate::family::Family;
use crate::numeric::{axpy, dot, rescale};
use crate::problem::Problem;

const MAX_TRIALS: usize = 30;
/// A length is good when it leaves no more than this share of the slope.
const SLOPE_LEFT: f64 = 0.1;

/// A point or a direction.
#[derive(Clone)]
pub struct Vector {
    pub coordinates: Vec<f64>,
    /// Its product with the coordinates is the squared norm of the penalized coefficients.
    pub penalized: Vec<f64>,
    pub link: Vec<f64>,
}

impl Vector {
    pub fn add(&mut self, scale: f64, other: &Self) {
        axpy(scale, &other.coordinates, &mut self.coordinates);
        axpy(scale, &other.penalized, &mut self.penalized);
        axpy(scale, &other.link, &mut self.link);
    }

    pub fn scaled_and_moved(mut self, scale: f64, by: &Self) -> Self {
        for part in [&mut self.coordinates, &mut self.penalized, &mut self.link] {
            rescale(part, scale);
        }
        self.add(1.0, by);
        self
    }
}

pub struct State<'a> {
    family: &'a dyn Family,
    pub eta: f64,
    pub at: Vector,
    pub residual: Vec<f64>,
    pub loss: f64,
    /// Room for the link and the residual of a trial.
    trial: (Vec<f64>, Vec<f64>),
}

impl<'a> State<'a> {
    /// `origin` is the problem's null fit.
    pub fn new(problem: &'a Problem, origin: Vector, eta: f64) -> Self {
        Self {
            family: problem.family.as_ref(),
            eta,
            at: origin,
            residual: problem.null.residual.clone(),
            loss: problem.null.loss,
            trial: (problem.null.link.clone(), problem.null.link.clone()),
        }
    }

    pub fn value(&self) -> f64 {
        self.loss + 0.5 * self.eta * dot(&self.at.coordinates, &self.at.penalized)
    }

    /// How fast the objective falls along `direction`.
    pub fn slope(&self, direction: &Vector) -> f64 {
        dot(&self.residual, &direction.link)
            - self.eta * dot(&self.at.penalized, &direction.coordinates)
    }

    /// Moves to about the lowest point along `direction`, by secant steps on the
    /// slope. Returns the length of the move, which is zero if none gains.
    pub fn advance(&mut self, direction: &Vector, guess: f64) -> f64 {
        let first_slope = self.slope(direction);
        if first_slope <= 0.0 || first_slope.is_nan() {
            return 0.0;
        }
        let ridge_slope = self.eta * dot(&self.at.penalized, &direction.coordinates);
        let ridge_bend = self.eta * dot(&direction.penalized, &direction.coordinates);
        let (link, residual) = &mut self.trial;
        let (mut short, mut long) = ((0.0, first_slope), None);
        let mut length = guess;
        for trial in 0..MAX_TRIALS {
            link.copy_from_slice(&self.at.link);
            axpy(length, &direction.link, link);
            let loss = self.family.evaluate(link, residual);
            let slope = dot(residual, &direction.link) - ridge_slope - length * ridge_bend;
            let gain = self.loss - loss - length * (ridge_slope + 0.5 * length * ridge_bend);
            let is_good = slope.abs() <= SLOPE_LEFT * first_slope || trial + 1 == MAX_TRIALS;
            if gain >= 0.0 && is_good {
                self.at.add(length, direction);
                std::mem::swap(&mut self.residual, residual);
                self.loss = loss;
                return length;
            }
            let before = short;
            if gain >= 0.0 && slope > 0.0 {
                short = (length, slope);
            } else {
                long = Some((length, slope));
            }
            length = match long {
                Some(long) => between(short, long),
                None => secant(before, short).clamp(1.1 * length, 4.0 * length),
            };
        }
        0.0
    }
}

/// Where the line through two pairs of length and slope has a slope of zero.
fn secant(first: (f64, f64), second: (f64, f64)) -> f64 {
    first.0 + (second.0 - first.0) * first.1 / (first.1 - second.1)
}

/// The secant's length, kept away from both ends. An overflow gives the shortest.
fn between(short: (f64, f64), long: (f64, f64)) -> f64 {
    let margin = 0.1 * (long.0 - short.0);
    secant(short, long)
        .max(short.0 + margin)
        .min(long.0 - margin)
}
