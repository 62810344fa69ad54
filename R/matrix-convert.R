# Any matrix in memory as doubles, a dgCMatrix or genotypes.

as_memory_matrix <- function(x, name) {
  (if (is_coded(x)) as_genotypes(x, name)) %||% as_stored_matrix(x, name)
}

as_stored_matrix <- function(x, name) {
  if (isS4(x)) {
    x <- from_s4_matrix(x, name)
    if (is_sparse(x)) {
      return(x)
    }
  }
  check_readable(x, name)
  x <- plain_vector(x)
  if (is.character(x)) {
    abort_text_matrix(x, name)
  }
  if (!(is.numeric(x) || is.logical(x)) || length(dim(x)) > 2L) {
    abort_argument(name, "a numeric matrix or a data frame", x)
  }
  if (!is.matrix(x)) {
    x <- matrix(x, dimnames = list(names(x), NULL))
  }
  if (!is.double(x)) {
    check_dense_size(nrow(x), ncol(x), dense_copy_of(name))
    storage.mode(x) <- "double"
  }
  x
}

# Such as the file-backed matrices of BEDMatrix, bigmemory and bigstatsr.
check_readable <- function(x, name) {
  if (!is.atomic(x) && is.object(x) && length(dim(x)) == 2L) {
    abort_input(
      "`{name}` is {show_object(x)}, a kind of matrix that is not read. Load it
      as an ordinary one, as with {name}[, ], or to leave it on disk, make it a
      DelayedMatrix with DelayedArray::DelayedArray()."
    )
  }
}

from_s4_matrix <- function(x, name) {
  if (is_sparse(x)) {
    return(x)
  }
  if (is_sparse_array(x)) {
    return(methods::as(x, "dgCMatrix"))
  }
  if (methods::is(x, "sparseMatrix")) {
    x <- methods::as(methods::as(x, "CsparseMatrix"), "generalMatrix")
    return(methods::as(x, "dMatrix"))
  }
  if (methods::is(x, "Matrix")) {
    check_dense_size(nrow(x), ncol(x), dense_copy_of(name))
    return(as.matrix(x))
  }
  x
}

# Bioconductor's own sparse classes, such as SVT_SparseMatrix.
is_sparse_array <- function(x) {
  inherits(x, c("SparseArray", "SVT_SparseMatrix", "SparseArraySeed")) &&
    length(dim(x)) == 2L
}

# Usually as.matrix() of a data frame with one text column: find that column.
abort_text_matrix <- function(x, name) {
  first <- which(!is.na(x) & is.na(suppressWarnings(as.double(x))))[1L]
  example <- if (!is.na(first)) {
    column <- (first - 1L) %/% NROW(x) + 1L
    place <- show_position("column", column, colnames(x))
    paste0(", such as ", show_values(x[first]), " in ", place)
  }
  abort_input(
    "`{name}` holds text{example}. Convert it to numbers, or pass a data frame,
    whose factors are coded for you.",
    example = example
  )
}
