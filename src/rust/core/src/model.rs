//! A design joined to a likelihood, and its value at given coefficients.

use crate::blocks::{is_nonzero, Blocks};
use crate::design::Design;
use crate::family::Family;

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
    pub fn zeros(&self, groups: &[usize]) -> Blocks {
        let width = self.family.width();
        Blocks::zeros(groups, |group| self.design.size(group) * width)
    }

    /// `source` on exactly these groups.
    pub fn restrict(&self, source: &Blocks, groups: &[usize]) -> Blocks {
        let mut blocks = self.zeros(groups);
        blocks.copy_shared(source);
        blocks
    }

    pub fn gradient(&self, groups: &[usize], residual: &[f64]) -> Blocks {
        let mut gradient = self.zeros(groups);
        let responses: Vec<&[f64]> = residual.chunks_exact(self.design.rows()).collect();
        gradient.values = self.design.cross(groups, &responses);
        gradient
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
        evaluate_together(vec![(*self, coefficients)]).remove(0)
    }
}

/// Evaluates models that share a design and a support, reading its columns once.
pub fn evaluate_together(models: Vec<(Model, Blocks)>) -> Vec<Point> {
    let (first, support) = &models[0];
    let (design, width, count) = (first.design, first.family.width(), models.len());
    let (rows, groups) = (design.rows(), support.groups());

    let mut interleaved = Vec::with_capacity(count * support.values.len());
    for first in (0..support.values.len()).step_by(width) {
        for (_, coefficients) in &models {
            interleaved.extend(coefficients.values[first..][..width].iter());
        }
    }
    let mut links: Vec<Vec<f64>> = models
        .iter()
        .map(|(model, _)| model.offset.to_vec())
        .collect();
    let mut outs: Vec<&mut [f64]> = links
        .iter_mut()
        .flat_map(|link| link.chunks_exact_mut(rows))
        .collect();
    design.add_product(groups, interleaved, &mut outs);

    at_links(models, links)
}

fn at_links(models: Vec<(Model, Blocks)>, links: Vec<Vec<f64>>) -> Vec<Point> {
    let first = models[0].0;
    let (design, rows, width, count) = (
        first.design,
        first.design.rows(),
        first.family.width(),
        models.len(),
    );
    let at_link = |((model, coefficients), link): ((Model, Blocks), Vec<f64>)| {
        let mut residual = vec![0.0; link.len()];
        let loss = model.family.evaluate(&link, &mut residual);
        let gradient = Vec::with_capacity(coefficients.values.len());
        Point {
            coefficients,
            gradient,
            link,
            residual,
            loss,
        }
    };
    let mut points: Vec<Point> = models.into_iter().zip(links).map(at_link).collect();

    let residuals: Vec<&[f64]> = points
        .iter()
        .flat_map(|point| point.residual.chunks_exact(rows))
        .collect();
    for column in design
        .cross(points[0].groups(), &residuals)
        .chunks_exact(count * width)
    {
        for (point, values) in points.iter_mut().zip(column.chunks_exact(width)) {
            point.gradient.extend(values.iter());
        }
    }
    points
}

impl Point {
    pub fn groups(&self) -> &[usize] {
        self.coefficients.groups()
    }

    /// The same coefficients under other likelihoods.
    pub fn under_each<'a>(&self, models: impl Iterator<Item = Model<'a>>) -> Vec<Point> {
        let (models, links) = models
            .map(|model| ((model, self.coefficients.clone()), self.link.clone()))
            .unzip();
        at_links(models, links)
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
