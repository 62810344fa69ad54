//! Iterative quantile screening: hard-ridge TISP with the threshold set, at
//! each step, to keep a fixed number of columns.
//!
//! Cutting to the final size at once is marginal screening, which loses a
//! predictor that matters only jointly. So the kept set shrinks in stages, with
//! the ridge fit solved at each.

use crate::blocks::{difference, Blocks};
use crate::error::Result;
use crate::memory;
use crate::numeric::axpy;
use crate::parallel;
use crate::problem::Problem;
use crate::ridge::RidgeFit;
use crate::scan::Scanner;
use crate::solver::subset::{Fit, SubsetRidge};
use crate::solver::Control;

const SHRINKAGE_PER_STAGE: f64 = 0.7;
/// The least eta of a stage, as a share of L. Without any, a wide fit is not unique.
const LEAST_ETA: f64 = 1e-9;
/// Groups of unequal size can be swapped in a circle.
const MAX_SWAPS: usize = 100;

pub struct Screening {
    /// The ridge fit on the kept groups, on Z's scale.
    pub coefficients: Blocks,
    /// Whether it is a fixed point of the quantile rule.
    pub converged: bool,
}

/// Keeps `keep` columns, or as many whole groups as fit in that, for each eta. Free
/// groups are always kept, and count.
pub fn screen(
    problem: &Problem,
    keep: usize,
    etas: &[f64],
    control: &Control,
) -> Result<Vec<Screening>> {
    let lipschitz = control.lipschitz.unwrap_or(problem.lipschitz);
    let design = &problem.design;
    let mut stages: Vec<Stage> = etas
        .iter()
        .map(|&eta| Stage::first(problem, eta, control))
        .collect();
    let mut size = design.columns() - design.intercepts();
    while size > keep {
        select_all(problem, &mut stages)?;
        size = keep.max((SHRINKAGE_PER_STAGE * size as f64) as usize);
        parallel::tasks(&mut stages, |stage| {
            stage.shrink(problem, size, keep, lipschitz)
        })?;
    }
    parallel::tasks(&stages, |stage| {
        let start = problem.model().restrict(&stage.coefficients, &stage.kept);
        settle(
            problem,
            start,
            keep,
            stage.eta,
            control.tolerance,
            lipschitz,
        )
    })
}

/// How far one eta has come.
struct Stage<'a> {
    eta: f64,
    ridge: SubsetRidge<'a>,
    scanner: Scanner<'a>,
    /// The last fit, which may have more groups than are now kept.
    fit: Fit,
    coefficients: Blocks,
    kept: Vec<usize>,
}

impl<'a> Stage<'a> {
    fn first(problem: &'a Problem<'a>, eta: f64, control: &Control) -> Self {
        Self {
            eta,
            ridge: SubsetRidge::new(problem, control),
            scanner: problem.scanner(),
            fit: Fit::from(&problem.null),
            coefficients: problem.null.coefficients.clone(),
            kept: (0..problem.design.groups()).collect(),
        }
    }

    /// Fits the kept groups, and keeps the best that fit in `size` columns.
    fn shrink(
        &mut self,
        problem: &Problem,
        size: usize,
        keep: usize,
        lipschitz: f64,
    ) -> Result<()> {
        self.fit = self
            .ridge
            .solve(self.eta.max(LEAST_ETA * problem.lipschitz), &self.fit)?;
        self.coefficients = self.fit.estimate.coefficients(problem);
        // At a ridge fit, the gradient is eta times the coefficients.
        let mut ranked = problem.scores(&self.coefficients, lipschitz + self.eta);
        ranked.extend(
            self.scanner
                .leaders_beyond(&self.kept, &self.fit.residual, keep.max(1)),
        );
        self.kept = quantile_support(problem, ranked, size);
        Ok(())
    }
}

/// Moves each eta's ridge to its kept groups. That costs a product for every column
/// that comes or goes, and neighbouring etas often differ less than two stages do.
fn select_all(problem: &Problem, stages: &mut [Stage]) -> Result<()> {
    let changes = |a: &[usize], b: &[usize]| difference(a, b).len() + difference(b, a).len();
    for place in 0..stages.len() {
        let (earlier, later) = stages.split_at_mut(place);
        let stage = &mut later[0];
        let own = changes(stage.coefficients.groups(), &stage.kept);
        if let Some(near) = earlier
            .last()
            .filter(|near| changes(&near.kept, &stage.kept) < own)
        {
            let _room = memory::expect_numbers(3 * problem.design.rows().min(2048).pow(2));
            stage.ridge = near.ridge.clone();
        }
        stage
            .ridge
            .select(&difference(&stage.kept, &problem.free))?;
    }
    Ok(())
}

/// Takes steps of the quantile rule over all groups, until one changes nothing.
fn settle(
    problem: &Problem,
    start: Blocks,
    keep: usize,
    eta: f64,
    error: f64,
    lipschitz: f64,
) -> Result<Screening> {
    let (model, design) = (problem.model(), &problem.design);
    let all: Vec<usize> = (0..design.groups()).collect();
    let shrinkage = |group: usize| problem.ridge_on(group, eta);
    let mut fit = RidgeFit::new(model, model.evaluate(start), shrinkage);
    let mut swaps = 0;
    loop {
        fit.solve(problem.accuracy(error))?;
        let point = fit.point();
        let mut inputs = model.gradient(&all, &point.residual);
        axpy(
            lipschitz,
            &model.restrict(&point.coefficients, &all).values,
            &mut inputs.values,
        );
        let kept = quantile_support(problem, problem.scores(&inputs, 1.0), keep);
        let converged = kept == point.groups();
        if converged || swaps == MAX_SWAPS {
            design.monitor.advance(1.0);
            return Ok(Screening {
                coefficients: point.coefficients.clone(),
                converged,
            });
        }
        swaps += 1;
        let start = model.evaluate(model.restrict(&point.coefficients, &kept));
        fit.restart(start, shrinkage);
    }
}

/// The groups with the highest scores of `|L b + g|` that fit in `size` columns, in
/// order. Ties go to the earlier group.
fn quantile_support(problem: &Problem, mut ranked: Vec<(usize, f64)>, size: usize) -> Vec<usize> {
    let design = &problem.design;
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut kept = problem.free.clone();
    let mut room = (size + design.intercepts()).saturating_sub(design.total_size(&kept));
    for &(group, _) in &ranked {
        if design.size(group) <= room {
            room -= design.size(group);
            kept.push(group);
        }
    }
    if kept.len() == problem.free.len() {
        // A screening that leaves nothing to select from would be of no use.
        kept.extend(ranked.first().map(|best| best.0));
    }
    kept.sort_unstable();
    kept
}
