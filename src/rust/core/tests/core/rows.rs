//! What rows are worth, and which of them are wild.

use crate::data::{Predictors, Random};
use gtisp_core::design::{Design, Matrix, Sample, Standardize, Storage, WildCell};
use gtisp_core::monitor::Monitor;

#[test]
fn rows_repeated_within_their_unit_are_worth_what_they_were_once() {
    let (rows, columns, mut random) = (400, 50, Random(5));
    let (x, y) = (random.normals(rows * columns), random.normals(rows));
    let worth = |times: usize, is_clustered: bool| {
        let count = rows * times;
        let repeated = |values: &[f64]| Vec::from_iter(values.iter().flat_map(|&v| vec![v; times]));
        let (values, weight) = (repeated(&x), 1.0 / count as f64);
        let sample = Sample {
            weights: &vec![weight; count],
            residuals: &Vec::from_iter(repeated(&y).iter().map(|r| weight * r)),
            units: &Vec::from_iter(
                (0..count).map(|row| if is_clustered { row / times } else { row }),
            ),
        };
        let storage = Storage::plain(Matrix::Dense {
            rows: count,
            values: &values,
        });
        sample.worth(&storage, &Vec::from_iter(0..columns))
    };
    assert!((worth(1, false) / 400.0 - 1.0).abs() < 0.05);
    assert!((worth(4, false) / 1600.0 - 1.0).abs() < 0.05);
    assert!((worth(4, true) / worth(1, false) - 1.0).abs() < 1e-10);
}

#[test]
fn a_cell_is_wild_if_few_rows_lie_far_from_others_that_vary() {
    let wild = |values: &[f64], weights: &[f64]| {
        let storage = Storage::plain(Matrix::Dense {
            rows: values.len(),
            values,
        });
        WildCell::of(&storage, 0, weights).map(|cell| (cell.row, cell.value, cell.others.high))
    };
    let (all, some) = ([1.0; 5], [1.0, 1.0, 0.0, 1.0, 1.0]);
    assert_eq!(wild(&[0.0, 1.0, 7.0, 0.5, 1.0], &all), Some((2, 7.0, 1.0)));
    assert_eq!(
        wild(&[0.0, -9.0, 1.0, 0.5, 1.0], &all),
        Some((1, -9.0, 1.0))
    );
    assert_eq!(wild(&[0.0, 1.0, 5.0, 0.5, 1.0], &all), None);
    assert_eq!(wild(&[0.0, 1.0, 7.0, 0.5, 1.0], &some), None);
    assert_eq!(wild(&[0.0, 0.0, 7.0, 0.0, 0.0], &all), None);
    assert_eq!(wild(&[2.0; 5], &all), None);
}

#[test]
fn a_rare_level_is_no_outlier_but_a_far_value_is() {
    let (rows, monitor) = (200, Monitor::default());
    let mut random = Random(3);
    let x = Predictors::new(&mut random, rows, 2);
    let mut values = random.normals(2 * rows);
    values[..rows].fill(0.0);
    (values[0], values[rows]) = (1.0, 99.0);
    let matrix = Matrix::Dense {
        rows,
        values: &values,
    };
    let (layout, weights) = (x.layout(1, Standardize::Columns), vec![0.005; rows]);
    let design = Design::new(matrix, &layout, false, weights, None, &monitor).unwrap();
    assert_eq!([1, 2].map(|group| design.has_outlier(group)), [false, true]);
}
