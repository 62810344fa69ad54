//! A ridge fit to the reference's predictions, on a set of groups that changes.

use super::reference::Reference;
use crate::blocks::Blocks;
use crate::error::Result;
use crate::family::Family;
use crate::model::Model;
use crate::numeric::dot;
use crate::ridge::{Accuracy, RidgeFit};

pub struct Imitation<'a> {
    reference: &'a Reference<'a>,
    pub model: Model<'a>,
    /// The loss's, at the reference, for a column of mean square one.
    pub curvature: f64,
    /// As a multiple of the curvature.
    pub ridge: f64,
    pub accuracy: Accuracy,
    pub fit: RidgeFit<'a>,
    /// The `squares` of the reference.
    whole: f64,
}

impl<'a> Imitation<'a> {
    /// The loss of `family` is least at the reference.
    pub fn new(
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
            curvature: family.curvature(&reference.link).typical(),
            ridge,
            accuracy,
            fit: RidgeFit::new(model, model.evaluate(null.coefficients.clone()), |_| 0.0),
            whole: squares(reference, &reference.coefficients),
        }
    }

    pub fn add(&mut self, groups: &[usize]) -> Result<()> {
        let mut groups = [self.fit.point().groups(), groups].concat();
        groups.sort_unstable();
        self.move_to(&groups)
    }

    /// The `groups` are in order, and include the unpenalized ones.
    pub fn move_to(&mut self, groups: &[usize]) -> Result<()> {
        let (problem, ridge) = (self.reference.problem, self.ridge * self.curvature);
        let mut start = self.model.restrict(&self.reference.coefficients, groups);
        self.fit.centre = start.values.clone();
        start.copy_shared(&self.fit.point().coefficients);
        let ridges = |group| problem.ridge_on(group, ridge * problem.design.mean_square(group));
        self.fit.restart(self.model.evaluate(start), ridges);
        self.fit.solve(self.accuracy)
    }

    /// Twice the objective beyond the reference's, with the ridge on the groups left out,
    /// per unit of the curvature that loss and ridge have together.
    pub fn distance(&self) -> f64 {
        let kept = (self.fit.point().coefficients).with_values(self.fit.centre.clone());
        let omitted = self.ridge * self.curvature * (self.whole - squares(self.reference, &kept));
        (2.0 * (self.fit.value() - self.reference.loss) + omitted).max(0.0) / (1.0 + self.ridge)
    }
}

/// The penalized coefficients' sum of squares, for columns of mean square one.
fn squares(reference: &Reference, blocks: &Blocks) -> f64 {
    let problem = reference.problem;
    let square = |(group, block)| {
        problem.ridge_on(group, problem.design.mean_square(group)) * dot(block, block)
    };
    blocks.iter().map(square).sum()
}
