# Bioconductor containers keep features in rows and samples in columns.

is_experiment <- function(x) {
  isS4(x) && (methods::is(x, "eSet") || methods::is(x, "SummarizedExperiment"))
}

# The chosen assay, with samples in rows.
experiment_matrix <- function(x, assay, name) {
  values <- if (methods::is(x, "eSet")) {
    available <- Biobase::assayDataElementNames(x)
    available <- available[order(available != "exprs")]
    index <- assay_index(assay, available, length(available), name)
    Biobase::assayDataElement(x, available[index])
  } else {
    available <- SummarizedExperiment::assayNames(x)
    count <- length(SummarizedExperiment::assays(x, withDimnames = FALSE))
    index <- assay_index(assay, available, count, name)
    SummarizedExperiment::assay(x, index)
  }
  if (is.data.frame(values)) {
    values <- as.matrix(values)
  }
  values <- as_numeric_matrix(values, name)
  if (is_sparse(values)) {
    return(Matrix::t(values))
  }
  check_dense_size(ncol(values), nrow(values), dense_copy_of(name))
  t(values)
}

assay_index <- function(assay, available, count, name) {
  assay <- assay %||% 1L
  index <- if (is.character(assay)) match(assay, available) else assay
  if (length(index) != 1L || !is.numeric(index) || !index %in% seq_len(count)) {
    abort_input(
      "`assay` is ",
      show_object(assay),
      ", but `",
      name,
      "` has ",
      count,
      if (count == 1L) " assay" else " assays",
      if (length(available)) c(": ", show_values(available)),
      "."
    )
  }
  index
}

sample_table <- function(x) {
  if (methods::is(x, "eSet")) {
    Biobase::pData(x)
  } else {
    SummarizedExperiment::colData(x)
  }
}

feature_table <- function(x) {
  if (methods::is(x, "eSet")) {
    Biobase::fData(x)
  } else {
    SummarizedExperiment::rowData(x)
  }
}

# An argument that names columns of `table` becomes those columns. Text with
# one value per row is data, unless it consists of column names.
from_annotation <- function(value, name, table, what) {
  if (!is.character(value) || length(value) == 0L) {
    return(value)
  }
  absent <- setdiff(value, colnames(table))
  if (length(absent) == 0L) {
    return(
      if (length(value) == 1L) table[[value]] else plain_frame(table[value])
    )
  }
  if (length(value) == nrow(table) || length(absent) > 2L) {
    return(value)
  }
  abort_input(
    "`",
    name,
    "` names ",
    show_values(absent),
    ", which is not a ",
    what,
    " column of `x`. ",
    if (ncol(table) == 0L) {
      "It has none."
    } else {
      closest <- order(utils::adist(absent[1L], colnames(table)))
      c("Its columns are ", show_values(colnames(table)[closest]), ".")
    }
  )
}

# An S4Vectors DataFrame as a data frame, with its names as they are.
plain_frame <- function(table) {
  columns <- lapply(seq_len(ncol(table)), function(j) table[[j]])
  structure(
    columns,
    names = colnames(table),
    row.names = rownames(table) %||% .set_row_names(nrow(table)),
    class = "data.frame"
  )
}
