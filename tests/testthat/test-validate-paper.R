# What a survival paper shows, any baseline, and a threshold chosen for an aim.

skip_if_not_installed("survival")
skip_if_not_installed("generics")

figure_of <- function(validation, metric, table = "metrics") {
  validation[[table]]$estimate[validation[[table]]$metric == metric]
}

# The same model by gtisp and by coxph, and a new cohort with shorter follow-up.
cox_pair <- function(right = ~ g1 + g2) {
  old <- patients(300, 1)
  formula <- update(right, survival::Surv(time, status) ~ .)
  new <- patients(400, 2)
  new$status <- new$status * (new$time < 12)
  new$time <- pmin(new$time, 12)
  list(
    fit = cox_fit(old, right),
    cox = survival::coxph(formula, old, model = TRUE, x = TRUE),
    old = old,
    new = new
  )
}

test_that("observed over expected, and the empty model, are survival's", {
  withr::local_package("survival")
  for (right in c(~ g1 + g2, ~ g1 + g2 + strata(site))) {
    pair <- cox_pair(right)
    new <- pair$new
    validation <- gtisp_validate(pair$fit, new, times = 3)
    risk <- 1 - summary(survfit(Surv(time, status) ~ 1, new), times = 3)$surv
    predicted <- 1 - predict(pair$fit, new, type = "survival", times = 3)
    expected <- predict(pair$cox, new, type = "expected")
    expect_equal(
      figure_of(validation, "observed.expected"),
      c(sum(new$status) / sum(expected), risk / mean(predicted)),
      tolerance = 1e-4
    )
    expect_equal(figure_of(validation, "brier.null"), risk * (1 - risk))
    expect_equal(validation$events, sum(new$status))
    expect_match(printed(validation), paste(sum(new$status), "events"))
  }
})

test_that("tied times expect as many events as the fitted rows have", {
  data <- transform(patients(200, 1), time = ceiling(time / 3))
  validation <- suppressWarnings(gtisp_validate(cox_fit(data), data))
  expect_equal(figure_of(validation, "observed.expected")[1], 1)
})

test_that("splitting a row's follow-up leaves its expected events", {
  withr::local_package("survival")
  pair <- cox_pair()
  long <- survSplit(Surv(time, status) ~ ., pair$new, cut = 2)
  validation <- gtisp_validate(
    pair$fit,
    long,
    with(long, Surv(tstart, time, status))
  )
  expect_equal(
    figure_of(validation, "observed.expected"),
    figure_of(gtisp_validate(pair$fit, pair$new), "observed.expected")[1]
  )
  expect_refusal(generics::tidy(validation, "roc"), "one row for each")
})

test_that("the empty model's Brier score is riskRegression's", {
  skip_if_not_installed("riskRegression")
  withr::local_package("survival")
  pair <- cox_pair()
  score <- riskRegression::Score(
    list(pair$cox),
    Surv(time, status) ~ 1,
    pair$new,
    times = c(2, 5)
  )
  validation <- gtisp_validate(pair$fit, pair$new, times = c(2, 5))
  expect_equal(
    figure_of(validation, "brier.null"),
    score$Brier$score$Brier[1:2]
  )
})

test_that("risk groups are cut in training, and compared as survival does", {
  withr::local_package("survival")
  for (right in c(~ g1 + g2, ~ g1 + g2 + strata(site))) {
    pair <- cox_pair(right)
    new <- pair$new
    cuts <- quantile(predict(pair$fit), 1:2 / 3)
    new$group <- factor(findInterval(predict(pair$fit, new), cuts))
    formula <- update(right, Surv(time, status) ~ . - g1 - g2 + group)
    validation <- gtisp_validate(pair$fit, new)
    groups <- validation$risk.groups
    expect_equal(groups$events, as.vector(tapply(new$status, new$group, sum)))
    expect_equal(
      unname(as.matrix(groups[-1, 4:6])),
      unname(summary(coxph(formula, new))$conf.int[, -2]),
      tolerance = 1e-5
    )
    expect_equal(validation$logrank$statistic, survdiff(formula, new)$chisq)
    new$id <- rep(1:100, 4)
    expect_equal(
      gtisp_validate(pair$fit, new, cluster = id)$logrank$statistic,
      c(coxph(formula, new, cluster = id)$rscore)
    )
  }
  expect_match(printed(validation), "Log-rank test")
})

test_that("curves at a horizon agree with the AUC, and with two classes", {
  pair <- cox_pair()
  new <- replace(pair$new, cbind(1, 4), NA)
  validation <- suppressMessages(gtisp_validate(
    pair$fit,
    new,
    times = c(2, 5),
    baseline = "g2"
  ))
  roc <- generics::tidy(validation, "roc", time = 5)
  heights <- (roc$sensitivity[-1] + roc$sensitivity[-nrow(roc)]) / 2
  expect_equal(
    -sum(diff(roc$specificity) * heights),
    figure_of(validation, "auc")[2]
  )
  for (type in c("roc", "decision")) {
    expect_clean_plot(validation, type, time = 5)
  }
  new <- transform(pair$new, status = 1)
  risk <- 1 - predict(pair$fit, new, type = "survival", times = 2)
  curve <- generics::tidy(gtisp_validate(pair$fit, new, times = 2), "decision")
  acts <- risk >= 0.3
  expect_equal(
    curve$model[30],
    mean(acts & new$time <= 2) - mean(acts & new$time > 2) * 0.3 / 0.7
  )
})

test_that("a coxph baseline is judged as the same model from gtisp is", {
  withr::local_package("survival")
  fit <- cox_pair()$fit
  for (right in c(~g2, ~ g2 + strata(site), ~ g2 + offset(g1 / 2 + 1))) {
    pair <- cox_pair(right)
    gain <- function(baseline) {
      gtisp_validate(fit, pair$new, baseline = baseline, times = 3)$gain
    }
    expect_equal(gain(pair$cox), gain(pair$fit), tolerance = 1e-4)
  }
  ranks <- gain(pair$new$g2 + 0)
  expect_identical(ranks$metric, c("C", "auc"))
  expect_equal(
    ranks$estimate[1],
    concordance(fit, newdata = pair$new)$concordance -
      concordance(Surv(time, status) ~ g2, pair$new, reverse = TRUE)$concordance
  )
})

test_that("lm and glm baselines, and their predictions, give the same gain", {
  for (family in c("gaussian", "binomial", "poisson")) {
    data <- simulate_data(family, n = 300, p = 8)
    frame <- data.frame(data$x, y = data$y)
    old <- frame[1:150, ]
    new <- frame[-(1:150), ]
    fit <- gtisp(data$x[1:150, 1:5], old$y, family, lambda = 0.05)
    gain <- function(baseline, newx = new, ...) {
      gtisp_validate(fit, newx, new$y, baseline = baseline, ...)$gain
    }
    other <- if (family == "gaussian") {
      lm(y ~ v7, old)
    } else {
      glm(y ~ v7, family, old)
    }
    own <- gain(gtisp(y ~ v7, old, family, lambda = 0, eta = 0))
    expect_equal(gain(other), own, tolerance = 1e-4)
    expect_equal(gain(predict(other, new, type = "response")), gain(other))
    expect_equal(
      gain(other, as.matrix(new[1:5]), newcovariates = new[7]),
      gain(other)
    )
    v7 <- old$v7
    expect_refusal(gain(other, new[1:5]), c('"v7"', "`baseline`"))
    expect_refusal(gain(v7[-1]), "`baseline`")
  }
  expect_refusal(gain(glm(y > 1 ~ v7, binomial, old)), "same outcome")
  expect_refusal(gain(list()), "a numeric score")
})

test_that("a score's gain in AUC is pROC's, on new rows and held-out ones", {
  skip_if_not_installed("pROC")
  data <- simulate_data("binomial", n = 300, p = 8)
  fit <- gtisp(data$x[1:150, ], data$y[1:150], "binomial", lambda = 0.05)
  newx <- data$x[-(1:150), ]
  y <- data$y[-(1:150)]
  gain <- gtisp_validate(fit, newx, y, baseline = newx[, 1])$gain
  curve <- function(score) pROC::roc(y, c(score), direction = "<", quiet = TRUE)
  test <- pROC::roc.test(curve(predict(fit, newx)), curve(newx[, 1]))
  expect_identical(gain$metric, "auc")
  expect_equal(gain$estimate, -diff(unname(test$estimate)))
  expect_equal(c(gain$lower, gain$upper), c(test$conf.int), tolerance = 0.05)

  nested <- seeded_nested(newx, y, "binomial", nfolds = 3)
  own <- gtisp_validate(nested, baseline = c(predict(nested)))
  expect_equal(own$gain$estimate, 0)
})

test_that("a threshold meets its aim on held-out predictions", {
  data <- simulate_data("binomial", n = 300, p = 8)
  x <- data$x[1:150, ]
  y <- data$y[1:150]
  newx <- data$x[-(1:150), ]
  tuned <- withr::with_seed(1, cv.gtisp(x, y, "binomial", keep = TRUE))
  held_out <- plogis(tuned$fit.preval[, "s2"])
  validate <- function(threshold, newy = data$y[-(1:150)]) {
    gtisp_validate(tuned, newx, newy, size = 2, threshold = threshold)
  }
  edge <- sort(held_out[y == 1], TRUE)[ceiling(0.9 * sum(y))]
  sensitive <- validate(c(sensitivity = 0.9))
  expect_identical(held_out >= sensitive$threshold, held_out >= edge)
  edge <- sort(held_out[y == 0])[ceiling(0.8 * sum(1 - y))]
  expect_identical(
    held_out >= validate(c(spec = 0.8))$threshold,
    held_out > edge
  )
  expect_identical(
    validate("youden", y)$threshold,
    validate("youden")$threshold
  )

  classes <- predict(
    tuned,
    newx,
    type = "class",
    size = 2,
    threshold = c(sensitivity = 0.9)
  )
  expect_equal(figure_of(sensitive, "error"), mean(classes != data$y[-(1:150)]))
  expect_equal(
    predict(tuned, newx, type = "class", threshold = 0.3) == 1,
    predict(tuned, newx, type = "response") >= 0.3
  )
  expect_refusal(predict(tuned, newx, threshold = 0.3), "class")
  expect_refusal(validate(c(sentitivity = 0.9)), "sensitivity")
  expect_refusal(
    predict(
      update(tuned, keep = FALSE),
      newx,
      type = "class",
      threshold = "youden"
    ),
    "keep = TRUE"
  )

  skip_if_not_installed("pROC")
  curve <- pROC::roc(y, held_out, quiet = TRUE)
  expect_equal(
    validate("youden")$threshold,
    pROC::coords(curve, "best")$threshold[1]
  )
  nested <- seeded_nested(x, y, "binomial", nfolds = 3)
  curve <- pROC::roc(y, c(predict(nested, "response")), quiet = TRUE)
  expect_message(
    own <- gtisp_validate(nested, threshold = "youden"),
    "optimistic"
  )
  expect_equal(own$threshold, pROC::coords(curve, "best")$threshold[1])
})
