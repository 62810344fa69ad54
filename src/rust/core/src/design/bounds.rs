//! Upper bounds on every group's gradient norm, from one cheap pass.

use super::genotypes::COUNT_LEVELS;
use super::sketch::Probe;
use super::{Design, Layout};
use crate::numeric::tiles::TILE;
use crate::numeric::{dot, integer, multiply, norm, sum};
use crate::parallel;
use std::ops::Range;
use std::sync::Arc;

/// A fold's columns differ from those of all rows only in centre and scale, so its
/// bounds follow from theirs, and one sketch serves all folds.
pub struct Loan<'a> {
    lender: Arc<Design<'a>>,
    /// For each group, the most by which the fold stretches one of its columns.
    stretches: Vec<f64>,
    /// The most by which the fold's centres move any group.
    shift: f64,
}

impl<'a> Loan<'a> {
    /// `None` if a column varies in the fold alone, as it can by rounding.
    pub fn new(lender: &Arc<Design<'a>>, fold: &Design) -> Option<Self> {
        let (mut stretches, mut shift) = (Vec::with_capacity(fold.groups()), 0f64);
        for group in 0..fold.groups() {
            let (mut stretch, mut squares) = (0f64, 0.0);
            for (own, theirs) in fold
                .group_columns(group)
                .iter()
                .zip(lender.group_columns(group))
            {
                stretch = stretch.max(own.multiplier / theirs.multiplier);
                squares += ((own.center - theirs.center) * own.multiplier).powi(2);
            }
            stretches.push(stretch.is_finite().then_some(stretch)?);
            shift = shift.max(squares);
        }
        Some(Self {
            lender: lender.clone(),
            stretches,
            shift: shift.sqrt(),
        })
    }

    fn bounds(&self, residual: &[f64]) -> Vec<f64> {
        let totals: Vec<f64> = residual.chunks_exact(self.lender.rows()).map(sum).collect();
        let (mut bounds, slack) = (
            self.lender.gradient_bounds(residual),
            self.shift * norm(&totals),
        );
        let pairs = bounds
            .iter_mut()
            .zip(&self.stretches)
            .skip(self.lender.intercepts());
        pairs.for_each(|(bound, stretch)| *bound = *bound * stretch + slack);
        bounds
    }
}

impl Design<'_> {
    /// Whether a fold with this layout can take a `Loan`. Each fold fills its own gaps.
    pub(super) fn can_lend(&self, layout: &Layout) -> bool {
        let lead = self.intercepts();
        let sources = self.columns[lead..].iter().map(|column| column.source);
        let sizes = (lead..self.groups()).map(|group| self.size(group));
        !self.sketches.is_empty()
            && !layout.imputes
            && self.rotations.iter().all(Option::is_none)
            && sources.eq(layout.columns.iter().copied())
            && sizes.eq(layout.sizes.iter().copied())
    }

    /// `residual / sqrt(w)`, response by response. A group's gradient norm is
    /// at most its spread times the norm of this.
    pub fn unweighted(&self, mut residual: Vec<f64>) -> Vec<f64> {
        multiply(&mut residual, &self.weights.inverse_roots);
        residual
    }

    /// The norm of the difference of two residuals, unweighted.
    pub fn distance(&self, first: &[f64], second: &[f64]) -> f64 {
        const CHUNK: usize = 512;
        let (mut room, mut squares) = ([0.0; CHUNK], 0.0);
        for (first, second) in first.chunks(self.rows()).zip(second.chunks(self.rows())) {
            for ((first, second), scales) in first
                .chunks(CHUNK)
                .zip(second.chunks(CHUNK))
                .zip(self.weights.inverse_roots.chunks(CHUNK))
            {
                let gaps = &mut room[..first.len()];
                for (gap, ((first, second), scale)) in
                    gaps.iter_mut().zip(first.iter().zip(second).zip(scales))
                {
                    *gap = (first - second) * scale;
                }
                squares += dot(gaps, gaps);
            }
        }
        squares.sqrt()
    }

    /// The cost of [`Self::gradient_bounds`], as a number of exact column products.
    pub fn bounds_cost(&self) -> usize {
        if let Some(loan) = &self.loan {
            return loan.lender.bounds_cost();
        }
        // Scattered columns are also slower to read than adjacent ones.
        let sixteenths = match self.sketches.first() {
            Some(sketch) => sketch.layers,
            None if self.has_genotypes() => 4,
            None => 8,
        };
        self.columns() * sixteenths / 16
    }

    /// For each group, a number no less than `|Z_k' residual|`; zero for the intercept.
    pub fn gradient_bounds(&self, residual: &[f64]) -> Vec<f64> {
        if let Some(loan) = &self.loan {
            return loan.bounds(residual);
        }
        let mut bounds = vec![0.0; self.intercepts()];
        let pieces = if self.sketches.is_empty() {
            let mut probes = Vec::new();
            if self.has_genotypes() && self.rotations.iter().all(Option::is_none) {
                let runs = residual.chunks_exact(self.rows());
                probes.extend(runs.map(|run| (Probe::new(run), sum(run), norm(run))));
            }
            parallel::pieces(self.pieces.clone(), |groups| {
                self.counted_norms(groups.clone(), &probes)
                    .unwrap_or_else(|| self.exact_norms(groups, residual))
            })
        } else {
            let scaled = self.unweighted(residual.to_vec());
            let probes: Vec<Probe> = scaled.chunks_exact(self.rows()).map(Probe::new).collect();
            let size = norm(&scaled);
            let indices = (0..self.pieces.len()).collect();
            parallel::pieces(indices, |piece| self.sketched_norms(piece, &probes, size))
        };
        bounds.reserve_exact(self.groups());
        pieces
            .iter()
            .for_each(|piece| bounds.extend_from_slice(piece));
        bounds
    }

    /// Where each of these groups lies among their columns.
    fn spans(&self, groups: Range<usize>) -> impl Iterator<Item = Range<usize>> + '_ {
        let starts = &self.starts[groups.start..=groups.end];
        starts
            .windows(2)
            .map(|pair| pair[0] - starts[0]..pair[1] - starts[0])
    }

    fn exact_norms(&self, groups: Range<usize>, residual: &[f64]) -> Vec<f64> {
        let width = residual.len() / self.rows();
        let gradient = self.cross(&groups.clone().collect::<Vec<_>>(), residual);
        // The margin covers a different order of summation.
        let bound = |span: Range<usize>| {
            (1.0 + 1e-9) * norm(&gradient[span.start * width..span.end * width])
        };
        self.spans(groups).map(bound).collect()
    }

    /// From integer products with genotypes, which need no sketch. Each probe comes with its
    /// vector's sum and norm. `None` if there is none, or if a column holds other numbers.
    fn counted_norms(
        &self,
        groups: Range<usize>,
        probes: &[(Probe, f64, f64)],
    ) -> Option<Vec<f64>> {
        let (stride, level) = (
            probes.first()?.0.levels.len(),
            f64::from(COUNT_LEVELS).recip(),
        );
        let columns = &self.columns[self.starts[groups.start]..self.starts[groups.end]];
        let (mut levels, mut squares) = (vec![0; TILE * stride], vec![0.0; columns.len()]);
        let longest = 2.0 * (self.rows() as f64).sqrt();
        for (tile, squares) in columns.chunks(TILE).zip(squares.chunks_mut(TILE)) {
            let (mut errors, mut products) = ([0.0; TILE], [0.0; TILE]);
            for ((column, out), error) in
                tile.iter().zip(levels.chunks_mut(stride)).zip(&mut errors)
            {
                *error =
                    0.5 * level * f64::from(self.storage.write_levels(column.source, out)?).sqrt();
            }
            for (probe, total, size) in probes {
                integer::products(&levels, &probe.levels, &mut products);
                for (slot, (column, square)) in tile.iter().zip(&mut *squares).enumerate() {
                    let estimate = products[slot] * level * probe.step - column.center * total;
                    let bound = estimate.abs() + longest * probe.error + errors[slot] * size;
                    *square += (column.multiplier * bound).powi(2);
                }
            }
        }
        Some(
            self.spans(groups)
                .map(|span| sum(&squares[span]).sqrt())
                .collect(),
        )
    }

    fn sketched_norms(&self, piece: usize, probes: &[Probe], size: f64) -> Vec<f64> {
        let groups = self.pieces[piece].clone();
        let (sketch, errors) = (&self.sketches[piece], &self.sketches[piece].errors);
        let mut products: Vec<_> = probes.iter().map(|probe| sketch.products(probe)).collect();
        let probe_error = probes
            .iter()
            .map(|probe| probe.error.powi(2))
            .sum::<f64>()
            .sqrt();
        let bound = |estimate: f64, error: f64, spread: f64| {
            estimate + error * size + (spread + error) * probe_error
        };
        let spreads = &self.spreads[groups.clone()];

        if spreads.len() == errors.len() {
            let (norms, others) = products.split_first_mut().expect("there is a response");
            for other in others {
                let pairs = norms.iter_mut().zip(other);
                pairs.for_each(|(norm, other)| *norm = (*norm * *norm + *other * *other).sqrt());
            }
            for ((norm, &error), &spread) in norms.iter_mut().zip(errors).zip(spreads) {
                *norm = bound(norm.abs(), error, spread);
            }
            return std::mem::take(norms);
        }
        let group_bound = |(span, &spread): (Range<usize>, &f64)| {
            let blocks = products.iter().map(|products| &products[span.clone()]);
            let squares: f64 = blocks.map(|block| dot(block, block)).sum();
            bound(squares.sqrt(), norm(&errors[span]), spread)
        };
        self.spans(groups).zip(spreads).map(group_bound).collect()
    }
}
