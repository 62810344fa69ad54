//! Block coordinate descent on a penalized quadratic.

use super::anderson::{Anderson, Iterate};
use super::quadratic::{BlockCurvature, Quadratic};
use crate::blocks::{is_nonzero, Blocks};
use crate::error::Result;
use crate::model::Point;
use crate::numeric::{add_symmetric_product, dot, norm, subtract, symmetric};
use crate::solver::Objective;
use crate::threshold::{Rule, Scale};
use std::ops::Range;

const MAX_SWEEPS: usize = 2000;
/// Steps on one group's own small matrix, for each visit to its columns.
const STEPS_PER_VISIT: usize = 3;

/// One group of the working set.
struct Block<'a> {
    range: Range<usize>,
    rule: Option<&'a dyn Rule>,
    scale: Scale,
    eta: f64,
    damping: f64,
    /// Bounds the group's curvature, damping included.
    bound: f64,
    /// Whether the group's own problem is convex.
    is_convex: bool,
    curvature: BlockCurvature,
}

impl Block<'_> {
    /// The new norm, for a step with this group's own curvature. Where that is
    /// too flat for the rule, the penalty is replaced by its tangent, which
    /// descends without jumping to another basin.
    #[inline]
    fn shrink(&self, pull: f64, current: &[f64]) -> f64 {
        let curvature = self.bound + self.eta;
        match self.rule {
            None => pull / curvature,
            Some(rule) if self.is_convex => rule.shrink(
                pull,
                Scale {
                    curvature,
                    ..self.scale
                },
            ),
            Some(rule) => (pull - rule.slope(norm(current), self.scale)).max(0.0) / curvature,
        }
    }
}

pub struct Descent<'a, Q> {
    objective: Objective<'a>,
    quadratic: &'a Q,
    start: &'a Blocks,
    first_state: Vec<f64>,
    blocks: Vec<Block<'a>>,
}

/// Room for one group's gradient, step and total change.
struct Scratch([Vec<f64>; 3]);

impl<'a, Q: Quadratic> Descent<'a, Q> {
    /// `curvature` is that of a typical standardized column, and `damping` a share of it.
    pub fn new<'o: 'a>(
        objective: &mut Objective<'o>,
        quadratic: &'a Q,
        start: &'a Point,
        curvature: f64,
        damping: f64,
    ) -> Self {
        let curvatures: Vec<BlockCurvature> = (0..start.groups().len())
            .map(|position| quadratic.block(position))
            .collect();
        let bounds: Vec<f64> = curvatures.iter().map(bound).collect();
        if objective.backtracks {
            // Below a group's own curvature, L would let a jump rule rest inside its gap.
            let stiffest = start
                .groups()
                .iter()
                .zip(&bounds)
                .map(|(&group, bound)| bound / objective.problem.stiffness(group));
            let needed = stiffest.fold(0.0, f64::max);
            if objective.lipschitz < needed {
                objective.lipschitz = 2.0 * needed;
            }
        }
        let objective: Objective<'a> = *objective;
        let block = |(((group, range), block_curvature), bound): (
            ((usize, Range<usize>), BlockCurvature),
            f64,
        )| {
            let typical = curvature * objective.problem.design.mean_square(group);
            let (rule, eta) = (objective.rule(group), objective.eta(group));
            let damping = damping * typical;
            let bound = (bound + damping).max(1e-10 * typical).max(1e-300);
            let concavity = rule.and_then(|rule| rule.shape().concavity());
            let is_convex = concavity.is_some_and(|concavity| bound + eta > 1.1 * concavity);
            Block {
                range,
                rule,
                scale: objective.scale(group),
                eta,
                damping,
                bound,
                is_convex,
                curvature: block_curvature,
            }
        };
        let blocks = start
            .coefficients
            .ranges()
            .zip(curvatures)
            .zip(bounds)
            .map(block)
            .collect();
        Self {
            objective,
            quadratic,
            start: &start.coefficients,
            first_state: quadratic.state(start),
            blocks,
        }
    }

    /// Sweeps until no group moves by more than `tolerance`, in units of the gradient.
    pub fn run(&self, guess: Option<Blocks>, tolerance: f64) -> Result<Blocks> {
        let mut iterate = self.first_iterate(guess);
        let longest = self
            .blocks
            .iter()
            .map(|block| block.range.len())
            .max()
            .unwrap_or(0);
        let mut scratch = Scratch(std::array::from_fn(|_| vec![0.0; longest]));
        let mut anderson = Anderson::default();
        let mut visits_all = true;
        for sweep in 1..=MAX_SWEEPS {
            self.objective.problem.design.monitor.check()?;
            let before = iterate.coefficients.clone();
            let mut largest = 0.0f64;
            for (position, block) in self.blocks.iter().enumerate() {
                if visits_all || is_nonzero(&iterate.coefficients[block.range.clone()]) {
                    largest = largest.max(self.visit(position, &mut iterate, &mut scratch));
                }
            }
            let is_settled = largest <= tolerance;
            if is_settled && visits_all {
                break;
            }
            // Zero groups are revisited now and then, so that one that must enter does so early.
            visits_all = is_settled || sweep % 8 == 2;
            if let Some(mixed) = anderson.observe(&before, &iterate).filter(|_| !is_settled) {
                iterate = self.better(iterate, mixed);
            }
        }
        Ok(self.start.with_values(iterate.coefficients))
    }

    fn first_iterate(&self, guess: Option<Blocks>) -> Iterate {
        let start = Iterate {
            coefficients: self.start.values.clone(),
            state: self.first_state.clone(),
        };
        let Some(guess) = guess else { return start };
        let (mut change, mut state) = (
            subtract(&guess.values, &start.coefficients),
            start.state.clone(),
        );
        for (position, block) in self.blocks.iter().enumerate() {
            if is_nonzero(&change[block.range.clone()]) {
                self.quadratic
                    .shift(&mut state, position, &mut change[block.range.clone()]);
            }
        }
        self.better(
            start,
            Iterate {
                coefficients: guess.values,
                state,
            },
        )
    }

    fn better(&self, held: Iterate, offered: Iterate) -> Iterate {
        let moved = subtract(&offered.coefficients, &held.coefficients);
        let loss_change = self
            .quadratic
            .loss_change(&held.state, &offered.state, &moved);
        if loss_change + self.penalty(&offered.coefficients) < self.penalty(&held.coefficients) {
            offered
        } else {
            held
        }
    }

    /// All of the model but its loss.
    fn penalty(&self, coefficients: &[f64]) -> f64 {
        let moved = subtract(coefficients, &self.start.values);
        let term = |block: &Block| {
            let (size, moved) = (
                norm(&coefficients[block.range.clone()]),
                &moved[block.range.clone()],
            );
            let penalty = block
                .rule
                .map_or(0.0, |rule| rule.integral(size, block.scale));
            penalty + 0.5 * (block.eta * size * size + block.damping * dot(moved, moved))
        };
        self.blocks.iter().map(term).sum()
    }

    /// Improves one group, and returns the size of its first step.
    fn visit(&self, position: usize, iterate: &mut Iterate, scratch: &mut Scratch) -> f64 {
        let block = &self.blocks[position];
        let values = &mut iterate.coefficients[block.range.clone()];
        let anchor = &self.start.values[block.range.clone()];
        let [gradient, step, change] = scratch.0.each_mut().map(|room| &mut room[..anchor.len()]);
        self.quadratic.gradient(&iterate.state, position, gradient);
        let mut first_size = 0.0;
        for turn in 0..STEPS_PER_VISIT {
            for i in 0..anchor.len() {
                step[i] =
                    block.bound * values[i] + gradient[i] - block.damping * (values[i] - anchor[i]);
            }
            let pull = norm(step);
            let factor = if pull > 0.0 {
                block.shrink(pull, values) / pull
            } else {
                0.0
            };
            for i in 0..anchor.len() {
                let new = factor * step[i];
                step[i] = new - std::mem::replace(&mut values[i], new);
                change[i] = step[i] + if turn > 0 { change[i] } else { 0.0 };
            }
            if turn == 0 {
                first_size = (block.bound + block.eta) * norm(step);
            }
            match &block.curvature {
                BlockCurvature::Matrix(matrix, copies)
                    if first_size > 0.0 && turn + 1 < STEPS_PER_VISIT =>
                {
                    add_symmetric_product(-1.0, matrix, step, *copies, gradient)
                }
                _ => break,
            }
        }
        if first_size > 0.0 {
            self.quadratic.shift(&mut iterate.state, position, change);
        }
        first_size
    }
}

fn bound(curvature: &BlockCurvature) -> f64 {
    match curvature {
        BlockCurvature::Scalar(value) => *value,
        BlockCurvature::Matrix(matrix, _) => {
            symmetric::eigenvalue_bound(matrix, matrix.len().isqrt())
        }
    }
}
