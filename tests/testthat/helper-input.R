# All of a fit's coefficients as one plain matrix, classes stacked.
stacked_coef <- function(fit, ...) {
  coefficients <- do.call(coef, list(fit, ...), envir = parent.frame())
  if (!is.list(coefficients)) {
    coefficients <- list(coefficients)
  }
  unname(do.call(rbind, lapply(coefficients, as.matrix)))
}

# A tightly solved convex fit: its solution is unique, so two forms of one
# input must agree closely.
tight_fit <- function(..., lambda = c(0.2, 0.05), penalty = "enet") {
  control <- gtisp_control(tol = 1e-10)
  gtisp(..., lambda = lambda, penalty = penalty, control = control)
}

expect_same_fit <- function(fit, reference, tolerance = 1e-6) {
  testthat::expect_gt(max(reference$df), 0)
  testthat::expect_equal(fit$lambda, reference$lambda, tolerance = tolerance)
  testthat::expect_equal(
    stacked_coef(fit),
    stacked_coef(reference),
    tolerance = tolerance
  )
}

# `pieces` are plain text that the message must hold.
expect_refusal <- function(code, pieces, class = "gtisp_input_error") {
  error <- testthat::expect_error(code, class = class)
  for (piece in pieces) {
    testthat::expect_match(conditionMessage(error), piece, fixed = TRUE)
  }
}

# Numbers, a factor, text and a logical, of which `age` and `site` matter.
clinic_data <- function(n = 90) {
  withr::local_seed(11)
  data <- data.frame(
    age = stats::rnorm(n, 50, 10),
    site = factor(sample(c("arm", "leg", "neck"), n, TRUE)),
    dose = stats::runif(n, 1, 4),
    sex = sample(c("f", "m"), n, TRUE),
    smoker = stats::runif(n) < 0.4
  )
  data$y <- 0.1 * data$age + c(0, 2, -2)[data$site] + stats::rnorm(n)
  data
}

# edgeR 4 renamed this function.
normalize_libraries <- function(counts) {
  is_old <- utils::packageVersion("edgeR") < "4.0"
  name <- if (is_old) "calcNormFactors" else "normLibSizes"
  getExportedValue("edgeR", name)(counts)
}
