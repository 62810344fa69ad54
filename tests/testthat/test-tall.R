# Tall, dense least squares is tuned on condensed rows. A sparse x never
# is, so it shows what the real rows give.
expect_as_on_real_rows <- function(x, y, ..., tolerance = 1e-4) {
  testthat::skip_if_not_installed("Matrix")
  tune <- function(x) {
    withr::with_seed(1, suppressMessages(cv.gtisp(x, y, ..., keep = TRUE)))
  }
  dense <- tune(x)
  sparse <- tune(Matrix::Matrix(x, sparse = TRUE))
  fields <- c("cvm", "cvsd", "nzero", "fit.preval")
  testthat::expect_equal(dense[fields], sparse[fields], tolerance = tolerance)
  for (s in c("lambda.min", "average")) {
    testthat::expect_equal(
      coef(dense, s = s),
      coef(sparse, s = s),
      tolerance = tolerance
    )
  }
}

test_that("tall data are tuned as on their real rows, whatever the model", {
  d <- simulate_data(n = 900, p = 12, beta = c(0.3, -0.2, 0.1))
  same <- function(...) expect_as_on_real_rows(d$x, d$y, ...)
  same()
  same(weights = replace(d$weights, 1:40, 0), offset = d$offset)
  same(intercept = FALSE, standardize = FALSE)
  same(group = d$group, standardize = "group")
  same(group = list(a = 1:4, b = 3:8, c = 9:11))
  same(
    covariates = data.frame(age = sqrt(1:900)),
    penalty.factor = c(1, Inf, 0:9)
  )
  same(screen = 5)
  same(repeats = 2)
  same(foldid = rep(1:3, c(700, 197, 3)))
  same(foldid = rep(1:3, c(890, 7, 3)))
  both <- simulate_data("mgaussian", n = 900, p = 12)
  expect_as_on_real_rows(both$x, both$y, "mgaussian", offset = both$offset)
})

test_that("so they are with columns that are constant, repeated or rare", {
  d <- simulate_data(n = 3000, p = 8)
  rare <- outer(1:3000, c(1, 2, 500), `==`)
  odd <- cbind(0.1, 0, d$x[, 2] + d$x[, 3], rare, 0.3 + rare[, 3])
  y <- d$y + 9 * rare[, 2]
  expect_as_on_real_rows(cbind(odd[, -7], d$x), y)
  expect_as_on_real_rows(cbind(odd[, -6], d$x * 1e100), y)
})

test_that("so they are with gaps, and with next to no noise", {
  d <- simulate_data(n = 900, p = 12)
  gappy <- replace(d$x, c(5, 1000, 3000), NA)
  expect_as_on_real_rows(gappy, d$y, impute = TRUE)
  expect_as_on_real_rows(d$x, d$x[, 1] - d$x[, 5] + 1e-5 * d$offset)
})
