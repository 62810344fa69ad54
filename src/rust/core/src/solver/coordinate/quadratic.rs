//! The quadratic model of the loss on a working set. It has three forms: the
//! information matrix, a running residual on sparse columns, and `packed`.

use crate::design::RunningResidual;
use crate::information::Information;
use crate::model::Point;
use crate::numeric::{axpy, dot, symmetric};

/// The largest group whose own block of the Hessian is formed.
pub const MAX_BLOCK: usize = 256;

/// The *state* is a vector that depends linearly on the coefficients and from
/// which any group's gradient can be read. Groups go by their position in the
/// working set.
pub trait Quadratic {
    fn state(&self, point: &Point) -> Vec<f64>;

    fn gradient(&self, state: &[f64], position: usize, out: &mut [f64]);

    /// Accounts for a change in one group. `change` may be overwritten.
    fn shift(&self, state: &mut [f64], position: usize, change: &mut [f64]);

    /// How much the model's loss changes between two states, `moved` apart in coefficients.
    fn loss_change(&self, from: &[f64], to: &[f64], moved: &[f64]) -> f64;

    /// No less than the largest eigenvalue of a group's own block of the Hessian.
    fn bound(&self, position: usize) -> f64;

    /// The whole Hessian, if it is at hand.
    fn information(&self) -> Option<&Information> {
        None
    }
}

/// The state is the gradient itself.
impl Quadratic for Information {
    fn information(&self) -> Option<&Information> {
        Some(self)
    }

    fn state(&self, point: &Point) -> Vec<f64> {
        point.gradient.clone()
    }

    #[inline]
    fn gradient(&self, state: &[f64], position: usize, out: &mut [f64]) {
        let first = self.layout.range(position).start * self.repeats;
        out.iter_mut()
            .zip(&state[first..])
            .for_each(|(out, value)| *out = *value);
    }

    #[inline]
    fn shift(&self, state: &mut [f64], position: usize, change: &mut [f64]) {
        let order = self.order();
        for (row, change) in self
            .layout
            .range(position)
            .zip(change.chunks_exact(self.repeats))
        {
            let row = &self.matrix[row * order..][..order];
            if let [change] = change {
                axpy(-change, row, state);
            } else {
                for (entry, out) in row.iter().zip(state.chunks_exact_mut(self.repeats)) {
                    axpy(-entry, change, out);
                }
            }
        }
    }

    fn loss_change(&self, from: &[f64], to: &[f64], moved: &[f64]) -> f64 {
        -0.5 * (dot(from, moved) + dot(to, moved))
    }

    fn bound(&self, position: usize) -> f64 {
        let (range, order) = (self.layout.range(position), self.order());
        if range.len() == 1 {
            return self.matrix[range.start * (order + 1)];
        }
        let rows = range
            .clone()
            .flat_map(|row| &self.matrix[row * order..][range.clone()]);
        symmetric::eigenvalue_bound(&rows.copied().collect::<Vec<_>>())
    }
}

/// The state is the working residual.
impl Quadratic for RunningResidual<'_> {
    fn state(&self, point: &Point) -> Vec<f64> {
        self.state(&point.residual)
    }

    fn gradient(&self, state: &[f64], position: usize, out: &mut [f64]) {
        self.gradient(state, position, out)
    }

    fn shift(&self, state: &mut [f64], position: usize, change: &mut [f64]) {
        self.shift(state, position, change)
    }

    fn loss_change(&self, from: &[f64], to: &[f64], _: &[f64]) -> f64 {
        self.loss_change(from, to)
    }

    fn bound(&self, position: usize) -> f64 {
        if (2..=MAX_BLOCK).contains(&self.size(position)) {
            symmetric::eigenvalue_bound(&self.block_gram(position))
        } else {
            self.trace(position)
        }
    }
}
