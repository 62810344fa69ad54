use crate::data::{assert_close, Predictors, Random};
use gtisp_core::design::{
    Checksum, ColumnRange, Design, Genotypes, Kernel, Matrix, Standardize, Storage,
};
use gtisp_core::error::Error;
use gtisp_core::monitor::Monitor;
use std::sync::Arc;

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

fn standardized(column: &[f64], weights: &[f64]) -> Vec<f64> {
    let centered: Vec<f64> = column
        .iter()
        .map(|value| value - dot(column, weights))
        .collect();
    let squares: Vec<f64> = centered.iter().map(|value| value * value).collect();
    let deviation = dot(&squares, weights).sqrt();
    centered.iter().map(|value| value / deviation).collect()
}

#[test]
fn products_are_those_of_the_explicit_matrix() {
    let (mut random, monitor) = (Random(1), Monitor::default());
    for (rows, width) in [(9, 1), (79, 2), (600, 7)] {
        let (x, weights) = (Predictors::new(&mut random, rows, 6), random.weights(rows));
        let mut z = vec![vec![1.0; rows]];
        z.extend(
            x.dense
                .chunks_exact(rows)
                .map(|column| standardized(column, &weights)),
        );
        let (vectors, coefficients) = (random.normals(rows * width), random.normals(7 * width));
        let cross: Vec<f64> = z
            .iter()
            .flat_map(|z| vectors.chunks(rows).map(|vector| dot(z, vector)))
            .collect();
        let cell = |place: usize| {
            (0..7)
                .map(|j| z[j][place % rows] * coefficients[j * width + place / rows])
                .sum()
        };
        let product: Vec<f64> = (0..rows * width).map(cell).collect();
        for matrix in x.forms() {
            let design = Design::new(
                matrix,
                &x.layout(2, Standardize::Columns),
                false,
                weights.clone(),
                None,
                &monitor,
            )
            .unwrap();
            assert_close(&design.cross(&[0, 1, 2, 3], &vectors), &cross, 1e-11);
            let mut out = vec![0.0; rows * width];
            design.add_product(&[0, 1, 2, 3], &coefficients, &mut out);
            assert_close(&out, &product, 1e-11);
        }
    }
}

#[test]
fn bounds_hold_and_are_tight() {
    let (mut random, monitor) = (Random(2), Monitor::default());
    // No sketch; then, for dense x, one layer and two.
    for (rows, columns) in [(50, 60), (101, 3000), (9001, 30)] {
        let (x, weights) = (
            Predictors::new(&mut random, rows, columns),
            random.weights(rows),
        );
        for matrix in x.forms() {
            for (size, how, width) in [
                (1, Standardize::Columns, 1),
                (3, Standardize::None, 2),
                (5, Standardize::Group, 1),
            ] {
                let design = Design::new(
                    matrix,
                    &x.layout(size, how),
                    false,
                    weights.clone(),
                    None,
                    &monitor,
                )
                .unwrap();
                let residual: Vec<f64> = weights
                    .iter()
                    .cycle()
                    .take(rows * width)
                    .map(|weight| weight * random.normal())
                    .collect();
                for (group, bound) in design
                    .gradient_bounds(&residual)
                    .into_iter()
                    .enumerate()
                    .skip(1)
                {
                    let gradient = design.cross(&[group], &residual);
                    let slack = bound - dot(&gradient, &gradient).sqrt();
                    assert!(
                        slack >= 0.0 && slack < 0.6 * design.spread(group) / (rows as f64).sqrt(),
                        "{rows} rows: {slack}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_norm_estimate_finds_a_known_eigenvalue() {
    let monitor = Monitor::default();
    // Orthogonal waves, one of them twice: the eigenvalues are one, and two.
    for (rows, columns) in [(64, 20), (2048, 400)] {
        let wave = |j: usize| {
            (0..rows).map(move |row| {
                (std::f64::consts::TAU * (j.max(1) * row) as f64 / rows as f64).cos()
            })
        };
        let mut x = Predictors::new(&mut Random(3), rows, columns);
        x.dense = (0..columns).flat_map(wave).collect();
        let weights = vec![1.0 / rows as f64; rows];
        let design = Design::new(
            x.forms()[0],
            &x.layout(1, Standardize::Columns),
            false,
            weights,
            None,
            &monitor,
        )
        .unwrap();
        assert!((2.0..2.0 * 1.15).contains(&design.squared_norm().unwrap()));
    }
}

#[test]
fn a_value_that_is_not_finite_is_found_at_any_weight() {
    let mut random = Random(4);
    let (x, weights, monitor) = (
        Predictors::new(&mut random, 30, 4),
        random.weights(30),
        Monitor::default(),
    );
    for (row, value) in (0..30).zip(
        [f64::NAN, f64::INFINITY, f64::NEG_INFINITY]
            .into_iter()
            .cycle(),
    ) {
        let mut values = x.dense.clone();
        values[60 + row] = value;
        let matrix = Matrix::Dense {
            rows: 30,
            values: &values,
        };
        let design = Design::new(
            matrix,
            &x.layout(1, Standardize::Columns),
            false,
            weights.clone(),
            None,
            &monitor,
        );
        assert_eq!(design.err(), Some(Error::NonFinite { column: 2 }));
    }
}

#[test]
fn bounds_hold_with_heavy_tails_and_extreme_weights() {
    let monitor = Monitor::default();
    for (seed, rows, columns) in [(3, 101, 3000), (4, 700, 400), (5, 9001, 30)] {
        let mut random = Random(seed);
        let x = Predictors::drawn(rows, columns, |_| match random.uniform() {
            share if share < 0.5 => 0.0,
            _ => random.cauchy().powi(3),
        });
        let mut weights = random.weights(rows);
        weights
            .iter_mut()
            .for_each(|weight| *weight *= (10.0 * random.normal()).exp());
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let residual: Vec<f64> = weights
            .iter()
            .map(|weight| weight * random.cauchy())
            .collect();
        for matrix in x.forms() {
            for (size, how) in [
                (1, Standardize::Columns),
                (3, Standardize::None),
                (5, Standardize::Group),
            ] {
                let layout = x.layout(size, how);
                let design =
                    Design::new(matrix, &layout, false, weights.clone(), None, &monitor).unwrap();
                for (group, bound) in design
                    .gradient_bounds(&residual)
                    .into_iter()
                    .enumerate()
                    .skip(1)
                {
                    let gradient = design.cross(&[group], &residual);
                    let exact = dot(&gradient, &gradient).sqrt();
                    assert!(
                        bound >= exact * (1.0 - 1e-9),
                        "{rows} rows, group {group}: {bound} < {exact}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_range_skips_gaps_and_rows_without_weight() {
    let dense = Matrix::Dense {
        rows: 5,
        values: &[0.0, 4.0, f64::NAN, 99.0, 2.0],
    };
    let sparse = Matrix::Sparse {
        rows: 5,
        starts: &[0, 4],
        indices: &[1, 2, 3, 4],
        values: &[4.0, f64::NAN, 99.0, 2.0],
    };
    for matrix in [dense, sparse] {
        let range = |weights: [f64; 5]| {
            let range = ColumnRange::of(&Storage::plain(matrix), 0, &weights);
            [range.low, range.mean, range.high, range.deviation]
        };
        let expected = [0.0, 2.0, 4.0, (8f64 / 3.0).sqrt()];
        assert_close(&range([1.0, 5.0, 1.0, 0.0, 1.0]), &expected, 1e-12);
        assert_eq!(range([0.0, 1.0, 1.0, 0.0, 1.0]), [2.0, 3.0, 4.0, 1.0]);
    }
}

#[test]
fn a_checksum_sees_any_changed_or_swapped_cell_in_any_storage() {
    let (rows, checksum) = (40, Checksum::new(40));
    let of = |values: &[f64]| checksum.of(&Storage::plain(Matrix::Dense { rows, values }), 0, 99.0);
    let mut values: Vec<f64> = (0..rows).map(|row| row as f64).collect();
    values[7] = f64::NAN;
    let indices: Vec<i32> = (1..40).collect();
    let sparse = Matrix::Sparse {
        rows,
        starts: &[0, 39],
        indices: &indices,
        values: &values[1..],
    };
    let sum = of(&values);
    assert_close(
        &[checksum.of(&Storage::plain(sparse), 0, 99.0)],
        &[sum],
        1e-12,
    );
    for row in (0..rows).filter(|&row| row != 7) {
        let mut changed = values.clone();
        changed[row] += 1.0;
        assert!((of(&changed) - sum).abs() > 0.49);
        for other in 0..row {
            let mut swapped = values.clone();
            swapped.swap(row, other);
            assert!((of(&swapped) - sum).abs() > 1e-3);
        }
    }
}

#[test]
fn genotypes_give_what_their_doubles_give() {
    let (mut random, monitor) = (Random(9), Monitor::default());
    for (rows, columns) in [(21, 6), (333, 3600)] {
        // As snpStats codes them, with 0 for a missing call. The last column holds doubles.
        let code = |_| (3.1 * random.uniform() + 0.9) as u8;
        let codes: Vec<u8> = (0..rows * (columns - 1)).map(code).collect();
        let count = |&code: &u8| code.checked_sub(1).map_or(f64::NAN, f64::from);
        let doubles: Vec<f64> = (codes.iter().map(count).chain(random.normals(rows))).collect();
        let x = Predictors::drawn(rows, columns, |cell| doubles[cell]);
        let bytes = Matrix::Bytes {
            rows,
            genotypes: Genotypes {
                codes: &codes,
                shift: 1,
                dosages: &[],
            },
            values: &doubles[codes.len()..],
        };
        let weights = random.weights(rows);
        let vector = Vec::from_iter(
            weights
                .iter()
                .map(|weight| weight * (0.3 + random.normal())),
        );
        for (size, how) in [(1, Standardize::Columns), (3, Standardize::Group)] {
            let mut layout = x.layout(size, how);
            layout.imputes = true;
            let [own, truth] = [bytes, x.forms()[0]].map(|matrix| {
                let design =
                    Design::new(matrix, &layout, false, weights.clone(), None, &monitor).unwrap();
                let groups: Vec<usize> = (0..design.groups()).collect();
                let mut values = design.cross(&groups, &vector);
                for (group, bound) in design
                    .gradient_bounds(&vector)
                    .into_iter()
                    .enumerate()
                    .skip(1)
                {
                    let gradient = design.cross(&[group], &vector);
                    assert!(bound >= dot(&gradient, &gradient).sqrt());
                }
                let mut product = vec![0.0; rows];
                design.add_product(&groups, &values, &mut product);
                values.extend(product.into_iter().chain(design.squared_norm()));
                values
            });
            assert_close(&own, &truth, 1e-12);
        }
    }
}

#[test]
fn a_fold_borrows_bounds_that_hold() {
    let (mut random, monitor, rows) = (Random(10), Monitor::default(), 60);
    let (x, weights) = (
        Predictors::new(&mut random, rows, 1500),
        random.weights(rows),
    );
    let training = |(row, weight): (usize, &f64)| weight * f64::from(row % 4 > 0);
    let mut own: Vec<f64> = weights.iter().enumerate().map(training).collect();
    let total: f64 = own.iter().sum();
    own.iter_mut().for_each(|weight| *weight /= total);
    // Its sum is far from zero, so the fold's own centres matter.
    let residual: Vec<f64> = own
        .iter()
        .map(|weight| weight * (1.0 + random.normal()))
        .collect();
    let matrix = x.forms()[0];
    for size in [1, 3] {
        let layout = x.layout(size, Standardize::Columns);
        let design = |weights: &[f64], whole| {
            Design::new(matrix, &layout, false, weights.to_vec(), whole, &monitor).unwrap()
        };
        let whole = Arc::new(design(&weights, None));
        let fold = design(&own, Some(&whole));
        assert_eq!(Arc::strong_count(&whole), 2);
        for (group, bound) in fold
            .gradient_bounds(&residual)
            .into_iter()
            .enumerate()
            .skip(1)
        {
            let gradient = fold.cross(&[group], &residual);
            assert!(bound >= dot(&gradient, &gradient).sqrt());
        }
    }
}

#[test]
fn the_kernel_follows_its_groups() {
    let (mut random, monitor, rows) = (Random(11), Monitor::default(), 37);
    let (x, weights) = (Predictors::new(&mut random, rows, 90), random.weights(rows));
    let layout = x.layout(1, Standardize::Columns);
    let design = Design::new(
        x.forms()[0],
        &layout,
        false,
        weights.clone(),
        None,
        &monitor,
    )
    .unwrap();
    let (mut kernel, groups) = (Kernel::new(&design), Vec::from_iter(1..=90));
    kernel.update(&design, &groups[..70], &[]).unwrap();
    kernel.update(&design, &groups[70..], &groups[..9]).unwrap();
    let columns = x.dense.chunks_exact(rows).skip(9);
    let z: Vec<Vec<f64>> = columns
        .map(|column| standardized(column, &weights))
        .collect();
    for (place, &row) in kernel.rows[..kernel.fitted].iter().enumerate() {
        let entry = |&other: &usize| z.iter().map(|z| z[row] * z[other]).sum();
        assert_close(
            kernel.column(place),
            &Vec::from_iter(kernel.rows.iter().map(entry)),
            1e-9,
        );
    }
}
