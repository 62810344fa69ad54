skip_if_not_installed("survival")

# The formulas below look these up.
Surv <- survival::Surv # nolint: object_name_linter.
strata <- survival::strata

test_that("unpenalized curves equal coxph()'s, with strata and weights", {
  data <- survival::veteran
  data$weight <- rep_len(c(0.5, 1, 2), nrow(data))
  new <- data[c(1, 20, 50), ]
  formulas <- list(
    Surv(time, status) ~ karno + age + celltype,
    Surv(time, status) ~ karno + age + strata(celltype)
  )
  for (formula in formulas) {
    for (ties in c("efron", "breslow")) {
      fit <- gtisp(
        formula,
        data,
        "cox",
        penalty = "lasso",
        lambda = 0,
        weights = weight,
        ties = ties,
        control = gtisp_control(tol = 1e-10)
      )
      truth <- survival::coxph(formula, data, weights = weight, ties = ties)
      curves <- survival::survfit(fit, newdata = new)
      expected <- survival::survfit(truth, newdata = new)
      expect_equal(curves$time, expected$time)
      expect_equal(curves$surv, expected$surv, tolerance = 1e-6)
    }
  }
})

test_that("a tuned model's curve is Breslow's estimate at its risks", {
  data <- simulate_data("cox")
  tuned <- tune_data(data, offset = data$offset, ties = "breslow")
  risk <- fitted(tuned)
  time <- data$y[, 1]
  hazard <- sapply(sort(unique(time)), function(t) {
    sum(data$y[time == t, 2]) / sum(risk[time >= t])
  })
  curves <- survival::survfit(
    tuned,
    newx = data$x[1:2, ],
    newoffset = data$offset[1:2]
  )
  expect_equal(unname(curves$surv), exp(-outer(cumsum(hazard), risk[1:2])))
  average <- exp(mean(log(risk)))
  expect_equal(survival::survfit(tuned)$surv, exp(-average * cumsum(hazard)))
  expect_match(printed(curves), "median")
})

test_that("the empty model gives the Nelson-Aalen curve", {
  data <- simulate_data("cox")
  fit <- gtisp(data$x, data$y, "cox", lambda = 100, ties = "breslow")
  expected <- survival::survfit(data$y ~ 1)$cumhaz
  expect_equal(survival::survfit(fit)$cumhaz, expected)
})

test_that("requests that have no curve are refused", {
  data <- simulate_data("cox")
  fit <- gtisp(data$x, data$y, "cox", strata = rep(c("a", "b"), 50))
  curve <- function(...) survival::survfit(fit, fit$lambda[2], ...)
  expect_length(curve()$strata, 2)
  expect_refusal(survival::survfit(fit), "one model")
  expect_refusal(curve(newx = data$x[1, ], newstrata = "c"), "no stratum \"c\"")
  expect_refusal(curve(newx = data$x[1:3, ], newstrata = "a"), c("1", "3"))
  expect_refusal(survival::survfit(gtisp(mpg ~ ., mtcars)), "Cox")
})

test_that("se.fit may be FALSE, and TRUE is refused with the reason", {
  data <- simulate_data("cox")
  tuned <- tune_data(data)
  curves <- survival::survfit(tuned, se.fit = FALSE)
  expect_equal(curves$surv, survival::survfit(tuned)$surv)
  expect_refusal(survival::survfit(tuned, se.fit = TRUE), "selection")
})

test_that("options that ask for a model off the path are refused", {
  fit <- gtisp(survival::Surv(time, status) ~ karno, survival::veteran, "cox")
  s <- min(fit$lambda)
  expect_refusal(survival::survfit(fit, s, refit = TRUE), "`refit`")
  expect_refusal(survival::survfit(fit, 1.01 * s, exact = TRUE), "`exact`")
  expect_refusal(survival::survfit(fit, sise = 1), "`size`")
})

test_that("curves have no intervals, but tidy, print and plot", {
  skip_if_not_installed("broom")
  withr::local_pdf(NULL)
  data <- survival::veteran
  for (formula in list(
    Surv(time, status) ~ karno + age,
    Surv(time, status) ~ karno + strata(celltype)
  )) {
    fit <- gtisp(formula, data, "cox", lambda = 0)
    for (new in list(NULL, data[1, ], data[c(1, 50), ])) {
      curves <- survival::survfit(fit, newdata = new)
      table <- broom::tidy(curves)
      estimates <- unlist(table[startsWith(names(table), "estimate")])
      expect_equal(unname(estimates), c(curves$surv))
      expect_true(all(is.na(table[startsWith(names(table), "conf")])))
      expect_silent(plot(curves))
      expect_output(print(curves), "median")
      expect_output(print(summary(curves, times = 50)), "survival")
    }
  }
})
