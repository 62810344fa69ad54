# The core's thresholding rules against Definition 1 and their formulas.

core_rule <- function(rule, t, lambda) {
  core_value(
    core_threshold(t, rule$shape, lambda, rule$eta, rule$gamma, rule$power)
  )
}

# Calls check(rule, lambda) for every rule under random parameters.
for_random_rules <- function(check) {
  withr::local_seed(1)
  for (penalty in setdiff(penalty_names, c("hardridge", "enet"))) {
    for (eta in c(0, 0, 0, rexp(3))) {
      rule <- truth_rule(penalty, eta, runif(1, 2.1, 6), runif(1, 0.05, 0.95))
      check(rule, lambda = 10^runif(1, -3, 3))
    }
  }
}

test_that("every rule is odd, monotone, unbounded and shrinks", {
  for_random_rules(function(rule, lambda) {
    t <- lambda * sort(c(0, 1, rule$gamma, runif(500, 0, 12), 10^(2:9)))
    value <- core_rule(rule, t, lambda)$value
    expect_identical(core_rule(rule, -t, lambda)$value, -value)
    expect_false(is.unsorted(value))
    expect_true(all(value >= 0 & value <= t))
    expect_gt(max(value), 1e5 * lambda)
  })
})

test_that("every rule and its penalty follow their formulas", {
  for_random_rules(function(rule, lambda) {
    t <- lambda * runif(200, 0, 12)
    actual <- core_rule(rule, t, lambda)
    expect_equal(actual$value, truth_threshold(rule, t, lambda, 1))
    expect_equal(actual$penalty, truth_penalty(rule, t, lambda, 1))
  })
})

test_that("every rule minimizes its own penalized distance", {
  for_random_rules(function(rule, lambda) {
    theta <- lambda * seq(0, 12, length.out = 2000)
    t <- lambda * runif(30, 0, 12)
    value <- core_rule(rule, t, lambda)$value
    for (form in c("penalty", "integral")) {
      cost <- core_rule(rule, theta, lambda)[[form]]
      on_grid <- apply(outer(theta, t, "-")^2 / 2 + cost, 2, min)
      at_rule <- (value - t)^2 / 2 + core_rule(rule, value, lambda)[[form]]
      expect_lte(max(at_rule - on_grid), 1e-10 * lambda^2, label = rule$shape)
    }
  })
})

test_that("without a penalty every rule is the identity", {
  t <- c(-2, -1e-9, 0, 0.5, 1e9)
  for (penalty in setdiff(penalty_names, c("hardridge", "enet"))) {
    expect_equal(core_rule(truth_rule(penalty), t, 0)$value, t)
  }
})
