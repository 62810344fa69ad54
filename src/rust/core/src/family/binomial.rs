//! Logistic regression on proportions.

use super::{rowwise::RowLoss, x_ln_x, Traits};
use crate::numeric::elementary::{exp, ln_1p_unit};

pub struct Binomial;

impl RowLoss for Binomial {
    fn constant(&self, y: f64) -> f64 {
        x_ln_x(y) + x_ln_x(1.0 - y)
    }

    #[inline(always)]
    fn terms(&self, y: f64, saturated: f64, link: f64) -> (f64, f64) {
        // Working with the less likely class keeps tiny losses exact.
        let odds = exp(-link.abs());
        let (share, sign) = if link > 0.0 {
            (1.0 - y, -1.0)
        } else {
            (y, 1.0)
        };
        let loss = share * link.abs() + ln_1p_unit(odds) + saturated;
        (loss, sign * (share - odds / (1.0 + odds)))
    }

    #[inline(always)]
    fn curvature(&self, _: f64, link: f64) -> f64 {
        let odds = exp(-link.abs());
        odds / ((1.0 + odds) * (1.0 + odds))
    }

    fn traits(&self) -> Traits {
        Traits {
            curvature_bound: Some(0.25),
            can_separate: true,
            ..Traits::default()
        }
    }
}
