# Small pipelines for the tests of nested cross-validation and the bootstrap.

# Caps and separation draw warnings in some replicates of small problems.
without_replicate_warning <- function(code) {
  suppressWarnings(code, classes = "gtisp_replicate_warning")
}

seeded_nested <- function(..., seed = 1) {
  withr::with_seed(seed, without_replicate_warning(gtisp_nested(...)))
}

seeded_boot <- function(..., seed = 1) {
  withr::with_seed(seed, without_replicate_warning(gtisp_boot(...)))
}

without_call <- function(object) {
  unclass(object)[names(object) != "call"]
}

# cv.gtisp() on some rows of simulate_data()'s result, weights and offset too.
# The weights are fractional, so a row that is repeated counts once.
tune_on_rows <- function(data, rows, ...) {
  rows <- seq_len(nrow(data$x))[rows]
  weights <- data$weights * tabulate(rows, nrow(data$x))
  rows <- unique(rows)
  suppressWarnings(
    cv.gtisp(
      data$x[rows, ],
      take_rows(data$y, rows),
      data$family,
      weights = weights[rows],
      offset = take_rows(data$offset, rows),
      ...
    ),
    classes = "gtisp_warning"
  )
}

# Drawing must be silent, and leave the layout and the random numbers alone.
expect_clean_plot <- function(object, ...) {
  force(object)
  withr::local_pdf(NULL)
  withr::local_seed(1)
  state <- function() {
    list(graphics::par("mfrow", "mar", "mgp"), globalenv()$.Random.seed)
  }
  before <- state()
  testthat::expect_silent(plot(object, ...))
  testthat::expect_equal(state(), before)
}
