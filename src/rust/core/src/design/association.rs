//! How well one group alone explains a residual: the marginal score test.

use super::{rotate, Design};
use crate::error::Result;
use crate::numeric::dot;

/// Wider groups are not tested.
const MAX_COLUMNS: usize = 500;

/// With no real association, n times `strength` is about chi-square on
/// `degrees` degrees of freedom.
#[derive(Clone, Copy, Default)]
pub struct Association {
    pub strength: f64,
    pub degrees: f64,
}

impl Design<'_> {
    /// `responses` is the number of the residual's runs that vary freely.
    pub fn association(
        &self,
        group: usize,
        residual: &[f64],
        responses: usize,
    ) -> Result<Association> {
        let scaled = self.unweighted(residual.to_vec());
        let total = dot(&scaled, &scaled);
        if self.size(group) > MAX_COLUMNS || total == 0.0 {
            return Ok(Association::default());
        }
        let (columns, runs) = (
            self.group_columns(group),
            residual.chunks_exact(self.rows()).collect::<Vec<_>>(),
        );
        let mut products = vec![0.0; columns.len() * runs.len()];
        self.storage.add_cross(columns, 0, &runs, &mut products);
        let rotation = self.orthonormalize(columns)?;
        rotate(&rotation.whiten, &mut products, runs.len());
        let rank = dot(&rotation.whiten, &rotation.restore).round();
        Ok(Association {
            strength: responses as f64 * dot(&products, &products) / total,
            degrees: responses as f64 * rank,
        })
    }
}
