# Weights, clusters and twins leave less evidence, and never pass noise off as
# signal.

worth_of <- function(...) count_independent(as_problem(...))

test_that("the rows' worth follows its formula, in every storage", {
  withr::local_seed(1)
  x <- matrix(rbinom(90 * 12, 2, 0.3), 90)
  x[, 4] <- 1
  site <- sample(15, 90, TRUE)
  y <- rnorm(15)[site] + rnorm(90)
  w <- replace(rlnorm(90), 1:5, 0)
  w <- w / sum(w)
  r <- y - sum(w * y)
  variance <- function(values, unit) {
    z <- values - sum(w * values)
    scores <- rowsum(w * r * z / sqrt(sum(w * z^2)), unit)
    count <- length(unique(unit[w > 0]))
    squares <- sum((scores - rowsum(w, unit) * sum(scores))^2)
    squares * count * (count + 1) / (count - 1)^2
  }
  forms <- list(x, x + 1e6, x * 1e-30, Matrix::Matrix(x, sparse = TRUE))
  for (cluster in list(NULL, site)) {
    variances <- apply(x[, -4], 2, variance, cluster %||% 1:90)
    for (form in forms) {
      expect_equal(
        worth_of(form, y, weights = 7 * w, cluster = cluster),
        sum(w * r^2) / mean(variances),
        tolerance = 1e-6
      )
    }
  }
  expect_equal(
    worth_of(on_disk(x), y, weights = w),
    worth_of(x, y, weights = w)
  )
})

test_that("the rows' worth agrees with the classical design effects", {
  withr::local_seed(1)
  x <- matrix(rnorm(1000 * 200), 1000)
  kish <- function(w) sum(w)^2 / sum(w^2)
  w <- rexp(1000)
  batch <- rep(1:50, 20)
  for (family in family_names) {
    y <- draw_response(family, numeric(1000))
    worth <- function(...) worth_of(x, y, family_argument(family), ...)
    expect_identical(worth(weights = rep(c(0, 3), 500)), 500L)
    expect_equal(worth(weights = w), kish(w), tolerance = 0.3, label = family)
    expect_gt(worth(cluster = batch), 900)
  }
  rare <- rep(0:1, c(990, 10))
  w <- ifelse(rare == 1, 99, 1)
  expect_equal(
    worth_of(x, rare, "binomial", weights = w),
    kish(w),
    tolerance = 0.2
  )
  # Moulton's formula, where a batch holds half of the variance of x and of y.
  y <- rnorm(1000) + drop(scale(rnorm(50)))[batch]
  expect_gt(worth_of(x, y, cluster = batch), 900)
  shifted <- x + x[batch, 200:1]
  moulton <- 1000 / (1 + 19 / 4)
  expect_equal(worth_of(shifted, y, cluster = batch), moulton, tolerance = 0.25)
  # Weights that undo unequal variances lose nothing.
  w <- rlnorm(1000)
  expect_gt(worth_of(x, rnorm(1000) / sqrt(w), weights = w), 900)
})

test_that("noise selects next to nothing under weights and oversampling", {
  withr::local_seed(1)
  rare <- seq_len(300) <= 12
  rows <- c(1:300, rep(1:12, 12))
  for (family in c("gaussian", "binomial", "poisson", "cox")) {
    sizes <- replicate(5, {
      x <- matrix(rnorm(300 * 30), 300)
      y <- draw_response(family, numeric(300))
      lopsided <- if (family == "binomial") as.integer(rare) else y
      size <- function(x, y, ...) {
        length(selected_of(suppressMessages(cv.gtisp(x, y, family, ...))))
      }
      c(
        size(x, y, weights = rlnorm(300, 0, 1.5)),
        size(x, lopsided, weights = 1 + 24 * rare),
        size(x[rows, ], lopsided[rows])
      )
    })
    expect_lt(mean(sizes), 1, label = family)
  }
})

test_that("batches that shift y alone lose no signal", {
  withr::local_seed(1)
  batch <- rep(1:10, each = 60)
  for (family in c("gaussian", "binomial", "cox")) {
    x <- matrix(rnorm(600 * 30), 600)
    y <- draw_response(family, 0.6 * rowSums(x[, 1:3]) + rnorm(10)[batch])
    expect_true(all(
      1:3 %in% selected_of(cv.gtisp(x, y, family, cluster = batch))
    ))
  }
})

test_that("an oversampled class of narrow data stays in one fold", {
  d <- simulate_data("binomial", n = 80, p = 6)
  rows <- c(1:80, rep(which(d$y == 1)[1:8], 4))
  for (x in list(d$x, d$x * (d$x > -1), round(3 * d$x))) {
    x <- x[rows, ]
    for (form in list(x, Matrix::Matrix(x, sparse = TRUE))) {
      expect_message(
        tuned <- cv.gtisp(form, d$y[rows], "binomial"),
        "80 of the 112"
      )
      expect_identical(c(tuned$foldid), tuned$foldid[rows])
    }
  }
})

test_that("equal rows of a table of categories are separate observations", {
  withr::local_seed(1)
  for (columns in c(3, 6, 9)) {
    x <- matrix(rbinom(300 * columns, 1, 0.5), 300)
    y <- rbinom(300, 1, plogis(3 * x[, 1] - 1.5))
    expect_silent(tuned <- cv.gtisp(x, y, "binomial"))
    expect_identical(tuned$independent, 300L)
  }
})

test_that("twins on disk are found as in memory", {
  d <- simulate_data(n = 30, p = 400)
  rows <- c(1:30, 30:11)
  for (x in list(d$x[rows, ], d$x[rows, ] * (d$x[rows, ] > 1))) {
    for (form in list(x, Matrix::Matrix(x, sparse = TRUE))) {
      expect_message(
        tuned <- cv.gtisp(on_disk(form), d$y[rows], control = low_budget(5e4)),
        "30 of the 50"
      )
      expect_identical(c(tuned$foldid), tuned$foldid[rows])
    }
  }
})
