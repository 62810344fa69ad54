# What a fit remembers of its formula, to code new data in the same way.

formula_blueprint <- function(frame, plan, data) {
  terms <- terms_with_constants(frame, data)
  response <- attr(terms, "predvars")[[2L]]
  predictors <- term_variables(frame)
  units <- measurement_units(data)
  computed <- measurement_units(frame[-1L])
  frame <- plain_columns(frame)
  for (variable in predictors) {
    if (!is_plain_column(frame[[variable]])) {
      check_variable(frame[[variable]], variable, "data")
    }
  }
  terms <- stats::delete.response(terms)
  variables <- Filter(
    function(variable) {
      variable %in%
        names(data) ||
        holds_rows(get0(variable, environment(terms)), attr(frame, "data_rows"))
    },
    setdiff(all.vars(attr(terms, "variables")), dot_placeholder)
  )
  environment(terms) <- slim_environment(terms, variables)
  is_factor <- vapply(
    frame[predictors],
    function(values) {
      is.factor(values) || is.character(values)
    },
    NA
  )
  list(
    terms = terms,
    response = response,
    variables = variables,
    levels = lapply(frame[predictors[is_factor]], function(values) {
      levels(used_levels(values))
    }),
    units = units[names(units) %in% c(variables, names(data)[plan$dot])],
    term_units = computed,
    dot_order = names(data)[plan$dot],
    strata = plan$strata,
    rows = frame[["(row)"]],
    data_rows = attr(frame, "data_rows"),
    na.action = attr(frame, "na.action")
  )
}

# Tells data from constants such as a spline's knots.
holds_rows <- function(value, count) {
  NROW(value) == count || (is.list(value) && count %in% vapply(value, NROW, 0))
}

# The model frame's variables that some term uses.
term_variables <- function(frame) {
  factors <- attr(attr(frame, "terms"), "factors")
  if (length(factors) == 0L) {
    abort_input("The formula has no predictors.")
  }
  names(frame)[which(rowSums(factors) > 0)]
}

# A formula's environment may hold the data, which a saved fit must not. Keep
# only the local constants and functions that the terms use.
slim_environment <- function(terms, variables) {
  local <- environment(terms)
  top <- topenv(local)
  kept <- list()
  wanted <- setdiff(all.names(attr(terms, "predvars")), variables)
  while (!identical(local, top) && !identical(local, emptyenv())) {
    found <- intersect(wanted, names(local))
    values <- mget(found, local)
    is_needed <- found %in% all.vars(terms) | vapply(values, is.function, NA)
    kept <- c(kept, values[is_needed])
    wanted <- setdiff(wanted, found[is_needed])
    local <- parent.env(local)
  }
  if (length(kept) == 0L) top else list2env(kept, parent = top)
}
