//! Cox's partial likelihood, with strata and Breslow's or Efron's rule for ties.
//!
//! Each event time measures risks against the largest link in its own risk set,
//! so that no sum overflows or vanishes however far the links spread.

mod risk_sets;

use super::{Curvature, Family, Traits};
use crate::numeric::elementary::exp;
use crate::numeric::vectorized;
use risk_sets::{Arrival, RiskSets};
use std::sync::Arc;

pub struct Cox {
    sets: Arc<RiskSets>,
    weights: Vec<f64>,
    efron: bool,
    /// The infimum of minus the log partial likelihood.
    saturated: f64,
}

struct Hazards {
    sets: Arc<RiskSets>,
    /// `weight * exp(link)`, in the unit of the row's own arrival.
    risks: Vec<f64>,
    /// Per arrival, the previous arrival's unit in its own; zero in a new stratum.
    carries: Vec<f64>,
    /// Per arrival, the sums over its terms of `f^i / denominator^2` for i = 0, 1, 2,
    /// where f is the share of the tied deaths that the term leaves out.
    squared_sums: Vec<[f64; 3]>,
    /// Each row's risk times its cumulative hazard.
    expected: Vec<f64>,
}

impl Cox {
    pub fn new(y: &[f64], weights: Vec<f64>, strata: Option<&[usize]>, efron: bool) -> Self {
        let (times, status) = y.split_at(weights.len());
        let sets = Arc::new(RiskSets::new(times, status, &weights, strata));
        let least = |arrival: &Arrival| -> f64 {
            let terms = tie_terms(arrival, efron);
            terms
                .map(|(weight, removed)| weight * (arrival.weight * (1.0 - removed)).ln())
                .sum()
        };
        let saturated = sets.arrivals.iter().map(least).sum();
        Self {
            sets,
            weights,
            efron,
            saturated,
        }
    }

    /// The risks and carries, and the deaths' weighted sum of relative links.
    fn risks(&self, link: &[f64]) -> (Vec<f64>, Vec<f64>, f64) {
        let mut risks = vec![0.0; link.len()];
        let mut carries = Vec::with_capacity(self.sets.arrivals.len());
        let (mut largest, mut linear) = (f64::MIN, 0.0);
        for arrival in &self.sets.arrivals {
            let rows = self.sets.rows(arrival);
            let before = if arrival.opens_stratum {
                f64::MIN
            } else {
                largest
            };
            largest = rows
                .iter()
                .fold(before, |largest, &row| largest.max(link[row]));
            carries.push(if before == largest {
                1.0
            } else {
                (before - largest).exp()
            });
            rows.iter()
                .for_each(|&row| risks[row] = link[row] - largest);
            linear += self
                .sets
                .split(arrival)
                .1
                .iter()
                .map(|&row| self.weights[row] * risks[row])
                .sum::<f64>();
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
            |row| hazards.risks[row],
            |index, at_risk, dying| {
                let (mut hazard, mut relief, mut sums) = (0.0, 0.0, [0.0; 3]);
                for (weight, removed) in tie_terms(&self.sets.arrivals[index], self.efron) {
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
        hazards.accumulate(&increments, |row, share| expected[row] = share);
        (hazards.squared_sums, hazards.expected) = (squared_sums, expected);
        (loss, hazards)
    }
}

/// Each term of an event time: its weight, and the share of the tied deaths'
/// risk that its denominator leaves out.
fn tie_terms(arrival: &Arrival, efron: bool) -> impl Iterator<Item = (f64, f64)> {
    let count = if efron { arrival.deaths } else { 1 };
    let (weight, share) = (
        arrival.weight,
        if count > 1 { 1.0 / count as f64 } else { 1.0 },
    );
    (0..count).map(move |term| (weight * share, term as f64 * share))
}

impl Hazards {
    /// Maps over arrivals, given the sum of `value` over the risk set and over the deaths.
    fn over_risk_sets(
        &self,
        value: impl Fn(usize) -> f64,
        mut map: impl FnMut(usize, f64, f64) -> (f64, f64),
    ) -> Vec<(f64, f64)> {
        let total = |rows: &[usize]| rows.iter().map(|&row| value(row)).sum::<f64>();
        let mut at_risk = 0.0;
        let visit = |(index, (arrival, carry)): (usize, (&Arrival, &f64))| {
            let (censored, deaths) = self.sets.split(arrival);
            let dying = total(deaths);
            at_risk = carry * at_risk + (dying + total(censored));
            map(index, at_risk, dying)
        };
        self.sets
            .arrivals
            .iter()
            .zip(&self.carries)
            .enumerate()
            .map(visit)
            .collect()
    }

    /// Gives each row its risk times the sum of the increments up to its time.
    /// A death is spared the second number of its own time's pair.
    fn accumulate(&self, increments: &[(f64, f64)], mut visit: impl FnMut(usize, f64)) {
        let mut total = 0.0;
        for ((arrival, carry), (increment, relief)) in self
            .sets
            .arrivals
            .iter()
            .zip(&self.carries)
            .zip(increments)
            .rev()
        {
            total += increment;
            let (censored, deaths) = self.sets.split(arrival);
            censored
                .iter()
                .for_each(|&row| visit(row, self.risks[row] * total));
            deaths
                .iter()
                .for_each(|&row| visit(row, self.risks[row] * (total - relief)));
            total *= carry;
        }
    }
}

impl Family for Cox {
    fn width(&self) -> usize {
        1
    }

    fn evaluate(&self, link: &[f64], residual: &mut [f64]) -> f64 {
        let (loss, hazards) = self.hazards(link);
        residual
            .iter_mut()
            .zip(&hazards.expected)
            .for_each(|(out, expected)| *out = -expected);
        for arrival in &self.sets.arrivals {
            self.sets
                .split(arrival)
                .1
                .iter()
                .for_each(|&row| residual[row] += self.weights[row]);
        }
        loss
    }

    fn curvature(&self, link: &[f64]) -> Arc<dyn Curvature> {
        Arc::new(self.hazards(link).1)
    }

    fn unit_deviances(&self, _: &[f64]) -> Option<Vec<f64>> {
        None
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
            |row| self.risks[row] * vector[row],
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
        self.accumulate(&increments, |row, share| vector[row] -= share);
    }

    fn envelope(&self) -> &[f64] {
        &self.expected
    }
}
