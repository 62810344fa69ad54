# gtisp_recalibrate(), beside glm(), coxph() and the plain formulas.

# Each column on a scale of its own.
restated <- function(x) {
  withr::local_seed(2)
  t(t(x) * exp(rnorm(ncol(x))) + rnorm(ncol(x), sd = 10))
}

for (family in family_names) {
  test_that(paste("rescaling undoes any shift and stretch:", family), {
    d <- two_cohorts(family)
    moved <- function(x) {
      x <- restated(x)
      x[, "v2"] <- x[, "v2"] * 0 + if (nrow(x) == 150) d$x[, 2] else d$newx[, 2]
      x
    }
    on_own_rows <- gtisp_recalibrate(d$fit, moved(d$x), rescale = TRUE)
    on_new_rows <- gtisp_recalibrate(d$fit, moved(d$newx), rescale = TRUE)
    plain <- gtisp_recalibrate(d$fit, d$newx, rescale = TRUE)
    for (type in c("link", "response", if (family == "cox") "survival")) {
      at <- function(model, x) {
        unname(predict(
          model,
          x,
          type = type,
          times = if (type == "survival") 1
        ))
      }
      expect_equal(
        at(on_own_rows, moved(d$x)),
        at(d$fit, d$x),
        tolerance = 1e-8
      )
      expected <- at(plain, d$newx)
      expect_equal(at(on_new_rows, moved(d$newx)), expected, tolerance = 1e-8)
      single <- moved(d$newx)[3, , drop = FALSE]
      expect_equal(c(at(on_new_rows, single)), c(take_rows(expected, 3)))
    }
  })
}

for (family in setdiff(family_names, c("multinomial", "mgaussian", "cox"))) {
  test_that(paste("the new level and slope are those of glm():", family), {
    d <- two_cohorts(family)
    weights <- rep(c(0.5, 1.5), 60)
    line <- function(formula, model) {
      data <- data.frame(y = d$newy, link = c(predict(model, d$newx)), weights)
      own <- family_argument(family)
      unname(coef(suppressWarnings(
        glm(formula, own, data, weights, control = list(epsilon = 1e-13))
      )))
    }
    level <- gtisp_recalibrate(d$fit, d$newx, d$newy, weights = weights)
    expect_equal(coef(level)[-1], coef(d$fit)[-1])
    expect_equal(line(y ~ offset(link), level), 0, tolerance = 1e-5)
    both <- gtisp_recalibrate(
      d$fit,
      d$newx,
      d$newy,
      slope = TRUE,
      weights = weights
    )
    expect_equal(line(y ~ link, both), 0:1, tolerance = 1e-5)
    expect_equal(
      unlist(both$recalibration[c("intercept", "slope")], use.names = FALSE),
      line(y ~ link, d$fit),
      tolerance = 1e-5
    )
  })
}

test_that("several classes or responses each get their own line", {
  d <- two_cohorts("mgaussian")
  moved <- gtisp_recalibrate(d$fit, d$newx, d$newy, slope = TRUE)
  expected <- fitted(lm(d$newy ~ drop(predict(d$fit, d$newx))))
  expect_equal(c(predict(moved, d$newx)), c(expected), tolerance = 1e-6)
  skip_if_not_installed("nnet")
  d <- two_cohorts("multinomial")
  risks <- function(...) {
    moved <- gtisp_recalibrate(d$fit, d$newx, d$newy, ...)
    drop(predict(moved, d$newx, type = "response"))
  }
  expect_equal(colSums(risks()), c(table(d$newy)), tolerance = 1e-5)
  link <- drop(predict(d$fit, d$newx))[, 1:2]
  truth <- nnet::multinom(d$newy ~ link, trace = FALSE, reltol = 1e-14)
  expect_equal(c(risks(slope = TRUE)), c(fitted(truth)), tolerance = 1e-5)
})

test_that("a Cox model gets the slope and the baseline hazards of coxph()", {
  skip_if_not_installed("survival")
  strata <- survival::strata
  fit <- cox_fit(patients(150, 1), ~ g1 + g2 + strata(site))
  new <- transform(patients(150, 2), site = c("x", "y", "z"), g1 = 2 * g1)
  moved <- gtisp_recalibrate(fit, new, slope = TRUE)
  new$link <- c(predict(moved, new))
  truth <- survival::coxph(
    survival::Surv(time, status) ~ link + strata(site),
    new
  )
  expect_equal(unname(coef(truth)), 1, tolerance = 1e-5)
  curves <- summary(survival::survfit(truth, new[1:3, ]), times = 2)$surv
  risks <- predict(moved, new[1:3, ], type = "survival", times = 2)
  expect_equal(c(risks), curves, tolerance = 1e-5)
  expect_equal(sum(predict(truth, type = "expected")), sum(new$status))
  own <- estimates(suppressWarnings(gtisp_validate(moved, new))$metrics)
  expect_equal(
    own[c("calibration.slope", "observed.expected")],
    c(1, 1),
    tolerance = 1e-5,
    ignore_attr = TRUE
  )
})

test_that("the model says what changed, and knows the rows that changed it", {
  d <- two_cohorts("binomial")
  moved <- gtisp_recalibrate(
    d$fit,
    d$newx,
    d$newy,
    rescale = TRUE,
    slope = TRUE
  )
  expect_match(printed(moved), "rescaled to 120 new rows")
  expect_match(printed(moved), "multiplied by")
  expect_warning(own <- gtisp_validate(moved, d$newx, d$newy), "apparent")
  expect_match(printed(own), "120 seem to have recalibrated")
  expect_match(printed(gtisp_validate(moved, d$x, d$y)), "all new")
})

test_that("`freq` repeats rows, and unused columns may be absent", {
  d <- two_cohorts("binomial")
  freq <- rep(0:3, 30)
  rows <- rep(1:120, freq)
  move <- function(x, y, ...) {
    stacked_coef(gtisp_recalibrate(
      d$fit,
      x,
      y,
      rescale = TRUE,
      slope = TRUE,
      ...
    ))
  }
  repeated <- move(d$newx[rows, ], d$newy[rows])
  expect_equal(move(d$newx, d$newy, freq = freq), repeated)
  used <- rev(which(coef(d$fit)[-1] != 0))
  expect_lt(length(used), 8)
  expect_equal(move(d$newx[rows, used], d$newy[rows]), repeated)
})

test_that("rescaling leaves factors, and moves the means that fill gaps", {
  data <- clinic_data()
  data$age[1:5] <- NA
  fit <- gtisp(y ~ age + site, data, lambda = 0, impute = TRUE)
  second <- transform(data, age = 12 * age + 6)
  moved <- gtisp_recalibrate(fit, second, rescale = TRUE)
  expect_equal(coef(moved)[-(1:2)], coef(fit)[-(1:2)])
  expect_equal(predict(moved, second), predict(fit, data), ignore_attr = TRUE)
})

test_that("rescaling follows a transformation, and refuses compound terms", {
  data <- clinic_data()
  second <- transform(data, dose = 1000 * dose)
  rescaled <- function(formula) {
    fit <- gtisp(formula, data, lambda = 0)
    moved <- gtisp_recalibrate(fit, second, rescale = TRUE)
    expect_equal(predict(moved, second), predict(fit, data), ignore_attr = TRUE)
  }
  rescaled(y ~ log(dose) + site * sex)
  expect_refusal(rescaled(y ~ poly(dose, 2)), "poly(dose, 2)")
  expect_refusal(rescaled(y ~ dose * site), "dose:site")
  crossed <- gtisp(y ~ site * sex, data, lambda = 0)
  moved <- gtisp_recalibrate(crossed, data[1:40, ], rescale = TRUE)
  expect_equal(c(as.matrix(coef(moved))), c(as.matrix(coef(crossed))))
})

test_that("what cannot be recalibrated is refused", {
  d <- two_cohorts("binomial")
  refused <- function(pieces, ...) {
    expect_refusal(gtisp_recalibrate(d$fit, ...), pieces)
  }
  refused("`newx`")
  refused("`y`", d$newx)
  refused("whole cohort", d$newx[1, , drop = FALSE], rescale = TRUE)
  refused("v1", d$newx[, -1], rescale = TRUE)
  refused("class", d$newx, rep(1, 120))
  refused("separates", d$newx, c(predict(d$fit, d$newx) > 0), slope = TRUE)
  expect_warning(
    gtisp_recalibrate(d$fit, d$newx, 1 - d$newy, slope = TRUE),
    class = "gtisp_recalibration_warning"
  )
})

for (family in c("gaussian", "binomial", "multinomial", "cox")) {
  test_that(paste("every method serves a moved panel, saved too:", family), {
    skip_if_not_installed("generics")
    d <- two_cohorts(family)
    x <- d$x
    newx <- d$newx
    third <- simulate_data(family, p = 8, seed = 3)
    tuned <- withr::with_seed(1, cv.gtisp(x, d$y, family, covariates = ~v2))
    panel <- gtisp_panel(tuned, size = 2, drop = "v1")
    models <- list(
      panel,
      gtisp_recalibrate(panel, newx, rescale = TRUE),
      gtisp_recalibrate(panel, newx, d$newy, rescale = TRUE, slope = TRUE)
    )
    methods <- list(
      summary,
      fitted,
      residuals,
      logLik,
      nobs,
      generics::tidy,
      generics::glance,
      function(model) gtisp_table(model, complete = TRUE),
      function(model) gtisp_alternatives(model, min.correlation = 0.2),
      function(model) gtisp_validate(model, third$x, third$y),
      if (family == "cox") survival::survfit
    )
    file <- withr::local_tempfile()
    for (model in models) {
      for (method in Filter(length, methods)) {
        expect_no_error(printed(suppressMessages(method(model))))
      }
      expect_clean_plot(model)
      for (type in c("effects", "heatmap")) {
        expect_clean_plot(
          model,
          type,
          data = if (nobs(model) == 150) x else newx
        )
      }
      saveRDS(model, file)
      expect_identical(predict(readRDS(file), newx), predict(model, newx))
    }
  })
}
