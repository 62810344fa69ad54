//! The quadratic model on a single-precision copy of a dense working set, which
//! fits in cache where the columns themselves do not. The model only describes
//! the change from an exact gradient, so its rounding costs no accuracy.

use super::quadratic::{Quadratic, MAX_BLOCK};
use crate::family::Curvature;
use crate::memory;
use crate::model::{Model, Point};
use crate::numeric::{dot, multiply, single, symmetric};
use std::collections::BTreeMap;

/// Under least squares these last from step to step, and new groups are appended.
#[derive(Default)]
pub struct Columns {
    /// Each column is scaled to unit length.
    values: Vec<f32>,
    lengths: Vec<f64>,
    groups: BTreeMap<usize, Stored>,
}

#[derive(Clone, Copy)]
struct Stored {
    first: usize,
    size: usize,
    /// From the group's cross products under the envelope, or only from their trace.
    bound: f64,
}

/// The Hessian is split as `H = S R` with S diagonal, and the columns of `S Z`
/// are stored. The state starts with `R Z (b - b0)`, response by response.
///
/// A diagonal Hessian splits into equal halves, and that is all the state. For
/// any other, S only blanks the rows left out, and `Z (b - b0)` follows.
pub struct Packed<'a> {
    start: &'a Point,
    rows: usize,
    width: usize,
    /// The Hessian, unless it is diagonal.
    full: Option<&'a dyn Curvature>,
    columns: &'a Columns,
    groups: Vec<Stored>,
}

impl<'a> Packed<'a> {
    pub fn new(
        model: Model,
        start: &'a Point,
        curvature: &'a dyn Curvature,
        columns: &'a mut Columns,
    ) -> Self {
        let (design, rows, traits) = (model.design, model.design.rows(), model.family.traits());
        let full = traits.has_loose_envelope.then_some(curvature);
        let left = |&weight: &f64| match full {
            Some(_) => f64::from(weight > 0.0),
            None => weight.sqrt(),
        };
        let left: Vec<f64> = curvature.envelope().iter().map(left).collect();
        if !traits.is_quadratic || columns.lengths.len() > 2 * design.total_size(start.groups()) {
            columns.lengths.clear();
            columns.groups.clear();
        }
        let (values, lengths) = (&mut columns.values, &mut columns.lengths);
        let mut column = vec![0.0; rows];
        let mut store = |group: usize| {
            let (first, size) = (lengths.len(), design.size(group));
            memory::reserve(values, ((first + size) * rows).saturating_sub(values.len()));
            values.resize(values.len().max((first + size) * rows), 0.0);
            let mut gram = vec![0.0; if size <= MAX_BLOCK { size * size } else { 1 }];
            for i in 0..size {
                design.write_column(group, i, &mut column);
                multiply(&mut column, &left);
                let length = dot(&column, &column).sqrt();
                single::store(
                    if length > 0.0 { 1.0 / length } else { 0.0 },
                    &column,
                    &mut values[(first + i) * rows..][..rows],
                );
                lengths.push(length);
                if full.is_some() {
                    multiply(&mut column, curvature.envelope());
                }
                let product = |j: usize| {
                    lengths[first + j] * single::dot(&values[(first + j) * rows..][..rows], &column)
                };
                if size > MAX_BLOCK {
                    gram[0] += product(i);
                } else {
                    for (j, product) in (0..=i).map(product).enumerate() {
                        (gram[i * size + j], gram[j * size + i]) = (product, product);
                    }
                }
            }
            let bound = symmetric::eigenvalue_bound(&gram);
            Stored { first, size, bound }
        };
        let stored = |&group: &usize| *columns.groups.entry(group).or_insert_with(|| store(group));
        Self {
            groups: start.groups().iter().map(stored).collect(),
            start,
            rows,
            width: model.family.width(),
            full,
            columns,
        }
    }

    /// The group's columns, with their lengths.
    #[inline]
    fn group(&self, position: usize) -> impl Iterator<Item = (&[f32], f64)> {
        let (Stored { first, size, .. }, rows) = (self.groups[position], self.rows);
        let Columns {
            values, lengths, ..
        } = self.columns;
        (first..first + size).map(move |j| (&values[j * rows..][..rows], lengths[j]))
    }
}

impl Quadratic for Packed<'_> {
    fn state(&self, point: &Point) -> Vec<f64> {
        vec![0.0; point.link.len() * if self.full.is_some() { 2 } else { 1 }]
    }

    fn gradient(&self, state: &[f64], position: usize, out: &mut [f64]) {
        let first = &self.start.gradient[self.start.coefficients.range(position)];
        for (j, (column, length)) in self.group(position).enumerate() {
            for response in 0..self.width {
                let (place, moved) = (
                    j * self.width + response,
                    &state[response * self.rows..][..self.rows],
                );
                out[place] = first[place] - length * single::dot(column, moved);
            }
        }
    }

    fn shift(&self, state: &mut [f64], position: usize, change: &mut [f64]) {
        let (curved, moved) = state.split_at_mut(state.len() - self.start.link.len());
        for (j, (column, length)) in self.group(position).enumerate() {
            let change = &change[j * self.width..][..self.width];
            for (response, change) in change.iter().enumerate() {
                single::axpy(
                    length * change,
                    column,
                    &mut moved[response * self.rows..][..self.rows],
                );
            }
            if let Some(curvature) = self.full {
                let mut widened = vec![0.0; self.rows];
                single::axpy(length, column, &mut widened);
                curvature.add_product(&mut widened, change, curved);
            }
        }
    }

    fn loss_change(&self, from: &[f64], to: &[f64], moved: &[f64]) -> f64 {
        let length = self.start.link.len();
        let square = |state: &[f64]| dot(&state[..length], &state[state.len() - length..]);
        0.5 * (square(to) - square(from)) - dot(&self.start.gradient, moved)
    }

    fn bound(&self, position: usize) -> f64 {
        self.groups[position].bound
    }
}
