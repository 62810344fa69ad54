# A fit that cannot be trusted says so.

# A marker that only some rows have, all of them with the least outcome.
with_marker <- function(family) {
  d <- simulate_data(family, n = 150, p = 5, beta = c(0.7, -0.5, 0.5))
  is_least <- switch(
    family,
    cox = d$y[, 2] == 0,
    multinomial = d$y == "a",
    d$y == 0
  )
  d$x <- cbind(d$x, marker = is_least & cumsum(is_least) <= 12)
  d
}

separation_warning <- function(code) {
  warned <- capture_warnings(code)
  expect_length(warned, 1)
  expect_match(warned, "separated", fixed = TRUE)
  warned
}

for (family in c(
  "binomial",
  "probit",
  "poisson",
  "negbin",
  "multinomial",
  "cox"
)) {
  test_that(paste("a marker of one outcome is named:", family), {
    d <- with_marker(family)
    for (penalty in c("hard", "mcp")) {
      warned <- separation_warning(
        fit <- gtisp(d$x, d$y, d$family, penalty = penalty)
      )
      expect_match(warned, 'by "marker", so those coefficients are large')
      expect_identical(fit$separating, "marker")
      # The path goes on, and its last model has every column.
      expect_identical(fit$end, "complete")
      expect_identical(fit$df[length(fit$df)], 6L)
      expect_true(all(is.finite(stacked_coef(fit))))
    }
    free <- c(1, 1, 1, 1, 1, 0)
    warned <- separation_warning(
      fit <- gtisp(d$x, d$y, d$family, penalty.factor = free)
    )
    expect_match(warned, 'unpenalized column "marker"')
    expect_gt(max(fit$df), 2)
    expect_match(
      separation_warning(tune_data(d, penalty.factor = free)),
      "marker"
    )
    expect_silent(gtisp(d$x, d$y, d$family))
    expect_silent(gtisp(d$x, d$y, d$family, penalty = "lasso"))
  })
}

test_that("one exception among the marked rows gives a finite fit", {
  for (seed in 1:10) {
    d <- simulate_data(
      "binomial",
      n = 400,
      p = 7,
      beta = c(3, -2, 2),
      seed = seed
    )
    marked <- c(which(d$y == 0)[1:40], which(d$y == 1)[1])
    x <- cbind(d$x, marker = seq_along(d$y) %in% marked)
    expect_silent(
      fit <- gtisp(x, d$y, "binomial", penalty = "hard", lambda = 0)
    )
    truth <- suppressWarnings(glm(d$y ~ x, binomial))
    expect_equal(as.vector(coef(fit)), unname(coef(truth)), tolerance = 1e-4)
  }
})

test_that("a far outlier is not taken for separation", {
  d <- simulate_data("binomial", n = 300, p = 4)
  for (far in c(1e2, 1e3, 1e4)) {
    d$x[which(d$y == 1)[1], 1] <- far
    for (penalty in c("hard", "mcp")) {
      expect_silent(gtisp(d$x, d$y, "binomial", penalty = penalty))
    }
  }
})

test_that("a reference level with no events is found too", {
  data <- clinic_data()
  data$count <- withr::with_seed(1, rpois(90, 3)) * (data$site != "arm")
  warned <- separation_warning(gtisp(
    count ~ site + age,
    data,
    "poisson",
    penalty = "hard"
  ))
  expect_match(warned, '"siteleg", "siteneck"')
})

test_that("one of duplicate columns is kept when both would pass the cap", {
  d <- simulate_data(p = 50, beta = c(4, -2, 1))
  duplicates <- list(d$x[, 1], 3 - 2 * d$x[, 1], d$x[, 1] + 1e-4 * d$x[, 50])
  for (duplicate in duplicates) {
    for (penalty in c("hardridge", "hard", "lasso", "mcp")) {
      fit <- gtisp(cbind(duplicate, d$x), d$y, penalty = penalty, dfmax = 1)
      last <- predict(fit, s = min(fit$lambda), type = "nonzero")[[1]]
      expect_true(isTRUE(last %in% 1:2), label = penalty)
      expect_true(all(fit$converged))
    }
  }
  second <- gtisp(cbind(d$x, d$x[, 4]), d$y, dfmax = 2, start = "warm")
  expect_equal(max(second$df), 2)
  pairs <- gtisp(
    cbind(d$x[, 1:2], d$x),
    d$y,
    group = rep(1:26, each = 2),
    dfmax = 1
  )
  expect_equal(max(pairs$ngroups), 1)
})

test_that("a grid step that jumps from no group past the cap is shortened", {
  d <- simulate_data(p = 6, rho = 0, beta = c(2, 2, 2), active = 1:3)
  for (penalty in c("lasso", "mcp", "enet")) {
    fit <- gtisp(d$x, d$y, penalty = penalty, nlambda = 3, dfmax = 1)
    expect_equal(fit$df, 0:1)
  }
})

test_that("the printout says what the scores leave out", {
  d <- simulate_data("binomial", n = 60)
  rare <- replace(d, "y", list(as.numeric(1:60 %in% c(1, 2, 6, 7))))
  tuned <- tune_data(rare, type.measure = "auc", penalty = "lasso")
  for (object in list(tuned, summary(tuned))) {
    expect_match(printed(object), "The AUC comes from 2 of the 5 folds")
  }
  nested <- seeded_nested(rare$x, rare$y, "binomial", foldid = cycle_folds(60))
  expect_match(printed(nested), "The AUC comes from 2 of the 5 folds")
  pooled <- tune_data(d, type.measure = "auc", foldid = 1:60, penalty = "lasso")
  expect_match(printed(pooled), "pools the predictions")

  short <- suppressWarnings(tune_data(d, penalty = "mcp"))
  expect_true(anyNA(short$cvm))
  scored <- sum(!is.na(short$cvm))
  expect_match(
    printed(short),
    paste("Only", scored, "of the", length(short$cvm), "models")
  )
  expect_no_match(printed(tune_data(d)), "Only|comes? from [0-9]")
})
