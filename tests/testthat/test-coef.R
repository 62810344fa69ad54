test_that("coef() is sparse, with the intercept first and glmnet's shapes", {
  for (family in family_names) {
    d <- simulate_data(family)
    fit <- gtisp(d$x, d$y, d$family, dfmax = 4)
    matrices <- coef(fit)
    expect_identical(
      is.list(matrices),
      family %in% c("multinomial", "mgaussian")
    )
    if (is.list(matrices)) {
      expect_named(matrices, levels(d$y) %||% colnames(d$y))
      expect_equal(matrices[[2]][1, ], fit$a0[2, ])
    }
    first <- c(matrices)[[1]]
    expect_s4_class(first, "dgCMatrix")
    expect_true(methods::validObject(first))
    expect_identical(
      rownames(first),
      c(if (family != "cox") "(Intercept)", colnames(d$x))
    )
    expect_equal(
      stacked_coef(fit, s = fit$lambda[c(3, 2)]),
      stacked_coef(fit)[, c(3, 2)]
    )
  }
})

test_that("a lasso path is interpolated as glmnet interpolates it", {
  skip_if_not_installed("glmnet")
  d <- simulate_data()
  lambda <- c(0.8, 0.4, 0.1)
  fit <- tight_fit(d$x, d$y, penalty = "lasso", lambda = lambda)
  peer <- exact_glmnet(d$x, d$y, lambda = lambda)
  # Without names, glmnet 4 and 5 call the columns differently.
  s <- c(low = 0.15, high = 0.7, on = 0.4)
  expect_silent(coef(fit, s = s))
  expect_identical(colnames(coef(fit, s = unname(s))), c("s1", "s2", "s3"))
  expect_equal(
    as.matrix(coef(fit, s = s)),
    as.matrix(coef(peer, s = s)),
    tolerance = 1e-5
  )
})

test_that("a nonconvex path gives its nearest point, and says so", {
  d <- simulate_data()
  for (penalty in c("hardridge", "mcp", "scad", "lp")) {
    fit <- gtisp(d$x, d$y, penalty = penalty, lambda = c(0.8, 0.4, 0.1))
    expect_message(
      near <- stacked_coef(fit, s = c(0.7, 0.15, 0.05)),
      "nearest",
      class = "gtisp_nearest_message"
    )
    expect_identical(near, stacked_coef(fit)[, c(1, 3, 3)])
    expect_silent(coef(fit, s = 0.4))
  }
})

test_that("above lambda.max the model is empty; far below is an error", {
  d <- simulate_data()
  for (penalty in c("hardridge", "lasso")) {
    fit <- gtisp(d$x, d$y, penalty = penalty)
    expect_silent(empty <- stacked_coef(fit, s = 2 * fit$lambda.max))
    expect_equal(drop(empty), c(mean(d$y), numeric(20)))
    expect_equal(stacked_coef(fit, s = 1e6), empty)
    expect_refusal(coef(fit, s = 0), "far outside")
    expect_refusal(coef(fit, s = "lambda.min"), "cv.gtisp()")
    expect_refusal(coef(fit, s = NA_real_), "`s`")
  }
})

test_that("exact = TRUE, or giving x, fits at s itself", {
  for (family in c("gaussian", "multinomial")) {
    d <- simulate_data(family)
    for (penalty in c("hardridge", "lasso")) {
      fit <- function(lambda) {
        tight_fit(
          d$x,
          d$y,
          family,
          group = d$group,
          weights = d$weights,
          penalty = penalty,
          lambda = lambda
        )
      }
      path <- fit(c(0.5, 0.3))
      direct <- stacked_coef(fit(c(0.11, 0.01)))[, 2:1]
      expect_equal(
        stacked_coef(path, s = c(0.01, 0.11), x = d$x, y = d$y),
        direct,
        tolerance = 1e-6
      )
    }
  }
  path <- gtisp(d$x, d$y, family, lambda = 0.5)
  expect_equal(coef(path, s = 0.1, exact = TRUE), coef(path, s = 0.1, x = d$x))
})

test_that("an exact fit after screening stays among the kept columns", {
  d <- simulate_data(p = 60)
  fit <- gtisp(d$x, d$y, screen = 5)
  expect_identical(
    predict(fit, s = 0, type = "nonzero", exact = TRUE)[[1]],
    as.integer(fit$screen)
  )
})

test_that("refit = TRUE is glm on the selected columns", {
  for (family in c("gaussian", "binomial", "poisson")) {
    d <- simulate_data(family)
    fit <- gtisp(
      d$x,
      d$y,
      family,
      penalty = "enet",
      nlambda = 20,
      dfmax = 6,
      offset = d$offset,
      weights = rep(1:2, 50)
    )
    refitted <- stacked_coef(fit, refit = TRUE)
    selected <- predict(fit, type = "nonzero")
    expect_length(selected[[1]], 0)
    for (k in seq_along(selected)) {
      x <- cbind(1, d$x[, selected[[k]], drop = FALSE])
      truth <- stats::glm.fit(
        x,
        d$y,
        rep(1:2, 50),
        offset = d$offset,
        family = get(family)()
      )
      expected <- replace(numeric(21), c(1, selected[[k]] + 1), coef(truth))
      expect_equal(refitted[, k], expected, tolerance = 1e-6)
    }
    expect_equal(
      predict(fit, refit = TRUE)[, k],
      truth$linear.predictors,
      tolerance = 1e-6
    )
  }
})

test_that("refit = TRUE is coxph, or lm per response", {
  d <- simulate_data("cox")
  fit <- gtisp(d$x, d$y, "cox", dfmax = 3)
  s <- min(fit$lambda)
  columns <- predict(fit, s = s, type = "nonzero")[[1]]
  truth <- survival::coxph(d$y ~ d$x[, columns])
  expect_equal(
    stacked_coef(fit, s, refit = TRUE)[columns],
    unname(coef(truth)),
    tolerance = 1e-6
  )

  d <- simulate_data("mgaussian")
  fit <- gtisp(d$x, d$y, "mgaussian", dfmax = 3)
  s <- min(fit$lambda)
  columns <- predict(fit, s = s, type = "nonzero")[[1]]
  truth <- stats::fitted(stats::lm(d$y ~ d$x[, columns]))
  expect_equal(
    c(predict(fit, d$x, s, refit = TRUE)),
    c(truth),
    tolerance = 1e-6
  )
})

test_that("a refit that separates or saturates is finite, with a warning", {
  d <- simulate_data(n = 30, p = 50)
  fits <- list(
    gtisp(d$x, d$x[, 1] > 0, "binomial", dfmax = 3),
    gtisp(d$x, d$y, penalty = "ridge", lambda = 1)
  )
  for (fit in fits) {
    expect_warning(
      refitted <- stacked_coef(fit, refit = TRUE, x = d$x),
      class = "gtisp_refit_warning"
    )
    expect_true(all(is.finite(refitted)))
  }
})

test_that("training data that are gone or changed are never used", {
  d <- simulate_data()
  x <- d$x
  fit <- gtisp(x, d$y, dfmax = 3)
  refitted <- coef(fit, refit = TRUE)
  refuse <- function(code, piece) {
    expect_refusal(code, piece, "gtisp_training_error")
  }
  changes <- list(
    d$x[100:1, ],
    d$x[-1, ],
    replace(d$x, 605, 50),
    replace(d$x, 2000, 9)
  )
  for (x in changes) {
    refuse(coef(fit, refit = TRUE), "differ")
  }
  rm(x)
  refuse(coef(fit, refit = TRUE), "not found")
  refuse(coef(fit, refit = TRUE, x = d$x[, -1]), "lacks column")
  refuse(coef(fit, refit = TRUE, x = d$x, y = rev(d$y)), "`y`")
  expect_equal(coef(fit, refit = TRUE, x = d$x[, 20:1], y = d$y), refitted)
})

test_that("a fit in a later format is refused", {
  d <- simulate_data()
  fit <- gtisp(d$x, d$y)
  fit$format.version <- 3L
  expect_refusal(coef(fit), "format version 3")
  expect_refusal(predict(fit), "format version 3")
})
