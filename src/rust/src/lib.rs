//! The R binding: lists in, one list out, and no fitting.
//!
//! Failures come back as values, which R raises as conditions. extendr would
//! hand their text to R as a printf format.

mod columns;
mod fields;
mod jump;
mod read;
mod supervise;
mod tiles;
mod value;
mod write;

use extendr_api::prelude::*;
use fields::Fields;
use gtisp_core::error::Result as CoreResult;
use gtisp_core::family;
use gtisp_core::job::{PathJob, ScreenJob};
use gtisp_core::memory;
use gtisp_core::rules::{self, Scale};
use supervise::{respond, Supervisor};

#[global_allocator]
static ALLOCATOR: memory::Guarded = memory::Guarded;

#[extendr]
fn core_paths(x: Robj, jobs: Robj, control: Robj) -> Robj {
    respond(|| {
        let (x, settings) = (Fields::new(&x), Fields::new(&control));
        let mut supervisor = Supervisor::new(&settings);
        let control = read::control(&settings);
        let jobs = fields::each(&jobs, |job| read::path_job(&x, job, &supervisor))?;
        let tasks = jobs.iter().map(PathJob::tasks).sum();
        if tasks == 1.0 && jobs[0].data.matrix.is_small() {
            supervisor.threads = 1;
        }
        let fitted = supervisor.run(tasks, |monitor| {
            gtisp_core::parallel::tasks(&jobs, |job| job.run(&control, monitor))
        })?;
        Ok(value::list(
            fitted
                .iter()
                .map(|paths| value::list(paths.iter().map(write::path))),
        ))
    })
}

#[extendr]
fn core_screen(x: Robj, jobs: Robj, control: Robj) -> Robj {
    respond(|| {
        let (x, settings) = (Fields::new(&x), Fields::new(&control));
        let control = read::control(&settings);
        let jobs = fields::each(&jobs, |job| Ok(read::screen_job(&x, job)))?;
        let tasks = jobs.iter().map(ScreenJob::tasks).sum();
        let screened = Supervisor::new(&settings).run(tasks, |monitor| {
            gtisp_core::parallel::tasks(&jobs, |job| job.run(&control, monitor))
        })?;
        Ok(value::list(screened.iter().map(write::screening)))
    })
}

#[extendr]
fn core_average(x: Robj, job: Robj, control: Robj) -> Robj {
    respond(|| {
        let (x, settings) = (Fields::new(&x), Fields::new(&control));
        let (supervisor, control) = (Supervisor::new(&settings), read::control(&settings));
        let job = read::tuning_job(&x, &Fields::new(&job), &supervisor)?;
        let tuned = supervisor.run(job.tasks(), |monitor| job.run(&control, monitor))?;
        Ok(write::tuned(&tuned))
    })
}

#[extendr]
fn core_panels(x: Robj, job: Robj, control: Robj) -> Robj {
    respond(|| {
        let (x, settings) = (Fields::new(&x), Fields::new(&control));
        let (supervisor, control) = (Supervisor::new(&settings), read::control(&settings));
        let job = read::panel_job(&x, &Fields::new(&job))?;
        let panels = supervisor.run(1.0, |monitor| job.run(&control, monitor))?;
        Ok(write::panels(&panels))
    })
}

#[extendr]
fn core_deviance(response: Robj, link: Robj, held_out: Robj) -> Robj {
    respond(|| {
        let observed = Fields::new(&response);
        let _room = read::room_for_family(&observed);
        let (response, weights) = (read::response(&observed), observed.doubles("weights"));
        let whole = response.family(weights.to_vec())?;
        let without = |held_out: &[Rbool]| {
            let kept = weights
                .iter()
                .zip(held_out)
                .map(|(&weight, out)| if out.is_true() { 0.0 } else { weight });
            response.family(kept.collect())
        };
        let training = held_out.as_logical_slice().map(without).transpose()?;
        let deviance = |link: &[f64]| match &training {
            Some(training) => family::held_out_deviance(whole.as_ref(), training.as_ref(), link),
            None => family::deviance(whole.as_ref(), link),
        };
        let links = fields::doubles(&link).chunks_exact(weights.len() * whole.width());
        Ok(value::doubles(links.map(deviance)))
    })
}

#[extendr]
fn core_saturated(response: Robj) -> Robj {
    respond(|| {
        let observed = Fields::new(&response);
        let _room = read::room_for_family(&observed);
        let family = read::response(&observed).family(observed.doubles("weights").to_vec())?;
        Ok(value::optional(
            family
                .saturated_loglik()
                .map(|value| value::slice(&[value])),
        ))
    })
}

#[extendr]
fn core_family(response: Robj, link: Robj, direction: Robj) -> Robj {
    respond(|| {
        let observed = Fields::new(&response);
        let _room = read::room_for_family(&observed);
        let weights = observed.doubles("weights");
        let total: f64 = weights.iter().sum();
        let family = read::response(&observed)
            .family(weights.iter().map(|weight| weight / total).collect())?;
        let link = fields::doubles(&link);
        let mut residual = vec![0.0; link.len()];
        let loss = family.evaluate(link, &mut residual);
        let direction = (!direction.is_null()).then(|| fields::doubles(&direction));
        let curvature = direction.map(|own| family::hessian_product(family.as_ref(), link, own));
        let scores = direction.map(|own| family.row_scores(link, own));
        Ok(value::record([
            ("loss", value::slice(&[loss])),
            ("residual", value::slice(&residual)),
            ("envelope", value::slice(family.curvature(link).envelope())),
            ("scores", value::optional(scores.map(value::doubles))),
            ("curvature", value::optional(curvature.map(value::doubles))),
            (
                "unit_deviance",
                value::optional(family.unit_deviances(link).map(value::doubles)),
            ),
        ]))
    })
}

#[extendr]
fn core_threshold(t: Robj, rule: Robj, lambda: Robj, eta: Robj, gamma: Robj, power: Robj) -> Robj {
    respond(|| {
        let [lambda, eta, gamma, power] =
            [lambda, eta, gamma, power].map(|value| fields::number(&value));
        let rule = rules::by_name(rule.as_str().unwrap_or_default(), gamma, power)?;
        let (t, scale) = (
            fields::numbers(&t),
            Scale {
                lambda,
                curvature: 1.0 + eta,
            },
        );
        let each = |at: &dyn Fn(f64) -> f64| value::doubles(t.iter().map(|&t| at(t)));
        Ok(value::record([
            ("value", each(&|t| t.signum() * rule.shrink(t.abs(), scale))),
            (
                "penalty",
                each(&|t| rule.penalty(t.abs(), scale) + 0.5 * eta * t * t),
            ),
            (
                "integral",
                each(&|t| rule.integral(t.abs(), scale) + 0.5 * eta * t * t),
            ),
        ]))
    })
}

#[extendr]
fn core_resume() {
    jump::resume()
}

// Lets the tests show that a fault in a worker leaves R running.
#[extendr]
fn core_panic(threads: Robj) -> Robj {
    respond(|| {
        let control = value::record([("threads", threads)]);
        let fail = |_: &u8| -> CoreResult<()> { panic!("a deliberate fault: 100%s %n") };
        Supervisor::new(&Fields::new(&control))
            .run(1.0, |_| gtisp_core::parallel::tasks(&[0, 1], fail))?;
        Ok(().into())
    })
}

extendr_module! {
    mod gtisp;
    use columns;
    use tiles;
    fn core_paths;
    fn core_screen;
    fn core_average;
    fn core_panels;
    fn core_deviance;
    fn core_saturated;
    fn core_family;
    fn core_threshold;
    fn core_resume;
    fn core_panic;
}
