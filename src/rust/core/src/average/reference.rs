//! The weighted average of the candidates, which the panels then imitate.

use crate::blocks::{is_nonzero, Blocks};
use crate::design::Design;
use crate::error::Result;
use crate::family::{Curvature, Family, Traits};
use crate::model::Model;
use crate::numeric::{axpy, dot, rescale, subtract};
use crate::problem::Problem;
use crate::ridge::RidgeFit;
use crate::solver::subset::Estimate;
use crate::solver::Control;
use std::sync::Arc;

/// A model, and as a `Family` the loss of predicting otherwise than it does. For a
/// canonical link, that is the likelihood with the model's means in place of y.
pub struct Reference<'a> {
    pub problem: &'a Problem<'a>,
    /// How many independent observations the problem's rows are worth.
    pub observations: f64,
    pub coefficients: Blocks,
    pub link: Vec<f64>,
    residual: Vec<f64>,
    pub loss: f64,
}

impl<'a> Reference<'a> {
    /// The weighted sum of these estimates, moved halfway to the mean of any `folds`, whose
    /// searches took other turns by chance. A group that owes most of its spread to
    /// one row is left out unless its term is worth the `unit` of deviance that a column
    /// of noise gains. Its scale is unknown, so a new row may lie thousands of deviations out.
    pub fn average(
        problem: &'a Problem<'a>,
        real: &Design,
        observations: f64,
        terms: &[(&Estimate, f64)],
        folds: &[&Reference],
        unit: f64,
        control: &Control,
    ) -> Result<Self> {
        let design = &problem.design;
        let mut total = problem.model().zeros(&Vec::from_iter(0..design.groups()));
        let terms: Vec<_> = terms.iter().copied().filter(|term| term.1 > 0.0).collect();
        // Summing a subset's etas first saves a pass over its columns for each.
        for subset in terms.chunk_by(|a, b| a.0.shares_subset(b.0)) {
            design.monitor.check()?;
            for (group, block) in Estimate::combine(subset).coefficients(problem).iter() {
                let range = total.range(group);
                axpy(1.0, block, &mut total.values[range]);
            }
        }
        if !folds.is_empty() {
            let (share, mut mean) = (0.5 / folds.len() as f64, original(problem, &total));
            rescale(&mut mean, 0.5);
            for fold in folds {
                axpy(
                    share,
                    &original(fold.problem, &fold.coefficients),
                    &mut mean,
                );
            }
            total = design.to_standardized(&mean, problem.family.width());
        }
        let curvature = problem.family.curvature(&problem.null.link).typical();
        let penalized = total.filter(|group, block| {
            let is_slight = || curvature * design.mean_square(group) * dot(block, block) < unit;
            !problem.is_free(group)
                && is_nonzero(block)
                && !(real.peak_share(group) > 0.5 && is_slight())
        });
        Self::new(problem, observations, penalized, control)
    }

    /// The free groups are fitted to y beside the `penalized` ones, since a mean of links is
    /// biased as a prediction of the mean response. Panels inherit their score equations.
    pub fn new(
        problem: &'a Problem<'a>,
        observations: f64,
        penalized: Blocks,
        control: &Control,
    ) -> Result<Self> {
        let offset = problem.model().link(&penalized);
        let model = Model {
            offset: &offset,
            ..problem.model()
        };
        let start = model.evaluate(problem.null.coefficients.clone());
        let mut fit = RidgeFit::new(model, start, |_| 0.0);
        fit.solve(problem.accuracy(1e-3 * control.tolerance))?;
        let free = fit.point().clone();
        Ok(Self {
            problem,
            observations,
            coefficients: penalized.merged(&free.coefficients),
            link: free.link,
            residual: free.residual,
            loss: free.loss,
        })
    }
}

/// On the scale of x, since each fold has its own columns and standardizes them itself.
fn original(problem: &Problem, coefficients: &Blocks) -> Vec<f64> {
    problem.design.to_dense(&problem.to_original(coefficients))
}

impl Family for Reference<'_> {
    fn width(&self) -> usize {
        self.problem.family.width()
    }

    /// The family's loss, tilted so that it is least at the reference's link.
    fn evaluate(&self, link: &[f64], residual: &mut [f64]) -> f64 {
        let loss = self.problem.family.evaluate(link, residual);
        axpy(-1.0, &self.residual, residual);
        loss + dot(&self.residual, &subtract(link, &self.link))
    }

    fn curvature(&self, link: &[f64]) -> Arc<dyn Curvature> {
        self.problem.family.curvature(link)
    }

    fn unit_deviances(&self, _: &[f64]) -> Option<Vec<f64>> {
        None
    }

    fn traits(&self) -> Traits {
        Traits {
            is_rowwise: false,
            ..self.problem.family.traits()
        }
    }
}
