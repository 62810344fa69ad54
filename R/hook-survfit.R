#' Survival curves from a Cox fit
#'
#' A method for `survival::survfit()`. The baseline hazard is estimated from
#' the training rows with the model's coefficients held fixed. The curves have
#' no confidence bands, since the usual ones do not hold after selection.
#'
#' @inheritSection coef.gtisp The training data
#' @param formula A Cox fit from [gtisp()] or [cv.gtisp()]. The name is the
#'   generic's.
#' @inheritParams gtisp-models
#' @param newx,newdata The rows to draw curves for, as in [predict.gtisp()]. The
#'   default is one row with the training rows' mean linear predictor.
#' @param newoffset,newcovariates The offset and covariates of those rows, as in
#'   [predict.gtisp()].
#' @param newstrata Their strata, unless they hold the columns from which the
#'   fit's came. Without strata, each row gets a curve in every stratum.
#' @param x The training data, if the fit did not keep its linear predictors.
#' @param se.fit Only `FALSE`, since standard errors would ignore the selection.
#' @param ... Passed to `survival::survfit.coxph()`, such as `stype`. Any
#'   other argument is refused.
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
  size = NULL,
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
  check_cox(stored_models(formula))
  fit <- pick_model(formula, s, size)
  new <- as_new_data(newx, newdata, newoffset, newcovariates)
  own <- methods::formalArgs(utils::getS3method(
    "survfit",
    "coxph",
    envir = asNamespace("survival")
  ))
  check_dots(..., allowed = own)
  risk <- as.vector(training_link(fit, x, parent.frame()))
  link <- if (!is.null(new)) new_link(fit, new)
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
