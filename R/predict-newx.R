# New data, arranged as the columns that were fitted.

# Returns the matrix `x` of the fit's columns that are `used`, their `places` in
# the new data and, for a formula with offset() terms, their sum. New data need
# hold nothing else.
new_predictors <- function(fit, newx, name, used, newcovariates = NULL) {
  layout <- own_layout(fit)
  table <- if (!is.null(newcovariates)) new_covariate_table(fit, newcovariates)
  is_own <- used <= length(layout$columns)
  is_formula <- !is.null(fit$blueprint$terms) && is.list(newx)
  own <- if (is_formula) {
    with_table(newx, table, "newcovariates", name)
  } else {
    newx
  }
  predictors <- own_predictors(layout, own, name, used[is_own])
  predictors$x <- as_real_matrix(predictors$x)
  predictors$is_raw <- !is.null(layout$blueprint$libraries) &&
    warn_raw_counts(predictors$x, layout$assay, name)
  if (!all(is_own)) {
    used <- used[!is_own] - length(layout$columns)
    added <- added_covariates(fit, newx, table, predictors$x, name, used)
    predictors$x <- cbind(predictors$x, added)
  }
  predictors
}

# How the fit read x itself, without the covariates that were added to it.
own_layout <- function(fit) {
  columns <- fit_column_names(fit)
  added <- length(fit$blueprint$covariates$added)
  list(
    columns = if (added > 0L) utils::head(columns, -added) else columns,
    term = if (!is.null(fit$blueprint$terms)) fit$group.names[fit$group],
    named = fit$named,
    assay = fit$assay,
    blueprint = fit$blueprint
  )
}

# `rows` picks the rows of a formula's data that were fitted.
own_predictors <- function(layout, newx, name, used, rows = NULL) {
  newx <- unwrap_predictors(newx, name, fitted = layout)$x
  if (!is.null(layout$term) && is.list(newx)) {
    formula_predictors(layout, newx, name, used, rows)
  } else if (is.data.frame(newx)) {
    frame_predictors(layout, newx, name, used)
  } else {
    matrix_predictors(layout, plain_vector(newx), name, used)
  }
}

new_covariate_table <- function(fit, newcovariates) {
  if (length(fit$covariates) == 0L) {
    abort_input("`newcovariates` was given, but the fit had no covariates.")
  }
  covariate_table(newcovariates, "newcovariates")
}

# From `table` if there is one, and otherwise from the new data.
added_covariates <- function(fit, newx, table, x, name, used) {
  layout <- fit$blueprint$covariates
  used <- layout$added[used]
  if (!is.null(table)) {
    check_same_samples(table, "newcovariates", x, name)
    name <- "newcovariates"
  } else {
    newx <- if (is.null(dim(newx))) t(newx) else newx
    table <- sample_columns(newx, layout$blueprint$variables)
    # Columns that stand for x by position cannot be covariates as well.
    width <- length(own_layout(fit)$columns)
    is_all_x <- !fit$named && !is_container(newx) && ncol(newx) == width
    absent <- setdiff(layout$blueprint$variables, if (!is_all_x) names(table))
    if (length(absent) > 0L) {
      abort_input(
        "`{name}` lacks the {cli::qty(length(absent))}covariate{?s}
        {show_values(absent)}. Add the missing columns to it, or give all
        covariates as `newcovariates`."
      )
    }
  }
  added <- formula_predictors(layout, table, name, used)$x
  rownames(added) <- NULL
  added
}

matrix_predictors <- function(layout, newx, name, used) {
  if (is.atomic(newx) && !is.null(newx) && length(dim(newx)) < 2L) {
    newx <- vector_as_rows(newx, layout$columns)
  }
  # Genotypes are many, and only those that are used need be looked at.
  if (!is_coded(newx)) {
    newx <- as_numeric_matrix(newx, name)
  }
  places <- match_columns(layout$columns, used, layout$named, newx, name)
  list(x = as_numeric_matrix(take_columns(newx, places), name), places = places)
}

frame_predictors <- function(layout, newx, name, used) {
  blueprint <- layout$blueprint$frame %||% plain_blueprint(layout$columns)
  owner <- rep(seq_along(blueprint$widths), blueprint$widths)
  needed <- unique(owner[used])
  position <- match_columns(
    blueprint$variables,
    needed,
    layout$named,
    newx,
    name
  )
  frame <- in_fitted_units(
    frame_columns(newx, position),
    layout$blueprint$units,
    name
  )
  x <- encode_frame(frame, blueprint_part(blueprint, needed), name)
  list(
    x = take_columns(x, match(used, which(owner %in% needed))),
    places = position[match(owner[used], needed)]
  )
}

# The blueprint of some of a frame's variables.
blueprint_part <- function(blueprint, variables) {
  is_kept <- seq_along(blueprint$widths) %in% variables
  blueprint$columns <- blueprint$columns[rep(is_kept, blueprint$widths)]
  fields <- c("variables", "widths", "codings")
  replace(blueprint, fields, lapply(blueprint[fields], `[`, is_kept))
}

plain_blueprint <- function(columns) {
  list(
    variables = columns,
    widths = rep(1L, length(columns)),
    codings = vector("list", length(columns)),
    columns = columns
  )
}

# A vector is one row, unless the fit has one column and the vector lacks it.
vector_as_rows <- function(values, columns) {
  if (is.factor(values)) {
    values <- as.character(values)
  }
  if (length(columns) == 1L && !columns %in% names(values)) {
    matrix(values, dimnames = list(names(values), NULL))
  } else {
    matrix(values, nrow = 1L, dimnames = list(NULL, names(values)))
  }
}

# The whole offset of new rows: a formula's offset() terms, plus `newoffset`
# if the fit had an `offset` argument.
new_offset <- function(fit, newx, predictors, newoffset, name) {
  in_formula <- !is.null(predictors$offset)
  is_needed <- if (in_formula) fit$blueprint$offset_argument else fit$offset
  if (is_needed && is.null(newoffset)) {
    abort_input("The fit had an offset, so `newoffset` is needed.")
  }
  if (!is_needed && !is.null(newoffset)) {
    abort_input(
      "`newoffset` was given, but the fit had no `offset` argument. {hint}",
      hint = if (in_formula) "The formula's offset comes from the new data."
    )
  }
  if (!is_needed) {
    return(predictors$offset)
  }
  newoffset <- new_row_values(newoffset, "newoffset", newx, name)
  n <- nrow(predictors$x)
  newoffset <- offset_shape(newoffset, "newoffset", n, fit$family, name)
  check_finite(replace(newoffset, is.na(newoffset), 0), "newoffset")
  as.vector(newoffset) + as.vector(predictors$offset %||% 0)
}

# An argument with a value for each new row, which may name sample columns.
new_row_values <- function(values, name, newx, other = "newdata") {
  samples <- newx
  if (is_container(newx)) {
    samples <- as_container(newx)$samples
    values <- from_annotation(values, name, samples, "sample")
  }
  values <- column_or_value(values, newx)
  check_sample_order(stats::setNames(list(samples, values), c(other, name)))
  values
}
