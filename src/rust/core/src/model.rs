//! A design joined to a likelihood, and its value at given coefficients.

use crate::blocks::{is_nonzero, Blocks};
use crate::design::Design;
use crate::family::Family;
use crate::memory;
use crate::numeric::axpy;

#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub design: &'a Design<'a>,
    pub family: &'a dyn Family,
    pub offset: &'a [f64],
}

/// Coefficients, with all that follows from them.
#[derive(Clone)]
pub struct Point {
    pub coefficients: Blocks,
    /// `g`, minus the loss's gradient, laid out as the coefficients are.
    pub gradient: Vec<f64>,
    pub link: Vec<f64>,
    pub residual: Vec<f64>,
    pub loss: f64,
}

impl Model<'_> {
    pub fn blocks(&self, groups: &[usize], values: Vec<f64>) -> Blocks {
        let width = self.family.width();
        Blocks::new(groups, values, |group| self.design.size(group) * width)
    }

    pub fn zeros(&self, groups: &[usize]) -> Blocks {
        let length = self.design.total_size(groups) * self.family.width();
        self.blocks(groups, vec![0.0; length])
    }

    /// `source` on exactly these groups.
    pub fn restrict(&self, source: &Blocks, groups: &[usize]) -> Blocks {
        let mut blocks = self.zeros(groups);
        blocks.copy_shared(source);
        blocks
    }

    pub fn gradient(&self, groups: &[usize], residual: &[f64]) -> Blocks {
        self.blocks(groups, self.design.cross(groups, residual))
    }

    /// `Z coefficients`, in the shape of a link. The groups may be in any order.
    pub fn product(&self, groups: &[usize], coefficients: &[f64]) -> Vec<f64> {
        let mut link = vec![0.0; self.offset.len()];
        self.design.add_product(groups, coefficients, &mut link);
        link
    }

    /// With the offset.
    pub fn link(&self, coefficients: &Blocks) -> Vec<f64> {
        let mut link = self.product(coefficients.groups(), &coefficients.values);
        axpy(1.0, self.offset, &mut link);
        link
    }

    /// Of all the equivalent multinomial coefficients, keeps those that sum to zero.
    pub fn center_classes(&self, values: &mut [f64]) {
        if self.family.traits().is_symmetric {
            for column in values.chunks_exact_mut(self.family.width()) {
                let mean = column.iter().sum::<f64>() / column.len() as f64;
                column.iter_mut().for_each(|value| *value -= mean);
            }
        }
    }

    pub fn evaluate(&self, coefficients: Blocks) -> Point {
        let (mut link, mut loss) = (self.offset.to_vec(), [0.0]);
        let (groups, values) = (coefficients.groups(), &coefficients.values);
        let (residual, gradient) = complete(&[*self], groups, values, &mut link, &mut loss);
        Point {
            coefficients,
            gradient,
            link,
            residual,
            loss: loss[0],
        }
    }
}

/// Evaluates models that share a design and a support, reading its columns once.
pub fn evaluate_together(trials: Vec<(Model, Blocks)>) -> Vec<Point> {
    let models: Vec<Model> = trials.iter().map(|trial| trial.0).collect();
    let (support, width) = (&trials[0].1, models[0].family.width());
    let _room =
        memory::expect_numbers(trials.len() * 4 * (models[0].offset.len() + support.values.len()));
    let mut values = Vec::with_capacity(trials.len() * support.values.len());
    for place in (0..support.values.len()).step_by(width) {
        (trials.iter()).for_each(|trial| values.extend(&trial.1.values[place..][..width]));
    }
    let offsets: Vec<&[f64]> = models.iter().map(|model| model.offset).collect();
    let (mut links, mut losses) = (offsets.concat(), vec![0.0; models.len()]);
    let (residuals, gradients) =
        complete(&models, support.groups(), &values, &mut links, &mut losses);
    let point = |(index, (model, coefficients)): (usize, (Model, Blocks))| {
        let cells = index * model.offset.len()..(index + 1) * model.offset.len();
        let own = gradients
            .chunks_exact(width)
            .skip(index)
            .step_by(models.len());
        Point {
            coefficients,
            gradient: own.flatten().copied().collect(),
            link: links[cells.clone()].to_vec(),
            residual: residuals[cells].to_vec(),
            loss: losses[index],
        }
    };
    trials.into_iter().enumerate().map(point).collect()
}

/// Adds `Z coefficients` to the models' links and their losses to `losses`, and returns their
/// residuals and gradients, all laid out as for `Design::cross`. Where the family allows, it goes
/// a run of rows at a time, so that the gradient finds in cache what the product has just read.
fn complete(
    models: &[Model],
    groups: &[usize],
    coefficients: &[f64],
    links: &mut [f64],
    losses: &mut [f64],
) -> (Vec<f64>, Vec<f64>) {
    let (design, family) = (models[0].design, models[0].family);
    let (rows, width) = (design.rows(), family.width());
    let run = if family.traits().is_rowwise {
        design.rows_in_cache(groups)
    } else {
        rows
    };
    let (mut residuals, mut gradients) = (vec![0.0; links.len()], Vec::new());
    for first in (0..rows).step_by(run) {
        let run = first..rows.min(first + run);
        design.add_product_on(run.clone(), groups, coefficients, links);
        for (index, (model, loss)) in models.iter().zip(&mut *losses).enumerate() {
            let start = index * rows * width + first;
            let cells = start..start + run.len() * width;
            *loss +=
                (model.family).evaluate_from(first, &links[cells.clone()], &mut residuals[cells]);
        }
        let earlier = std::mem::replace(&mut gradients, design.cross_on(run, groups, &residuals));
        axpy(1.0, &earlier, &mut gradients[..earlier.len()]);
    }
    (residuals, gradients)
}

impl Point {
    pub fn groups(&self) -> &[usize] {
        self.coefficients.groups()
    }

    /// Takes in further groups at zero, given their gradient.
    pub fn widen(&mut self, gradient: &Blocks) {
        if gradient.groups().is_empty() {
            return;
        }
        let own = self
            .coefficients
            .with_values(std::mem::take(&mut self.gradient));
        self.gradient = own.merged(gradient).values;
        let zeros = gradient.with_values(vec![0.0; gradient.values.len()]);
        self.coefficients = self.coefficients.merged(&zeros);
    }

    /// Lets go of the groups at zero, except those that `stays` accepts, given
    /// their gradient.
    pub fn narrow(&mut self, stays: impl Fn(usize, &[f64]) -> bool) {
        if !self.coefficients.values.contains(&0.0) {
            return;
        }
        let (mut coefficients, mut gradient) = (
            Blocks::with_room_for(&[&self.coefficients]),
            Vec::with_capacity(self.gradient.len()),
        );
        for (group, range) in self.coefficients.ranges() {
            let (block, slope) = (
                &self.coefficients.values[range.clone()],
                &self.gradient[range],
            );
            if is_nonzero(block) || stays(group, slope) {
                coefficients.push(group, block);
                gradient.extend_from_slice(slope);
            }
        }
        (self.coefficients, self.gradient) = (coefficients, gradient);
    }
}
