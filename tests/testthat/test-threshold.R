soft_rule <- function(t, lambda) sign(t) * pmax(abs(t) - lambda, 0)
hard_rule <- function(t, lambda) t * (abs(t) > lambda)

test_that("rules and penalties have their closed forms", {
  t <- seq(-6.05, 6.05, by = 0.1)
  names <- c("lasso", "ridge", "l0", "hardridge", "enet", "MCP")
  rules <- gtisp_threshold(names, lambda = 2, gamma = 2, t = t)
  value <- cbind(
    lasso = soft_rule(t, 2),
    ridge = t / 3,
    l0 = hard_rule(t, 2),
    hardridge = hard_rule(t, 2) / 1.5,
    enet = soft_rule(t, 2) / 1.5,
    mcp = ifelse(abs(t) < 4, 2 * soft_rule(t, 2), t)
  )
  penalty <- cbind(
    2 * abs(t),
    t^2,
    2,
    2 / 1.5 + t^2 / 4,
    2 * abs(t) + t^2 / 4,
    ifelse(abs(t) < 4, 2 * abs(t) - t^2 / 4, 4)
  )
  expect_equal(rules$value, value)
  expect_equal(unname(rules$penalty), penalty)
  shapes <- summary(rules)
  expect_equal(shapes$cutoff, c(2, 0, 2, 2, 2, 2))
  expect_equal(shapes$jump, c(0, 0, 2, 4 / 3, 0, 0), tolerance = 1e-4)
  expect_equal(shapes$slope, c(1, 1 / 3, 1, 2 / 3, 2 / 3, 1), tolerance = 1e-4)
  expect_output(print(rules), "hardridge")
  expect_clean_plot(rules)
  expect_clean_plot(gtisp_threshold("lp", lambda = 0), col = "red")
})

test_that("the penalty found for a user's rule is the built-in one", {
  for (name in c("lasso", "ridge", "hard", "hardridge", "scad", "lp")) {
    builtin <- gtisp_threshold(name, lambda = 0.7)
    rule <- function(t, lambda) {
      eta <- summary(builtin)$eta
      for (level in unique(lambda)) {
        at <- lambda == level
        curves <- core_threshold(t[at], rules_of(name), level, eta, 3.7, 0.5)
        t[at] <- core_value(curves)$value
      }
      t
    }
    own <- gtisp_threshold(list(own = rule), lambda = 0.7)
    expect_equal(c(own$value), c(builtin$value))
    expect_equal(c(own$penalty), c(builtin$integral), tolerance = 1e-5)
  }
})

test_that("a function that is not a thresholding rule is refused", {
  faults <- list(
    "be odd" = function(t, lambda) pmax(t - lambda, 0),
    "shrink" = function(t, lambda) 1.001 * t,
    "shrink" = function(t, lambda) sign(t) * (abs(t) - lambda),
    "never decrease" = function(t, lambda) t * (abs(abs(t) - 2 * lambda) > 0.1),
    "without bound" = function(t, lambda) t / (1 + abs(t)),
    "without bound" = function(t, lambda) 0 * t,
    "be finite" = function(t, lambda) t * pmax(1 - lambda^2 / t^2, 0),
    "on its own" = function(t, lambda) soft_rule(t, lambda[1]),
    "one number for each" = function(t, lambda) max(t - lambda, 0),
    "one number for each" = function(t, lambda) abs(t) > lambda,
    "it failed" = function(t, lambda) if (t > lambda) t else 0,
    "it failed" = function(t) t,
    "failed: 100%s" = function(t, lambda) stop("100%s")
  )
  data <- simulate_data(n = 20, p = 3)
  for (i in seq_along(faults)) {
    expect_error(gtisp_threshold(faults[[i]]), names(faults)[i])
    expect_error(
      gtisp(data$x, data$y, penalty = faults[[i]]),
      class = "gtisp_threshold_error"
    )
  }
})

test_that("unusual but valid rules pass", {
  rules <- list(
    identity = function(t, lambda) t,
    slow = function(t, lambda) sign(t) * log1p(abs(t)) / (1 + lambda),
    stairs = function(t, lambda) trunc(hard_rule(t, lambda)),
    garrote = function(t, lambda) ifelse(abs(t) > lambda, t - lambda^2 / t, 0)
  )
  expect_equal(summary(gtisp_threshold(rules))$cutoff, c(0, 0, 1, 1))
})

test_that("bad arguments name their cause", {
  expect_error(gtisp_threshold("soft"), "must be one of")
  expect_error(gtisp_threshold(character()), "empty")
  expect_error(gtisp_threshold(eta = 1:2), "one per penalty")
  expect_error(gtisp_threshold("mcp", gamma = 1), "gamma")
  expect_error(gtisp_threshold("scad", gamma = 2), "gamma")
  expect_error(gtisp_threshold(t = NA_real_), "`t`")
})

test_that("a user's rule reproduces the built-in one in a fit", {
  control <- gtisp_control(solver = "tisp", tol = 1e-8, maxit = 1e5)
  rules <- list(lasso = soft_rule, hard = hard_rule)
  for (family in c("gaussian", "binomial", "multinomial")) {
    data <- simulate_data(family, n = 150, p = 9)
    top <- gtisp(data$x, data$y, family, data$group)$lambda.max
    link <- function(penalty) {
      fit <- gtisp(
        data$x,
        data$y,
        family,
        data$group,
        penalty,
        lambda = top * c(0.9, 0.5),
        start = "zero",
        control = control
      )
      expect_gt(min(fit$ngroups), 0)
      predict(fit, data$x)
    }
    for (name in names(rules)) {
      expect_equal(link(rules[[name]]), link(name), tolerance = 1e-5)
    }
  }
})

test_that("each group follows its own rule and eta", {
  # On orthonormal columns each group's fit is its rule at least squares.
  withr::local_seed(1)
  x <- qr.Q(qr(cbind(1, matrix(rnorm(40 * 10), 40))))[, -1] * sqrt(40)
  norms <- c(3, 3, 3, 1.5, 0.9)
  group <- rep(c("a", "b", "c", "d", "e"), each = 2)
  y <- drop(x %*% (rep(norms, each = 2) * c(0.6, -0.8)))
  penalty <- c(e = "hard", d = "mcp", c = "ridge", b = "lasso", a = "hardridge")
  shrunk <- c(3 / 1.5, 2 / 1.25, 3 / 2, 0.5 / (1 - 1 / 3), 0)
  for (solver in c("auto", "tisp", "async")) {
    fit <- gtisp(
      x,
      y,
      group = group,
      penalty = penalty,
      eta = c(0.5, 0.25, 0, 0, 0),
      lambda = 1,
      penalty.factor = rep(1, 5),
      control = gtisp_control(solver, tol = 1e-8)
    )
    expected <- rep(shrunk, each = 2) * c(0.6, -0.8)
    expect_equal(
      as.vector(fit$beta),
      expected,
      tolerance = 1e-6,
      label = solver
    )
  }
})

test_that("mean shifts unmask outliers that drag least squares to them", {
  withr::local_seed(1)
  slope <- c(rep(4, 5), rnorm(55))
  y <- 1 + 2 * slope + rnorm(60, sd = 0.5) - rep(c(8, 0), c(5, 55))
  shifts <- Matrix::Diagonal(60)
  fit <- gtisp(
    cbind(slope, shifts),
    y,
    penalty = "hard",
    penalty.factor = rep(0:1, c(1, 60)),
    start = "warm",
    dfmax = 10
  )
  s <- fit$lambda[match(6, fit$df)]
  expect_equal(predict(fit, s = s, type = "nonzero")[[1]], 1:6)
  clean <- coef(lm(y ~ slope, subset = -(1:5)))
  expect_equal(coef(fit, s = s)[1:2], unname(clean), tolerance = 1e-5)
  expect_gt(abs(coef(lm(y ~ slope))[[2]] - 2), 0.5)
})
