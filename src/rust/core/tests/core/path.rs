use crate::data::{assert_close, outcomes, response, Predictors, Random, FAMILIES};
use gtisp_core::design::{Matrix, Standardize};
use gtisp_core::error::Error;
use gtisp_core::job::{FittedPath, PathJob};
use gtisp_core::monitor::Monitor;
use gtisp_core::path::{Lambdas, PathRequest, Start};
use gtisp_core::penalty::Penalty;
use gtisp_core::problem::{Data, Problem};
use gtisp_core::rules::by_name;
use gtisp_core::solver::{Control, Method, Objective};

const CONTROL: Control = Control {
    method: Method::Fast,
    tolerance: 1e-5,
    max_iterations: 10_000,
    omega: 1.0,
    lipschitz: None,
    finish: true,
    trace: true,
};

struct Case {
    family: &'static str,
    x: Predictors,
    y: Vec<f64>,
    weights: Vec<f64>,
}

impl Case {
    /// Large enough for a sketch of several pieces.
    fn new(family: &'static str) -> Self {
        let (mut random, rows) = (Random(6), 150);
        let x = Predictors::new(&mut random, rows, 4000);
        let signal: Vec<f64> = (0..rows)
            .map(|row| (x.dense[row] - x.dense[9 * rows + row]).clamp(-4.0, 4.0))
            .collect();
        Self {
            family,
            y: outcomes(&mut random, family, &signal),
            weights: random.weights(rows),
            x,
        }
    }

    fn job<'a>(&'a self, matrix: Matrix<'a>, rule: &str) -> PathJob<'a> {
        let request = |start| PathRequest {
            penalty: Penalty {
                rules: vec![by_name(rule, 3.0, 0.5).unwrap()],
                etas: vec![0.05],
            },
            lambdas: Lambdas::Automatic {
                count: 8,
                min_ratio: 0.3,
            },
            start,
            max_groups: 20,
            max_columns: usize::MAX,
            link_cells: 0,
            held_out_link: false,
            window: None,
        };
        let data = Data {
            omitted: Default::default(),
            matrix,
            layout: self.x.layout(2, Standardize::Columns),
            response: response(self.family, &self.y, self.x.rows),
            weights: &self.weights,
            offset: None,
            factors: vec![1.0; 2000],
        };
        let folds = (0..self.x.rows).map(|row| row % 3).collect();
        PathJob {
            data,
            requests: vec![request(Start::Zero), request(Start::Warm)],
            folds: Some(folds),
        }
    }
}

fn numbers(paths: &[FittedPath]) -> Vec<f64> {
    let coefficients = paths
        .iter()
        .flat_map(|path| &path.originals)
        .flat_map(|original| &original.values);
    let scores = paths
        .iter()
        .flat_map(|path| path.scores.iter().flatten())
        .flat_map(|score| &score.deviances);
    coefficients.chain(scores).copied().collect()
}

#[test]
fn fast_solutions_are_fixed_points_over_all_groups_and_never_climb() {
    let monitor = Monitor::default();
    for case in FAMILIES.map(Case::new) {
        for rule in ["hard", "lasso", "mcp", "lp"] {
            let job = case.job(case.x.forms()[0], rule);
            let problem = Problem::new(&job.data, &monitor).unwrap();
            let (model, all) = (
                problem.model(),
                (0..problem.design.groups()).collect::<Vec<_>>(),
            );
            for point in job
                .run(&CONTROL, &monitor)
                .unwrap()
                .iter()
                .flat_map(|fitted| &fitted.path.points)
            {
                let mut objective = Objective::new(
                    &problem,
                    &job.requests[0].penalty,
                    &CONTROL,
                    point.lambda * (1.0 + 1e-9),
                );
                objective.lipschitz = point.lipschitz;
                let whole = model.evaluate(model.restrict(&point.coefficients, &all));
                let residual =
                    objective.residual(&whole.coefficients, &objective.step(&whole).unwrap());
                assert!(
                    point.converged && residual <= 1.01e-5 * problem.gradient_unit(),
                    "{} {rule}: {residual}",
                    case.family
                );
                let trace = point.log.trace.as_ref().unwrap();
                assert!(
                    objective.backtracks || trace.is_sorted_by(|a, b| *b <= a + 1e-12),
                    "{} {rule}",
                    case.family
                );
            }
        }
    }
}

#[test]
fn storage_and_threads_do_not_change_the_result() {
    let (case, monitor) = (Case::new("binomial"), Monitor::default());
    let run = |matrix| numbers(&case.job(matrix, "hard").run(&CONTROL, &monitor).unwrap());
    let [dense, sparse] = case.x.forms();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    assert_eq!(pool.install(|| run(dense)), run(dense));
    assert_close(&run(sparse), &run(dense), 1e-4);
}

#[test]
fn a_cancelled_job_stops() {
    let (case, monitor) = (Case::new("gaussian"), Monitor::default());
    monitor.cancel();
    assert_eq!(
        case.job(case.x.forms()[0], "hard")
            .run(&CONTROL, &monitor)
            .err(),
        Some(Error::Interrupted)
    );
}
