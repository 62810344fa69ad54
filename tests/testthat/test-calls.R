# Scripts reach the entry points through wrappers, lapply() and do.call().

wrappers <- list(
  gtisp = function(...) gtisp(...),
  cv.gtisp = function(...) cv.gtisp(...),
  gtisp_screen = function(...) gtisp_screen(..., keep = 3),
  gtisp_nested = function(...) gtisp_nested(..., nfolds = 2),
  gtisp_boot = function(...) gtisp_boot(..., nboot = 2)
)

for (name in names(wrappers)) {
  run <- function(...) {
    withr::with_seed(1, without_replicate_warning(wrappers[[name]](...)))
  }

  test_that(paste("a wrapper's dots keep their text and see `data`:", name), {
    data <- clinic_data()
    least <- 1.5
    fit <- run(y ~ age + site, data, weights = dose, subset = dose > least)
    expect_identical(fit$call[[1]], as.name(name))
    expect_identical(fit$call$data, quote(data))
    expect_identical(fit$call$subset, quote(dose > least))

    # This formula cannot see `kept`, and need not.
    kept <- data[data$dose > least, ]
    formula <- stats::as.formula("y ~ age + site", globalenv())
    same <- run(formula, kept, weights = kept$dose)
    count <- (fit$gtisp.fit %||% fit)[["nobs"]] %||% fit$dim[1]
    expect_identical(count, nrow(kept))
    fields <- intersect(names(fit), c("beta", "cvm", "candidates", "runs"))
    expect_gt(length(fields), 0)
    expect_false(identical(run(formula, kept)[fields], fit[fields]))
    expect_equal(same[fields], fit[fields])
  })

  test_that(paste("do.call() does not print the data:", name), {
    data <- simulate_data("binomial", n = 60, p = 8)
    fit <- do.call(run, list(data$x, data$y, binomial()))
    expect_match(
      printed(fit),
      "(x = `<matrix>`, y = `<integer>`, family = `<family>`",
      fixed = TRUE
    )
  })
}

test_that("the training data are found inside a wrapper and after it", {
  data <- simulate_data()
  direct <- gtisp(data$x, data$y, dfmax = 3)
  refitted <- coef(direct, refit = TRUE)
  shorter <- coef(update(direct, dfmax = 2))

  after <- wrappers$gtisp(data$x, data$y, dfmax = 3)
  expect_identical(after$call, direct$call)
  expect_identical(coef(after, refit = TRUE), refitted)
  expect_identical(coef(update(after, dfmax = 2)), shorter)

  inside <- function(...) {
    fit <- gtisp(...)
    list(coef(fit, refit = TRUE), coef(update(fit, dfmax = 2)))
  }
  results <- local({
    hidden <- data
    inside(hidden$x, hidden$y, dfmax = 3)
  })
  expect_identical(results, list(refitted, shorter))
})

test_that("lapply() passes arguments on", {
  data <- clinic_data()
  fits <- lapply(list(y ~ age, y ~ site), gtisp, data = data, weights = dose)
  expect_identical(fits[[2]]$call$weights, quote(dose))
  expect_identical(coef(fits[[2]]), coef(gtisp(y ~ site, data, weights = dose)))
})

test_that("an unknown argument gets a likely name or the list, not a guess", {
  data <- simulate_data()
  fit <- function(entry, ...) entry(data$x, data$y, ...)
  expect_refusal(fit(cv.gtisp, type = "mse"), "mean `type.measure`")
  expect_refusal(fit(cv.gtisp, grouped = FALSE), "belongs to glmnet")
  expect_refusal(fit(gtisp, keep = 0.5), "mean `screen`")
  expect_refusal(fit(gtisp_boot, B = 10), "mean `nboot`")
  expect_refusal(fit(gtisp_screen, lambda = 1), c("arguments are", "`keep`"))
})

test_that("new rows given as `x` are refused, with a pointer to `newx`", {
  data <- simulate_data()
  fit <- gtisp(data$x, data$y, dfmax = 3)
  expect_refusal(predict(fit, x = data$x[1:3, ]), "`newx`")
  expect_refusal(predict(fit, x = data$x[100:1, ]), "`newx`")
})
