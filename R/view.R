# Views stand for an x that would be too large as doubles: one on disk, or
# genotypes. They answer the few things that the package asks of a matrix.
# Taking rows alone gives a view again, and taking columns gives a real matrix.

is_view <- function(x) {
  inherits(x, "gtisp_view")
}

#' @export
dimnames.gtisp_view <- function(x) {
  x$dimnames
}

#' @export
`dimnames<-.gtisp_view` <- function(x, value) {
  x["dimnames"] <- list(lapply(value, function(v) {
    if (!is.null(v)) as.character(v)
  }))
  x
}

#' @export
`[.gtisp_view` <- function(x, i, j, drop = TRUE) {
  if (missing(j)) {
    x["dimnames"] <- list(view_names(rownames(x)[i], colnames(x)))
    return(if (is_on_disk(x)) disk_rows(x, i) else genotype_rows(x, i))
  }
  j <- if (is.character(j)) match(j, colnames(x)) else j
  values <- if (is_on_disk(x)) disk_columns(x, j) else genotype_columns(x, j)
  names <- view_names(rownames(x), colnames(x)[j])
  dimnames(values) <- names %||% if (is_sparse(values)) list(NULL, NULL)
  if (!missing(i)) {
    return(values[i, , drop = drop])
  }
  if (drop && ncol(values) == 1L) values[, 1L] else values
}

view_names <- function(rows, columns) {
  if (length(rows) + length(columns) > 0L) list(rows, columns)
}

as_real_matrix <- function(x) {
  if (is_view(x)) x[, seq_len(ncol(x)), drop = FALSE] else x
}

# As cbind().
append_columns <- function(x, added) {
  if (!is_view(x)) {
    return(cbind(x, added))
  }
  if (is_on_disk(x)) {
    rows <- match(seq_len(nrow(x$reader$source)), x$rows)
    x$reader$added <- added[rows, , drop = FALSE]
  } else {
    x$added <- added
  }
  x["dimnames"] <- list(list(rownames(x), NULL))
  x
}

# Runs of these columns that are small enough to copy. Of an x on disk, each
# takes a pass.
column_blocks <- function(x, columns) {
  cells <- if (is_sparse(x)) length(x@x) / ncol(x) else nrow(x)
  if (is_on_disk(x) && x$reader$is_sparse) {
    cells <- disk_bytes(x, 1) / 8
  }
  runs_of(columns, (seq_along(columns) - 1L) %/% ceiling(2^22 / max(cells, 1)))
}

# Whether each column has a missing value.
has_gaps <- function(x) {
  if (is_genotypes(x)) {
    return(c(x$has_gaps, has_gaps(x$added)))
  }
  is.na(Matrix::colSums(x))
}
