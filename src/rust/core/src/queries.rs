//! What a path asked of the zero groups, when x holds only a working set of them.
//!
//! The solvers learn of zero groups only through the scanner. So if no group outside
//! the working set would have changed one of its answers, the path is the one that all
//! of x gives. The caller checks that in a pass over x.

use std::collections::BTreeMap;

/// Which steps of a path to record.
#[derive(Clone, Copy)]
pub struct Window {
    /// The steps before it have been checked.
    pub first: usize,
    /// No further step is begun once this many residuals are held.
    pub residuals: usize,
}

/// A request for the best `count` of the groups that score above `threshold`.
pub struct Query {
    pub step: usize,
    /// A place in `Queries::residuals`.
    pub residual: usize,
    pub threshold: f64,
    pub count: usize,
}

pub struct Queries {
    window: Window,
    step: usize,
    /// The first step that there was no room for.
    pub cut: Option<usize>,
    pub queries: Vec<Query>,
    pub residuals: Vec<Vec<f64>>,
    /// Each group that was ever in an answer, with the first such step.
    pub found: BTreeMap<usize, usize>,
}

impl Queries {
    pub fn new(window: Window) -> Self {
        Self {
            window,
            step: 0,
            cut: None,
            queries: Vec::new(),
            residuals: Vec::new(),
            found: BTreeMap::new(),
        }
    }

    pub fn begin_step(&mut self, step: usize) {
        self.step = step;
        if self.residuals.len() >= self.window.residuals.max(1) {
            self.cut.get_or_insert(step);
        }
    }

    pub fn record(
        &mut self,
        residual: &[f64],
        threshold: f64,
        count: usize,
        answer: impl Iterator<Item = usize>,
    ) {
        for group in answer {
            self.found.entry(group).or_insert(self.step);
        }
        if self.step < self.window.first || self.cut.is_some() {
            return;
        }
        let known = self.residuals.iter().position(|known| known == residual);
        let place = known.unwrap_or_else(|| {
            self.residuals.push(residual.to_vec());
            self.residuals.len() - 1
        });
        self.queries.push(Query {
            step: self.step,
            residual: place,
            threshold,
            count,
        });
    }
}
