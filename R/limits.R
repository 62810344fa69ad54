#' Size limits
#'
#' A request past one of these limits is refused at once, before memory is
#' allocated, with an error of class `gtisp_limit_error` that states the limit.
#'
#' | What | Limit |
#' |---|---|
#' | `nlambda`, or the length of `lambda` | 10,000 |
#' | `threads` | 256 |
#' | Classes or responses | 1,000 |
#' | Columns in one group when `standardize = "group"` | 2,000 |
#' | Terms in a formula, apart from the columns of a plain `.` | 10,000 |
#' | `nboot`, twice `npairs`, or the folds in all repeats | 100,000 |
#' | `size` in the summary of a bootstrap | 5 |
#' | Frequencies in a spectrum's dictionary | 1,000,000 |
#' | Cells in a dense matrix that the package has to build | 2^32 (32 GiB) |
#' | That matrix, the solver's workspace, or a ridge path | the free memory |
#'
#' @section Memory:
#' A double matrix and a `dgCMatrix` are used in place and never copied, so
#' they may have any size that R can hold; the solver needs about a quarter
#' as much again. Other sparse matrices are converted to a
#' `dgCMatrix`. Everything else needs one dense copy at 8 bytes a cell: integer
#' and logical matrices, data frames, formulas, and Bioconductor containers
#' with a dense assay. `covariates` need one copy of any `x`, and `impute` one
#' of the columns with gaps for each fold.
#'
#' A `DelayedMatrix` is read only as far as a budget allows; see [gtisp-disk].
#'
#' On Linux the free memory is the least of what the system has available, what
#' `ulimit -v` leaves, and the container's limit. On every system
#' [mem.maxVSize()] counts too. An allocation that fails during a fit gives an
#' error as well. A system that overcommits its memory may end R instead, and
#' the estimates made beforehand are there to prevent that.
#'
#' @examples
#' x <- as.matrix(mtcars[-1])
#' try(gtisp(x, mtcars$mpg, nlambda = 1e9))
#' @name gtisp-limits
NULL

size_limits <- list(
  nlambda = 10000L,
  threads = 256L,
  responses = 1000L,
  orthonormal_group = 2000L,
  terms = 10000L,
  replicates = 100000L,
  dense_cells = 2^32
)

# The default cap on an l0 path's columns.
columns_per_observation <- 0.8

abort_limit <- function(template, env = parent.frame()) {
  template <- paste(template, "See ?`gtisp-limits`.")
  abort_input(template, class = "gtisp_limit_error", env = env)
}

check_limit <- function(size, limit, what) {
  if (size > limit) {
    abort_limit(
      "{what} is {show_count(size)}, above the limit of {show_count(limit)}."
    )
  }
}

# `alive` counts the matrices of this size that exist at once.
check_dense_size <- function(rows, columns, what, alive = 1) {
  cells <- as.double(rows) * columns
  if (cells * alive < 2^22) {
    return(invisible())
  }
  what <- paste0(what, " (", show_count(rows), " x ", show_count(columns), ")")
  check_limit(cells, size_limits$dense_cells, paste(what, "in cells"))
  check_memory(8 * cells * alive, what)
}

check_memory <- function(bytes, what) {
  # Asking the system costs more than a small fit does.
  if (bytes < 2^25 || bytes <= free_memory()) {
    return(invisible())
  }
  gc()
  free <- free_memory()
  if (bytes > free) {
    abort_limit(
      "{what} needs {show_bytes(bytes)} of memory, above the limit of
      {show_bytes(max(free, 0))} that is free."
    )
  }
}

show_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), "auto", standard = "IEC")
}

free_memory <- function() {
  address_space <- system_number("/proc/self/limits", "Max address space") -
    1024 * system_number("/proc/self/status", "VmSize:")
  min(
    1024 * system_number("/proc/meminfo", "MemAvailable:"),
    address_space,
    # A container's limit, under versions 2 and 1 of control groups.
    system_number("/sys/fs/cgroup/memory.max", ""),
    system_number("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
    2^20 * mem.maxVSize(),
    na.rm = TRUE
  )
}

# The number after `label` in a system file; NA if absent or unlimited.
system_number <- function(file, label) {
  lines <- if (file.access(file, 4L) == 0L) readLines(file, warn = FALSE)
  pattern <- paste0("^", label, "\\s*([0-9]+).*$")
  as.double(sub(pattern, "\\1", grep(pattern, lines, value = TRUE)[1L]))
}
