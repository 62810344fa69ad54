# Read counts in edgeR's DGEList, as log counts per million.

is_counts <- function(x) {
  isS4(x) && methods::is(x, "DGEList")
}

# For each sample, or with edgeR's offsets for each count.
library_sizes <- function(x) {
  if (is.null(x[["offset"]])) {
    rep(x$samples$lib.size * x$samples$norm.factors, each = nrow(x$counts))
  } else {
    exp(as.vector(as.matrix(x$offset)))
  }
}

# What new samples are compared with. NULL unless x is a DGEList.
count_blueprint <- function(x, assay) {
  if (is_counts(x) && assay == "log-CPM") {
    list(
      libraries = list(size = mean(library_sizes(x)), genes = nrow(x$counts))
    )
  }
}

# As edgeR does, 2 counts are added to a library of average size. For new
# samples that is the `fitted` average, or a sample's values would depend on the
# others beside it.
log_cpm <- function(x, fitted) {
  sizes <- library_sizes(x)
  is_panel <- isTRUE(nrow(x$counts) < fitted$genes / 2) &&
    isTRUE(all.equal(x$samples$lib.size, unname(colSums(x$counts))))
  if (is_panel) {
    warn(
      "The new library sizes are the totals of {nrow(x$counts)} genes, but the
      fit had {fitted$genes}, so the log-CPM are too high. Give DGEList() the
      whole libraries' `lib.size`.",
      "gtisp_assay_warning"
    )
  }
  prior <- 2 * sizes / (fitted$size %||% mean(sizes))
  log2(1e6 * (x$counts + prior) / (sizes + 2 * prior))
}

warn_raw_counts <- function(values, name) {
  values <- if (is_sparse(values)) values@x else values[!is.na(values)]
  if (any(values > 0) && all(values == round(values))) {
    warn(
      "The fit read its counts as log-CPM, but `{name}` holds whole numbers. If
      these are counts, pass them as a DGEList.",
      "gtisp_assay_warning"
    )
  }
}
