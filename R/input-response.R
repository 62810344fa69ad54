# The response, weights and offset, in the form that the core takes.

# Returns the core's response and the family, completed by its classes.
as_response <- function(by_row, family, ties, rows) {
  y <- by_row$y
  weights <- as_weights(by_row$weights, rows)
  freq <- as_freq(by_row[["freq"]], rows)
  if (!is.null(freq)) {
    weights <- as_weights(weights * (freq > 0), rows)
  }
  unit <- response_unit(y)
  y <- plain_response(y, family)
  check_finite(y, "y", rows$names)
  if (family$core == "mgaussian" && NCOL(y) == 1L) {
    family <- new_family("gaussian")
  }
  coded <- family_facts(family)$read(y, weights, family$name)
  if (!is.null(coded$labels)) {
    family$labels <- coded$labels
    family$classes <- as.character(coded$labels)
  }
  family$unit <- unit
  m <- linear_predictor_count(family)
  response <- list(
    family = family$core,
    y = coded$y,
    weights = coded$weights %||% weights,
    offset = as_offset(by_row$offset, family, rows),
    theta = family$theta,
    ties = ties,
    strata = as_strata(by_row$strata, family, rows)
  )
  response$trials <- coded$trials
  list(response = response, family = family, m = m, freq = freq)
}

# The unit of a response or of survival times, if it has one.
response_unit <- function(y) {
  if (is.data.frame(y)) {
    return(unname(measurement_units(y)[1L]))
  }
  measurement_unit(y) %||% attr(y, "inputAttributes")$time$units
}

# A vector, a factor or a matrix of two or more columns.
plain_response <- function(y, family) {
  if (inherits(y, "Surv")) {
    return(plain_survival(y, family))
  }
  if (is.data.frame(y) && length(y) == 1L) {
    return(plain_response(y[[1L]], family))
  }
  y <- if (is.data.frame(y)) plain_columns(y) else plain_vector(y)
  if (is.data.frame(y) || isS4(y)) {
    y <- with_input_errors(as.matrix(y), "`y` is not a vector or a matrix")
  }
  plain_values(y)
}

plain_values <- function(y) {
  types <- c("logical", "integer", "double", "character")
  if (!typeof(y) %in% types || length(dim(y)) > 2L) {
    abort_argument("y", "a vector, a factor or a matrix", y)
  }
  if (is.factor(y)) {
    factor(y)
  } else if (NCOL(y) == 1L) {
    stats::setNames(as.vector(y), rownames(y) %||% names(y))
  } else {
    y
  }
}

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

check_not_negative <- function(values, what) {
  if (any(values < 0)) {
    abort_input(
      "{what} must not be negative; found
      {show_values(unique(values[values < 0]))}."
    )
  }
}

# NULL, n values, or an n x m matrix whose named columns follow the classes.
as_offset <- function(offset, family, rows) {
  if (is.null(offset)) {
    return(NULL)
  }
  offset <- offset_shape(offset, "offset", rows$n, family)
  values <- as.double(check_finite(offset, "offset", rows$names))
  if (NCOL(offset) == 1L) values else matrix(values, rows$n)
}

offset_shape <- function(offset, name, n, family, other = "x") {
  m <- linear_predictor_count(family)
  classes <- family$classes
  if (is.data.frame(offset)) {
    offset <- as.matrix(plain_columns(offset))
  }
  offset <- plain_vector(offset)
  if (!is.numeric(offset) || length(dim(offset)) > 2L) {
    abort_argument(name, "numeric", offset)
  }
  check_rows(offset, name, n, other)
  if (NCOL(offset) != m) {
    abort_input(
      "`{name}` needs one column per linear predictor: {m}, not
      {NCOL(offset)}."
    )
  }
  if (
    m > 1L && !anyDuplicated(classes) && setequal(colnames(offset), classes)
  ) {
    offset <- offset[, match(classes, colnames(offset)), drop = FALSE]
  }
  offset
}
