//! The routines behind a pass over an x that is not in memory.

use crate::fields::{doubles, number, Fields};
use crate::read;
use crate::supervise::{respond, Supervisor};
use crate::value::{record, slice};
use extendr_api::prelude::*;
use gtisp_core::design::spectral_norm::{self, Estimate};
use gtisp_core::design::tile::{self, Sums};
use gtisp_core::design::{Design, Kernel};

#[extendr]
fn core_tile_sums(x: Robj, job: Robj) -> Robj {
    respond(|| {
        let (matrix, job) = (read::matrix(&Fields::new(&x)), Fields::new(&job));
        let (vectors, anchors) = (job.doubles("vectors"), job.numbers("anchors"));
        let (weights, imputes) = (job.count("weights"), job.flag("impute"));
        let sums = Supervisor::new(&job).run(1.0, |_| {
            tile::sums(matrix, &anchors, vectors, weights, imputes)
        })?;
        Ok(record([
            ("anchors", slice(&sums.anchors)),
            ("products", slice(&sums.products)),
            ("squares", slice(&sums.squares)),
            ("gaps", slice(&sums.gaps)),
        ]))
    })
}

#[extendr]
fn core_standardize(sums: Robj, job: Robj) -> Robj {
    respond(|| {
        let (given, job) = (Fields::new(&sums), Fields::new(&job));
        let sums = Sums {
            anchors: given.numbers("anchors"),
            products: given.numbers("products"),
            squares: given.numbers("squares"),
            gaps: given.numbers("gaps"),
        };
        let columns = tile::standardize(
            &sums,
            given.doubles("totals"),
            &job.indices("owners").unwrap_or_default(),
            job.flag("centered"),
            read::standardize(&job),
        );
        Ok(record([
            ("gradient", slice(&columns.gradient)),
            ("means", slice(&columns.means)),
            ("centers", slice(&columns.centers)),
            ("multipliers", slice(&columns.multipliers)),
        ]))
    })
}

#[extendr]
fn core_tile_combination(x: Robj, means: Robj, centers: Robj, scales: Robj) -> Robj {
    respond(|| {
        let matrix = read::matrix(&Fields::new(&x));
        let [means, centers, scales] = [&means, &centers, &scales].map(doubles);
        Ok(slice(&tile::combination(matrix, means, centers, scales)))
    })
}

// Z Z' on the rows of positive weight.
#[extendr]
fn core_kernel(x: Robj, model: Robj) -> Robj {
    respond(|| {
        let model = Fields::new(&model);
        let (matrix, layout) = (
            read::matrix(&Fields::new(&x)),
            read::layout(&Fields::new(&x), &model),
        );
        let (weights, is_centered) = (model.numbers("weights"), model.flag("centered"));
        let kernel = Supervisor::new(&model).run(1.0, |monitor| {
            let design = Design::new(matrix, &layout, is_centered, weights, None, monitor)?;
            let mut kernel = Kernel::new(&design);
            kernel.update(&design, &Vec::from_iter(0..design.groups()), &[])?;
            Ok(kernel)
        })?;
        let columns = (0..kernel.fitted).map(|place| &kernel.column(place)[..kernel.fitted]);
        Ok(slice(&columns.collect::<Vec<_>>().concat()))
    })
}

#[extendr]
fn core_lanczos(rows: Robj, cells: Robj, products: Robj) -> Robj {
    respond(|| {
        let [rows, cells] = [&rows, &cells].map(|count| number(count) as usize);
        Ok(
            match spectral_norm::from_products(rows, cells, doubles(&products))? {
                Estimate::Value(value) => record([("squared_norm", slice(&[value]))]),
                Estimate::Needs(vector) => record([("vector", slice(&vector))]),
            },
        )
    })
}

extendr_module! {
    mod tiles;
    fn core_tile_sums;
    fn core_standardize;
    fn core_tile_combination;
    fn core_kernel;
    fn core_lanczos;
}
