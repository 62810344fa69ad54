# Predictors: whatever the user has becomes a double matrix, a dgCMatrix or a
# view, with samples in rows. One that is already so is returned untouched, and
# its values are not read here: the core finds NA and Inf in its own first pass.

# Returns the matrix, and for a data frame with factors or matrix columns also
# its blueprint and `variable`, the frame's column behind each matrix column.
as_predictors <- function(x, assay = NULL) {
  read <- unwrap_predictors(x, "x", assay)
  x <- read$x
  if (!is.data.frame(x)) {
    blueprint <- if (!is.null(read$libraries)) read["libraries"]
    x <- as_numeric_matrix(x, "x")
    return(list(x = x, assay = read$assay, blueprint = blueprint))
  }
  frame <- frame_blueprint(x, "x")
  predictors <- list(x = encode_frame(x, frame, "x"))
  if (!frame$plain) {
    predictors$blueprint <- list(frame = frame)
    predictors$variable <- rep(seq_along(frame$widths), frame$widths)
    predictors$matrices <- names(Filter(is.matrix, unclass(x)))
  }
  units <- measurement_units(x)
  predictors$blueprint <- c(
    predictors$blueprint,
    if (length(units)) list(units = units)
  )
  predictors
}

# A DelayedMatrix is not read yet.
as_numeric_matrix <- function(x, name) {
  if (is_delayed(x)) {
    return(new_disk_matrix(x, name))
  }
  if (is_view(x)) {
    return(x)
  }
  (if (is_coded(x)) as_genotypes(x, name)) %||% as_stored_matrix(x, name)
}

as_stored_matrix <- function(x, name) {
  if (isS4(x)) {
    x <- from_s4_matrix(x, name)
    if (is_sparse(x)) {
      return(x)
    }
  }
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

is_sparse <- function(x) {
  isS4(x) && inherits(x, "dgCMatrix")
}

dense_copy_of <- function(name) {
  paste0("A dense copy of `", name, "`")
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

# Names for all columns, with V1, V2, ... where x has none.
complete_names <- function(names, count) {
  if (is.null(names)) {
    return(default_names(count))
  }
  if (!has_all_names(names)) {
    blank <- which(is.na(names) | !nzchar(names))
    names[blank] <- sprintf("V%d", blank)
  }
  as.vector(names)
}

# Making thousands of strings takes as long as a fit, so the last set is kept.
default_names <- function(count) {
  if (length(cache$names) != count) {
    cache$names <- sprintf("V%d", seq_len(count))
  }
  cache$names
}
