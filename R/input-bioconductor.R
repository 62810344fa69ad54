# Bioconductor containers keep features in rows and samples in columns.

# For each class: the names of its `assays`, with the default first and "" for
# one that has no name; the `values` of one; its `samples` and its `features`.
containers <- list(
  eSet = list(
    assays = function(x) {
      available <- Biobase::assayDataElementNames(x)
      available[order(available != "exprs")]
    },
    values = function(x, index, ...) {
      Biobase::assayDataElement(x, assay_names(x)[index])
    },
    samples = function(x) Biobase::pData(x),
    features = function(x) Biobase::fData(x)
  ),
  SummarizedExperiment = list(
    assays = function(x) {
      SummarizedExperiment::assayNames(x) %||%
        character(length(SummarizedExperiment::assays(x, withDimnames = FALSE)))
    },
    values = function(x, index, ...) SummarizedExperiment::assay(x, index),
    samples = function(x) SummarizedExperiment::colData(x),
    features = function(x) SummarizedExperiment::rowData(x)
  ),
  DGEList = list(
    assays = function(x) c("log-CPM", "counts"),
    values = function(x, index, libraries) {
      if (index == 1L) log_cpm(x, libraries) else x$counts
    },
    samples = function(x) x$samples,
    features = function(x) {
      list_table(x$genes, rownames(x$counts), nrow(x$counts))
    }
  ),
  EList = list(
    assays = function(x) "E",
    values = function(x, ...) x$E,
    samples = function(x) list_table(x$targets, colnames(x$E), ncol(x$E)),
    features = function(x) list_table(x$genes, rownames(x$E), nrow(x$E))
  )
)

# NULL for anything else.
container_of <- function(x) {
  if (isS4(x)) {
    class <- Find(function(class) methods::is(x, class), names(containers))
    if (!is.null(class)) containers[[class]]
  }
}

is_experiment <- function(x) {
  !is.null(container_of(x))
}

assay_names <- function(x) {
  container_of(x)$assays(x)
}

sample_table <- function(x) {
  container_of(x)$samples(x)
}

feature_table <- function(x) {
  container_of(x)$features(x)
}

# limma's and edgeR's tables are optional, and need have no row names.
list_table <- function(table, names, count) {
  table <- as.data.frame(table %||% list2DF(nrow = count))
  if (has_distinct_names(names)) {
    rownames(table) <- names
  }
  table
}

# The assay's name if it has one, since new data may hold it in another place.
training_assay <- function(x, assay, name = "x") {
  available <- assay_names(x)
  index <- assay_index(assay, available, name)
  chosen <- available[index]
  normalized <- intersect(
    c("logcounts", "normcounts", "vst", "rlog"),
    available
  )
  if (is.null(assay) && chosen == "counts" && length(normalized) > 0L) {
    inform(
      "Using the first assay, the raw \"counts\". The normalized values are in
      {show_values(normalized[1L])}, which `assay` can name when fitting.",
      "gtisp_assay_message"
    )
  }
  if (is.null(assay) && chosen == "log-CPM") {
    inform(
      "Using the counts of `{name}` as log-CPM, from its normalized library
      sizes or its offsets.",
      "gtisp_assay_message"
    )
  }
  if (nzchar(chosen) && match(chosen, available) == index) chosen else index
}

# A lone assay stands for the fitted one if either name says nothing of it.
new_assay <- function(x, fitted, name) {
  if (!is.character(fitted)) {
    return(training_assay(x, if (!identical(fitted, 1L)) fitted, name))
  }
  available <- assay_names(x)
  is_vague <- any(c(available, fitted) %in% c("", "exprs", "E"))
  if (length(available) == 1L && is_vague) 1L else fitted
}

# The chosen assay, with samples in rows.
experiment_matrix <- function(x, assay, name, libraries = NULL) {
  index <- assay_index(assay, assay_names(x), name)
  read <- function() container_of(x)$values(x, index, libraries)
  values <- if (holds_delayed(x)) with_read_errors(read(), name) else read()
  if (is_delayed(values)) {
    return(t(values))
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

assay_index <- function(assay, available, name) {
  count <- length(available)
  assay <- assay %||% 1L
  index <- if (is.character(assay)) match(assay, available) else assay
  if (length(index) != 1L || !is.numeric(index) || !index %in% seq_len(count)) {
    abort_input(
      "`assay` is {show_object(assay)}, but `{name}` has {count}
      assay{?s}{listed}.",
      listed = if (any(nzchar(available))) paste0(": ", show_values(available))
    )
  }
  index
}
