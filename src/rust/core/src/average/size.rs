//! The size of the chosen panel: the one whose distance from the reference, with a
//! price for its columns, is least. Prices are total deviances, in units of the dispersion.

use super::grid::{is_far_beyond, PANEL_SIZES};
use super::panel::{Growth, Panel};
use super::reference::Reference;
use super::Tuning;
use crate::error::Result;

/// The price of any column.
const PRICE: f64 = 0.09;
/// This much is added, times the square of the null fit's weight, so that noise gives an empty panel.
const NULL_PRICE: f64 = 16.0;
/// The k-th column also costs this share of the null deviance, over k. So each doubling
/// of a panel has to explain about as much more, however many rows there are.
const GROWTH_SHARE: f64 = 0.0015;
/// It also costs this share of what each column of the last group gained. What little
/// is left after a few strong effects is noise that some candidates picked up.
const ELBOW_SHARE: f64 = 0.02;
/// Those two shares add no more than AIC's price, or faint effects would be lost in little noise.
const SHARE_LIMIT: f64 = 2.0;

/// The panels of every small size and until well past the best, and the place of the
/// best. `unit` is the dispersion over the number of observations.
pub fn choose(
    tuning: &Tuning,
    reference: &Reference,
    growth: &Growth,
    null_weight: f64,
    unit: f64,
) -> Result<(Vec<Panel>, usize)> {
    let (price, limit) = match (tuning.size, tuning.beliefs.price) {
        (Some(_), _) => (PRICE, 0.0),
        (None, Some(price)) => (price, 0.0),
        (None, None) => (PRICE + NULL_PRICE * null_weight.powi(2), SHARE_LIMIT),
    };
    let null_deviance = tuning.observations / growth.noise_share;
    let problem = reference.problem;
    let size = |panel: &Panel| panel.groups(problem).count();
    let columns = |panel: &Panel| {
        let sizes = panel
            .groups(problem)
            .map(|group| problem.design.size(group));
        sizes.sum::<usize>() as f64
    };
    let (mut panels, mut chosen) = (Vec::<Panel>::new(), 0);
    // How much more the last panel costs than the chosen one, and what each of its last columns gained.
    let (mut excess, mut last_gain) = (0.0, 0.0);
    let mut is_open = true;
    growth.run(reference, |panel, _| {
        let reached = size(&panel);
        if let Some(last) = panels.last() {
            if size(last) == reached {
                return false;
            }
            let gain = (last.distance - panel.distance) / unit;
            let added = columns(&panel) - columns(last);
            let shares = GROWTH_SHARE * null_deviance / columns(&panel) + ELBOW_SHARE * last_gain;
            excess += (price + shares.min(limit)) * added - gain;
            last_gain = gain.max(0.0) / added;
            if is_open && excess < 0.0 {
                (chosen, excess) = (panels.len(), 0.0);
            }
        }
        panels.push(panel);
        is_open &= match tuning.size {
            Some(largest) => reached < largest,
            None => !is_far_beyond(reached, size(&panels[chosen])),
        };
        is_open || reached < PANEL_SIZES.0
    })?;
    Ok((panels, chosen))
}
