# DESeq2's DESeqDataSet, as log2(1 + normalized counts).

containers$DESeqDataSet <- function(x) {
  container <- containers$SummarizedExperiment(x)
  read_stored <- container$read
  container$assays <- c(container$assays, "log-normalized")
  container$default <- last <- length(container$assays)
  container$read <- function(index, fitted, name) {
    if (index == last) log_normalized(x, fitted, name) else read_stored(index)
  }
  container$note <- "Using the counts of `{name}` as log2(1 + counts), after
    dividing them by their size factors."
  container
}

# Size factors are medians of ratios to the genes' geometric means. New samples
# are compared with the `fitted` means, and so do not depend on each other.
log_normalized <- function(x, fitted, name) {
  factors <- DESeq2::normalizationFactors(x) %||% DESeq2::sizeFactors(x)
  counts <- DESeq2::counts(x, normalized = !is.null(factors))
  check_libraries(colSums(DESeq2::counts(x)), colnames(x), name)
  genes <- complete_names(rownames(counts), nrow(counts))
  means <- fitted[["means"]] %||%
    stats::setNames(exp(rowMeans(log(counts))), genes)
  logs <- log(counts / means[match(genes, names(means))])
  median_of <- function(logs) stats::median(logs[is.finite(logs)])
  ratios <- exp(apply(logs, 2L, median_of))
  shift <- stats::median(ratios)
  if (is.null(factors)) {
    if (anyNA(ratios)) {
      abort_input(
        "`{name}` has no size factors, and no gene without zeros to find them
        from. Run DESeq2::estimateSizeFactors() first."
      )
    }
    counts <- sweep(counts, 2L, ratios, "/")
  } else if (is.null(fitted)) {
    means <- means * shift
  } else if (length(genes) >= 20L && isTRUE(abs(log(shift)) > 0.2)) {
    warn(
      "The size factors of `{name}` leave its counts at {signif(shift, 2L)}
      times the fitted level. Remove them, to have its samples normalized
      against the fitted ones.",
      "gtisp_assay_warning"
    )
  }
  list(values = log2(1 + counts), libraries = list(means = means))
}
