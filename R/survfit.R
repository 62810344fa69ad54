#' Survival curves from a Cox fit
#'
#' A method for `survival::survfit()`. The baseline hazard is estimated from
#' the training rows with the model's coefficients held fixed. The curves have
#' no confidence bands, since the usual ones do not hold after selection.
#'
#' @inheritSection gtisp-generics The training data
#' @param formula A Cox fit from [gtisp()] or [cv.gtisp()]. The name is the
#'   generic's.
#' @param s One value of lambda. After [cv.gtisp()] it may be `"lambda.min"` or
#'   `"lambda.1se"`, and the default is the chosen model.
#' @param newx,newdata The rows to draw curves for, as in [predict.gtisp()]. The
#'   default is one row with the training rows' mean linear predictor.
#' @param newoffset,newcovariates The offset and covariates of those rows, as in
#'   [predict.gtisp()].
#' @param newstrata Their strata, unless they hold the columns from which the
#'   fit's came. Without strata, each row gets a curve in every stratum.
#' @param x The training data, if the fit did not keep its linear predictors.
#' @param se.fit Only `FALSE`, since standard errors would ignore the selection.
#' @param ... Passed to `survival::survfit.coxph()`, such as `stype`.
#' @return A `survfit` object, to print, summarize or plot.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' set.seed(1)
#' tuned <- cv.gtisp(Surv(time, status) ~ ., veteran, family = "cox")
#' plot(survfit(tuned, newdata = veteran[c(1, 20, 50), ]), col = 1:3)
#' @exportS3Method survival::survfit
survfit.gtisp <- function(
  formula,
  s = NULL,
  newx = NULL,
  newdata = NULL,
  newoffset = NULL,
  newstrata = NULL,
  x = NULL,
  ...,
  se.fit = FALSE,
  newcovariates = NULL
) {
  if (check_flag(se.fit, "se.fit")) {
    abort_intervals("`se.fit` must be FALSE")
  }
  if (any(c("id", "individual") %in% ...names())) {
    abort_input(
      "`id` is not supported: each row gets a curve, with its covariates held
      fixed over time."
    )
  }
  check_cox(as_model(formula, s)$fit)
  model <- as_one_model(formula, s)
  fit <- model$fit
  new <- as_new_data(fit, newx, newdata, newoffset, newcovariates)
  own <- methods::formalArgs(utils::getS3method(
    "survfit",
    "coxph",
    envir = asNamespace("survival")
  ))
  warn_dots(..., allowed = c(own, "refit", "exact"))
  check_on_path(model, list(...))
  s <- resolve_s(fit, model$s)$lambda
  risk <- as.vector(training_link(fit, s, x, parent.frame()))
  link <- if (!is.null(new)) new_link(fit, coefficients_at(fit, s), new)
  rows <- curve_rows(fit, risk, link, find_strata(fit, new$x, newstrata))
  baseline <- fixed_cox_model(fit$response, risk)
  curves <- survival::survfit(baseline, newdata = rows, se.fit = FALSE, ...)
  # broom needs these columns, even if they are not known.
  curves[c("std.err", "lower", "upper")] <- list(NA * curves$surv)
  curves[c("logse", "conf.int", "conf.type")] <- list(TRUE, 0.95, "none")
  curves$call <- storable_call(match.call(), "survfit", parent.frame())
  if (!is.language(curves$call$formula)) {
    curves$call$formula <- NULL
  }
  curves
}

#' @rdname survfit.gtisp
#' @exportS3Method survival::survfit
survfit.cv.gtisp <- survfit.gtisp

check_cox <- function(fit) {
  if (!is_survival(fit$family)) {
    abort_input(
      "Survival curves need a Cox fit, but this one is {fit$family$name}."
    )
  }
}

# A coxph fit whose one covariate is our linear predictor, with coefficient 1.
fixed_cox_model <- function(response, risk) {
  data <- data.frame(
    outcome = as_surv(response$y),
    risk = risk,
    weight = response$weights
  )
  terms <- "risk"
  if (!is.null(response$strata)) {
    labels <- levels(response$strata)
    data$stratum <- factor(labels[response$strata], labels)
    terms <- c(terms, "strata(stratum)")
  }
  arguments <- list(
    stats::reformulate(terms, "outcome", env = asNamespace("survival")),
    data = data[data$weight > 0, ],
    weights = as.name("weight"),
    ties = response$ties,
    init = 1,
    control = survival::coxph.control(iter.max = 0L, timefix = FALSE),
    robust = FALSE,
    model = TRUE
  )
  do.call(survival::coxph, arguments)
}

# The linear predictor and stratum of each curve.
curve_rows <- function(fit, risk, link, newstrata) {
  if (is.null(link)) {
    risk <- stats::weighted.mean(risk, fit$response$weights)
    risk <- rep(risk, max(length(newstrata), 1L))
  } else {
    risk <- check_finite(as.vector(link), "newdata", rownames(link))
    names(risk) <- if (has_distinct_names(rownames(link))) rownames(link)
  }
  rows <- data.frame(risk = risk)
  if (!is.null(newstrata)) {
    rows$stratum <- known_strata(newstrata, fit$response$strata, nrow(rows))
    check_finite(rows$stratum, "newstrata", rownames(rows))
  }
  rows
}

# Those given, or those of new data that hold the columns of the fit's.
find_strata <- function(fit, newx, newstrata) {
  if (!is.null(newstrata)) {
    return(new_row_values(newstrata, "newstrata", newx))
  }
  blueprint <- fit$blueprint
  needed <- unlist(lapply(blueprint$strata, all.vars))
  if (is_container(newx)) {
    newx <- sample_columns(newx, needed)
  }
  if (length(needed) > 0L && all(needed %in% names(newx))) {
    env <- environment(blueprint[["terms"]]) %||% baseenv()
    list2DF(lapply(blueprint$strata, eval, newx, env))
  }
}

known_strata <- function(given, fitted, count) {
  if (is.null(fitted)) {
    abort_input("`newstrata` was given, but the fit had no strata.")
  }
  given <- as_labels(given)
  check_rows(given, "newstrata", count, "newdata")
  unseen <- setdiff(as.character(given), c(levels(fitted), NA))
  if (length(unseen) > 0L) {
    abort_input(
      "The fit had no stratum {show_values(unseen)}. Its strata are
      {show_values(levels(fitted))}."
    )
  }
  factor(as.character(given), levels(fitted))
}

# survival would ignore these options of coef(), which ask for another model.
check_on_path <- function(model, options) {
  is_between <- !all(model$s %in% model$fit$lambda)
  if (isTRUE(options[["refit"]]) || isTRUE(options[["exact"]]) && is_between) {
    abort_input(
      "`refit` and `exact` are not supported: curves are drawn for a model on
      the path. Fit the model that you want with gtisp() first."
    )
  }
}
