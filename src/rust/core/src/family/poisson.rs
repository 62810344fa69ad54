//! Poisson regression with the log link.

use super::rowwise::RowLoss;
use crate::numeric::elementary::exp;

pub struct Poisson;

impl RowLoss for Poisson {
    const LOG_LINK: bool = true;

    fn constant(&self, y: f64) -> f64 {
        if y > 0.0 {
            y.ln()
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn terms(&self, y: f64, ln_y: f64, link: f64) -> (f64, f64) {
        // Measuring the mean against y keeps huge counts from cancelling.
        let gap = link - ln_y;
        let ratio = exp(gap);
        if y > 0.0 {
            (y * ((ratio - 1.0) - gap), y * (1.0 - ratio))
        } else {
            (ratio, -ratio)
        }
    }

    #[inline(always)]
    fn curvature(&self, _: f64, link: f64) -> f64 {
        exp(link)
    }
}
