# Every figure of a validation, against an independent one.

test_that("two classes agree with pROC and glm", {
  skip_if_not_installed("pROC")
  d <- two_cohorts("binomial")
  y <- d$newy
  validation <- gtisp_validate(d$fit, d$newx, y, threshold = 0.3)
  link <- predict(d$fit, d$newx)[, 1]
  called <- plogis(link) > 0.3
  roc <- pROC::roc(y, link, quiet = TRUE)
  truth <- c(
    auc = as.vector(roc$auc),
    brier = mean((y - plogis(link))^2),
    calibration.slope = coef(glm(y ~ link, binomial))[[2]],
    calibration.intercept = coef(glm(y ~ offset(link), binomial))[[1]],
    sensitivity = mean(called[y == 1]),
    specificity = mean(!called[y == 0]),
    ppv = mean(y[called]),
    npv = mean(1 - y[!called]),
    error = mean(called != y),
    brier.null = mean((y - mean(y))^2),
    observed.expected = sum(y) / sum(plogis(link))
  )
  expect_equal(estimates(validation$metrics), truth, tolerance = 1e-6)
  expect_equal(c(validation$confusion), c(table(y, called)))
  expect_equal(
    limits_of(validation$metrics, "auc"),
    pROC::ci(roc)[c(1, 3)],
    tolerance = 0.025
  )
  wilson <- prop.test(sum(called[y == 1]), sum(y), correct = FALSE)$conf.int
  expect_equal(
    limits_of(validation$metrics, "sensitivity"),
    c(wilson),
    tolerance = 0.01
  )

  alone <- glm(d$y ~ v2, binomial, data.frame(d$x))
  baseline <- predict(alone, data.frame(d$newx), type = "response")
  other <- pROC::roc(y, baseline, direction = "<", quiet = TRUE)
  gain <- c(
    auc = roc$auc - other$auc,
    brier = mean((y - baseline)^2) - truth[["brier"]]
  )
  expect_equal(estimates(validation$gain), gain, tolerance = 1e-5)
  paired <- pROC::roc.test(roc, other, paired = TRUE)$conf.int
  expect_equal(limits_of(validation$gain, "auc"), c(paired), tolerance = 0.02)

  curve <- generics::tidy(validation, "decision")[30, ]
  benefit <- function(called) mean(called * y) - mean(called * (1 - y)) * 3 / 7
  expect_equal(
    unlist(curve[-1]),
    c(
      model = benefit(called),
      baseline = benefit(baseline > 0.3),
      all = benefit(TRUE)
    )
  )
})

test_that("survival agrees with survival and riskRegression", {
  skip_if_not_installed("riskRegression")
  d <- two_cohorts("cox")
  y <- d$newy
  times <- c(0.5, 1)
  validation <- gtisp_validate(d$fit, d$newx, y, times = times)
  link <- predict(d$fit, d$newx)[, 1]
  alone <- survival::coxph(d$y ~ v2, data.frame(d$x))
  curves <- survival::survfit(alone, data.frame(d$newx))
  risks <- list(
    1 - predict(d$fit, d$newx, type = "survival", times = times),
    1 - t(summary(curves, times)$surv)
  )
  withr::local_package("survival")
  score <- riskRegression::Score(
    risks,
    Surv(time, status) ~ 1,
    data.frame(as.matrix(y)),
    times = times,
    null.model = FALSE
  )
  auc <- matrix(score$AUC$score$AUC, 2)
  brier <- matrix(score$Brier$score$Brier, 2)
  harrell <- function(link) survival::concordance(y ~ link, reverse = TRUE)
  truth <- c(
    harrell(link)$concordance,
    coef(survival::coxph(y ~ link)),
    rbind(auc[, 1], brier[, 1])
  )
  expect_equal(
    validation$metrics$estimate[1:6],
    unname(truth),
    tolerance = 1e-6
  )
  times <- c(NA, 0.5, 0.5, 1, 1)
  expect_identical(validation$metrics$time, c(NA, times, times))
  gain <- c(
    truth[[1]] - harrell(d$newx[, "v2"] * coef(alone))$concordance,
    rbind(c(auc %*% c(1, -1)), c(brier %*% c(-1, 1)))
  )
  expect_equal(validation$gain$estimate, gain, tolerance = 1e-4)
  width <- diff(limits_of(validation$metrics, "C"))
  expect_equal(width, 2 * 1.96 * sqrt(harrell(link)$var), tolerance = 0.05)

  groups <- generics::tidy(validation, "survival")
  cuts <- quantile(predict(d$fit), 1:2 / 3)
  curves <- survival::survfit(y ~ cut(link, c(-Inf, cuts, Inf)))
  expect_equal(groups$survival, curves$surv)
  expect_equal(groups$at.risk, curves$n.risk)
})

test_that("the other families agree with glm", {
  for (name in c("gaussian", "poisson", "gamma", "negbin")) {
    d <- two_cohorts(name)
    family <- family_argument(name)
    y <- d$newy
    link <- predict(d$fit, d$newx)[, 1]
    error <- y - predict(d$fit, d$newx, type = "response")[, 1]
    fixed <- glm(y ~ 0 + offset(link), family)
    exact <- function(formula) {
      glm(formula, family, control = list(epsilon = 1e-13, maxit = 99))
    }
    truth <- c(
      sqrt(mean(error^2)),
      mean(abs(error)),
      1 - deviance(fixed) / deviance(glm(y ~ 1, family)),
      coef(exact(y ~ link))[[2]],
      coef(exact(y ~ offset(link)))[[1]],
      if (name != "gaussian") sum(y) / sum(exp(link))
    )
    expect_equal(
      gtisp_validate(d$fit, d$newx, y)$metrics$estimate,
      truth,
      tolerance = 1e-5,
      label = name
    )
  }
  d <- two_cohorts("mgaussian")
  figures <- estimates(gtisp_validate(d$fit, d$newx, d$newy[, 2:1])$metrics)
  errors <- d$newy - drop(predict(d$fit, d$newx))
  expect_equal(
    figures[c("rmsey1", "rmsey2")],
    sqrt(colMeans(errors^2)),
    ignore_attr = TRUE
  )
})

test_that("an offset is part of the prediction, and has no slope", {
  d <- simulate_data("poisson", n = 200, p = 8)
  old <- 1:100
  fit <- gtisp(
    d$x[old, ],
    d$y[old],
    "poisson",
    offset = d$offset[old],
    lambda = 0.1
  )
  offset <- d$offset[-old]
  y <- d$y[-old]
  own <- predict(fit, d$x[-old, ], newoffset = offset)[, 1] - offset
  figures <- estimates(
    gtisp_validate(fit, d$x[-old, ], y, newoffset = offset)$metrics
  )
  refit <- glm(y ~ own + offset(offset), poisson)
  expect_equal(
    figures[["calibration.slope"]],
    coef(refit)[[2]],
    tolerance = 1e-6
  )
  left <- deviance(glm(y ~ 0 + offset(own + offset), poisson))
  expect_equal(
    figures[["explained"]],
    1 - left / refit$null.deviance,
    tolerance = 1e-6
  )
})

test_that("several classes get a confusion table, and figures for each", {
  d <- two_cohorts("multinomial")
  validation <- gtisp_validate(d$fit, d$newx, as.character(d$newy))
  called <- factor(predict(d$fit, d$newx, type = "class"), levels(d$newy))
  counts <- table(d$newy, called)
  figures <- estimates(validation$metrics)
  expect_equal(c(validation$confusion), c(counts))
  expect_equal(figures[["error"]], mean(called != d$newy))
  expect_equal(
    figures[paste0("sensitivity", letters[1:3])],
    diag(counts) / rowSums(counts),
    ignore_attr = TRUE
  )
  p <- predict(d$fit, d$newx, type = "response")[, "c", 1]
  expect_equal(figures[["aucc"]], slow_auc(d$newy == "c", p))
  skip_if_not_installed("nnet")
  terms <- validation$terms
  x <- d$newx[, unique(terms$term)]
  truth <- nnet::multinom(d$newy ~ x, trace = FALSE, reltol = 1e-14)
  contrast <- terms$estimate[terms$class == "c"] -
    terms$estimate[terms$class == "a"]
  expect_equal(contrast, unname(coef(truth)["c", -1]), tolerance = 1e-4)
})

test_that("the terms are refitted as by glm and coxph, with their shift", {
  for (family in c("gaussian", "binomial", "poisson", "cox")) {
    d <- two_cohorts(family)
    d$newx[, "v1"] <- d$newx[, "v1"] + 1
    validation <- gtisp_validate(d$fit, d$newx, d$newy, level = 0.9)
    terms <- validation$terms
    x <- d$newx[, terms$term]
    truth <- switch(
      family,
      gaussian = lm(d$newy ~ x),
      cox = survival::coxph(d$newy ~ x),
      glm(d$newy ~ x, family)
    )
    limits <- if (family == "gaussian") confint else confint.default
    expected <- cbind(coef(truth), limits(truth, level = 0.9))[
      paste0("x", terms$term),
    ]
    expect_equal(
      as.matrix(terms[c("estimate", "lower", "upper")]),
      expected,
      tolerance = 1e-4,
      ignore_attr = TRUE
    )
    expect_equal(terms$fitted, unname(coef(d$fit)[terms$term, 1]))
  }
  old <- d$x[, "v1"]
  new <- d$newx[, "v1"]
  shift <- validation$shift[1, ]
  expect_equal(
    shift$difference,
    (mean(new) - mean(old)) / sqrt(mean((old - mean(old))^2))
  )
  expect_equal(shift$outside, mean(new > max(old) | new < min(old)))
})

test_that("twins in one cluster do not narrow an interval", {
  for (family in c("gaussian", "binomial", "cox")) {
    d <- two_cohorts(family, ties = breslow_for(family))
    rows <- rep(1:40, 3)
    run <- function(rows, ...) {
      gtisp_validate(
        d$fit,
        d$newx[rows, ],
        take_rows(d$newy, rows),
        times = if (family == "cox") 0.5,
        ...
      )
    }
    once <- run(1:40, cluster = 1:40)
    fields <- c("metrics", "gain", "terms")
    expect_equal(
      run(rows, cluster = rows)[fields],
      once[fields],
      tolerance = 1e-5
    )
    width <- function(validation) {
      diff(unlist(validation$metrics[1, c("lower", "upper")]))
    }
    expect_lt(width(run(rows)), 0.7 * width(once))
  }
})

test_that("another fit may be the baseline, and a panel has its own", {
  d <- two_cohorts("binomial")
  small <- gtisp(d$x[, 4:5], d$y, "binomial", lambda = 0)
  auc <- function(fit, ...) {
    estimates(gtisp_validate(fit, d$newx, d$newy, ...)$metrics)[["auc"]]
  }
  gain <- gtisp_validate(d$fit, d$newx, d$newy, baseline = small)$gain
  expect_equal(gain$estimate[1], auc(d$fit) - auc(small))
  expect_null(gtisp_validate(small, d$newx, d$newy)$gain)
  withr::local_seed(1)
  data <- data.frame(d$x, y = d$y)
  tuned <- cv.gtisp(y ~ ., data, "binomial", covariates = ~v2)
  alone <- cv.gtisp(y ~ ., data, "binomial", covariates = ~v2, size = 0)
  new <- data.frame(d$newx, y = d$newy, id = rep(1:60, 2))
  expect_equal(
    gtisp_validate(tuned, new, cluster = id)$gain,
    gtisp_validate(tuned, newdata = new, cluster = "id", baseline = alone)$gain,
    tolerance = 1e-4
  )
})

test_that("held-out predictions give a report, and repeats add no rows", {
  skip_if_not_installed("survival")
  for (family in c("binomial", "cox")) {
    d <- simulate_data(family, n = 80, p = 8)
    run <- function(foldid) {
      seeded_nested(
        d$x,
        d$y,
        family,
        covariates = ~v2,
        foldid = foldid,
        penalty = "lasso",
        lambda = 0.05
      )
    }
    nested <- run(cycle_folds(80, 4))
    once <- gtisp_validate(nested)
    thrice <- gtisp_validate(run(matrix(cycle_folds(80, 4), 80, 3)))
    expect_equal(thrice[c("metrics", "gain")], once[c("metrics", "gain")])
    rank <- function(link) {
      in_fold <- function(rows) {
        formula <- d$y[rows] ~ link[rows]
        survival::concordance(formula, reverse = family == "cox")$concordance
      }
      mean(sapply(split(1:80, cycle_folds(80, 4)), in_fold))
    }
    expect_equal(once$metrics$estimate[1], rank(predict(nested)))
    expect_equal(
      once$gain$estimate[1],
      rank(predict(nested)) - rank(nested$baseline)
    )
  }
  d <- simulate_data("binomial", n = 80, p = 8)
  nested <- seeded_nested(
    d$x,
    d$y,
    "binomial",
    covariates = ~v2,
    foldid = cycle_folds(80, 4)
  )
  data <- data.frame(d$x, y = d$y)
  out <- cycle_folds(80, 4) == 1
  alone <- predict(glm(y ~ v2, binomial, data[!out, ]), data[out, ])
  expect_equal(
    nested$baseline[out, 1, 1],
    alone,
    tolerance = 1e-5,
    ignore_attr = TRUE
  )
})
