//! Panels: a few of the reference's groups, fitted to predict as all of them do.
//!
//! A panel is fitted to the reference's predictions, which are far less noisy than y,
//! with a ridge towards the reference's own coefficients. Without that ridge it would
//! imitate the reference through correlations that hold in this sample alone.

use super::grid::MAX_GROWN;
use super::reference::Reference;
use super::weights::largest;
use crate::blocks::{best, difference, Blocks};
use crate::error::Result;
use crate::family::{Family, Response};
use crate::model::Model;
use crate::numeric::{dot, multiply, norm};
use crate::problem::Problem;
use crate::ridge::{Accuracy, RidgeFit};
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

pub struct Panel {
    pub coefficients: Blocks,
    /// The mean deviance that it is expected to lose to the reference on new rows.
    pub distance: f64,
    /// The norm of the gradient that its fit left.
    pub residual: f64,
}

impl Panel {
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
    pub control: &'a Control,
}

impl Growth<'_> {
    /// Hands `take` the empty panel and then one of each size, with its link, until it
    /// returns false. A size beyond the reference's gets all its groups.
    pub fn run(
        &self,
        reference: &Reference,
        mut take: impl FnMut(Panel, &[f64]) -> bool,
    ) -> Result<()> {
        let (problem, design) = (reference.problem, &reference.problem.design);
        let links = Response::gaussian(&reference.link).family(design.weights().to_vec())?;
        let accuracy = problem.accuracy(self.control.aim(design.cells()));
        let mut guide = Imitation::new(reference, links.as_ref(), 1.0, accuracy);
        let ridge = RIDGE_ROWS * self.noise_share / reference.observations;
        let mut panel = Imitation::new(reference, reference, ridge, accuracy);
        let whole = panel.ridged_squares(&reference.coefficients);
        let mut queue = Queue::new(reference);
        for &size in [0].iter().chain(&self.sizes) {
            let entering = queue.next(&guide, size, self.refit_eta.is_none());
            let usual = ORDER_RIDGE * ((size + 1) as f64 / reference.observations).sqrt();
            guide.ridge = self.order_ridge.unwrap_or(usual);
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
            let point = fit.point();
            let grown = Panel {
                coefficients: point.coefficients.clone(),
                distance: panel.distance(whole) / (1.0 + ridge),
                residual: fit.gradient_norm(),
            };
            if !take(grown, &point.link) {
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
    fn new(reference: &'a Reference<'a>) -> Self {
        Self {
            reference,
            seen: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// Lets the `count` largest groups wait.
    fn widen(&mut self, count: usize) {
        let (problem, own) = (self.reference.problem, &self.reference.coefficients);
        if self.seen.len() >= count.min(own.groups().len() - problem.free.len()) {
            return;
        }
        let leaders = best(&problem.scores(own, 1.0), count);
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
        let scores = Vec::from_iter(self.waiting.iter().zip(gradient.iter()).map(score));
        let entering = best(&scores, size + self.waiting.len() - self.seen.len());
        self.waiting
            .retain(|waiting| entering.binary_search(&waiting.group).is_err());
        entering
    }
}

/// A fit to the reference on a growing set of groups.
struct Imitation<'a> {
    reference: &'a Reference<'a>,
    model: Model<'a>,
    /// The ridge on a column of mean square one.
    ridge: f64,
    accuracy: Accuracy,
    fit: RidgeFit<'a>,
}

impl<'a> Imitation<'a> {
    /// The loss of `family` is least at the reference, and `ridge` is a multiple of its curvature there.
    fn new(
        reference: &'a Reference<'a>,
        family: &'a dyn Family,
        ridge: f64,
        accuracy: Accuracy,
    ) -> Self {
        let (model, null) = (reference.problem.model(), &reference.problem.null);
        let model = Model { family, ..model };
        Self {
            reference,
            model,
            ridge: ridge * family.curvature(&reference.link).typical(),
            accuracy,
            fit: RidgeFit::new(model, model.evaluate(null.coefficients.clone()), |_| 0.0),
        }
    }

    fn ridges(&self) -> impl Fn(usize) -> f64 + 'a {
        let (problem, ridge) = (self.reference.problem, self.ridge);
        move |group| problem.ridge_on(group, ridge * problem.design.mean_square(group))
    }

    fn add(&mut self, groups: &[usize]) -> Result<()> {
        let (model, own) = (self.model, &self.reference.coefficients);
        let start = (self.fit.point().coefficients).merged(&model.restrict(own, groups));
        self.fit.centre = model.restrict(own, start.groups()).values;
        self.fit.restart(model.evaluate(start), self.ridges());
        self.fit.solve(self.accuracy)
    }

    fn ridged_squares(&self, blocks: &Blocks) -> f64 {
        let ridge = self.ridges();
        let squares = blocks
            .iter()
            .map(|(group, block)| ridge(group) * dot(block, block));
        squares.sum()
    }

    /// Twice the objective beyond the reference's, with the ridge on the groups left out.
    /// `whole` is the `ridged_squares` of the reference.
    fn distance(&self, whole: f64) -> f64 {
        let kept = (self.fit.point().coefficients).with_values(self.fit.centre.clone());
        let omitted = whole - self.ridged_squares(&kept);
        (2.0 * (self.fit.value() - self.reference.loss) + omitted).max(0.0)
    }
}
