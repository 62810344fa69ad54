# What the data show of their own kind is used, or pointed out.

allele_counts <- function(n, p = 20, seed = 1) {
  withr::local_seed(seed)
  matrix(rbinom(n * p, 2, rep(runif(p, 0.15, 0.35), each = n)), n)
}

test_that("a code for missing calls is refused, in any form of x", {
  dose <- allele_counts(300)
  withr::local_seed(1)
  y <- dose[, 1] + rnorm(300)
  gaps <- sample(6000, 200)
  fit <- gtisp(dose, y, dfmax = 3)
  for (code in c(3L, 9L, -9L, -1L)) {
    x <- replace(dose, gaps, code)
    wanted <- c(paste("with", code, "for a missing"), "NA")
    expect_refusal(gtisp(x, y), wanted)
    expect_refusal(cv.gtisp(x + 0, y, impute = TRUE), wanted)
    expect_refusal(gtisp(y ~ ., data.frame(x, age = rnorm(300))), wanted)
    expect_match(capture_warnings(predict(fit, x)), wanted[1], all = FALSE)
    expect_silent(gtisp(x + 10, y, dfmax = 1))
  }
})

test_that("scores and small counts are not taken for genotypes", {
  withr::local_seed(1)
  draws <- list(
    function(n) sample(0:3, n, TRUE),
    function(n) sample(0:3, n, TRUE, c(0.5, 0.3, 0.15, 0.05)),
    function(n) pmin(rpois(n, 0.6), 3L),
    function(n) rpois(n, 1),
    function(n) rbinom(n, 3, 0.3)
  )
  for (draw in draws) {
    for (n in c(30, 300, 3000)) {
      expect_null(missing_call_code(matrix(draw(20 * n), n)))
    }
  }
})

test_that("a flipped allele is noticed beside other columns, and in dosages", {
  dose <- allele_counts(400, 5)
  withr::local_seed(1)
  age <- rnorm(400, 50, 10)
  y <- dose[, 1] + 0.05 * age + rnorm(400)
  for (x in list(cbind(dose, age), abs(dose - runif(2000, 0, 0.05)))) {
    fit <- gtisp(x[1:300, ], y[1:300], dfmax = 2)
    expect_silent(predict(fit, x[301:400, ]))
    x[, 1] <- 2 - x[, 1]
    expect_warning(predict(fit, x[301:400, ]), '"V1" mirrors')
  }
})

test_that("a standardized cohort and a wholly missing gene are named", {
  d <- simulate_data(n = 200, p = 8)
  for (x in list(8 + 1.5 * d$x, 2 + d$x, 10 * d$x)) {
    fit <- gtisp(x[1:100, ], d$y[1:100], dfmax = 3, impute = TRUE)
    new <- x[101:200, ]
    expect_silent(predict(fit, new))
    expect_warning(predict(fit, scale(new)), "mean of 0 and an SD of 1")
    expect_silent(predict(fit, replace(new, 1:30, NA)))
    expect_silent(predict(fit, replace(new, 1, NA)[1, ]))
    expect_warning(predict(fit, replace(new, 1:100, NA)), 'at all for "v1"')
  }
  fit <- gtisp(8 + d$x[1:100, ], d$y[1:100], dfmax = 3)
  expect_warning(predict(fit, 2 + d$x[101:110, ]), "far outside")
  expect_silent(predict(gtisp(d$x, d$y, dfmax = 3), scale(d$x)))
})

test_that("the default tuning does not depend on each response's unit", {
  d <- simulate_data("mgaussian", p = 30)
  units <- c(1, 1000)
  tune <- function(y, offset, ...) {
    cv.gtisp(
      d$x,
      y,
      "mgaussian",
      offset = offset,
      foldid = cycle_folds(100),
      ...
    )
  }
  y <- sweep(d$y, 2, units, "*")
  offset <- sweep(d$offset, 2, units, "*")
  plain <- tune(d$y, d$offset)
  scaled <- tune(y, offset, type.measure = "mse")
  for (s in c("lambda.min", "average")) {
    expected <- Map(`*`, coef(plain, s = s), units)
    expect_equal(
      coef(scaled, s = s),
      expected,
      tolerance = 1e-3,
      ignore_attr = TRUE
    )
    fitted <- drop(predict(scaled, d$x, s, newoffset = offset))
    expect_equal(drop(predict(scaled, s = s)), fitted)
    expect_equal(
      deviance(scaled, s = s),
      sum((y - fitted)^2),
      ignore_attr = TRUE
    )
  }
  null <- sum(scale(y - offset, scale = FALSE)^2)
  expect_equal(scaled$gtisp.fit$nulldev, null)
  expect_equal(scaled$cvm[1], null / 100, tolerance = 0.1)
  expect_message(tune(y, offset, penalty = "lasso"), "scale(y)", fixed = TRUE)
})

test_that("a wide matrix beside other terms is said to be one group", {
  d <- simulate_data(p = 30)
  data <- data.frame(age = d$x[, 1], genes = I(d$x[, -1]), y = d$y)
  expect_message(gtisp(y ~ age + genes, data, dfmax = 1), "one group")
  expect_message(gtisp(data[1:2], d$y, dfmax = 1), "one group")
})

test_that("alternatives weigh the rows as the fit did", {
  d <- simulate_data(n = 200, p = 6, rho = 0, beta = 3, active = 1)
  d$x[1:100, 2] <- d$x[1:100, 1] + d$x[1:100, 3] / 5
  weights <- c(d$weights[1:100], rep(1e-6, 100))
  fit <- gtisp(d$x, d$y, weights = weights)
  table <- gtisp_alternatives(fit, d$x, size = 1)
  truth <- cov.wt(d$x[, 1:2], weights, cor = TRUE)$cor[1, 2]
  expect_equal(table$correlation, truth)
})

test_that("other packages' fits and matrices are refused by their class", {
  other <- lm(mpg ~ wt, mtcars)
  expect_refusal(gtisp_validate(other, mtcars), c("`object`", '"lm"'))
  expect_refusal(gtisp_validate(other, mtcars, mtcars$mpg), '"lm"')
  expect_refusal(gtisp_table(other), '"lm"')
  expect_refusal(gtisp_alternatives(other, mtcars), '"lm"')
  where <- new.env()
  backed <- methods::setClass("Backed", list(file = "character"), where = where)
  methods::setMethod("dim", "Backed", function(x) c(32L, 2L), where = where)
  withr::defer(methods::removeMethod("dim", "Backed", where))
  expect_refusal(gtisp(backed(), mtcars$mpg), c('"Backed"', "DelayedMatrix"))
})
