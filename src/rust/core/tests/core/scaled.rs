use crate::data::{assert_close, Predictors, Random};
use gtisp_core::design::spectral_norm::{from_products, Estimate};
use gtisp_core::design::Scaled;
use gtisp_core::monitor::Monitor;

#[test]
fn a_scaled_tile_gives_the_products_of_its_written_out_values() {
    let (mut random, rows, columns) = (Random(1), 200, 230);
    let x = Predictors::new(&mut random, rows, columns);
    let (centers, multipliers) = (random.normals(columns), random.normals(columns));
    let roots = random.weights(rows);
    let cell =
        |row: usize, j: usize| roots[row] * multipliers[j] * (x.dense[j * rows + row] - centers[j]);
    let measures = [Vec::new(), centers.clone(), multipliers.clone()];
    for (matrix, is_transposed) in x.forms().into_iter().flat_map(|x| [(x, false), (x, true)]) {
        let tile = Scaled::new(matrix, &measures, &roots);
        let (outer, inner) = if is_transposed {
            (columns, rows)
        } else {
            (rows, columns)
        };
        let at = |i, k| {
            if is_transposed {
                cell(k, i)
            } else {
                cell(i, k)
            }
        };
        let vector = random.normals(inner);
        let product = |i| (0..inner).map(|k| at(i, k) * vector[k]).sum();
        let truth: Vec<f64> = (0..outer).map(product).collect();
        assert_close(&tile.product(&vector, is_transposed), &truth, 1e-12);
        let entry = |place| {
            (0..inner)
                .map(|k| at(place % outer, k) * at(place / outer, k))
                .sum()
        };
        let truth: Vec<f64> = (0..outer * outer).map(entry).collect();
        let square = tile.square(is_transposed)(&Monitor::default()).unwrap();
        assert_close(&square, &truth, 1e-12);
    }
}

/// With the few steps that large data get, which do not converge on noise.
fn estimate(tile: &Scaled, rows: usize, by_rows: bool) -> f64 {
    let next = |image, products: &[f64]| from_products(rows, usize::MAX, image, products).unwrap();
    let Estimate::Needs(start) = next(None, &[]) else {
        unreachable!()
    };
    let (image, mut products) = (tile.product(&start, true), Vec::new());
    loop {
        match next(by_rows.then_some(&image[..]), &products) {
            Estimate::Value(value) => return value,
            Estimate::Needs(vector) => {
                products.extend(tile.product(&tile.product(&vector, !by_rows), by_rows))
            }
        }
    }
}

#[test]
fn the_norm_estimate_is_the_same_from_either_side() {
    let mut random = Random(2);
    for (rows, columns) in [(300, 40), (100, 100), (40, 200), (50, 1), (50, 3), (3, 50)] {
        let x = Predictors::drawn(rows, columns, |_| random.normal());
        let roots = vec![1.0; rows];
        // The estimate is rounded, so a small difference shows at only some scales.
        for step in 0..=40 {
            let scale = if step == 0 {
                0.0
            } else {
                1.0 + step as f64 / 3600.0
            };
            let measures = [Vec::new(), vec![0.0; columns], vec![scale; columns]];
            let tile = Scaled::new(x.forms()[0], &measures, &roots);
            assert_eq!(estimate(&tile, rows, true), estimate(&tile, rows, false));
        }
    }
}
