#' Bagged coefficients and predictions
#'
#' Averages over the fits of [gtisp_boot()], or gives each of them.
#'
#' `"link"` and `"response"` are each averaged on their own scale, and
#' `"class"` is the class with the highest mean probability. Cox fits have no
#' common baseline, so their bagged relative risk is the exponential of the
#' mean linear predictor.
#'
#' @inheritParams predict.gtisp
#' @param object A result of [gtisp_boot()].
#' @param newx,newdata The rows to predict for; give one of the two. They are
#'   read as in [predict.gtisp()].
#' @param type `"link"`, `"response"` or `"class"`, as in [predict.gtisp()].
#' @param bagged Average over the fits? `FALSE` gives a column for each.
#'
#' @return As for [coef.gtisp()] and [predict.gtisp()], with the average, or
#'   each fit, in the place of a value of lambda.
#' @examples
#' set.seed(1)
#' boot <- gtisp_boot(mpg ~ wt + hp + qsec, mtcars, nboot = 20)
#' coef(boot)
#' predict(boot, newdata = mtcars[1:3, ])
#'
#' # The spread of the predictions
#' each <- predict(boot, newdata = mtcars[1:3, ], bagged = FALSE)
#' apply(each, 1, sd)
#' @export
predict.gtisp_boot <- function(
  object,
  newx = NULL,
  type = c("link", "response", "class"),
  newoffset = NULL,
  newdata = NULL,
  bagged = TRUE,
  ...,
  newcovariates = NULL
) {
  check_dots(...)
  type <- check_choice(type, "type", c("link", "response", "class"))
  bagged <- check_flag(bagged, "bagged")
  object <- upgrade(object)
  new <- as_new_data(newx, newdata, newoffset, newcovariates)
  if (is.null(new)) {
    abort_input("Give `newx` or `newdata`: the training data are not stored.")
  }
  family <- object$family
  on_link <- type == "link" ||
    family$link == "identity" ||
    !has_intercept(family)
  coefficients <- replicate_coefficients(object, bagged && on_link)
  link <- new_link(object, new, coefficients)
  if (!bagged || on_link) {
    means <- if (type == "response") model_means(link, object, coefficients)
    return(format_predictions(link, family, type, means))
  }
  means <- array(
    rowMeans(inverse_link(family, link), dims = 2L),
    c(dim(link)[1:2], 1L),
    c(dimnames(link)[1:2], "bagged")
  )
  # The means need no inverse link. Two classes split at 0, so subtract a half.
  family$link <- "identity"
  is_event_call <- type == "class" && !is_multivariate(family)
  format_predictions(means - 0.5 * is_event_call, family, type)
}

#' @rdname predict.gtisp_boot
#' @export
coef.gtisp_boot <- function(object, bagged = TRUE, ...) {
  object <- upgrade(object)
  check_dots(...)
  bagged <- check_flag(bagged, "bagged")
  format_coefficients(replicate_coefficients(object, bagged), object)
}

# Each fit's, or their mean.
replicate_coefficients <- function(boot, bagged = FALSE) {
  each <- model_coefficients(boot)
  if (!bagged) {
    return(each)
  }
  count <- ncol(each$a0)
  average <- Matrix::sparseMatrix(seq_len(count), rep(1L, count), x = 1 / count)
  blend_steps(each, average, "bagged")
}
