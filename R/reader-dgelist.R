# edgeR's DGEList, as log counts per million.

containers$DGEList <- function(x) {
  list(
    assays = c("log-CPM", "counts"),
    samples = x$samples,
    features = list_table(x$genes, rownames(x$counts), nrow(x$counts)),
    read = function(index, fitted, name) {
      if (index == 1L) log_cpm(x, fitted, name) else list(values = x$counts)
    },
    note = "Using the counts of `{name}` as log-CPM, from its normalized library
      sizes or its offsets."
  )
}

# As edgeR does, 2 counts are added to a library of average size. For new
# samples that is the `fitted` average, or a sample's values would depend on the
# others beside it.
log_cpm <- function(x, fitted, name) {
  totals <- x$samples$lib.size
  shares <- rowSums(x$counts) / sum(totals)
  sizes <- if (is.null(x[["offset"]])) {
    check_libraries(totals, colnames(x$counts), name)
    warn_other_genes(shares, fitted[["shares"]])
    rep(totals * x$samples$norm.factors, each = nrow(x$counts))
  } else {
    exp(as.vector(edgeR::expandAsMatrix(x$offset, dim(x$counts))))
  }
  prior <- 2 * sizes / (fitted$size %||% mean(sizes))
  list(
    values = log2(1e6 * (x$counts + prior) / (sizes + 2 * prior)),
    libraries = list(size = mean(sizes), shares = shares)
  )
}

# Library sizes that total other genes than the fitted ones shift every value.
# `shares` are the genes' parts of all reads.
warn_other_genes <- function(shares, fitted) {
  common <- intersect(names(shares), names(fitted))
  # A panel of genes that comes with the whole libraries' sizes is fine.
  is_panel <- length(common) == length(shares) && sum(shares) < 1 - 1e-8
  ratio <- sum(shares[common]) / sum(fitted[common])
  is_other <- !is_panel && !setequal(names(shares), names(fitted))
  if (is_other && isTRUE(abs(log(ratio)) > 0.05)) {
    warn(
      "The new library sizes are the totals of {length(shares)} genes, but the
      fit had {length(fitted)}, so the log-CPM are too {side}. Give DGEList() a
      `lib.size` that totals the same genes as in the fit.",
      "gtisp_assay_warning",
      side = if (ratio > 1) "high" else "low"
    )
  }
}
