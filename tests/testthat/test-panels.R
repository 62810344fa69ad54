# The default tuning's panels, and the draws of the folds behind them.

test_that("a Gaussian panel is the documented fit to the average", {
  data <- simulate_data(n = 80, p = 40)
  tuned <- tune_data(data)
  averaged <- tuned$candidates$cvm[tuned$candidates$search != "path"]
  ridge <- 16 * min(averaged) / averaged[1] / 80
  spread <- apply(data$x, 2, sd) * sqrt(79 / 80)
  metric <- cor(data$x) + diag(ridge, 40)
  average <- as.vector(coef(tuned, s = "average"))[-1] * spread
  for (step in 2:6) {
    panel <- as.vector(coef(tuned, s = tuned$lambda[step]))[-1] * spread
    kept <- panel != 0
    expect_identical(sum(kept), step - 1L)
    pull <- metric %*% (average - panel)
    expect_lt(max(abs(pull[kept])), 1e-6)
    expect_equal(
      tuned$candidates$divergence[step],
      sum((average - panel) * pull) / (1 + ridge),
      tolerance = 1e-6
    )
  }
})

test_that("the tuning curve gives each size the score that `size` gets", {
  data <- simulate_data("binomial", p = 200, beta = c(3, -2, 2))
  curve <- tune_data(data)$cvm
  for (size in 1:3) {
    tuned <- tune_data(data, size = size)
    expect_equal(tuned$cvm[tuned$index[1]], curve[size + 1])
  }
})

for (family in c("gaussian", "binomial", "poisson", "multinomial", "cox")) {
  test_that(paste("terms compete by their effect, not their width:", family), {
    for (beta in list(c(1.5, 0.6), c(0.6, 1.5))) {
      data <- simulate_data(family, 300, 2, rho = 0, beta = beta, active = 1:2)
      data$x <- cbind(splines::ns(data$x[, 1], 5), data$x[, 2])
      for (standardize in list(TRUE, "group")) {
        tuned <- tune_data(
          data,
          group = rep(c("wide", "narrow"), c(5, 1)),
          standardize = standardize,
          size = 1
        )
        expect_identical(
          predict(tuned, type = "groups")[[1]],
          c("wide", "narrow")[which.max(beta)]
        )
        expect_lt(tuned$cvm[tuned$index[1]], tuned$cvm[1])
      }
    }
  })
}

test_that("a column that rests on one row cannot make the average wild", {
  data <- simulate_data("binomial", p = 30, beta = rep(0.5, 20), active = 1:20)
  data$x[, 30] <- c(1e-4, numeric(99))
  new <- replace(data$x, cbind(1:100, 30), 1)
  expect_lt(max(abs(predict(tune_data(data), new, s = "average"))), 20)
})

test_that("few rows get more draws, and given folds are used as given", {
  withr::local_seed(1)
  draws <- function(n, ...) {
    data <- simulate_data(n = n, p = 8)
    NCOL(every_draw(cv.gtisp(data$x, data$y, ...)$foldid))
  }
  expect_identical(vapply(c(60, 500, 900), draws, 0L), 3:1)
  expect_identical(draws(60, nfolds = 10), 2L)
  expect_identical(draws(12, nfolds = 12), 1L)
  expect_identical(draws(60, repeats = 4), 4L)
  expect_identical(draws(60, foldid = cycle_folds(60)), 1L)
  expect_identical(draws(60, method = "scv"), 1L)
  expect_refusal(draws(60, repeats = 0), "`repeats`")
  expect_refusal(draws(60, repeats = 2, foldid = cycle_folds(60)), "1 column")
  expect_refusal(draws(60, repeats = 2, penalty = "lasso"), "one draw")
  two <- cbind(cycle_folds(60), cycle_folds(60, 4))
  expect_refusal(draws(60, foldid = two, method = "scv"), "one draw")
})

test_that("a result's `foldid` gives the same fit, and reads as a vector", {
  data <- simulate_data("binomial")
  tuned <- withr::with_seed(1, tune_data(data, foldid = NULL))
  draws <- attr(tuned$foldid, "draws")
  expect_identical(as.vector(tuned$foldid), draws[, 1])
  expect_match(printed(tuned), "3 repeats of 5-fold")
  for (foldid in list(tuned$foldid, draws, as.data.frame(draws))) {
    expect_identical(tune_data(data, foldid = foldid)$cvm, tuned$cvm)
  }
  frame <- data.frame(y = data$y, data$x)
  frame <- rbind(frame, NA)
  padded <- joined_draws(rbind(draws, 1L))
  expect_equal(
    cv.gtisp(y ~ ., frame, "binomial", foldid = padded)$cvm,
    tuned$cvm
  )
  first <- tune_data(data, foldid = tuned$foldid, penalty = "lasso")$foldid
  expect_identical(first, draws[, 1])
  edited <- replace(tuned$foldid, TRUE, cycle_folds(100))
  expect_identical(tune_data(data, foldid = edited)$cvm, tune_data(data)$cvm)
})

test_that("scores are means over the draws, for every measure", {
  data <- simulate_data("binomial", p = 8)
  draws <- cbind(cycle_folds(100), rep(1:4, each = 25))
  for (measure in c("deviance", "mae")) {
    empty <- function(foldid) {
      tune_data(data, foldid = foldid, type.measure = measure)$cvm[1]
    }
    expect_equal(empty(draws), mean(apply(draws, 2, empty)))
  }
  auc <- function(foldid) tune_data(data, foldid = foldid, type.measure = "auc")
  expect_equal(auc(draws[, c(2, 2)])$cvm, auc(draws[, 2])$cvm)
})

test_that("resampling passes the number of draws on to tuning", {
  data <- simulate_data(n = 50, p = 8)
  draws <- function(...) {
    pipeline <- new_pipeline(as_problem(data$x, data$y), tuning_request(...))
    ncol(withr::with_seed(1, draw_resamples(pipeline, 1, 5))[[1]]$foldid)
  }
  expect_identical(c(draws(), draws(repeats = 2), draws(method = "cv")), 3:1)
  nested <- function(...) {
    predict(seeded_nested(data$x, data$y, foldid = cycle_folds(50, 2), ...))
  }
  expect_identical(nested(inner.repeats = 3), nested())
  expect_false(identical(nested(inner.repeats = 1), nested()))
  expect_refusal(nested(inner.repeats = 0.5), "`inner.repeats`")
})

test_that("firmness is high for a clear effect, and shared by correlates", {
  data <- simulate_data(p = 60, rho = 0, beta = c(3, 1), active = c(50, 2))
  data$x[, 3:8] <- data$x[, 2] + withr::with_seed(1, rnorm(600, sd = 0.1))
  data$x[, 2] <- 0
  for (screen in list(FALSE, 30)) {
    tuned <- withr::with_seed(1, {
      tune_data(data, size = 2, screen = screen, foldid = NULL)
    })
    expect_named(tuned$firmness, predict(tuned, type = "groups")[[1]])
    expect_identical(tuned$firmness[["v50"]], 1)
    expect_true(tuned$firmness[[1]] > 0 && tuned$firmness[[1]] < 1)
  }
  expect_match(printed(tuned), "Variable Firmness v50 100%", fixed = TRUE)
  expect_match(printed(tune_data(data, group = data$group)), "Group Firmness")
  adjusted <- tune_data(data, size = 1, covariates = ~v1)
  expect_identical(adjusted$firmness, c(v50 = 1))
})

test_that("each solver setting reaches the default method, or it warns", {
  data <- simulate_data("binomial")
  average <- function(...) {
    coef(tune_data(data, control = gtisp_control(...)), s = "average")
  }
  for (setting in list(list(tol = 0.5), list(maxit = 1))) {
    changed <- suppressWarnings(do.call(average, setting))
    expect_gt(max(abs(changed - average())), 1e-4)
  }
  unused <- list(lipschitz = 100, solver = "tisp", trace = TRUE)
  for (name in names(unused)) {
    expect_warning(
      do.call(average, unused[name]),
      name,
      class = "gtisp_unused_warning"
    )
  }
})
