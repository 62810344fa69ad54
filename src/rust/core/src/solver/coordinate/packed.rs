//! The quadratic model on a single-precision copy of a dense working set, which
//! fits in cache where the columns themselves do not. The model only describes
//! the change from an exact gradient, so its rounding costs no accuracy.

use super::quadratic::{BlockCurvature, Quadratic, MAX_BLOCK};
use crate::model::{Model, Point};
use crate::numeric::{dot, multiply, single};

/// The state is `sqrt(W) Z (b - b0)`, response by response.
pub struct Packed<'a> {
    start: &'a Point,
    rows: usize,
    width: usize,
    /// The columns of `sqrt(W) Z`, each of unit length.
    columns: &'a [f32],
    lengths: Vec<f64>,
    /// Each group's cross products, unless it has one column or very many.
    grams: Vec<Vec<f64>>,
}

impl<'a> Packed<'a> {
    /// `room` is reused from step to step.
    pub fn new(model: Model, start: &'a Point, weights: &[f64], room: &'a mut Vec<f32>) -> Self {
        let (design, rows, width) = (model.design, model.design.rows(), model.family.width());
        let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        room.resize(rows * design.total_size(start.groups()), 0.0);
        let (mut lengths, mut grams, mut column) = (Vec::new(), Vec::new(), vec![0.0; rows]);
        for &group in start.groups() {
            let (first, size) = (lengths.len(), design.size(group));
            let mut gram = vec![
                0.0;
                if (2..=MAX_BLOCK).contains(&size) {
                    size * size
                } else {
                    0
                }
            ];
            for i in 0..size {
                design.write_column(group, i, &mut column);
                multiply(&mut column, &roots);
                let length = dot(&column, &column).sqrt();
                let scale = if length > 0.0 { 1.0 / length } else { 0.0 };
                single::store(scale, &column, &mut room[(first + i) * rows..][..rows]);
                lengths.push(length);
                for j in (0..=i).filter(|_| size > 1 && size <= MAX_BLOCK) {
                    let product = lengths[first + j]
                        * single::dot(&room[(first + j) * rows..][..rows], &column);
                    (gram[i * size + j], gram[j * size + i]) = (product, product);
                }
            }
            grams.push(gram);
        }
        Self {
            start,
            rows,
            width,
            columns: room,
            lengths,
            grams,
        }
    }

    /// The group's columns, with their lengths.
    #[inline]
    fn group(&self, position: usize) -> impl Iterator<Item = (&[f32], f64)> {
        let range = self.start.coefficients.range(position);
        let columns = if self.width == 1 {
            range
        } else {
            range.start / self.width..range.end / self.width
        };
        columns.map(|j| (&self.columns[j * self.rows..][..self.rows], self.lengths[j]))
    }
}

impl Quadratic for Packed<'_> {
    fn state(&self, point: &Point) -> Vec<f64> {
        vec![0.0; point.link.len()]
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
        for (j, (column, length)) in self.group(position).enumerate() {
            for response in 0..self.width {
                let moved = &mut state[response * self.rows..][..self.rows];
                single::axpy(length * change[j * self.width + response], column, moved);
            }
        }
    }

    fn loss_change(&self, from: &[f64], to: &[f64], moved: &[f64]) -> f64 {
        0.5 * (dot(to, to) - dot(from, from)) - dot(&self.start.gradient, moved)
    }

    fn block(&self, position: usize) -> BlockCurvature {
        match &self.grams[position][..] {
            [] => BlockCurvature::Scalar(
                self.group(position)
                    .map(|(_, length)| length * length)
                    .sum(),
            ),
            gram => BlockCurvature::Matrix(gram.to_vec(), self.width),
        }
    }
}
