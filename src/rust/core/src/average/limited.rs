//! Panels within a user's limits, from a reference that an earlier tuning stored.

use super::exchange::Exchange;
use super::grid::PANEL_SIZES;
use super::limits::Limits;
use super::panel::{Growth, Panel};
use super::reference::Reference;
use super::size::{self, Noise};
use super::Tuning;
use crate::blocks::difference;
use crate::design::Original;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::parallel;
use crate::problem::{Data, Problem};
use crate::solver::Control;

/// One panel to make.
pub struct Wish {
    /// Numbered as in the layout.
    pub kept: Vec<usize>,
    /// The most penalized groups, or none to let the default's rule choose.
    pub size: Option<usize>,
}

pub struct PanelJob<'a> {
    pub data: Data<'a>,
    pub tuning: Tuning,
    pub noise: Noise,
    /// As `Design::to_standardized` reads them.
    pub reference: Vec<f64>,
    /// The distances of the panels without limits, by size. There is no need to come closer.
    pub distances: Vec<f64>,
    /// If given, the kept groups are fitted to y with this eta.
    pub refit_eta: Option<f64>,
    /// Their groups are numbered as in the layout, and each wish has its own `kept`.
    pub limits: Limits,
    pub wishes: Vec<Wish>,
}

impl PanelJob<'_> {
    /// Each panel, with its coefficients on the scale of x and a relative residual.
    pub fn run(mut self, control: &Control, monitor: &Monitor) -> Result<Vec<(Panel, Original)>> {
        // No TISP step is taken, so any value saves the search for L.
        self.data.omitted.squared_norm = Some(1.0);
        let problem = &Problem::new(&self.data, monitor)?;
        let own = (problem.design).to_standardized(&self.reference, problem.family.width());
        let penalized = own.filter(|group, _| !problem.is_free(group));
        let reference = Reference::new(problem, self.tuning.observations, penalized, control)?;
        let intercepts = problem.design.intercepts();
        let in_design = |groups: &[usize]| groups.iter().map(|group| group + intercepts).collect();
        self.limits.barred = in_design(&self.limits.barred);
        if intercepts > 0 && !self.limits.assays.is_empty() {
            self.limits.assays.insert(0, Vec::new());
        }
        parallel::tasks(&self.wishes, |wish| {
            let limits = Limits {
                kept: in_design(&wish.kept),
                ..self.limits.clone()
            };
            let own = reference.coefficients.groups();
            let most = own.len() - problem.free.len() + difference(&limits.kept, own).len();
            let most = most.min(self.tuning.max_groups);
            let size = wish.size.map_or(most, |size| size.min(most));
            let growth = Growth {
                sizes: PANEL_SIZES.up_to(size),
                noise_share: self.noise.share,
                order_ridge: None,
                refit_eta: self.refit_eta,
                limits: &limits,
                control,
            };
            let (grown, size) = if wish.size.is_some() {
                let mut last = None;
                growth.run(&reference, |panel, _| {
                    last = Some(panel);
                    true
                })?;
                (last.expect("growth starts with the kept groups"), size)
            } else {
                let (mut all, chosen) =
                    size::choose(&self.tuning, &reference, &growth, self.noise)?;
                let size = all[chosen].groups(problem).count();
                (all.swap_remove(chosen), size)
            };
            let enough = self
                .distances
                .get(size)
                .map_or(0.0, |own| own * (1.0 + 1e-4));
            let mut panel = Exchange::run(&reference, &growth, grown, size, enough)?;
            panel.residual /= problem.gradient_unit();
            let original = problem.to_original(&panel.coefficients);
            Ok((panel, original))
        })
    }
}
