# Default cv.gtisp() beside cv.glmnet() at lambda.min, on the same outer and
# inner folds. Both are scored here, from their linear predictors.

take <- function(y, rows) {
  if (is.null(dim(y))) y[rows] else y[rows, ]
}

set_folds <- function(y, family, nfolds = 5) {
  strata <- switch(
    family,
    binomial = ,
    multinomial = y,
    cox = y[, 2],
    numeric(NROW(y))
  )
  stratified_folds(strata, nfolds)
}

# The total deviance of the rows `test`. `link` has a column per class.
test_deviance <- function(set, link, test) {
  if (set$family == "cox") {
    deviance <- function(rows) {
      glmnet::coxnet.deviance(link[rows], take(set$y, rows))
    }
    return(deviance(rep(TRUE, length(test))) - deviance(!test))
  }
  link <- link[test, , drop = FALSE]
  y <- set$y[test]
  switch(
    set$family,
    gaussian = sum((y - link)^2),
    poisson = sum(stats::poisson()$dev.resids(y, exp(link[, 1]), 1)),
    {
      link <- link - apply(link, 1, max)
      own <- link[cbind(seq_along(y), as.integer(y))]
      2 * sum(log(rowSums(exp(link))) - own)
    }
  )
}

score_link <- function(method, set, link, size, test, seconds = NA) {
  link <- matrix(link, length(test))
  link <- if (set$family == "binomial") cbind(0, link) else link
  errors <- if (is.factor(set$y)) {
    sum((max.col(link, "first") != as.integer(set$y))[test])
  }
  data.frame(
    method,
    deviance = test_deviance(set, link, test),
    errors = c(errors, NA)[1],
    rows = sum(test),
    size = unname(size),
    seconds
  )
}

# A model of ten variables is compared where one coefficient stands for each,
# and ten can be expected to do.
has_panel_of_ten <- function(set) {
  set$family %in% c("binomial", "gaussian") && is.matrix(set$x)
}

gtisp_scores <- function(set, test, inner) {
  tune <- function(...) {
    x <- set$x[!test, , drop = FALSE]
    y <- take(set$y, !test)
    timed(gtisp::cv.gtisp(x, y, set$family, foldid = inner, ...))
  }
  row <- function(method, run, s = "lambda.min") {
    size <- length(predict(run$value, s = s, type = "nonzero")[[1]])
    link <- predict(run$value, set$x, s = s)
    score_link(method, set, link, size, test, run$seconds)
  }
  default <- tune()
  rbind(
    row("default", default),
    row("average", default, "average"),
    if (has_panel_of_ten(set)) row("ten", tune(size = 10))
  )
}

glmnet_scores <- function(set, test, inner) {
  # glmnet warns of every class with under eight samples, in every fold.
  run <- timed(suppressWarnings(glmnet::cv.glmnet(
    set$x[!test, , drop = FALSE],
    take(set$y, !test),
    family = set$family,
    type.multinomial = "grouped",
    foldid = inner
  )))
  fit <- run$value
  row <- function(method, most) {
    step <- which.min(ifelse(fit$nzero <= most, fit$cvm, Inf))
    link <- predict(fit, set$x, s = fit$lambda[step])
    score_link(method, set, link, fit$nzero[step], test, run$seconds)
  }
  rbind(row("lasso", Inf), if (has_panel_of_ten(set)) row("lasso of ten", 10))
}

# One row per repeat, outer fold and method.
compare_on_set <- function(
  set,
  repeats,
  seed,
  scores = list(gtisp_scores, glmnet_scores)
) {
  if (set$family %in% c("binomial", "multinomial")) {
    set$y <- factor(set$y)
  }
  stack_rows(seq_len(repeats), function(run) {
    set.seed(seed + run)
    outer <- set_folds(set$y, set$family)
    stack_rows(1:5, function(fold) {
      test <- outer == fold
      inner <- set_folds(take(set$y, !test), set$family)
      data.frame(run, fold, stack_rows(scores, function(f) f(set, test, inner)))
    })
  })
}

summarize_set <- function(runs) {
  by_method <- function(values) tapply(values, runs$method, sum)
  deviance <- by_method(runs$deviance) / by_method(runs$rows)
  error <- 100 * by_method(runs$errors) / by_method(runs$rows)
  size <- tapply(runs$size, runs$method, mean)
  data.frame(
    lasso_deviance = deviance[["lasso"]],
    default = deviance[["default"]] / deviance[["lasso"]],
    average = deviance[["average"]] / deviance[["lasso"]],
    ten = unname(deviance["ten"] / deviance["lasso of ten"]),
    size = size[["default"]],
    lasso_size = size[["lasso"]],
    error = error[["default"]],
    lasso_error = error[["lasso"]]
  )
}

# Geometric means of the ratios, and plain means of the error rates. A mean size
# under one counts as one, so that an empty model cannot make a ratio vanish.
summarize_sets <- function(sets) {
  typical <- function(ratios) exp(mean(log(ratios), na.rm = TRUE))
  data.frame(
    sets = nrow(sets),
    lapply(sets[c("default", "average", "ten")], typical),
    size = typical(pmax(sets$size, 1) / pmax(sets$lasso_size, 1)),
    worst = max(sets$default),
    losses = sum(sets$default > 1),
    lapply(sets[c("error", "lasso_error")], mean, na.rm = TRUE)
  )
}

study_real_data <- function(
  folder = NULL,
  repeats = study_runs(3),
  seed = 4e4
) {
  readers <- if (is.null(folder)) sets_in_packages() else sets_in_folder(folder)
  outcomes <- Map(try_set, names(readers), readers, repeats, seed)
  part <- function(field) stack_rows(outcomes, `[[`, field)
  sets <- part("set")
  if (is.null(sets)) {
    stop("Every set was skipped.", call. = FALSE)
  }
  tables <- list(
    sources = part("source"),
    skipped = part("skipped"),
    sets = sets,
    overall = summarize_sets(sets)
  )
  list(
    tables = Filter(Negate(is.null), tables),
    runs = part("runs"),
    seeds = seed,
    packages = "glmnet"
  )
}

try_set <- function(name, read, repeats, seed) {
  compare <- function() {
    set <- read()
    families <- c("gaussian", "binomial", "multinomial", "poisson", "cox")
    if (!is.list(set) || !isTRUE(set$family %in% families)) {
      stop("it needs `x`, `y` and one of the families ", toString(families))
    }
    runs <- compare_on_set(set, repeats, seed)
    shape <- list(family = set$family, n = nrow(set$x), p = ncol(set$x))
    list(
      source = data.frame(set = name, shape, source = source_of(name, set)),
      set = data.frame(set = name, summarize_set(runs)),
      runs = data.frame(set = name, runs)
    )
  }
  tryCatch(compare(), error = function(condition) {
    message("Skipped ", name, ": ", conditionMessage(condition))
    list(skipped = data.frame(set = name, why = conditionMessage(condition)))
  })
}
