# Data frames. The blueprint records how each variable became columns, so that
# new data is coded in the same way. Variables are taken by position and never
# parsed, so any name and any width will do.

frame_blueprint <- function(frame, name) {
  variables <- complete_names(names(frame), length(frame))
  frame <- plain_columns(unclass(frame))
  widths <- rep(1L, length(frame))
  codings <- vector("list", length(frame))
  columns <- as.list(variables)
  coded <- which(!vapply(frame, is_plain_column, NA))
  for (j in coded) {
    check_variable(frame[[j]], variables[j], name)
    if (is.matrix(frame[[j]])) {
      suffixes <- colnames(frame[[j]]) %||% seq_len(ncol(frame[[j]]))
    } else {
      codings[[j]] <- factor_coding(frame[[j]])
      suffixes <- colnames(codings[[j]]) %||% seq_len(ncol(codings[[j]]))
    }
    widths[j] <- length(suffixes)
    columns[[j]] <- paste0(variables[j], suffixes, recycle0 = TRUE)
  }
  list(
    variables = variables,
    widths = widths,
    codings = codings,
    columns = unlist(columns),
    plain = length(coded) == 0L
  )
}

# Dates and times count as numbers, as they do in lm().
is_plain_column <- function(values) {
  (is.double(values) || is.integer(values) || is.logical(values)) &&
    length(dim(values)) < 2L &&
    !is.factor(values)
}

check_variable <- function(values, variable, name) {
  if (is.matrix(values) && (is.numeric(values) || is.logical(values))) {
    return(invisible())
  }
  column <- paste0("Column ", show_values(variable), " of `", name, "`")
  if (is.matrix(values) || !(is.character(values) || is.factor(values))) {
    abort_input(
      "{column} is {show_object(values)}. Convert it to numbers or to a
      factor, or drop it."
    )
  }
  values <- values[!is.na(values)]
  if (is.character(values)) {
    check_not_numbers(unique(values), column)
  }
  check_not_identifier(values, column)
}

check_not_identifier <- function(values, column) {
  distinct <- unique(values)
  # A factor was made on purpose, so only one without any repeat is suspect.
  share <- if (is.factor(values)) 1 else 0.8
  if (length(values) >= 5L && length(distinct) >= share * length(values)) {
    abort_input(
      "{column} looks like an ID: it has {length(distinct)} different values
      in {length(values)} rows ({show_values(distinct, 3L)}). Drop it, or make
      it the row names."
    )
  }
}

check_not_numbers <- function(distinct, column) {
  number <- "^ *[-+<>]?[.,]?[0-9][0-9., ]*([eE][-+]?[0-9]+)? *%?$"
  numeric <- grepl(number, distinct, useBytes = TRUE)
  if (sum(numeric) > length(distinct) / 2) {
    abort_input(
      "{column} holds numbers as text ({show_values(examples, 3L)}). Convert it
      with as.numeric(), after replacing any decimal comma by a point; or with
      factor() if these are categories.",
      examples = distinct[order(!is.na(suppressWarnings(as.double(distinct))))]
    )
  }
}

# A factor without unused levels. NA is one only if addNA() made it so.
used_levels <- function(values) {
  if (!is.factor(values)) {
    return(factor(values))
  }
  if (all(tabulate(values, nlevels(values)) > 0L)) {
    values
  } else {
    droplevels(values)
  }
}

# One row per level seen, holding that level's columns.
factor_coding <- function(values) {
  values <- used_levels(values)
  levels <- levels(values)
  if (length(levels) < 2L) {
    return(matrix(0, length(levels), 1L, dimnames = list(levels, "")))
  }
  check_dense_size(length(levels), length(levels), "The coding of a factor", 2)
  coding <- stats::contrasts(values)
  rownames(coding) <- levels
  coding
}

# `frame` holds the blueprint's variables, in its order.
encode_frame <- function(frame, blueprint, name) {
  rows <- nrow(frame)
  row_names <- if (.row_names_info(frame) > 0L) rownames(frame)
  check_dense_size(rows, sum(blueprint$widths), dense_copy_of(name), 2)
  frame <- plain_columns(unclass(frame))
  ready <- vapply(frame, is_plain_column, NA, USE.NAMES = FALSE) &
    blueprint$widths == 1L &
    lengths(blueprint$codings) == 0L
  for (j in which(!ready)) {
    frame[[j]] <- encode_variable(frame[[j]], blueprint, j, name)
  }
  x <- as.double(unlist(frame, use.names = FALSE))
  dim(x) <- c(rows, sum(blueprint$widths))
  dimnames(x) <- list(row_names, blueprint$columns)
  x
}

encode_variable <- function(values, blueprint, j, name) {
  variable <- blueprint$variables[j]
  coding <- blueprint$codings[[j]]
  if (!is.null(coding) && is.atomic(values) && NCOL(values) == 1L) {
    check_levels(values, rownames(coding), variable, name)
    return(coding[match(as.character(values), rownames(coding)), ])
  }
  is_numeric <- is.numeric(values) || is.logical(values)
  if (!is_numeric || !is.null(coding) || NCOL(values) != blueprint$widths[j]) {
    abort_input(
      "Column {show_values(variable)} of `{name}` is {show_object(values)},
      unlike that column in the fitted data."
    )
  }
  as.double(in_fitted_order(values, blueprint, j, name))
}

in_fitted_order <- function(values, blueprint, j, name) {
  if (is.null(colnames(values))) {
    return(values)
  }
  span <- sum(blueprint$widths[seq_len(j - 1L)]) + seq_len(ncol(values))
  given <- paste0(blueprint$variables[j], colnames(values))
  values[, matrix_order(given, blueprint$columns[span], name)]
}

check_levels <- function(values, levels, variable, name) {
  unseen <- setdiff(as.character(unique(values)), c(levels, NA))
  if (length(unseen) > 0L) {
    abort_input(
      "Column {show_values(variable)} of `{name}` has a level that the fit has
      not seen: {show_values(unseen)}. The fit knows {show_values(levels)}."
    )
  }
}

as_formula_data <- function(data, name) {
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  } else if (is_s4(data, "DataFrame")) {
    data <- plain_frame(data)
  } else if (is.environment(data)) {
    data <- as.list(data)
  }
  if (!is.null(data) && !is.list(data)) {
    abort_argument(name, "a data frame", data)
  }
  decoded_columns(data)
}
