//! Newton steps on the nonzero groups, for when collinearity makes sweeps crawl.
//!
//! Each penalty is replaced by its tangent in the norm. The Hessian's factor is kept
//! from leap to leap and from lambda to lambda, and only changes by the groups that
//! come and go. For single columns it stays exact. A larger group's norm adds a bend
//! that keeps changing, and then the factor steers conjugate gradients.

use super::block::Block;
use super::quadratic::Quadratic;
use crate::blocks::is_nonzero;
use crate::information::{Information, MAX_ORDER};
use crate::memory;
use crate::numeric::{axpy, dot, rescale, Factor};
use faer::Mat;
use std::ops::Range;

const MAX_GRADIENT_STEPS: usize = 20;
/// Conjugate gradients end when this share of the promised gain is left.
const GAIN_LEFT: f64 = 1e-4;

/// The penalized quadratic at some coefficients.
pub struct LeapStart<'a> {
    pub information: &'a Information,
    pub blocks: &'a [Block<'a>],
    pub values: &'a [f64],
}

/// Valid for one information matrix and one damping.
#[derive(Default)]
pub struct Leaper {
    factor: Factor,
    /// The groups in the factor, in order, with their rows.
    rows: Vec<(usize, Range<usize>)>,
    /// For each row of the factor that is in use, its place among the values.
    places: Vec<(usize, usize)>,
    /// Conjugate gradient steps since the factor was new.
    age: usize,
}

impl Leaper {
    pub fn forget(&mut self) {
        self.factor = Factor::default();
        self.rows.clear();
        self.age = 0;
    }

    /// The minimum over the nonzero groups, less those that reach zero on the way.
    /// `gradient` is the model's, and `anchor` the centre of the damping.
    pub fn leap(&mut self, from: &LeapStart, gradient: &[f64], anchor: &[f64]) -> Option<Vec<f64>> {
        let (blocks, values) = (from.blocks, from.values);
        let mut active: Vec<usize> = (0..blocks.len())
            .filter(|&position| is_nonzero(&values[blocks[position].range.clone()]))
            .collect();
        let is_exact = active.iter().all(|&at| blocks[at].range.len() == 1);
        let mut descent = vec![0.0; values.len()];
        for block in active.iter().map(|&position| &blocks[position]) {
            let shrinkage = block.eta + block.bend(&values[block.range.clone()]);
            for i in block.range.clone() {
                descent[i] =
                    gradient[i] - shrinkage * values[i] - block.damping * (values[i] - anchor[i]);
            }
        }
        let mut landing = values.to_vec();
        loop {
            if self.cover(from, &active).is_none() {
                self.forget();
                return None;
            }
            let step = if is_exact {
                self.solve(&descent)
            } else {
                self.conjugate_gradients(from, &active, descent.clone())
            };
            let reversal = |(index, &position): (usize, &usize)| {
                let block = &blocks[position];
                let (own, change) = (&landing[block.range.clone()], &step[block.range.clone()]);
                let time = -dot(own, own) / dot(own, change);
                (time > 0.0 && time < 1.0 && block.entry > 0.0).then_some((time, index))
            };
            let reversals = active.iter().enumerate().filter_map(reversal);
            let first = reversals.min_by(|a, b| a.0.total_cmp(&b.0));
            axpy(first.map_or(1.0, |first| first.0), &step, &mut landing);
            let Some((time, index)) = first else {
                return Some(landing);
            };
            landing[blocks[active.remove(index)].range.clone()].fill(0.0);
            if !is_exact {
                return Some(landing);
            }
            rescale(&mut descent, 1.0 - time);
        }
    }

    /// Makes the factor that of the groups at these positions.
    fn cover(&mut self, from: &LeapStart, active: &[usize]) -> Option<()> {
        let blocks = || active.iter().map(|&position| &from.blocks[position]);
        let order: usize = blocks().map(|block| block.range.len()).sum();
        (1..=MAX_ORDER).contains(&order).then_some(())?;
        if self.factor.order() > order + order / 4 + 8 || self.age > 4 + order / 16 {
            self.forget();
        }
        let (old, mut end) = (self.factor.order(), self.factor.order());
        let earlier = std::mem::replace(&mut self.rows, Vec::with_capacity(active.len()));
        let (mut earlier, mut entering) = (earlier.into_iter().peekable(), Vec::new());
        self.places.clear();
        for block in blocks() {
            while let Some((_, mut rows)) = earlier.next_if(|entry| entry.0 < block.group) {
                rows.try_for_each(|row| self.factor.blank(row))?;
            }
            let known = earlier.next_if(|entry| entry.0 == block.group);
            let rows = known.map_or(end..end + block.range.len(), |entry| entry.1);
            if rows.start == end {
                end = rows.end;
                entering.push((block, rows.clone()));
            }
            self.places.extend(rows.clone().zip(block.range.clone()));
            self.rows.push((block.group, rows));
        }
        (earlier.flat_map(|entry| entry.1)).try_for_each(|row| self.factor.blank(row))?;
        if entering.is_empty() {
            return Some(());
        }
        let _room = memory::expect_numbers(3 * end * (end - old));
        let mut columns = Mat::zeros(end, end - old);
        for (block, rows) in entering {
            let own = &from.values[block.range.clone()];
            for (index, place) in block.range.clone().enumerate() {
                let column = columns.col_as_slice_mut(rows.start + index - old);
                for &(row, other) in &self.places {
                    column[row] = from.information.entry(place, other);
                }
                let mut unit = vec![0.0; own.len()];
                unit[index] = 1.0;
                block.add_curvature(own, &unit, &mut column[rows.clone()]);
            }
        }
        self.factor.append(columns)
    }

    fn solve(&self, vector: &[f64]) -> Vec<f64> {
        let (mut packed, mut solution) = (vec![0.0; self.factor.order()], vec![0.0; vector.len()]);
        for &(row, place) in &self.places {
            packed[row] = vector[place];
        }
        self.factor.solve(&mut packed);
        for &(row, place) in &self.places {
            solution[place] = packed[row];
        }
        solution
    }

    fn conjugate_gradients(
        &mut self,
        from: &LeapStart,
        active: &[usize],
        mut rest: Vec<f64>,
    ) -> Vec<f64> {
        let (mut step, mut direction) = (vec![0.0; rest.len()], self.solve(&rest));
        let mut promise = dot(&rest, &direction);
        let enough = GAIN_LEFT * promise;
        for _ in 0..MAX_GRADIENT_STEPS {
            let curved = from.hessian_product(active, &direction);
            let length = promise / dot(&direction, &curved);
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            axpy(length, &direction, &mut step);
            axpy(-length, &curved, &mut rest);
            let steered = self.solve(&rest);
            let next = dot(&rest, &steered);
            if next <= enough {
                break;
            }
            rescale(&mut direction, next / std::mem::replace(&mut promise, next));
            axpy(1.0, &steered, &mut direction);
            self.age += 1;
        }
        step
    }
}

impl LeapStart<'_> {
    fn hessian_product(&self, active: &[usize], vector: &[f64]) -> Vec<f64> {
        let (mut product, mut negated) = (vec![0.0; vector.len()], vector.to_vec());
        rescale(&mut negated, -1.0);
        for &position in active {
            let block = &self.blocks[position];
            let range = || block.range.clone();
            self.information
                .shift(&mut product, position, &mut negated[range()]);
            block.add_curvature(
                &self.values[range()],
                &vector[range()],
                &mut product[range()],
            );
        }
        product
    }
}
