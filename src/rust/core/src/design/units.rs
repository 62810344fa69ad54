//! Coefficients between Z's scale and the scale of the caller's x.

use super::{rotate, Design};
use crate::blocks::{is_nonzero, Blocks};
use crate::numeric::{axpy, norm, rescale};

/// Coefficients on x's scale.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Original {
    /// One per response.
    pub intercepts: Vec<f64>,
    /// The columns of x with a nonzero coefficient, in increasing order.
    pub columns: Vec<usize>,
    /// One per response for each of `columns`.
    pub values: Vec<f64>,
    /// Each nonzero group's place in the layout, and its norm on Z's scale. Empty where
    /// every group is a column of its own, since the coefficients then tell both.
    pub norms: Vec<(usize, f64)>,
}

impl Design<'_> {
    pub fn to_original(&self, coefficients: &Blocks, width: usize) -> Original {
        let mut values = coefficients.values.clone();
        self.whiten(coefficients.groups(), &mut values, width);
        let columns = coefficients
            .groups()
            .iter()
            .flat_map(|&group| self.group_columns(group));
        let mut intercepts = vec![0.0; width];
        let mut entries = Vec::with_capacity(values.len() / width);
        for (column, values) in columns.zip(values.chunks_exact_mut(width)) {
            rescale(values, column.multiplier);
            let values = &*values;
            axpy(-column.center, values, &mut intercepts);
            if column.source != super::INTERCEPT.source && is_nonzero(values) {
                entries.push((column.source, values));
            }
        }
        entries.sort_unstable_by_key(|entry| entry.0);
        Original {
            intercepts,
            columns: entries.iter().map(|entry| entry.0).collect(),
            values: entries.iter().flat_map(|entry| entry.1).copied().collect(),
            norms: if self.columns() > self.groups() || self.overlaps {
                self.norms(coefficients)
                    .filter(|entry| entry.1 > 0.0)
                    .collect()
            } else {
                Vec::new()
            },
        }
    }

    /// Each group but the intercept, by its place in the layout, with its norm.
    pub fn norms<'b>(&'b self, blocks: &'b Blocks) -> impl Iterator<Item = (usize, f64)> + 'b {
        let groups = blocks.iter().filter(|block| !self.is_intercept(block.0));
        groups.map(|(group, block)| (group - self.intercepts(), norm(block)))
    }

    /// In the layout that `to_standardized` reads.
    pub fn to_dense(&self, original: &Original) -> Vec<f64> {
        let (length, width) = (1 + self.storage.sources(), original.intercepts.len());
        let mut dense = vec![0.0; length * width];
        for (k, response) in dense.chunks_exact_mut(length).enumerate() {
            response[0] = original.intercepts[k];
            for (column, values) in original
                .columns
                .iter()
                .zip(original.values.chunks_exact(width))
            {
                response[column + 1] = values[k];
            }
        }
        dense
    }

    /// Reads a matrix with a column per response and a row per column of x,
    /// after a first row of intercepts.
    pub fn to_standardized(&self, original: &[f64], width: usize) -> Blocks {
        let responses: Vec<&[f64]> = original.chunks_exact(original.len() / width).collect();
        let mut intercepts: Vec<f64> = responses.iter().map(|response| response[0]).collect();
        let (mut slopes, mut block) = (Blocks::default(), Vec::new());
        for group in self.intercepts()..self.groups() {
            block.clear();
            for column in self.group_columns(group) {
                for (response, intercept) in responses.iter().zip(&mut intercepts) {
                    let value = response[column.source + 1];
                    *intercept += column.center * value;
                    block.push(if column.multiplier > 0.0 {
                        value / column.multiplier
                    } else {
                        0.0
                    });
                }
            }
            if let Some(rotation) = self.rotation(group) {
                rotate(&rotation.restore, &mut block, width);
            }
            if is_nonzero(&block) {
                slopes.push(group, &block);
            }
        }
        let mut lead = Blocks::default();
        if self.has_intercept {
            lead.push(0, &intercepts);
        }
        lead.merged(&slopes)
    }

    /// What each column of the layout was divided by; zero if it is constant.
    pub fn scales(&self) -> Vec<f64> {
        let columns = &self.columns[self.intercepts()..];
        columns
            .iter()
            .map(|c| {
                if c.multiplier > 0.0 {
                    1.0 / c.multiplier
                } else {
                    0.0
                }
            })
            .collect()
    }
}
