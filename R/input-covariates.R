# Covariates are groups with a penalty factor of 0. They are coded as the terms
# of a formula are, and follow the columns of x.

# Returns a one-sided `formula`, and the `table` if one was given.
as_covariates <- function(covariates) {
  if (
    is.character(covariates) &&
      is.null(dim(covariates)) &&
      has_distinct_names(covariates)
  ) {
    return(list(formula = formula_of(covariates)))
  }
  if (inherits(covariates, "formula")) {
    return(list(formula = check_covariate_formula(covariates)))
  }
  table <- covariate_table(covariates, "covariates")
  if (length(table) == 0L || !has_distinct_names(names(table))) {
    abort_input("`covariates` needs columns, each with a name of its own.")
  }
  list(formula = formula_of(names(table)), table = table)
}

covariate_table <- function(table, name) {
  if (length(dim(table)) != 2L) {
    is_new <- name == "newcovariates"
    formula <- if (!is_new) "a formula such as ~ age + sex, or "
    abort_argument(name, paste0(formula, "a data frame"), table)
  }
  if (is.matrix(table) && is.null(colnames(table))) {
    colnames(table) <- paste0("covariate", seq_len(ncol(table)))
  }
  table <- as_formula_data(table, name)
  frame_columns(table, seq_along(table))
}

formula_of <- function(variables) {
  parts <- list(terms = lapply(variables, as.name), added = nzchar(variables))
  stats::as.formula(call("~", join_parts(parts)), baseenv())
}

check_covariate_formula <- function(formula) {
  if (length(formula) != 2L || "." %in% all.vars(formula)) {
    abort_input(
      "`covariates` must be a one-sided formula that names its variables, such
      as ~ age + sex, or a data frame."
    )
  }
  environment(formula) <- environment(formula) %||% globalenv()
  own <- intersect(c("offset", "strata"), all.names(formula))
  own <- setdiff(own, all.vars(formula))
  if (length(own) > 0L) {
    abort_input("`covariates` cannot hold {own[1L]}(). Use `{own[1L]} =`.")
  }
  if (length(labels(stats::terms(formula))) == 0L) {
    abort_input("`covariates` has no terms. Leave it out.")
  }
  formula
}

# The covariates' model matrix, on the rows that `na_action` leaves.
covariate_design <- function(covariates, x, predictors, intercept, na_action) {
  covariates <- as_covariates(covariates)
  formula <- covariates$formula
  check_not_response(predictors$blueprint[["outcome"]], formula)
  table <- covariates$table %||% sample_columns(x, all.vars(formula))
  check_same_samples(table, "covariates", predictors$x, "x")
  table[[".gtisp_row"]] <- seq_len(nrow(table))
  rownames(table) <- if (has_distinct_names(rownames(predictors$x))) {
    rownames(predictors$x)
  }
  formula[2:3] <- list(quote(.gtisp_row), formula[[2L]])
  with_input_errors(
    formula_design(formula, table, intercept, list(), na_action),
    "`covariates` could not be evaluated"
  )
}

# Those of these variables that x has, among its sample columns or its own.
sample_columns <- function(x, variables) {
  table <- if (is_container(x)) as_container(x)$samples else x
  found <- which(colnames(table) %in% variables)
  if (is.data.frame(table)) {
    frame_columns(decoded_columns(table), found)
  } else if (is_s4(table, "DataFrame")) {
    plain_frame(table[found])
  } else if (length(found) > 0L) {
    values <- table[, found, drop = FALSE]
    if (isS4(values) || is.raw(values)) {
      values <- as_real_matrix(as_numeric_matrix(values, "x"))
    }
    as.data.frame(as.matrix(values))
  } else {
    list2DF(nrow = NROW(table))
  }
}

check_same_samples <- function(table, name, x, other) {
  check_rows(table, name, nrow(x), other)
  check_sample_order(stats::setNames(list(x, table), c(other, name)))
}

# A term that is a column of x stays where it is, and the others are appended.
# `covariates` in the result gives the term of each of their columns.
with_covariates <- function(predictors, design) {
  x <- predictors$x
  kept <- design$blueprint[c("rows", "data_rows", "na.action")]
  if (!is_view(x) || length(kept$rows) < nrow(x)) {
    check_memory(stored_bytes(x), "`x` with the covariates")
  }
  if (length(kept$rows) < nrow(x)) {
    x <- x[kept$rows, , drop = FALSE]
    rownames(x) <- rownames(x) %||% kept$rows
  }
  variable <- predictors$blueprint$frame$variables[predictors$variable]
  variable <- if (length(variable) > 0L) variable else colnames(x)
  term <- design$variable_names[design$variable]
  check_same_columns(x, design$x)
  within <- which(variable %in% term)
  is_added <- !term %in% variable
  added <- design$x[, is_added, drop = FALSE]
  rownames(added) <- NULL
  predictors$covariates <- list(
    columns = c(within, ncol(x) + seq_len(ncol(added))),
    term = c(variable[within], term[is_added])
  )
  predictors$width <- ncol(x)
  predictors$named <- has_all_names(colnames(x))
  if (any(is_added)) {
    kept$covariates <- list(
      columns = colnames(design$x),
      term = term,
      blueprint = design$blueprint,
      added = which(is_added),
      values = added
    )
    own_names <- complete_names(colnames(x), ncol(x))
    is_taken <- own_names %in% setdiff(colnames(added), colnames(x))
    own_names[is_taken] <- paste0("x.", own_names[is_taken])
    x <- append_columns(x, added)
    colnames(x) <- c(own_names, colnames(added))
  }
  predictors$x <- x
  predictors$blueprint <- c(predictors$blueprint, kept)
  predictors
}

check_same_columns <- function(x, covariates) {
  for (name in intersect(colnames(covariates), colnames(x))) {
    own <- x[, match(name, colnames(x))]
    if (!isTRUE(all.equal(unname(own), unname(covariates[, name])))) {
      abort_two_meanings(name, "covariates", "x")
    }
  }
}

abort_two_meanings <- function(column, name, other) {
  abort_input(
    "`{name}` and `{other}` both have a column {show_values(column)}, with
    different values. Rename or drop one of them."
  )
}

# The arguments with a value per row, less the rows that a covariate lacks.
complete_rows <- function(by_row, blueprint) {
  if (length(blueprint$rows) < blueprint$data_rows) {
    check_row_values(by_row, blueprint$data_rows, "x")
    values <- by_row[row_value_arguments]
    by_row[row_value_arguments] <- lapply(values, take_rows, blueprint$rows)
  }
  by_row
}

check_not_response <- function(response, covariates) {
  shared <- intersect(response, all.vars(covariates))
  if (length(shared) > 0L) {
    abort_input("`covariates` cannot hold {show_values(shared)}, the response.")
  }
}

# `impute` does not reach them, whatever `na.action` has let through.
check_covariates <- function(x, covariates) {
  for (j in covariates$columns) {
    values <- x[, j]
    row <- which(!is.finite(values))[1L]
    if (!is.na(row)) {
      place <- c(
        show_values(colnames(x)[j]),
        show_position("row", row, rownames(x))
      )
      abort_nonfinite("covariates", values[[row]], place)
    }
  }
}

# Gives each term of the covariates a group, unless its columns have one.
with_covariate_groups <- function(groups, covariates) {
  for (term in unique(covariates$term)) {
    columns <- covariates$columns[covariates$term == term]
    columns <- columns[is.na(groups$codes[columns])]
    if (length(columns) > 0L) {
      groups$names <- c(groups$names, term)
      groups$codes[columns] <- length(groups$names)
    }
  }
  free <- sort(unique(groups$codes[covariates$columns]))
  mixed <- intersect(
    free,
    c(groups$codes[-covariates$columns], groups$copy_codes)
  )
  if (length(mixed) > 0L) {
    abort_input(
      "The group {show_values(groups$names[mixed[1L]])} holds both covariates
      and other columns. Take the covariates out of it."
    )
  }
  groups$free <- stats::setNames(free, groups$names[free])
  groups
}

# A formula's data with the columns of `table` among them.
with_table <- function(data, table, name, other = "data") {
  if (is.null(data) || is.null(table)) {
    return(data %||% table)
  }
  if (is.data.frame(data)) {
    check_same_samples(table, name, data, other)
  }
  for (column in intersect(names(table), names(data))) {
    if (!identical(table[[column]], data[[column]])) {
      abort_two_meanings(column, name, other)
    }
  }
  data[names(table)] <- table
  data
}
