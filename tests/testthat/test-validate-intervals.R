# Intervals follow from what the rows are, however they are ordered or stored.

report <- function(validation) {
  tables <- validation[c("metrics", "gain", "terms", "confusion", "nobs")]
  c(tables, list(bins = generics::tidy(validation, "calibration")))
}

skip_if_not_installed("generics")

test_that("no figure or interval depends on the order of the rows", {
  withr::local_seed(1)
  for (family in family_names) {
    d <- two_cohorts(family)
    weights <- runif(120)
    run <- function(rows, ...) {
      y <- take_rows(d$newy, rows)
      report(gtisp_validate(d$fit, d$newx[rows, ], y, ...))
    }
    by_outcome <- order(as.matrix(d$newy)[, 1])
    for (rows in list(sample(120), by_outcome)) {
      expect_equal(run(rows), run(1:120), tolerance = 1e-6, label = family)
      expect_equal(
        run(rows, cluster = rows %% 25, weights = weights[rows]),
        run(1:120, cluster = 1:120 %% 25, weights = weights),
        tolerance = 1e-6,
        label = family
      )
    }
  }
})

test_that("a frequency counts as that many rows, in every family", {
  freq <- rep_len(c(2, 0, 1, 3), 120)
  rows <- rep(1:120, freq)
  for (family in family_names) {
    d <- two_cohorts(family)
    for (cluster in list(NULL, 1:120 %% 25)) {
      run <- function(rows, ...) {
        y <- take_rows(d$newy, rows)
        x <- d$newx[rows, ]
        report(gtisp_validate(d$fit, x, y, cluster = cluster[rows], ...))
      }
      expect_equal(run(1:120, freq = freq), run(rows), label = family)
    }
  }
  skip_if_not_installed("hardhat")
  declared <- hardhat::frequency_weights(freq)
  expect_equal(run(1:120, weights = declared), run(rows))
  expect_identical(
    nobs(gtisp(d$x, d$y, "cox", weights = declared[c(1:120, 1:30)])),
    224L
  )
})

test_that("counts of classes are the same as a row for each trial", {
  withr::local_seed(1)
  for (family in c("binomial", "multinomial")) {
    d <- two_cohorts(family)
    x <- d$newx[1:12, ]
    shares <- matrix(predict(d$fit, x, type = "response"), 12)
    labels <- if (family == "binomial") 1:0 else letters[1:3]
    shares <- if (family == "binomial") cbind(shares, 1 - shares) else shares
    counts <- t(apply(shares, 1, function(p) rmultinom(1, 25, p)))
    rows <- rep(row(counts), counts)
    y <- labels[rep(col(counts), counts)]
    for (cluster in list(NULL, 1:12)) {
      single <- gtisp_validate(d$fit, x[rows, ], y, cluster = cluster[rows])
      run <- function(...) gtisp_validate(d$fit, x, ..., cluster = cluster)
      expect_equal(report(run(counts)), report(single), tolerance = 1e-6)
      expect_equal(
        report(run(counts / 25, weights = rep(25, 12))),
        report(single),
        tolerance = 1e-6
      )
    }
  }
})

test_that("errors are DeLong's, and those of a sandwich with clusters", {
  skip_if_not_installed("pROC")
  skip_if_not_installed("survival")
  d <- two_cohorts("binomial")
  limits <- limits_of(gtisp_validate(d$fit, d$newx, d$newy)$metrics, "auc")
  roc <- pROC::roc(d$newy, predict(d$fit, d$newx)[, 1], quiet = TRUE)
  auc <- as.vector(roc$auc)
  # Wilson's limits are as many errors away as their own variance implies.
  errors <- sqrt(pROC::var(roc) * limits * (1 - limits) / (auc * (1 - auc)))
  quantiles <- abs(limits - auc) / errors
  expect_equal(quantiles[1], quantiles[2])
  expect_true(quantiles[1] >= qt(0.975, 119) && quantiles[1] < qt(0.975, 25))

  for (ties in c("efron", "breslow")) {
    d <- two_cohorts("cox")
    response <- list(
      family = "cox",
      y = cbind(as.matrix(d$newy), d$newy[, 1] - 0.4),
      weights = 1 + 1:120 %% 3,
      strata = structure(1L + 1:120 %% 2L, levels = 1:2),
      theta = NA_real_,
      ties = ties
    )
    x <- d$newx[, 1]
    cox <- fixed_cox_model(response, x)
    expect_equal(
      family_at(response, x, x)$scores * sum(response$weights),
      residuals(cox, "score", weighted = TRUE),
      ignore_attr = TRUE
    )
  }
})

test_that("a slope's interval is close to the jackknife's over clusters", {
  cluster <- rep(1:40, 3)
  for (family in c("gaussian", "binomial", "poisson", "cox")) {
    d <- two_cohorts(family)
    link <- predict(d$fit, d$newx)[, 1]
    slope <- function(rows) {
      fit <- if (family == "cox") {
        survival::coxph
      } else {
        function(f) glm(f, family)
      }
      tail(coef(fit(d$newy[rows] ~ link[rows])), 1)
    }
    slopes <- sapply(1:40, function(k) slope(cluster != k))
    validation <- gtisp_validate(
      d$fit,
      d$newx,
      d$newy,
      cluster = cluster,
      level = 0.5
    )
    expect_equal(
      diff(limits_of(validation$metrics, "calibration.slope")) / 2,
      qt(0.75, 39) * sqrt(39 * var(slopes)),
      tolerance = 0.06,
      label = family
    )
  }
})

test_that("concordance() counts clusters, frequencies and trials", {
  skip_if_not_installed("survival")
  d <- simulate_data("cox", n = 40, p = 2)
  data <- data.frame(d$x, y = d$y, id = 1:40)
  long <- data[rep(1:40, 5), ]
  fit <- suppressMessages(
    gtisp(y ~ v1 + v2, long, "cox", lambda = 0, cluster = id)
  )
  fields <- c("concordance", "var")
  of <- function(...) {
    call <- as.call(c(survival::concordance, as.list(sys.call())[-1]))
    eval(call, parent.frame())[fields]
  }
  link <- predict(fit)[, 1]
  clustered <- of(long$y ~ link, cluster = long$id, reverse = TRUE)
  expect_equal(of(fit), clustered)
  expect_equal(of(fit, newdata = long, cluster = id), clustered)
  expect_message(plain <- of(fit, newdata = long), "independent")
  expect_equal(plain, of(long$y ~ link, reverse = TRUE))
  expect_equal(of(fit, cluster = 1:200), plain)
  expect_equal(
    suppressMessages(of(fit, newdata = data, freq = rep(5, 40))),
    plain
  )
  expect_refusal(of(fit, freq = rep(1, 200)), "`newdata`")

  doses <- data.frame(dose = 1:4, dead = c(2, 9, 13, 18))
  fit <- gtisp(cbind(dead, 20 - dead) ~ dose, doses, "binomial", lambda = 0)
  y <- c(outer(1:20, doses$dead, "<=")) + 0
  expect_equal(of(fit), of(y ~ rep(1:4, each = 20)))
})

test_that("the curves and the rates call an event by one rule", {
  withr::local_seed(1)
  draw <- function(n) {
    transform(data.frame(stage = rep_len(1:3, n)), y = rbinom(n, 1, stage / 4))
  }
  fit <- gtisp(y ~ stage, draw(150), "binomial", lambda = 0)
  new <- draw(90)
  roc <- generics::tidy(gtisp_validate(fit, new), "roc")
  for (i in 2:4) {
    validation <- gtisp_validate(fit, new, threshold = roc$threshold[i])
    rates <- c("specificity", "sensitivity")
    expect_equal(estimates(validation$metrics)[rates], unlist(roc[i, rates]))
    shares <- diag(prop.table(validation$confusion, 1))
    expect_equal(unname(shares), unname(unlist(roc[i, rates])))
  }
})

test_that("a report on fitted rows says so whenever it is printed", {
  fit <- gtisp(mpg ~ wt + hp, mtcars, lambda = 0)
  expect_warning(validation <- gtisp_validate(fit, mtcars), "fitted rows")
  expect_match(printed(validation), "32 seem to be fitted rows")
})
