# The model matrix of new data. What no selected term needs is not read, and is
# given missing values, so that the other terms keep their coding.

formula_predictors <- function(layout, data, name, used, rows = NULL) {
  blueprint <- layout$blueprint
  selected <- unique(layout$term[used])
  with_input_errors(
    {
      data <- decoded_columns(data)
      frame <- new_model_frame(blueprint, selected, data, name, rows)
      dot <- if (!is.null(blueprint[["dot"]])) {
        new_dot_frame(blueprint, selected, data, name, rows)
      }
      x <- formula_columns(frame, dot, blueprint, name)$x
      position <- matrix_order(colnames(x), layout$columns, name)
      list(
        x = take_columns(x, position[used]),
        places = used,
        offset = stats::model.offset(plain_columns(frame))
      )
    },
    paste0("The formula could not be evaluated in `", name, "`")
  )
}

new_dot_frame <- function(blueprint, selected, data, name, rows) {
  dot <- blueprint$dot
  is_needed <- dot$variables %in% selected
  keys <- blueprint$dot_keys[is_needed]
  position <- match(keys, make.unique(names(data)))
  if (anyNA(position)) {
    abort_absent_columns(keys[is.na(position)], name)
  }
  if (any(names(data)[duplicated(names(data))] %in% selected)) {
    check_unambiguous(dot$variables, names(data), name)
  }
  needed <- in_fitted_units(
    dot_frame(data, position, rows),
    blueprint$units,
    name
  )
  widths <- ifelse(lengths(dot$codings) > 0L, 1L, dot$widths)
  columns <- lapply(unique(widths), missing_values, nrow(needed))
  columns <- columns[match(widths, unique(widths))]
  columns[is_needed] <- unclass(needed)
  structure(
    columns,
    row.names = .row_names_info(needed, 0L),
    class = "data.frame"
  )
}

missing_values <- function(width, count) {
  if (width == 1L) rep(NA_real_, count) else matrix(NA_real_, count, width)
}

new_model_frame <- function(blueprint, selected, data, name, rows) {
  terms <- blueprint$terms
  is_needed <- is_needed_variable(terms, selected)
  calls <- as.list(attr(terms, "predvars"))[-1L]
  variables <- intersect(
    blueprint$variables,
    unlist(lapply(calls[is_needed], all.vars))
  )
  absent <- setdiff(variables, names(data))
  if (length(absent) > 0L) {
    abort_absent_columns(absent, name)
  }
  check_unambiguous(variables, names(data), name)
  if (!is.data.frame(data) && length(blueprint$dot_order) > 0L) {
    abort_argument(name, "a data frame", data)
  }
  count <- new_row_count(data, blueprint)
  calls[!is_needed] <- lapply(
    attr(terms, "dataClasses")[variable_names(terms)[!is_needed]],
    missing_call,
    count
  )
  attr(terms, "predvars") <- as.call(c(quote(list), calls))
  if (is.data.frame(data)) {
    data <- frame_columns(data, match(variables, names(data)))
  }
  data <- in_fitted_units(data, blueprint$units, name)
  frame <- stats::model.frame(terms, data, na.action = stats::na.pass)
  if (!is.null(rows)) {
    check_rows(frame, name, blueprint$data_rows, "data")
    frame <- frame[rows, , drop = FALSE]
  }
  frame <- in_fitted_units(frame, blueprint$term_units, name)
  check_new_variables(frame, names(frame)[is_needed], blueprint, name)
}

new_row_count <- function(data, blueprint) {
  if (is.data.frame(data)) {
    return(nrow(data))
  }
  first <- data[intersect(blueprint$variables, names(data))][1L][[1L]]
  if (is.list(first)) max(vapply(first, NROW, 0)) else NROW(first)
}

# For each variable of the terms: is it an offset, or in a selected term?
is_needed_variable <- function(terms, selected) {
  labels <- without_backticks(attr(terms, "term.labels"), terms)
  is_selected <- labels %in% selected
  is_needed <- rowSums(attr(terms, "factors")[, is_selected, drop = FALSE]) > 0
  replace(is_needed, attr(terms, "offset"), TRUE)
}

# As model.frame() names them.
variable_names <- function(terms) {
  vapply(as.list(attr(terms, "variables"))[-1L], deparse1, "")
}

# A call for missing values in the shape of a variable of this class.
missing_call <- function(class, count) {
  if (class == "logical") {
    return(call("rep", NA, count))
  }
  as.call(list(missing_values, class_width(class), count))
}

# The columns of a variable, from its class in a model frame.
class_width <- function(class) {
  if (startsWith(class, "nmatrix")) as.integer(substring(class, 9L)) else 1L
}

check_new_variables <- function(frame, variables, blueprint, name) {
  classes <- attr(blueprint$terms, "dataClasses")
  for (variable in variables) {
    values <- frame[[variable]]
    if (variable %in% names(blueprint$levels)) {
      check_levels(values, blueprint$levels[[variable]], variable, name)
    } else if (classes[[variable]] == "numeric" && all(is.na(values))) {
      # R reads a column of nothing but NA as logical.
      frame[[variable]] <- as.double(values)
    } else {
      stats::.checkMFClasses(classes, frame[variable])
    }
  }
  frame
}
