# Arguments that have a value for each row.

# The labels follow their rows later, since they may be given for the
# observations of an earlier result.
row_label_arguments <- c("foldid", "cluster")
row_value_arguments <- c("y", "weights", "offset", "strata", "freq")
row_arguments <- c(row_value_arguments, row_label_arguments)

row_numbers <- function(values, name, rows) {
  values <- plain_vector(values)
  if (!(is.numeric(values) || is.logical(values)) || NCOL(values) != 1L) {
    abort_argument(name, "a numeric vector", values)
  }
  check_rows(values, name, rows$n)
  as.double(check_finite(values, name, rows$names))
}

row_labels <- function(values, name, rows) {
  values <- as_labels(values)
  if (!is.atomic(values) || NCOL(values) != 1L) {
    abort_argument(name, "a vector with one label per row", values)
  }
  check_rows(values, name, rows$n)
  check_finite(values, name, rows$names)
}

# The columns of a table make one label together.
as_labels <- function(values) {
  if (is.data.frame(values)) joint_labels(values) else plain_labels(values)
}

joint_labels <- function(columns) {
  interaction(lapply(columns, plain_labels), drop = TRUE, sep = ", ")
}

as_weights <- function(weights, rows) {
  if (is.null(weights)) {
    return(rep(1, rows$n))
  }
  weights <- row_numbers(weights, "weights", rows)
  check_not_negative(weights, "`weights`")
  if (sum(weights) == 0 || sum(weights) == Inf) {
    abort_input(
      "`weights` must have a positive, finite sum, not {sum(weights)}."
    )
  }
  weights
}

# The checked `weights` and `freq`.
row_weights <- function(by_row, rows) {
  weights <- as_weights(by_row[["weights"]], rows)
  freq <- as_freq(by_row[["freq"]], rows)
  if (!is.null(freq)) {
    weights <- as_weights(weights * (freq > 0), rows)
  }
  list(weights = weights, freq = freq)
}

# tidymodels marks the weights that are counts.
with_declared_frequencies <- function(by_row) {
  if (inherits(by_row[["weights"]], "hardhat_frequency_weights")) {
    by_row$freq <- plain_vector(by_row$weights) * (by_row[["freq"]] %||% 1)
    by_row["weights"] <- list(NULL)
  }
  by_row
}

as_freq <- function(freq, rows) {
  if (is.null(freq)) {
    return(NULL)
  }
  freq <- row_numbers(freq, "freq", rows)
  is_count <- freq >= 0 & abs(freq - round(freq)) < 1e-8
  if (!all(is_count)) {
    abort_input(
      "`freq` must hold whole numbers of at least 0; found
      {show_values(unique(freq[!is_count]))}. Other values belong in `weights`."
    )
  }
  round(freq)
}

check_rows <- function(values, name, n, other = "x") {
  if (NROW(values) != n) {
    abort_input(
      "`{name}` has {show_rows(values)} but `{other}` has {counted(n, 'row')}."
    )
  }
}

show_rows <- function(values) {
  counted(NROW(values), if (is.null(dim(values))) "value" else "row")
}

# Rows are paired by position, which names in another order would contradict.
# Sorting them instead would silently undo the shuffle of a permutation test.
check_sample_order <- function(arguments) {
  samples <- lapply(arguments[lengths(arguments) > 0L], sample_names)
  samples <- samples[lengths(samples) > 0L]
  for (i in seq_along(samples)[-1L]) {
    if (is_reordered(samples[[i]], samples[[1L]])) {
      abort_input(
        "`{names(samples)[i]}` has the samples of `{names(samples)[1L]}` in
        another order. Sort it to match, or remove its names if that order is
        meant."
      )
    }
  }
}

sample_names <- function(values) {
  if (is.data.frame(values)) {
    if (is.character(attr(values, "row.names"))) rownames(values)
  } else if (length(dim(values)) == 2L) {
    rownames(values)
  } else if (is.atomic(values)) {
    names(values)
  }
}

is_reordered <- function(given, own) {
  if (length(given) != length(own) || identical(given, own)) {
    return(FALSE)
  }
  moved <- given[which(given != own & given %in% own & nzchar(given))]
  # Row numbers from two tables can overlap by chance.
  is_numbered <- !any(grepl("[^0-9]", moved, useBytes = TRUE))
  length(moved) > 0L && (!is_numbered || setequal(given, own))
}

check_row_values <- function(by_row, count, other) {
  for (name in row_value_arguments) {
    if (!is.null(by_row[[name]])) {
      check_rows(by_row[[name]], name, count, other)
    }
  }
}
