//! Dropping groups from a ridge fit without refitting after each: the quadratic
//! model says where the others go, for as long as it can be trusted.

use super::RidgeFit;
use crate::blocks::{difference, Blocks};

/// The model is trusted until the drops have raised the objective by this share.
const TRUSTED_RISE: f64 = 0.2;

pub struct Downdate<'f, 'a> {
    fit: &'f mut RidgeFit<'a>,
    /// On the fit's groups; those dropped are zero, up to rounding.
    pub coefficients: Blocks,
    dropped: Vec<usize>,
    /// How much further the objective may rise.
    trust: f64,
}

impl<'f, 'a> Downdate<'f, 'a> {
    pub fn new(fit: &'f mut RidgeFit<'a>) -> Self {
        let is_exact = fit.model.family.traits().is_quadratic;
        let trust = if is_exact {
            f64::MAX
        } else {
            TRUSTED_RISE * fit.value().abs()
        };
        Self {
            coefficients: fit.point.coefficients.clone(),
            fit,
            dropped: Vec::new(),
            trust,
        }
    }

    pub fn is_trusted(&self) -> bool {
        self.trust >= 0.0
    }

    /// Drops the group at this place among the fit's groups.
    pub fn drop_group(&mut self, place: usize) {
        let rise = self.fit.metric.eliminate(
            self.coefficients.range(place),
            &mut self.coefficients.values,
        );
        self.trust -= rise.unwrap_or(f64::INFINITY);
        self.dropped.push(self.coefficients.groups()[place]);
    }

    /// Moves the fit to the downdate, and takes the dropped groups out of
    /// `fallback`, which the fit starts from instead if the downdate lands above
    /// `ceiling`. Returns whether any group was dropped.
    pub fn adopt(self, fallback: &mut Blocks, ceiling: f64) -> bool {
        let Self {
            fit,
            coefficients,
            mut dropped,
            ..
        } = self;
        if dropped.is_empty() {
            return false;
        }
        dropped.sort_unstable();
        let kept = difference(coefficients.groups(), &dropped);
        let mut is_kept = vec![true; coefficients.values.len()];
        for (_, range) in coefficients
            .ranges()
            .filter(|block| dropped.binary_search(&block.0).is_ok())
        {
            is_kept[range].fill(false);
        }
        fit.metric.compact(&is_kept);
        let mut keeps = is_kept.iter();
        fit.shrinkage.retain(|_| keeps.next() == Some(&true));
        *fallback = fit.model.restrict(fallback, &kept);
        let mut downdate = fit.model.restrict(&coefficients, &kept);
        fit.model.center_classes(&mut downdate.values);
        fit.point = fit.model.evaluate(downdate);
        if fit.value().is_nan() || fit.value() > ceiling {
            fit.point = fit.model.evaluate(fallback.clone());
        }
        fit.reset();
        true
    }
}
