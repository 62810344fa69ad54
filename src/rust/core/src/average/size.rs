//! The size of the chosen panel: the one whose distance from the reference, with a
//! price for its columns, is least. Prices are total deviances, in units of the dispersion.

use super::grid::is_far_beyond;
use super::panel::{Growth, Panel};
use super::reference::Reference;
use super::Tuning;
use crate::error::Result;

/// The price of a column.
pub const PRICE: f64 = 0.125;
/// This much is added, times the null fit's weight, so that noise gives an empty panel.
const NULL_PRICE: f64 = 4.0;
/// Going past a group costs this share of what each of its columns gained, up to the limit.
/// What little is left after a few strong effects is noise that some candidates picked up.
const ELBOW_SHARE: f64 = 0.02;
const ELBOW_LIMIT: f64 = 2.0;

/// The panels until well past the best, and the place of the best. `unit` is the
/// dispersion over the number of observations.
pub fn choose(
    tuning: &Tuning,
    reference: &Reference,
    growth: &Growth,
    null_weight: f64,
    unit: f64,
) -> Result<(Vec<Panel>, usize)> {
    let (price, elbow_share) = match (tuning.size, tuning.beliefs.price) {
        (Some(_), _) => (PRICE, 0.0),
        (None, Some(price)) => (price, 0.0),
        (None, None) => (PRICE + NULL_PRICE * null_weight, ELBOW_SHARE),
    };
    let problem = reference.problem;
    let size = |panel: &Panel| panel.groups(problem).count();
    let columns = |panel: &Panel| problem.design.total_size(panel.coefficients.groups()) as f64;
    let (mut panels, mut chosen) = (Vec::<Panel>::new(), 0);
    // How much more the last panel costs than the chosen one, and the cost of going past it.
    let (mut excess, mut elbow) = (0.0, 0.0);
    growth.run(reference, |panel, _| {
        let reached = size(&panel);
        if let Some(last) = panels.last() {
            if size(last) == reached {
                return false;
            }
            let (gain, added) = (
                last.distance - panel.distance,
                columns(&panel) - columns(last),
            );
            excess += elbow + price * unit * added - gain;
            elbow = (elbow_share * gain / added).min(ELBOW_LIMIT * unit);
            if excess < 0.0 {
                (chosen, excess) = (panels.len(), 0.0);
            }
        }
        panels.push(panel);
        tuning.size.is_some() || !is_far_beyond(reached, size(&panels[chosen]))
    })?;
    Ok((panels, chosen))
}
