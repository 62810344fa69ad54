//! All that paths on the same data share: the design, the fit of the
//! unpenalized terms, lambda_max and the curvature bound.

use crate::blocks::Blocks;
use crate::design::{Design, Layout, Matrix, Original};
use crate::error::{Error, Result};
use crate::family::{Family, Response};
use crate::memory::{self, Room};
use crate::model::{Model, Point};
use crate::monitor::Monitor;
use crate::numeric::{norm, sum};
use crate::parallel;
use crate::penalty::Penalty;
use crate::ridge::{Accuracy, RidgeFit};
use crate::scan::{ScanOrigin, Scanner};
use std::sync::Arc;

/// A factor is unusually small below this share of both one and the median factor.
const UNUSUAL_FACTOR: f64 = 0.1;

/// The data as the caller has them.
pub struct Data<'a> {
    pub matrix: Matrix<'a>,
    pub layout: Layout,
    pub response: Response<'a>,
    /// On any scale.
    pub weights: &'a [f64],
    pub offset: Option<&'a [f64]>,
    /// One per group of the layout; zero means unpenalized.
    pub factors: Vec<f64>,
    pub omitted: Omitted,
}

impl Data<'_> {
    /// The most bytes that the threads take for vectors between two checks of memory.
    fn workspace(&self) -> usize {
        let cells = self.response.y.len();
        let coefficients = self.layout.columns.len() * cells / self.weights.len();
        (memory::SPARE_BYTES + 256 * cells + 128 * coefficients) * parallel::width().min(16)
    }
}

/// Where the layout is a working set, what a path must know of the rest.
#[derive(Clone, Copy, Default)]
pub struct Omitted {
    pub groups: usize,
    pub columns: usize,
    /// `Design::squared_norm` with them, if it matters.
    pub squared_norm: Option<f64>,
}

pub struct Problem<'a> {
    pub design: Arc<Design<'a>>,
    pub response: Response<'a>,
    pub family: Box<dyn Family + 'a>,
    offset: Vec<f64>,
    /// Penalty factors by group of the design.
    pub factors: Vec<f64>,
    /// The intercept and the unpenalized groups.
    pub free: Vec<usize>,
    /// The fit of the free groups.
    pub null: Point,
    /// The loss of the intercept alone.
    pub intercept_loss: f64,
    pub origin: ScanOrigin,
    /// The numbers of groups and of columns, with the intercept and any that are omitted.
    pub extent: (usize, usize),
    /// Zero if no group can ever enter.
    pub lambda_max: f64,
    /// What lambda_max would be without the groups whose factors are unusually small.
    pub ordinary_lambda_max: f64,
    /// What lambda_max would be with the default factors.
    largest_gradient: f64,
    squared_norm: f64,
    /// L; where the family has no bound, its first value for backtracking.
    pub lipschitz: f64,
    _workspace: Room,
}

impl<'a> Problem<'a> {
    pub fn new(data: &Data<'a>, monitor: &'a Monitor) -> Result<Self> {
        Self::within(None, data, monitor)
    }

    /// The first of `data` has all rows. The others get ridge and lasso fits alone, and so
    /// need no L of their own.
    pub fn with_folds(data: &[Data<'a>], monitor: &'a Monitor) -> Result<Vec<Self>> {
        let whole = Self::new(&data[0], monitor)?;
        let mut problems =
            parallel::tasks(&data[1..], |data| Self::within(Some(&whole), data, monitor))?;
        problems.insert(0, whole);
        Ok(problems)
    }

    fn within(whole: Option<&Self>, data: &Data<'a>, monitor: &'a Monitor) -> Result<Self> {
        let _workspace = memory::expect(whole.map_or_else(|| data.workspace(), |_| 0));
        let total = sum(data.weights);
        if !total.is_normal() {
            return Err(Error::Input(
                "The weights must have a positive, finite sum.".into(),
            ));
        }
        let weights: Vec<f64> = data.weights.iter().map(|weight| weight / total).collect();
        let family = data.response.family(weights.clone())?;
        let design = Design::new(
            data.matrix,
            &data.layout,
            family.traits().absorbs_intercept,
            weights,
            whole.map(|whole| &whole.design),
            monitor,
        )?;
        let offset = data
            .offset
            .map_or(vec![0.0; design.rows() * family.width()], <[f64]>::to_vec);
        let mut factors = vec![0.0; design.intercepts()];
        factors.extend(&data.factors);
        let free: Vec<usize> = (0..factors.len())
            .filter(|&group| factors[group] == 0.0)
            .collect();

        let model = Model {
            design: &design,
            family: family.as_ref(),
            offset: &offset,
        };
        let (intercept_loss, null) = fit_free_groups(model, &free)?;
        let origin = ScanOrigin::new(&design, &factors, &null.residual);
        let is_explained = null.loss <= 1e-20 * intercept_loss;
        let lambda_max = if is_explained {
            0.0
        } else {
            largest_score(model, &origin, &null)
        };
        let (largest_gradient, ordinary_lambda_max) =
            other_maxima(model, &factors, &null, lambda_max);
        let known = whole
            .map(|whole| whole.squared_norm)
            .or(data.omitted.squared_norm);
        let squared_norm = known.map_or_else(|| design.squared_norm(), Ok)?;
        let mean_curvature = || family.curvature(&null.link).typical();
        let lipschitz = squared_norm
            * family
                .traits()
                .curvature_bound
                .unwrap_or_else(mean_curvature);
        if !(lipschitz.is_normal() && null.loss.is_finite()) {
            return Err(Error::Input(
                "The values of `x`, `y` or `offset` are too large or too small to compute with; rescale them.".into(),
            ));
        }
        let response = data.response.clone();
        Ok(Self {
            extent: (
                design.groups() + data.omitted.groups,
                design.columns() + data.omitted.columns,
            ),
            design: Arc::new(design),
            response,
            family,
            offset,
            factors,
            free,
            null,
            intercept_loss,
            origin,
            lambda_max,
            ordinary_lambda_max,
            largest_gradient,
            squared_norm,
            lipschitz,
            _workspace,
        })
    }

    pub fn model(&self) -> Model<'_> {
        Model {
            design: &self.design,
            family: self.family.as_ref(),
            offset: &self.offset,
        }
    }

    pub fn scanner(&self) -> Scanner<'_> {
        Scanner::new(self.model(), &self.origin)
    }

    pub fn is_free(&self, group: usize) -> bool {
        self.factors[group] == 0.0
    }

    pub fn to_original(&self, coefficients: &Blocks) -> Original {
        self.to_original_with(coefficients, &mut [])
    }

    /// Where the likelihood absorbs the intercept that centring implies, it is dropped,
    /// and so is taken out of the coefficients' link too.
    pub fn to_original_with(&self, coefficients: &Blocks, link: &mut [f64]) -> Original {
        let mut original = self.design.to_original(coefficients, self.family.width());
        if !self.design.has_intercept() {
            for (run, shift) in link
                .chunks_mut(self.design.rows())
                .zip(&original.intercepts)
            {
                run.iter_mut().for_each(|link| *link -= shift);
            }
            original.intercepts.fill(0.0);
        }
        original
    }

    pub fn penalized(&self) -> Vec<usize> {
        let all = 0..self.design.groups();
        all.filter(|&group| !self.is_free(group)).collect()
    }

    /// Each penalized group with its norm, times `scale` and over its penalty factor.
    pub fn scores(&self, blocks: &Blocks, scale: f64) -> Vec<(usize, f64)> {
        let penalized = blocks.iter().filter(|block| !self.is_free(block.0));
        penalized
            .map(|(group, block)| (group, scale * norm(block) / self.factors[group]))
            .collect()
    }

    /// The ridge on a group, which is none if it is unpenalized.
    pub fn ridge_on(&self, group: usize, eta: f64) -> f64 {
        if self.is_free(group) {
            0.0
        } else {
            eta
        }
    }

    /// The group's place in the caller's list, which has no intercept.
    pub fn index(&self, group: usize) -> usize {
        group - self.design.intercepts()
    }

    /// How many of a row's linear predictors matter.
    pub fn free_responses(&self) -> usize {
        self.family.width() - usize::from(self.family.traits().is_symmetric)
    }

    /// The factor on L in a group's step. Columns in small units give an L too
    /// small for the intercept.
    pub fn stiffness(&self, group: usize) -> f64 {
        if self.design.is_intercept(group) {
            self.squared_norm.recip().max(1.0)
        } else {
            1.0
        }
    }

    /// The scale against which gradients are small. Penalty factors do not change it.
    pub fn gradient_unit(&self) -> f64 {
        if self.lambda_max > 0.0 {
            self.largest_gradient
        } else {
            (2.0 * self.intercept_loss).max(0.0).sqrt().max(1.0)
        }
    }

    /// What a grid's lambdas are multiples of. A selecting penalty's lambda is a gradient,
    /// but a ridge's is a curvature, which the units of a Gaussian y do not change.
    pub fn lambda_unit(&self, penalty: &Penalty) -> f64 {
        if penalty.is_ridge() && self.family.traits().is_quadratic && self.lambda_max > 0.0 {
            self.ordinary_lambda_max / (2.0 * self.intercept_loss).sqrt()
        } else {
            self.ordinary_lambda_max
        }
    }

    /// What it takes for a ridge fit to be right to this relative error.
    pub fn accuracy(&self, error: f64) -> Accuracy {
        Accuracy {
            gradient: error * self.gradient_unit(),
            decrement: error * error * 2.0 * self.null.loss.abs(),
        }
    }

    /// Whether a fit with this loss, and no ridge, is on its way to infinity.
    pub fn is_separated(&self, loss: f64) -> bool {
        self.family.traits().can_separate && loss < 1e-3 * self.intercept_loss
    }
}

/// The loss of the intercept alone, and the fit of all the free groups.
fn fit_free_groups(model: Model, free: &[usize]) -> Result<(f64, Point)> {
    let fit = |start: Point| -> Result<Point> {
        let accuracy = Accuracy {
            gradient: f64::INFINITY,
            decrement: 1e-26 * start.loss.abs(),
        };
        let mut fit = RidgeFit::new(model, start, |_| 0.0);
        fit.solve(accuracy)?;
        Ok(fit.point().clone())
    };
    let mut intercept = model.zeros(&free[..model.design.intercepts()]);
    intercept
        .values
        .fill(model.family.initial_intercept(model.offset));
    let alone = fit(model.evaluate(intercept))?;
    if alone.groups() == free {
        return Ok((alone.loss, alone));
    }
    Ok((
        alone.loss,
        fit(model.evaluate(model.restrict(&alone.coefficients, free)))?,
    ))
}

/// The lambda at which the first group enters; zero if its gradient is rounding error.
fn largest_score(model: Model, origin: &ScanOrigin, null: &Point) -> f64 {
    let noise = 1e-11 * norm(&model.design.unweighted(null.residual.clone()));
    let leaders = Scanner::new(model, origin).leaders(null, 1);
    leaders
        .first()
        .filter(|&&(group, score)| score > noise * origin.sensitivity(group))
        .map_or(0.0, |leader| leader.1)
}

/// `Problem::largest_gradient` and `Problem::ordinary_lambda_max`.
fn other_maxima(model: Model, factors: &[f64], null: &Point, lambda_max: f64) -> (f64, f64) {
    let default = |group: usize| (model.design.size(group) as f64).sqrt();
    let penalized = || (0..factors.len()).filter(|&group| factors[group] > 0.0);
    if lambda_max == 0.0 || penalized().all(|group| factors[group] == default(group)) {
        return (lambda_max, lambda_max);
    }
    let mut sorted: Vec<f64> = penalized().map(|group| factors[group]).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let least = UNUSUAL_FACTOR * sorted[sorted.len() / 2].min(1.0);
    let gradient = model.gradient(&penalized().collect::<Vec<_>>(), &null.residual);
    let largest = |divisor: &dyn Fn(usize) -> f64| {
        let scores = gradient
            .iter()
            .map(|(group, block)| norm(block) / divisor(group));
        scores.fold(0.0, f64::max)
    };
    let ordinary = if sorted[0] < least {
        largest(&|group| {
            if factors[group] < least {
                f64::INFINITY
            } else {
                factors[group]
            }
        })
    } else {
        0.0
    };
    (
        largest(&default),
        if ordinary > 0.0 { ordinary } else { lambda_max },
    )
}
