//! What a user's panel must obey: groups that it has or lacks, one group for each label,
//! a budget, and the signs of its coefficients.

use crate::blocks::Blocks;
use crate::problem::Problem;

/// One column of a group, as a lab would measure it.
#[derive(Clone)]
pub struct Assay {
    /// Overlapping groups share a column under one `origin`, and pay for it once.
    pub origin: usize,
    pub label: Option<usize>,
    pub cost: f64,
}

/// Groups are numbered as in the design. The default limits nothing.
#[derive(Clone, Default)]
pub struct Limits {
    /// Both in increasing order.
    pub kept: Vec<usize>,
    pub barred: Vec<usize>,
    /// For each group, or empty if there are no labels and no costs.
    pub assays: Vec<Vec<Assay>>,
    pub budget: Option<f64>,
    /// For each column of x: 1, -1, or 0 for either. Empty if all are 0.
    pub signs: Vec<f64>,
}

impl Limits {
    /// Whether the group is left to the search.
    pub fn is_open(&self, group: usize) -> bool {
        self.barred.binary_search(&group).is_err() && self.kept.binary_search(&group).is_err()
    }

    pub fn cost(&self, groups: impl Iterator<Item = usize>) -> f64 {
        let mut assays = Vec::from_iter(groups.flat_map(|group| &self.assays[group]));
        assays.sort_by_key(|assay| assay.origin);
        assays.dedup_by_key(|assay| assay.origin);
        assays.iter().map(|assay| assay.cost).sum()
    }

    /// Whether `group` may join those that are `taken`, the unpenalized ones among them.
    pub fn admits(&self, taken: &[usize], group: usize) -> bool {
        if self.assays.is_empty() {
            return true;
        }
        let clashes = |other: &Assay| {
            let is_rival = |own: &Assay| own.label == other.label && own.origin != other.origin;
            other.label.is_some() && self.assays[group].iter().any(is_rival)
        };
        let cost = || self.cost(taken.iter().copied().chain([group]));
        !(taken.iter().flat_map(|&other| &self.assays[other])).any(clashes)
            && (self.budget).is_none_or(|budget| cost() <= budget * (1.0 + 1e-12))
    }

    /// The groups that have a coefficient of the wrong sign.
    pub fn contrary(&self, problem: &Problem, coefficients: &Blocks) -> Vec<usize> {
        let is_contrary = |group: &usize| {
            let own = problem.to_original(&problem.model().restrict(coefficients, &[*group]));
            let values = own.values.chunks_exact(problem.family.width());
            let mut columns = own.columns.iter().zip(values);
            columns.any(|(&column, values)| values.iter().any(|b| b * self.signs[column] < 0.0))
        };
        let groups = coefficients.groups().iter().copied();
        (groups.filter(|group| !self.signs.is_empty() && is_contrary(group))).collect()
    }
}
