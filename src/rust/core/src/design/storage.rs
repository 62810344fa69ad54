//! The caller's matrix, dense or sparse, and the columns that a design reads from it.

use super::Layout;
use crate::parallel;

/// A matrix stored column by column. It is only ever borrowed.
#[derive(Clone, Copy)]
pub enum Matrix<'a> {
    Dense {
        rows: usize,
        values: &'a [f64],
    },
    Sparse {
        rows: usize,
        starts: &'a [i32],
        indices: &'a [i32],
        values: &'a [f64],
    },
}

#[derive(Clone, Copy)]
pub enum Entries<'a> {
    Dense(&'a [f64]),
    Sparse(&'a [i32], &'a [f64]),
}

impl<'a> Entries<'a> {
    /// The stored values.
    #[inline]
    pub fn values(self) -> &'a [f64] {
        let (Self::Dense(values) | Self::Sparse(_, values)) = self;
        values
    }
}

impl<'a> Matrix<'a> {
    pub fn is_dense(&self) -> bool {
        matches!(self, Self::Dense { .. })
    }

    pub fn rows(&self) -> usize {
        match *self {
            Self::Dense { rows, .. } | Self::Sparse { rows, .. } => rows,
        }
    }

    pub fn columns(&self) -> usize {
        match *self {
            Self::Dense { rows, values } => values.len() / rows,
            Self::Sparse { starts, .. } => starts.len() - 1,
        }
    }

    #[inline]
    pub fn column(&self, j: usize) -> Entries<'a> {
        match *self {
            Self::Dense { rows, values } => Entries::Dense(&values[j * rows..][..rows]),
            Self::Sparse {
                starts,
                indices,
                values,
                ..
            } => {
                let range = starts[j] as usize..starts[j + 1] as usize;
                Entries::Sparse(&indices[range.clone()], &values[range])
            }
        }
    }
}

/// The source of the intercept: a column of zeros.
pub const BLANK: usize = usize::MAX;

pub struct Storage<'a> {
    pub matrix: Matrix<'a>,
    places: Vec<usize>,
    /// The stored values of the columns whose gaps were filled. Empty without imputation.
    filled: Vec<Option<Vec<f64>>>,
    blank: Vec<f64>,
}

impl<'a> Storage<'a> {
    /// Every column in its own place, and as it is.
    pub fn plain(matrix: Matrix<'a>) -> Self {
        Self {
            matrix,
            places: Vec::new(),
            filled: Vec::new(),
            blank: vec![0.0; if matrix.is_dense() { matrix.rows() } else { 0 }],
        }
    }

    pub fn new(matrix: Matrix<'a>, layout: &Layout, weights: &[f64]) -> Self {
        let mut storage = Self::plain(matrix);
        storage.places.clone_from(&layout.places);
        if layout.imputes {
            let mut used = vec![None; matrix.columns()];
            for &source in &layout.columns {
                let column = storage.column_of(source);
                used[column] = Some(matrix.column(column));
            }
            storage.filled = parallel::pieces(used, |entries| with_means(entries?, weights));
        }
        storage
    }

    /// How many columns x has.
    pub fn sources(&self) -> usize {
        self.places.len().max(self.matrix.columns())
    }

    #[inline]
    fn column_of(&self, source: usize) -> usize {
        self.places.get(source).copied().unwrap_or(source)
    }

    #[inline]
    pub fn entries(&self, source: usize) -> Entries<'_> {
        if source == BLANK {
            return match self.matrix {
                Matrix::Dense { .. } => Entries::Dense(&self.blank),
                Matrix::Sparse { .. } => Entries::Sparse(&[], &[]),
            };
        }
        let column = self.column_of(source);
        match (self.matrix.column(column), self.filled.get(column)) {
            (Entries::Dense(_), Some(Some(values))) => Entries::Dense(values),
            (Entries::Sparse(rows, _), Some(Some(values))) => Entries::Sparse(rows, values),
            (entries, _) => entries,
        }
    }
}

/// The stored values with each NaN replaced by the weighted mean of the rest of the
/// column, or `None` if there is no NaN. `weights` sum to one.
fn with_means(entries: Entries, weights: &[f64]) -> Option<Vec<f64>> {
    let values = entries.values();
    values.iter().any(|value| value.is_nan()).then_some(())?;
    let (mut total, mut seen, mut stored) = (0.0, 0.0, 0.0);
    for (place, value) in values.iter().enumerate() {
        let weight = match entries {
            Entries::Dense(_) => weights[place],
            Entries::Sparse(rows, _) => weights[rows[place] as usize],
        };
        stored += weight;
        if !value.is_nan() {
            total += weight * value;
            seen += weight;
        }
    }
    if matches!(entries, Entries::Sparse(..)) {
        seen += (1.0 - stored).max(0.0);
    }
    let mean = if seen > 0.0 { total / seen } else { 0.0 };
    let fill = |&value: &f64| if value.is_nan() { mean } else { value };
    Some(values.iter().map(fill).collect())
}

#[inline]
pub fn sparse_dot(indices: &[i32], values: &[f64], vector: &[f64]) -> f64 {
    // Four sums, so that an addition need not wait for the last.
    let (index_fours, index_rest) = pulp::as_arrays::<4, _>(indices);
    let (value_fours, value_rest) = pulp::as_arrays::<4, _>(values);
    let mut sums = [0.0; 4];
    for (rows, values) in index_fours.iter().zip(value_fours) {
        for lane in 0..4 {
            sums[lane] += values[lane] * vector[rows[lane] as usize];
        }
    }
    let rest = index_rest
        .iter()
        .zip(value_rest)
        .map(|(&row, value)| value * vector[row as usize]);
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + rest.sum::<f64>()
}
