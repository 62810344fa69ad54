//! Where the lambdas go.
//!
//! A continuous rule gets glmnet's geometric grid. A hard rule's solution is a
//! step function of lambda, so each of its lambdas is placed just below the
//! score at which the next groups enter.

use super::{Lambdas, PathPoint, PathRequest, Start};
use crate::model::Point;
use crate::problem::Problem;
use crate::scan::Scanner;

/// How far below an entering score its lambda lies.
const JUST_BELOW: f64 = 0.999;

/// From zero, the first step admits every group that scores above lambda, and on
/// correlated data nearly all must then be shed one by one. The grid ends where they
/// number more than this many times the cap, and more than `LEAST_CROWD`.
const CROWD_FACTOR: usize = 3;
const LEAST_CROWD: usize = 128;

/// A ridge path starts at this multiple of its unit, as in glmnet.
const RIDGE_START: f64 = 1000.0;

pub struct Grid<'a> {
    problem: &'a Problem<'a>,
    request: &'a PathRequest<'a>,
    /// Every lambda, or only the first if the rest are placed on the way.
    planned: Vec<f64>,
    /// The most lambdas, and the least lambda, of a grid placed on the way.
    adaptive: Option<(usize, f64)>,
    /// The highest scores at the start, best first.
    start_scores: Vec<(usize, f64)>,
    has_all_start_scores: bool,
}

impl<'a> Grid<'a> {
    pub fn new(problem: &'a Problem<'a>, request: &'a PathRequest<'a>) -> Self {
        let (top, unit) = (problem.lambda_max, problem.lambda_unit(&request.penalty));
        let (planned, adaptive) = match request.lambdas {
            Lambdas::Given(ref lambdas) => (lambdas.clone(), None),
            Lambdas::Relative(ref fractions) => (
                fractions.iter().map(|fraction| fraction * unit).collect(),
                None,
            ),
            Lambdas::Automatic { .. } if top == 0.0 => (vec![0.0], None),
            Lambdas::Automatic { count, min_ratio } if request.penalty.is_hard() => {
                (vec![top], Some((count, min_ratio * unit)))
            }
            Lambdas::Automatic { count, min_ratio } => {
                let (top, min_ratio) = if request.penalty.is_ridge() {
                    (RIDGE_START * unit, min_ratio)
                } else {
                    (top, min_ratio * (unit / top))
                };
                let lambda =
                    |index: usize| top * min_ratio.powf(index as f64 / (count - 1).max(1) as f64);
                ((0..count).map(lambda).collect(), None)
            }
        };
        Self {
            problem,
            request,
            planned,
            adaptive,
            start_scores: Vec::new(),
            has_all_start_scores: false,
        }
    }

    pub fn first(&self) -> Option<f64> {
        self.planned.first().copied()
    }

    /// The share of the path that is behind.
    pub fn progress(&self, solved: usize, groups: usize) -> f64 {
        let count = self.adaptive.map_or(self.planned.len(), |(count, _)| count);
        (solved as f64 / count as f64)
            .max(groups as f64 / self.capacity().max(1) as f64)
            .min(1.0)
    }

    fn capacity(&self) -> usize {
        let (groups, columns) = self.problem.extent;
        let by_columns = self.request.max_columns as f64 * groups as f64 / columns as f64;
        self.request.max_groups.min(groups).min(by_columns as usize)
    }

    /// Whether the zero start admits too many groups at this lambda, which `next` gave.
    pub fn is_crowded(&self, lambda: f64) -> bool {
        let admitted = self.start_scores.partition_point(|entry| entry.1 > lambda);
        matches!(self.request.start, Start::Zero)
            && admitted > LEAST_CROWD.max(CROWD_FACTOR * self.capacity())
    }

    /// The lambda after `solved`, whose last solution is `latest`, found from `start`.
    pub fn next(
        &mut self,
        scanner: &mut Scanner,
        solved: &[PathPoint],
        start: &Point,
        latest: &Point,
    ) -> Option<f64> {
        let Some((count, least)) = self.adaptive else {
            return self.planned.get(solved.len()).copied();
        };
        let last = solved
            .last()
            .filter(|last| solved.len() < count && last.lambda > least)?;
        let is_warm = matches!(self.request.start, Start::Warm);
        let admitted = if is_warm {
            0
        } else {
            self.start_scores
                .partition_point(|entry| entry.1 > last.lambda)
        };
        let stride = self.stride(count, count - solved.len(), last.groups, admitted);
        let mut scores = if is_warm {
            scanner.leaders(latest, stride)
        } else {
            self.fixed_start_scores(scanner, start, latest, last.lambda, stride)
        };
        scores.retain(|entry| entry.1 > least);
        let score = scores.get(stride - 1).or(scores.last())?.1;
        Some((JUST_BELOW * score.min(last.lambda)).max(least))
    }

    /// How many groups the next lambda should admit. With 100 lambdas it is one
    /// at a time up to 20 groups, then a tenth more each time; fewer lambdas
    /// take longer strides.
    fn stride(&self, count: usize, remaining: usize, groups: usize, admitted: usize) -> usize {
        let room = self.capacity().saturating_sub(groups);
        let proportional = (10 * groups / count.max(100)).min(room);
        // From zero, many more groups may enter than stay.
        let shed = 10 * admitted.saturating_sub(groups) / count.max(100);
        let growth = ((groups + room) as f64 / groups.max(1) as f64).powf(1.0 / remaining as f64);
        let needed = (groups.max(1) as f64 * (growth - 1.0)).round() as usize;
        (proportional + shed).max(needed).max(1)
    }

    /// The highest scores below `lambda` that change a fixed start's outcome:
    /// those of its first step, and those left at its solution.
    fn fixed_start_scores(
        &mut self,
        scanner: &mut Scanner,
        start: &Point,
        latest: &Point,
        lambda: f64,
        count: usize,
    ) -> Vec<(usize, f64)> {
        let passed = |scores: &[(usize, f64)]| scores.partition_point(|entry| entry.1 > lambda);
        while self.start_scores.len() < passed(&self.start_scores) + count
            && !self.has_all_start_scores
        {
            // On disk, each of these is a column in memory.
            let wanted = self.start_scores.len() * 9 / 8 + count + 32;
            self.start_scores = scanner.leaders(start, wanted);
            self.has_all_start_scores = self.start_scores.len() < wanted;
        }
        let upcoming = self.start_scores[passed(&self.start_scores)..].iter();
        let mut scores: Vec<(usize, f64)> = upcoming.take(count).copied().collect();
        let left = match scores.get(count - 1) {
            Some(&(_, floor)) => {
                let entering = scanner.entering(latest, floor);
                scanner.ranked(&entering)
            }
            None => scanner.leaders(latest, count),
        };
        scores.extend(left.into_iter().take(count));
        scores.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        scores.dedup_by_key(|entry| entry.0);
        scores.sort_by(|a, b| b.1.total_cmp(&a.1));
        scores
    }
}
