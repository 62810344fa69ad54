# Views stand for an x that would be too large as doubles: one on disk, or
# genotypes. They answer the few things that the package asks of a matrix.
# Taking rows alone gives a view again, and taking columns gives a real matrix.

#' @export
dimnames.gtisp_view <- function(x) {
  x$dimnames
}

#' @export
`dimnames<-.gtisp_view` <- function(x, value) {
  as_names <- function(names) if (!is.null(names)) as.character(names)
  x["dimnames"] <- list(if (!is.null(value)) lapply(value, as_names))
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

# A DelayedMatrix is not read yet.
as_numeric_matrix <- function(x, name) {
  if (is_delayed(x)) {
    return(new_disk_matrix(x, name))
  }
  if (is_view(x)) {
    return(x)
  }
  as_memory_matrix(x, name)
}
