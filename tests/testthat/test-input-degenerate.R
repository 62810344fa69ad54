# Degenerate input that must still give a sensible fit.

test_that("constant columns and groups get zeros, and the rest stays aligned", {
  d <- simulate_data(p = 9)
  x <- cbind(zero = 0, d$x[, 1:3], big = 1e9 + 0.1, d$x[, 4:9], tenth = 0.1)
  group <- c(9, 1, 1, 1, 9, 2, 2, 2, 3, 3, 3, 3)
  for (standardize in list(TRUE, FALSE, "group")) {
    fit <- tight_fit(
      x,
      d$y,
      group = group,
      penalty.factor = 1,
      standardize = standardize
    )
    clean <- tight_fit(
      d$x,
      d$y,
      group = d$group,
      penalty.factor = 1,
      standardize = standardize
    )
    expect_true(all(coef(fit)[c("zero", "big", "tenth"), ] == 0))
    expect_equal(
      coef(fit)[rownames(coef(clean)), ],
      coef(clean),
      tolerance = 1e-6
    )
  }
})

test_that("a factor with one level is a constant column", {
  data <- clinic_data()
  data$ward <- factor("A", c("A", "B"))
  fits <- list(
    gtisp(data[-6], data$y),
    gtisp(y ~ ., data),
    gtisp(y ~ age + ward, data)
  )
  for (fit in fits) {
    expect_true(all(coef(fit)["ward", ] == 0))
    expect_true(all(is.finite(predict(fit, data))))
  }
})

test_that("duplicates and deficient or wide groups are finite and repeatable", {
  d <- simulate_data(n = 20, p = 40)
  x <- cbind(d$x, d$x[, 1:4])[c(1:20, 1:5), ]
  y <- d$y[c(1:20, 1:5)]
  groups <- list(NULL, c(1:40, 1:4), c(rep(1, 30), 2:15))
  for (group in groups) {
    for (penalty in c("hard", "hardridge", "lasso")) {
      fit <- function() {
        gtisp(
          x,
          y,
          group = group,
          penalty = penalty,
          dfmax = 10,
          standardize = "group"
        )
      }
      expect_true(all(is.finite(stacked_coef(fit()))))
      expect_identical(coef(fit()), coef(fit()))
    }
  }
})

test_that("a first group wider than the default cap is reported", {
  d <- simulate_data(n = 20, p = 30)
  expect_warning(
    gtisp(d$x, d$y, group = rep(1, 30)),
    "dfmax",
    class = "gtisp_cap_warning"
  )
  expect_equal(max(gtisp(d$x, d$y, group = rep(1, 30), dfmax = 1)$df), 30)
})

test_that("one column, constant y and one lambda keep the usual shapes", {
  d <- simulate_data(p = 4)
  cases <- list(
    list(d$x[, 1, drop = FALSE], d$y),
    list(d$x, rep(3, 100)),
    list(d$x, rep(3, 100), family = "poisson"),
    list(d$x * 0, d$y),
    list(d$x, d$y, lambda = 100),
    list(d$x, d$y, nlambda = 1),
    list(d$x, d$y, dfmax = 0),
    list(d$x, d$y, dfmax = 1)
  )
  for (case in cases) {
    fit <- do.call(gtisp, case)
    steps <- length(fit$lambda)
    expect_s4_class(coef(fit), "dgCMatrix")
    expect_true(
      methods::validObject(coef(fit)) && methods::validObject(fit$beta)
    )
    expect_identical(rownames(coef(fit)), c("(Intercept)", colnames(case[[1]])))
    expect_identical(dim(predict(fit, case[[1]])), c(100L, steps))
    expect_identical(dim(predict(fit, case[[1]][1, ])), c(1L, steps))
    expect_identical(unname(lengths(predict(fit, type = "nonzero"))), fit$df)
    expect_true(all(is.finite(c(fit$dev.ratio, fit$lambda, stacked_coef(fit)))))
  }
  expect_equal(stacked_coef(gtisp(d$x, rep(3, 100)))[, 1], c(3, 0, 0, 0, 0))
  expect_same_fit(
    tight_fit(d$x[, 1], d$y),
    tight_fit(d$x[, 1, drop = FALSE], d$y)
  )
})

test_that("separated classes end the path with one warning that suggests eta", {
  d <- simulate_data(n = 40, p = 5)
  y <- d$x[, 2] > 0
  warnings <- capture_warnings(
    fit <- gtisp(d$x, y, "binomial", penalty = "hard")
  )
  expect_length(warnings, 1)
  expect_match(warnings, "`eta`")
  expect_identical(fit$end, "separated")
  expect_true(all(is.finite(stacked_coef(fit))))
  expect_silent(gtisp(d$x, y, "binomial"))
})

test_that("running out of iterations gives one warning", {
  d <- simulate_data()
  control <- gtisp_control("tisp", maxit = 2)
  warnings <- capture_warnings(gtisp(
    d$x,
    d$y,
    penalty = "lasso",
    control = control
  ))
  expect_length(warnings, 1)
  expect_match(warnings, "maxit")
})

test_that("extreme linear predictors and huge counts give no NaN", {
  for (family in setdiff(family_names, c("gaussian", "mgaussian"))) {
    d <- simulate_data(family)
    fit <- gtisp(d$x, d$y, d$family, dfmax = 3)
    expect_warning(link <- predict(fit, d$x * 1e4), "far outside")
    expect_warning(mean <- predict(fit, d$x * 1e4, type = "response"))
    expect_gt(max(abs(link)), 700)
    expect_true(all(is.finite(mean)))
  }
  d <- simulate_data("binomial")
  offset <- replace(numeric(100), 1:4, 800 * (2 * d$y[1:4] - 1))
  fit <- gtisp(d$x, d$y, "binomial", offset = offset)
  expect_true(all(is.finite(c(stacked_coef(fit), fit$deviance))))

  d <- simulate_data("poisson", p = 4)
  huge <- tight_fit(d$x, d$y * 1e12, "poisson", lambda = 0, eta = 0)
  truth <- coef(stats::glm(d$y ~ d$x, family = stats::poisson()))
  expect_equal(
    drop(stacked_coef(huge)),
    unname(truth) + c(log(1e12), 0, 0, 0, 0),
    tolerance = 1e-6
  )
})
