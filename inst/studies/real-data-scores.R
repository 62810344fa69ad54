# Default cv.gtisp() beside cv.glmnet() at lambda.min, on the same outer folds.
# Both are scored here, from their linear predictors.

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

score_link <- function(method, set, link, size, test) {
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
    size = unname(size)
  )
}

# The model without variables. For Cox, twice the number of events is used.
empty_scores <- function(set, test) {
  y <- take(set$y, !test)
  link <- switch(
    set$family,
    gaussian = mean(y),
    poisson = log(mean(y)),
    binomial = stats::qlogis(mean(as.integer(y) == 2)),
    multinomial = log(table(y)),
    cox = 0
  )
  row <- score_link("empty", set, rep(link, each = length(test)), 0, test)
  if (set$family == "cox") {
    row$deviance <- 2 * sum(set$y[test, 2])
  }
  row
}

tune_gtisp <- function(set, rows, ...) {
  x <- set$x[rows, , drop = FALSE]
  suppressMessages(gtisp::cv.gtisp(x, take(set$y, rows), set$family, ...))
}

score_gtisp <- function(method, tuned, set, test, s = "lambda.min") {
  size <- length(predict(tuned, s = s, type = "groups")[[1]])
  score_link(method, set, predict(tuned, set$x, s = s), size, test)
}

gtisp_scores <- function(set, test) {
  default <- tune_gtisp(set, !test)
  panel <- function(size) {
    tuned <- tune_gtisp(set, !test, size = size, foldid = default$foldid)
    score_gtisp(paste("panel of", size), tuned, set, test)
  }
  rbind(
    score_gtisp("default", default, set, test),
    score_gtisp("average", default, set, test, "average"),
    stack_rows(c(5, 10), panel)
  )
}

tune_glmnet <- function(set, rows) {
  y <- take(set$y, rows)
  # glmnet warns of every class with under eight samples, in every fold.
  suppressWarnings(glmnet::cv.glmnet(
    set$x[rows, , drop = FALSE],
    y,
    family = set$family,
    type.multinomial = "grouped",
    foldid = set_folds(y, set$family)
  ))
}

glmnet_scores <- function(set, test) {
  fit <- tune_glmnet(set, !test)
  row <- function(method, most) {
    step <- which.min(ifelse(fit$nzero <= most, fit$cvm, Inf))
    link <- predict(fit, set$x, s = fit$lambda[step])
    score_link(method, set, link, fit$nzero[step], test)
  }
  rbind(row("lasso", Inf), row("lasso of 5", 5), row("lasso of 10", 10))
}

# Where a set has groups, gtisp with them beside grpreg's group lasso.
grouped_scores <- function(set, test) {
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
  tuned <- tune_gtisp(set, !test, group = group)
  rbind(
    score_gtisp("grouped", tuned, set, test),
    score_link("group lasso", set, predict(fit, x, type = "link"), size, test)
  )
}

# One row per repeat, outer fold and method.
compare_on_set <- function(set, repeats, seed, scores) {
  stack_rows(seq_len(repeats), function(run) {
    set.seed(seed + run)
    outer <- set_folds(set$y, set$family)
    stack_rows(1:5, function(fold) {
      test <- outer == fold
      own_seed <- sample.int(1e6, 1)
      rows <- stack_rows(c(empty_scores, scores), function(score) {
        set.seed(own_seed)
        score(set, test)
      })
      data.frame(run, fold, rows)
    })
  })
}

# The mean Jaccard index of the variables that two runs select from all rows,
# with other seeds and in another order.
overlap_of <- function(select, set, seeds) {
  runs <- lapply(seeds, function(seed) {
    set.seed(seed)
    select(sample.int(nrow(set$x)))
  })
  mean(utils::combn(runs, 2, function(pair) {
    either <- length(union(pair[[1]], pair[[2]]))
    if (either > 0) length(intersect(pair[[1]], pair[[2]])) / either else 1
  }))
}

set_overlaps <- function(set, seeds) {
  ours <- function(rows) predict(tune_gtisp(set, rows), type = "nonzero")[[1]]
  lasso <- function(rows) {
    fit <- tune_glmnet(set, rows)
    unique(unlist(predict(fit, s = "lambda.min", type = "nonzero")))
  }
  data.frame(
    overlap = overlap_of(ours, set, seeds),
    lasso_overlap = overlap_of(lasso, set, seeds)
  )
}
