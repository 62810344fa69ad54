# What the readers of sequencing counts share.

check_libraries <- function(totals, samples, name) {
  empty <- which(totals == 0)[1L]
  if (!is.na(empty)) {
    abort_input(
      "The library of {show_position('sample', empty, samples)} in `{name}` is
      empty: it has no reads. Drop that sample."
    )
  }
}

# Returns whether it warned.
warn_raw_counts <- function(values, assay, name) {
  values <- if (is_sparse(values)) values@x else values[!is.na(values)]
  is_raw <- any(values > 0) && all(values == round(values))
  if (is_raw) {
    warn(
      "The fit read its counts as {assay}, but `{name}` holds whole numbers. If
      these are counts, pass them as {container}.",
      "gtisp_assay_warning",
      container = if (assay == "log-CPM") "a DGEList" else "a DESeqDataSet"
    )
  }
  is_raw
}
