test_that("the caller's x is neither changed nor copied", {
  skip_if_not(capabilities("profmem"))
  d <- simulate_data(n = 400, p = 1000)
  sparse <- Matrix::Matrix(d$x, sparse = TRUE)
  for (x in list(d$x, unname(d$x) + 0, sparse)) {
    before <- serialize(x, NULL)
    log <- withr::local_tempfile()
    gtisp(x, d$y, dfmax = 5)
    utils::Rprofmem(log, threshold = 2 * length(x))
    fit <- gtisp(x, d$y, dfmax = 5, weights = d$weights)
    predict(fit, x)
    coef(fit, refit = TRUE)
    utils::Rprofmem(NULL)
    expect_length(grep("^[0-9]", readLines(log)), 0)
    expect_identical(serialize(x, NULL), before)
  }
})

test_that("a fit holds no copy of x, however it was called", {
  d <- simulate_data(n = 300, p = 400)
  in_function <- function(data, k = 2) gtisp(y ~ . + I(v1^k), data, dfmax = 3)
  environment(in_function) <- globalenv()
  data <- data.frame(d$x, y = d$y)
  fits <- list(
    do.call(gtisp, list(d$x, d$y, dfmax = 3)),
    do.call(gtisp, list(y ~ ., data, dfmax = 3)),
    in_function(data)
  )
  for (fit in fits) {
    saved <- serialize(fit, NULL)
    expect_lt(length(saved), length(d$x) * 8 / 5)
    expect_identical(predict(unserialize(saved), data), predict(fit, data))
  }
})

test_that("the stored call can be run again", {
  d <- simulate_data()
  fit <- gtisp(d$x, d$y, penalty = "MCP")
  expect_identical(fit$call[[1]], quote(gtisp))
  expect_identical(coef(eval(fit$call)), coef(fit))
  fit <- gtisp(mpg ~ ., mtcars, subset = cyl > 4)
  expect_identical(coef(eval(fit$call)), coef(fit))
})

test_that("the deviances of a fit are glm's", {
  d <- simulate_data("poisson", p = 5)
  fit <- tight_fit(
    d$x,
    d$y,
    "poisson",
    weights = d$weights,
    offset = d$offset,
    lambda = 0,
    eta = 0
  )
  truth <- stats::glm(
    d$y ~ d$x,
    stats::poisson(),
    weights = d$weights,
    offset = d$offset
  )
  expect_equal(fit$deviance, truth$deviance)
  expect_equal(fit$nulldev, truth$null.deviance)
  expect_equal(fit$dev.ratio, 1 - truth$deviance / truth$null.deviance)
})

test_that("default caps hold for automatic l0 grids, and dfmax always", {
  d <- simulate_data(n = 30, p = 200)
  expect_lte(max(gtisp(d$x, d$y)$df), 24)
  expect_gt(max(gtisp(d$x, d$y, dfmax = 60)$df), 24)
  expect_gt(gtisp(d$x, d$y, lambda = 1e-3)$df, 24)
  capped <- gtisp(d$x, d$y, penalty = "lasso", group = d$group, dfmax = 4)
  expect_lte(max(capped$ngroups), 4)
  expect_identical(capped$end, "dfmax")
})

test_that("a crowded zero start ends an automatic grid, and says so", {
  withr::local_seed(1)
  common <- rnorm(60)
  x <- 5 * common + matrix(rnorm(60 * 600), 60)
  y <- common + rnorm(60, sd = 0.3)
  admitted <- function(lambda) {
    sum(abs(cor(x, y)) * sd(y) * sqrt(59 / 60) > lambda)
  }
  fit <- gtisp(x, y, dfmax = 50)
  expect_identical(fit$end, "crowded")
  expect_true(admitted(min(fit$lambda)) %in% 120:150)
  expect_output(print(fit), "too many correlated groups")
  longer <- gtisp(x, y, dfmax = 200)
  expect_equal(coef(longer, s = min(fit$lambda)), coef(fit, min(fit$lambda)))
  expect_lt(min(longer$lambda), min(fit$lambda))
  expect_identical(gtisp(x, y, dfmax = 50, start = "warm")$end, "dfmax")
  given <- gtisp(x, y, lambda = 0.9 * min(fit$lambda))
  expect_true(given$converged && admitted(given$lambda) > 300)
})

test_that("threads default to at most two, or to the option", {
  withr::local_options(gtisp.threads = NULL)
  expect_true(gtisp_control()$threads %in% 1:2)
  withr::local_options(gtisp.threads = 5)
  expect_identical(gtisp_control()$threads, 5L)
  expect_identical(gtisp_control(threads = 1)$threads, 1L)
})

test_that("the progress bar is drawn only for work that reports", {
  withr::local_options(
    cli.progress_show_after = 0,
    cli.progress_handlers_only = "logger"
  )
  expect_silent(with_progress(TRUE, function(report) NULL))
  expect_output(with_progress(TRUE, function(report) report(0.5)), "50/100")
  expect_null(with_progress(FALSE, identity))
})

# Thresholds softly, until `trouble()` strikes on a call from the solver.
troubled_fit <- function(trouble, threads = 1) {
  d <- simulate_data()
  rule <- function(t, lambda) {
    # The checks of a rule come first, and never ask about 20 values.
    if (length(t) == ncol(d$x)) {
      trouble()
    } else {
      sign(t) * pmax(abs(t) - lambda, 0)
    }
  }
  control <- gtisp_control(threads = threads)
  gtisp(d$x, d$y, penalty = rule, lambda = 0.01, control = control)
}

test_that("a failure in the user's function comes back as an R error", {
  class <- "gtisp_callback_error"
  expect_refusal(
    troubled_fit(function() stop("100%s wrong")),
    "100%s wrong",
    class
  )
  expect_refusal(troubled_fit(function() "text"), "one finite number", class)
})

test_that("conditions from the user's function reach the caller's handlers", {
  for (threads in 1:2) {
    caught <- function(trouble) {
      tryCatch(troubled_fit(trouble, threads), condition = conditionMessage)
    }
    expect_identical(caught(function() warning("careful")), "careful")
    expect_identical(caught(function() message("hello")), "hello\n")
  }
  d <- simulate_data()
  soft <- function(t, lambda) sign(t) * pmax(abs(t) - lambda, 0)
  noisy <- function(t, lambda) {
    warning("careful")
    soft(t, lambda)
  }
  expect_silent(
    muffled <- suppressWarnings(gtisp(d$x, d$y, penalty = noisy, lambda = 0.1))
  )
  expect_equal(
    coef(muffled),
    coef(gtisp(d$x, d$y, penalty = soft, lambda = 0.1))
  )
})

test_that("a progress function sees rising fractions, and can stop the fit", {
  d <- simulate_data(n = 200, p = 2000, rho = 0.9)
  seen <- numeric()
  report <- function(fraction) {
    seen <<- c(seen, fraction)
    if (length(seen) == 2) stop("seen enough")
  }
  endless <- gtisp_control("tisp", tol = 1e-300, maxit = 2e4, progress = report)
  expect_refusal(
    gtisp(d$x, d$y, penalty = "lasso", nlambda = 10, control = endless),
    "seen enough",
    "gtisp_callback_error"
  )
  expect_length(seen, 2)
  expect_false(is.unsorted(c(0, seen, 1)))
})
