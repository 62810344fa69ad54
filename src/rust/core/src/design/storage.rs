//! The caller's matrix in any of its forms, and the columns that a design reads from it.

use super::{Genotypes, Layout};
use crate::memory;
use crate::parallel;
use std::ops::Range;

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
    /// Columns of genotypes, and then any of doubles.
    Bytes {
        rows: usize,
        genotypes: Genotypes<'a>,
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

    /// The weighted mean of the values that are not NaN. `weights` sum to one.
    fn mean(self, weights: &[f64]) -> f64 {
        let (mut total, mut seen, mut stored) = (0.0, 0.0, 0.0);
        for (place, value) in self.values().iter().enumerate() {
            let weight = match self {
                Self::Dense(_) => weights[place],
                Self::Sparse(rows, _) => weights[rows[place] as usize],
            };
            stored += weight;
            if !value.is_nan() {
                total += weight * value;
                seen += weight;
            }
        }
        if matches!(self, Self::Sparse(..)) {
            seen += (1.0 - stored).max(0.0);
        }
        if seen > 0.0 {
            total / seen
        } else {
            0.0
        }
    }
}

impl Matrix<'_> {
    pub fn is_dense(&self) -> bool {
        !matches!(self, Self::Sparse { .. })
    }

    pub fn rows(&self) -> usize {
        let (Self::Dense { rows, .. } | Self::Sparse { rows, .. } | Self::Bytes { rows, .. }) =
            *self;
        rows
    }

    pub fn columns(&self) -> usize {
        match *self {
            Self::Sparse { starts, .. } => starts.len() - 1,
            Self::Dense { rows, values } | Self::Bytes { rows, values, .. } => {
                (self.calls() + values.len()) / rows
            }
        }
    }

    /// Whether a pass is too short to share among threads.
    pub fn is_small(&self) -> bool {
        let (Self::Dense { values, .. } | Self::Sparse { values, .. } | Self::Bytes { values, .. }) =
            self;
        self.calls() + values.len() <= 2 * super::PIECE_CELLS
    }

    /// How many cells are held as bytes.
    pub fn calls(&self) -> usize {
        match self {
            Self::Bytes { genotypes, .. } => genotypes.codes.len(),
            _ => 0,
        }
    }
}

/// The source of the intercept: a column of zeros.
pub const BLANK: usize = usize::MAX;

/// What stands for a column's missing values.
enum Filling {
    /// They stay NaN.
    None,
    /// Genotypes are filled as they are decoded.
    Mean(f64),
    /// A copy of the stored values.
    Copy(Vec<f64>),
}

impl Filling {
    fn mean(&self) -> f64 {
        match self {
            Self::Mean(mean) => *mean,
            _ => f64::NAN,
        }
    }
}

pub struct Storage<'a> {
    pub matrix: Matrix<'a>,
    places: Vec<usize>,
    /// By column of the matrix. Empty without imputation.
    fillings: Vec<Filling>,
    blank: Vec<f64>,
}

impl<'a> Storage<'a> {
    /// Every column in its own place, and as it is.
    pub fn plain(matrix: Matrix<'a>) -> Self {
        Self {
            matrix,
            places: Vec::new(),
            fillings: Vec::new(),
            blank: vec![0.0; if matrix.is_dense() { matrix.rows() } else { 0 }],
        }
    }

    pub fn new(matrix: Matrix<'a>, layout: &Layout, weights: &[f64]) -> Self {
        let mut storage = Self::plain(matrix);
        if layout.imputes {
            let mut used = vec![None; matrix.columns()];
            for &source in &layout.columns {
                let column = layout.places.get(source).copied().unwrap_or(source);
                used[column] = Some(column);
            }
            storage.fillings = parallel::pieces(used, |column| {
                let fill = |column| storage.filling(column, |entries| entries.mean(weights));
                column.map_or(Filling::None, fill)
            });
        }
        storage.places.clone_from(&layout.places);
        storage
    }

    /// Every column in its own place, with its gaps filled if there are `means`.
    pub fn filled(matrix: Matrix<'a>, means: &[f64]) -> Self {
        let mut storage = Self::plain(matrix);
        let fill = |(column, &mean)| storage.filling(column, |_| mean);
        storage.fillings = means.iter().enumerate().map(fill).collect();
        storage
    }

    fn filling(&self, column: usize, mean: impl Fn(Entries) -> f64) -> Filling {
        let mut room = Vec::new();
        let entries = self.entries(column, &mut room);
        if !entries.values().iter().any(|value| value.is_nan()) {
            return Filling::None;
        }
        let mean = mean(entries);
        if column * self.matrix.rows() < self.matrix.calls() {
            return Filling::Mean(mean);
        }
        let fill = |&value: &f64| if value.is_nan() { mean } else { value };
        let _room = memory::expect_numbers(entries.values().len());
        Filling::Copy(entries.values().iter().map(fill).collect())
    }

    /// What imputation puts in a column's gaps. `weights` sum to one.
    pub fn mean(&self, source: usize, weights: &[f64]) -> f64 {
        self.entries(source, &mut Vec::new()).mean(weights)
    }

    /// How many columns x has.
    pub fn sources(&self) -> usize {
        self.places.len().max(self.matrix.columns())
    }

    #[inline]
    fn place(&self, source: usize) -> (usize, &Filling) {
        let column = self.places.get(source).copied().unwrap_or(source);
        (column, self.fillings.get(column).unwrap_or(&Filling::None))
    }

    /// A column in either form. Genotypes are decoded into `room`.
    pub fn entries<'s>(&'s self, source: usize, room: &'s mut Vec<f64>) -> Entries<'s> {
        if self.matrix.is_dense() {
            room.resize(self.matrix.calls().min(self.matrix.rows()), 0.0);
            return Entries::Dense(self.dense(source, 0..self.matrix.rows(), room));
        }
        let (rows, values) = self.sparse(source);
        Entries::Sparse(rows, values)
    }

    /// Some rows of a dense column.
    #[inline(always)]
    pub fn dense<'s>(&'s self, source: usize, run: Range<usize>, room: &'s mut [f64]) -> &'s [f64] {
        if source == BLANK {
            return &self.blank[run];
        }
        if let (Matrix::Dense { rows, values }, [], []) =
            (self.matrix, &self.places[..], &self.fillings[..])
        {
            return &values[source * rows..][run];
        }
        let (column, filling) = self.place(source);
        let first = column * self.blank.len();
        match (self.matrix, filling) {
            (_, Filling::Copy(values)) => &values[run],
            (Matrix::Bytes { genotypes, .. }, _) if first < genotypes.codes.len() => {
                let room = &mut room[..run.len()];
                genotypes.decode(first + run.start, filling.mean(), room);
                room
            }
            (Matrix::Dense { values, .. } | Matrix::Bytes { values, .. }, _) => {
                &values[first - self.matrix.calls()..][run]
            }
            (Matrix::Sparse { .. }, _) => unreachable!("the matrix is dense"),
        }
    }

    /// As `Genotypes::write_levels`, if the column holds counts.
    pub fn write_levels(&self, source: usize, out: &mut [i8]) -> Option<u32> {
        let (column, filling) = self.place(source);
        match self.matrix {
            Matrix::Bytes {
                genotypes, rows, ..
            } if column * rows < genotypes.codes.len() && genotypes.dosages.is_empty() => {
                Some(genotypes.write_levels(column * rows, filling.mean(), &mut out[..rows]))
            }
            _ => None,
        }
    }

    /// A sparse column's rows and values.
    #[inline]
    pub fn sparse(&self, source: usize) -> (&[i32], &[f64]) {
        let Matrix::Sparse {
            starts,
            indices,
            values,
            ..
        } = self.matrix
        else {
            unreachable!("the matrix is sparse")
        };
        if source == BLANK {
            return (&[], &[]);
        }
        let (column, filling) = self.place(source);
        let range = starts[column] as usize..starts[column + 1] as usize;
        match filling {
            Filling::Copy(values) => (&indices[range], values),
            _ => (&indices[range.clone()], &values[range]),
        }
    }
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
