//! Groups that duplicate each other enter together, and can so carry a model past
//! its cap. One of them does as well as both.

use super::PathPoint;
use crate::blocks::difference;
use crate::design::Design;
use crate::model::Point;
use crate::numeric::{axpy, dot, multiply};
use crate::problem::Problem;

/// Columns are duplicates above this squared correlation.
const LEAST_SQUARED_CORRELATION: f64 = 0.998;
/// Where more groups than this have just entered, duplicates are not what broke the cap.
const MAX_ENTERED: usize = 12;

/// `point`, with each group that `previous` lacks folded into a duplicate, if any has one.
pub fn merged(problem: &Problem, previous: Option<&PathPoint>, point: &Point) -> Option<Point> {
    let (design, model) = (&problem.design, problem.model());
    let known = previous.map_or(&problem.free[..], |point| point.coefficients.groups());
    let entered = difference(point.groups(), known);
    (entered.len() <= MAX_ENTERED).then_some(())?;
    let mut coefficients = point.coefficients.clone();
    let mut kept = difference(point.groups(), &entered);
    for &group in &entered {
        let mut weighted = vec![0.0; design.rows()];
        design.write_column(group, 0, &mut weighted);
        multiply(&mut weighted, design.weights());
        // One product with each group rules out nearly all.
        let is_near = |&&other: &&usize| {
            let bound = design.spread(other) * design.spread(group);
            design.size(group) > 1 || design.cross(&[other], &weighted)[0].abs() > 0.99 * bound
        };
        let duplicate = |&other: &usize| Some((other, slopes(design, group, other)?));
        let Some((duplicate, slopes)) = kept.iter().filter(is_near).find_map(duplicate) else {
            kept.push(group);
            continue;
        };
        let range = |group| coefficients.range(point.groups().partition_point(|&own| own < group));
        let (from, to, width) = (range(group), range(duplicate), model.family.width());
        let moved = point.coefficients.values[from].chunks_exact(width);
        let targets = coefficients.values[to].chunks_exact_mut(width);
        for ((slope, moved), target) in slopes.into_iter().zip(moved).zip(targets) {
            axpy(slope, moved, target);
        }
    }
    kept.sort_unstable();
    (kept.len() < point.groups().len())
        .then(|| model.evaluate(model.restrict(&coefficients, &kept)))
}

/// Each column of `group` as a multiple of the same column of `other`, if all are duplicates.
fn slopes(design: &Design, group: usize, other: usize) -> Option<Vec<f64>> {
    (design.size(group) == design.size(other)).then_some(())?;
    let (mut own, mut theirs) = (vec![0.0; design.rows()], vec![0.0; design.rows()]);
    let slope = |index: usize| {
        design.write_column(group, index, &mut own);
        design.write_column(other, index, &mut theirs);
        let product = |a: &[f64], b: &[f64]| {
            let mut weighted = a.to_vec();
            multiply(&mut weighted, design.weights());
            dot(&weighted, b)
        };
        let (cross, square) = (product(&own, &theirs), product(&theirs, &theirs));
        (cross * cross > LEAST_SQUARED_CORRELATION * square * product(&own, &own))
            .then_some(cross / square)
    };
    (0..design.size(group)).map(slope).collect()
}
