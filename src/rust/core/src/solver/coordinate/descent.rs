//! Block coordinate descent on a penalized quadratic.

use super::anderson::{Anderson, Iterate};
use super::block::Block;
use super::leap::{LeapStart, Leaper};
use super::quadratic::Quadratic;
use crate::blocks::{is_nonzero, Blocks};
use crate::error::Result;
use crate::model::Point;
use crate::numeric::{norm, subtract};
use crate::solver::Objective;

pub struct Descent<'a, Q> {
    objective: Objective<'a>,
    quadratic: &'a Q,
    start: &'a Blocks,
    first_state: Vec<f64>,
    blocks: Vec<Block<'a>>,
}

impl<'a, Q: Quadratic> Descent<'a, Q> {
    /// `curvature` is that of a typical standardized column, and `damping` a share of it.
    pub fn new<'o: 'a>(
        objective: &mut Objective<'o>,
        quadratic: &'a Q,
        start: &'a Point,
        curvature: f64,
        damping: f64,
    ) -> Self {
        let bounds: Vec<f64> = (0..start.groups().len())
            .map(|position| quadratic.bound(position))
            .collect();
        if objective.backtracks {
            // If L were below a group's curvature, a hard or lp fit could stop at a norm
            // that its rule never returns.
            let stiffest = start
                .groups()
                .iter()
                .zip(&bounds)
                .map(|(&group, own)| own / objective.problem.stiffness(group));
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
        let blocks = start.coefficients.ranges().zip(bounds).map(block).collect();
        Self {
            objective,
            quadratic,
            start: &start.coefficients,
            first_state: quadratic.state(start),
            blocks,
        }
    }

    /// Sweeps until no group moves by more than `tolerance`, in units of the gradient.
    /// Also returns whether that happened within `sweeps`. With a `leaper`, a leap precedes each sweep.
    pub fn run(
        &self,
        guess: Option<Vec<f64>>,
        tolerance: f64,
        sweeps: usize,
        mut leaper: Option<&mut Leaper>,
    ) -> Result<(Blocks, bool)> {
        let mut iterate = Iterate {
            coefficients: self.start.values.clone(),
            state: self.first_state.clone(),
        };
        if let Some(guess) = guess {
            iterate = self.try_moving(iterate, guess);
        }
        let longest = self
            .blocks
            .iter()
            .map(|block| block.range.len())
            .max()
            .unwrap_or(0);
        let mut room = vec![0.0; longest];
        let mut anderson = Anderson::default();
        let mut visits_all = true;
        for sweep in 1..=sweeps {
            self.objective.problem.design.monitor.check()?;
            let landing = leaper
                .as_deref_mut()
                .and_then(|leaper| self.leap(leaper, &iterate));
            let before = iterate.coefficients.clone();
            if let Some(landing) = landing {
                iterate = self.try_moving(iterate, landing);
                visits_all = true;
            }
            let mut largest = 0.0f64;
            for (position, block) in self.blocks.iter().enumerate() {
                if visits_all || is_nonzero(&iterate.coefficients[block.range.clone()]) {
                    // A length that is known to be one compiles to far less.
                    largest = largest.max(match block.range.len() {
                        1 => self.visit(position, 1, &mut iterate, &mut [0.0]),
                        length => self.visit(position, length, &mut iterate, &mut room),
                    });
                }
            }
            let is_settled = largest <= tolerance;
            if is_settled && visits_all {
                return Ok((self.start.with_values(iterate.coefficients), true));
            }
            // Zero groups are revisited now and then, so that one that must enter does so early.
            visits_all = is_settled || sweep % 8 == 2;
            // Under a concave penalty a leap follows the tangent, and so falls short as a sweep does.
            if !is_settled {
                if let Some(mixed) = anderson.observe(&before, &iterate) {
                    iterate = self.better(iterate, mixed);
                }
            }
        }
        Ok((self.start.with_values(iterate.coefficients), false))
    }

    fn leap(&self, leaper: &mut Leaper, from: &Iterate) -> Option<Vec<f64>> {
        let from_here = LeapStart {
            information: self.quadratic.information()?,
            blocks: &self.blocks,
            values: &from.coefficients,
        };
        leaper.leap(&from_here, &from.state, &self.start.values)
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
        let penalty_change = |block: &Block| {
            let [from, to, anchor] = [
                &held.coefficients,
                &offered.coefficients,
                &self.start.values,
            ]
            .map(|values| &values[block.range.clone()]);
            block.penalty(to, anchor) - block.penalty(from, anchor)
        };
        if loss_change + self.blocks.iter().map(penalty_change).sum::<f64>() < 0.0 {
            offered
        } else {
            held
        }
    }

    /// Takes a thresholding step on one group with its own curvature, and returns the step's size.
    #[inline(always)]
    fn visit(
        &self,
        position: usize,
        length: usize,
        iterate: &mut Iterate,
        room: &mut [f64],
    ) -> f64 {
        let block = &self.blocks[position];
        let values = &mut iterate.coefficients[block.range.start..][..length];
        let (anchor, step) = (
            &self.start.values[block.range.start..][..length],
            &mut room[..values.len()],
        );
        self.quadratic.gradient(&iterate.state, position, step);
        for ((step, value), anchor) in step.iter_mut().zip(&*values).zip(anchor) {
            *step += block.bound * value - block.damping * (value - anchor);
        }
        let input = norm(step);
        // Without the margin, rounding would let the duplicate of a nonzero column in.
        if input <= (1.0 + 1e-9) * block.entry && !is_nonzero(values) {
            return 0.0;
        }
        let factor = if input > 0.0 {
            block.shrink(input, values) / input
        } else {
            0.0
        };
        for (step, value) in step.iter_mut().zip(values) {
            let new = factor * *step;
            *step = new - std::mem::replace(value, new);
        }
        let size = (block.bound + block.eta) * norm(step);
        if size > 0.0 {
            self.quadratic.shift(&mut iterate.state, position, step);
        }
        size
    }
}
