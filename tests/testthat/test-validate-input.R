# What a validation refuses, and how it is shown.

test_that("bad cohorts name their cause", {
  d <- two_cohorts("binomial")
  run <- function(y = d$newy, ...) gtisp_validate(d$fit, d$newx, y, ...)
  expect_refusal(run(0 * d$newy), "only one class")
  expect_refusal(run(c("no", "yes")[d$newy + 1]), c('"yes"', "has not seen"))
  expect_refusal(run(d$newy + 1), "from 0 to 1")
  expect_refusal(run(d$newy[-1]), "119 values")
  expect_refusal(run(NULL), "needed, as `y`")
  expect_refusal(run(times = 1), "only to the Cox")
  expect_refusal(run(threshold = 1), "`threshold`")
  expect_refusal(run(cluster = rep(1:2, 60)), "at least 3")
  expect_refusal(run(baseline = gtisp(d$x, d$y, lambda = 1)), "family")
  expect_refusal(run(baseline = gtisp(d$x, d$y, "binomial")), "`baseline`")
  expect_refusal(gtisp_validate(d$fit), "gtisp_nested()")
  expect_warning(gtisp_validate(d$fit, d$x, d$y), "fitted rows")
  expect_warning(
    gtisp_validate(d$fit, rbind(d$x[1:30, ], d$newx), c(d$y[1:30], d$newy)),
    "30 of the 150"
  )
  expect_message(gaps <- run(replace(d$newy, 1:2, NA)), "2 new rows")
  expect_equal(
    gaps$metrics,
    gtisp_validate(d$fit, d$newx[-(1:2), ], d$newy[-(1:2)])$metrics
  )

  d <- two_cohorts("cox")
  expect_refusal(run(survival::Surv(d$newy[, 1], rep(0, 120))), "no events")
  expect_refusal(run(times = 1e3), "end of follow-up")
  expect_refusal(run(threshold = 0.5), "only to two classes")
  d <- two_cohorts("multinomial")
  expect_refusal(run(rep("a", 120)), "only one class")
  d <- two_cohorts("poisson")
  expect_refusal(run(-d$newy), "negative")
})

test_that("saved fits are validated, less what they did not store", {
  saved <- function(name) {
    readRDS(test_path("fixtures", "release-3ef8efd", name))$fit
  }
  d <- simulate_data("binomial", n = 100, p = 9, seed = 2)
  new <- data.frame(
    d$x,
    age = 20 + 30 * d$weights,
    sex = c("f", "m"),
    id = 1:50
  )
  y <- c("no", "yes")[d$y + 1]
  fit <- saved("adjusted.rds")
  expect_message(
    validation <- gtisp_validate(fit, new, y, cluster = id),
    "no shift"
  )
  expect_equal(
    validation$metrics$estimate[1],
    slow_auc(d$y, predict(fit, new)[, 1])
  )
  alone <- predict(fit, new, s = fit$lambda[1])[, 1]
  expect_equal(
    validation$gain$estimate[1],
    validation$metrics$estimate[1] - slow_auc(d$y, alone)
  )
  nested <- saved("nested.rds")
  expect_message(validation <- gtisp_validate(nested), "too narrow")
  expect_equal(validation$metrics$estimate[1], mean(nested$runs$auc))
})

test_that("every view of a validation is drawn both ways", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  own <- list(
    binomial = c("roc", "decision"),
    multinomial = "roc",
    cox = "survival",
    poisson = "predictions",
    mgaussian = "predictions"
  )
  for (family in names(own)) {
    d <- two_cohorts(family)
    validation <- gtisp_validate(d$fit, d$newx, d$newy)
    expect_match(
      printed(validation),
      "120 observations.*, all new.*Gain over v2"
    )
    for (type in c(own[[family]], "calibration", "terms", "shift")) {
      expect_clean_plot(validation, type)
      expect_silent(print(ggplot2::autoplot(validation, type)))
    }
  }
  terms <- validation$terms[validation$terms$class == "y2", ]
  picture <- validation_pictures(validation, "terms", 10, NULL)[[1]]
  dots <- named_layers(picture$layers)$y2$data
  drawn <- dots$x[match(picture$yticks[terms$term], round(dots$y))]
  expect_equal(drawn, terms$estimate * validation$shift$sd)
  expect_refusal(plot(validation, "decision"), "two classes")
})

test_that("new times that differ by round-off are tied, as fitted ones are", {
  d <- two_cohorts("cox")
  time <- ceiling(5 * d$newy[, 1]) / 5
  entry <- 20 + seq_along(time) / 7
  run <- function(...) {
    gtisp_validate(d$fit, d$newx, cbind(..., d$newy[, 2]), times = 0.5)$metrics
  }
  expect_false(identical(entry + time - entry, time))
  expect_equal(run(entry + time - entry), run(time))
  untimed <- subset(run(time), is.na(time), -time)
  expect_equal(run(0, entry + time - entry), `rownames<-`(untimed, NULL))
})

test_that("nested curves take any time, but figures need follow-up", {
  d <- simulate_data("cox", n = 80, p = 8)
  nested <- seeded_nested(d$x, d$y, "cox", nfolds = 3, penalty = "lasso")
  risks <- function(time) generics::tidy(nested, "predictions", time = time)
  expect_identical(unique(risks(min(d$y[, 1]) / 2)$predicted), 0)
  expect_equal(risks(1e3)$predicted, risks(max(d$y[, 1]))$predicted)
  expect_refusal(risks(c(0.5, 1)), "`time` must be a number")
  expect_refusal(plot(nested, "calibration", time = 1:2), "`time` must be")
  expect_refusal(gtisp_validate(nested, times = 1e3), "end of follow-up")
})
