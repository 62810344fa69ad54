//! The TISP step, `b <- Theta(b + g / L)`, and the fixed-point check it gives.

use super::Objective;
use crate::blocks::Blocks;
use crate::error::Result;
use crate::model::Point;
use crate::numeric::{axpy, dot, norm, rescale, subtract};

impl Objective<'_> {
    /// One step on the point's groups.
    pub fn step(&self, point: &Point) -> Result<Blocks> {
        self.threshold(self.ascend(&point.coefficients, &point.gradient))
    }

    /// `b + g / L`.
    pub fn ascend(&self, coefficients: &Blocks, gradient: &[f64]) -> Blocks {
        let mut moved = coefficients.clone();
        for (group, range) in coefficients.ranges() {
            axpy(
                1.0 / self.step_curvature(group),
                &gradient[range.clone()],
                &mut moved.values[range],
            );
        }
        moved
    }

    /// The group form of the rule: each block keeps its direction, and its norm is thresholded.
    pub fn threshold(&self, mut blocks: Blocks) -> Result<Blocks> {
        let is_penalized = |group: &usize| !self.problem.is_free(*group);
        let mut shrunk = Vec::with_capacity(blocks.groups().len());
        for (group, block) in blocks.iter().filter(|block| is_penalized(&block.0)) {
            shrunk.push((self.step_curvature(group) * norm(block), self.scale(group)));
        }
        let groups = blocks.groups().iter().copied().filter(is_penalized);
        (self.penalty).shrink(groups.map(|group| self.problem.index(group)), &mut shrunk)?;
        let mut norms = shrunk.into_iter().map(|entry| entry.0);
        for place in 0..blocks.groups().len() {
            if is_penalized(&blocks.groups()[place]) {
                let (range, new) = (blocks.range(place), norms.next().unwrap_or(0.0));
                let old = norm(&blocks.values[range.clone()]);
                rescale(
                    &mut blocks.values[range],
                    if old > 0.0 { new / old } else { 0.0 },
                );
            }
        }
        Ok(blocks)
    }

    /// How far a step moves the group that it moves most, in units of the gradient.
    pub fn residual(&self, from: &Blocks, to: &Blocks) -> f64 {
        let change = subtract(&to.values, &from.values);
        let sizes = from
            .ranges()
            .map(|(group, range)| self.scale(group).curvature * norm(&change[range]));
        sizes.fold(0.0, |largest, size| {
            if size > largest || size.is_nan() {
                size
            } else {
                largest
            }
        })
    }

    /// Whether the loss after a step lies below the quadratic that L promises.
    /// If not, and L is open to backtracking, it is doubled.
    pub fn accepts_step(
        &mut self,
        from: &Blocks,
        gradient: &[f64],
        to: &Blocks,
        losses: (f64, f64),
    ) -> bool {
        if !self.backtracks {
            return true;
        }
        let change = subtract(&to.values, &from.values);
        let square = |(group, range)| self.step_curvature(group) * norm(&change[range]).powi(2);
        let promised =
            losses.0 - dot(gradient, &change) + 0.5 * from.ranges().map(square).sum::<f64>();
        let holds =
            losses.1 <= promised + self.noise() || self.lipschitz > 1e30 * self.problem.lipschitz;
        if !holds {
            self.lipschitz *= 2.0;
        }
        holds
    }
}
