# One conformance test for every family: the core's loss against an independent
# one, and its derivatives against finite differences.

expect_conforms <- function(arguments) {
  withr::local_seed(1)
  problem <- do.call(as_problem, arguments)
  evaluate <- function(link, direction = NULL) {
    core_value(core_family(problem$response, link, direction))
  }
  link <- matrix(rnorm(problem$n * problem$m), problem$n)
  direction <- matrix(rnorm(length(link)), problem$n)
  slope <- function(field, direction) {
    ahead <- evaluate(link + 1e-5 * direction)[[field]]
    behind <- evaluate(link - 1e-5 * direction)[[field]]
    c(ahead - behind) / 2e-5
  }
  gradient <- vapply(seq_along(link), FUN.VALUE = 0, function(i) {
    slope("loss", replace(0 * link, i, 1))
  })

  actual <- evaluate(link, direction)
  expect_equal(c(actual$residual), -gradient, tolerance = 1e-6)
  expect_equal(
    c(actual$curvature),
    -slope("residual", direction),
    tolerance = 1e-6
  )

  truth <- do.call(truth_model, arguments)$family
  expect_equal(c(actual$residual), unname(c(truth$residual(link))))
  expect_equal(
    actual$loss - evaluate(direction)$loss,
    truth$loss(link) - truth$loss(direction)
  )
}

for (family in family_names) {
  test_that(paste("loss, gradient and curvature agree:", family), {
    data <- simulate_data(family, n = 40, p = 8)
    expect_conforms(data[c("x", "y", "family")])
    expect_conforms(data[c("x", "y", "family", "weights")])
  })
}

test_that("loss, gradient and curvature agree for both tie rules and strata", {
  data <- simulate_data("cox", n = 60, p = 8)[c("x", "y", "family", "weights")]
  expect_gt(anyDuplicated(data$y[data$y[, "status"] == 1, "time"]), 0)
  for (ties in c("efron", "breslow")) {
    expect_conforms(c(data, ties = ties))
    expect_conforms(c(data, list(ties = ties, strata = rep(1:3, 20))))
  }
})
