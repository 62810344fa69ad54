//! Greedy projection of the average on few groups.
//!
//! The distance between two coefficient vectors is the mean squared difference
//! of their links on new rows. The covariance of those rows is taken to be that
//! of the fitted ones, shrunk towards its diagonal: without that, a projection
//! would copy the average through correlations that hold in this sample alone.

use super::search::by_size;
use crate::blocks::Blocks;
use crate::error::Result;
use crate::numeric::{axpy, dot, multiply, rescale, subtract};
use crate::problem::Problem;

/// A column with less than this share of its length left adds nothing new.
const COLLINEAR: f64 = 1e-9;

/// The diagonal counts for as much as this many rows.
const DIAGONAL_ROWS: f64 = 10.0;

/// Groups are chosen among this many of the average's largest, or twice the rows if that is more.
const POOL: usize = 500;

/// The coefficients to approach.
pub struct Target<'a> {
    pub problem: &'a Problem<'a>,
    pub coefficients: Blocks,
    pub link: Vec<f64>,
    /// The diagonal's share in the covariance.
    shrinkage: f64,
}

impl<'a> Target<'a> {
    pub fn new(problem: &'a Problem<'a>, coefficients: Blocks, is_uncorrelated: bool) -> Self {
        let model = problem.model();
        let mut link = model.product(coefficients.groups(), coefficients.values.clone());
        axpy(1.0, model.offset, &mut link);
        let rows = problem.design.weighted_rows() as f64;
        Self {
            problem,
            coefficients,
            link,
            shrinkage: if is_uncorrelated { crate::average::knob("RHO", 0.9) } else { DIAGONAL_ROWS / (DIAGONAL_ROWS + rows) },
        }
    }

    fn ridge(&self, group: usize) -> f64 {
        if self.problem.is_free(group) {
            0.0
        } else {
            self.shrinkage * self.problem.design.mean_square(group)
        }
    }

    /// `(1 - shrinkage) W values`, for each response.
    fn weigh(&self, mut values: Vec<f64>) -> Vec<f64> {
        let weights = self.problem.design.weights();
        values.chunks_exact_mut(weights.len()).for_each(|run| multiply(run, weights));
        rescale(&mut values, 1.0 - self.shrinkage);
        values
    }

    /// The squared distance to these coefficients, which have this link.
    pub fn distance(&self, coefficients: &Blocks, link: &[f64]) -> f64 {
        let gap = subtract(link, &self.link);
        let own = self.problem.model().restrict(coefficients, self.coefficients.groups());
        let gaps = subtract(&own.values, &self.coefficients.values);
        let ridge = |(group, range): (usize, std::ops::Range<usize>)| {
            self.ridge(group) * dot(&gaps[range.clone()], &gaps[range])
        };
        dot(&gap, &self.weigh(gap.clone())) + own.ranges().map(ridge).sum::<f64>()
    }
}

/// Forward selection, as a pivoted Cholesky factorization of the metric.
pub struct Projection<'a> {
    target: &'a Target<'a>,
    /// The metric times what is left of the target, for the groups to choose from.
    gradient: Blocks,
    /// For each of their columns, its squared length apart from the chosen ones, and in all.
    lengths: Vec<(f64, f64)>,
    /// In order of entry, the unpenalized ones first.
    chosen: Vec<usize>,
    /// The factor's row for each chosen column, up to the diagonal.
    factor: Vec<Vec<f64>>,
}

impl<'a> Projection<'a> {
    /// On the unpenalized groups alone, and ready for up to `most` others.
    pub fn new(target: &'a Target<'a>, most: usize) -> Result<Self> {
        let (problem, model) = (target.problem, target.problem.model());
        let mut pool = by_size(problem, &target.coefficients);
        pool.truncate(POOL.max(most.min(2 * model.design.weighted_rows())));
        pool.extend(&problem.free);
        pool.sort_unstable();
        let pool = &pool[..];
        let slopes = subtract(&target.link, model.offset);
        let mut gradient = model.gradient(pool, &target.weigh(slopes));
        let own = model.restrict(&target.coefficients, pool);
        for (group, range) in own.ranges() {
            axpy(target.ridge(group), &own.values[range.clone()], &mut gradient.values[range]);
        }
        let mut column = vec![0.0; model.design.rows()];
        let length = |(group, index)| {
            let own = if model.design.size(group) == 1 {
                (1.0 - target.shrinkage) * model.design.mean_square(group)
            } else {
                model.design.write_column(group, index, &mut column);
                dot(&column, &target.weigh(column.clone()))
            };
            (own + target.ridge(group), own + target.ridge(group))
        };
        let mut projection = Self {
            target,
            gradient,
            lengths: model.design.columns_of(pool).map(length).collect(),
            chosen: Vec::new(),
            factor: Vec::new(),
        };
        for group in &problem.free {
            projection.add(pool.binary_search(group).expect("the pool holds the free groups"))?;
        }
        Ok(projection)
    }

    /// The penalized groups, in order of entry.
    pub fn selected(&self) -> &[usize] {
        &self.chosen[self.target.problem.free.len()..]
    }

    /// Adds groups until there are `size`, or none gains. Returns how many there are.
    pub fn grow(&mut self, size: usize) -> Result<usize> {
        while self.selected().len() < size {
            let Some(place) = self.best_group() else {
                break;
            };
            self.add(place)?;
        }
        Ok(self.selected().len())
    }

    /// The place in the pool of the group that gains most for its l0 penalty.
    fn best_group(&self) -> Option<usize> {
        let (problem, width) = (self.target.problem, self.target.problem.family.width());
        let mut best = (None, 0.0);
        for (place, (group, range)) in self.gradient.ranges().enumerate() {
            let lengths = &self.lengths[range.start / width..];
            let columns = self.gradient.values[range].chunks_exact(width).zip(lengths);
            let gain: f64 = columns
                .filter(|(_, length)| length.0 > COLLINEAR * length.1)
                .map(|(gradient, length)| dot(gradient, gradient) / length.0)
                .sum();
            // Among equal columns, rounding must not decide.
            if gain > (1.0 + 1e-9) * best.1 * problem.factors[group].powi(2) {
                best = (Some(place), gain / problem.factors[group].powi(2));
            }
        }
        best.0
    }

    /// Takes in the group at this place in the pool, a column at a time.
    fn add(&mut self, place: usize) -> Result<()> {
        let (design, width) = (&self.target.problem.design, self.target.problem.family.width());
        let (group, first) = (self.gradient.groups()[place], self.gradient.range(place).start / width);
        self.chosen.push(group);
        for index in 0..design.size(group) {
            design.monitor.check()?;
            let (left, whole) = self.lengths[first + index];
            if left <= COLLINEAR * whole {
                self.factor.push(Vec::new());
                continue;
            }
            let image = self.orthogonal_part(group, index, left.sqrt());
            let mut along = self.gradient.values[(first + index) * width..][..width].to_vec();
            rescale(&mut along, left.sqrt().recip());
            let products = design.cross(self.gradient.groups(), &[&self.target.weigh(image)]);
            let columns = self.gradient.values.chunks_exact_mut(width).zip(&mut self.lengths);
            for ((gradient, length), product) in columns.zip(products) {
                axpy(-product, &along, gradient);
                length.0 -= product * product;
            }
            self.lengths[first + index] = (0.0, f64::INFINITY);
        }
        Ok(())
    }

    /// Extends the factor by a column of the latest group. Returns the link of the
    /// unit vector that lies along that column and apart from the earlier ones.
    fn orthogonal_part(&mut self, group: usize, index: usize, pivot: f64) -> Vec<f64> {
        let design = &self.target.problem.design;
        let mut image = vec![0.0; design.rows()];
        design.write_column(group, index, &mut image);
        let mut mixture = design.cross(&self.chosen, &[&self.target.weigh(image.clone())]);
        let count = self.factor.len();
        // An empty row belongs to a collinear column, which takes no part.
        for (i, row) in self.factor.iter().enumerate() {
            mixture[i] = row.get(i).map_or(0.0, |pivot| (mixture[i] - dot(&row[..i], &mixture[..i])) / pivot);
        }
        let row = [&mixture[..count], &[pivot]].concat();
        for (i, row) in self.factor.iter().enumerate().rev() {
            mixture[i] = row.get(i).map_or(0.0, |pivot| mixture[i] / pivot);
            if !row.is_empty() {
                axpy(-mixture[i], &row[..i], &mut mixture[..i]);
            }
        }
        self.factor.push(row);
        mixture[count..].fill(0.0);
        rescale(&mut mixture, -1.0);
        design.add_product(&self.chosen, mixture, &mut [&mut image]);
        rescale(&mut image, pivot.recip());
        image
    }
}
