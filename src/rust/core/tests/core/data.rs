//! Seeded test data.

use gtisp_core::design::{Layout, Matrix, Standardize};
use gtisp_core::family::Response;

pub struct Random(pub u64);

impl Random {
    pub fn uniform(&mut self) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        ((self.0 >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }

    pub fn cauchy(&mut self) -> f64 {
        self.normal() / self.normal()
    }

    pub fn normals(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.normal()).collect()
    }

    /// Uneven weights that sum to one; every seventh is zero.
    pub fn weights(&mut self, rows: usize) -> Vec<f64> {
        let raw: Vec<f64> = (0..rows)
            .map(|row| {
                if row % 7 == 0 {
                    0.0
                } else {
                    0.5 + self.uniform()
                }
            })
            .collect();
        let total: f64 = raw.iter().sum();
        raw.iter().map(|weight| weight / total).collect()
    }
}

/// One matrix in both forms: half zeros, with a few outliers.
pub struct Predictors {
    pub rows: usize,
    pub dense: Vec<f64>,
    starts: Vec<i32>,
    indices: Vec<i32>,
    stored: Vec<f64>,
}

impl Predictors {
    pub fn new(random: &mut Random, rows: usize, columns: usize) -> Self {
        let entry = |_| match random.uniform() {
            share if share < 0.5 => 0.0,
            share if share < 0.502 => 30.0 * random.normal(),
            _ => 1.0 + random.normal(),
        };
        Self::drawn(rows, columns, entry)
    }

    pub fn drawn(rows: usize, columns: usize, entry: impl FnMut(usize) -> f64) -> Self {
        let dense: Vec<f64> = (0..rows * columns).map(entry).collect();
        let (mut starts, mut indices, mut stored) = (vec![0], Vec::new(), Vec::new());
        for column in dense.chunks_exact(rows) {
            for (row, &value) in column.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                indices.push(row as i32);
                stored.push(value);
            }
            starts.push(stored.len() as i32);
        }
        Self {
            rows,
            dense,
            starts,
            indices,
            stored,
        }
    }

    pub fn forms(&self) -> [Matrix<'_>; 2] {
        let rows = self.rows;
        [
            Matrix::Dense {
                rows,
                values: &self.dense,
            },
            Matrix::Sparse {
                rows,
                starts: &self.starts,
                indices: &self.indices,
                values: &self.stored,
            },
        ]
    }

    pub fn layout(&self, group_size: usize, standardize: Standardize) -> Layout {
        let count = self.dense.len() / self.rows;
        Layout {
            columns: (0..count).collect(),
            places: Vec::new(),
            overlaps: false,
            imputes: false,
            sizes: vec![group_size; count / group_size],
            intercept: true,
            standardize,
        }
    }
}

pub const FAMILIES: [&str; 10] = [
    "gaussian",
    "mgaussian",
    "binomial",
    "probit",
    "poisson",
    "gamma",
    "negbin",
    "multinomial",
    "cox",
    "cox with late entry",
];

/// A response of the family that depends on `signal`.
pub fn outcomes(random: &mut Random, family: &str, signal: &[f64]) -> Vec<f64> {
    let noisy: Vec<f64> = signal.iter().map(|value| value + random.normal()).collect();
    let each = |map: &dyn Fn(f64) -> f64| noisy.iter().map(|&value| map(value)).collect::<Vec<_>>();
    let is = |test: &dyn Fn(f64) -> bool| each(&|value| f64::from(test(value)));
    match family {
        "gaussian" => noisy,
        "mgaussian" => [each(&|value| value), each(&f64::sin)].concat(),
        "binomial" | "probit" => is(&|value| value > 0.5),
        "poisson" | "negbin" => each(&|value| value.max(0.0).round()),
        "gamma" => each(&|value| 0.1 + value.abs()),
        "multinomial" => [
            is(&|v| v < 0.0),
            is(&|v| (0.0..1.0).contains(&v)),
            is(&|v| v >= 1.0),
        ]
        .concat(),
        "cox with late entry" => [
            each(&|value| (4.0 * value).round()),
            is(&|value| (100.0 * value).sin() > -0.5),
            each(&|value| (4.0 * value).round() - 1.0 - (9.0 * (50.0 * value).sin().abs()).round()),
        ]
        .concat(),
        // Rounded times give ties.
        _ => [
            each(&|value| (4.0 * value).round()),
            is(&|value| (100.0 * value).sin() > -0.5),
        ]
        .concat(),
    }
}

pub fn response<'a>(family: &str, y: &'a [f64], rows: usize) -> Response<'a> {
    Response {
        family: family.split(' ').next().unwrap().into(),
        y,
        theta: 2.5,
        efron: true,
        strata: Some((0..rows).map(|row| row % 2).collect()),
    }
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (place, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert!(
            (actual - expected).abs() <= tolerance * (1.0 + expected.abs()),
            "{actual} is not {expected} at {place}"
        );
    }
}
