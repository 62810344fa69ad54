# What a fit remembers of the values of x, to know them again.

range_fields <- c("low", "mean", "high", "sd", "checksum")

column_ranges <- function(x, columns, weights = rep(1, nrow(x))) {
  job <- list(columns = columns, weights = weights)
  ranges <- if (length(columns)) core_value(core_ranges(core_matrix(x), job))
  matrix(as.double(ranges), 5L, dimnames = list(range_fields, NULL))
}

# Sums over a few columns: a whole pass over x would slow every fit.
fingerprint <- function(x) {
  columns <- fingerprint_columns(x)
  block <- if (is_sparse(x)) {
    vapply(columns, column_values, numeric(nrow(x)), x = x)
  } else {
    as.matrix(x[, columns, drop = FALSE])
  }
  count <- nrow(x)
  .colSums(abs(block) * sqrt(seq_len(count)), count, length(columns), TRUE)
}

fingerprint_columns <- function(x) {
  count <- ncol(x)
  round(seq.int(1L, count, length.out = min(count, 8L)))
}
