# A SummarizedExperiment, or any class that extends it and has no reader.

containers$SummarizedExperiment <- function(x) {
  assays <- SummarizedExperiment::assayNames(x) %||%
    character(length(SummarizedExperiment::assays(x, withDimnames = FALSE)))
  is_raw <- grepl("^(raw.?)?counts?$|^raw$", assays[1L], ignore.case = TRUE)
  kinds <- c("^logcounts$", "^log|^vst|^rlog", "^norm|[ct]pm$|[fr]pkm$")
  normalized <- unlist(lapply(kinds, grep, assays, TRUE, value = TRUE))
  default <- if (is_raw && length(normalized) > 0L) normalized[1L]
  list(
    assays = assays,
    samples = SummarizedExperiment::colData(x),
    features = SummarizedExperiment::rowData(x),
    read = function(index, ...) {
      list(values = SummarizedExperiment::assay(x, index))
    },
    default = default,
    note = if (!is.null(default)) {
      "Using the assay {show_values(available[index])}, and not the raw counts."
    } else if (is_raw) {
      "Using the first assay, the raw {show_values(available[1L])}, so
      sequencing depth can pass for signal. `assay` can name normalized values
      when fitting."
    }
  )
}
