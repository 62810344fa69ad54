# The published figures rest on the studies' own simulation and scoring code.

study <- new.env()
folder <- system.file("studies", package = "gtisp")
sys.source(file.path(folder, "common.R"), study)
study$source_studies(folder, study)

test_that("held-out scores are deviances, and the early drop keeps the best", {
  withr::local_seed(1)
  design <- study$ar1_design(100, 10, 0.5, c(1, 3, 4), 1)
  holdout <- study$draw_holdout(design)
  expect_equal(cor(holdout$x)[3, 4:5], c(0.5, 0.25), tolerance = 0.05)
  for (run in 1:3) {
    train <- study$draw_sample(design)
    fit <- gtisp(train$x, train$y, "binomial", penalty = "lasso", nlambda = 30)
    p <- predict(fit, holdout$x, type = "response")
    deviance <- -2 * colMeans(dbinom(holdout$y, 1, p, log = TRUE))
    expect_equal(study$holdout_deviance(holdout, coef(fit)), deviance)
    expect_equal(
      unname(study$best_on(holdout, coef(fit))),
      unname(which.min(deviance))
    )
  }
})

test_that("a peer is scored as gtisp_nested() scores a pipeline", {
  data <- simulate_data("multinomial", n = 90, p = 4, beta = 1, active = 1)
  arguments <- list(penalty = "ridge", lambda = 0.2)
  peer <- function(x, y, newx) {
    fit <- do.call(gtisp, c(list(x, y, "multinomial"), arguments))
    p <- drop(predict(fit, newx, type = "response"))
    list(peer = list(probability = p, size = 4))
  }
  withr::local_seed(1)
  pipelines <- list(own = arguments)
  runs <- study$compare_classifiers(data, pipelines, 2, 1, list(peer))$runs
  foldid <- study$outer_folds(data$y, 2, 1)
  nested <- do.call(
    gtisp_nested,
    c(list(data$x, data$y, "multinomial", foldid = foldid), arguments)
  )
  expect_equal(runs$error, rep(100 * nested$runs$error, 2))
  expect_equal(runs$deviance, rep(nested$runs$deviance, 2), tolerance = 1e-6)
})

test_that("the real-data study scores as glm() does, and says what it skips", {
  skip_if_not_installed("glmnet")
  withr::local_preserve_seed()
  folder <- withr::local_tempdir()
  data <- simulate_data("binomial", n = 60, p = 5)
  set <- c(data[c("x", "y", "family")], source = "simulated")
  saveRDS(set, file.path(folder, "good.rds"))
  writeLines("not a data set", file.path(folder, "bad.rds"))
  expect_message(
    tables <- study$study_real_data(folder, repeats = 1)$tables,
    "Skipped bad"
  )
  expect_identical(tables$sources$source, "simulated")
  expect_identical(tables$skipped$set, "bad")
  for (family in c("gaussian", "binomial", "poisson")) {
    set <- simulate_data(family, n = 60, p = 5)
    fit <- glm(set$y ~ set$x, family)
    set$y <- if (family == "binomial") factor(set$y) else set$y
    score <- study$score_link("glm", set, predict(fit), 5, rep(TRUE, 60))
    expect_equal(score$deviance, deviance(fit))
  }
})

test_that("the refitted lasso undoes the shrinkage, and points are percents", {
  skip_if_not_installed("glmnet")
  withr::local_seed(1)
  set <- simulate_data(n = 400, p = 30, rho = 0, beta = c(3, -2, 2))
  test <- seq_len(400) > 300
  runs <- study$refitted_scores(set, test)
  truth <- cbind(1, set$x[, set$active])
  errors <- set$y - truth %*% qr.solve(truth[!test, ], set$y[!test])
  expect_equal(runs$deviance[1], sum(errors[test]^2), tolerance = 0.02)
  expect_true(all(runs$size <= study$panel_sizes))
  runs <- data.frame(
    method = c("empty", "panel 5", "refitted lasso 5"),
    deviance = c(200, 90, 96)
  )
  expect_identical(study$set_points(runs)$points, 3)
})

test_that("the study of moving counts what a shifted cohort regains", {
  withr::local_preserve_seed()
  set <- simulate_data(n = 80, p = 100)[c("x", "y", "family")]
  set$test <- simulate_data(n = 200, p = 100, seed = 2)[c("x", "y")]
  set$test$x <- 2 * set$test$x + 3
  second <- study$second_of_set(set, 1:2)
  errors <- setNames(second$error, second$model)
  expect_identical(errors[["as tuned"]], 0)
  expect_lt(errors[["rescaled"]], -80)
  expect_lt(errors[["level and slope"]], errors[["level"]])
  half <- study$half_of_set(set, 1)
  expect_identical(half$rival, c("tuned again", "filled"))
  expect_true(all(abs(half$points) < 25))
})
