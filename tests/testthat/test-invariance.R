# What a result must not depend on: the units of the weights, of y and of a
# column, and the order of the rows and of the columns.

# Each takes simulate_data()'s result, with `foldid` and the columns' names.
changes <- list(
  "whole weights" = function(d) replace(d, "weights", list(2 * d$weights)),
  "tiny weights" = function(d) replace(d, "weights", list(1e-7 * d$weights)),
  "the units of y" = function(d) {
    if (identical(d$family, "gaussian")) {
      d$y <- 1e4 * d$y + 3e5
    } else if (identical(d$family, "cox")) {
      d$y <- survival::Surv(365.25 * d$y[, 1] + 7, d$y[, 2])
    }
    d
  },
  "the units of columns" = function(d) {
    d$x <- t(
      t(d$x) * 10^rep_len(-3:3, ncol(d$x)) + rep_len(c(0, 50), ncol(d$x))
    )
    d
  },
  "the order of columns" = function(d) {
    replace(d, "x", list(d$x[, rev(colnames(d$x))]))
  },
  "the order of rows" = function(d) {
    fields <- c("x", "y", "weights", "foldid")
    rows <- rev(seq_len(nrow(d$x)))
    replace(d, fields, lapply(d[fields], take_rows, rows))
  }
)

invariance_data <- function(family, seed) {
  d <- simulate_data(family, n = 60, p = 80, seed = seed)
  d$weights <- rep_len(c(1, 1, 2), 60)
  d$foldid <- cycle_folds(60)
  d
}

tuning_outcome <- function(d, ...) {
  tuned <- suppressWarnings(
    cv.gtisp(d$x, d$y, d$family, weights = d$weights, foldid = d$foldid, ...)
  )
  list(
    selected = sort(predict(tuned, type = "groups")[[1]]),
    step = tuned$index[[1]],
    eta = tuned$eta.min,
    score = tuned$cvm[tuned$index[[1]]] / tuned$cvm[1]
  )
}

tunings <- list(
  default = list(),
  scv = list(method = "scv"),
  screened = list(screen = 20),
  lasso = list(penalty = "lasso", nlambda = 20, lambda.min.ratio = 0.05),
  ridge = list(penalty = "ridge", nlambda = 20)
)

for (family in c("gaussian", "binomial", "poisson", "multinomial", "cox")) {
  test_that(paste("tuning ignores units and order:", family), {
    for (seed in seq_along(tunings)) {
      d <- invariance_data(family, seed)
      outcome <- function(d) {
        do.call(tuning_outcome, c(list(d), tunings[[seed]]))
      }
      expected <- outcome(d)
      for (change in names(changes)) {
        label <- paste(names(tunings)[seed], "after", change)
        expect_equal(
          outcome(changes[[change]](d)),
          expected,
          tolerance = 1e-3,
          label = label
        )
      }
    }
  })
}

test_that("error rates ignore units and order", {
  for (family in c("binomial", "cox")) {
    d <- invariance_data(family, 1)
    # Inner folds are drawn, so only a fit with nothing to tune can be
    # reordered.
    for (tuning in list(list(), list(penalty = "lasso", lambda = 0.1))) {
      rates <- function(d) {
        given <- d[c("x", "y", "family", "weights", "foldid")]
        do.call(seeded_nested, c(given, tuning))$runs
      }
      expected <- rates(d)
      for (change in utils::head(changes, 5 + length(tuning))) {
        expect_equal(rates(change(d)), expected, tolerance = 1e-3)
      }
    }
  }
})

test_that("pooled Cox predictions do not depend on where columns have zero", {
  skip_if_not_installed("survival")
  rows <- utils::head(stats::na.omit(survival::pbc), 40)
  x <- as.matrix(rows[c("age", "bili", "albumin", "protime")])
  y <- survival::Surv(rows$time, rows$status == 2)
  outcomes <- function(x) {
    nested <- seeded_nested(x, y, "cox", foldid = 1:40)
    tune <- function(...) {
      cv.gtisp(x, y, "cox", foldid = 1:40, type.measure = "C", ...)$cvm
    }
    list(
      nested$runs,
      predict(nested),
      tune(),
      tune(penalty = "lasso"),
      tune(method = "scv")
    )
  }
  expect_equal(outcomes(scale(x, scale = FALSE)), outcomes(x), tolerance = 1e-4)
})

test_that("a ridge path follows the units of y", {
  tune <- function(data) {
    tune_data(data, penalty = "ridge", control = gtisp_control(tol = 1e-8))
  }
  for (family in c("gaussian", "mgaussian")) {
    d <- simulate_data(family)
    tuned <- tune(d)
    for (unit in c(1e-6, 1e4)) {
      scaled <- tune(replace(d, "y", list(unit * d$y)))
      expect_equal(
        stacked_coef(scaled) / unit,
        stacked_coef(tuned),
        tolerance = 1e-6
      )
    }
  }
})

test_that("a negligible penalty factor is one of zero", {
  d <- simulate_data(p = 200)
  for (penalty in c("hardridge", "lasso")) {
    with_factor <- function(factor) {
      factors <- replace(rep(1, 200), 9, factor)
      coef(tune_data(d, penalty = penalty, penalty.factor = factors))
    }
    expect_equal(with_factor(1e-6), with_factor(0))
    expect_equal(with_factor(1e-12), with_factor(0))
  }
})

test_that("a small penalty factor hides no other group", {
  d <- simulate_data(p = 200, beta = c(2, -2, 2))
  cases <- expand.grid(factor = c(1e-2, 1e-4), column = c(1, 9))
  for (tuning in tunings[c("default", "scv", "lasso")]) {
    for (case in split(cases, 1:4)) {
      tuning$penalty.factor <- replace(rep(1, 200), case$column, case$factor)
      selected <- selected_of(do.call(tune_data, c(list(d), tuning)))
      expect_true(all(d$active %in% selected))
    }
  }
})

test_that("a factor on all penalty factors only rescales lambda", {
  d <- simulate_data("binomial", rho = 0.9)
  for (penalty in c("hardridge", "lasso", "mcp")) {
    fit <- function(factor) {
      suppressWarnings(
        gtisp(d$x, d$y, "binomial", penalty = penalty, penalty.factor = factor)
      )
    }
    for (factor in c(1e-9, 1e9)) {
      expect_equal(fit(factor)$beta, fit(1)$beta, tolerance = 1e-6)
      expect_true(all(fit(factor)$converged))
    }
  }
})

test_that("held-out y never reaches a held-out prediction", {
  for (family in c("gaussian", "binomial", "cox")) {
    d <- simulate_data(family, n = 60, p = 40)
    foldid <- cycle_folds(60)
    out <- foldid == 1
    other <- d
    other$y[out] <- simulate_data(family, n = 60, seed = 2)$y[out]
    expect_unmoved <- function(predictions) {
      expect_equal(
        predictions(other)[out, ],
        predictions(d)[out, ],
        ignore_attr = TRUE
      )
    }
    for (lambda in list(NULL, c(0.2, 0.1))) {
      expect_unmoved(function(d) {
        tune_data(
          d,
          penalty = "lasso",
          lambda = lambda,
          nlambda = if (is.null(lambda)) 4,
          keep = TRUE
        )$fit.preval
      })
    }
    expect_unmoved(function(d) {
      tuned <- tune_data(d, keep = TRUE, screen = 20)
      tuned$fit.preval[, match(0:1, tuned$gtisp.fit$ngroups)]
    })
    expect_unmoved(function(d) {
      predict(seeded_nested(d$x, d$y, family, foldid = foldid, screen = 20))
    })
  }
})
