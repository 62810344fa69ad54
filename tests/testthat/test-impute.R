# `impute = TRUE` fills gaps with the means of the rows that are fitted.

with_gaps <- function(family = "gaussian") {
  d <- simulate_data(family, p = 10)
  withr::local_seed(2)
  d$x[abs(d$x) < 0.4] <- 0
  d$x[sample(1000, 80)] <- NA
  d
}

filled <- function(x, weights) {
  means <- apply(x, 2, weighted.mean, weights, na.rm = TRUE)
  replace(x, is.na(x), means[col(x)[is.na(x)]])
}

test_that("the fit and its predictions are those of the filled matrix", {
  for (family in c("binomial", "multinomial", "cox")) {
    d <- with_gaps(family)
    full <- filled(d$x, d$weights)
    fit <- function(x, ...) tight_fit(x, d$y, family, weights = d$weights, ...)
    reference <- fit(full)
    for (x in list(d$x, Matrix::Matrix(d$x, sparse = TRUE), data.frame(d$x))) {
      own <- fit(x, impute = TRUE)
      expect_same_fit(own, reference)
      expect_equal(
        predict(own, x[1:9, ]),
        predict(reference, full[1:9, ]),
        ignore_attr = TRUE,
        tolerance = 1e-6
      )
      expect_equal(
        coef(own, refit = TRUE, x = x),
        coef(reference, refit = TRUE, x = full),
        tolerance = 1e-6
      )
    }
  }
})

test_that("each fold learns its own means", {
  d <- with_gaps()
  foldid <- rep(1:4, 25)
  held_out <- numeric(100)
  for (fold in 1:4) {
    train <- foldid != fold
    x <- filled(d$x, train + 0)
    fit <- tight_fit(x[train, ], d$y[train], lambda = 0.1, penalty = "lasso")
    held_out[!train] <- predict(fit, x[!train, ])
  }
  arguments <- list(
    d$x,
    d$y,
    impute = TRUE,
    penalty = "lasso",
    lambda = 0.1,
    foldid = foldid
  )
  tuned <- do.call(cv.gtisp, c(arguments, keep = TRUE))
  expect_equal(as.vector(tuned$fit.preval), held_out, tolerance = 1e-5)
  expect_equal(tuned$cvm, mean((d$y - held_out)^2), tolerance = 1e-5)
  nested <- do.call(seeded_nested, arguments)
  expect_equal(as.vector(predict(nested)), held_out, tolerance = 1e-5)
})

test_that("the default tuning scores each fold with that fold's means", {
  d <- with_gaps()
  x <- d$x[, 1, drop = FALSE] + 0
  foldid <- 1 + (d$y > 1) + (d$y > 2)
  tuned <- cv.gtisp(x, d$y, impute = TRUE, penalty = "hard", foldid = foldid)
  errors <- unlist(lapply(1:3, function(fold) {
    frame <- data.frame(y = d$y, filled(x, (foldid != fold) + 0))
    fit <- lm(y ~ ., frame[foldid != fold, ])
    (d$y - predict(fit, frame))[foldid == fold]
  }))
  unridged <- tuned$candidates[tuned$candidates$search == "marginal", ]
  expect_equal(unridged$cvm, mean(errors^2), tolerance = 1e-4)
  expect_false(anyNA(predict(tuned, x, s = c("lambda.min", "average"))))
  expect_false(anyNA(predict(
    seeded_boot(d$x, d$y, impute = TRUE, nboot = 2),
    d$x
  )))
})

test_that("a formula drops only the rows that lack a response or covariate", {
  data <- clinic_data()
  data$y[1] <- data$age[2] <- data$dose[3] <- data$site[4] <- NA
  for (formula in c(y ~ ., y ~ log(dose) + site)) {
    fit <- gtisp(formula, data, covariates = ~age, impute = TRUE)
    expect_identical(nobs(fit), 88L)
    link <- predict(fit, data)
    expect_identical(unname(which(is.na(rowSums(link)))), 2L)
    expect_equal(link[-(1:2), ], predict(fit))
  }
})

test_that("an empty column is constant, and an infinite value an error", {
  d <- with_gaps()
  d$x[, 2] <- NA
  expect_true(all(tight_fit(d$x, d$y, impute = TRUE)$beta[2, ] == 0))
  expect_refusal(gtisp(d$x, d$y), "`impute = TRUE`")
  d$x[100, 3] <- Inf
  for (f in c(gtisp, gtisp_nested)) {
    expect_refusal(f(d$x, d$y, impute = TRUE), c("Inf", "column 3", "row 100"))
  }
})
