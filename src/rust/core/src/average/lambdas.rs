//! The lambdas at which ridge fits on growing subsets are hard-ridge solutions.
//!
//! A ridge fit is a fixed point of the TISP step when lambda lies above the
//! score of every group outside it, and below `(L + eta) |b|` for every group
//! within. That range is wide when L is large, and seldom empty.

use super::choice::Refit;
use super::Step;
use crate::numeric::norm;
use crate::problem::Problem;

/// Keeps a lambda clear of the ends of its range, and of the next lambda.
const MARGIN: f64 = 1.01;

/// Gives the refits decreasing lambdas, and leaves out those that have none.
/// The chosen one always stays: if it is no fixed point, the solver takes it to
/// one nearby. Also returns its new place.
pub fn place(problem: &Problem, refits: Vec<Refit>, chosen: usize) -> (Vec<Step>, usize) {
    let mut scanner = problem.scanner();
    let (mut steps, mut larger) = (Vec::<Step>::new(), 0);
    for (index, Refit { fit, summary, .. }) in refits.into_iter().enumerate().rev() {
        let coefficients = fit.estimate.coefficients(problem);
        let inside = coefficients
            .iter()
            .filter(|block| !problem.is_free(block.0));
        let highest = inside
            .map(|(group, block)| {
                (problem.lipschitz + summary.eta) * norm(block) / problem.factors[group]
            })
            .fold(f64::INFINITY, f64::min);
        let leader = scanner.leaders_beyond(coefficients.groups(), &fit.residual, 1);
        let outside = leader.first().map_or(0.0, |leader| leader.1);
        let lowest = if index == 0 {
            problem.lambda_max
        } else {
            MARGIN * outside.max(1e-3 * highest.min(problem.lambda_max))
        };
        let above = |steps: &[Step]| {
            steps
                .last()
                .map_or(lowest, |next| lowest.max(MARGIN * next.lambda))
        };
        if index == chosen {
            while !steps.is_empty() && MARGIN * above(&steps) > highest.max(MARGIN * lowest) {
                steps.pop();
            }
            larger = steps.len();
        } else if MARGIN * above(&steps) > highest {
            continue;
        }
        steps.push(Step {
            lambda: above(&steps),
            start: problem.to_original(&coefficients),
            summary,
        });
    }
    steps.reverse();
    let chosen = steps.len() - 1 - larger;
    (steps, chosen)
}
