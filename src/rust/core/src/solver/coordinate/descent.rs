//! Block coordinate descent on a penalized quadratic.

use super::anderson::{Anderson, Iterate};
use super::block::Block;
use super::leap::leap;
use super::quadratic::{BlockCurvature, Quadratic};
use crate::blocks::{is_nonzero, Blocks};
use crate::error::Result;
use crate::model::Point;
use crate::numeric::{add_symmetric_product, norm, subtract};
use crate::solver::Objective;

const MAX_SWEEPS: usize = 200;
/// Steps on one group's own small matrix, for each visit to its columns.
const STEPS_PER_VISIT: usize = 3;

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
        if objective.backtracks {
            // Below a group's own curvature, L would let a jump rule rest inside its gap.
            let stiffest = start
                .groups()
                .iter()
                .zip(&curvatures)
                .map(|(&group, own)| own.bound() / objective.problem.stiffness(group));
            let needed = stiffest.fold(0.0, f64::max);
            if objective.lipschitz < needed {
                objective.lipschitz = 2.0 * needed;
            }
        }
        let objective: Objective<'a> = *objective;
        let block = |(place, own): ((usize, _), _)| {
            let typical = curvature * objective.problem.design.mean_square(place.0);
            Block::new(&objective, place, own, typical, damping)
        };
        let blocks = start
            .coefficients
            .ranges()
            .zip(curvatures)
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
    /// Also returns whether that happened before the sweeps ran out.
    pub fn run(&self, guess: Option<Blocks>, tolerance: f64) -> Result<(Blocks, bool)> {
        let mut iterate = Iterate {
            coefficients: self.start.values.clone(),
            state: self.first_state.clone(),
        };
        if let Some(guess) = guess {
            iterate = self.try_moving(iterate, guess.values);
        }
        // A leap costs about as much as this many sweeps.
        let sweeps_per_leap = (iterate.coefficients.len() / 8).clamp(10, MAX_SWEEPS / 2);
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
                return Ok((self.start.with_values(iterate.coefficients), true));
            }
            // Zero groups are revisited now and then, so that one that must enter does so early.
            visits_all = is_settled || sweep % 8 == 2;
            if let Some(mixed) = anderson.observe(&before, &iterate).filter(|_| !is_settled) {
                iterate = self.better(iterate, mixed);
            }
            if let Some(information) = self
                .quadratic
                .information()
                .filter(|_| sweep % sweeps_per_leap == 0)
            {
                let Iterate {
                    coefficients,
                    state,
                } = &iterate;
                if let Some(landing) = leap(
                    information,
                    &self.blocks,
                    coefficients,
                    state,
                    &self.start.values,
                ) {
                    iterate = self.try_moving(iterate, landing);
                }
            }
        }
        Ok((self.start.with_values(iterate.coefficients), false))
    }

    /// Moves to these coefficients if they are better.
    fn try_moving(&self, held: Iterate, coefficients: Vec<f64>) -> Iterate {
        let (mut change, mut state) = (
            subtract(&coefficients, &held.coefficients),
            held.state.clone(),
        );
        for (position, block) in self.blocks.iter().enumerate() {
            if is_nonzero(&change[block.range.clone()]) {
                self.quadratic
                    .shift(&mut state, position, &mut change[block.range.clone()]);
            }
        }
        self.better(
            held,
            Iterate {
                coefficients,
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
            block.penalty(
                &coefficients[block.range.clone()],
                &moved[block.range.clone()],
            )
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
