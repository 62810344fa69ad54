# Ties, horizons, gaps and strata in a validation of survival times.

skip_if_not_installed("survival")
skip_if_not_installed("generics")

test_that("whole-year times give riskRegression's figures and errors", {
  skip_if_not_installed("riskRegression")
  withr::local_package("survival")
  in_years <- function(data) transform(data, time = ceiling(time))
  old <- in_years(patients(150, 1))
  new <- in_years(patients(400, 2))
  for (right in c(~ g1 + g2, ~ g1 + g2 + strata(site))) {
    fit <- cox_fit(old, right)
    metrics <- gtisp_validate(fit, new, times = 3, level = 0.5)$metrics
    score <- riskRegression::Score(
      list(1 - predict(fit, new, type = "survival", times = 3)),
      Surv(time, status) ~ 1,
      new,
      times = 3,
      null.model = FALSE
    )
    scores <- list(score$AUC$score, score$Brier$score)
    expect_equal(metrics$estimate[3:4], c(scores[[1]]$AUC, scores[[2]]$Brier))
    expect_equal(
      (metrics$upper - metrics$lower)[3:4] /
        2 /
        qnorm(0.75) /
        gather(scores, "se"),
      c(1, 1),
      tolerance = 0.03
    )
  }
  medians <- sapply(list(old, new), function(d) median(d$time[d$status == 1]))
  expect_equal(gtisp_validate(fit, new)$times, min(medians))
})

test_that("a score shifted by any constant keeps its ranks", {
  fit <- cox_fit(patients(100, 1))
  new <- patients(60, 2)
  ranks <- function(shift) {
    new$g1 <- new$g1 + shift
    metrics <- suppressWarnings(gtisp_validate(fit, new, times = 3))$metrics
    metrics[!metrics$metric %in% c("brier", "observed.expected"), ]
  }
  for (shift in c(10, -50, 2000)) {
    expect_equal(ranks(shift), ranks(0), tolerance = 1e-6)
  }
})

test_that("relative risks keep their ratios when a column is far from zero", {
  data <- patients(100, 1)
  near <- cox_fit(data)
  expected <- exp(predict(near) - mean(predict(near)))
  for (shift in c(2000, -2000)) {
    far <- transform(data, g1 = g1 + shift)
    fit <- cox_fit(far)
    expect_message(risks <- predict(fit, far, type = "response"), "mean of")
    expect_equal(risks, expected, tolerance = 1e-4)
    expect_equal(suppressMessages(fitted(fit)), risks)
    one <- suppressMessages(predict(fit, far[1, ], type = "response"))
    expect_equal(c(one), risks[1])
  }
})

test_that("rows that are followed to the end of the study count there", {
  ended <- function(data) {
    transform(data, status = status * (time < 5), time = pmin(time, 5))
  }
  fit <- cox_fit(ended(patients(100, 1)))
  at <- function(time) gtisp_validate(fit, ended(patients(90, 2)), times = time)
  expect_equal(at(5)$metrics[-2], at(5 - 1e-6)$metrics[-2])
  bins <- function(time) generics::tidy(at(time), "calibration")[1:6]
  expect_equal(bins(5), bins(5 - 1e-6))
  expect_refusal(at(5.1), "end of follow-up")
})

test_that("a score with few values makes a group of each", {
  for (share in c(0.2, 0.5, 0.75, 0.9)) {
    marked <- function(data) transform(data, g1 = g1 > qnorm(1 - share))
    new <- marked(patients(200, 2))
    validation <- gtisp_validate(cox_fit(marked(patients(200, 1)), ~g1), new)
    groups <- generics::tidy(validation, "survival")
    curves <- survival::survfit(survival::Surv(time, status) ~ g1, new)
    expect_equal(groups$survival, curves$surv)
    expect_identical(levels(groups$group), c("low", "high"))
  }
})

test_that("a row without a status, a time or a stratum is left out", {
  strata <- survival::strata
  fit <- cox_fit(patients(100, 1), ~ g1 + g2 + strata(site))
  new <- patients(60, 2)
  complete <- gtisp_validate(fit, new[-3, ])
  for (column in c("status", "time", "site", "g1")) {
    gaps <- new
    gaps[3, column] <- NA
    expect_message(validation <- gtisp_validate(fit, gaps), "1 new row")
    fields <- c("metrics", "terms", "times")
    expect_equal(validation[fields], complete[fields])
    for (what in c("calibration", "survival")) {
      tables <- lapply(list(validation, complete), generics::tidy, what)
      expect_equal(tables[[1]], tables[[2]])
    }
  }
})

test_that("bins show Kaplan and Meier's risk, or NA without follow-up", {
  fit <- cox_fit(patients(100, 1), ~g1)
  new <- patients(90, 2)
  third <- ceiling(rank(new$g1) / 30)
  new[third == 3, c("time", "status")] <- list(0.01, 0)
  validation <- gtisp_validate(fit, new, times = 4)
  bins <- generics::tidy(validation, "calibration", bins = 3)
  curves <- survival::survfit(survival::Surv(time, status) ~ third, new)
  expect_equal(bins$observed, c(1 - summary(curves[1:2], 4)$surv, NA))
  expect_identical(is.na(bins$conf.high), c(FALSE, FALSE, TRUE))
  expect_clean_plot(validation, "calibration", bins = 3)
})

test_that("strata of one row, or with no event, keep their own baselines", {
  strata <- survival::strata
  data <- patients(120, 1)
  data$site <- c(0, rep_len(1:30, 119))
  data$status[data$site == 7] <- 0
  data$status[1] <- 1
  fit <- cox_fit(data, ~ g1 + g2 + strata(site))
  cox <- survival::coxph(
    survival::Surv(time, status) ~ g1 + g2 + strata(site),
    data
  )
  expected <- predict(cox, transform(data, time = 2), "expected")
  expect_equal(
    c(predict(fit, data, type = "survival", times = 2)),
    exp(-unname(expected)),
    tolerance = 1e-4
  )
})

test_that("C is survival's within strata, and a wild row stops no report", {
  strata <- survival::strata
  data <- transform(patients(120, 1), site = 1:20, start = time * (1:3) / 4)
  outcomes <- with(
    data,
    list(survival::Surv(time, status), survival::Surv(start, time, status))
  )
  for (y in outcomes) {
    fit <- gtisp(data["g1"], y, "cox", strata = data$site, lambda = 0)
    validation <- suppressWarnings(
      gtisp_validate(fit, data, y, newstrata = data$site)
    )
    truth <- survival::concordance(
      survival::coxph(y ~ g1 + strata(site), data),
      keepstrata = TRUE
    )
    expect_equal(validation$metrics$estimate[1], truth$concordance)
  }
  data$g1[1] <- 5000
  nested <- seeded_nested(data[1:2], outcomes[[1]], "cox", nfolds = 3, size = 1)
  expect_false(anyNA(gtisp_validate(nested)$metrics$estimate))
})
