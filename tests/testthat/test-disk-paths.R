# On disk a path is the path in memory.

test_that("every kind of penalty and start gives the same path", {
  d <- simulate_data(n = 60, p = 900, rho = 0.7)
  disk <- on_disk(d$x)
  fits <- expect_same_path(disk, d$x, d$y)
  expect_identical(fits$disk$lipschitz, fits$memory$lipschitz)
  expect_same_path(disk, d$x, d$y, start = "warm")
  expect_same_path(disk, d$x, d$y, penalty = "lasso", nlambda = 30)
  expect_same_path(disk, d$x, d$y, penalty = "mcp", nlambda = 20, dfmax = 15)
  start <- replace(numeric(900), c(500, 800), 2)
  expect_same_path(disk, d$x, d$y, start = start, lambda = c(0.9, 0.6))
  expect_same_path(
    disk,
    d$x,
    d$y,
    penalty = rep(c("lasso", "ridge"), c(897, 3)),
    nlambda = 5
  )
})

test_that("every family does, with weights and an offset", {
  for (family in c("binomial", "poisson", "multinomial", "cox")) {
    d <- simulate_data(family, n = 60, p = 600)
    disk <- on_disk(d$x, transposed = family == "cox")
    weights <- replace(d$weights, 1:3, 0)
    penalty <- if (family == "binomial") "hardridge" else "lasso"
    expect_same_path(
      disk,
      d$x,
      d$y,
      family,
      penalty = penalty,
      weights = weights,
      offset = d$offset,
      nlambda = 12,
      dfmax = 12
    )
  }
})

test_that("any storage does, and any scale of the columns", {
  d <- simulate_data(n = 60, p = 600)
  counts <- round(pmax(2 * d$x - 2, 0))
  storage.mode(counts) <- "integer"
  sparse <- Matrix::Matrix(counts, sparse = TRUE)
  same <- function(disk, x, ...) {
    expect_same_path(
      disk,
      x,
      d$y,
      penalty = "lasso",
      nlambda = 8,
      ...,
      control = low_budget(2e4)
    )
  }
  same(on_disk(counts, c(1, 600), transposed = TRUE), counts)
  same(on_disk(sparse, c(60, 7)), sparse)
  same(DelayedArray::DelayedArray(sparse), sparse, intercept = FALSE)
  same(
    log1p(on_disk(counts))[, 600:1],
    log1p(counts)[, 600:1],
    standardize = FALSE
  )
  far <- cbind(d$x + 1e7, constant = 3.3)
  same(on_disk(far), far)
  expect_same_path(
    on_disk(sparse),
    sparse,
    d$y,
    dfmax = 5,
    control = low_budget(2e4)
  )
})

test_that("so do groups that span bands or overlap, gaps and covariates", {
  d <- simulate_data(n = 60, p = 600)
  same <- function(x, ...) {
    expect_same_path(on_disk(x), x, d$y, nlambda = 8, dfmax = 6, ...)
  }
  same(
    d$x,
    group = rep(1:200, 3),
    penalty = "lasso",
    penalty.factor = c("9" = 0, "8" = Inf)
  )
  same(d$x, group = lapply(1:190, function(k) c(3 * k + -2:1, 7)))
  gappy <- replace(d$x, seq(1, 36000, by = 37), NA)
  age <- replace(d$weights, c(2, 30), NA)
  fits <- same(
    gappy,
    impute = TRUE,
    covariates = data.frame(age),
    freq = rep(1:2, 30)
  )
  expect_equal(
    predict(fits$disk, on_disk(gappy), newcovariates = data.frame(age)),
    predict(fits$memory, gappy, newcovariates = data.frame(age)),
    tolerance = 1e-4
  )
})

test_that("covariates may be columns of x, however they are named", {
  d <- simulate_data(n = 60, p = 600)
  disk <- on_disk(d$x)
  own <- data.frame(v500 = d$x[, 500])
  for (covariates in list(~v500, "v500", own, ~ v500 + I(v7^2))) {
    expect_same_path(
      disk,
      d$x,
      d$y,
      penalty = "lasso",
      nlambda = 4,
      dfmax = 6,
      covariates = covariates
    )
  }
  expect_error(
    gtisp(disk, d$y, covariates = -own, control = low_budget()),
    "different values"
  )
})

test_that("a path is checked in pieces if its residuals have no room", {
  d <- simulate_data(n = 60, p = 600)
  problem <- as_problem(on_disk(d$x), d$y, control = low_budget())
  path <- as_settings(
    problem,
    path_request(penalty = "lasso", nlambda = 9)
  )$path
  path[c("unchecked", "max_residuals")] <- list(3, 2)
  log <- solve_paths(
    problem,
    list(core_job(problem, paths = list(path))),
    gtisp_control()
  )[[1]][[1]]$queries
  expect_identical(unique(log$step), seq(3, log$cut - 1) + 0)
  expect_lt(log$cut, 9)
  verdict <- check_queries(list(problem), list(c(log, owner = 1L)), 1:600, 10)
  expect_identical(verdict$unchecked, log$cut)
})

test_that("tuning over paths and refits are the same too", {
  d <- simulate_data("binomial", n = 60, p = 600)
  disk <- on_disk(d$x)
  for (options in list(
    list(penalty = "lasso"),
    list(method = "scv", start = "warm", eta = 0.1)
  )) {
    fits <- do.call(
      both_ways,
      c(
        list(cv.gtisp, disk, d$x, d$y, "binomial", nlambda = 10, nfolds = 3),
        options
      )
    )
    expect_equal(fits$disk$cvm, fits$memory$cvm, tolerance = 1e-4)
    expect_equal(coef(fits$disk), coef(fits$memory), tolerance = 1e-4)
  }
  fits <- both_ways(
    gtisp,
    disk,
    d$x,
    d$y,
    penalty = "lasso",
    lambda = c(0.2, 0.15)
  )
  for (options in list(list(refit = TRUE), list(s = 0.1))) {
    expect_equal(
      do.call(coef, c(list(fits$disk, x = disk), options)),
      do.call(coef, c(list(fits$memory, x = d$x), options)),
      tolerance = 1e-4
    )
  }
})

test_that("a hard-ridge path takes at most ten passes, if x is tall too", {
  for (shape in list(c(100, 6000), c(5000, 150))) {
    d <- simulate_data(n = shape[1], p = shape[2], rho = 0)
    disk <- on_disk(d$x, c(500, 150))
    budget <- low_budget(2e6)
    fits <- expect_same_path(disk, d$x, d$y, dfmax = 8, control = budget)
    expect_lte(fits$disk$passes, 10)
  }
})
