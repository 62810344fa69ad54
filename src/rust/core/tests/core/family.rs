use crate::data::{assert_close, outcomes, response, Random, FAMILIES};
use gtisp_core::family::{hessian_product, Family, Response};
use gtisp_core::numeric::{axpy, dot};

const ROWS: usize = 41;

fn for_each_family(check: impl Fn(&dyn Family, &mut Random)) {
    for name in FAMILIES {
        println!("{name}");
        let mut random = Random(5);
        let signal = random.normals(ROWS);
        let y = outcomes(&mut random, name, &signal);
        check(
            response(name, &y, ROWS)
                .family(random.weights(ROWS))
                .unwrap()
                .as_ref(),
            &mut random,
        );
    }
}

fn evaluate(family: &dyn Family, link: &[f64], step: f64, direction: &[f64]) -> (f64, Vec<f64>) {
    let (mut moved, mut residual) = (link.to_vec(), vec![0.0; link.len()]);
    axpy(step, direction, &mut moved);
    (family.evaluate(&moved, &mut residual), residual)
}

#[test]
fn gradient_and_curvature_match_finite_differences() {
    for_each_family(|family, random| {
        let cells = ROWS * family.width();
        let (link, direction) = (random.normals(cells), random.normals(cells));
        let [behind, here, ahead] =
            [-1e-5, 0.0, 1e-5].map(|step| evaluate(family, &link, step, &direction));
        assert_close(
            &[(behind.0 - ahead.0) / 2e-5],
            &[dot(&here.1, &direction)],
            1e-8,
        );
        let change: Vec<f64> = behind
            .1
            .iter()
            .zip(&ahead.1)
            .map(|(behind, ahead)| (behind - ahead) / 2e-5)
            .collect();
        assert_close(&hessian_product(family, &link, &direction), &change, 1e-8);
    });
}

#[test]
fn the_envelope_and_the_bound_dominate_the_curvature() {
    for_each_family(|family, random| {
        let cells = ROWS * family.width();
        for _ in 0..20 {
            let (link, direction) = (random.normals(cells), random.normals(cells));
            let curvature = family.curvature(&link);
            let bend = dot(&hessian_product(family, &link, &direction), &direction);
            let limit: f64 = direction
                .iter()
                .zip(curvature.envelope().iter().cycle())
                .map(|(d, w)| w * d * d)
                .sum();
            assert!(bend >= 0.0 && bend <= limit * (1.0 + 1e-12));
            let total: f64 = curvature.envelope().iter().sum();
            assert!(family
                .traits()
                .curvature_bound
                .is_none_or(|bound| total <= bound * (1.0 + 1e-12)));
        }
    });
}

#[test]
fn extreme_links_give_no_nan() {
    for_each_family(|family, random| {
        let direction = random.normals(ROWS * family.width());
        let (loss, residual) = evaluate(family, &direction, 2000.0, &direction);
        assert!(loss > 0.0 && residual.iter().all(|value| value.is_finite()));
    });
}

#[test]
fn a_proportion_without_weight_does_not_rule_out_separation() {
    let shares = [0.0, 1.0, 0.5, 1.0, 0.0, 0.5];
    for (name, y) in [
        ("binomial", &shares[..3]),
        ("probit", &shares[..3]),
        ("multinomial", &shares[..]),
    ] {
        let can_separate = |last: f64| {
            let family = response(name, y, 3).family(vec![0.5, 0.5, last]).unwrap();
            family.traits().can_separate
        };
        assert!(can_separate(0.0) && !can_separate(0.1), "{name}");
    }
}

#[test]
fn cox_deviance_and_saturated_value_give_the_partial_likelihood() {
    // Two tied deaths among three rows at risk, and then the last row dies alone.
    let (y, link) = ([1.0, 1.0, 2.0, 1.0, 1.0, 1.0], [0.0; 3]);
    for (efron, expected) in [(false, 1.0 / 9f64), (true, 1.0 / 6.0)] {
        let response = Response {
            family: "cox".into(),
            y: &y,
            theta: f64::NAN,
            efron,
            strata: None,
        };
        let family = response.family(vec![1.0; 3]).unwrap();
        let loglik = family.saturated_loglik().unwrap() - family.evaluate(&link, &mut [0.0; 3]);
        assert_close(&[loglik], &[expected.ln()], 1e-12);
    }
}

#[test]
fn a_rows_score_is_how_its_weight_moves_the_gradient() {
    for name in FAMILIES {
        let mut random = Random(7);
        let signal = random.normals(ROWS);
        let (y, weights) = (outcomes(&mut random, name, &signal), random.weights(ROWS));
        // Efron's rule counts rows, and so has no such derivative.
        let response = Response {
            efron: false,
            ..response(name, &y, ROWS)
        };
        let family = response.family(weights.clone()).unwrap();
        let cells = ROWS * family.width();
        let (link, direction) = (random.normals(cells), random.normals(cells));
        let scores = family.row_scores(&link, &direction);
        for row in 0..ROWS {
            let gradient = |factor: f64| {
                let mut weights = weights.clone();
                weights[row] *= factor;
                let family = response.family(weights).unwrap();
                dot(&evaluate(family.as_ref(), &link, 0.0, &link).1, &direction)
            };
            let change = (gradient(1.0 + 1e-5) - gradient(1.0 - 1e-5)) / 2e-5;
            assert_close(&[scores[row..].iter().step_by(ROWS).sum()], &[change], 1e-8);
        }
    }
}
