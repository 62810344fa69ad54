//! Panels: a few of the reference's groups, fitted to predict as all of them do.
//!
//! A panel is fitted to the reference's predictions, which are far less noisy than y,
//! with a ridge towards the reference's own coefficients. Without that ridge it would
//! imitate the reference through correlations that hold in this sample alone.

use super::grid::MAX_GROWN;
use super::imitation::Imitation;
use super::limits::Limits;
use super::reference::Reference;
use super::weights::largest;
use crate::blocks::{best, difference, Blocks};
use crate::error::Result;
use crate::family::Response;
use crate::numeric::{dot, multiply, norm};
use crate::problem::Problem;
use crate::ridge::RidgeFit;
use crate::solver::Control;

/// The ridge counts for as much as this many rows.
const RIDGE_ROWS: f64 = 16.0;
/// While the k-th group is chosen, it is this times `sqrt(k / rows)`. So the first few may
/// stand in for their neighbours, and later ones keep close to the order of the terms'
/// sizes, which small changes seldom upset.
const ORDER_RIDGE: f64 = 4.5;
/// A group can stand in for its own term times this, times the ratio of all waiting terms
/// to the largest. So a column that only mirrors a few strong effects does not displace one.
const REACH: f64 = 2.0;

pub fn order_ridge(size: usize, observations: f64) -> f64 {
    ORDER_RIDGE * ((size + 1) as f64 / observations).sqrt()
}

#[derive(Clone)]
pub struct Panel {
    pub coefficients: Blocks,
    /// The mean deviance that it is expected to lose to the reference on new rows.
    pub distance: f64,
    /// The norm of the gradient that its fit left.
    pub residual: f64,
}

impl Panel {
    pub fn new(fit: &RidgeFit, distance: f64) -> Self {
        Self {
            coefficients: fit.point().coefficients.clone(),
            distance,
            residual: fit.gradient_norm(),
        }
    }

    /// Its penalized groups.
    pub fn groups<'p>(&'p self, problem: &'p Problem) -> impl Iterator<Item = usize> + 'p {
        let groups = self.coefficients.groups().iter().copied();
        groups.filter(|&group| !problem.is_free(group))
    }

    /// The eta of a ridge fit to y that is shrunk as much: `g = eta b` by least squares.
    pub fn eta(&self, problem: &Problem) -> f64 {
        let point = problem.model().evaluate(self.coefficients.clone());
        let mut own = (self.coefficients).spread_out(|group| problem.ridge_on(group, 1.0));
        multiply(&mut own, &self.coefficients.values);
        dot(&own, &point.gradient) / dot(&own, &own)
    }
}

/// How panels are grown, on all rows and without each fold alike.
pub struct Growth<'a> {
    pub sizes: Vec<usize>,
    /// The ridge is multiplied by this. In little noise a few columns can be trusted
    /// to carry their correlated neighbours' effects.
    pub noise_share: f64,
    pub order_ridge: Option<f64>,
    /// If given, a panel's coefficients are those of the ridge fit to y with this eta.
    pub refit_eta: Option<f64>,
    pub limits: &'a Limits,
    pub control: &'a Control,
}

impl Growth<'_> {
    pub fn imitation<'a>(&self, reference: &'a Reference<'a>) -> Imitation<'a> {
        let problem = reference.problem;
        let accuracy = problem.accuracy(self.control.tolerance);
        let ridge = RIDGE_ROWS * self.noise_share / reference.observations;
        Imitation::new(reference, reference, ridge, accuracy)
    }

    /// Hands `take` the panel of the kept groups and then one of each size, with its link, until it
    /// returns false. A size beyond the reference's gets all its groups.
    pub fn run(
        &self,
        reference: &Reference,
        mut take: impl FnMut(Panel, &[f64]) -> bool,
    ) -> Result<()> {
        let (problem, design) = (reference.problem, &reference.problem.design);
        let links = Response::gaussian(&reference.link).family(design.weights().to_vec())?;
        let mut panel = self.imitation(reference);
        let accuracy = panel.accuracy;
        let mut guide = Imitation::new(reference, links.as_ref(), 1.0, accuracy);
        let mut queue = Queue::new(reference, self.limits);
        let kept = &self.limits.kept;
        let larger = self.sizes.iter().copied().filter(|&size| size > kept.len());
        for size in [kept.len()].into_iter().chain(larger) {
            let entering = match size > kept.len() {
                true => queue.next(&guide, size, self.refit_eta.is_none()),
                false => kept.clone(),
            };
            guide.ridge = (self.order_ridge).unwrap_or(order_ridge(size, reference.observations));
            guide.add(&entering)?;
            panel.add(&entering)?;
            let refit = |eta: f64| {
                let start = problem
                    .model()
                    .evaluate(panel.fit.point().coefficients.clone());
                let mut fit =
                    RidgeFit::new(problem.model(), start, |group| problem.ridge_on(group, eta));
                fit.solve(accuracy).map(|()| fit)
            };
            let refit = self.refit_eta.map(refit).transpose()?;
            let fit = refit.as_ref().unwrap_or(&panel.fit);
            if !take(Panel::new(fit, panel.distance()), &fit.point().link) {
                break;
            }
        }
        Ok(())
    }
}

/// The reference's groups, largest first, on their way into the panel. A group is judged
/// by its whole term in the link, so that its width and its coding play no part.
struct Queue<'a> {
    reference: &'a Reference<'a>,
    limits: &'a Limits,
    /// The norms of the reference's groups that may enter.
    norms: Vec<(usize, f64)>,
    /// The largest groups, which have entered or are waiting.
    seen: Vec<usize>,
    waiting: Vec<Waiting<'a>>,
}

struct Waiting<'a> {
    group: usize,
    block: &'a [f64],
    /// Its term's root mean square.
    spread: f64,
}

impl<'a> Queue<'a> {
    fn new(reference: &'a Reference<'a>, limits: &'a Limits) -> Self {
        let mut norms = reference.problem.scores(&reference.coefficients, 1.0);
        norms.retain(|norm| limits.is_open(norm.0));
        Self {
            reference,
            limits,
            norms,
            seen: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// Lets the `count` largest groups wait.
    fn widen(&mut self, count: usize) {
        let (problem, own) = (self.reference.problem, &self.reference.coefficients);
        if self.seen.len() >= count.min(self.norms.len()) {
            return;
        }
        let leaders = best(&self.norms, count);
        for group in difference(&leaders, &self.seen) {
            let (design, block) = (&problem.design, own.block(group));
            let spread = if design.size(group) == 1 {
                design.spread(group) * norm(block)
            } else {
                design.weighted_norm(problem.model().product(&[group], block))
            };
            self.waiting.push(Waiting {
                group,
                block,
                spread,
            });
        }
        self.waiting.sort_by_key(|waiting| waiting.group);
        self.seen = leaders;
    }

    /// The groups, in order, that bring the panel to this size: those whose terms
    /// best make up what the guide's fit lacks.
    fn next(&mut self, guide: &Imitation, size: usize, heeds_factors: bool) -> Vec<usize> {
        self.widen(MAX_GROWN.max(2 * size));
        let (problem, model) = (self.reference.problem, guide.model);
        let groups: Vec<usize> = self.waiting.iter().map(|waiting| waiting.group).collect();
        let gradient = model.gradient(&groups, &guide.fit.point().residual);
        let spreads = self.waiting.iter().map(|own| &own.spread);
        let reach = REACH * spreads.clone().sum::<f64>() / largest(spreads);
        let score = |(own, (group, gradient)): (&Waiting, (usize, &[f64]))| {
            let fit = dot(own.block, gradient) / own.spread.max(f64::MIN_POSITIVE);
            let pull = fit.min(reach * own.spread) + guide.ridge * own.spread;
            let handicap = problem.factors[group] / (model.design.size(group) as f64).sqrt();
            (group, if heeds_factors { pull / handicap } else { pull })
        };
        let mut scores = Vec::from_iter(self.waiting.iter().zip(gradient.iter()).map(score));
        let mut taken = guide.fit.point().groups().to_vec();
        let (before, after) = (taken.len(), problem.free.len() + size);
        while taken.len() < after && !scores.is_empty() {
            let leaders = best(&scores, after - taken.len());
            for &group in &leaders {
                if self.limits.admits(&taken, group) {
                    taken.push(group);
                }
            }
            // One that is refused now would be refused later too.
            let stays =
                |group: usize| !leaders.is_empty() && leaders.binary_search(&group).is_err();
            scores.retain(|score| stays(score.0));
            self.waiting.retain(|waiting| stays(waiting.group));
        }
        taken[before..].sort_unstable();
        taken.split_off(before)
    }
}
