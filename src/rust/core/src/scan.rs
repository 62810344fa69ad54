//! Finds every zero group whose gradient passes a threshold, mostly without
//! reading x.
//!
//! A group's *score* is its gradient norm over its penalty factor. One pass
//! bounds all scores at one residual. At another residual a score can have
//! grown by at most the group's sensitivity times the distance between the two.
//! Groups that these bounds cannot rule out are computed exactly, so nothing is
//! ever missed.

use crate::blocks::{difference, Blocks};
use crate::design::Design;
use crate::model::{Model, Point};
use crate::numeric::{norm, vectorized};
use crate::queries::Queries;

/// Upper bounds on the scores at one residual.
struct Bounds {
    residual: Vec<f64>,
    scores: Vec<f64>,
}

/// What all scanners of one problem share.
pub struct ScanOrigin {
    /// Zero for free groups, which never score.
    inverse_factors: Vec<f64>,
    sensitivities: Vec<f64>,
    bounds: Bounds,
}

impl Bounds {
    fn new(design: &Design, inverse_factors: &[f64], residual: &[f64]) -> Self {
        let mut scores = design.gradient_bounds(residual);
        scores
            .iter_mut()
            .zip(inverse_factors)
            .for_each(|(score, inverse)| *score *= inverse);
        Self {
            residual: residual.to_vec(),
            scores,
        }
    }
}

impl ScanOrigin {
    pub fn new(design: &Design, factors: &[f64], residual: &[f64]) -> Self {
        let invert = |&factor: &f64| if factor > 0.0 { 1.0 / factor } else { 0.0 };
        let inverse_factors: Vec<f64> = factors.iter().map(invert).collect();
        let sensitivities = inverse_factors
            .iter()
            .enumerate()
            .map(|(group, inverse)| inverse * design.spread(group));
        Self {
            sensitivities: sensitivities.collect(),
            bounds: Bounds::new(design, &inverse_factors, residual),
            inverse_factors,
        }
    }

    pub fn sensitivity(&self, group: usize) -> f64 {
        self.sensitivities[group]
    }
}

/// From a fixed start, each lambda passes close to the last one's first steps and
/// to its solution, so the bounds at several residuals are worth keeping.
const KEPT_BOUNDS: usize = 3;

pub struct Scanner<'a> {
    model: Model<'a>,
    origin: &'a ScanOrigin,
    /// The most recently useful first.
    recent: Vec<Bounds>,
    /// The current bounds are the origin's, not the first of `recent`.
    is_at_origin: bool,
    pub queries: Option<Queries>,
}

impl<'a> Scanner<'a> {
    pub fn new(model: Model<'a>, origin: &'a ScanOrigin) -> Self {
        Self {
            model,
            origin,
            recent: Vec::new(),
            is_at_origin: true,
            queries: None,
        }
    }

    /// The gradient of each group, beyond the point's own, that scores above `threshold`.
    pub fn entering(&mut self, point: &Point, threshold: f64) -> Blocks {
        let design = self.model.design;
        let distance = self.recall(&point.residual);
        let allowance =
            design.bounds_cost() * design.groups() / design.columns() + point.groups().len();
        let limit = if distance > 0.0 {
            allowance
        } else {
            usize::MAX
        };
        let suspects = self
            .suspects(distance, threshold, limit)
            .unwrap_or_else(|| {
                self.refresh(&point.residual);
                self.suspects(0.0, threshold, usize::MAX)
                    .unwrap_or_default()
            });
        let gradient = self.measure(&difference(&suspects, point.groups()), &point.residual);
        let entering = gradient.filter(|group, block| self.score(group, block) > threshold);
        if let Some(queries) = &mut self.queries {
            let answer = entering.groups().iter().copied();
            queries.record(&point.residual, threshold, usize::MAX, answer);
        }
        entering
    }

    /// The exact gradient. Bounds taken at the same residual are tightened by it.
    fn measure(&mut self, groups: &[usize], residual: &[f64]) -> Blocks {
        let gradient = self.model.gradient(groups, residual);
        if let Some(bounds) = self
            .recent
            .first_mut()
            .filter(|bounds| bounds.residual == residual)
        {
            for (group, block) in gradient.iter() {
                bounds.scores[group] =
                    (1.0 + 1e-9) * norm(block) * self.origin.inverse_factors[group];
            }
        }
        gradient
    }

    /// Up to `count` of the highest positive scores beyond the point's own groups, best first.
    pub fn leaders(&mut self, point: &Point, count: usize) -> Vec<(usize, f64)> {
        self.leaders_beyond(point.groups(), &point.residual, count)
    }

    /// As `leaders`, for any fit on these groups with this residual.
    pub fn leaders_beyond(
        &mut self,
        groups: &[usize],
        residual: &[f64],
        count: usize,
    ) -> Vec<(usize, f64)> {
        if self.recall(residual) > 0.0 {
            self.refresh(residual);
        }
        // The groups with the highest bounds show a score that `count` groups reach.
        let candidates = highest(&self.current().scores, count, groups);
        let measured = self.measure(&candidates, residual);
        let mut leaders = self.ranked(&measured);
        let cut = leaders.last().map_or(f64::INFINITY, |last| last.1);
        let suspects = self.suspects(0.0, cut, usize::MAX).unwrap_or_default();
        let rivals = self.measure(
            &difference(&difference(&suspects, &candidates), groups),
            residual,
        );
        leaders.extend(self.ranked(&rivals));
        leaders.sort_by(|a, b| b.1.total_cmp(&a.1));
        leaders.retain(|leader| leader.1 > 0.0);
        leaders.truncate(count);
        if let Some(queries) = &mut self.queries {
            let last = leaders.get(count - 1).map_or(0.0, |last| last.1);
            queries.record(residual, last, count, leaders.iter().map(|leader| leader.0));
        }
        leaders
    }

    pub fn score(&self, group: usize, gradient: &[f64]) -> f64 {
        norm(gradient) * self.origin.inverse_factors[group]
    }

    /// Each group with its score, best first.
    pub fn ranked(&self, gradient: &Blocks) -> Vec<(usize, f64)> {
        let mut scores: Vec<_> = gradient
            .iter()
            .map(|(group, block)| (group, self.score(group, block)))
            .collect();
        scores.sort_by(|a, b| b.1.total_cmp(&a.1));
        scores
    }

    fn refresh(&mut self, residual: &[f64]) {
        self.recent.truncate(KEPT_BOUNDS - 1);
        self.recent.insert(
            0,
            Bounds::new(self.model.design, &self.origin.inverse_factors, residual),
        );
        self.is_at_origin = false;
    }

    fn current(&self) -> &Bounds {
        if self.is_at_origin {
            &self.origin.bounds
        } else {
            &self.recent[0]
        }
    }

    /// Makes the nearest known bounds current, and returns their distance.
    fn recall(&mut self, residual: &[f64]) -> f64 {
        if self.current().residual == residual {
            return 0.0;
        }
        let known = self.recent.iter().chain([&self.origin.bounds]);
        let distances = known.map(|bounds| self.model.design.distance(residual, &bounds.residual));
        let (place, distance) = distances
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .expect("the origin is always known");
        self.is_at_origin = place == self.recent.len();
        if !self.is_at_origin {
            self.recent[..=place].rotate_right(1);
        }
        distance
    }

    /// The groups that the current bounds cannot rule out, unless there are more than `limit`.
    fn suspects(&self, distance: f64, threshold: f64, limit: usize) -> Option<Vec<usize>> {
        let mut suspects = Vec::with_capacity(2 * RUN);
        for (run, (scores, sensitivities)) in self
            .current()
            .scores
            .chunks(RUN)
            .zip(self.origin.sensitivities.chunks(RUN))
            .enumerate()
        {
            let mut passing = passing_bits(scores, sensitivities, distance, threshold);
            while passing != 0 {
                suspects.push(run * RUN + passing.trailing_zeros() as usize);
                passing &= passing - 1;
            }
            if suspects.len() > limit {
                return None;
            }
        }
        Some(suspects)
    }
}

/// Scores are tested a word's worth at a time, which vectorizes.
const RUN: usize = u64::BITS as usize;

fn passing_bits(scores: &[f64], sensitivities: &[f64], distance: f64, threshold: f64) -> u64 {
    vectorized(
        #[inline(always)]
        || {
            let entries = scores.iter().zip(sensitivities).enumerate();
            entries.fold(0, |bits, (bit, (score, sensitivity))| {
                bits | u64::from(score + distance * sensitivity > threshold) << bit
            })
        },
    )
}

/// The places of the `count` highest positive values outside `skipped`, in order.
fn highest(values: &[f64], count: usize, skipped: &[usize]) -> Vec<usize> {
    let mut best = Vec::with_capacity(values.len().min(2 * count + 1));
    let mut cut = 0.0;
    let trim = |best: &mut Vec<usize>| {
        best.select_nth_unstable_by(count - 1, |&a, &b| values[b].total_cmp(&values[a]));
        best.truncate(count);
        values[best[count - 1]]
    };
    for (place, &value) in values.iter().enumerate() {
        if value > cut && skipped.binary_search(&place).is_err() {
            best.push(place);
            if best.len() > 2 * count {
                cut = trim(&mut best);
            }
        }
    }
    if best.len() > count {
        trim(&mut best);
    }
    best.sort_unstable();
    best
}
