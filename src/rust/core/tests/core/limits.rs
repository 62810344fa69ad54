//! Panels within limits. The columns are orthogonal, so a panel's distance is in proportion
//! to the squares of the coefficients that it leaves out, and the best one is known.

use crate::data::{response, Predictors};
use crate::tuning::CONTROL;
use gtisp_core::average::{Assay, Limits, Noise, PanelJob, Tuning, Wish};
use gtisp_core::design::Standardize;
use gtisp_core::monitor::Monitor;
use gtisp_core::problem::Data;

const ROWS: usize = 64;
const SLOPES: [f64; 6] = [5.0, -4.0, 3.5, 2.0, -1.0, 0.5];

/// The columns and the distance of the panel of at most `size` that has those `kept`.
fn panel(limits: Limits, kept: &[usize], size: usize) -> (Vec<usize>, f64) {
    let bit = |cell: usize| (cell % ROWS) >> (cell / ROWS) & 1;
    let x = Predictors::drawn(ROWS, SLOPES.len(), |cell| [1.0, -1.0][bit(cell)]);
    let term = |row: usize, column: usize| SLOPES[column] * x.dense[column * ROWS + row];
    let y = Vec::from_iter((0..ROWS).map(|row| (0..6).map(|column| term(row, column)).sum()));
    let job = PanelJob {
        data: Data {
            matrix: x.forms()[0],
            layout: x.layout(1, Standardize::Columns),
            response: response("gaussian", &y, ROWS),
            weights: &[1.0; ROWS],
            offset: None,
            factors: vec![1.0; SLOPES.len()],
            omitted: Default::default(),
        },
        tuning: Tuning {
            observations: ROWS as f64,
            all_groups: SLOPES.len(),
            max_groups: usize::MAX,
            ..Tuning::default()
        },
        noise: Noise {
            share: 0.1,
            unit: 0.01,
            null_weight: 0.0,
        },
        reference: [&[0.0], &SLOPES[..]].concat(),
        distances: Vec::new(),
        refit_eta: None,
        limits,
        wishes: vec![Wish {
            kept: kept.to_vec(),
            size: Some(size),
        }],
    };
    let (panel, original) = job.run(&CONTROL, &Monitor::default()).unwrap().remove(0);
    (original.columns, panel.distance)
}

fn with_assays(labels: [Option<usize>; 6], costs: [f64; 6], budget: Option<f64>) -> Limits {
    let assay = |origin: usize| Assay {
        origin,
        label: labels[origin],
        cost: costs[origin],
    };
    Limits {
        assays: (0..6).map(|origin| vec![assay(origin)]).collect(),
        budget,
        ..Limits::default()
    }
}

#[test]
fn the_distance_is_the_sum_of_the_squares_that_are_left_out() {
    for size in 0..=6 {
        let (columns, distance) = panel(Limits::default(), &[], size);
        let omitted: f64 = SLOPES[size..].iter().map(|slope| slope * slope).sum();
        assert_eq!(columns, Vec::from_iter(0..size));
        assert!((distance - omitted).abs() < 1e-6, "{distance} {omitted}");
    }
}

#[test]
fn kept_groups_enter_and_barred_ones_do_not() {
    let limits = Limits {
        barred: vec![0, 2],
        ..Limits::default()
    };
    assert_eq!(panel(limits, &[5], 3).0, [1, 3, 5]);
}

#[test]
fn each_label_is_used_once() {
    let labels = [Some(0), Some(0), Some(1), Some(1), None, None];
    let limits = with_assays(labels, [0.0; 6], None);
    assert_eq!(panel(limits.clone(), &[], 6).0, [0, 2, 4, 5]);
    assert_eq!(panel(limits, &[1], 2).0, [1, 2]);
}

#[test]
fn a_budget_buys_two_cheap_groups_that_outweigh_a_dear_one() {
    let limits = with_assays([None; 6], [4.0, 2.0, 2.0, 3.0, 3.0, 3.0], Some(4.0));
    assert_eq!(panel(limits, &[], 2).0, [1, 2]);
}

#[test]
fn a_group_of_the_wrong_sign_gives_way() {
    let limits = Limits {
        signs: vec![1.0, 1.0, -1.0, 0.0, -1.0, 0.0],
        ..Limits::default()
    };
    assert_eq!(panel(limits, &[], 3).0, [0, 3, 4]);
}
