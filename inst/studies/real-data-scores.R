# Every method of the real-data study is scored here, on the same outer folds,
# from its linear predictors.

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

# A column per class, if there are classes.
link_matrix <- function(set, link) {
  link <- matrix(link, NROW(set$y))
  if (set$family == "binomial") cbind(0, link) else link
}

# The total deviance of the rows `test`.
test_deviance <- function(set, link, test) {
  if (set$family == "cox") {
    deviance <- function(rows) {
      glmnet::coxnet.deviance(link[rows], take(set$y, rows))
    }
    return(deviance(rep(TRUE, length(test))) - deviance(!test))
  }
  link <- link_matrix(set, link)[test, , drop = FALSE]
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
  errors <- if (is.factor(set$y)) {
    classes <- max.col(link_matrix(set, link), "first")
    sum((classes != as.integer(set$y))[test])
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

panel_sizes <- c(3, 5, 10, 20)

tune_gtisp <- function(set, rows, ...) {
  x <- set$x[rows, , drop = FALSE]
  suppressMessages(gtisp::cv.gtisp(x, take(set$y, rows), set$family, ...))
}

# `model` lists any arguments of predict() that name one of the models.
score_gtisp <- function(method, tuned, set, test, model = list()) {
  ask <- function(...) do.call(predict, c(list(tuned, ...), model))
  size <- length(ask(type = "groups")[[1]])
  score_link(method, set, ask(set$x), size, test)
}

gtisp_scores <- function(set, test) {
  tuned <- tune_gtisp(set, !test)
  panel <- function(size) {
    score_gtisp(paste("panel", size), tuned, set, test, list(size = size))
  }
  rbind(
    score_gtisp("default", tuned, set, test),
    score_gtisp("average", tuned, set, test, list(s = "average")),
    stack_rows(panel_sizes, panel),
    if (!is.null(set[["group"]])) {
      grouped <- tune_gtisp(set, !test, group = factor(set$group))
      score_gtisp("grouped", grouped, set, test)
    }
  )
}

# One row per repeat, outer fold and method.
compare_on_set <- function(set, repeats, seed, scores) {
  stack_rows(seq_len(repeats), function(run) {
    set.seed(seed + run)
    outer <- set_folds(set$y, set$family)
    seeds <- sample.int(1e6, 5)
    stack_rows(1:5, function(fold) {
      rows <- stack_rows(c(empty_scores, scores), function(score) {
        set.seed(seeds[fold])
        score(set, outer == fold)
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
