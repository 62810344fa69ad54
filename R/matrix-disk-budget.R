# Keeping a fit on disk within its budget. The working set gets most of it, and
# the shares of tiles and residuals stand beside their uses.

# The solver's vectors and its sketch of the set need room too. A budget far
# under what R itself takes is not worth an error.
most_columns <- function(x) {
  left <- memory_budget(x$control) - workspace_row_bytes * nrow(x)
  max(0.75 * left, 2^26) / disk_bytes(x, 1)
}

# R would let spent tiles pile up far past the budget before it freed them.
note_garbage <- function(bytes) {
  cache$spent <- sum(cache$spent, bytes)
}

# A quick collection passes over what an earlier one found in use.
collect_garbage <- function(spare_bytes) {
  if (sum(cache$spent) > spare_bytes) {
    cache$spent <- 0
    if (bytes_in_use(full = FALSE) > sum(cache$in_use, spare_bytes / 2)) {
      collect_all()
    }
  }
}

bytes_in_use <- function(full) {
  8 * gc(full = full)["Vcells", "used"]
}

collect_all <- function() {
  cache$in_use <- bytes_in_use(full = TRUE)
  core_trim()
}

# Before each pass and fit. It takes longer than reading a small file.
clear_memory <- function(x) {
  if (is_on_disk(x) && disk_bytes(x) > 2^26) {
    collect_all()
  }
}
