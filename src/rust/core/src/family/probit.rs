//! Binomial regression with the probit link.

use super::{binomial::Binomial, rowwise::RowLoss, Traits};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

pub struct Probit;

/// `ln Phi(t)`, the ratio `phi(t) / Phi(t)`, and that ratio plus t.
fn normal_tail(t: f64) -> (f64, f64, f64) {
    let ln_density = -0.5 * (t * t + TAU.ln());
    if t < -20.0 {
        // Laplace's continued fraction, where Phi is about to underflow.
        let excess = (1..=12)
            .rev()
            .fold(0.0, |tail, term| f64::from(term) / (tail - t));
        return (ln_density - (excess - t).ln(), excess - t, excess);
    }
    let smaller = 0.5 * libm::erfc(t.abs() * FRAC_1_SQRT_2);
    let ln_probability = if t > 0.0 {
        (-smaller).ln_1p()
    } else {
        smaller.ln()
    };
    let ratio = (ln_density - ln_probability).exp();
    (ln_probability, ratio, ratio + t)
}

/// Each class that the row has a share of: the share, and the sign of its link.
fn classes(y: f64) -> impl Iterator<Item = (f64, f64)> {
    [(y, 1.0), (1.0 - y, -1.0)]
        .into_iter()
        .filter(|class| class.0 > 0.0)
}

impl RowLoss for Probit {
    fn constant(&self, y: f64) -> f64 {
        Binomial.constant(y)
    }

    fn terms(&self, y: f64, saturated: f64, link: f64) -> (f64, f64) {
        classes(y).fold((saturated, 0.0), |(loss, residual), (share, sign)| {
            let (ln_probability, ratio, _) = normal_tail(sign * link);
            (
                loss - share * ln_probability,
                residual + sign * share * ratio,
            )
        })
    }

    fn curvature(&self, y: f64, link: f64) -> f64 {
        let term = |(share, sign): (f64, f64)| {
            let (_, ratio, excess) = normal_tail(sign * link);
            share * ratio * excess
        };
        classes(y).map(term).sum()
    }

    fn traits(&self) -> Traits {
        Traits {
            curvature_bound: Some(1.0),
            ..Binomial.traits()
        }
    }
}
