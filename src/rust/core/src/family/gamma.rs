//! Gamma regression with the log link.

use super::rowwise::RowLoss;
use crate::numeric::elementary::exp;

pub struct Gamma;

impl RowLoss for Gamma {
    const LOG_LINK: bool = true;

    fn constant(&self, y: f64) -> f64 {
        y.ln()
    }

    #[inline(always)]
    fn terms(&self, _: f64, ln_y: f64, link: f64) -> (f64, f64) {
        let gap = ln_y - link;
        let residual = exp(gap) - 1.0;
        (residual - gap, residual)
    }

    #[inline(always)]
    fn curvature(&self, y: f64, link: f64) -> f64 {
        y * exp(-link)
    }
}
