# Responses that are numbers.

check_numeric_response <- function(y, family) {
  if (!is.numeric(y) && !is.logical(y)) {
    abort_input(
      "`y` must be numeric for the {family} family, but holds
      {show_values(unique(as.vector(y)))}. For classes use `family =
      \"binomial\"` or \"multinomial\"; for numbers stored as text,
      as.numeric()."
    )
  }
}

numeric_response <- function(y, weights, family) {
  if (is.matrix(y)) {
    abort_input(
      "`y` has {ncol(y)} columns but the {family} family takes one. For
      several numeric responses use `family = \"mgaussian\"`."
    )
  }
  check_numeric_response(y, family)
  list(y = as.double(y))
}

positive_response <- function(y, weights, family) {
  coded <- numeric_response(y, weights, family)
  if (any(y <= 0)) {
    abort_input(
      "`y` must be positive for the {family} family; found
      {show_values(unique(y[y <= 0]))}."
    )
  }
  coded
}

count_response <- function(y, weights, family) {
  coded <- numeric_response(y, weights, family)
  check_not_negative(y, "The counts in `y`")
  if (!any(y[weights > 0] > 0)) {
    abort_input("Every count in `y` is 0, so the log mean has no estimate.")
  }
  coded
}

mgaussian_response <- function(y, weights, family) {
  check_numeric_response(y, family)
  check_limit(ncol(y), size_limits$responses, "The number of responses")
  labels <- colnames(y)
  if (!has_all_names(labels)) {
    labels <- paste0("y", seq_len(ncol(y)))
  }
  list(y = matrix(as.double(y), nrow(y)), labels = labels)
}
