# The rivals of the real-data study. Each takes a set and its test rows, and
# returns rows of score_link(), or NULL if it cannot fit that set.

# glmnet warns of every class with under eight samples, in every fold.
call_glmnet <- function(fit, set, rows, ...) {
  suppressWarnings(fit(
    set$x[rows, , drop = FALSE],
    take(set$y, rows),
    family = set$family,
    type.multinomial = "grouped",
    ...
  ))
}

tune_glmnet <- function(set, rows) {
  folds <- set_folds(take(set$y, rows), set$family)
  call_glmnet(glmnet::cv.glmnet, set, rows, foldid = folds)
}

lasso_scores <- function(set, test) {
  fit <- tune_glmnet(set, !test)
  link <- predict(fit, set$x, s = "lambda.min")
  score_link("lasso", set, link, fit$nzero[fit$index[1]], test)
}

# For each panel size, the last lasso of at most that size, and its links when
# it is fitted again with each ridge, from 10 down to 0.0001.
refit_lasso <- function(set, rows) {
  path <- call_glmnet(glmnet::glmnet, set, rows, dfmax = 2 * max(panel_sizes))
  beta <- if (is.list(path$beta)) path$beta[[1]] else path$beta
  # glmnet's ridge is in the units of a Gaussian response.
  unit <- if (set$family == "gaussian") stats::sd(set$y[rows]) else 1
  ridges <- unit * 10^seq(1, -4, by = -0.5)
  lapply(panel_sizes, function(size) {
    columns <- which(beta[, max(which(path$df <= size))] != 0)
    # glmnet needs two columns, and one that varies.
    own <- if (length(columns) > 0) columns else 1
    set$x <- cbind(as.matrix(set$x[, own, drop = FALSE]), 0)
    lambda <- ridges * if (length(columns) > 0) 1 else 1e10
    fit <- call_glmnet(glmnet::glmnet, set, rows, alpha = 0, lambda = lambda)
    links <- predict(fit, set$x, s = lambda)
    list(size = length(columns), links = matrix(links, ncol = length(lambda)))
  })
}

# The ridge is chosen by five-fold cross-validation of both steps together.
refitted_scores <- function(set, test) {
  training <- set
  training[c("x", "y")] <- lapply(set[c("x", "y")], take, !test)
  folds <- set_folds(training$y, set$family)
  deviances <- lapply(1:5, function(fold) {
    deviance <- function(link) test_deviance(training, link, folds == fold)
    refits <- refit_lasso(training, folds != fold)
    sapply(refits, function(refit) apply(refit$links, 2, deviance))
  })
  best <- apply(Reduce(`+`, deviances), 2, which.min)
  refits <- refit_lasso(set, !test)
  stack_rows(seq_along(refits), function(i) {
    method <- paste("refitted lasso", panel_sizes[i])
    score_link(
      method,
      set,
      refits[[i]]$links[, best[i]],
      refits[[i]]$size,
      test
    )
  })
}

# For each panel size, the model of at most that size with the least `cv`.
# `link(i)` predicts with the model in row i.
best_subsets <- function(rival, models, link, set, test) {
  stack_rows(panel_sizes, function(size) {
    i <- which.min(ifelse(models$size <= size, models$cv, Inf))
    score_link(paste(rival, size), set, link(i), models$size[i], test)
  })
}

# These two packages refuse, or divide by, a column that does not vary.
varying_columns <- function(set, test) {
  x <- as.matrix(set$x)
  unname(x[, apply(x[!test, ], 2, stats::sd) > 0])
}

# The L0L2 penalty with five ridges and five folds, as in L0Learn's vignette.
l0learn_scores <- function(set, test) {
  loss <- c(gaussian = "SquaredError", binomial = "Logistic")[set$family]
  if (is.na(loss) || !is_installed("L0Learn")) {
    return(NULL)
  }
  x <- varying_columns(set, test)
  y <- as.numeric(set$y[!test])
  shift <- 0
  # Its held-out squared errors are right only where the intercept is near zero.
  if (set$family == "gaussian") {
    x <- sweep(x, 2, colMeans(x[!test, ]))
    shift <- mean(y)
  }
  tuned <- L0Learn::L0Learn.cvfit(
    x[!test, ],
    y - shift,
    loss = loss,
    penalty = "L0L2",
    nFolds = 5,
    nGamma = 5,
    gammaMin = 1e-4,
    gammaMax = 10,
    maxSuppSize = max(panel_sizes)
  )
  fit <- tuned$fit
  models <- data.frame(size = unlist(fit$suppSize), cv = unlist(tuned$cvMeans))
  link <- function(i) {
    as.vector(x %*% do.call(cbind, fit$beta)[, i] + unlist(fit$a0)[i]) + shift
  }
  best_subsets("L0Learn", models, link, set, test)
}

# Five-fold cross-validation of the size, and of the ridge that abess's manual
# advises for a weak signal. Its Gaussian score includes the penalty, and so
# cannot choose a ridge. Survival times are slow, and so get two ridges and the
# approximate Newton steps. Where one tuning can take minutes, it is left out.
abess_scores <- function(set, test) {
  is_cox <- set$family == "cox"
  is_slow <- set$family == "multinomial" || is_cox && nrow(set$x) > 500
  if (is_slow || !is_installed("abess")) {
    return(NULL)
  }
  x <- varying_columns(set, test)
  sizes <- unique(pmin(c(0:3, 5, 7, 10, 14, 20), ncol(x)))
  ridges <- switch(set$family, gaussian = 0, cox = c(1, 30), 10^(-1:2))
  y <- take(set$y, !test)
  fits <- lapply(ridges, function(ridge) {
    suppressWarnings(abess::abess(
      x[!test, ],
      if (is_cox) cbind(y[, 1], y[, 2]) else y,
      family = set$family,
      newton = if (is_cox) "approx" else "exact",
      support.size = sizes,
      lambda = ridge,
      tune.type = "cv",
      num.threads = 1
    ))
  })
  models <- expand.grid(size = sizes, fit = seq_along(fits))
  models$cv <- unlist(lapply(fits, `[[`, "tune.value"))
  link <- function(i) {
    beta <- coef(fits[[models$fit[i]]], support.size = models$size[i])
    cbind(1, x) %*% as.matrix(beta)
  }
  best_subsets("abess", models, link, set, test)
}

group_lasso_scores <- function(set, test) {
  if (is.null(set[["group"]]) || !is_installed("grpreg")) {
    return(NULL)
  }
  group <- factor(set$group)
  x <- as.matrix(set$x)
  y <- take(set$y, !test)
  y <- if (is.factor(y)) as.integer(y) - 1 else y
  fit <- suppressWarnings(
    if (set$family == "cox") {
      grpreg::cv.grpsurv(x[!test, ], y, group)
    } else {
      grpreg::cv.grpreg(x[!test, ], y, group, family = set$family)
    }
  )
  size <- predict(fit$fit, lambda = fit$lambda.min, type = "ngroups")
  score_link("group lasso", set, predict(fit, x, type = "link"), size, test)
}
