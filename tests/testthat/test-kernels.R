# The vector kernels treat the last few rows apart, and how many those are
# depends on the processor.

test_that("equal rows get equal links, with kernels of every width", {
  # The most distinct links that any step gives to a row's twins.
  most_distinct <- function() {
    set.seed(1)
    cases <- expand.grid(
      n = 41:47,
      family = c("gaussian", "binomial", "cox"),
      penalty = c("hardridge", "lasso", "ridge"),
      stringsAsFactors = FALSE
    )
    distinct <- function(n, family, penalty) {
      kind <- rep_len(1:9, n)
      x <- matrix(rnorm(9 * 6), 9)[kind, ]
      signal <- x[, 1] + rnorm(n)
      y <- switch(
        family,
        gaussian = signal,
        binomial = signal > 0,
        cox = cbind(time = exp(signal), status = 1)
      )
      link <- gtisp::gtisp(x, y, family, penalty = penalty)$linear.predictors
      max(apply(matrix(link, n), 2, function(step) length(unique(step))))
    }
    max(do.call(mapply, c(distinct, cases)))
  }
  for (width in c("widest", "avx2", "scalar")) {
    withr::local_envvar(GTISP_SIMD = width)
    expect_identical(in_child(most_distinct), 9L, label = width)
  }
})
