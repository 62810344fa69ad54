#' Carry a model to a new cohort
#'
#' @description
#' Adjusts one model for a cohort that was measured on another scale, or that
#' has another base rate. The variables stay the same. The result is frozen: it
#' takes the new cohort's values as they are, and can score a single later
#' sample.
#'
#' ```
#' moved <- gtisp_recalibrate(tuned, newx, newy, slope = TRUE)
#' predict(moved, later, type = "response")
#' ```
#'
#' @section Rescaling:
#' With `rescale = TRUE`, each of the model's columns is mapped from the new
#' cohort's mean and standard deviation onto the training ones, and that map is
#' folded into the coefficients. It needs no outcomes, and rows of any positive
#' weight count alike. Covariates and factors are left as they are. A term such
#' as `log(dose)` is mapped after its transformation, and splines and products
#' are refused.
#' A Cox model gains a constant, which [gtisp_table()]
#' shows and [coef()] does not.
#'
#' **Rescaling misleads unless the cohorts have a like mix of cases.** It takes
#' every difference in a mean or a spread for one between the platforms. If the
#' new cohort is sicker, it is made to look as healthy as the old one, and its
#' risks come out too low. So do not rescale what was measured in the same way.
#' With few rows, the means and standard deviations are themselves noisy. On the
#' real cohorts of `vignette("validation")`, rescaling alone did harm more often
#' than good.
#'
#' @section With outcomes:
#' The intercept, or a Cox model's baseline hazard, is fitted again by maximum
#' likelihood. With `slope = TRUE` all coefficients are also multiplied by one
#' factor, the calibration slope. With several classes or responses, each gets a
#' new linear combination of the old linear predictors. The model of the
#' covariates alone is adjusted in the same way, so that a later gain over it is
#' fair.
#'
#' The new rows are then the model's fitted rows, for [fitted()], `survfit()`
#' and the like. On those rows it is calibrated by construction, and
#' [gtisp_validate()] says so. Its risk groups keep their members.
#'
#' @inheritParams gtisp_validate
#' @param object A result of [cv.gtisp()] or [gtisp_panel()], or of [gtisp()]
#'   with one lambda, `size` or `s`.
#' @param newx,newdata The new cohort, in any form that [predict.gtisp()] takes.
#'   It needs only the model's columns.
#' @param y Its response, as in [gtisp_validate()]. If the new rows hold the
#'   response it need not be given, but `rescale = TRUE` alone does not look for
#'   it.
#' @param rescale Map the columns onto their training means and SDs?
#' @param slope Fit the calibration slope too?
#' @param newcovariates,newoffset,newstrata As in [predict.gtisp()], except that
#'   the strata may be new ones.
#' @return One model of class `gtisp`, which every method for [gtisp()] takes.
#'   Its `changes` say what was done, and are printed with it. Its
#'   `recalibration` holds the `intercept` that was added and the `slope`.
#' @seealso [gtisp_panel()], and `vignette("validation")` for what this gained
#'   and lost on real cohorts.
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' set.seed(1)
#' tuned <- cv.gtisp(type ~ ., MASS::Pima.tr, "binomial", size = 3)
#'
#' # Another lab reports glucose in mmol/L
#' second <- transform(MASS::Pima.te, glu = glu / 18)
#' first <- second[1:150, ]
#' moved <- gtisp_recalibrate(tuned, first, rescale = TRUE, slope = TRUE)
#' moved
#' gtisp_validate(moved, second[-(1:150), ])$metrics
#' @export
gtisp_recalibrate <- function(
  object,
  newx = NULL,
  y = NULL,
  ...,
  newdata = NULL,
  rescale = FALSE,
  slope = FALSE,
  newcovariates = NULL,
  newoffset = NULL,
  newstrata = NULL,
  weights = NULL,
  freq = NULL,
  s = NULL,
  size = NULL
) {
  check_dots(...)
  check_fit(object)
  fit <- pick_model(object, s, size)
  env <- parent.frame()
  new <- as_new_data(newx, newdata, newoffset, newcovariates, newstrata, y) %||%
    abort_input("Give the new cohort as `newx` or `newdata`.")
  new <- with_row_arguments(new, match.call(), environment(), env)
  call <- storable_call(match.call(), "gtisp_recalibrate", env)
  used <- used_columns(model_coefficients(fit))
  predictors <- new_predictors(fit, new$x, new$name, used, new$covariates)
  check_not_infinite(predictors, new$name)
  predictors$x <- as_numeric_matrix(predictors$x)
  fit$data.name <- data_name(fit)
  fit$recalibration$columns <- used
  if (check_flag(rescale, "rescale")) {
    fit <- rescaled_model(fit, predictors$x, new)
  }
  if (check_flag(slope, "slope") || !is.null(y) || !rescale) {
    fit <- refitted_model(fit, new, predictors, slope)
    fit$data.name <- call[[new$name]]
  }
  fit[c("fingerprint", "comparison", "trace")] <- list(NULL)
  fit[c(
    "objective",
    "lipschitz",
    "residual",
    "iterations",
    "cvm",
    "cvsd"
  )] <- NA_real_
  settings <- list(
    indexed.by = "size",
    equation = "recalibration",
    end = "complete"
  )
  replace(fit, c(names(settings), "call"), c(settings, call))
}
