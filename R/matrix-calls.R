# Genotype files often write a missing call as a number, which would be read as
# that many alleles.

missing_codes <- c(3, 9, -9, -1)

# The code among the allele counts of a dense x, or NULL.
missing_call_code <- function(x) {
  calls <- sampled_calls(x)
  code <- unique(calls[!calls %in% c(0:2, NA)])
  if (!isTRUE(code %in% missing_codes)) {
    return(NULL)
  }
  count <- function(value) colSums(calls == value, na.rm = TRUE)
  counts <- cbind(count(0), count(1), count(2), count(code))
  is_spread <- all(colSums(counts > 0)[-2L] >= 2L) &&
    sum(counts[, 4L]) < sum(counts) / 4
  is_snp <- grepl("^(rs|snp|chr)[-_.]?[0-9]", colnames(calls), TRUE)
  signs <- c(abs(code) == 9, sum(is_snp) > ncol(calls) / 2, is_balanced(counts))
  if (is_spread && any(signs)) code
}

# A sample of the columns that begin as genotypes do, if there are three. The
# missing calls that matter are spread over many.
sampled_calls <- function(x) {
  if (is.object(x) || !is.numeric(x) || !is.matrix(x) || nrow(x) < 20L) {
    return(NULL)
  }
  spread <- function(count, most) {
    seq.int(1L, count, length.out = min(count, most))
  }
  columns <- spread(ncol(x), 64L)
  is_other <- !x[1:20, columns] %in% c(0:2, NA, missing_codes)
  columns <- columns[.colSums(is_other, 20L, length(columns)) == 0]
  if (length(columns) >= 3L) x[spread(nrow(x), 2000L), columns]
}

# Whether the columns' `counts` of 0, 1 and 2 are in Hardy and Weinberg's
# proportions, as those of scores and of small counts seldom are.
is_balanced <- function(counts) {
  expected <- 2 * sum(sqrt(counts[, 1L] * counts[, 3L]))
  has_all <- counts[, 1L] * counts[, 3L] > 0
  error <- abs(log(sum(counts[has_all, 2L]) / expected))
  nrow(counts) >= 10L && expected > 400 && error < 0.08
}

describe_call_code <- function(code, name) {
  fill_in(
    "`{name}` looks like allele counts from 0 to 2, with {code} for a missing
    call. Make those NA, as with x[x == {code}] <- NA, and fit with `impute =
    TRUE`."
  )
}

check_call_codes <- function(x, name) {
  code <- missing_call_code(x)
  if (!is.null(code)) {
    abort_input(
      "{describe_call_code(code, name)} If it is a real value, add 10 to those
      columns, which moves only the intercept."
    )
  }
}
