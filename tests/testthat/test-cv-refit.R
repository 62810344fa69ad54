# Each fold's linear predictors for all rows, from `fit_rows(rows)`, which
# returns a function of x.
links_by_fold <- function(data, foldid, fit_rows) {
  lapply(seq_len(max(foldid)), function(k) fit_rows(foldid != k)(data$x))
}

for (name in c("gaussian", "binomial", "poisson")) {
  test_that(paste("refit CV of the lasso equals a loop over glmnet:", name), {
    skip_if_not_installed("glmnet")
    data <- simulate_data(name)
    foldid <- cycle_folds(100, 4)
    tuned <- tune_data(
      data,
      penalty = "lasso",
      weights = data$weights,
      offset = data$offset,
      nlambda = 12,
      lambda.min.ratio = 0.05,
      control = gtisp_control(tol = 1e-9),
      foldid = foldid
    )
    links <- links_by_fold(data, foldid, function(rows) {
      fit <- exact_glmnet(
        data$x[rows, ],
        data$y[rows],
        name,
        weights = data$weights[rows],
        offset = data$offset[rows],
        nlambda = 12,
        lambda.min.ratio = 0.05
      )
      function(x) predict(fit, x, newoffset = data$offset)
    })
    family <- get(name, asNamespace("stats"))()
    means <- family$linkinv(held_out_links(links, foldid))
    losses <- apply(means, 2, family$dev.resids, y = data$y, wt = data$weights)
    weight <- c(rowsum(data$weights, foldid))
    by_fold <- unname(rowsum(losses, foldid) / weight)
    cvm <- apply(by_fold, 2, weighted.mean, weight)
    variance <- apply(sweep(by_fold, 2, cvm)^2, 2, weighted.mean, weight)
    cvsd <- sqrt(variance / 3)
    expect_equal(tuned$cvm, cvm, tolerance = 1e-5)
    expect_equal(tuned$cvsd, cvsd, tolerance = 1e-4)
    best <- which.min(cvm)
    within <- which(cvm <= cvm[best] + cvsd[best])
    expect_identical(tuned$lambda.min, tuned$lambda[best])
    expect_identical(tuned$lambda.1se, max(tuned$lambda[within]))
  })
}

for (name in family_names) {
  test_that(paste("refit CV equals a loop over subsets:", name), {
    data <- simulate_data(name, n = 90, p = 12)
    foldid <- cycle_folds(90, 3)
    shared <- list(
      family = data$family,
      group = data$group,
      penalty = "enet",
      eta = 0.05,
      ties = breslow_for(name),
      nlambda = 4,
      lambda.min.ratio = 0.1,
      control = gtisp_control(tol = 1e-9)
    )
    on_rows <- function(fitter, rows, ...) {
      own <- lapply(data[c("x", "y", "weights", "offset")], take_rows, rows)
      do.call(fitter, c(own, shared, list(...)))
    }
    tuned <- on_rows(cv.gtisp, 1:90, foldid = foldid)
    links <- links_by_fold(data, foldid, function(rows) {
      fit <- on_rows(gtisp, rows)
      function(x) {
        matrix(predict(fit, x, fit$lambda[3], newoffset = data$offset), 90)
      }
    })
    expected <- slow_cv_deviance(data, links, foldid, data$weights)
    expect_equal(tuned$cvm[3], expected, tolerance = 1e-6)
  })
}

test_that("l0 paths are refitted on a geometric grid over their range", {
  data <- simulate_data()
  foldid <- cycle_folds(100)
  tuned <- tune_data(data, method = "cv", eta = 0.05, start = "zero")
  automatic <- gtisp(data$x, data$y, eta = 0.05)
  expect_equal(range(tuned$lambda), range(automatic$lambda))
  expect_lt(sd(diff(log(tuned$lambda))), 1e-10)
  fraction <- tuned$lambda.min / tuned$gtisp.fit$lambda.max
  links <- links_by_fold(data, foldid, function(rows) {
    fit <- function(...) gtisp(data$x[rows, ], data$y[rows], eta = 0.05, ...)
    chosen <- fit(lambda = fraction * fit()$lambda.max)
    function(x) predict(chosen, x)
  })
  error <- mean((data$y - held_out_links(links, foldid))^2)
  expect_equal(min(tuned$cvm), error, tolerance = 1e-5)
})

test_that("screening is redone in each fold, so noise stays unpredictable", {
  data <- simulate_data(n = 60, p = 2000, beta = c(0, 0, 0))
  inside <- tune_data(data, penalty = "lasso", screen = 20)
  kept <- inside$gtisp.fit$screen
  outside <- cv.gtisp(
    data$x[, kept],
    data$y,
    penalty = "lasso",
    foldid = inside$foldid
  )
  expect_length(kept, 20)
  expect_lt(min(outside$cvm), 0.4 * var(data$y))
  expect_gt(min(inside$cvm, na.rm = TRUE), 0.8 * var(data$y))
})

test_that("the one-standard-error rule can make the choice", {
  data <- simulate_data()
  best <- tune_data(data, penalty = "lasso")
  sparse <- tune_data(data, penalty = "lasso", criterion = "1se")
  expect_gt(best$lambda.1se, best$lambda.min)
  expect_identical(sparse$lambda.min, best$lambda.min)
  expect_identical(coef(sparse), coef(best, s = "lambda.1se"))
  expect_identical(coef(best), coef(best, s = "lambda.min"))
})

test_that("a larger AUC is better, also for lambda.1se", {
  data <- simulate_data("binomial")
  tuned <- tune_data(data, penalty = "enet", eta = 0.01, type.measure = "auc")
  best <- which.max(tuned$cvm)
  within <- which(tuned$cvm >= tuned$cvm[best] - tuned$cvsd[best])
  expect_equal(tuned$cvm[tuned$index["min", ]], tuned$cvm[best])
  expect_identical(tuned$lambda.1se, tuned$lambda[within[1]])
})

test_that("keep = TRUE returns each row's prediction by the other folds", {
  foldid <- cycle_folds(100, 3)
  for (name in c("binomial", "multinomial", "cox")) {
    data <- simulate_data(name, p = 8)
    tuned <- tune_data(
      data,
      penalty = "lasso",
      offset = data$offset,
      nlambda = 5,
      lambda.min.ratio = 0.1,
      foldid = foldid,
      keep = TRUE
    )
    expect_identical(
      dimnames(tuned$fit.preval),
      dimnames(predict(tuned$gtisp.fit))
    )
    out <- foldid == 2
    fit <- gtisp(
      data$x[!out, ],
      take_rows(data$y, !out),
      name,
      penalty = "lasso",
      offset = take_rows(data$offset, !out),
      nlambda = 5,
      lambda.min.ratio = 0.1
    )
    expected <- predict(fit, data$x, newoffset = data$offset)
    expect_equal(tuned$fit.preval[out], expected[out], tolerance = 1e-3)
  }
  expect_null(tune_data(data, penalty = "lasso", nlambda = 5)$fit.preval)
  expect_refusal(tune_data(data, keep = TRUE, method = "scv"), "gtisp_nested()")
  expect_refusal(gtisp_boot(data$x, data$y, name, keep = 0.8), "`screen`")
})

test_that("on given lambdas and folds, the lasso scores as in cv.glmnet()", {
  skip_if_not_installed("glmnet")
  for (name in c(
    "gaussian",
    "binomial",
    "poisson",
    "multinomial",
    "mgaussian"
  )) {
    d <- simulate_data(name)
    given <- c(
      d[c("x", "y", "family", "weights")],
      list(lambda = c(0.3, 0.1, 0.04), foldid = cycle_folds(100), keep = TRUE)
    )
    ours <- do.call(cv.gtisp, c(given, penalty = "lasso"))
    theirs <- do.call(exact_glmnet, c(given, fit = glmnet::cv.glmnet))
    for (field in c("cvm", "cvsd", "lambda.min", "lambda.1se", "fit.preval")) {
      expect_equal(
        c(ours[[field]]),
        unname(c(theirs[[field]])),
        tolerance = 1e-4,
        label = paste(name, field)
      )
    }
  }
})
