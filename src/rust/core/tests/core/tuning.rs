//! Each step of the default tuning, against plain formulas where there are any.

use crate::data::{assert_close, outcomes, response, Predictors, Random, FAMILIES};
use gtisp_core::average::{Candidate, Condensed, Direction, Tuned, Tuning};
use gtisp_core::blocks::Blocks;
use gtisp_core::design::Standardize;
use gtisp_core::job::TuningJob;
use gtisp_core::monitor::Monitor;
use gtisp_core::numeric::{dot, multiply, subtract};
use gtisp_core::path::{Lambdas, PathRequest, Start};
use gtisp_core::penalty::Penalty;
use gtisp_core::problem::{Data, Problem};
use gtisp_core::rules::by_name;
use gtisp_core::solver::{Control, Method};

const ROWS: usize = 120;
const FOLDS: usize = 4;
pub const CONTROL: Control = Control {
    method: Method::Fast,
    tolerance: 1e-7,
    max_iterations: 10_000,
    omega: 1.0,
    lipschitz: None,
    finish: true,
    trace: false,
};

/// Columns 0 and 3 have effects. There are two draws of the folds.
struct Case {
    family: &'static str,
    x: Predictors,
    y: Vec<f64>,
    /// All rows, and then each fold's training rows.
    weights: Vec<Vec<f64>>,
}

impl Case {
    fn new(family: &'static str, columns: usize, effect: f64) -> Self {
        let mut random = Random(11);
        let x = Predictors::drawn(ROWS, columns, |_| random.normal());
        let signal = |row: usize| effect * (x.dense[row] - 0.7 * x.dense[3 * ROWS + row]);
        let signal: Vec<f64> = (0..ROWS).map(signal).collect();
        let without = |place: usize| {
            let fold_of = |row: usize| [row, row / FOLDS][place / FOLDS] % FOLDS;
            (0..ROWS)
                .map(|row| f64::from(fold_of(row) != place % FOLDS))
                .collect()
        };
        Self {
            family,
            y: outcomes(&mut random, family, &signal),
            weights: [vec![1.0; ROWS]]
                .into_iter()
                .chain((0..2 * FOLDS).map(without))
                .collect(),
            x,
        }
    }

    fn columns(&self) -> usize {
        self.x.dense.len() / ROWS
    }

    fn data(&self, form: usize) -> Vec<Data<'_>> {
        let data = |place: usize| Data {
            matrix: self.x.forms()[form],
            layout: self.x.layout(1, Standardize::Columns),
            response: response(self.family, &self.y, ROWS),
            weights: &self.weights[place],
            offset: None,
            factors: vec![1.0; self.columns()],
            omitted: Default::default(),
        };
        (0..self.weights.len()).map(data).collect()
    }

    fn tuning(&self) -> Tuning {
        Tuning {
            draws: vec![FOLDS; 2],
            observations: ROWS as f64,
            all_groups: self.columns(),
            max_groups: usize::MAX,
            ..Tuning::default()
        }
    }

    /// Hands `check` the problem of all rows, and the result.
    fn tune(&self, tuning: &Tuning, check: impl FnOnce(&Problem, Tuned)) {
        let (monitor, data) = (Monitor::default(), self.data(0));
        let problem = |data| Problem::new(data, &monitor).unwrap();
        let problems: Vec<Problem> = data.iter().map(problem).collect();
        check(
            &problems[0],
            tuning.run(&problems, &problems, &CONTROL).unwrap(),
        );
    }

    /// The predictions of the Gaussian ridge fit on column 0 alone.
    fn simple_ridge(&self, weights: &[f64], eta: f64) -> Vec<f64> {
        let mean = |values: &[f64]| dot(weights, values) / weights.iter().sum::<f64>();
        let times = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<_>>();
        let x = &self.x.dense[..ROWS];
        let centred = subtract(x, &[mean(x); ROWS]);
        let spread = mean(&times(&centred, &centred)).sqrt();
        let slope = mean(&times(&centred, &self.y)) / spread / (1.0 + eta);
        let predict = |value: &f64| mean(&self.y) + slope * value / spread;
        centred.iter().map(predict).collect()
    }
}

/// No single column shows the test data's signal in the other two: the gamma response is
/// symmetric in it, and late entry puts only rows of a like signal at risk together.
fn plain_families() -> impl Iterator<Item = &'static str> {
    let is_plain = |family: &&str| !["gamma", "cox with late entry"].contains(family);
    FAMILIES.into_iter().filter(is_plain)
}

fn columns_of(problem: &Problem, coefficients: &Blocks) -> Vec<usize> {
    problem.to_original(coefficients).columns
}

#[test]
fn candidates_are_scored_on_the_rows_that_each_fold_leaves_out() {
    let case = Case::new("gaussian", 30, 2.0);
    case.tune(&case.tuning(), |_, tuned| {
        let is_marginal = |direction| direction == Some(Direction::Marginal);
        let singles = (tuned.candidates.iter())
            .filter(|one| is_marginal(one.direction) && one.summary.groups == 1);
        assert!(singles.clone().count() >= 3);
        for summary in singles.map(|one| &one.summary) {
            let held_out = |weights: &Vec<f64>| {
                let errors = subtract(&case.y, &case.simple_ridge(weights, summary.eta));
                let own = errors.iter().zip(weights).filter(|row| *row.1 == 0.0);
                own.map(|row| row.0 * row.0).sum::<f64>() / ROWS as f64
            };
            let expected: Vec<f64> = case.weights[1..].iter().map(held_out).collect();
            assert_close(&summary.held_out.deviances, &expected, 1e-8);
        }
    });
}

#[test]
fn condensed_rows_give_any_coefficients_the_loss_and_gradient_of_the_real_rows() {
    let (mut case, monitor) = (Case::new("gaussian", 4, 1.0), Monitor::default());
    let mut random = Random(5);
    case.x.dense.copy_within(..ROWS, ROWS);
    case.x.dense[2 * ROWS..3 * ROWS - 1].fill(0.1);
    let (uneven, offset) = (random.weights(ROWS), random.normals(ROWS));
    case.weights.truncate(1 + FOLDS);
    case.weights
        .iter_mut()
        .for_each(|own| multiply(own, &uneven));
    let mut data = case.data(0);
    data.iter_mut().for_each(|own| own.offset = Some(&offset));
    let real = Problem::with_folds(&data, &monitor).unwrap();
    let condensed = Condensed::new(&data, &real).unwrap().unwrap();
    let reduced = Problem::with_folds(&condensed.data(&data), &monitor).unwrap();
    assert_eq!(reduced[0].design.rows(), FOLDS * 6);
    for (real, reduced) in real.iter().zip(&reduced) {
        let coefficients = real.model().blocks(&[0, 1, 2, 3, 4], random.normals(5));
        let [real, reduced] = [real, reduced].map(|own| own.model().evaluate(coefficients.clone()));
        assert_close(&[reduced.loss], &[real.loss], 1e-12);
        assert_close(&reduced.gradient, &real.gradient, 1e-12);
    }
}

#[test]
fn the_searches_keep_to_the_cap_and_to_given_etas() {
    let case = Case::new("binomial", 200, 2.0);
    for etas in [None, Some(vec![0.3, 0.01])] {
        let tuning = Tuning {
            etas: etas.clone(),
            max_groups: 15,
            ..case.tuning()
        };
        case.tune(&tuning, |_, tuned| {
            let has = |direction| {
                tuned
                    .candidates
                    .iter()
                    .any(|one| one.direction == Some(direction))
            };
            assert_eq!(Direction::ALL.map(has), [true, true, true, etas.is_none()]);
            for one in &tuned.candidates[1..] {
                assert!(one.summary.groups <= 15);
                assert!(etas.iter().all(|etas| etas.contains(&one.summary.eta)));
            }
        });
    }
}

#[test]
fn the_null_fit_gets_most_weight_on_noise_and_none_beside_strong_effects() {
    for family in plain_families() {
        for (effect, limits) in [(0.0, 0.5..=1.0), (3.0, 0.0..=0.01)] {
            let case = Case::new(family, 300, effect);
            case.tune(&case.tuning(), |_, tuned| {
                let weights: Vec<f64> = tuned.candidates.iter().map(|one| one.weight).collect();
                assert_close(&[weights.iter().sum()], &[1.0], 1e-12);
                assert!(weights.iter().all(|&weight| weight >= 0.0));
                assert!(limits.contains(&weights[0]), "{family}: {}", weights[0]);
            });
        }
    }
}

#[test]
fn the_average_lies_halfway_between_the_fit_to_all_rows_and_the_mean_of_the_folds() {
    let case = Case::new("gaussian", 4, 2.0);
    let tuning = Tuning {
        etas: Some(vec![0.3]),
        max_groups: 1,
        ..case.tuning()
    };
    case.tune(&tuning, |problem, tuned| {
        let slope = |weights: &Vec<f64>| {
            let predictions = case.simple_ridge(weights, 0.3);
            (predictions[1] - predictions[0]) / (case.x.dense[1] - case.x.dense[0])
        };
        let folds = case.weights[1..].iter().map(slope).sum::<f64>() / (2 * FOLDS) as f64;
        assert_eq!(tuned.average.groups(), [0, 1]);
        let expected = (slope(&case.weights[0]) + folds) / 2.0;
        assert_close(
            &problem.to_original(&tuned.average).values,
            &[expected],
            1e-8,
        );
    });
}

#[test]
fn the_average_and_every_panel_predict_the_mean_response() {
    for family in ["binomial", "poisson", "multinomial"] {
        let case = Case::new(family, 40, 1.5);
        case.tune(&case.tuning(), |problem, tuned| {
            let panels = tuned.panels.iter().map(|entry| &entry.0.coefficients);
            for coefficients in panels.chain([&tuned.average]) {
                let gradient = problem.model().evaluate(coefficients.clone()).gradient;
                let intercepts = &gradient[..problem.family.width()];
                assert!(dot(intercepts, intercepts) < 1e-12, "{family}");
            }
        });
    }
}

#[test]
fn a_gaussian_panel_is_the_nearest_model_on_its_columns() {
    let case = Case::new("gaussian", 50, 0.7);
    case.tune(&case.tuning(), |problem, tuned| {
        let score = |one: &Candidate| one.summary.held_out.deviances.iter().sum::<f64>();
        let best = tuned.candidates.iter().map(score).fold(f64::MAX, f64::min);
        let ridge = 16.0 * best / score(&tuned.candidates[0]) / ROWS as f64;
        let model = problem.model();
        let all: Vec<usize> = (0..problem.design.groups()).collect();
        let average = model.restrict(&tuned.average, &all).values;
        for (panel, _) in &tuned.panels {
            let gap = subtract(&average, &model.restrict(&panel.coefficients, &all).values);
            let lost = model.product(&all, &gap);
            let residual: Vec<f64> = lost.iter().map(|value| value / ROWS as f64).collect();
            for (group, gradient) in model
                .gradient(panel.coefficients.groups(), &residual)
                .iter()
            {
                assert_close(gradient, &[-ridge * gap[group]], 1e-6);
            }
            let distance = (dot(&lost, &residual) + ridge * dot(&gap, &gap)) / (1.0 + ridge);
            assert_close(&[panel.distance], &[distance], 1e-8);
        }
    });
}

#[test]
fn panels_are_nested_and_start_with_the_true_columns() {
    for family in plain_families() {
        let case = Case::new(family, 200, 3.0);
        case.tune(&case.tuning(), |problem, tuned| {
            let columns = |place: usize| columns_of(problem, &tuned.panels[place].0.coefficients);
            assert_eq!(
                [columns(0), columns(1), columns(2)],
                [vec![], vec![0], vec![0, 3]],
                "{family}"
            );
            for place in 1..tuned.panels.len() {
                assert!(columns(place - 1)
                    .iter()
                    .all(|column| columns(place).contains(column)));
            }
            assert!(
                (2..=8).contains(&tuned.chosen),
                "{family}: {}",
                tuned.chosen
            );
            assert_eq!(tuned.fold_choices.len(), 2 * FOLDS);
            for choice in &tuned.fold_choices {
                assert!(choice.len() == tuned.chosen && choice.contains(&0) && choice.contains(&3));
            }
        });
    }
}

#[test]
fn a_job_returns_the_panels_as_they_are_for_dense_and_sparse_x_alike() {
    let case = Case::new("binomial", 60, 2.0);
    let run = |form| {
        let request = PathRequest {
            penalty: Penalty {
                rules: vec![by_name("hard", 3.0, 0.5).unwrap()],
                etas: vec![0.0],
            },
            lambdas: Lambdas::Automatic {
                count: 6,
                min_ratio: 0.01,
            },
            start: Start::Zero,
            max_groups: usize::MAX,
            max_columns: usize::MAX,
            link_cells: 0,
            held_out_link: false,
            window: None,
        };
        let job = TuningJob {
            data: case.data(form),
            tuning: case.tuning(),
            request,
        };
        job.run(&CONTROL, &Monitor::default()).unwrap()
    };
    let (dense, sparse) = (run(0), run(1));
    let points = &dense.models.path.points;
    assert_eq!(points.len(), dense.tuned.panels.len());
    assert!((0..=20).all(|size| points[size].groups == size));
    assert!(points
        .windows(2)
        .all(|pair| pair[0].lambda > pair[1].lambda));
    for (place, (panel, _)) in dense.tuned.panels.iter().enumerate() {
        assert!(points[place].converged);
        assert_close(
            &points[place].coefficients.values,
            &panel.coefficients.values,
            1e-7,
        );
        assert_close(
            &sparse.models.originals[place].values,
            &dense.models.originals[place].values,
            1e-3,
        );
    }
}

#[test]
fn a_wild_cell_is_found_and_hides_no_other_column() {
    for family in plain_families() {
        let mut case = Case::new(family, 30, 2.0);
        case.x.dense[5] = 1e4;
        case.tune(&case.tuning(), |whole, tuned| {
            let cells = Vec::from_iter(tuned.wild_cells.iter().map(|cell| (cell.row, cell.column)));
            assert_eq!(cells, [(5, 0)], "{family}");
            let chosen = columns_of(whole, &tuned.panels[tuned.chosen].0.coefficients);
            assert!(chosen.contains(&3), "{family}");
        });
    }
}
