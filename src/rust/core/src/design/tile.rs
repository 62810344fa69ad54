//! Products with Z when x arrives a tile at a time: some rows of some columns.
//!
//! A column's mean and scale are known only after its last row. So a tile gives raw
//! sums, which add up over rows, and `standardize` turns their totals into gradients.
//! The vectors of a pass start with row weights, each set of which sums to one.

use super::build::{self, Standardize};
use super::moments::Moments;
use super::storage::{sparse_dot, Entries, Matrix, Storage};
use super::Column;
use crate::error::{Error, Result};
use crate::numeric::{dot, vectorized};
use crate::parallel;

/// Columns are shared among threads in runs of this many.
const RUN: usize = 256;

/// The entries of one column are adjacent. A missing value adds nothing to any sum.
#[derive(Default)]
pub struct Sums {
    /// Each column is taken less its anchor, so that one far from zero loses no digits.
    pub anchors: Vec<f64>,
    /// With each vector.
    pub products: Vec<f64>,
    /// The squared column's products with the weights.
    pub squares: Vec<f64>,
    /// Each vector's sum over the missing values. Empty unless those are allowed.
    pub gaps: Vec<f64>,
}

/// The first `weights` of the vectors are row weights. Sums add up directly if they
/// have the same `anchors`; without any, each dense column's first value serves.
pub fn sums(
    matrix: Matrix,
    anchors: &[f64],
    vectors: &[f64],
    weights: usize,
    imputes: bool,
) -> Result<Sums> {
    let storage = Storage::plain(matrix);
    let column = |source: usize| {
        let first = || match storage.entries(source, &mut Vec::new()) {
            Entries::Dense(values) => values.iter().copied().find(|value| value.is_finite()),
            Entries::Sparse(..) => None,
        };
        Column {
            source,
            center: anchors.get(source).copied().or_else(first).unwrap_or(0.0),
            multiplier: 1.0,
        }
    };
    let columns: Vec<Column> = (0..matrix.columns()).map(column).collect();
    let runs = parallel::pieces(columns.chunks(RUN).collect(), |columns| {
        sums_of_run(&storage, columns, vectors, weights, imputes)
    });
    let mut all = Sums::default();
    for run in runs {
        let run = run?;
        all.anchors.extend(run.anchors);
        all.products.extend(run.products);
        all.squares.extend(run.squares);
        all.gaps.extend(run.gaps);
    }
    Ok(all)
}

fn sums_of_run(
    storage: &Storage,
    columns: &[Column],
    vectors: &[f64],
    weights: usize,
    imputes: bool,
) -> Result<Sums> {
    let rows = storage.matrix.rows();
    let runs: Vec<&[f64]> = vectors.chunks_exact(rows).collect();
    let cells = columns.len() * runs.len();
    let mut sums = Sums {
        anchors: columns.iter().map(|column| column.center).collect(),
        products: vec![0.0; cells],
        squares: vec![0.0; columns.len() * weights],
        gaps: vec![0.0; if imputes { cells } else { 0 }],
    };
    storage.add_cross(columns.iter(), 0..rows, vectors, &mut sums.products);
    let (mut room, mut decoded) = (Vec::new(), Vec::new());
    for (place, column) in columns.iter().enumerate() {
        let (entries, own) = (
            storage.entries(column.source, &mut decoded),
            place * runs.len(),
        );
        let shifted = |x: f64| if x.is_nan() { 0.0 } else { x - column.center };
        // A value that is not finite spoils every product, even at a weight of zero.
        if !sums.products[own].is_finite() {
            if !imputes || entries.values().iter().any(|x| x.is_infinite()) {
                let column = column.source;
                return Err(Error::NonFinite { column });
            }
            let is_gap = |x: f64| f64::from(x.is_nan());
            cross(
                entries,
                shifted,
                &runs,
                &mut room,
                &mut sums.products[own..],
            );
            cross(entries, is_gap, &runs, &mut room, &mut sums.gaps[own..]);
        }
        let (square, out) = (|x| shifted(x).powi(2), &mut sums.squares[place * weights..]);
        cross(entries, square, &runs[..weights], &mut room, out);
    }
    Ok(sums)
}

/// The products of the vectors with `map` of the stored values.
fn cross(
    entries: Entries,
    map: impl Fn(f64) -> f64,
    vectors: &[&[f64]],
    room: &mut Vec<f64>,
    out: &mut [f64],
) {
    room.clear();
    vectorized(
        #[inline(always)]
        || room.extend(entries.values().iter().map(|&x| map(x))),
    );
    for (out, vector) in out.iter_mut().zip(vectors) {
        *out = match entries {
            Entries::Dense(_) => dot(room, vector),
            Entries::Sparse(rows, _) => sparse_dot(rows, room, vector),
        };
    }
}

/// Laid out as `Sums` are.
#[derive(Default)]
pub struct Standardized {
    /// Z's products with the vectors that follow the weights. NaN for a column whose
    /// squares overflow or vanish.
    pub gradient: Vec<f64>,
    /// These three have an entry for each set of weights.
    pub means: Vec<f64>,
    pub centers: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// From sums over all rows. `totals` are the vectors' own sums, and `owners` say by
/// which weights Z is standardized for each vector that follows them.
pub fn standardize(
    sums: &Sums,
    totals: &[f64],
    owners: &[usize],
    is_centered: bool,
    how: Standardize,
) -> Standardized {
    let (mut out, weights) = (Standardized::default(), totals.len() - owners.len());
    for (place, anchor) in sums.anchors.iter().enumerate() {
        let (own, first) = (place * totals.len(), place * weights);
        let seen = |vector: usize| totals[vector] - sums.gaps.get(own + vector).unwrap_or(&0.0);
        let mut shifts = Vec::with_capacity(weights);
        for (k, squares) in sums.squares[first..][..weights].iter().enumerate() {
            let shift = sums.products[own + k] / seen(k).max(1e-12);
            let variance = squares - shift * sums.products[own + k];
            let moments = Moments {
                mean: anchor + shift,
                deviation: f64::from(variance > 1e-13 * squares) * variance.abs().sqrt(),
                peak: 0.0,
            };
            let column = build::standardize(place, moments, is_centered, how).0;
            shifts.push(shift);
            out.means.push(moments.mean);
            out.centers.push(column.center);
            out.multipliers.push(column.multiplier);
        }
        for (vector, &k) in (weights..).zip(owners) {
            let about_mean = sums.products[own + vector] - shifts[k] * seen(vector);
            let level = (out.means[first + k] - out.centers[first + k]) * totals[vector];
            let squares = sums.squares[first + k];
            let is_measured = squares < 1e290 && (squares > 1e-290 || about_mean == 0.0);
            out.gradient.push(if is_measured {
                out.multipliers[first + k] * (about_mean + level)
            } else {
                f64::NAN
            });
        }
    }
    out
}
