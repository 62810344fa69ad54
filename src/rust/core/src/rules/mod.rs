//! Thresholding rules, as functions of a group's norm.
//!
//! A TISP step hands a rule the *input* `|L b + g|` and gets back the new norm.
//! Written so, a ridge of eta only adds eta to the curvature, and every
//! selecting rule returns zero exactly when the input is at most lambda.

mod custom;
mod hard;
mod lp;
mod mcp;
mod ridge;
mod scad;
mod soft;

pub use custom::Custom;

use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub struct Scale {
    /// Lambda times the group's penalty factor.
    pub lambda: f64,
    /// L plus the group's eta.
    pub curvature: f64,
}

/// What a solver may assume of a rule.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// Keeps or kills: on a fixed support, the problem is a ridge problem.
    Hard,
    /// Never selects: a ridge of lambda.
    Ridge,
    /// Continuous; the penalty's slope falls at this rate at most.
    Continuous { concavity: f64 },
    /// Jumps from zero, so that L is part of the model.
    Jump,
    /// A user's rule, known only to be an odd, monotone, unbounded shrinkage.
    Opaque,
}

pub trait Rule: Send + Sync {
    fn shape(&self) -> Shape;

    fn shrink(&self, input: f64, scale: Scale) -> f64;

    /// Theorem 1's penalty, the integral of `slope`, without the ridge.
    fn integral(&self, norm: f64, scale: Scale) -> f64;

    fn slope(&self, norm: f64, scale: Scale) -> f64;

    /// The penalty in the objective. It equals `integral` wherever `shrink` can land.
    fn penalty(&self, norm: f64, scale: Scale) -> f64 {
        self.integral(norm, scale)
    }

    /// Replaces each input by its new norm.
    fn shrink_all(&self, inputs: &mut [(f64, Scale)]) -> Result<()> {
        inputs
            .iter_mut()
            .for_each(|(input, scale)| *input = self.shrink(*input, *scale));
        Ok(())
    }
}

pub fn by_name(name: &str, gamma: f64, power: f64) -> Result<Box<dyn Rule>> {
    Ok(match name {
        "hard" => Box::new(hard::Hard),
        "lasso" => Box::new(soft::Soft),
        "ridge" => Box::new(ridge::Ridge),
        "mcp" => Box::new(mcp::Mcp { gamma }),
        "scad" => Box::new(scad::Scad { gamma }),
        "lp" => Box::new(lp::Lp { power }),
        other => return Err(Error::Input(format!("Unknown rule \"{other}\"."))),
    })
}

impl Shape {
    /// Zero for convex penalties; `None` if it depends on L.
    pub fn concavity(self) -> Option<f64> {
        match self {
            Self::Ridge => Some(0.0),
            Self::Continuous { concavity } => Some(concavity),
            _ => None,
        }
    }
}
