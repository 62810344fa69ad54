# A fit on disk stays within its budget.

# Runs in a child under a cap, and leaves it twice the budget in address space,
# which also counts memory that is never touched. Returns how far the resident
# memory rose in each call, as a share of the budget.
fit_in_budget <- function() {
  loadNamespace("HDF5Array")
  own <- asNamespace("gtisp")
  file <- Sys.getenv("GTISP_TEST_FILE")
  x <- HDF5Array::HDF5Array(file, "x")
  y <- as.vector(as.matrix(x[, 1:3]) %*% c(1, -1, 1)) + sin(seq_len(nrow(x))^2)
  control <- gtisp::gtisp_control(memory = 1e8)
  resident <- function(label) own$system_number("/proc/self/status", label)
  gc()
  taken <- raw(own$free_memory() - 2 * control$memory)
  rise <- function(entry) {
    own$collect_all()
    cat(5, file = "/proc/self/clear_refs")
    before <- resident("VmRSS:")
    fit <- entry(x, y, dfmax = 10, control = control)
    stopifnot(1:3 %in% unlist(stats::predict(fit, type = "nonzero")))
    1024 * (resident("VmHWM:") - before) / control$memory
  }
  rises <- vapply(c(gtisp::gtisp, gtisp::cv.gtisp), rise, 0)
  rm(taken)
  rises
}

for (shape in list(tall = c(25000, 600), wide = c(600, 25000))) {
  test_that(paste("paths and tuning keep to the budget:", toString(shape)), {
    skip_on_cran()
    skip_if(file.access("/proc/self/clear_refs", 2) != 0)
    skip_if_not_installed("HDF5Array")
    file <- withr::local_tempfile(fileext = ".h5")
    x <- withr::with_seed(1, matrix(runif(prod(shape)), shape[1]))
    HDF5Array::writeHDF5Array(x, file, "x", level = 0)
    withr::local_envvar(GTISP_TEST_FILE = file, MALLOC_ARENA_MAX = 1)
    expect_lt(max(in_small_child(1.2e6, fit_in_budget)), 1.25)
  })
}
