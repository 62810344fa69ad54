# A fit to 150 rows, adjusted for v2, and 120 new rows.
two_cohorts <- function(family, ...) {
  d <- simulate_data(family, n = 270, p = 8)
  old <- 1:150
  x <- d$x[old, ]
  y <- take_rows(d$y, old)
  fit <- gtisp(
    x,
    y,
    d$family,
    covariates = ~v2,
    penalty = "lasso",
    lambda = 0.06,
    ...
  )
  list(fit = fit, x = x, y = y, newx = d$x[-old, ], newy = take_rows(d$y, -old))
}

estimates <- function(table) {
  at <- table[["time"]] %||% table[["class"]] %||% NA
  stats::setNames(
    table$estimate,
    paste0(table$metric, ifelse(is.na(at), "", at))
  )
}

limits_of <- function(table, metric) {
  unlist(table[table$metric == metric, c("lower", "upper")], use.names = FALSE)
}

# A framework's `fitted` object must be reported as the fit inside it is, on
# the columns that the framework makes of the `data`.
expect_same_reports <- function(fitted, fit, data, x, y, s = NULL) {
  testthat::expect_equal(gtisp_table(fitted), gtisp_table(fit, s = s))
  report <- function(...) {
    suppressWarnings(gtisp_validate(...))[c("metrics", "terms")]
  }
  testthat::expect_equal(report(fitted, data), report(fit, x, y, s = s))
  testthat::expect_equal(
    gtisp_alternatives(fitted, data, min.correlation = 0.2),
    gtisp_alternatives(fit, x, s = s, min.correlation = 0.2)
  )
}

patients <- function(n, seed) {
  withr::local_seed(seed)
  data <- data.frame(g1 = rnorm(n), g2 = rnorm(n), site = c("a", "b"))
  ends <- rexp(n, 0.1)
  times <- rexp(n, 0.2 * exp(data$g1 + (data$site == "a")))
  cbind(data, time = pmin(times, ends), status = (times < ends) + 0)
}

cox_fit <- function(data, right = ~ g1 + g2) {
  formula <- update(right, survival::Surv(time, status) ~ .)
  gtisp(formula, data, "cox", lambda = 0, eta = 0)
}
