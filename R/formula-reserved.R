# The columns of `data` that describe the design, and so are no predictors.

# Those that the formula's dot leaves out. `extras` are the arguments with a
# value for each row.
design_columns <- function(formula, data, extras, written) {
  if (!"." %in% all.vars(formula)) {
    return(NULL)
  }
  offsets <- offset_terms(formula)
  names(offsets) <- make.unique(rep("offset", length(offsets)))
  values <- lapply(offsets, eval, data, environment(formula))
  # tidymodels' frequency weights have become `freq`.
  written$freq <- written[["freq"]] %||% written[["weights"]]
  c(
    reserved_columns(data, extras[names(extras) != "subset"], written),
    reserved_columns(data, values, offsets)
  )
}

# Those that hold the values of one of the `arguments`, however that was spelt.
# `written` has the arguments' text.
reserved_columns <- function(data, arguments, written) {
  of_argument <- function(values, name, text) {
    # The columns of a table of labels make one label together.
    is_joint <- name %in% c("cluster", "strata") && NCOL(values) > 1L
    is_table <- length(dim(values)) == 2L && !is_joint
    parts <- if (is_table) as.list(as.data.frame(values)) else list(values)
    lapply(parts, reserved_column, data, name, text)
  }
  names <- names(arguments)
  unlist(Map(of_argument, arguments, names, written[names]), use.names = FALSE)
}

reserved_column <- function(values, data, name, text) {
  spelt <- if (is.language(text) || is_one_string(text)) spelt_names(text)
  own <- same_columns(data, values)
  if (any(own %in% spelt)) {
    return(intersect(own, spelt))
  }
  if (is_numbering(text)) {
    return(intersect(spelt, names(data)))
  }
  # A regular pattern, as of folds, can match a designed column by chance.
  if (length(own) > 0L && !is_call_to(text, pattern_functions)) {
    inform(
      "Column {show_values(own[1L])} of `data` has the values of `{name}`, so it
      is left out of the formula's dot. To keep it, name it there.",
      "gtisp_reserved_message"
    )
    own[1L]
  }
}

# As in as.integer(factor(id)), which only numbers the labels.
is_numbering <- function(text) {
  is_call_to(text, c("as.integer", "as.numeric", "unclass")) &&
    is_call_to(text[[2L]], c("factor", "as.factor")) &&
    (is.name(text[[2L]][[2L]]) || is_call_to(text[[2L]][[2L]], c("$", "[[")))
}

pattern_functions <- c(":", "rep", "rep_len", "seq", "seq_len", "seq_along")

# The names and strings in an expression.
spelt_names <- function(code) {
  if (is.call(code)) {
    unlist(lapply(as.list(code)[-1L], spelt_names))
  } else if (is.name(code) || is.character(code)) {
    as.character(code)
  }
}

same_columns <- function(data, values) {
  if (!is.list(data) || length(values) == 0L || !is.null(dim(values))) {
    return(character())
  }
  text <- function(values, rows) as.character(plain_labels(values[rows]))
  agreeing <- function(columns, rows) {
    wanted <- text(values, rows)
    Filter(function(column) identical(text(column, rows), wanted), columns)
  }
  columns <- unclass(data)[lengths(data) == length(values)]
  names(agreeing(agreeing(columns, 1L), TRUE))
}

# The arguments of a formula's offset() terms.
offset_terms <- function(formula) {
  terms <- formula_parts(formula[[3L]])$terms
  lapply(Filter(function(term) is_call_to(term, "offset"), terms), `[[`, 2L)
}
