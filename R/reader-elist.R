# limma's EList.

containers$EList <- function(x) {
  list(
    assays = "E",
    samples = list_table(x$targets, colnames(x$E), ncol(x$E)),
    features = list_table(x$genes, rownames(x$E), nrow(x$E)),
    read = function(...) list(values = x$E),
    note = if (!is.null(x[["weights"]])) {
      "The precision weights of `{name}` are not used."
    }
  )
}
