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
        let (columns, width) = (self.group_columns(group), residual.len() / self.rows());
        let mut products = vec![0.0; columns.len() * width];
        self.storage
            .add_cross(columns.iter(), 0..self.rows(), residual, &mut products);
        let rotation = self.orthonormalize(columns)?;
        rotate(&rotation.whiten, &mut products, width);
        let rank = dot(&rotation.whiten, &rotation.restore).round();
        Ok(Association {
            strength: responses as f64 * dot(&products, &products) / total,
            degrees: responses as f64 * rank,
        })
    }
}
