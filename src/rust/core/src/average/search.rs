//! Three ways to reach a subset of a given size.

use crate::blocks::Blocks;
use crate::error::Result;
use crate::numeric::norm;
use crate::problem::Problem;
use crate::solver::subset::{Fit, SubsetRidge};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Direction {
    /// The groups with the largest gradients at the null fit: the zero start's first step.
    Marginal,
    /// Adds the groups with the largest gradients at the last fit, as a warm path does.
    Forward,
    /// Drops the smallest groups by stages from the fit on all: the quantile rule.
    Backward,
}

/// Subsets of increasing size, each fitted at every eta.
pub struct Search {
    pub direction: Direction,
    /// The eta whose fits choose the subsets.
    pub guide: f64,
    pub etas: Vec<f64>,
    /// What a fit uses when its eta is less.
    pub least_eta: f64,
    /// In penalized groups.
    pub sizes: Vec<usize>,
    /// Larger subsets are only stages on the way back.
    pub max_groups: usize,
}

impl Search {
    /// Each candidate's size and eta, in the order of `run`.
    pub fn candidates(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let sizes = self.sizes.iter().filter(|&&size| size <= self.max_groups);
        sizes.flat_map(|&size| self.etas.iter().map(move |&eta| (size, eta)))
    }

    /// What `record` makes of each candidate's fit.
    pub fn run<T>(&self, problem: &Problem, record: impl Fn(&Fit) -> T) -> Result<Vec<T>> {
        let (mut ridge, mut scanner) = (SubsetRidge::new(problem), problem.scanner());
        let (mut fits, mut guide) = (Vec::<Fit>::new(), Fit::null(problem));
        let mut sizes = self.sizes.clone();
        let mut ranked = match self.direction {
            Direction::Marginal => {
                groups_of(scanner.leaders(&problem.null, sizes.last().map_or(1, |last| *last)))
            }
            Direction::Forward => Vec::new(),
            Direction::Backward => {
                sizes.reverse();
                problem.penalized()
            }
        };
        let mut records: Vec<Vec<T>> = Vec::new();
        for (stage, &size) in sizes.iter().enumerate() {
            if self.direction == Direction::Forward {
                let wanted = size - ranked.len();
                ranked.extend(groups_of(scanner.leaders_beyond(
                    guide.estimate.groups(),
                    &guide.residual,
                    wanted,
                )));
            } else if self.direction == Direction::Backward && stage > 0 {
                ranked = by_size(problem, &guide.estimate.coefficients(problem));
            }
            ridge.select(&ranked[..size.min(ranked.len())])?;
            if size <= self.max_groups {
                fits = self.fit_etas(&mut ridge, &fits, &guide)?;
                records.push(fits.iter().map(&record).collect());
            }
            if self.direction != Direction::Marginal {
                let known = self.etas.iter().zip(&fits).find(|fit| *fit.0 == self.guide);
                guide = match known {
                    Some((_, fit)) => fit.clone(),
                    None => ridge.solve(self.guide, &guide)?,
                };
            }
            problem.design.monitor.advance(1.0 / sizes.len() as f64);
        }
        if self.direction == Direction::Backward {
            records.reverse();
        }
        Ok(records.into_iter().flatten().collect())
    }

    /// Newton steps start from the last stage's fit at their eta. Plain gradient
    /// steps mend a change of subset slowly, and so start from the eta before.
    fn fit_etas(&self, ridge: &mut SubsetRidge, before: &[Fit], first: &Fit) -> Result<Vec<Fit>> {
        let mut fits: Vec<Fit> = Vec::with_capacity(self.etas.len());
        for (index, eta) in self.etas.iter().enumerate() {
            let staged = before
                .get(index)
                .filter(|_| index == 0 || ridge.has_matrix());
            let near = staged.or(fits.last()).unwrap_or(first);
            fits.push(ridge.solve(eta.max(self.least_eta), near)?);
        }
        Ok(fits)
    }
}

fn groups_of(scores: Vec<(usize, f64)>) -> Vec<usize> {
    scores.into_iter().map(|entry| entry.0).collect()
}

/// The penalized groups, by their norm over their penalty factor, largest first.
pub fn by_size(problem: &Problem, coefficients: &Blocks) -> Vec<usize> {
    let penalized = coefficients
        .iter()
        .filter(|block| !problem.is_free(block.0));
    let mut norms: Vec<(usize, f64)> = penalized
        .map(|(group, block)| (group, norm(block) / problem.factors[group]))
        .collect();
    norms.sort_by(|a, b| b.1.total_cmp(&a.1));
    groups_of(norms)
}
