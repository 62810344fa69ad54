# A SummarizedExperiment, or any class that extends it and has no reader.

containers$SummarizedExperiment <- function(x) {
  assays <- SummarizedExperiment::assayNames(x) %||%
    character(length(SummarizedExperiment::assays(x, withDimnames = FALSE)))
  normalized <- intersect(c("logcounts", "normcounts", "vst", "rlog"), assays)
  list(
    assays = assays,
    samples = SummarizedExperiment::colData(x),
    features = SummarizedExperiment::rowData(x),
    read = function(index, ...) {
      list(values = SummarizedExperiment::assay(x, index))
    },
    note = if (identical(assays[1L], "counts")) {
      paste0(
        "Using the first assay, the raw \"counts\", so sequencing depth can
        pass for signal. `assay` can name normalized values when fitting",
        if (length(normalized)) paste(", such as", show_values(normalized[1L])),
        "."
      )
    }
  )
}
