//! Iterative quantile screening: hard-ridge TISP with the threshold set, at
//! each step, to keep a fixed number of columns.
//!
//! Cutting to the final size at once is marginal screening, which loses a
//! predictor that matters only jointly. So the kept set shrinks in stages, with
//! the ridge fit solved at each.

use crate::blocks::Blocks;
use crate::error::Result;
use crate::model::Point;
use crate::numeric::{axpy, norm, rescale};
use crate::problem::Problem;
use crate::solver::ridge::RidgeFit;
use crate::solver::Control;

const SHRINKAGE_PER_STAGE: f64 = 0.7;
/// A stage only ranks groups, so its fit is solved to this relative error.
const STAGE_ERROR: f64 = 1e-3;
/// Groups of unequal size can be swapped in a circle.
const MAX_SWAPS: usize = 100;

pub struct Screening {
    /// The ridge fit on the kept groups, on Z's scale.
    pub coefficients: Blocks,
    /// Whether it is a fixed point of the quantile rule.
    pub converged: bool,
}

/// Keeps `keep` columns, or as many whole groups as fit in that. Free groups
/// are always kept, and count.
pub fn screen(problem: &Problem, keep: usize, eta: f64, control: &Control) -> Result<Screening> {
    let (model, design) = (problem.model(), &problem.design);
    let all: Vec<usize> = (0..design.groups()).collect();
    let shrinkage = |group: usize| if problem.is_free(group) { 0.0 } else { eta };
    let mut size = design.columns() - usize::from(design.has_intercept());
    let start = model.evaluate(model.restrict(&problem.null.coefficients, &all));
    let mut fit = RidgeFit::new(model, start, shrinkage);
    let mut swaps = 0;
    loop {
        let is_final = size <= keep;
        fit.solve(problem.accuracy(if is_final {
            control.aim(design.cells())
        } else {
            STAGE_ERROR
        }))?;
        size = keep.max((SHRINKAGE_PER_STAGE * size as f64) as usize);
        let kept = quantile_support(
            problem,
            &all,
            fit.point(),
            size,
            control.lipschitz.unwrap_or(problem.lipschitz),
        );
        let converged = is_final && kept == fit.point().groups();
        if converged || swaps == MAX_SWAPS {
            design.monitor.advance(1.0);
            return Ok(Screening {
                coefficients: fit.point().coefficients.clone(),
                converged,
            });
        }
        swaps += usize::from(is_final);
        fit.restart(
            model.evaluate(model.restrict(&fit.point().coefficients, &kept)),
            shrinkage,
        );
    }
}

/// The groups with the largest `|L b + g|` over their penalty factor that fit in
/// `size` columns, in order. Ties go to the earlier group.
fn quantile_support(
    problem: &Problem,
    all: &[usize],
    point: &Point,
    size: usize,
    lipschitz: f64,
) -> Vec<usize> {
    let (model, design) = (problem.model(), &problem.design);
    let mut pulls = model.restrict(&point.coefficients, all);
    rescale(&mut pulls.values, lipschitz);
    axpy(
        1.0,
        &model.gradient(all, &point.residual).values,
        &mut pulls.values,
    );
    let penalized = pulls.iter().filter(|block| !problem.is_free(block.0));
    let mut ranked: Vec<(usize, f64)> = penalized
        .map(|(group, pull)| (group, norm(pull) / problem.factors[group]))
        .collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut kept = problem.free.clone();
    let mut room =
        (size + usize::from(design.has_intercept())).saturating_sub(design.total_size(&kept));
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
