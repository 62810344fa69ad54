# Containers keep features in rows and samples in columns. Each class has a file
# reader-*.R, which adds to this list a function of the container. That returns:
# * `assays`: their names, with "" for one that has none, and the `default`.
# * `samples` and `features`: its two tables.
# * `read(index, fitted, name)`: the `values` of one assay, and any `libraries`.
#   A fit keeps those, and hands them back as `fitted` when it reads new data.
# * `note`: what to tell a user who names no assay, if anything.
containers <- list()

# The nearest class that has a reader, or NA.
container_class <- function(x) {
  classes <- if (isS4(x)) Filter(function(k) is_s4(x, k), names(containers))
  if (length(classes) > 1L) {
    classes <- intersect(methods::is(x), classes)
  }
  c(classes, NA)[1L]
}

is_container <- function(x) {
  !is.na(container_class(x))
}

as_container <- function(x) {
  containers[[container_class(x)]](x)
}

# Returns `x` with samples in rows, and for a container its `assay` and
# `libraries`. New data are read as the `fitted` layout says.
unwrap_predictors <- function(x, name, assay = NULL, fitted = NULL) {
  if (!is_container(x)) {
    if (!is.null(assay)) {
      abort_input(
        "`assay` applies only when `x` is a Bioconductor container, such as an
        ExpressionSet or a SummarizedExperiment."
      )
    }
    return(list(x = if (is_s4(x, "DataFrame")) plain_frame(x) else x))
  }
  container <- as_container(x)
  available <- container$assays
  assay <- assay %||% new_assay(available, fitted$assay)
  index <- assay_index(assay %||% container$default %||% 1L, available, name)
  if (is.null(assay) && !is.null(container$note)) {
    inform(container$note, "gtisp_assay_message")
  }
  read <- function() container$read(index, fitted$blueprint$libraries, name)
  contents <- if (holds_delayed(x)) with_read_errors(read(), name) else read()
  # New data may hold the assay in another place, so its name is kept.
  chosen <- available[index]
  is_named <- nzchar(chosen) && match(chosen, available) == index
  list(
    x = samples_in_rows(contents$values, name),
    assay = if (is_named) chosen else index,
    libraries = contents$libraries
  )
}

# A lone assay stands for the fitted one if either name says nothing of it.
new_assay <- function(available, fitted) {
  if (!is.character(fitted)) {
    return(if (!identical(fitted, 1L)) fitted)
  }
  is_vague <- any(c(available, fitted) %in% c("", "exprs", "E"))
  if (length(available) == 1L && is_vague) 1L else fitted
}

assay_index <- function(assay, available, name) {
  count <- length(available)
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

samples_in_rows <- function(values, name) {
  if (is_delayed(values)) {
    return(t(values))
  }
  values <- if (is.data.frame(values)) as.matrix(values) else values
  values <- as_numeric_matrix(values, name)
  if (is_genotypes(values)) {
    return(transposed_genotypes(values))
  }
  if (!is_sparse(values)) {
    check_dense_size(ncol(values), nrow(values), dense_copy_of(name))
  }
  Matrix::t(values)
}

# limma's and edgeR's tables are optional, and need have no row names.
list_table <- function(table, names, count) {
  table <- as.data.frame(table %||% list2DF(nrow = count))
  if (has_distinct_names(names)) {
    rownames(table) <- names
  }
  table
}
