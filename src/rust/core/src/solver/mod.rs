//! Finds a fixed point of the TISP step at one lambda.

mod coordinate;
mod literal;
mod objective;
mod segment;
mod step;
pub mod subset;
mod subspace;

pub use objective::Objective;

use crate::error::Result;
use crate::model::Point;
use crate::rules::Shape;
use crate::scan::Scanner;
use subspace::Subspace;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// Segment following for hard rules, a subspace for the ridge, coordinate descent for the others.
    Fast,
    /// The paper's iteration.
    Synchronous,
    /// The paper's iteration, in place.
    Asynchronous,
}

#[derive(Clone, Copy)]
pub struct Control {
    pub method: Method,
    /// The fixed-point residual allowed, as a fraction of `Problem::gradient_unit`.
    pub tolerance: f64,
    pub max_iterations: usize,
    /// Relaxation, for the synchronous method.
    pub omega: f64,
    /// L, if the caller sets it.
    pub lipschitz: Option<f64>,
    /// Whether a literal solver that runs out of iterations ends with a ridge fit.
    pub finish: bool,
    pub trace: bool,
}

impl Control {
    /// For a fit that only predicts held-out rows. Its objective is still right to about `tol`.
    pub fn for_scoring(&self) -> Self {
        Self {
            tolerance: (100.0 * self.tolerance).min(self.tolerance.sqrt()),
            ..*self
        }
    }
}

pub struct Solution {
    pub point: Point,
    /// The largest violation of the fixed-point equation over all groups, in
    /// units of the gradient.
    pub residual: f64,
    pub log: Log,
}

/// Counts iterations, and keeps the objective at each if asked.
#[derive(Default)]
pub struct Log {
    pub iterations: usize,
    pub trace: Option<Vec<f64>>,
}

impl Log {
    pub fn new(control: &Control, objective: &Objective, start: &Point) -> Self {
        Self {
            iterations: 0,
            trace: control.trace.then(|| vec![objective.value(start)]),
        }
    }

    fn record(&mut self, objective: &Objective, point: &Point) {
        self.iterations += 1;
        if let Some(trace) = &mut self.trace {
            trace.push(objective.value(point));
        }
    }
}

/// Solves one lambda after another, keeping what the next can use.
pub struct Solver<'a> {
    control: &'a Control,
    pub scanner: Scanner<'a>,
    segment: segment::Memory<'a>,
    coordinate: coordinate::Memory,
    subspace: Option<Subspace>,
}

impl<'a> Solver<'a> {
    pub fn new(control: &'a Control, scanner: Scanner<'a>) -> Self {
        Self {
            control,
            scanner,
            segment: None,
            coordinate: coordinate::Memory::default(),
            subspace: None,
        }
    }

    /// Backtracking may raise the objective's L.
    pub fn solve(&mut self, objective: &mut Objective<'a>, start: Point) -> Result<Solution> {
        let (control, penalty) = (self.control, objective.penalty);
        let is_ridge = penalty.is_ridge() && objective.lambda > 0.0;
        if is_ridge && control.method == Method::Fast {
            let subspace = self
                .subspace
                .get_or_insert_with(|| Subspace::new(objective));
            if let Some(solution) = subspace.solve(objective, control)? {
                return Ok(solution);
            }
        }
        let is_ridge_on_support = penalty.all(|shape| matches!(shape, Shape::Hard | Shape::Ridge));
        if control.method != Method::Fast || !penalty.all(|shape| shape != Shape::Opaque) {
            literal::solve(objective, control, start)
        } else if is_ridge_on_support || objective.lambda == 0.0 {
            segment::solve(
                objective,
                control,
                &mut self.scanner,
                &mut self.segment,
                start,
            )
        } else {
            coordinate::solve(
                objective,
                control,
                &mut self.scanner,
                &mut self.coordinate,
                start,
            )
        }
    }
}
