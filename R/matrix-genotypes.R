# Genotypes, held at one byte a call. As with an x on disk, taking rows gives
# genotypes again, and taking columns gives doubles.

# Whether as_genotypes() might take x.
is_coded <- function(x) {
  is_bare <- !is.object(x) && (is.raw(x) || is.integer(x))
  is_s4(x, "SnpMatrix") || is_bare && is.matrix(x)
}

# Integers that are not all counts from 0 to 2 give NULL.
as_genotypes <- function(x, name) {
  if (isS4(x)) {
    return(from_snp_matrix(x))
  }
  codes <- if (is.raw(x)) x else core_value(core_encode(x))
  if (is.null(codes)) {
    return(NULL)
  }
  if (!is.raw(x)) {
    dim(codes) <- dim(x)
  }
  genotypes <- new_genotypes(codes, dimnames(x))
  odd <- which(genotypes$has_others | is.raw(x) & genotypes$has_gaps)[1L]
  if (!is.na(odd)) {
    abort_input(
      "A raw `{name}` must hold allele counts from 0 to 2, but
      {show_position('column', odd, colnames(x))} has {largest}. For missing
      calls, use an integer matrix with NA, or a SnpMatrix.",
      largest = max(as.integer(x[, odd]))
    )
  }
  genotypes
}

# snpStats codes a missing call as 0, the counts as 1 to 3, and uncertain calls
# as the numbers beyond.
from_snp_matrix <- function(x) {
  genotypes <- new_genotypes(x, dimnames(x), shift = 1L)
  if (any(genotypes$has_others)) {
    every_code <- matrix(as.raw(0:253), 1L, dimnames = list("a", 0:253))
    every_code <- methods::new(methods::getClass("SnpMatrix"), every_code)
    genotypes$dosages <- c(methods::as(every_code, "numeric"), NA, NA)
  }
  genotypes
}

# `codes` is a raw matrix, which is never copied. `shift` is the code of a count
# of zero, and the code before it is a missing call. Columns of doubles may be
# `added` after it.
new_genotypes <- function(codes, dimnames = NULL, shift = 0L) {
  genotypes <- list(
    codes = codes,
    shift = shift,
    dosages = numeric(),
    added = matrix(0, nrow(codes), 0L),
    dimnames = dimnames
  )
  surveyed(structure(genotypes, class = c("gtisp_genotypes", "gtisp_view")))
}

# Notes for each column whether it `has_gaps`, or `has_others` than counts.
surveyed <- function(x) {
  found <- if (nrow(x) > 0L) core_value(core_survey(core_matrix(x)))
  x[names(found)] <- found
  x
}

#' @export
dim.gtisp_genotypes <- function(x) {
  c(nrow(x$codes), ncol(x$codes) + ncol(x$added))
}

genotype_rows <- function(x, rows) {
  x$codes <- .subset(x$codes, rows, seq_len(ncol(x$codes)), drop = FALSE)
  x$added <- x$added[rows, , drop = FALSE]
  surveyed(x)
}

genotype_columns <- function(x, columns) {
  check_dense_size(nrow(x), length(columns), "A dense copy of the genotypes")
  values <- if (nrow(x) > 0L) {
    core_value(core_decode(core_matrix(x), list(columns = columns)))
  }
  values <- as.double(values)
  dim(values) <- c(nrow(x), length(columns))
  values
}

# From a container, which has its samples in columns.
transposed_genotypes <- function(x) {
  turned <- new_genotypes(t.default(x$codes), rev(dimnames(x)), x$shift)
  turned$dosages <- x$dosages
  turned
}
