//! Mends a panel that was grown within limits. Growth takes the reference's largest terms
//! in turn, so it can spend a budget badly, give a term the wrong sign, or overlook a column
//! that would stand in for a barred one. So each member is tried against its best rivals.

use super::grid::PANEL_SIZES;
use super::imitation::Imitation;
use super::limits::Limits;
use super::panel::{order_ridge, Growth, Panel};
use super::reference::Reference;
use crate::blocks::{best, difference, Blocks};
use crate::error::Result;
use crate::numeric::{axpy, dot};

/// So many groups beyond the panel's size may enter it. Among thousands, some would imitate
/// the reference by chance alone.
const RIVALS: usize = 15;
/// So many of them are fitted for each vacant place.
const TRIALS: usize = 2;

#[derive(Clone)]
struct Trial {
    panel: Panel,
    /// The groups whose signs are wrong.
    contrary: Vec<usize>,
}

impl Trial {
    fn beats(&self, other: &Self) -> bool {
        let key = |trial: &Self, margin: f64| (trial.contrary.len(), margin * trial.panel.distance);
        key(self, 1.0 + 1e-6) < key(other, 1.0)
    }

    fn groups(&self) -> &[usize] {
        self.panel.coefficients.groups()
    }
}

pub struct Exchange<'a> {
    reference: &'a Reference<'a>,
    limits: &'a Limits,
    imitation: Imitation<'a>,
    /// The groups that may enter.
    pool: Vec<usize>,
    /// The most penalized groups.
    size: usize,
}

impl<'a> Exchange<'a> {
    /// Stops once the panel is within the distance that is `enough`.
    pub fn run(
        reference: &'a Reference<'a>,
        growth: &'a Growth,
        grown: Panel,
        size: usize,
        enough: f64,
    ) -> Result<Panel> {
        let (problem, limits) = (reference.problem, growth.limits);
        let is_done = |trial: &Trial| trial.contrary.is_empty() && trial.panel.distance <= enough;
        let mut held = Trial {
            contrary: limits.contrary(problem, &grown.coefficients),
            panel: grown,
        };
        if size <= limits.kept.len() || is_done(&held) && held.panel.groups(problem).count() == size
        {
            return Ok(held.panel);
        }
        let mut search = Self {
            reference,
            limits,
            imitation: growth.imitation(reference),
            pool: Vec::new(),
            size,
        };
        search.pool = search.rivals(&held);
        while let Some(&group) = held.contrary.iter().find(|&&group| search.may_leave(group)) {
            held = search.fit(&difference(held.groups(), &[group]))?;
        }
        held = search.fill(held, &[], false)?;
        if limits.budget.is_some() {
            let bare = Vec::from_iter(
                held.groups()
                    .iter()
                    .filter(|&&own| !search.may_leave(own))
                    .copied(),
            );
            let bare = search.fit(&bare)?;
            let thrifty = search.fill(bare, &[], true)?;
            held = if thrifty.beats(&held) { thrifty } else { held };
        }
        // The time grows with the fourth power of the size, and the gain shrinks.
        let mut is_open = held.panel.groups(problem).count() <= PANEL_SIZES.0;
        while std::mem::take(&mut is_open) {
            for group in held.groups().to_vec() {
                if search.may_leave(group) && !is_done(&held) {
                    let rest = search.fit(&difference(held.groups(), &[group]))?;
                    let other = search.fill(rest, &[group], false)?;
                    if other.beats(&held) {
                        (held, is_open) = (other, true);
                    }
                }
            }
        }
        Ok(held.panel)
    }

    fn may_leave(&self, group: usize) -> bool {
        !self.reference.problem.is_free(group) && self.limits.is_open(group)
    }

    fn fit(&mut self, groups: &[usize]) -> Result<Trial> {
        self.imitation.move_to(groups)?;
        let panel = Panel::new(&self.imitation.fit, self.imitation.distance());
        Ok(Trial {
            contrary: (self.limits).contrary(self.reference.problem, &panel.coefficients),
            panel,
        })
    }

    /// The members, and the groups that would add most to them, or most for their cost.
    fn rivals(&self, held: &Trial) -> Vec<usize> {
        let mut open = difference(&self.reference.problem.penalized(), held.groups());
        open.retain(|&group| self.limits.is_open(group));
        let ridge = order_ridge(self.size, self.reference.observations);
        let gains = self.gains(&held.panel.coefficients, &open, ridge);
        let mut pool = [held.groups(), &best(&gains, RIVALS + self.size)].concat();
        if self.limits.budget.is_some() {
            pool.extend(best(&self.per_cost(gains), RIVALS + self.size));
        }
        pool.sort_unstable();
        pool.dedup();
        pool
    }

    /// About what each group would take off the distance, under a ridge of this multiple
    /// of the curvature.
    fn gains(&self, coefficients: &Blocks, groups: &[usize], ridge: f64) -> Vec<(usize, f64)> {
        let (model, own) = (self.imitation.model, &self.reference.coefficients);
        let residual = model.evaluate(coefficients.clone()).residual;
        let gain = |(group, gradient): (usize, &[f64])| {
            let square = model.design.mean_square(group);
            let (mut pull, block) = (gradient.to_vec(), own.block(group));
            axpy(
                ridge * self.imitation.curvature * square,
                block,
                &mut pull[..block.len()],
            );
            (group, dot(&pull, &pull) / square)
        };
        let gradient = model.gradient(groups, &residual);
        gradient
            .iter()
            .map(gain)
            .filter(|gain| gain.1 > 0.0)
            .collect()
    }

    fn per_cost(&self, gains: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
        let cost = |group| self.limits.cost([group].into_iter()).max(1e-100);
        Vec::from_iter(
            gains
                .into_iter()
                .map(|(group, gain)| (group, gain / cost(group))),
        )
    }

    /// Adds the best group of the pool that is not `shunned`, for as long as one is allowed.
    fn fill(&mut self, mut held: Trial, shunned: &[usize], is_thrifty: bool) -> Result<Trial> {
        let mut pool = difference(&self.pool, shunned);
        while held.panel.groups(self.reference.problem).count() < self.size {
            pool = difference(&pool, held.groups());
            pool.retain(|&group| self.limits.admits(held.groups(), group));
            let mut gains = self.gains(&held.panel.coefficients, &pool, self.imitation.ridge);
            if is_thrifty {
                gains = self.per_cost(gains);
            }
            if gains.is_empty() {
                break;
            }
            let mut leader: Option<Trial> = None;
            for group in best(&gains, if is_thrifty { 1 } else { TRIALS }) {
                let mut groups = [held.groups(), &[group]].concat();
                groups.sort_unstable();
                let trial = self.fit(&groups)?;
                if !difference(&trial.contrary, &held.contrary).is_empty() {
                    pool.retain(|&other| other != group);
                } else if leader.as_ref().is_none_or(|other| trial.beats(other)) {
                    leader = Some(trial);
                }
            }
            held = leader.unwrap_or(held);
        }
        Ok(held)
    }
}
