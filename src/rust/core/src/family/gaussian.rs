//! Least squares, for one response or several.

use super::{rowwise::RowLoss, Traits};

pub struct Gaussian;

impl RowLoss for Gaussian {
    #[inline(always)]
    fn terms(&self, y: f64, _: f64, link: f64) -> (f64, f64) {
        let residual = y - link;
        (0.5 * residual * residual, residual)
    }

    #[inline(always)]
    fn curvature(&self, _: f64, _: f64) -> f64 {
        1.0
    }

    fn traits(&self) -> Traits {
        Traits {
            curvature_bound: Some(1.0),
            is_quadratic: true,
            ..Traits::default()
        }
    }
}
