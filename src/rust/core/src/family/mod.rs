//! Likelihoods. A family sees only the linear predictor, called the link here.
//!
//! Links and residuals hold one run of rows per response.

mod binomial;
mod cox;
mod gamma;
mod gaussian;
mod multinomial;
mod negative_binomial;
mod poisson;
mod probit;
mod rowwise;

pub use rowwise::Diagonal;

use crate::error::{Error, Result};
use crate::numeric::{axpy, sum};
use rowwise::Rowwise;
use std::sync::Arc;

pub trait Family: Send + Sync {
    /// The number of linear predictors per row.
    fn width(&self) -> usize;

    /// Returns the loss, half the weighted deviance, and sets `residual` to
    /// minus its gradient.
    fn evaluate(&self, link: &[f64], residual: &mut [f64]) -> f64;

    /// As `evaluate`, on a run of rows that starts at `first`. Only a family that
    /// `is_rowwise` is given less than all of them.
    fn evaluate_from(&self, _first: usize, link: &[f64], residual: &mut [f64]) -> f64 {
        self.evaluate(link, residual)
    }

    /// The Hessian of the loss.
    fn curvature(&self, link: &[f64]) -> Arc<dyn Curvature>;

    /// Each cell's part in the gradient along `direction`. Those of different rows are
    /// uncorrelated, so their squares add up to the gradient's variance.
    fn row_scores(&self, link: &[f64], direction: &[f64]) -> Vec<f64> {
        let mut scores = vec![0.0; link.len()];
        self.evaluate(link, &mut scores);
        crate::numeric::multiply(&mut scores, direction);
        scores
    }

    /// Each row's deviance at unit weight, if the loss is a sum over rows.
    fn unit_deviances(&self, link: &[f64]) -> Option<Vec<f64>>;

    /// The log-likelihood at a deviance of zero, if the loss is no sum over rows.
    fn saturated_loglik(&self) -> Option<f64> {
        None
    }

    fn traits(&self) -> Traits;

    /// An intercept from which Newton's method is safe.
    fn initial_intercept(&self, _offset: &[f64]) -> f64 {
        0.0
    }
}

#[derive(Clone, Copy, Default)]
pub struct Traits {
    /// The most curvature that a row of unit weight can have.
    pub curvature_bound: Option<f64>,
    /// The loss is a sum over rows, each with one linear predictor.
    pub is_rowwise: bool,
    /// The curvature never changes.
    pub is_quadratic: bool,
    /// The loss can approach zero only as the coefficients diverge.
    pub can_separate: bool,
    /// Responses interact in the Hessian. If not, they all have the same block.
    pub is_coupled: bool,
    /// The Hessian is not diagonal, so its envelope can overstate it greatly.
    pub has_loose_envelope: bool,
    /// Adding one number to all of a row's predictors changes nothing.
    pub is_symmetric: bool,
    /// Adding one number to every row's predictor changes nothing.
    pub absorbs_intercept: bool,
}

/// A Hessian in the link: one symmetric block for each pair of responses.
pub trait Curvature: Send + Sync {
    /// Multiplies `vector` in place by the block of responses `a` and `b`.
    fn apply(&self, a: usize, b: usize, vector: &mut [f64]);

    /// Adds the Hessian's product with `column * change'` to `out`, where
    /// `change` has one number per response. `column` may be overwritten.
    fn add_product(&self, column: &mut [f64], change: &[f64], out: &mut [f64]) {
        self.apply(0, 0, column);
        for (scale, out) in change.iter().zip(out.chunks_exact_mut(column.len())) {
            axpy(*scale, column, out);
        }
    }

    /// The whole Hessian times a `direction` with this many responses.
    fn product(&self, direction: &[f64], width: usize) -> Vec<f64> {
        let mut product = vec![0.0; direction.len()];
        for (response, column) in direction.chunks_exact(direction.len() / width).enumerate() {
            let mut unit = vec![0.0; width];
            unit[response] = 1.0;
            self.add_product(&mut column.to_vec(), &unit, &mut product);
        }
        product
    }

    /// Row weights that, used for every response, dominate the Hessian.
    fn envelope(&self) -> &[f64];

    /// The envelope's curvature along a standardized column. It is never zero.
    fn typical(&self) -> f64 {
        sum(self.envelope()).max(1e-100)
    }
}

/// The response as the caller describes it.
#[derive(Clone)]
pub struct Response<'a> {
    pub family: String,
    /// One run of rows per response; for Cox the times, the statuses and any times of entry.
    pub y: &'a [f64],
    pub theta: f64,
    pub efron: bool,
    pub strata: Option<Vec<usize>>,
}

impl<'a> Response<'a> {
    /// Least squares for one or more responses.
    pub fn gaussian(y: &'a [f64]) -> Self {
        Self {
            family: "mgaussian".into(),
            y,
            theta: f64::NAN,
            efron: false,
            strata: None,
        }
    }

    /// The family with these row weights. A weight of zero leaves the row out.
    pub fn family(&self, weights: Vec<f64>) -> Result<Box<dyn Family + 'a>> {
        let y = self.y;
        Ok(match self.family.as_str() {
            "gaussian" | "mgaussian" => Rowwise::boxed(gaussian::Gaussian, y, weights),
            "binomial" => Rowwise::boxed(binomial::Binomial, y, weights),
            "probit" => Rowwise::boxed(probit::Probit, y, weights),
            "poisson" => Rowwise::boxed(poisson::Poisson, y, weights),
            "gamma" => Rowwise::boxed(gamma::Gamma, y, weights),
            "negbin" => Rowwise::boxed(negative_binomial::NegativeBinomial(self.theta), y, weights),
            "multinomial" => Box::new(multinomial::Multinomial::new(y, weights)),
            "cox" => Box::new(cox::Cox::new(
                y,
                weights,
                self.strata.as_deref(),
                self.efron,
            )),
            other => return Err(Error::Input(format!("Unknown family \"{other}\"."))),
        })
    }
}

pub fn deviance(family: &dyn Family, link: &[f64]) -> f64 {
    2.0 * family.evaluate(link, &mut vec![0.0; link.len()])
}

/// The deviance of the rows that `whole` has and `training` lacks. Taking a
/// difference also serves Cox's model, where it is the cross-validated partial
/// likelihood of Verweij and van Houwelingen.
pub fn held_out_deviance(whole: &dyn Family, training: &dyn Family, link: &[f64]) -> f64 {
    deviance(whole, link) - deviance(training, link)
}

/// The whole Hessian times `direction`.
pub fn hessian_product(family: &dyn Family, link: &[f64], direction: &[f64]) -> Vec<f64> {
    family.curvature(link).product(direction, family.width())
}

/// `x ln x`, continued to zero.
fn x_ln_x(x: f64) -> f64 {
    if x > 0.0 && x != 1.0 {
        x * x.ln()
    } else {
        0.0
    }
}

fn is_zero_or_one(y: &[f64], weights: &[f64]) -> bool {
    let mut rows = y.iter().zip(weights.iter().cycle());
    rows.all(|(&value, &weight)| weight == 0.0 || value == 0.0 || value == 1.0)
}
