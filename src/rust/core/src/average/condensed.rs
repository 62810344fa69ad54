//! A few rows that do the work of all rows of a tall least-squares problem.
//!
//! Least squares sees rows only through their weighted means and cross products. So the
//! rows that share their folds can be replaced by about one for each column, and every
//! candidate keeps its coefficients and its held-out deviances.

use crate::design::{Layout, Matrix, Storage};
use crate::error::Result;
use crate::family::Response;
use crate::memory;
use crate::monitor::Monitor;
use crate::numeric::sum;
use crate::parallel;
use crate::problem::{Data, Problem};
use faer::Mat;

/// Rows are condensed if that leaves no more than this share of them.
const SHARE: f64 = 0.6;

pub struct Condensed {
    /// The columns of x that any problem uses, in order.
    sources: Vec<usize>,
    /// Those columns, and then the responses less their offsets.
    values: Vec<f64>,
    /// For each problem.
    weights: Vec<Vec<f64>>,
}

impl Condensed {
    /// For the `problems` of this `data`, of which the first has all rows. None unless they
    /// are of least squares, on an x that is dense, without gaps, and tall in every fold.
    /// A row that stands out in some column has to be scored by itself, and also gives None.
    pub fn new(data: &[Data], problems: &[Problem]) -> Result<Option<Self>> {
        let (whole, design, family) = (&data[0], &problems[0].design, &problems[0].family);
        let (rows, width, monitor) = (design.weighted_rows(), family.width(), design.monitor);
        let is_tall = |own: &Problem| own.design.weighted_rows() > own.design.columns();
        let is_plain = || !(0..design.groups()).any(|group| design.has_outlier(group));
        let is_least_squares = family.traits().is_quadratic && design.is_dense();
        if !(is_least_squares && problems.iter().all(is_tall) && is_plain()) {
            return Ok(None);
        }
        let columns = data
            .iter()
            .flat_map(|own| own.layout.columns.iter().copied());
        let sources = Vec::from_iter(std::collections::BTreeSet::from_iter(columns));
        let order = 1 + sources.len() + width;
        let Some(cells) = cells(data, SHARE * rows as f64 / order as f64) else {
            return Ok(None);
        };
        let storage = Storage::plain(whole.matrix);
        let read = |column: usize, rows: &[usize]| -> Vec<f64> {
            let Some(&source) = sources.get(column) else {
                let first = (column - sources.len()) * whole.weights.len();
                let y = |at: usize| whole.response.y[at] - whole.offset.map_or(0.0, |own| own[at]);
                return rows.iter().map(|row| y(first + row)).collect();
            };
            let span = rows[0]..rows[rows.len() - 1] + 1;
            let mut room = vec![0.0; span.len().min(whole.matrix.calls())];
            let place = whole.layout.places.get(source).copied().unwrap_or(source);
            let values = storage.dense(place, span, &mut room);
            rows.iter().map(|row| values[row - rows[0]]).collect()
        };
        let parts = parallel::tasks(&cells, |cell| {
            condense(cell, design.weights(), order, read, monitor)
        })?;
        let column = |j: usize| {
            parts
                .iter()
                .flat_map(move |part| &part[j * order..][..order])
        };
        let weights = |own: &Data| {
            let is_kept = |place: usize| f64::from(own.weights[cells[place / order][0]] > 0.0);
            column(0)
                .enumerate()
                .map(|(place, weight)| weight * is_kept(place))
                .collect()
        };
        let _room = memory::expect_numbers(3 * parts.len() * order * order);
        let values: Vec<f64> = (1..order).flat_map(column).copied().collect();
        Ok(sum(&values).is_finite().then(|| Self {
            weights: data.iter().map(weights).collect(),
            sources,
            values,
        }))
    }

    /// The same problems on the condensed rows.
    pub fn data<'a>(&'a self, data: &[Data]) -> Vec<Data<'a>> {
        let rows = self.weights[0].len();
        let (values, y) = self.values.split_at(self.sources.len() * rows);
        let rank = |source: &usize| self.sources.partition_point(|other| other < source);
        let own = |(data, weights): (&Data, &'a Vec<f64>)| Data {
            matrix: Matrix::Dense { rows, values },
            layout: Layout {
                columns: data.layout.columns.iter().map(rank).collect(),
                places: Vec::new(),
                ..data.layout.clone()
            },
            response: Response::gaussian(y),
            weights,
            offset: None,
            factors: data.factors.clone(),
            omitted: data.omitted,
        };
        data.iter().zip(&self.weights).map(own).collect()
    }
}

/// The sets of rows that every problem keeps or leaves out together, unless there are over `most`.
fn cells(data: &[Data], most: f64) -> Option<Vec<Vec<usize>>> {
    let weighted = (0..data[0].weights.len()).filter(|&row| data[0].weights[row] > 0.0);
    data[1..]
        .iter()
        .try_fold(vec![Vec::from_iter(weighted)], |cells, own| {
            let split = |cell: &Vec<usize>| cell.iter().partition(|&&row| own.weights[row] > 0.0);
            let parts = cells.iter().map(split).flat_map(<[Vec<usize>; 2]>::from);
            let cells: Vec<_> = parts.filter(|cell| !cell.is_empty()).collect();
            (cells.len() as f64 <= most).then_some(cells)
        })
}

/// A square matrix whose first column holds the new rows' weights. It comes from a QR
/// factor, since the cross products themselves would lose a noise that is tiny.
fn condense(
    cell: &[usize],
    weights: &[f64],
    order: usize,
    read: impl Fn(usize, &[usize]) -> Vec<f64>,
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    // Taken less its first value, a constant column stays exactly constant.
    let anchors: Vec<f64> = (1..order).map(|j| read(j - 1, &cell[..1])[0]).collect();
    let _room = memory::expect_numbers(5 * order * (3 * order + 1024));
    let mut factor = Mat::<f64>::zeros(0, order);
    for rows in cell.chunks(1024 + 2 * order) {
        monitor.check()?;
        let roots: Vec<f64> = rows.iter().map(|&row| weights[row].sqrt()).collect();
        let known = factor.nrows();
        factor.resize_with(order.max(known + rows.len()), order, |_, _| 0.0);
        factor.col_as_slice_mut(0)[known..][..rows.len()].copy_from_slice(&roots);
        for (j, anchor) in anchors.iter().enumerate() {
            let out = factor.col_as_slice_mut(j + 1)[known..].iter_mut();
            for ((out, value), root) in out.zip(read(j, rows)).zip(&roots) {
                *out = (value - anchor) * root;
            }
        }
        factor = factor.qr().thin_R().to_owned();
    }
    // A reflection spreads the first row, which has all the weight, evenly over the rows.
    let share = (order as f64).sqrt().recip();
    let root = factor[(0, 0)] * share;
    let mut values = vec![root * root; order];
    for (j, anchor) in anchors.iter().enumerate() {
        let column = factor.col_as_slice(j + 1);
        let along = (column[0] + share * sum(column)) / (1.0 + share);
        let reflected = |row: usize| along * (share + f64::from(row == 0)) - column[row];
        values.extend((0..order).map(|row| anchor + reflected(row) / root));
    }
    Ok(values)
}
