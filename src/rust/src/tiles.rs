//! The routines behind a pass over an x that is not in memory.

use crate::fields::Fields;
use crate::read;
use crate::supervise::{respond, Supervisor};
use crate::value::{record, slice};
use extendr_api::prelude::*;
use gtisp_core::design::spectral_norm::{self, Estimate};
use gtisp_core::design::tile::{self, Sums};
use gtisp_core::design::Scaled;
use gtisp_core::memory;

#[extendr]
fn core_tile_sums(x: Robj, job: Robj) -> Robj {
    respond(|| {
        let (matrix, job) = (read::matrix(&Fields::new(&x)), Fields::new(&job));
        let (vectors, anchors) = (job.doubles("vectors"), job.numbers("anchors"));
        let (weights, imputes) = (job.count("weights"), job.flag("impute"));
        let _room = memory::expect_numbers(
            8 * matrix.columns() * (vectors.len() / matrix.rows() + 1) + 8 * matrix.rows(),
        );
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
        let _room = memory::expect_numbers(8 * given.doubles("products").len());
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

// The product of a tile of sqrt(W) Z with a `vector`, or else with its own transpose.
#[extendr]
fn core_tile_product(x: Robj, job: Robj) -> Robj {
    respond(|| {
        let (matrix, job) = (read::matrix(&Fields::new(&x)), Fields::new(&job));
        let measures = ["means", "centers", "multipliers"].map(|name| job.numbers(name));
        let _room = memory::expect_numbers(8 * (matrix.rows() + matrix.columns()));
        let tile = Scaled::new(matrix, &measures, job.doubles("roots"));
        let is_transposed = job.flag("transposed");
        Ok(slice(&if job.has("vector") {
            tile.product(job.doubles("vector"), is_transposed)
        } else {
            Supervisor::new(&job).run(1.0, tile.square(is_transposed))?
        }))
    })
}

#[extendr]
fn core_lanczos(job: Robj) -> Robj {
    respond(|| {
        let job = Fields::new(&job);
        let (rows, cells) = (job.count("rows"), job.count("cells"));
        let products = job.numbers("products");
        let _room = memory::expect_numbers(2 * products.len() + 8 * rows);
        let image = job.has("image").then(|| job.doubles("image"));
        Ok(
            match spectral_norm::from_products(rows, cells, image, &products)? {
                Estimate::Value(value) => record([("squared_norm", slice(&[value]))]),
                Estimate::Needs(vector) => record([("vector", slice(&vector))]),
            },
        )
    })
}

// Once tiles are freed, the GNU C library would keep hundreds of MB of them.
#[extendr]
fn core_trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        unsafe extern "C" {
            safe fn malloc_trim(kept_bytes: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

extendr_module! {
    mod tiles;
    fn core_tile_sums;
    fn core_standardize;
    fn core_tile_product;
    fn core_lanczos;
    fn core_trim;
}
