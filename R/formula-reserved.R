# The columns of `data` that describe the design, and so are no predictors.

# Those that the formula's dot leaves out. `extras` are the arguments with a
# value for each row.
design_columns <- function(formula, data, extras, written) {
  if (!"." %in% all.vars(formula)) {
    return(NULL)
  }
  offsets <- offset_terms(formula)
  names(offsets) <- rep("offset", length(offsets))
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
  found <- Map(
    function(values, name) {
      own <- same_columns(data, values)
      text <- written[[name]]
      spelt <- if (is.language(text) || is_one_string(text)) spelt_names(text)
      if (any(own %in% spelt)) {
        return(intersect(own, spelt))
      }
      # A regular pattern, as of folds, can match a designed column by chance.
      if (length(own) > 0L && !is_call_to(text, pattern_functions)) {
        inform(
          "Column {show_values(own[1L])} of `data` has the values of `{name}`,
          so it is left out of the formula's dot. To keep it, name it there.",
          "gtisp_reserved_message"
        )
        own[1L]
      }
    },
    arguments,
    names(arguments)
  )
  unlist(found, use.names = FALSE)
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
