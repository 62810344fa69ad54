//! Negative binomial regression with the log link and a known theta.

use super::{binomial::Binomial, rowwise::RowLoss};

/// In `link - ln(theta)` this is a logistic loss, for y events in `y + theta` trials.
pub struct NegativeBinomial(pub f64);

impl RowLoss for NegativeBinomial {
    const LOG_LINK: bool = true;

    fn constant(&self, y: f64) -> f64 {
        let Self(theta) = *self;
        if y > 0.0 {
            -(y * (theta / y).ln_1p() + theta * (y / theta).ln_1p()) / (y + theta)
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn terms(&self, y: f64, saturated: f64, link: f64) -> (f64, f64) {
        let Self(theta) = *self;
        let (trials, logit) = (y + theta, link - theta.ln());
        // The rarer outcome is counted, since one less a share near one is inexact.
        let (count, sign) = if logit > 0.0 { (theta, -1.0) } else { (y, 1.0) };
        let (loss, residual) = Binomial.terms(count / trials, saturated, sign * logit);
        (trials * loss, sign * trials * residual)
    }

    #[inline(always)]
    fn curvature(&self, y: f64, link: f64) -> f64 {
        (y + self.0) * Binomial.curvature(0.0, link - self.0.ln())
    }
}
