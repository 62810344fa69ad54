//! A design joined to a likelihood, and its value at given coefficients.

use crate::blocks::{is_nonzero, Blocks};
use crate::design::Design;
use crate::family::Family;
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

    /// `Z coefficients`, in the shape of a link. The groups may be in any order.
    pub fn product(&self, groups: &[usize], coefficients: Vec<f64>) -> Vec<f64> {
        let mut link = vec![0.0; self.offset.len()];
        let mut responses: Vec<&mut [f64]> = link.chunks_exact_mut(self.design.rows()).collect();
        self.design
            .add_product(groups, coefficients, &mut responses);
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
        let values = coefficients.values.clone();
        let mut point = Point::blank(coefficients, self.offset);
        complete(&[*self], std::slice::from_mut(&mut point), Some(values));
        point
    }
}

/// Evaluates models that share a design and a support, reading its columns once.
pub fn evaluate_together(models: Vec<(Model, Blocks)>) -> Vec<Point> {
    let (first, support) = &models[0];
    if models.len() == 1 {
        return models
            .into_iter()
            .map(|(model, own)| model.evaluate(own))
            .collect();
    }
    let mut interleaved = Vec::with_capacity(models.len() * support.values.len());
    let width = first.family.width();
    for place in (0..support.values.len()).step_by(width) {
        for (_, coefficients) in &models {
            interleaved.extend(coefficients.values[place..][..width].iter());
        }
    }
    let blank =
        |(model, coefficients): (Model<'_>, Blocks)| Point::blank(coefficients, model.offset);
    let (models, mut points): (Vec<Model>, Vec<Point>) = models
        .into_iter()
        .map(|entry| (entry.0, blank(entry)))
        .unzip();
    complete(&models, &mut points, Some(interleaved));
    points
}

/// Adds `Z coefficients` to the points' links, and fills in the rest. Where the
/// family allows, it goes a run of rows at a time, so that the gradient finds in
/// cache the columns that the product has just read.
fn complete(models: &[Model], points: &mut [Point], coefficients: Option<Vec<f64>>) {
    let (design, family) = (models[0].design, models[0].family);
    let (rows, width, groups) = (design.rows(), family.width(), points[0].groups().to_vec());
    let run = if family.traits().is_rowwise {
        design.rows_in_cache(&groups).min(rows)
    } else {
        rows
    };
    for first in (0..rows).step_by(run) {
        let length = run.min(rows - first);
        let cells = first..first + length * width;
        if let Some(coefficients) = &coefficients {
            let links = points
                .iter_mut()
                .flat_map(|point| point.link[cells.clone()].chunks_exact_mut(length));
            design.add_product_from(
                first,
                &groups,
                coefficients.clone(),
                &mut links.collect::<Vec<_>>(),
            );
        }
        for (model, point) in models.iter().zip(points.iter_mut()) {
            point.loss += model.family.evaluate_from(
                first,
                &point.link[cells.clone()],
                &mut point.residual[cells.clone()],
            );
        }
        let residuals = points
            .iter()
            .flat_map(|point| point.residual[cells.clone()].chunks_exact(length));
        let products = design.cross_from(first, &groups, &residuals.collect::<Vec<_>>());
        for (index, point) in points.iter_mut().enumerate() {
            if models.len() == 1 {
                axpy(1.0, &products, &mut point.gradient);
                break;
            }
            let all = products.chunks_exact(models.len() * width);
            for (own, all) in point.gradient.chunks_exact_mut(width).zip(all) {
                axpy(1.0, &all[index * width..][..width], own);
            }
        }
    }
}

impl Point {
    fn blank(coefficients: Blocks, link: &[f64]) -> Self {
        let gradient = vec![0.0; coefficients.values.len()];
        Self {
            coefficients,
            gradient,
            link: link.to_vec(),
            residual: vec![0.0; link.len()],
            loss: 0.0,
        }
    }

    pub fn groups(&self) -> &[usize] {
        self.coefficients.groups()
    }

    /// The same coefficients under other likelihoods.
    pub fn under_each<'a>(&self, models: impl Iterator<Item = Model<'a>>) -> Vec<Point> {
        let blank = |model| (model, Self::blank(self.coefficients.clone(), &self.link));
        let (models, mut points): (Vec<Model>, Vec<Point>) = models.map(blank).unzip();
        complete(&models, &mut points, None);
        points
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
