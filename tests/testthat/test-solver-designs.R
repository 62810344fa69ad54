# How x is stored, how large it is and how many threads read it must not change
# the answer.

sparse_data <- function(family) {
  data <- simulate_data(family, n = 150, p = 60)
  data$x[abs(data$x) < 1] <- 0
  data$x[, 10] <- data$x[, 10] + 5
  data
}

for (family in family_names) {
  test_that(paste("sparse x gives the dense fit:", family), {
    data <- sparse_data(family)
    grouped <- data[c("group", "weights", "offset")]
    options <- list(
      list(),
      grouped,
      c(grouped, standardize = "group"),
      list(standardize = FALSE, intercept = family == "cox")
    )
    for (penalty in c("hardridge", "lasso", "mcp")) {
      for (option in options) {
        arguments <- c(data[c("x", "y", "family")], option, penalty = penalty)
        arguments[c("nlambda", "lambda.min.ratio")] <- list(6, 0.25)
        arguments$control <- gtisp_control(tol = 1e-9)
        dense <- do.call(gtisp, arguments)
        arguments$x <- Matrix::Matrix(data$x, sparse = TRUE)
        sparse <- do.call(gtisp, arguments)
        expect_equal(sparse$lambda, dense$lambda, tolerance = 1e-6)
        expect_lt(coef_gap(sparse, dense), 1e-6, label = penalty)
      }
    }
  })
}

test_that("very sparse x gives the dense fit, near zero or far from it", {
  for (family in c("gaussian", "binomial", "cox")) {
    for (shift in c(0, 1e4)) {
      data <- simulate_data(family, n = 300, p = 240)
      data$x[abs(data$x) < 1.6] <- 0
      data$x[, 1] <- data$x[, 1] + shift
      arguments <- c(data[c("x", "y", "family", "weights")], eta = 0.05)
      arguments$control <- gtisp_control(tol = 1e-9)
      tune <- function(x, ...) {
        arguments$x <- x
        do.call(cv.gtisp, c(arguments, list(foldid = cycle_folds(300), ...)))
      }
      for (penalty in c("hardridge", "enet")) {
        both <- lapply(
          list(data$x, Matrix::Matrix(data$x, sparse = TRUE)),
          tune,
          penalty = penalty,
          method = "scv",
          nlambda = 6,
          lambda.min.ratio = 0.2
        )
        expect_equal(
          both[[2]]$candidates,
          both[[1]]$candidates,
          tolerance = 1e-5
        )
      }
    }
  }
})

# The core rules columns out from an 8-bit copy of all but a small x. These
# designs are the ones that 8 bits describe worst.
large_designs <- list(
  correlated = identity,
  far_from_zero = function(x) x + 1e6,
  mixed_units = function(x) sweep(x, 2, 10^(seq_len(ncol(x)) %% 13 - 6), "*"),
  heavy_tailed = function(x) x^3,
  outlier = function(x) replace(x, row(x) == col(x) %% nrow(x) + 1, 40),
  near_duplicates = function(x) {
    x[, 2 * ceiling(seq_len(ncol(x)) / 2)] + 1e-3 * x
  }
)

large_path <- function(data, penalty, ...) {
  ratio <- if (penalty == "hardridge") 0.05 else 0.2
  settings <- list(penalty = penalty, nlambda = 12, lambda.min.ratio = ratio)
  c(data[c("x", "y", "family")], settings, list(...))
}

for (design in names(large_designs)) {
  test_that(paste("no column of a large x is wrongly skipped:", design), {
    for (family in c("gaussian", "binomial")) {
      data <- simulate_data(family, n = 131, p = 2502)
      data$x <- large_designs[[design]](data$x)
      expect_fixed_points(large_path(data, "hardridge"))
      expect_fixed_points(large_path(data, "hardridge", start = "warm"))
      expect_fixed_points(large_path(data, "lasso", weights = data$weights))
      expect_fixed_points(large_path(
        data,
        "mcp",
        group = data$group,
        eta = 0.01
      ))
    }
  })
}

test_that("large problems give fixed points in every family", {
  for (family in family_names) {
    data <- simulate_data(family, n = 200, p = 1600, group_size = 8, seed = 2)
    grouped <- c(data[c("group", "offset")], standardize = "group")
    expect_fixed_points(large_path(data, "hardridge"), family)
    expect_fixed_points(c(large_path(data, "lasso"), grouped), family)
  }
})

test_that("a large tall problem gives fixed points", {
  data <- simulate_data("binomial", n = 5003, p = 70, rho = 0.9)
  for (penalty in c("hardridge", "lasso", "scad")) {
    expect_fixed_points(large_path(data, penalty))
  }
})

test_that("rows of zero weight do not blur a large x", {
  data <- simulate_data("binomial", n = 160, p = 2400)
  kept <- data
  kept[c("x", "y")] <- list(data$x[-(1:30), ], data$y[-(1:30)])
  data$x[1:30, ] <- 1e4 * data$x[1:30, ]
  weights <- rep(0:1, c(30, 130))
  exact <- gtisp_control(tol = 1e-9)
  weighted <- large_path(data, "lasso", weights = weights, control = exact)
  dropped <- large_path(kept, "lasso", control = exact)
  expect_lt(coef_gap(do.call(gtisp, weighted), do.call(gtisp, dropped)), 1e-6)
})

test_that("a large dense x selects what its sparse form does", {
  data <- simulate_data("binomial", n = 131, p = 2502, rho = 0.8)
  data$x[abs(data$x) < 0.5] <- 0
  for (start in c("zero", "warm")) {
    arguments <- large_path(data, "hardridge", start = start)
    arguments$control <- gtisp_control(tol = 1e-9, lipschitz = 12)
    dense <- do.call(gtisp, arguments)
    arguments$x <- Matrix::Matrix(data$x, sparse = TRUE)
    expect_lt(coef_gap(do.call(gtisp, arguments), dense), 1e-6, label = start)
  }
})

test_that("results are bit-identical for any number of threads", {
  numbers <- function(fit) fit[c("a0", "beta", "lambda", "lipschitz")]
  for (family in c("gaussian", "binomial", "multinomial", "cox")) {
    data <- simulate_data(family, n = 120, p = 2601)
    results <- lapply(c(1, 2, 5), function(threads) {
      withr::local_seed(1)
      control <- gtisp_control(threads = threads)
      path <- large_path(data, "hardridge", control = control)
      lasso <- large_path(data, "lasso", control = control, group = data$group)
      folds <- list(nfolds = 3, eta = c(0.1, 0.01))
      list(
        numbers(do.call(gtisp, path)),
        numbers(do.call(gtisp, c(path, screen = 0.5))),
        do.call(cv.gtisp, c(path, folds, dfmax = 15))$cvm,
        do.call(cv.gtisp, c(lasso, nfolds = 3))$cvm
      )
    })
    expect_identical(results[[2]], results[[1]], label = family)
    expect_identical(results[[3]], results[[1]], label = family)
  }
})

expect_lipschitz_near_bound <- function(x, label, ...) {
  y <- rep_len(c(0, 1, 1), nrow(x))
  bound <- truth_spectral_bound(truth_model(x, y, ...))
  ratios <- c(
    gtisp(x, y, nlambda = 2, ...)$lipschitz / bound,
    gtisp(x, y, "binomial", nlambda = 2, ...)$lipschitz / (bound / 4)
  )
  expect_gte(min(ratios), 0.98, label = label)
  expect_lte(max(ratios), 1.15, label = label)
}

test_that("L is between 0.98 and 1.15 times the curvature bound", {
  withr::local_seed(1)
  noise <- ar1_matrix(200, 1600, 0)
  designs <- list(
    one_column = noise[, 1, drop = FALSE],
    orthogonal = unclass(poly(1:60, 8))[, 1:8],
    square = noise[, 1:200],
    wide = noise,
    tall = ar1_matrix(4000, 80, 0),
    correlated = ar1_matrix(100, 400, 0.95),
    common_factor = noise + rnorm(200),
    # The top eigenvector is orthogonal to a start vector of ones.
    mirrored = unname(cbind(noise[, 1:50], -noise[, 1:50])),
    # One eigenvalue stands a little above a crowd of others.
    faint_factor = noise + outer(rnorm(200), rep(1:0, c(14, 1586))) * 3,
    sparse = Matrix::rsparsematrix(300, 500, 0.05)
  )
  for (name in names(designs)) {
    x <- designs[[name]]
    weights <- rexp(nrow(x))
    expect_lipschitz_near_bound(x, name)
    expect_lipschitz_near_bound(x, paste("weighted", name), weights = weights)
  }
  x <- designs$correlated + 1
  expect_lipschitz_near_bound(x, "no intercept", intercept = FALSE)
  expect_lipschitz_near_bound(3 * x, "unscaled", standardize = FALSE)
  expect_lipschitz_near_bound(
    x,
    "orthonormal groups",
    group = rep(1:100, each = 4),
    standardize = "group"
  )
})

test_that("L is close to the curvature bound on the leukemia data", {
  expect_lipschitz_near_bound(leukemia_data()$x, "leukemia")
})
