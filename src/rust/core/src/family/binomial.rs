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
        let (mut loss, mut slope) = ([0.0], [0.0]);
        self.all_terms([&[y], &[saturated], &[link]], &mut loss, &mut slope);
        (loss[0], slope[0])
    }

    /// The processor overlaps the rows of three short loops better than those of a long one.
    #[inline(always)]
    fn all_terms(&self, [y, saturated, link]: [&[f64]; 3], losses: &mut [f64], slopes: &mut [f64]) {
        // Working with the less likely class keeps tiny losses exact.
        for i in 0..link.len() {
            slopes[i] = exp(-link[i].abs());
        }
        for i in 0..link.len() {
            losses[i] = ln_1p_unit(slopes[i]);
        }
        for i in 0..link.len() {
            let (odds, is_high) = (slopes[i], link[i] > 0.0);
            let (share, sign) = if is_high {
                (1.0 - y[i], -1.0)
            } else {
                (y[i], 1.0)
            };
            losses[i] = share * link[i].abs() + losses[i] + saturated[i];
            slopes[i] = sign * (share - odds / (1.0 + odds));
        }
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
