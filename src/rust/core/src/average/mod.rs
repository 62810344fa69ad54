//! The default tuning: average many candidates, then keep a few groups that carry
//! the average.
//!
//! `grid.rs` says which candidates there are, `search.rs` finds their subsets,
//! `race.rs` fits those that have a chance, and `weights.rs` weighs them.
//! `reference.rs` holds their average, `panel.rs` orders its groups and fits the first
//! few, and `size.rs` says how many. The panels are made without each fold too, to score them.
//! `limited.rs` makes a panel again, within a user's `limits.rs`.
//! On tall Gaussian data all this runs on the few rows of `condensed.rs`.

mod condensed;
mod exchange;
mod grid;
mod imitation;
mod limited;
mod limits;
mod panel;
mod race;
mod reference;
mod scoring;
mod search;
mod size;
mod weights;

pub use condensed::Condensed;
pub use limited::{PanelJob, Wish};
pub use limits::{Assay, Limits};
pub use panel::Panel;
pub use scoring::HeldOut;
pub use search::Direction;
pub use size::Noise;

use crate::blocks::Blocks;
use crate::design::WildCell;
use crate::error::Result;
use crate::parallel;
use crate::problem::Problem;
use crate::solver::Control;
use grid::{Grid, PANEL_SIZES};
use panel::Growth;
use race::Race;
use reference::Reference;
use scoring::Folds;
use std::collections::BTreeMap;
use weights::{Scored, Weigher};

#[derive(Clone, Default)]
pub struct Tuning {
    /// How many folds each draw has.
    pub draws: Vec<usize>,
    /// How many independent observations the rows are worth.
    pub observations: f64,
    /// The number of penalized groups before any were screened out.
    pub all_groups: usize,
    /// The etas to search, largest first, or none for the default grid and the lasso.
    pub etas: Option<Vec<f64>>,
    /// The most penalized groups in any candidate.
    pub max_groups: usize,
    /// Asks for the best panel of at most this many penalized groups.
    pub size: Option<usize>,
    pub beliefs: Beliefs,
    /// Whether the panels and the average keep their held-out links.
    pub keeps_links: bool,
}

/// What a caller knows about its columns, as one with a dictionary of waves does.
#[derive(Clone, Default)]
pub struct Beliefs {
    /// How much each group lowers the log of a candidate's prior weight.
    pub group_cost: f64,
    /// Further forward searches, each of which takes this many groups in its first step.
    pub openings: Vec<usize>,
    /// These replace the constants of the same names.
    pub search_power: Option<f64>,
    pub price: Option<f64>,
    pub order_ridge: Option<f64>,
    /// Whether a panel's groups are fitted to y, at the averaged candidates' typical eta.
    /// Their order then takes no notice of penalty factors.
    pub refits: bool,
}

/// One model's row in the table of all that were scored.
#[derive(Clone)]
pub struct Summary {
    pub eta: f64,
    /// Nonzero groups and their columns on all rows, the intercept aside.
    pub groups: usize,
    pub columns: usize,
    pub held_out: HeldOut,
}

pub struct Candidate {
    /// None for the fit of the unpenalized groups alone.
    pub direction: Option<Direction>,
    /// The average leaves out the null fit's, and scales the others to sum to one.
    pub weight: f64,
    pub summary: Summary,
}

pub struct Tuned {
    pub candidates: Vec<Candidate>,
    pub average: Blocks,
    pub average_summary: Summary,
    pub noise: Noise,
    /// By increasing size, from zero.
    pub panels: Vec<(Panel, Summary)>,
    /// A place among the panels.
    pub chosen: usize,
    /// For each fold, the groups of its own panel of the chosen size, by their place in its layout.
    pub fold_choices: Vec<Vec<usize>>,
    /// Those in the free groups, and in any fold's panel that is at most one larger.
    pub wild_cells: Vec<WildCell>,
}

impl Tuning {
    /// The progress that `run` reports for each problem.
    pub fn tasks(&self) -> f64 {
        (4 + self.beliefs.openings.len()) as f64
    }

    /// The log of the number of groups, per observation. Chance fits grow with it.
    fn scarcity(&self) -> f64 {
        (self.all_groups as f64).ln_1p() / self.observations
    }

    /// The first of the `real` problems has all rows, and the others each fold's training
    /// rows. All fits are to the `problems`: either those, or the same on condensed rows.
    pub fn run(&self, real: &[Problem], problems: &[Problem], control: &Control) -> Result<Tuned> {
        let whole = &problems[0];
        let (folds, grid) = (Folds::new(problems, real, self), Grid::new(real, self));
        let weigher = Weigher {
            folds: &folds,
            grid: &grid,
            tuning: self,
        };
        let scored = Race::run(&weigher, control)?;
        let held_out_weights = weigher.held_out_weights(&scored);
        let unit = weigher.dispersion(&scored, Scored::deviance) / self.observations;
        let weights_at = |place| weigher.with_evidence(&held_out_weights, &scored, place);
        let average = |place: usize, weights: &[f64], others: &[&Reference]| {
            let estimates = scored.iter().map(|one| &one.fits[place].estimate);
            let terms: Vec<_> = estimates.zip(weights.iter().copied()).collect();
            let (own, real) = (&problems[place], &real[place].design);
            let rows = self.observations * folds.shares[place];
            Reference::average(own, real, rows, &terms, others, unit, control)
        };
        let of_fold = |place| average(place, &weights_at(place), &[]);
        let references = parallel::tasks(1..problems.len(), of_fold)?;
        // A wild prediction does not show in the weights, and must not enter the average.
        let is_tame = |(fold, own): &(usize, &Reference)| folds.is_tame(*fold, &own.link);
        let tame = references.iter().enumerate().filter(is_tame);
        let (weights, null_weight) = (weights_at(0), weigher.null_weight(&scored));
        let reference = average(0, &weights, &Vec::from_iter(tame.map(|fold| fold.1)))?;

        let largest = self.size.map_or(usize::MAX, |size| size.max(PANEL_SIZES.0));
        let noise = Noise {
            share: weigher.noise_share(&scored),
            unit,
            null_weight,
        };
        let mut growth = Growth {
            sizes: PANEL_SIZES.up_to(grid.max_groups.min(largest)),
            noise_share: noise.share,
            limits: &Limits::default(),
            order_ridge: self.beliefs.order_ridge,
            refit_eta: (self.beliefs.refits)
                .then(|| grid.nearest_eta(typical_eta(&scored, &weights))),
            control,
        };
        let (panels, chosen) = size::choose(self, &reference, &growth, noise)?;
        growth.sizes.truncate(panels.len() - 1);
        let shown = &panels[chosen.max(1).min(panels.len() - 1)];
        let eta = (growth.refit_eta).unwrap_or_else(|| grid.nearest_eta(shown.eta(whole)));

        let rough = control.for_scoring();
        growth.control = &rough;
        let by_fold = parallel::tasks(references.iter().enumerate(), |(fold, reference)| {
            let problem = reference.problem;
            let mut scores = vec![folds.score(fold, &reference.coefficients, &reference.link)];
            let (mut choice, mut leaders) = (Vec::new(), Vec::new());
            growth.run(reference, |panel, link| {
                if scores.len() <= chosen + 2 {
                    leaders = panel.groups(problem).collect();
                }
                if scores.len() == chosen + 1 {
                    choice = leaders.iter().map(|&group| problem.index(group)).collect();
                }
                scores.push(folds.score(fold, &panel.coefficients, link));
                true
            })?;
            leaders.extend(&problem.free[problem.design.intercepts()..]);
            let (design, weights) = (&real[fold + 1].design, real[0].design.weights());
            let wild = |&group: &usize| design.wild_cells(group, weights);
            let wild = Vec::from_iter(leaders.iter().flat_map(wild));
            Ok((scores, choice, wild))
        })?;
        whole.design.monitor.advance(problems.len() as f64);

        let held_out = |model: usize| folds.gather(by_fold.iter().map(|fold| &fold.0[model]));
        let summary = |eta: f64, groups: &[usize], held_out: HeldOut| Summary {
            eta,
            groups: groups.len() - whole.design.intercepts(),
            columns: whole.design.total_size(groups) - whole.design.intercepts(),
            held_out,
        };
        let candidate = |(one, &weight): (&Scored, &f64)| Candidate {
            direction: one.direction,
            weight: (1.0 - null_weight) * weight + null_weight * f64::from(one.direction.is_none()),
            summary: summary(one.eta, one.fits[0].estimate.groups(), one.held_out.clone()),
        };
        let scored_panel = |(place, panel): (usize, Panel)| {
            let summary = summary(eta, panel.coefficients.groups(), held_out(place + 1));
            (panel, summary)
        };
        let wild = by_fold.iter().flat_map(|fold| &fold.2);
        // Overlapping groups have several numbers for one column.
        let key = |cell: &WildCell| (cell.row, cell.others.high.to_bits());
        let wild = BTreeMap::from_iter(wild.map(|cell| (key(cell), cell.clone())));
        Ok(Tuned {
            candidates: scored.iter().zip(&weights).map(candidate).collect(),
            average_summary: summary(f64::NAN, reference.coefficients.groups(), held_out(0)),
            panels: panels.into_iter().enumerate().map(scored_panel).collect(),
            average: reference.coefficients,
            noise,
            chosen,
            fold_choices: by_fold.into_iter().map(|fold| fold.1).collect(),
            wild_cells: wild.into_values().collect(),
        })
    }
}

/// The weighted geometric mean of the candidates' etas, where they have a positive one.
fn typical_eta(scored: &[Scored], weights: &[f64]) -> f64 {
    let terms = || scored.iter().zip(weights).filter(|term| term.0.eta > 0.0);
    let logs: f64 = terms().map(|(one, weight)| weight * one.eta.ln()).sum();
    (logs / terms().map(|term| term.1).sum::<f64>()).exp()
}
