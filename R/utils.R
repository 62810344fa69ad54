# Small helpers for lists, names and matrices of either storage.

`%||%` <- function(value, default) {
  if (is.null(value)) default else value
}

# One field of all the lists, end to end.
gather <- function(lists, field) {
  unlist(lapply(lists, `[[`, field), use.names = FALSE)
}

has_all_names <- function(names) {
  !is.null(names) && !anyNA(names) && all(nzchar(names))
}

# Of a vector, a table, or an array of rows x classes x steps.
take_rows <- function(values, rows) {
  switch(
    max(length(dim(values)), 1L),
    values[rows],
    values[rows, , drop = FALSE],
    values[rows, , , drop = FALSE]
  )
}

is_s4 <- function(x, class) {
  isS4(x) && methods::is(x, class)
}

# Works alike for data frames, tibbles and data tables.
frame_columns <- function(frame, position) {
  structure(
    .subset(frame, position),
    row.names = .row_names_info(frame, 0L),
    class = "data.frame"
  )
}

# Reads the slots, since `[` takes time in proportion to the whole matrix.
column_values <- function(x, j) {
  if (!is_sparse(x)) {
    return(x[, j])
  }
  stored <- x@p[j] + seq_len(x@p[j + 1L] - x@p[j])
  replace(numeric(nrow(x)), x@i[stored] + 1L, x@x[stored])
}

# Fills the slots directly: new() and its validation cost more than a small fit.
new_sparse <- function(rows, pointers, values, dim, dimnames = NULL) {
  if (is.null(cache$sparse)) {
    cache$sparse <- methods::new("dgCMatrix")
  }
  slots <- list(
    i = as.integer(rows),
    p = as.integer(pointers),
    x = as.double(values),
    Dim = as.integer(dim),
    Dimnames = dimnames %||% list(NULL, NULL)
  )
  sparse <- cache$sparse
  for (name in names(slots)) {
    methods::slot(sparse, name, check = FALSE) <- slots[[name]]
  }
  sparse
}

# What is kept from one call to the next.
cache <- new.env(parent = emptyenv())
