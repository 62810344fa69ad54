# Start-stop times against survival and glmnet.

skip_if_not_installed("survival")

in_survival <- function(formula) {
  `environment<-`(formula, asNamespace("survival"))
}

studies <- list(
  list(
    data = survival::heart,
    formula = in_survival(Surv(start, stop, event) ~ age + year + transplant),
    strata = . ~ . + strata(surgery)
  ),
  list(
    data = survival::cgd,
    formula = in_survival(Surv(tstart, tstop, status) ~ treat + age + steroids),
    strata = . ~ . + strata(hos.cat)
  )
)

test_that("at lambda = 0 the fit, its residuals and its curves are coxph's", {
  for (study in studies) {
    data <- study$data
    data$w <- withr::with_seed(1, sample(1:3, nrow(data), TRUE))
    for (formula in c(study$formula, update(study$formula, study$strata))) {
      for (ties in c("efron", "breslow")) {
        reference <- survival::coxph(
          formula,
          data,
          w,
          ties = ties,
          model = TRUE
        )
        fit <- gtisp(
          formula,
          data,
          "cox",
          weights = w,
          ties = ties,
          penalty = "hard",
          lambda = 0,
          control = gtisp_control(tol = 1e-10)
        )
        expect_equal(coef(fit)[, 1], coef(reference), tolerance = 1e-6)
        expect_equal(c(logLik(fit)), c(logLik(reference)))
        expect_equal(
          residuals(fit)[, 1],
          residuals(reference),
          tolerance = 1e-6
        )
        expect_equal(
          survival::concordance(fit)$concordance,
          survival::concordance(reference)$concordance
        )
        new <- data[c(1, 40, 100), ]
        times <- c(0, 20, 100, 300, 5000)
        curves <- survival::survfit(reference, new, se.fit = FALSE)
        expect_equal(
          predict(fit, new, type = "survival", times = times),
          matrix(summary(curves, times, extend = TRUE)$surv, 3, byrow = TRUE),
          ignore_attr = TRUE,
          tolerance = 1e-6
        )
      }
    }
  }
})

test_that("the lasso is glmnet's", {
  skip_if_not_installed("glmnet")
  data <- survival::heart
  x <- data.matrix(data[c("age", "year", "surgery", "transplant")])
  y <- with(data, survival::Surv(start, stop, event))
  lambda <- c(0.1, 0.03, 0.005)
  # With its default limit on Newton steps, glmnet stops 1% short.
  glmnet::glmnet.control(mxitnr = 5000, epsnr = 1e-14)
  withr::defer(glmnet::glmnet.control(factory = TRUE))
  reference <- suppressWarnings(glmnet::glmnet(
    x,
    y,
    "cox",
    lambda = lambda,
    thresh = 1e-14
  ))
  fit <- tight_fit(
    x,
    y,
    "cox",
    penalty = "lasso",
    lambda = lambda,
    ties = "breslow"
  )
  expect_equal(as.matrix(fit$beta), as.matrix(reference$beta), tolerance = 1e-6)
  scale <- apply(x, 2, sd) * sqrt(171 / 172)
  for (k in 1:3) {
    beta <- fit$beta[, k]
    at <- survival::coxph(y ~ x, init = beta, iter.max = 0, ties = "breslow")
    score <- unname(colSums(residuals(at, "score")) / 172 / scale / lambda[k])
    expect_equal(
      score[beta != 0],
      unname(sign(beta[beta != 0])),
      tolerance = 1e-6
    )
    expect_true(all(abs(score[beta == 0]) < 1))
  }
})

test_that("cutting follow-up into pieces changes no likelihood", {
  for (seed in 1:5) {
    d <- simulate_data("cox", n = 40, p = 2, seed = seed)
    data <- data.frame(time = d$y[, 1], status = d$y[, 2], id = 1:40)
    cuts <- withr::with_seed(seed, sample(40, 6) / 20)
    pieces <- survival::survSplit(
      data,
      cut = cuts,
      end = "time",
      event = "status"
    )
    whole <- as_problem(d$x, d$y, "cox")$response
    times <- as.matrix(pieces[c("tstart", "time", "status")])
    cut <- as_problem(d$x[pieces$id, ], times, "cox")$response
    # Links this far apart would lose every digit in a subtraction.
    for (link in list(d$x[, 1], 500 * d$x[, 2])) {
      expect_equal(
        core_value(core_deviance(cut, link[pieces$id], NULL)),
        core_value(core_deviance(whole, link, NULL))
      )
    }
  }
})

test_that("every tuning method takes start-stop times, by patient", {
  study <- studies[[2]]
  withr::local_seed(1)
  for (method in c("average", "scv", "cv")) {
    tuned <- cv.gtisp(
      study$formula,
      study$data,
      "cox",
      cluster = id,
      method = method,
      type.measure = "C"
    )
    expect_true("treat" %in% predict(tuned, type = "groups")[[1]])
  }
})

test_that("times that are no intervals are refused", {
  x <- matrix(c(1, 3, 2, 5))
  expect_refusal(
    gtisp(x, cbind(c(0, 5, 0, 0), 1:4, 1), "cox"),
    "row 2 runs from 5 to 2"
  )
  fit <- gtisp(studies[[1]]$formula, survival::heart, "cox", lambda = 0.01)
  expect_refusal(survival::concordance(fit, timewt = "S"), "`timewt`")
  left <- survival::Surv(1:4, rep(1, 4), type = "left")
  expect_refusal(gtisp(x, left, "cox"), "\"left\"")
})
