//! The routines that read single columns of x, whatever its storage.

use crate::fields::{integers, Fields};
use crate::supervise::respond;
use crate::{read, value};
use extendr_api::prelude::*;
use gtisp_core::design::{genotypes, Checksum, ColumnRange, Sample, Storage};
use gtisp_core::memory;

/// The numbers that `read` adds for each of the job's columns.
fn by_column(x: &Robj, job: &Fields, read: impl Fn(&Storage, usize, &mut Vec<f64>)) -> Robj {
    let (storage, mut numbers) = (Storage::plain(read::matrix(&Fields::new(x))), Vec::new());
    let _room = memory::expect_numbers(4 * storage.matrix.rows());
    for column in job.indices("columns").unwrap_or_default() {
        memory::reserve(&mut numbers, storage.matrix.rows() + 5);
        read(&storage, column, &mut numbers);
    }
    value::slice(&numbers)
}

#[extendr]
fn core_ranges(x: Robj, job: Robj) -> Robj {
    respond(|| {
        let job = Fields::new(&job);
        let weights = job.doubles("weights");
        let _room = memory::expect_numbers(2 * weights.len());
        let checksum = Checksum::new(weights.len());
        Ok(by_column(&x, &job, |storage, column, out| {
            let range = ColumnRange::of(storage, column, weights);
            out.extend([range.low, range.mean, range.high, range.deviation]);
            // No value of the column lies there.
            out.push(checksum.of(storage, column, 2.0 * range.high - range.low));
        }))
    })
}

#[extendr]
fn core_means(x: Robj, job: Robj) -> Robj {
    respond(|| {
        let job = Fields::new(&job);
        let weights = job.doubles("weights");
        Ok(by_column(&x, &job, |storage, column, out| {
            out.push(storage.mean(column, weights))
        }))
    })
}

#[extendr]
fn core_worth(x: Robj, job: Robj) -> Robj {
    respond(|| {
        let (x, job) = (Fields::new(&x), Fields::new(&job));
        let _room = memory::expect_numbers(8 * job.doubles("residuals").len());
        let sample = Sample {
            weights: job.doubles("weights"),
            residuals: job.doubles("residuals"),
            units: &job.indices("units").unwrap_or_default(),
        };
        let columns = job.indices("columns").unwrap_or_default();
        let storage = Storage::plain(read::matrix(&x));
        Ok(value::slice(&[sample.worth(&storage, &columns)]))
    })
}

#[extendr]
fn core_decode(x: Robj, job: Robj) -> Robj {
    respond(|| {
        Ok(by_column(&x, &Fields::new(&job), |storage, column, out| {
            let known = |&value: &f64| if value.is_nan() { f64::na() } else { value };
            out.extend(
                storage
                    .entries(column, &mut Vec::new())
                    .values()
                    .iter()
                    .map(known),
            );
        }))
    })
}

// NULL unless the integers are counts from 0 to 2, or NA.
#[extendr]
fn core_encode(counts: Robj) -> Robj {
    respond(|| {
        let counts = integers(&counts);
        let encode = || value::bytes(counts.len(), |codes| genotypes::encode(counts, codes));
        Ok(value::optional(
            genotypes::are_counts(counts, i32::na()).then(encode),
        ))
    })
}

#[extendr]
fn core_survey(x: Robj) -> Robj {
    respond(|| {
        let x = Fields::new(&x);
        let _room = memory::expect_numbers(read::matrix(&x).columns());
        let found: Vec<_> = read::genotypes(&x).survey(x.count("rows")).collect();
        Ok(value::record([
            (
                "has_gaps",
                value::logicals(found.iter().map(|column| column.0)),
            ),
            (
                "has_others",
                value::logicals(found.iter().map(|column| column.1)),
            ),
        ]))
    })
}

extendr_module! {
    mod columns;
    fn core_ranges;
    fn core_means;
    fn core_worth;
    fn core_decode;
    fn core_encode;
    fn core_survey;
}
