//! The few groups on which a projection of the average comes closest to it.
//!
//! Groups are added one at a time. In a small model each may then be exchanged
//! for a better one, since what was best alone need not be best in company.

use super::sweep::Sweep;
use super::target::Target;
use crate::error::Result;
use crate::numeric::{axpy, dot, subtract};
use std::ops::Range;

/// Groups are chosen among this many of the average's largest.
const POOL: usize = 1000;
/// A larger model takes its further groups in the order of their size in the average.
const MAX_PROJECTED: usize = 100;

/// In larger models an exchange gains next to nothing.
const MAX_EXCHANGED: usize = 30;
const EXCHANGE_ROUNDS: usize = 2;

pub struct Projection<'a> {
    target: &'a Target<'a>,
    /// The groups to choose from and the unpenalized ones, in order.
    pool: Vec<usize>,
    /// Where the columns of each of those lie in the sweep.
    spans: Vec<Range<usize>>,
    sweep: Sweep,
    /// The places in the pool of the penalized groups that are in.
    chosen: Vec<usize>,
}

impl<'a> Projection<'a> {
    /// On the unpenalized groups alone.
    pub fn new(target: &'a Target<'a>) -> Result<Self> {
        let (problem, model) = (target.problem, target.problem.model());
        let (design, width) = (model.design, model.family.width());
        let mut pool: Vec<usize> = target
            .ranked
            .iter()
            .take(POOL)
            .chain(&problem.free)
            .copied()
            .collect();
        pool.sort_unstable();
        let own = model.restrict(&target.coefficients, &pool);
        let mut products =
            model.gradient(&pool, &target.weigh(subtract(&target.link, model.offset)));
        for (group, range) in own.ranges() {
            axpy(
                target.ridge(group),
                &own.values[range.clone()],
                &mut products.values[range],
            );
        }
        let mut column = vec![0.0; design.rows()];
        let length = |(group, index)| {
            design.write_column(group, index, &mut column);
            dot(&column, &target.weigh(column.clone())) + target.ridge(group)
        };
        let mut projection = Self {
            target,
            spans: own
                .ranges()
                .map(|(_, range)| range.start / width..range.end / width)
                .collect(),
            sweep: Sweep::new(
                products.values,
                design.columns_of(&pool).map(length).collect(),
                width,
            ),
            pool,
            chosen: Vec::new(),
        };
        for place in 0..projection.pool.len() {
            if problem.is_free(projection.pool[place]) {
                projection.add(place)?;
            }
        }
        Ok(projection)
    }

    /// The best subset found of `size` penalized groups, or of fewer if no other gains.
    pub fn grow(&mut self, size: usize) -> Result<Vec<usize>> {
        while self.chosen.len() < size.min(MAX_PROJECTED) {
            let Some(place) = self.best_group(&self.sweep, None) else {
                break;
            };
            self.add(place)?;
            self.chosen.push(place);
        }
        for _ in 0..EXCHANGE_ROUNDS {
            if size > MAX_EXCHANGED || !self.exchange()? {
                break;
            }
        }
        let mut subset: Vec<usize> = self.chosen.iter().map(|&place| self.pool[place]).collect();
        if subset.len() == MAX_PROJECTED {
            let rest = self
                .target
                .ranked
                .iter()
                .filter(|group| !subset.contains(group));
            let further: Vec<usize> = rest.take(size - MAX_PROJECTED).copied().collect();
            subset.extend(further);
        }
        Ok(subset)
    }

    /// Offers each chosen group's place to all others. Returns whether any took one.
    fn exchange(&mut self) -> Result<bool> {
        let mut has_changed = false;
        for slot in 0..self.chosen.len() {
            let old = self.chosen[slot];
            let rest = self.sweep.without(self.spans[old].clone());
            if let Some(new) = self.best_group(&rest, Some(old)).filter(|&new| new != old) {
                self.sweep.remove(self.spans[old].clone());
                self.add(new)?;
                (self.chosen[slot], has_changed) = (new, true);
            }
        }
        Ok(has_changed)
    }

    /// The place of the group that gains most for its l0 penalty.
    fn best_group(&self, sweep: &Sweep, incumbent: Option<usize>) -> Option<usize> {
        let factors = &self.target.problem.factors;
        let mut best = (None, 0.0);
        for place in incumbent.into_iter().chain(0..self.pool.len()) {
            let gain = sweep.gain(self.spans[place].clone()) / factors[self.pool[place]].powi(2);
            // Among equal columns, rounding must not decide.
            if gain > (1.0 + 1e-7) * best.1 {
                best = (Some(place), gain);
            }
        }
        best.0
    }

    fn add(&mut self, place: usize) -> Result<()> {
        let (design, group) = (&self.target.problem.design, self.pool[place]);
        for (index, column) in self.spans[place].clone().enumerate() {
            design.monitor.check()?;
            let mut values = vec![0.0; design.rows()];
            design.write_column(group, index, &mut values);
            let mut products = design.cross(&self.pool, &[&self.target.weigh(values)]);
            products[column] += self.target.ridge(group);
            self.sweep.add(column, &products);
        }
        Ok(())
    }
}
