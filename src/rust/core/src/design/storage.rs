//! The caller's matrix, dense or sparse.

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
