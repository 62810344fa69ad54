//! The core's results as R lists.

use crate::value::{doubles, integers, joined, list, logicals, optional, record, slice, strings};
use extendr_api::prelude::*;
use gtisp_core::average::{Direction, Panel, Summary};
use gtisp_core::design::{Original, WildCell};
use gtisp_core::error::Error;
use gtisp_core::job::{FittedPanels, FittedPath, Screened};
use gtisp_core::path::{End, PathPoint};
use gtisp_core::queries::{Queries, Query};

pub fn failure(kind: &str, message: &str, column: Option<usize>) -> Robj {
    record([(
        "error",
        record([
            ("kind", strings([kind])),
            ("message", strings([message])),
            ("column", integers(column.map(|column| column + 1))),
        ]),
    )])
}

pub fn error(error: &Error) -> Robj {
    match error {
        Error::NonFinite { column } => failure("nonfinite", "", Some(*column)),
        Error::Input(message) => failure("input", message, None),
        // Both follow a jump, which is taken up in their place.
        Error::Interrupted | Error::Callback => failure("panic", "stopped for no reason", None),
    }
}

fn end(end: End) -> &'static str {
    match end {
        End::Complete => "complete",
        End::TooManyGroups => "dfmax",
        End::TooManyColumns => "columns",
        End::Crowded => "crowded",
        End::Saturated => "saturated",
        End::Separated => "separated",
    }
}

/// Where each of these runs starts when they lie end to end, and then their total.
fn pointers(lengths: impl Iterator<Item = usize>) -> Robj {
    let ends = lengths.scan(0, |end, length| {
        *end += length;
        Some(*end)
    });
    integers([0].into_iter().chain(ends))
}

/// Models side by side, as the columns of a sparse matrix, and their groups' norms as another.
fn coefficients(originals: &[&Original]) -> [(&'static str, Robj); 5] {
    let each = || originals.iter();
    let norms = || each().flat_map(|model| &model.norms);
    [
        (
            "a0",
            doubles(each().flat_map(|model| model.intercepts.iter().copied())),
        ),
        (
            "rows",
            integers(each().flat_map(|model| model.columns.iter().copied())),
        ),
        (
            "pointers",
            pointers(each().map(|model| model.columns.len())),
        ),
        (
            "values",
            doubles(each().flat_map(|model| model.values.iter().copied())),
        ),
        (
            "norms",
            record([
                ("groups", integers(norms().map(|entry| entry.0 + 1))),
                ("pointers", pointers(each().map(|model| model.norms.len()))),
                ("values", doubles(norms().map(|entry| entry.1))),
            ]),
        ),
    ]
}

pub fn path(fitted: &FittedPath) -> Robj {
    let (points, scores) = (&fitted.path.points, fitted.scores.as_ref());
    let each = |field: fn(&PathPoint) -> f64| doubles(points.iter().map(field));
    let [a0, rows, pointers, values, norms] =
        coefficients(&fitted.originals.iter().collect::<Vec<_>>());
    let traces: Option<Vec<Robj>> = points
        .iter()
        .map(|point| point.log.trace.as_deref().map(slice))
        .collect();
    let held_out_links: Option<Vec<&[f64]>> =
        scores.and_then(|scores| scores.iter().map(|score| score.link.as_deref()).collect());
    record([
        ("lambda", each(|point| point.lambda)),
        ("lambda_max", slice(&[fitted.lambda_max])),
        ("lambda_unit", slice(&[fitted.lambda_unit])),
        (
            "separating",
            integers(fitted.separating.iter().map(|column| column + 1)),
        ),
        (
            "separating_free",
            integers(fitted.separating_free.iter().map(|column| column + 1)),
        ),
        a0,
        rows,
        pointers,
        values,
        norms,
        ("groups", integers(points.iter().map(|point| point.groups))),
        ("deviance", each(|point| 2.0 * point.loss)),
        ("null_deviance", slice(&[fitted.null_deviance])),
        ("objective", each(|point| point.objective)),
        ("lipschitz", each(|point| point.lipschitz)),
        ("residual", each(|point| point.residual)),
        (
            "converged",
            logicals(points.iter().map(|point| point.converged)),
        ),
        (
            "iterations",
            integers(points.iter().map(|point| point.log.iterations)),
        ),
        ("end", strings([end(fitted.path.end)])),
        ("trace", optional(traces.map(list))),
        ("link", optional(fitted.path.links.as_deref().map(slice))),
        ("tested", integers(fitted.associations.iter().map(Vec::len))),
        (
            "association",
            doubles(
                fitted
                    .associations
                    .iter()
                    .flatten()
                    .map(|test| test.strength),
            ),
        ),
        (
            "association_df",
            doubles(
                fitted
                    .associations
                    .iter()
                    .flatten()
                    .map(|test| test.degrees),
            ),
        ),
        (
            "queries",
            optional(
                fitted
                    .path
                    .queries
                    .as_ref()
                    .map(|asked| queries(asked, &fitted.found)),
            ),
        ),
        ("scale", slice(&fitted.scales)),
        (
            "edf",
            optional(scores.map(|scores| doubles(scores.iter().map(|score| score.freedom)))),
        ),
        (
            "scv",
            optional(scores.map(|scores| {
                doubles(
                    scores
                        .iter()
                        .flat_map(|score| score.deviances.iter().copied()),
                )
            })),
        ),
        (
            "scv_link",
            optional(held_out_links.map(|links| joined(&links))),
        ),
    ])
}

fn queries(asked: &Queries, found: &[(usize, usize)]) -> Robj {
    let each = |field: fn(&Query) -> f64| doubles(asked.queries.iter().map(field));
    record([
        ("step", each(|query| query.step as f64)),
        ("residual", each(|query| query.residual as f64 + 1.0)),
        ("threshold", each(|query| query.threshold)),
        ("count", each(|query| query.count as f64)),
        ("residuals", joined(&asked.residuals)),
        (
            "cut",
            slice(&[asked.cut.map_or(f64::INFINITY, |step| step as f64)]),
        ),
        ("found", integers(found.iter().map(|entry| entry.0 + 1))),
        ("found_at", integers(found.iter().map(|entry| entry.1))),
    ])
}

pub fn screening(screened: &Screened) -> Robj {
    let each = || screened.groups.iter().map(|kept| kept.iter());
    record([
        (
            "groups",
            list(each().map(|kept| integers(kept.map(|entry| entry.0 + 1)))),
        ),
        (
            "norms",
            list(each().map(|kept| doubles(kept.map(|entry| entry.1)))),
        ),
        ("converged", logicals(screened.converged.iter().copied())),
        ("scv", optional(screened.deviances.as_deref().map(slice))),
    ])
}

/// A column for each field, and a row for each model.
fn summaries<'a>(models: impl Iterator<Item = &'a Summary> + Clone) -> Robj {
    let held_out = || models.clone().map(|model| &model.held_out);
    let links: Option<Vec<&[f64]>> = held_out().map(|scores| scores.link.as_deref()).collect();
    record([
        ("eta", doubles(models.clone().map(|model| model.eta))),
        ("groups", integers(models.clone().map(|model| model.groups))),
        (
            "columns",
            integers(models.clone().map(|model| model.columns)),
        ),
        (
            "deviances",
            doubles(held_out().flat_map(|scores| scores.deviances.iter().copied())),
        ),
        ("link", optional(links.map(|links| joined(&links)))),
    ])
}

pub fn tuned(result: &FittedPanels) -> Robj {
    let tuned = &result.tuned;
    let (candidates, panels) = (|| tuned.candidates.iter(), || tuned.panels.iter());
    let searches = candidates().map(|candidate| match candidate.direction {
        None => "null",
        Some(Direction::Marginal) => "marginal",
        Some(Direction::Forward) => "forward",
        Some(Direction::Backward) => "backward",
        Some(Direction::Lasso) => "lasso",
    });
    let wild = |cell: &WildCell| {
        record([
            ("row", integers([cell.row + 1])),
            ("column", integers([cell.column + 1])),
            (
                "values",
                doubles([cell.value, cell.others.low, cell.others.high]),
            ),
        ])
    };
    let choice = |groups: &Vec<usize>| integers(groups.iter().map(|group| group + 1));
    record([
        (
            "candidates",
            summaries(candidates().map(|candidate| &candidate.summary)),
        ),
        ("search", strings(searches)),
        (
            "weight",
            doubles(candidates().map(|candidate| candidate.weight)),
        ),
        ("average", summaries([&tuned.average_summary].into_iter())),
        ("coefficients", record(coefficients(&[&result.average]))),
        (
            "noise",
            record([
                ("noise_share", slice(&[tuned.noise.share])),
                ("unit", slice(&[tuned.noise.unit])),
                ("null_weight", slice(&[tuned.noise.null_weight])),
            ]),
        ),
        ("average_link", slice(&result.average_link)),
        ("panels", summaries(panels().map(|panel| &panel.1))),
        (
            "divergence",
            doubles(panels().map(|panel| panel.0.distance)),
        ),
        ("solution", path(&result.models)),
        ("chosen", integers([tuned.chosen + 1])),
        ("fold_choices", list(tuned.fold_choices.iter().map(choice))),
        (
            "wild_cells",
            list(tuned.wild_cells.iter().take(3).map(wild)),
        ),
    ])
}

pub fn panels(panels: &[(Panel, Original)]) -> Robj {
    let each = || panels.iter();
    let [a0, rows, pointers, values, norms] =
        coefficients(&Vec::from_iter(each().map(|own| &own.1)));
    let distance = ("distance", doubles(each().map(|own| own.0.distance)));
    let residual = ("residual", doubles(each().map(|own| own.0.residual)));
    record([a0, rows, pointers, values, norms, distance, residual])
}
