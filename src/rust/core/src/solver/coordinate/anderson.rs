//! Anderson acceleration: the mixture of recent sweeps whose change is least.

use crate::numeric::{axpy, dot, subtract, sum, Factor};
use std::collections::VecDeque;

const MEMORY: usize = 8;
const SWEEPS_PER_MIXTURE: usize = 3;

/// Coefficients with their state, which mixes just as they do.
#[derive(Clone)]
pub struct Iterate {
    pub coefficients: Vec<f64>,
    pub state: Vec<f64>,
}

#[derive(Default)]
pub struct Anderson {
    /// Each sweep's change and result.
    sweeps: VecDeque<(Vec<f64>, Iterate)>,
    count: usize,
}

impl Anderson {
    /// Records a sweep, and now and then proposes a mixture. It may be worse.
    pub fn observe(&mut self, before: &[f64], after: &Iterate) -> Option<Iterate> {
        // Sweeps with other groups at zero belong to another map.
        if before
            .iter()
            .zip(&after.coefficients)
            .any(|(old, new)| (*old == 0.0) != (*new == 0.0))
        {
            *self = Self::default();
            return None;
        }
        self.sweeps.truncate(MEMORY - 1);
        self.sweeps
            .push_front((subtract(&after.coefficients, before), after.clone()));
        self.count += 1;
        if self.count % SWEEPS_PER_MIXTURE != 0 {
            return None;
        }
        let mut mixed = after.clone();
        for ((_, iterate), share) in self.sweeps.iter().zip(self.shares()?).skip(1) {
            // Differences from the latest keep large shares from magnifying rounding error.
            axpy(
                share,
                &subtract(&iterate.coefficients, &after.coefficients),
                &mut mixed.coefficients,
            );
            axpy(
                share,
                &subtract(&iterate.state, &after.state),
                &mut mixed.state,
            );
        }
        Some(mixed)
    }

    fn shares(&self) -> Option<Vec<f64>> {
        let order = self.sweeps.len();
        let mut gram = vec![0.0; order * order];
        for (i, j) in (0..order).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            gram[j * order + i] = dot(&self.sweeps[i].0, &self.sweeps[j].0);
        }
        let ridges: Vec<f64> = (0..order).map(|j| 1e-10 * gram[j * order + j]).collect();
        let mut shares = vec![1.0; order];
        Factor::new(|j| &gram[j * order..], &ridges)?.solve(&mut shares);
        let total = sum(&shares);
        total
            .is_normal()
            .then(|| shares.iter().map(|share| share / total).collect())
    }
}
