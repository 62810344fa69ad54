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
# others beside it. Offsets can give each gene its own sizes.
log_cpm <- function(x, fitted, name) {
  shares <- rowSums(x$counts) / sum(x$samples$lib.size)
  if (is.null(x[["offset"]])) {
    check_libraries(x$samples$lib.size, colnames(x$counts), name)
    warn_other_genes(shares, fitted[["shares"]])
  }
  # New samples are not corrected for what the fitted ones were not.
  sizes <- library_sizes(x, is.null(fitted) || !is.null(fitted$gene_sizes))
  genes <- complete_names(rownames(x$counts), nrow(x$counts))
  own <- list(size = mean(sizes), shares = shares)
  if (any(c("offset", "offset.prior") %in% names(x))) {
    own$gene_sizes <- stats::setNames(rowMeans(sizes), genes)
  }
  prior <- 2 * sizes / average_libraries(fitted %||% own, genes)
  values <- log2(1e6 * (x$counts + prior) / (sizes + 2 * prior))
  list(values = values, libraries = own)
}

# Genes x samples. An `offset` replaces the log sizes, and a prior adds to them.
library_sizes <- function(x, adds_prior) {
  shape <- dim(x$counts)
  by_cell <- function(logs) {
    matrix(exp(as.vector(edgeR::expandAsMatrix(logs, shape))), shape[1L])
  }
  if (!is.null(x[["offset"]])) {
    return(by_cell(x[["offset"]]))
  }
  prior <- if (adds_prior) x[["offset.prior"]]
  sizes <- rep(x$samples$lib.size * x$samples$norm.factors, each = shape[1L])
  matrix(sizes, shape[1L]) * if (is.null(prior)) 1 else by_cell(prior)
}

average_libraries <- function(libraries, genes) {
  own <- libraries$gene_sizes %||% numeric()
  sizes <- unname(if (identical(names(own), genes)) own else own[genes])
  replace(sizes, is.na(sizes), libraries[["size"]])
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
