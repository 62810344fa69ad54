# Predictions of different folds have different intercepts, which must not pass
# for a signal or for its opposite.

skip_if_not_installed("generics")

test_that("a nested result and its validation give one value for one name", {
  for (family in c("gaussian", "binomial", "multinomial", "cox")) {
    d <- simulate_data(family, n = 48, p = 8)
    for (nfolds in c(5, 48)) {
      nested <- seeded_nested(
        d$x,
        d$y,
        family,
        weights = d$weights,
        nfolds = nfolds,
        repeats = 1 + (nfolds == 5),
        penalty = "lasso",
        lambda = 0.1
      )
      figures <- estimates(gtisp_validate(nested)$metrics)
      shared <- intersect(names(figures), names(nested$runs))
      expect_length(shared, 1 + (family == "binomial"))
      expect_equal(figures[shared], colMeans(nested$runs[shared]))
    }
  }
})

test_that("empty models show no signal, however the folds are cut", {
  for (family in c("gaussian", "poisson", "binomial", "multinomial")) {
    d <- simulate_data(family, n = 30, p = 4, beta = c(0, 0, 0))
    for (nfolds in c(4, 30)) {
      offset <- if (family %in% c("gaussian", "poisson")) d$offset
      nested <- seeded_nested(
        d$x,
        d$y,
        family,
        offset = offset,
        size = 0,
        nfolds = nfolds
      )
      metrics <- gtisp_validate(nested)$metrics
      of <- function(metric) metrics$estimate[metrics$metric == metric]
      expect_true(all(is.na(of("calibration.slope"))), label = family)
      expect_true(all(abs(c(of("auc"), nested$runs$auc) - 0.5) < 1e-12))
      if (family == "binomial") {
        expect_identical(nrow(generics::tidy(nested, "roc")), 2L)
      }
    }
  }
  y <- rep(0:1, 15)
  nested <- seeded_nested(d$x, y, "binomial", size = 0, nfolds = 30)
  figures <- estimates(gtisp_validate(nested)$metrics)
  expect_equal(nested$runs$error, 0.5)
  expect_equal(figures[["sensitivity"]] + figures[["specificity"]], 1)
  for (penalty in c("hardridge", "lasso")) {
    tuned <- suppressWarnings(cv.gtisp(
      d$x,
      y,
      "binomial",
      penalty = penalty,
      type.measure = "auc",
      foldid = 1:30,
      lambda = if (penalty == "lasso") c(5, 0.1)
    ))
    expect_equal(tuned$cvm[1], 0.5)
  }
})

test_that("nested intervals widen where the folds' models differ", {
  d <- simulate_data("binomial", n = 80, p = 100)
  nested <- seeded_nested(d$x, d$y, "binomial", nfolds = 5)
  width <- function(nested) {
    diff(limits_of(gtisp_validate(nested, level = 0.2)$metrics, "auc"))
  }
  aucs <- apply(nested$fold.predictors[, 1, ], 2, slow_auc, y = d$y)
  alike <- nested
  alike$fold.predictors[] <- nested$fold.predictors[, 1, 1]
  expect_gt(sd(aucs), 0.01)
  expect_equal(
    width(nested),
    sqrt(width(alike)^2 + 4 * qnorm(0.6)^2 * 2 * var(aucs)),
    tolerance = 0.02
  )
  expect_gt(limits_of(gtisp_validate(nested)$metrics, "auc")[1], 0.4)
})

test_that("rows of counts are compared across folds, not with themselves", {
  d <- simulate_data(n = 12, p = 2)
  events <- round(30 * plogis(d$x[, 1]))
  y <- cbind(events, 30 - events)
  truth <- slow_auc(rep(1:0, colSums(y)), rep(rep(d$x[, 1], 2), y))
  for (nfolds in c(4, 12)) {
    nested <- seeded_nested(d$x, y, "binomial", nfolds = nfolds)
    expect_equal(nested$runs$auc, truth, tolerance = 0.02)
    expect_equal(gtisp_validate(nested)$metrics$estimate[1], nested$runs$auc)
    tuned <- cv.gtisp(
      d$x,
      y,
      "binomial",
      type.measure = "auc",
      foldid = cycle_folds(12, nfolds)
    )
    expect_equal(tuned$cvm[tuned$index[1]], truth, tolerance = 0.02)
  }
})
