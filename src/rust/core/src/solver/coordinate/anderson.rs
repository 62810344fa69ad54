//! Anderson acceleration: the mixture of recent sweeps whose change is least.

use crate::numeric::{axpy, dot, subtract, Factor};
use std::collections::VecDeque;

const MEMORY: usize = 7;

/// Coefficients with their state, which mixes just as they do.
#[derive(Clone)]
pub struct Iterate {
    pub coefficients: Vec<f64>,
    pub state: Vec<f64>,
}

/// How a sweep differed from the one before. Mixing these, and not the sweeps
/// themselves, keeps large shares from magnifying rounding error.
struct Difference {
    change: Vec<f64>,
    result: Iterate,
    /// The change's products with itself and with the older ones.
    products: Vec<f64>,
}

#[derive(Default)]
pub struct Anderson {
    /// The last sweep's change and result.
    last: Option<(Vec<f64>, Iterate)>,
    /// The latest first.
    differences: VecDeque<Difference>,
}

impl Anderson {
    /// Records a sweep, and proposes a mixture. It may be worse, as when a group has come or gone.
    pub fn observe(&mut self, before: &[f64], after: &Iterate) -> Option<Iterate> {
        let latest = subtract(&after.coefficients, before);
        let (change, result) = self.last.replace((latest.clone(), after.clone()))?;
        self.differences.truncate(MEMORY - 1);
        self.differences.push_front(Difference {
            change: subtract(&latest, &change),
            result: Iterate {
                coefficients: subtract(&after.coefficients, &result.coefficients),
                state: subtract(&after.state, &result.state),
            },
            products: Vec::new(),
        });
        self.differences[0].products = self.products(&self.differences[0].change);
        // `Factor` reads each column from its diagonal down.
        let padded = |(j, own): (usize, &Difference)| [&[0.0; MEMORY][..j], &own.products].concat();
        let gram: Vec<Vec<f64>> = self.differences.iter().enumerate().map(padded).collect();
        let ridges: Vec<f64> = (0..gram.len()).map(|j| 1e-10 * gram[j][j]).collect();
        let mut shares = self.products(&latest);
        Factor::new(|j| &gram[j], &ridges)?.solve(&mut shares);
        let mut mixed = after.clone();
        for (Difference { result, .. }, share) in self.differences.iter().zip(shares) {
            axpy(-share, &result.coefficients, &mut mixed.coefficients);
            axpy(-share, &result.state, &mut mixed.state);
        }
        Some(mixed)
    }

    fn products(&self, vector: &[f64]) -> Vec<f64> {
        let product = |own: &Difference| dot(&own.change, vector);
        self.differences.iter().map(product).collect()
    }
}

/// On a linear map it is GMRES, and so exact after one sweep for each dimension.
#[test]
fn finds_the_fixed_point_of_a_slow_linear_map() {
    let (rates, fixed) = ([0.9, 0.5, -0.6], [1.0, -2.0, 3.0]);
    let (mut anderson, mut at) = (Anderson::default(), vec![0.0; 3]);
    for _ in 0..=rates.len() {
        let moved = |j: usize| fixed[j] + rates[j] * (at[j] - fixed[j]);
        let coefficients: Vec<f64> = (0..3).map(moved).collect();
        let state = vec![coefficients.iter().sum()];
        let swept = Iterate {
            coefficients,
            state,
        };
        let mixed = anderson.observe(&at, &swept).unwrap_or(swept);
        assert!((mixed.state[0] - mixed.coefficients.iter().sum::<f64>()).abs() < 1e-9);
        at = mixed.coefficients;
    }
    assert!(crate::numeric::norm(&subtract(&at, &fixed)) < 1e-4);
}
