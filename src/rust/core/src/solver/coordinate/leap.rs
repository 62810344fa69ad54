//! A Newton step on the nonzero groups, for when collinearity makes sweeps crawl.

use super::block::Block;
use crate::blocks::is_nonzero;
use crate::numeric::{axpy, dot, norm, symmetric};
use crate::solver::information::{Information, MAX_ORDER};

/// The minimum of the quadratic over the nonzero groups, each penalty replaced
/// by its tangent in the norm, or the first zero on the way to it. `gradient`
/// is the model's at `values`, and `anchor` the centre of the damping.
pub fn leap(
    information: &Information,
    blocks: &[Block],
    values: &[f64],
    gradient: &[f64],
    anchor: &[f64],
) -> Option<Vec<f64>> {
    let active: Vec<&Block> = blocks
        .iter()
        .filter(|block| is_nonzero(&values[block.range.clone()]))
        .collect();
    let places: Vec<usize> = active
        .iter()
        .flat_map(|block| block.range.clone())
        .collect();
    let order = Some(places.len()).filter(|order| (1..=MAX_ORDER).contains(order))?;
    let mut hessian = Vec::with_capacity(order * order);
    places
        .iter()
        .for_each(|&i| hessian.extend(places.iter().map(|&j| information.entry(i, j))));

    let mut descent = Vec::with_capacity(order);
    for block in &active {
        let (first, own) = (descent.len(), &values[block.range.clone()]);
        let size = norm(own);
        let bend = block.slope(size) / size;
        for (i, place) in block.range.clone().enumerate() {
            descent.push(
                gradient[place]
                    - (block.eta + bend) * own[i]
                    - block.damping * (own[i] - anchor[place]),
            );
            let row = &mut hessian[(first + i) * order + first..][..own.len()];
            row[i] += block.eta + block.damping + 1e-12 * block.bound;
            if own.len() > 1 {
                row[i] += bend;
                axpy(-bend * own[i] / (size * size), own, row);
            }
        }
    }
    let mut step = vec![0.0; values.len()];
    places
        .iter()
        .zip(symmetric::solve(&hessian, &descent)?)
        .for_each(|(&place, change)| step[place] = change);

    let reversal = |block: &&Block| {
        let (own, change) = (&values[block.range.clone()], &step[block.range.clone()]);
        let time = -dot(own, own) / dot(own, change);
        (block.slope(0.0) > 0.0 && time > 0.0 && time < 1.0).then(|| (time, block.range.clone()))
    };
    let (time, vanishing) = active
        .iter()
        .filter_map(reversal)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or((1.0, 0..0));
    let mut landing = values.to_vec();
    axpy(time, &step, &mut landing);
    landing[vanishing].fill(0.0);
    Some(landing)
}
