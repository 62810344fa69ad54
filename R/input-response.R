# The response, weights and offset, in the form that the core takes.

# Returns the core's response and the family, completed by its classes.
as_response <- function(by_row, family, ties, rows) {
  y <- by_row$y
  counted <- row_weights(with_declared_frequencies(by_row), rows)
  weights <- counted$weights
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
  list(response = response, family = family, m = m, freq = counted$freq)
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

plain_survival <- function(y, family) {
  if (!is_survival(family)) {
    abort_input("`y` is a Surv object, which needs `family = \"cox\"`.")
  }
  if (!attr(y, "type") %in% c("right", "counting")) {
    abort_input(
      "The Cox family takes right-censored times, Surv(time, status) or
      Surv(start, stop, status), but `y` is of type
      {show_values(attr(y, 'type'))}."
    )
  }
  unclass(y)[, TRUE, drop = FALSE]
}

# Integer codes, with the labels as their "levels" attribute.
as_strata <- function(strata, family, rows) {
  if (is.null(strata)) {
    return(NULL)
  }
  if (!is_survival(family)) {
    abort_input("`strata` apply only to `family = \"cox\"`.")
  }
  strata <- factor(row_labels(strata, "strata", rows))
  structure(as.integer(strata), levels = levels(strata))
}
