# Rows that stand for several observations, and rows that repeat another.

skip_if_not_installed("MASS")
housing <- MASS::housing
residents <- housing[rep(1:72, housing$Freq), ]
satisfaction <- Sat ~ Infl + Type + Cont

test_that("frequencies give the result of the expanded rows everywhere", {
  entries <- list(
    beta = gtisp,
    cvm = cv.gtisp,
    cvm = function(...) cv.gtisp(..., method = "scv"),
    candidates = function(...) gtisp_screen(..., keep = 5),
    runs = function(...) gtisp_nested(..., nfolds = 2),
    beta = function(...) gtisp_boot(..., nboot = 2)
  )
  for (i in seq_along(entries)) {
    run <- function(...) {
      withr::with_seed(
        1,
        entries[[i]](satisfaction, family = "multinomial", ...)
      )
    }
    expect_equal(
      run(data = housing, freq = Freq)[[names(entries)[i]]],
      run(data = residents)[[names(entries)[i]]]
    )
  }
  withr::local_seed(1)
  tuned <- cv.gtisp(Sat ~ ., housing, "multinomial", freq = Freq)
  expect_identical(tuned$gtisp.fit$group.names, c("Infl", "Type", "Cont"))
  expect_true(all(c("Infl", "Type") %in% predict(tuned, type = "groups")[[1]]))
  expect_equal(nobs(tuned), 1681)
})

test_that("frequencies break Efron's ties as repeated rows do", {
  d <- simulate_data("cox", p = 3)
  freq <- rep(0:3, 25)
  rows <- rep(1:100, freq)
  fit <- tight_fit(d$x, d$y, "cox", freq = freq, penalty = "lasso", lambda = 0)
  truth <- survival::coxph(d$y[rows] ~ d$x[rows, ])
  expect_equal(as.vector(coef(fit)), unname(coef(truth)), tolerance = 1e-6)
})

test_that("with frequencies, a fit still has one value per row of the data", {
  data <- clinic_data()
  data$count <- rep(0:2, 30)
  data$age[5] <- NA
  tuned <- cv.gtisp(
    y ~ age + site,
    data,
    freq = count,
    na.action = na.exclude,
    foldid = cycle_folds(90)
  )
  expect_equal(fitted(tuned), predict(tuned, data)[, 1])
  expect_equal(
    unname(residuals(tuned, type = "response")),
    data$y - unname(fitted(tuned))
  )
  expect_equal(predict(tuned), predict(tuned, data))
  expect_equal(
    generics::augment(tuned, data)$.fitted,
    unname(fitted(tuned))
  )
  expect_equal(unname(weights(tuned)), replace(sign(data$count), 5, NA))
  truth <- lm(y ~ age + site, data[rep(1:90, data$count), ])
  expect_equal(as.vector(coef(tuned, refit = TRUE)), unname(coef(truth)))
})

test_that("bad frequencies are refused", {
  d <- simulate_data()
  fit <- function(freq, x = d$x) gtisp(x, d$y, freq = freq)
  expect_refusal(fit(rep(1.5, 100)), c("whole numbers", "1.5"))
  expect_refusal(fit(rep(-1, 100)), "-1")
  expect_refusal(fit(1:3), c("`freq`", "100"))
  expect_refusal(fit(rep(1e12, 100)), "limit", "gtisp_limit_error")
  expect_refusal(fit(rep(3, 100), replace(d$x, 7, NA)), "row 7")
})

test_that("binomial counts are tuned as proportions with any weights are", {
  counts <- cbind(esoph$ncases, esoph$ncontrols)
  x <- cbind(data.matrix(esoph[1:3]), noise = withr::with_seed(1, rnorm(88)))
  for (method in c("average", "scv")) {
    tune <- function(...) {
      coef(cv.gtisp(
        x,
        ...,
        family = "binomial",
        method = method,
        foldid = cycle_folds(88)
      ))
    }
    expect_true(all(tune(counts)[2:3] > 0))
    trials <- rowSums(counts)
    expect_equal(tune(counts[, 1] / trials, weights = trials / 7), tune(counts))
  }
})

test_that("twins among wide rows are tuned as the distinct rows are", {
  d <- simulate_data(n = 10, p = 200)
  rows <- rep(1:10, 2)
  for (method in c("average", "scv", "cv")) {
    for (x in list(d$x, Matrix::Matrix(d$x, sparse = TRUE))) {
      tune <- function(rows) {
        withr::local_seed(1)
        suppressWarnings(cv.gtisp(
          x[rows, ],
          d$y[rows],
          penalty = "l0",
          method = method
        ))
      }
      expect_message(twice <- tune(rows), "Only 10 of the 20 rows")
      expect_equal(coef(twice), coef(tune(1:10)), tolerance = 1e-6)
      expect_identical(twice$foldid[1:10], twice$foldid[11:20])
      expect_gt(deviance(twice), 1e-3 * twice$gtisp.fit$nulldev)
    }
  }
  path <- gtisp(
    d$x[rows, ],
    d$y[rows],
    penalty = "l0",
    start = "warm",
    lambda.min.ratio = 1e-12
  )
  expect_identical(path$end, "saturated")
})

test_that("twins earn nothing in nested cross-validation", {
  withr::local_seed(1)
  x <- matrix(rnorm(30 * 300), 30)[rep(1:30, 3), ]
  nested <- suppressMessages(seeded_nested(x, rep(0:1, 45), "binomial"))
  expect_gt(nested$runs$error, 0.3)
})
