#' A model for caret
#'
#' Gives what `caret::train()` takes as its `method`, for regression and for
#' classification with two or more classes.
#'
#' The tuning parameters are `size`, the most groups in the model apart from any
#' covariates, and `eta`.
#' Size takes the place of lambda because it means the same in every resample.
#' The model of a given size is the best fitting one on the path before the
#' path grows past that size, so one path serves all sizes.
#'
#' Further arguments of `train()` go to [gtisp()], such as `group`, `screen`
#' and `start`, or `family` for counts. Set `size` and `eta` in `tuneGrid`.
#'
#' The result's `finalModel` is a whole path, and its `lambda.chosen` marks the
#' tuned model. Pass that as `s` to [coef.gtisp()]. [gtisp_table()],
#' [gtisp_validate()] and [gtisp_alternatives()] take the result itself.
#'
#' @param penalty The penalty, as in [gtisp()]; any but `"ridge"`.
#' @return A list in caret's format for custom models.
#' @examplesIf requireNamespace("caret", quietly = TRUE)
#' \donttest{
#' set.seed(1)
#' caret::train(
#'   mpg ~ ., mtcars,
#'   method = gtisp_caret(),
#'   trControl = caret::trainControl("cv", number = 5)
#' )
#' }
#' @export
gtisp_caret <- function(penalty = "hardridge") {
  choices <- setdiff(names(penalty_rules), "ridge")
  penalty <- check_choice(penalty, "penalty", choices)
  list(
    label = paste0("Sparse GLM by Group Thresholding (", penalty, ")"),
    library = "gtisp",
    type = c("Regression", "Classification"),
    parameters = data.frame(
      parameter = c("size", "eta"),
      class = "numeric",
      label = c("Most Groups", "Ridge Weight")
    ),
    grid = function(x, y, len = 3, search = "grid") {
      caret_grid(x, len, search, penalty)
    },
    loop = caret_loop,
    # caret passes these arguments by name.
    # nolint start: object_name_linter.
    fit = function(x, y, wts, param, lev, last, classProbs, ...) {
      caret_fit(x, y, wts, param, penalty, ...)
    },
    predict = function(modelFit, newdata, submodels = NULL) {
      caret_predict(modelFit, newdata, submodels, caret_outcome)
    },
    prob = function(modelFit, newdata, submodels = NULL) {
      caret_predict(modelFit, newdata, submodels, caret_probabilities)
    },
    # nolint end
    predictors = function(x, ...) {
      selected <- stats::predict(x, s = x$lambda.chosen, type = "nonzero")[[1L]]
      fit_column_names(x)[selected]
    },
    varImp = function(object, ...) caret_importance(object),
    levels = function(x) x$obsLevels,
    sort = function(x) x[order(x$size, -x$eta), ],
    tags = c("Generalized Linear Model", "Implicit Feature Selection")
  )
}

caret_grid <- function(x, len, search, penalty) {
  largest <- max(1, min(ncol(x), nrow(x) %/% 4L, 50))
  has_ridge <- has_default_ridge(penalty)
  if (search == "random") {
    return(data.frame(
      size = round(largest^stats::runif(len)),
      eta = has_ridge * 10^stats::runif(len, -3, 0)
    ))
  }
  # Sizes cost nothing, since they share a path. Without resampling, caret asks
  # for a length of 1, and accepts only one model.
  expand.grid(
    size = unique(round(
      largest^seq(1, 0, length.out = 3L * len - 2L * (len == 1))
    )),
    eta = unique(has_ridge * signif(10^seq(-1, -3, length.out = len), 2L))
  )
}

# One fit per eta, at its largest size; the other sizes are read off its path.
caret_loop <- function(grid) {
  etas <- unique(grid$eta)
  sizes <- lapply(etas, function(eta) {
    sort(grid$size[grid$eta == eta], decreasing = TRUE)
  })
  list(
    loop = data.frame(size = vapply(sizes, `[`, 0, 1L), eta = etas),
    submodels = lapply(sizes, function(size) data.frame(size = size[-1L]))
  )
}

caret_fit <- function(x, y, weights, param, penalty, ..., family = NULL) {
  # `dfmax` counts the unpenalized groups too.
  settings <- list(...)
  covariates <- settings[["covariates"]]
  free <- sum(settings[["penalty.factor"]] == 0) +
    length(
      if (!is.null(covariates)) term_labels(as_covariates(covariates)$formula)
    )
  fit <- gtisp(
    x,
    y,
    family = family %||% family_of(y),
    penalty = penalty,
    eta = param$eta,
    weights = weights,
    dfmax = param$size + free,
    ...
  )
  fit$lambda.chosen <- lambda_of_size(fit, param$size)
  fit
}

lambda_of_size <- function(fit, size) {
  sizes <- model_sizes(fit)
  within <- cummax(sizes) <= max(size, sizes[1L])
  fit$lambda[which.min(fit$deviance[within])]
}

# caret wants one result, or with submodels a list of them.
caret_predict <- function(fit, newdata, submodels, predict_one) {
  others <- vapply(submodels$size, function(k) lambda_of_size(fit, k), 0)
  s <- c(fit$lambda.chosen, others)
  link <- new_link(pick_models(fit, s), as_new_data(newdata = newdata))
  results <- lapply(seq_along(s), function(i) {
    predict_one(fit, take_models(link, i))
  })
  if (is.null(submodels)) results[[1L]] else results
}

caret_outcome <- function(fit, link) {
  if (identical(fit$problemType, "Classification")) {
    fit$classnames[likeliest_class(link)]
  } else {
    as.vector(inverse_link(fit$family, link))
  }
}

caret_probabilities <- function(fit, link) {
  shares <- inverse_link(fit$family, link)
  as.data.frame(level_probabilities(shares, fit$classnames, fit$obsLevels))
}

# The length of each column's standardized coefficients, over all classes.
caret_importance <- function(object) {
  coefficients <- coefficients_at(object, object$lambda.chosen)
  data.frame(
    Overall = as.vector(standardized_sizes(coefficients, object, TRUE)),
    row.names = make.unique(fit_column_names(object))
  )
}

# nolint start: object_name_linter.
#' @export
inner_fit.train <- function(object) {
  terms <- object[["terms"]]
  prepare <- function(new) {
    new$y <- column_or_value(new[["y"]], new$x)
    if (!is.null(terms)) {
      new$y <- new[["y"]] %||% terms_response(terms, new$x)
      terms <- stats::delete.response(terms)
      frame <- stats::model.frame(
        terms,
        as.data.frame(new$x),
        na.action = stats::na.pass,
        xlev = object$xlevels
      )
      x <- stats::model.matrix(terms, frame, object$contrasts)
      new$x <- x[, attr(x, "assign") > 0L, drop = FALSE]
    }
    if (!is.null(object$recipe)) {
      new$x <- recipes::bake(object$recipe, new$x, recipes::all_predictors())
    } else if (!is.null(object$preProcess)) {
      new$x <- predict(object$preProcess, new$x)
    }
    new
  }
  data <- object$trainingData
  list(
    fit = object$finalModel,
    s = if (is.list(object$finalModel)) object$finalModel[["lambda.chosen"]],
    prepare = prepare,
    is_processed = is_coding(terms) ||
      !is.null(object$recipe %||% object$preProcess),
    data = data[names(data) != ".outcome"]
  )
}
# nolint end

# A saved result of train() holds the functions above, or those of an earlier
# release, and they call this by name.
coefficients_at <- function(fit, s) {
  model_coefficients(pick_models(fit, s))
}
