# The size of the default tuning's chosen panel.

null_weight_of <- function(tuned) {
  tuned$candidates$weight[tuned$candidates$search == "null"]
}

test_that("the chosen size follows the manual's formula", {
  withr::local_seed(1)
  doubtful <- 0
  for (width in rep(1:2, each = 15)) {
    x <- matrix(rnorm(80 * 200), 80)
    y <- rbinom(80, 1, plogis(0.5 * rowSums(x[, 1:10])))
    group <- rep(seq_len(200 / width), each = width)
    tuned <- cv.gtisp(x, y, "binomial", group = group)
    panels <- tuned$candidates[tuned$candidates$search == "path", ]
    w <- null_weight_of(tuned)
    prices <- log(max(group) + 1) /
      80 *
      (0.5 + (10 * panels$ngroups * w)^2) +
      pmin(0.0085 * tuned$gtisp.fit$nulldev / panels$nzero, 1)
    costs <- 80 * panels$divergence + cumsum(prices * diff(c(0, panels$nzero)))
    expect_identical(tuned$chosen, which.min(costs))
    doubtful <- doubtful + (w > 0.01 && tuned$chosen > 1)
  }
  expect_gt(doubtful, 5)
})

test_that("wide noise seldom gives a long panel", {
  withr::local_seed(1)
  for (family in c("gaussian", "binomial", "multinomial")) {
    runs <- replicate(60, {
      x <- matrix(rnorm(60 * 300), 60)
      tuned <- cv.gtisp(x, draw_response(family, numeric(60)), family)
      c(length(selected_of(tuned)), null_weight_of(tuned))
    })
    expect_lt(mean(runs[1, ]), 1, label = family)
    # A chance gain that leaves the empty model some weight buys only a few.
    expect_lt(max(runs[1, runs[2, ] > 0.05]), 10, label = family)
  }
})
