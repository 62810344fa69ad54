//! Cox's partial likelihood, with strata, late entry, and Breslow's or Efron's rule for ties.
//!
//! Each risk set measures risks against its own largest link, so that no sum
//! overflows or vanishes however far the links spread.

mod risk_sets;

use super::{Curvature, Family, Traits};
use crate::numeric::elementary::exp;
use crate::numeric::vectorized;
use risk_sets::{RiskSet, RiskSets};
use std::ops::Range;
use std::sync::Arc;

pub struct Cox {
    sets: Arc<RiskSets>,
    /// The weight of the row in each place of the sets.
    weights: Vec<f64>,
    /// Each row's weight if it dies, and otherwise zero.
    events: Vec<f64>,
    efron: bool,
    /// The infimum of minus the log partial likelihood.
    saturated: f64,
}

struct Hazards {
    sets: Arc<RiskSets>,
    /// Per place, `weight * exp(link)` in the unit of its set.
    risks: Vec<f64>,
    /// Per set, its parent's unit in its own.
    carries: Vec<f64>,
    /// Per set, the sums over its terms of `f^i / denominator^2` for i = 0, 1, 2,
    /// where f is the share of the tied deaths that the term leaves out.
    squared_sums: Vec<[f64; 3]>,
    /// Each row's risk times its cumulative hazard.
    expected: Vec<f64>,
}

impl Cox {
    pub fn new(y: &[f64], weights: Vec<f64>, strata: Option<&[usize]>, efron: bool) -> Self {
        let sets = Arc::new(RiskSets::new(y, &weights, strata));
        let least = |set: &RiskSet| -> f64 {
            tie_terms(set, efron)
                .map(|(weight, removed)| weight * (set.weight * (1.0 - removed)).ln())
                .sum()
        };
        let status = weights.iter().zip(&y[weights.len()..]);
        Self {
            weights: sets.rows.iter().map(|&row| weights[row]).collect(),
            events: status.map(|(weight, status)| weight * status).collect(),
            efron,
            saturated: sets.sets.iter().map(least).sum(),
            sets,
        }
    }

    /// The risks and carries, and the deaths' weighted sum of relative links.
    fn risks(&self, link: &[f64]) -> (Vec<f64>, Vec<f64>, f64) {
        let RiskSets { rows, sets } = &*self.sets;
        let mut risks: Vec<f64> = rows.iter().map(|&row| link[row]).collect();
        let mut carries = Vec::with_capacity(sets.len());
        let (mut units, mut linear) = (Vec::with_capacity(sets.len()), 0.0);
        for set in sets {
            let added = &mut risks[set.places.clone()];
            let before: f64 = set.parent.map_or(f64::MIN, |parent| units[parent]);
            let largest = added.iter().copied().fold(before, f64::max);
            units.push(largest);
            carries.push(if before == largest {
                1.0
            } else {
                (before - largest).exp()
            });
            added.iter_mut().for_each(|risk| *risk -= largest);
            let term = |place: usize| self.weights[place] * risks[place];
            linear += set.split().1.map(term).sum::<f64>();
        }
        vectorized(
            #[inline(always)]
            || {
                risks
                    .iter_mut()
                    .zip(&self.weights)
                    .for_each(|(risk, weight)| *risk = weight * exp(*risk))
            },
        );
        (risks, carries, linear)
    }

    fn hazards(&self, link: &[f64]) -> (f64, Hazards) {
        let (risks, carries, linear) = self.risks(link);
        let mut squared_sums = Vec::with_capacity(carries.len());
        let mut hazards = Hazards {
            sets: self.sets.clone(),
            risks,
            carries,
            squared_sums: Vec::new(),
            expected: Vec::new(),
        };
        let mut loss = -linear - self.saturated;
        let increments = hazards.over_risk_sets(
            |_| 1.0,
            |index, at_risk, dying| {
                let (mut hazard, mut relief, mut sums) = (0.0, 0.0, [0.0; 3]);
                for (weight, removed) in tie_terms(&self.sets.sets[index], self.efron) {
                    let denominator = at_risk - removed * dying;
                    let inverse = 1.0 / denominator;
                    loss += weight * denominator.ln();
                    hazard += weight * inverse;
                    relief += removed * weight * inverse;
                    let squared = weight * inverse * inverse;
                    sums = [
                        sums[0] + squared,
                        sums[1] + removed * squared,
                        sums[2] + removed * removed * squared,
                    ];
                }
                squared_sums.push(sums);
                (hazard, relief)
            },
        );
        let mut expected = vec![0.0; link.len()];
        hazards.accumulate(increments, |row, share| expected[row] += share);
        (hazards.squared_sums, hazards.expected) = (squared_sums, expected);
        (loss, hazards)
    }
}

/// Each term of an event time: its weight, and the share of the tied deaths'
/// risk that its denominator leaves out.
fn tie_terms(set: &RiskSet, efron: bool) -> impl Iterator<Item = (f64, f64)> {
    let count = if efron { set.deaths } else { set.deaths.min(1) };
    let (weight, share) = (set.weight, if count > 1 { 1.0 / count as f64 } else { 1.0 });
    (0..count).map(move |term| (weight * share, term as f64 * share))
}

impl Hazards {
    /// Maps over the sets, given the sum of risk times `value` over the set and over its deaths.
    fn over_risk_sets(
        &self,
        value: impl Fn(usize) -> f64,
        mut map: impl FnMut(usize, f64, f64) -> (f64, f64),
    ) -> Vec<(f64, f64)> {
        let RiskSets { rows, sets } = &*self.sets;
        let total = |places: Range<usize>| {
            let terms = self.risks[places.clone()].iter().zip(&rows[places]);
            terms.map(|(risk, &row)| risk * value(row)).sum::<f64>()
        };
        let mut at_risk = vec![0.0; sets.len()];
        let visit = |(index, (set, carry)): (usize, (&RiskSet, &f64))| {
            let (survivors, deaths) = set.split();
            let (dying, inherited) = (total(deaths), set.parent.map_or(0.0, |p| at_risk[p]));
            at_risk[index] = carry * inherited + (dying + total(survivors));
            map(index, at_risk[index], dying)
        };
        let sets = sets.iter().zip(&self.carries);
        sets.enumerate().map(visit).collect()
    }

    /// Gives each row, in parts, its risk times the sum of the increments of the sets
    /// that hold it. A death is spared the second number of its own time's pair.
    fn accumulate(&self, mut increments: Vec<(f64, f64)>, mut visit: impl FnMut(usize, f64)) {
        let RiskSets { rows, sets } = &*self.sets;
        for (index, set) in sets.iter().enumerate().rev() {
            let ((total, relief), (survivors, deaths)) = (increments[index], set.split());
            survivors.for_each(|place| visit(rows[place], self.risks[place] * total));
            deaths.for_each(|place| visit(rows[place], self.risks[place] * (total - relief)));
            if let Some(parent) = set.parent {
                increments[parent].0 += total * self.carries[index];
            }
        }
    }
}

impl Family for Cox {
    fn width(&self) -> usize {
        1
    }

    fn evaluate(&self, link: &[f64], residual: &mut [f64]) -> f64 {
        let (loss, hazards) = self.hazards(link);
        let rows = self.events.iter().zip(&hazards.expected);
        for (out, (event, expected)) in residual.iter_mut().zip(rows) {
            *out = event - expected;
        }
        loss
    }

    fn curvature(&self, link: &[f64]) -> Arc<dyn Curvature> {
        Arc::new(self.hazards(link).1)
    }

    /// Lin and Wei's score residuals: a death counts against the mean of its risk set.
    fn row_scores(&self, link: &[f64], direction: &[f64]) -> Vec<f64> {
        let (hazards, RiskSets { rows, sets }) = (self.hazards(link).1, &*self.sets);
        let sums = |value: &dyn Fn(usize) -> f64| {
            hazards.over_risk_sets(value, |_, at_risk, dying| (at_risk, dying))
        };
        let (risks, totals) = (sums(&|_| 1.0), sums(&|row| direction[row]));
        let mut scores = hazards.product(direction, 1);
        scores.iter_mut().for_each(|score| *score = -*score);
        for ((set, risk), total) in sets.iter().zip(risks).zip(totals) {
            let term = |(weight, removed): (f64, f64)| {
                weight * (total.0 - removed * total.1) / (risk.0 - removed * risk.1)
            };
            let mean = tie_terms(set, self.efron).map(term).sum::<f64>() / set.weight;
            for &row in &rows[set.split().1] {
                scores[row] += self.events[row] * (direction[row] - mean);
            }
        }
        scores
    }

    fn unit_deviances(&self, _: &[f64]) -> Option<Vec<f64>> {
        None
    }

    fn saturated_loglik(&self) -> Option<f64> {
        Some(-self.saturated)
    }

    fn traits(&self) -> Traits {
        Traits {
            can_separate: true,
            absorbs_intercept: true,
            has_loose_envelope: true,
            ..Traits::default()
        }
    }
}

impl Curvature for Hazards {
    fn apply(&self, _: usize, _: usize, vector: &mut [f64]) {
        let increments = self.over_risk_sets(
            |row| vector[row],
            |index, at_risk, dying| {
                let sums = self.squared_sums[index];
                (
                    sums[0] * at_risk - sums[1] * dying,
                    sums[1] * at_risk - sums[2] * dying,
                )
            },
        );
        vector
            .iter_mut()
            .zip(&self.expected)
            .for_each(|(value, expected)| *value *= expected);
        self.accumulate(increments, |row, share| vector[row] -= share);
    }

    fn envelope(&self) -> &[f64] {
        &self.expected
    }
}
