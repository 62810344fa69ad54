//! The size of the chosen panel: the one whose distance from the reference, with a
//! price for its columns, is least. Prices are total deviances, in units of the dispersion.

use super::grid::{is_far_beyond, PANEL_SIZES};
use super::panel::{Growth, Panel};
use super::reference::Reference;
use super::Tuning;
use crate::error::Result;

/// The price of any column, as a multiple of the scarcity.
const PRICE: f64 = 0.5;
/// A column of the k-th group adds the square of this times k times the null fit's weight.
/// So a faint signal pays little for its first few groups, and noise seldom gets many.
const NULL_PRICE: f64 = 10.0;
/// The k-th column also costs this share of the null deviance, over k. So each doubling
/// of a panel has to explain about as much more, however many rows there are. That adds
/// no more than a column of noise gains, or faint effects would be lost in little noise.
const GROWTH_SHARE: f64 = 0.0085;

/// What the candidates showed of the noise.
#[derive(Clone, Copy)]
pub struct Noise {
    /// Its share of the null fit's deviance.
    pub share: f64,
    /// The dispersion over the number of observations.
    pub unit: f64,
    pub null_weight: f64,
}

/// The panels of every small size and until well past the best, and the place of the best.
pub fn choose(
    tuning: &Tuning,
    reference: &Reference,
    growth: &Growth,
    noise: Noise,
) -> Result<(Vec<Panel>, usize)> {
    let (null_weight, unit) = (noise.null_weight, noise.unit);
    let scarcity = tuning.scarcity();
    let (price, doubt, limit) = match (tuning.size, tuning.beliefs.price) {
        (Some(_), _) => (scarcity * PRICE, 0.0, 0.0),
        (None, Some(price)) => (price, 0.0, 0.0),
        (None, None) => (scarcity * PRICE, NULL_PRICE * null_weight, 1.0),
    };
    let (problem, null) = (reference.problem, &reference.problem.null);
    // Most of a partial likelihood can never be explained, so the events stand for that part.
    let events = || problem.family.curvature(&null.link).typical();
    let null_deviance = match problem.family.traits().absorbs_intercept {
        true => 2.0 * (events() + (null.loss - reference.loss).max(0.0)) / unit,
        false => 2.0 * null.loss / unit,
    };
    let size = |panel: &Panel| panel.groups(problem).count();
    let columns = |panel: &Panel| {
        let sizes = panel
            .groups(problem)
            .map(|group| problem.design.size(group));
        sizes.sum::<usize>() as f64
    };
    let (mut panels, mut chosen) = (Vec::<Panel>::new(), 0);
    // How much more the last panel costs than the chosen one.
    let (mut excess, mut is_open) = (0.0, true);
    growth.run(reference, |panel, _| {
        let reached = size(&panel);
        if let Some(last) = panels.last() {
            if size(last) == reached {
                return false;
            }
            let gain = (last.distance - panel.distance) / unit;
            let share = (GROWTH_SHARE * null_deviance / columns(&panel)).min(limit);
            let surcharge = scarcity * (doubt * reached as f64).powi(2);
            excess += (price + surcharge + share) * (columns(&panel) - columns(last)) - gain;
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
