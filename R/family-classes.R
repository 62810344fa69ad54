# Responses that are classes. `labels` keeps the user's own values, so that
# predicted classes compare equal to y.

binomial_response <- function(y, weights, family) {
  if (is.matrix(y)) {
    return(binomial_counts(y, weights))
  }
  if (is.numeric(y) && all(y >= 0 & y <= 1)) {
    check_both_outcomes(y, weights, c(0, 1))
    return(list(y = as.double(y), labels = c(0, 1)))
  }
  labels <- class_labels(y, weights)
  if (length(labels) > 2L) {
    abort_input(
      "The binomial family needs two classes, but `y` has {length(labels)}:
      {show_values(labels)}. Mend the labels, or use `family =
      \"multinomial\"`. {hint}",
      hint = if (is.numeric(y)) "Proportions must lie between 0 and 1."
    )
  }
  list(y = as.double(y == labels[2L]), labels = labels)
}

# cbind(events, non-events), as in glm().
binomial_counts <- function(y, weights) {
  if (ncol(y) != 2L) {
    abort_input(
      "`y` has {ncol(y)} columns, but binomial counts have two: events and
      non-events. For more classes use `family = \"multinomial\"`."
    )
  }
  coded <- count_proportions(y, weights, "binomial")
  labels <- if (has_distinct_names(colnames(y))) rev(colnames(y)) else c(0, 1)
  check_both_outcomes(coded$y[, 1L], coded$weights, labels)
  coded$y <- coded$y[, 1L]
  c(coded, list(labels = labels))
}

check_both_outcomes <- function(proportions, weights, labels) {
  proportions <- proportions[weights > 0]
  seen <- c(any(proportions < 1), any(proportions > 0))
  if (!all(seen)) {
    abort_one_class(labels[seen])
  }
}

multinomial_response <- function(y, weights, family) {
  if (is.matrix(y)) {
    return(multinomial_counts(y, weights))
  }
  if (is.numeric(y) && any(y != round(y))) {
    abort_input(
      "The multinomial family needs classes, but `y` holds
      {show_values(unique(y[y != round(y)]), 3L)}."
    )
  }
  labels <- class_labels(y, weights)
  check_limit(length(labels), size_limits$responses, "The number of classes")
  check_dense_size(length(y), length(labels), "The class indicators of `y`")
  indicators <- matrix(0, length(y), length(labels))
  # A label that is not a class has weight 0, so any class will do.
  indicators[cbind(seq_along(y), match(y, labels, nomatch = 1L))] <- 1
  list(y = indicators, labels = labels)
}

multinomial_counts <- function(y, weights) {
  check_limit(ncol(y), size_limits$responses, "The number of classes")
  labels <- if (has_distinct_names(colnames(y))) {
    colnames(y)
  } else {
    seq_len(ncol(y))
  }
  coded <- count_proportions(y, weights, "multinomial")
  seen <- colSums(coded$y * coded$weights) > 0
  if (sum(seen) < 2L) {
    abort_one_class(labels[seen])
  }
  if (!all(seen)) {
    coded <- count_proportions(y[, seen], weights, "multinomial")
  }
  c(coded, list(labels = labels[seen]))
}

# Rows of counts become proportions, and their totals multiply the weights.
count_proportions <- function(counts, weights, family) {
  check_numeric_response(counts, family)
  check_not_negative(counts, "The counts in `y`")
  totals <- unname(rowSums(counts))
  if (!any(totals * weights > 0)) {
    abort_input("Every count in `y` is 0.")
  }
  proportions <- matrix(counts / totals, nrow(counts))
  proportions[totals == 0, ] <- 1 / ncol(counts)
  # Rows that are already proportions must not lose whole weights to rounding.
  totals[abs(totals - 1) < 1e-12] <- 1
  trials <- if (any(totals > 1)) totals
  list(y = proportions, weights = weights * totals, trials = trials)
}

# The classes that carry weight, in the order of factor().
class_labels <- function(y, weights) {
  labels <- as.vector(sort(unique(y[weights > 0])))
  if (length(labels) < 2L) {
    abort_one_class(labels)
  }
  labels
}

abort_one_class <- function(label) {
  abort_input(
    "`y` has only one class, {show_values(label)}, among the rows with
    positive weight. At least two are needed."
  )
}
