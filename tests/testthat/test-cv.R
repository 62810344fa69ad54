test_that("the chosen model is gtisp()'s at the chosen settings", {
  data <- simulate_data("binomial", p = 60)
  tuned <- tune_data(data, method = "scv")
  fit <- gtisp(
    data$x,
    data$y,
    "binomial",
    eta = tuned$eta.min,
    start = tuned$start.min
  )
  expect_equal(tuned$gtisp.fit$beta, fit$beta, tolerance = 1e-5)
  chosen <- tuned$candidates[tuned$chosen, ]
  expect_identical(chosen$lambda, tuned$lambda.min)
  expect_identical(chosen$nzero, length(selected_of(tuned)))
  expect_setequal(tuned$candidates$start, c("zero", "warm"))
})

test_that("the path's call refits that path", {
  data <- simulate_data()
  folds <- cycle_folds(100)
  tuned <- cv.gtisp(data$x, data$y, method = "cv", dfmax = 8, foldid = folds)
  expect_equal(eval(tuned$gtisp.fit$call)$beta, tuned$gtisp.fit$beta)
})

test_that("the seed fixes the result, and the threads do not change it", {
  data <- simulate_data("binomial", p = 150)
  for (method in c("average", "scv", "cv")) {
    tune <- function(seed, threads) {
      withr::local_seed(seed)
      tuned <- cv.gtisp(
        data$x,
        data$y,
        "binomial",
        screen = 30,
        nlambda = if (method != "average") 20,
        method = method,
        control = gtisp_control(threads = threads)
      )
      list(tuned$foldid, tuned$candidates, coef(tuned))
    }
    first <- tune(1, 1)
    expect_identical(tune(1, 1), first)
    expect_identical(tune(1, 2), first)
    expect_false(identical(tune(2, 1)[[1]], first[[1]]))
  }
})

test_that("given folds leave nothing random, even with screening", {
  withr::local_seed(1)
  state <- get(".Random.seed", globalenv())
  for (method in c("average", "scv", "cv")) {
    tune_data(simulate_data(p = 150), screen = 20, method = method)
  }
  expect_identical(get(".Random.seed", globalenv()), state)
})

test_that("every penalty and a user's rule find a strong signal", {
  data <- simulate_data(beta = c(3, -2, 2))
  soft <- function(t, lambda) sign(t) * pmax(abs(t) - lambda, 0)
  mixed <- rep(c("hardridge", "lasso"), 10)
  for (penalty in c(as.list(names(penalty_rules)), soft, list(mixed))) {
    tuned <- tune_data(data, penalty = penalty)
    expect_true(all(data$active %in% selected_of(tuned)))
  }
})

test_that("sparse x gives the same result as dense", {
  data <- simulate_data("poisson")
  data$x[abs(data$x) < 0.6] <- 0
  sparse <- replace(data, "x", list(Matrix::Matrix(data$x, sparse = TRUE)))
  for (penalty in c("hardridge", "lasso")) {
    expect_equal(
      tune_data(sparse, penalty = penalty)$cvm,
      tune_data(data, penalty = penalty)$cvm,
      tolerance = 1e-4
    )
  }
})

test_that("a formula is the same as its columns and groups", {
  data <- clinic_data()
  foldid <- cycle_folds(90)
  tuned <- cv.gtisp(
    y ~ age + site + sex,
    data,
    weights = dose,
    dfmax = 10,
    foldid = foldid
  )
  by_matrix <- cv.gtisp(
    model.matrix(~ age + site + sex, data)[, -1],
    data$y,
    group = c(1, 2, 2, 3),
    weights = data$dose,
    standardize = "group",
    dfmax = 10,
    foldid = foldid
  )
  expect_equal(tuned$candidates, by_matrix$candidates)
  groups <- predict(tuned, size = 2, type = "groups")[[1]]
  expect_identical(groups, c("age", "site"))
})

test_that("a choice at a cap is warned about, and only there", {
  data <- simulate_data(beta = c(3, -3, 3))
  for (method in c("average", "scv", "cv")) {
    tune <- function(dfmax) tune_data(data, dfmax = dfmax, method = method)
    expect_warning(tune(2), "dfmax", class = "gtisp_cap_warning")
    expect_silent(tune(15))
  }
  expect_warning(
    tune_data(data, dfmax = 2, penalty = "lasso"),
    class = "gtisp_cap_warning"
  )
})

test_that("the chosen model's fitted values need no data", {
  data <- simulate_data(n = 600)
  tuned <- do.call(cv.gtisp, list(data$x, data$y, penalty = "lasso"))
  expected <- drop(predict(tuned, data$x))
  expect_null(tuned$gtisp.fit$linear.predictors)
  expect_equal(fitted(tuned), expected)
  expect_equal(drop(predict(tuned)), expected)
  expect_equal(residuals(tuned), data$y - expected)
  expect_refusal(fitted(tuned, s = tuned$lambda[2]), "training data")
  expect_lt(length(serialize(tuned$call, NULL)), 1000)
})

test_that("methods find the training data where they are called", {
  refitted <- local({
    data <- simulate_data()
    tuned <- cv.gtisp(data$x, data$y, foldid = cycle_folds(100))
    columns <- selected_of(tuned)
    list(
      coef = coef(tuned, refit = TRUE)[c(1, columns + 1), 1],
      link = drop(predict(tuned, data$x, refit = TRUE)),
      truth = lm(data$y ~ data$x[, columns])
    )
  })
  expect_equal(unname(refitted$coef), unname(coef(refitted$truth)))
  expect_equal(refitted$link, unname(fitted(refitted$truth)))
})

test_that("bad tuning arguments are refused", {
  data <- simulate_data()
  tune <- function(...) tune_data(data, ...)
  expect_refusal(cv.gtisp(data$x), "`y`")
  expect_refusal(tune(nfold = 3), "`nfolds`")
  expect_refusal(tune(alpha = 1), "glmnet")
  expect_refusal(cv.gtisp(mpg ~ ., mtcars, critrion = "bic"), "`criterion`")
  expect_refusal(tune(method = "loo"), "`method`")
  expect_refusal(tune(criterion = "1se", method = "scv"), "method = \"cv\"")
  expect_refusal(tune(penalty = "lasso", criterion = "bic"), "method = \"scv\"")
  expect_refusal(tune(penalty = "ridge", method = "scv"), "selects nothing")
  expect_refusal(tune(penalty = "lasso", dispersion = 1), "`dispersion`")
  expect_refusal(tune(dispersion = 0), "`dispersion`")
  expect_refusal(tune(type.measure = "auc"), c("`type.measure`", "gaussian"))
  expect_refusal(tune(eta = c(0.1, -1)), c("`eta`", "-1"))
  expect_refusal(tune(eta = "auto"), c("`eta`", "ridge"))
  expect_refusal(tune(eta = c(v1 = 1, v2 = 2)), "not a value per group")
  expect_refusal(tune(start = c("zero", "hot")), "`start`")
  expect_refusal(tune(lambda = 1e-4, dfmax = 1), "`dfmax`")
  expect_refusal(coef(tune(), s = "best"), c("`s`", "lambda.1se"))
})
