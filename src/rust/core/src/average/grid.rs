//! Which candidates there are: etas, times sizes, times ways to reach a size.

use super::search::{Direction, Search};
use super::Tuning;
use crate::problem::Problem;

/// The default etas, as multiples of the curvature of a typical column's loss.
/// The last is for families that cannot separate, whose noise may be tiny. It also
/// replaces an eta of zero, with which separated classes would have no fit.
const ETAS: [f64; 9] = [25.0, 5.0, 1.0, 0.2, 0.04, 0.008, 0.0016, 0.00032, 1e-5];

/// Adding groups needs only the ridge that keeps separable outcomes finite: what a
/// ridge leaves unfitted hides small effects. Ranking thousands of correlated
/// coefficients needs much more, and so the backward search takes one unit.
const FORWARD_GUIDE: f64 = ETAS[4];

/// Larger subsets are left to the backward search, which starts from all groups.
pub const MAX_GROWN: usize = 600;

const RANKED_SIZES: Sizes = Sizes(5);
const FORWARD_SIZES: Sizes = Sizes(12);
pub const PANEL_SIZES: Sizes = Sizes(20);

pub struct Grid {
    /// The cheap ones come first, since a good candidate spares later ones work.
    pub searches: Vec<Search>,
    /// The etas of the candidates, largest first.
    pub etas: Vec<f64>,
    pub is_given: bool,
    /// What the default etas are multiples of.
    pub eta_unit: f64,
    /// What a fit uses when its eta is zero.
    pub least_eta: f64,
    /// The most penalized groups in a model. Larger subsets are only stages on the way back.
    pub max_groups: usize,
}

impl Grid {
    /// The first of `problems` has all rows.
    pub fn new(problems: &[Problem], tuning: &Tuning) -> Self {
        let (whole, given) = (&problems[0], tuning.etas.as_deref());
        let unit = eta_unit(whole);
        let eta = |multiple: f64| two_digits(multiple * unit);
        let [usual @ .., least_eta] = ETAS;
        let least = (!whole.family.traits().can_separate).then_some(least_eta);
        let defaults = usual.into_iter().chain(least).map(eta).collect();
        let etas = given.map_or(defaults, <[f64]>::to_vec);

        let rows = problems.iter().map(|own| own.design.weighted_rows());
        let rows = rows.min().unwrap_or(0);
        let all = problems.iter().map(|problem| problem.penalized().len());
        let all = all.max().unwrap_or(0);
        // Without a ridge, more groups than rows have no unique fit.
        let identified = if etas[0] > 0.0 { all } else { rows.max(2) - 2 };
        let max_groups = tuning.max_groups.min(all).min(identified);
        let search = |direction, guide, sizes| Search {
            direction,
            guide: eta(guide),
            sizes,
        };
        let grown = max_groups.min(MAX_GROWN);
        let forward = |&opening: &usize| {
            // Nearer the number of rows, the residuals would say little about what to add.
            let mut sizes = FORWARD_SIZES.searched(grown.min(rows * 2 / 3));
            sizes.retain(|&size| size >= opening);
            search(Direction::Forward, least.unwrap_or(FORWARD_GUIDE), sizes)
        };
        let mut searches = Vec::from_iter([1].iter().chain(&tuning.beliefs.openings).map(forward));
        searches.push(search(
            Direction::Marginal,
            0.0,
            RANKED_SIZES.searched(grown),
        ));
        let stages = RANKED_SIZES.searched(all).into_iter();
        let mut backward = RANKED_SIZES.searched(max_groups);
        backward.extend(stages.filter(|&size| size > max_groups));
        backward.reverse();
        searches.push(search(Direction::Backward, 1.0, backward));
        Self {
            searches,
            etas,
            is_given: given.is_some(),
            eta_unit: unit,
            least_eta: eta(least_eta),
            max_groups,
        }
    }

    /// The nearest of any given etas, and otherwise this one, rounded.
    pub fn nearest_eta(&self, eta: f64) -> f64 {
        let eta = eta.max(self.least_eta);
        let gap = |other: &f64| (other.max(self.least_eta) / eta).ln().abs();
        let given = self.etas.iter().copied().filter(|_| self.is_given);
        let nearest = given.min_by(|a, b| gap(a).total_cmp(&gap(b)));
        nearest.unwrap_or(two_digits(eta))
    }
}

/// A sequence of model sizes: every one up to this, and then in steps that grow in proportion.
pub struct Sizes(pub usize);

impl Sizes {
    pub fn up_to(&self, last: usize) -> Vec<usize> {
        let step = |size: usize| (2 * size / self.0).max(1);
        let next = |&size: &usize| (size < last).then(|| (size + step(size)).min(last));
        std::iter::successors(next(&0), next).collect()
    }

    /// The same with only every other large size, since neighbours there predict alike.
    fn searched(&self, last: usize) -> Vec<usize> {
        let (mut sizes, all) = (Vec::new(), self.up_to(last));
        for (place, &size) in all.iter().enumerate() {
            if !is_large(size) || (all.len() - place) % 2 == 1 {
                sizes.push(size);
            }
        }
        sizes
    }
}

pub fn is_large(size: usize) -> bool {
    size > PANEL_SIZES.0
}

/// Whether a search that has reached this size is unlikely to beat its best.
pub fn is_far_beyond(size: usize, best: usize) -> bool {
    size > 2 * best + 10
}

/// The eta that halves the coefficient of a typical column, alone and near the null fit.
fn eta_unit(problem: &Problem) -> f64 {
    let penalized = problem.penalized().into_iter();
    let mut squares = Vec::from_iter(penalized.map(|group| problem.design.mean_square(group)));
    squares.retain(|&square| square > 0.0);
    squares.sort_by(f64::total_cmp);
    let typical = squares.get(squares.len() / 2).unwrap_or(&1.0);
    (typical * problem.family.curvature(&problem.null.link).typical()).max(1e-100)
}

/// Rounding gives etas that can be quoted, and that the order of the rows cannot change.
fn two_digits(value: f64) -> f64 {
    format!("{:.1e}", value * (1.0 + 1e-9))
        .parse()
        .unwrap_or(value)
}
