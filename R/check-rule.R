# A user's rule must be odd, increasing, unbounded and shrinking, or the
# iteration need not descend. A grid cannot prove that, but it finds the slips.

check_threshold_function <- function(f) {
  grid <- threshold_grid()
  value <- try_threshold(f, grid$t, grid$lambda)
  slack <- 1e-8 * grid$t
  # Names the first point of the grid that is `bad`.
  refuse <- function(bad, demand, other = NULL) {
    i <- which(bad)[1L]
    if (!is.na(i)) {
      abort_threshold(
        "{demand}, but {found}{also}",
        found = show_threshold(grid$t[i], grid$lambda[i], value[i]),
        also = if (!is.null(other)) other(i)
      )
    }
  }
  check_elementwise(f, grid, value)
  refuse(
    value < -slack | value > grid$t + slack,
    "shrink, with 0 <= f(t) <= t for t >= 0"
  )
  mirrored <- try_threshold(f, -grid$t, grid$lambda)
  refuse(abs(value + mirrored) > slack, "be odd in t", function(i) {
    paste0(" and ", show_threshold(-grid$t[i], grid$lambda[i], mirrored[i]))
  })
  previous <- ifelse(grid$t == 0, 0, c(0, value[-length(value)]))
  refuse(value < previous - slack, "never decrease in t", function(i) {
    paste0(
      " after ",
      show_threshold(grid$t[i - 1L], grid$lambda[i], previous[i])
    )
  })
  refuse(grid$far & value <= 1.01 * previous, "grow without bound in t")
  invisible(f)
}

# For each lambda, t rises from 0: finely near lambda, where rules bend, and
# last by a factor of a million, where a bounded rule has stopped growing.
threshold_grid <- function() {
  near <- (seq_len(400L) - 0.5) / 50
  ratios <- sort(c(0, near, 10^seq(-5.95, 5.95, by = 0.1), 1e12))
  lambda <- rep(c(1, 0.03, 1e-4, 25, 0), each = length(ratios))
  list(
    t = ratios * ifelse(lambda > 0, lambda, 1),
    lambda = lambda,
    far = rep_len(ratios == 1e12, length(lambda))
  )
}

# A rule that reads only lambda[1] would give every group the same threshold.
check_elementwise <- function(f, grid, value) {
  for (i in round(seq(2, length(value), length.out = 60L))) {
    alone <- try_threshold(f, grid$t[i], grid$lambda[i])
    if (abs(alone - value[i]) > 1e-8 * grid$t[i]) {
      abort_threshold(
        "treat each pair of t and lambda on its own, but
        {show_threshold(grid$t[i], grid$lambda[i], alone)} alone and
        {show_values(value[i])} within longer vectors"
      )
    }
  }
}

try_threshold <- function(f, t, lambda) {
  value <- tryCatch(f(t, lambda), error = function(condition) {
    abort_threshold(
      "take two vectors of one length, as function(t, lambda), but it failed:
      {conditionMessage(condition)}"
    )
  })
  if (!is.numeric(value) || length(value) != length(t)) {
    abort_threshold(
      "return one number for each t, but for {length(t)} of them it gave
      {show_object(value)}"
    )
  }
  bad <- which(!is.finite(value))[1L]
  if (!is.na(bad)) {
    abort_threshold(
      "be finite, but {show_threshold(t[bad], lambda[bad], value[[bad]])}"
    )
  }
  as.double(value)
}

show_threshold <- function(t, lambda, value) {
  paste0("f(", show_values(c(t, lambda)), ") = ", show_values(value))
}

abort_threshold <- function(demand, ..., env = parent.frame()) {
  abort_input(
    "A thresholding function given as `penalty` must {demand}.",
    demand = fill_in(demand, ..., env = env),
    class = "gtisp_threshold_error"
  )
}
