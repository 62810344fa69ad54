# Odd shapes, scales and options, drawn at random. Each call must either give
# finite results or be refused with an input error.

pick <- function(...) {
  options <- list(...)
  options[[sample.int(length(options), 1)]]
}

odd_predictors <- function(x) {
  n <- nrow(x)
  for (j in seq_len(ncol(x))) {
    x[, j] <- pick(
      x[, j],
      x[, j],
      x[, j],
      x[, j] * 1e-9,
      x[, j] * 1e9,
      x[, j] + 1e7,
      rep(0.1, n),
      x[, 1],
      x[, j] > 1,
      seq_len(n) == 1
    )
  }
  pick(x, x, unname(x), Matrix::Matrix(x, sparse = TRUE), as.data.frame(x))
}

odd_problem <- function(seed) {
  family <- sample(family_names, 1)
  n <- pick(3, 6, 15, 15, 40, 40)
  p <- pick(1, 2, 7, 30)
  d <- simulate_data(family, n, p, rho = pick(0, 0.99), seed = seed)
  if (family %in% c("gaussian", "mgaussian", "gamma")) {
    d$y <- d$y * pick(1, 1, 1e-8, 1e8)
  }
  list(
    x = odd_predictors(d$x),
    y = d$y,
    family = d$family,
    group = pick(NULL, d$group, rep(1, p), sample(letters[1:3], p, TRUE)),
    weights = pick(NULL, NULL, d$weights * 1e-6, stats::rpois(n, 2)),
    offset = pick(NULL, NULL, d$offset),
    intercept = pick(TRUE, TRUE, FALSE),
    standardize = pick(TRUE, TRUE, FALSE, "group")
  )
}

odd_options <- function() {
  list(
    penalty = sample(names(penalty_rules), 1),
    nlambda = pick(1, 5, 12),
    lambda = pick(NULL, NULL, NULL, c(0.05, 10, 0)),
    eta = pick(NULL, NULL, 0, 1e-8, 10),
    dfmax = pick(NULL, NULL, 2),
    screen = pick(FALSE, FALSE, FALSE, TRUE),
    control = gtisp_control(maxit = 300)
  )
}

# NULL if the input is refused.
attempt <- function(entry, arguments) {
  tryCatch(
    withCallingHandlers(
      do.call(entry, arguments),
      gtisp_warning = function(condition) invokeRestart("muffleWarning")
    ),
    gtisp_input_error = function(condition) NULL
  )
}

expect_finite_fit <- function(fit, arguments, label) {
  path <- if (inherits(fit, "cv.gtisp")) fit$gtisp.fit else fit
  # Rows without weight may lie far outside the others.
  means <- suppressWarnings(
    predict(fit, arguments$x, type = "response", newoffset = arguments$offset),
    classes = "gtisp_range_warning"
  )
  values <- c(
    stacked_coef(fit),
    means,
    unlist(path[c("lambda", "dev.ratio", "deviance", "residual")]),
    if (!has_panels(path)) path$objective
  )
  expect_true(all(is.finite(values)), label = label)
  expect_false(any(is.nan(fit[["cvm"]])), label = label)
}

# Returns the share of the seeds that were not refused.
share_fitted <- function(seeds, entry, options, check) {
  mean(vapply(
    seeds,
    function(seed) {
      withr::local_seed(seed)
      arguments <- c(odd_problem(seed), options())
      result <- attempt(entry, arguments)
      if (!is.null(result)) {
        check(result, arguments, paste("seed", seed))
      }
      !is.null(result)
    },
    NA
  ))
}

test_that("gtisp() is finite on odd input, or refuses it", {
  expect_gt(share_fitted(1:300, gtisp, odd_options, expect_finite_fit), 0.7)
})

test_that("cv.gtisp() is finite on odd input, or refuses it", {
  options <- function() c(odd_options(), list(nfolds = pick(3, 5)))
  expect_gt(share_fitted(301:420, cv.gtisp, options, expect_finite_fit), 0.5)
})

test_that("gtisp_screen() keeps real columns of odd input, or refuses it", {
  options <- function() list(keep = pick(0.8, 0.5, 3), eta = pick(NULL, 0.1))
  check <- function(screened, arguments, label) {
    columns <- seq_len(ncol(arguments$x))
    expect_identical(
      as.integer(screened$keep),
      intersect(columns, screened$keep),
      label = label
    )
  }
  expect_gt(share_fitted(421:540, gtisp_screen, options, check), 0.5)
})
