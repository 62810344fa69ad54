//! Which candidates there are: etas, times sizes, times ways to reach a size.

use super::search::{Direction, Search};
use super::AverageJob;
use crate::problem::Problem;

/// The default etas, as multiples of the curvature of a typical column's loss.
const ETAS: [f64; 8] = [25.0, 5.0, 1.0, 0.2, 0.04, 0.008, 0.0016, 0.00032];
/// A further eta for families that cannot separate, whose noise may be tiny. It also
/// stands in for an eta of zero, with which separated classes would have no fit.
const LEAST_ETA: f64 = 1e-5;
/// The refit has this many etas, two to a decade, and two more with `LEAST_ETA`.
const REFIT_ETAS: u32 = 12;

/// Adding groups needs only the ridge that keeps separable outcomes finite: what a
/// ridge leaves unfitted hides small effects. Ranking thousands of correlated
/// coefficients needs much more.
const FORWARD_GUIDE: f64 = ETAS[4];
const BACKWARD_GUIDE: f64 = ETAS[2];

/// Larger subsets are left to the backward search, which starts from all groups.
const MAX_GROWN: usize = 600;

const FORWARD_SIZES: Sizes = Sizes {
    every_up_to: 12,
    growth: 1.2,
};
const RANKED_SIZES: Sizes = Sizes {
    every_up_to: 4,
    growth: 1.4,
};

pub struct Grid {
    /// The cheap ones come first, since a good candidate spares later ones work.
    pub searches: Vec<Search>,
    /// The etas of the candidates, largest first.
    pub etas: Vec<f64>,
    /// The etas of the final refit, largest first.
    pub refit_etas: Vec<f64>,
    /// What the default etas are multiples of.
    pub eta_unit: f64,
    /// What a fit uses when its eta is zero.
    pub least_eta: f64,
    /// The most penalized groups in a model. Larger subsets are only stages on the way back.
    pub max_groups: usize,
}

impl Grid {
    /// The first of `problems` has all rows.
    pub fn new(problems: &[Problem], job: &AverageJob) -> Self {
        let (whole, given) = (&problems[0], job.etas.as_deref());
        let unit = eta_unit(whole);
        let eta = |multiple: f64| two_digits(multiple * unit);
        let least = (!whole.family.traits().can_separate).then_some(LEAST_ETA);
        let defaults = ETAS.into_iter().chain(least).map(eta).collect();
        let etas = given.map_or(defaults, <[f64]>::to_vec);
        let steps = REFIT_ETAS + if least.is_some() { 2 } else { 0 };
        let finer = (0..steps).map(|step| eta(10f64.powf(1.5 - 0.5 * f64::from(step))));

        let rows = problems
            .iter()
            .map(|problem| problem.design.weighted_rows());
        let rows = rows.min().unwrap_or(0);
        let all = problems.iter().map(|problem| problem.penalized().len());
        let all = all.max().unwrap_or(0);
        // Without a ridge, more groups than rows have no unique fit.
        let identified = if etas[0] > 0.0 {
            all
        } else {
            rows.saturating_sub(2)
        };
        let max_groups = job.max_groups.min(all).min(identified);
        let search = |direction, guide, sizes| Search {
            direction,
            guide: eta(guide),
            sizes,
        };
        let grown = max_groups.min(MAX_GROWN);
        let forward = |&opening: &usize| {
            // Nearer the number of rows, the residuals would say little about what to add.
            let mut sizes = FORWARD_SIZES.up_to(grown.min(rows * 2 / 3));
            sizes.retain(|&size| size >= opening);
            search(Direction::Forward, least.unwrap_or(FORWARD_GUIDE), sizes)
        };
        let mut searches: Vec<Search> = [1].iter().chain(&job.openings).map(forward).collect();
        searches.push(search(Direction::Marginal, 0.0, RANKED_SIZES.up_to(grown)));
        let stages = RANKED_SIZES.up_to(all).into_iter();
        let mut backward = RANKED_SIZES.up_to(max_groups);
        backward.extend(stages.filter(|&size| size > max_groups));
        backward.reverse();
        searches.push(search(Direction::Backward, BACKWARD_GUIDE, backward));
        Self {
            searches,
            etas,
            refit_etas: given.map_or(finer.collect(), <[f64]>::to_vec),
            eta_unit: unit,
            least_eta: eta(LEAST_ETA),
            max_groups,
        }
    }

    /// Every candidate's search, size and eta.
    pub fn candidates(&self) -> impl Iterator<Item = (Direction, usize, f64)> + '_ {
        self.searches.iter().flat_map(move |search| {
            let sizes = search.sizes.iter().filter(|&&size| size <= self.max_groups);
            sizes.flat_map(move |&size| {
                self.etas
                    .iter()
                    .map(move |&eta| (search.direction, size, eta))
            })
        })
    }
}

/// A sequence of model sizes: 1, 2, 3 and so on at first, and then by factors of `growth`.
pub struct Sizes {
    pub every_up_to: usize,
    pub growth: f64,
}

impl Sizes {
    pub fn up_to(&self, last: usize) -> Vec<usize> {
        let next = |&size: &usize| {
            let grown = if size < self.every_up_to {
                size + 1
            } else {
                (size as f64 * self.growth).ceil() as usize
            };
            (size < last).then_some(grown.min(last))
        };
        std::iter::successors(next(&0), next).collect()
    }
}

/// The eta that halves the coefficient of a typical column, alone and near the null fit.
fn eta_unit(problem: &Problem) -> f64 {
    let penalized = problem.penalized().into_iter();
    let mut squares: Vec<f64> = penalized
        .map(|group| problem.design.mean_square(group))
        .collect();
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
