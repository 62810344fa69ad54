//! R's lists as the core's types.

use crate::fields::{members, Fields};
use crate::supervise::Supervisor;
use gtisp_core::average::{Assay, Beliefs, Limits, Noise, PanelJob, Tuning, Wish};
use gtisp_core::design::{Genotypes, Layout, Matrix, Standardize};
use gtisp_core::error::Result as CoreResult;
use gtisp_core::family::Response;
use gtisp_core::job::{PathJob, ScreenJob, TuningJob};
use gtisp_core::memory;
use gtisp_core::path::{Lambdas, PathRequest, Start};
use gtisp_core::penalty::Penalty;
use gtisp_core::problem::{Data, Omitted};
use gtisp_core::queries::Window;
use gtisp_core::rules::{self, Rule};
use gtisp_core::solver::{Control, Method};

pub fn matrix<'a>(slots: &Fields<'a>) -> Matrix<'a> {
    let rows = slots.count("rows");
    if slots.has("codes") {
        return Matrix::Bytes {
            rows,
            genotypes: genotypes(slots),
            values: slots.doubles("x"),
        };
    }
    if !slots.has("p") {
        let values = slots.doubles("x");
        return Matrix::Dense { rows, values };
    }
    Matrix::Sparse {
        rows,
        starts: slots.integers("p"),
        indices: slots.integers("i"),
        values: slots.doubles("x"),
    }
}

pub fn genotypes<'a>(slots: &Fields<'a>) -> Genotypes<'a> {
    Genotypes {
        codes: slots.bytes("codes"),
        shift: slots.count("shift") as u8,
        dosages: slots.doubles("dosages"),
    }
}

pub fn response<'a>(fields: &Fields<'a>) -> Response<'a> {
    Response {
        family: fields.text("family"),
        y: fields.doubles("y"),
        theta: fields.number("theta"),
        efron: fields.text("ties") == "efron",
        strata: fields.indices("strata"),
    }
}

/// Enough for a family of this response, and for its work at one linear predictor.
pub fn room_for_family(response: &Fields) -> memory::Room {
    memory::expect_numbers(32 * response.doubles("y").len())
}

pub fn standardize(model: &Fields) -> Standardize {
    match model.text("standardize").as_str() {
        "none" => Standardize::None,
        "group" => Standardize::Group,
        _ => Standardize::Columns,
    }
}

pub fn layout(x: &Fields, model: &Fields) -> Layout {
    Layout {
        columns: model.indices("columns").unwrap_or_default(),
        places: x.indices("places").unwrap_or_default(),
        overlaps: model.has("copies"),
        imputes: model.flag("impute"),
        sizes: model
            .numbers("sizes")
            .into_iter()
            .map(|size| size as usize)
            .collect(),
        intercept: model.flag("intercept"),
        standardize: standardize(model),
    }
}

fn data<'a>(x: &Fields<'a>, model: &Fields<'a>) -> Data<'a> {
    let observed = model.nested("response");
    let count = |name: &str| model.optional(name).unwrap_or(0.0) as usize;
    Data {
        omitted: Omitted {
            groups: count("omitted_groups"),
            columns: count("omitted_columns"),
            squared_norm: model.optional("squared_norm"),
        },
        matrix: matrix(x),
        layout: layout(x, model),
        response: response(&observed),
        weights: observed.doubles("weights"),
        offset: observed.has("offset").then(|| observed.doubles("offset")),
        factors: model.numbers("factors"),
    }
}

pub fn control(fields: &Fields) -> Control {
    Control {
        method: match fields.text("solver").as_str() {
            "tisp" => Method::Synchronous,
            "async" => Method::Asynchronous,
            _ => Method::Fast,
        },
        tolerance: fields.number("tol"),
        max_iterations: fields.count("maxit"),
        omega: fields.number("omega"),
        lipschitz: fields.optional("lipschitz"),
        finish: !fields.has("finish") || fields.flag("finish"),
        trace: fields.flag("trace"),
    }
}

fn penalty<'a>(path: &Fields, supervisor: &Supervisor) -> CoreResult<Penalty<'a>> {
    let (names, gammas, powers) = (
        path.get("rules"),
        path.numbers("gamma"),
        path.numbers("power"),
    );
    let names = names.as_str_vector().expect("expected rule names");
    let recycled = |values: &[f64], index: usize| {
        values
            .get(index % values.len().max(1))
            .copied()
            .unwrap_or(f64::NAN)
    };
    let rule = |index: usize| -> CoreResult<Box<dyn Rule>> {
        match names[index % names.len()] {
            "custom" => Ok(supervisor.custom_rule()),
            name => rules::by_name(name, recycled(&gammas, index), recycled(&powers, index)),
        }
    };
    let count = names.len().max(gammas.len()).max(powers.len());
    Ok(Penalty {
        rules: (0..count).map(rule).collect::<CoreResult<_>>()?,
        etas: path.numbers("eta"),
    })
}

fn path_request<'a>(path: &Fields<'a>, supervisor: &Supervisor) -> CoreResult<PathRequest<'a>> {
    let lambdas = match (path.has("lambda"), path.flag("relative")) {
        (true, true) => Lambdas::Relative(path.numbers("lambda")),
        (true, false) => Lambdas::Given(path.numbers("lambda")),
        _ => Lambdas::Automatic {
            count: path.count("nlambda"),
            min_ratio: path.number("min_ratio"),
        },
    };
    let start = match path.text("start").as_str() {
        "zero" => Start::Zero,
        "warm" => Start::Warm,
        _ => Start::Given(path.doubles("start")),
    };
    Ok(PathRequest {
        penalty: penalty(path, supervisor)?,
        lambdas,
        start,
        max_groups: path.count("max_groups"),
        max_columns: path.count("max_columns"),
        link_cells: path.count("link_cells"),
        held_out_link: path.flag("held_out_link"),
        window: path.has("unchecked").then(|| Window {
            first: path.count("unchecked"),
            residuals: path.count("max_residuals"),
        }),
    })
}

pub fn path_job<'a>(
    x: &Fields<'a>,
    job: &Fields<'a>,
    supervisor: &Supervisor,
) -> CoreResult<PathJob<'a>> {
    let requests = members(job.get("paths"), |path| path_request(path, supervisor))?;
    Ok(PathJob {
        data: data(x, &job.nested("model")),
        requests,
        folds: job.indices("foldid"),
    })
}

pub fn screen_job<'a>(x: &Fields<'a>, job: &Fields<'a>) -> ScreenJob<'a> {
    ScreenJob {
        data: data(x, &job.nested("model")),
        keep: job.count("keep"),
        etas: job.numbers("eta"),
        folds: job.indices("foldid"),
    }
}

pub fn tuning_job<'a>(
    x: &Fields<'a>,
    job: &Fields<'a>,
    supervisor: &Supervisor,
) -> CoreResult<TuningJob<'a>> {
    let counts = |name: &str| {
        job.numbers(name)
            .iter()
            .map(|&count| count as usize)
            .collect()
    };
    Ok(TuningJob {
        data: members(job.get("models"), |model| Ok(data(x, model)))?,
        request: path_request(&job.nested("path"), supervisor)?,
        tuning: Tuning {
            draws: counts("draws"),
            observations: job.number("observations"),
            all_groups: job.count("all_groups"),
            etas: job.has("eta").then(|| job.numbers("eta")),
            max_groups: job.count("max_groups"),
            size: job.has("size").then(|| job.count("size")),
            beliefs: Beliefs {
                group_cost: job.optional("group_cost").unwrap_or(0.0),
                openings: counts("openings"),
                search_power: job.optional("search_power"),
                price: job.optional("price"),
                order_ridge: job.optional("order_ridge"),
                refits: job.has("refits"),
            },
            keeps_links: job.flag("held_out_link"),
        },
    })
}

pub fn panel_job<'a>(x: &Fields<'a>, job: &Fields<'a>) -> CoreResult<PanelJob<'a>> {
    let data = members(job.get("models"), |model| Ok(data(x, model)))?.remove(0);
    let (labels, costs) = (job.numbers("labels"), job.numbers("costs"));
    let origins = job.indices("origins").unwrap_or_default();
    let mut assays = origins.iter().enumerate().map(|(place, &origin)| Assay {
        origin,
        label: (labels[place] > 0.0).then_some(labels[place] as usize),
        cost: costs[place],
    });
    let sizes = data.layout.sizes.iter().filter(|_| !origins.is_empty());
    let wish = |wish: &Fields| {
        Ok(Wish {
            kept: wish.indices("kept").unwrap_or_default(),
            size: wish.has("size").then(|| wish.count("size")),
        })
    };
    Ok(PanelJob {
        limits: Limits {
            kept: Vec::new(),
            barred: job.indices("barred").unwrap_or_default(),
            assays: sizes
                .map(|&size| assays.by_ref().take(size).collect())
                .collect(),
            budget: job.optional("budget"),
            signs: job.numbers("signs"),
        },
        data,
        tuning: Tuning {
            observations: job.number("observations"),
            all_groups: job.count("all_groups"),
            max_groups: job.count("max_groups"),
            ..Tuning::default()
        },
        noise: Noise {
            share: job.number("noise_share"),
            unit: job.number("unit"),
            null_weight: job.number("null_weight"),
        },
        reference: job.numbers("reference"),
        distances: job.numbers("distances"),
        refit_eta: job.optional("refit_eta"),
        wishes: members(job.get("wishes"), wish)?,
    })
}
