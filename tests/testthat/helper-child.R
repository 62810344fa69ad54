# Tests of crashes and hangs run in a child R process, so that a failure cannot
# take the test run with it. The limit only turns a hang into a failure.

child_seconds <- 90

in_child <- function(code, ...) {
  skip_if_not_installed("callr")
  callr::r(code, list(...), timeout = child_seconds)
}

# As in_child(), but with at most `kilobytes` of address space.
in_small_child <- function(kilobytes, code) {
  skip_on_os(c("windows", "mac", "solaris"))
  files <- withr::local_tempfile(fileext = c(".code", ".value"))
  environment(code) <- globalenv()
  saveRDS(code, files[1])
  script <- "f <- commandArgs(TRUE); saveRDS(readRDS(f[1])(), f[2])"
  rscript <- c(file.path(R.home("bin"), "Rscript"), "-e", script, files)
  # R_TESTS would send the child to a start-up file in another folder, and
  # each thread of a threaded BLAS reserves address space.
  withr::local_envvar(
    R_TESTS = "",
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep),
    OPENBLAS_NUM_THREADS = 1
  )
  limit <- sprintf("ulimit -v %.0f && exec", kilobytes)
  command <- paste(c(limit, shQuote(rscript)), collapse = " ")
  status <- system2("sh", c("-c", shQuote(command)), timeout = child_seconds)
  if (status != 0) {
    stop("the child process ended with status ", status)
  }
  readRDS(files[2])
}
