# An x on disk, and a budget that forces it to stay there.

# `transposed` stores samples in columns, as an assay does.
on_disk <- function(
  x,
  chunks = c(25, 150),
  transposed = FALSE,
  env = parent.frame()
) {
  testthat::skip_if_not_installed("HDF5Array")
  file <- withr::local_tempfile(fileext = ".h5", .local_envir = env)
  stored <- HDF5Array::writeHDF5Array(
    if (transposed) Matrix::t(x) else x,
    file,
    "x",
    chunkdim = pmin(chunks, dim(x))[if (transposed) 2:1 else 1:2],
    with.dimnames = TRUE
  )
  if (transposed) t(stored) else stored
}

low_budget <- function(memory = 2e5, ...) {
  gtisp_control(memory = memory, ...)
}

# Runs `f` on `disk` with a low budget, and on `x`.
both_ways <- function(f, disk, x, ..., control = low_budget()) {
  run <- function(x, ...) withr::with_seed(1, suppressMessages(f(x, ...)))
  list(disk = run(disk, ..., control = control), memory = run(x, ...))
}

expect_same_path <- function(disk, x, ...) {
  fits <- both_ways(gtisp, disk, x, ...)
  testthat::expect_gt(fits$disk$passes, 1)
  expect_same_fit(fits$disk, fits$memory, 1e-4)
  fields <- c("df", "end", "converged", "lambda.max", "nulldev")
  testthat::expect_equal(fits$disk[fields], fits$memory[fields])
  invisible(fits)
}
