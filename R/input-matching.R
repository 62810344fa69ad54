# Which column of new data is which column of the fit.

# Where `newx` has the `used` ones of the columns that were `wanted` in the fit.
# They go by name, or by position where one side has no names.
match_columns <- function(wanted, used, named, newx, name) {
  given <- colnames(newx)
  if (identical(given, wanted)) {
    return(used)
  }
  repeated <- repeated_names(wanted, given)
  has_names <- !is.null(given) && (named || length(given) != length(wanted))
  if (has_names && all(wanted[used] %in% setdiff(given, repeated))) {
    return(match(wanted[used], given))
  }
  match_all_columns(wanted, used, named, newx, name)[used]
}

match_all_columns <- function(wanted, used, named, newx, name) {
  position <- if (named) {
    match_by_name(wanted, used, newx, name)
  } else {
    check_same_places(wanted, colnames(newx), name)
  }
  if (is.null(position) && ncol(newx) != length(wanted)) {
    abort_input(
      "`{name}` has {ncol(newx)} columns but the fit has {length(wanted)}.
      {hint}",
      hint = if (nrow(newx) == length(wanted)) transpose_hint(name)
    )
  }
  position %||% seq_along(wanted)
}

# NULL if the names cannot decide.
match_by_name <- function(wanted, used, newx, name) {
  given <- colnames(newx)
  # R itself renames repeated names when it makes a data frame.
  is_renamed <- anyDuplicated(wanted) &&
    (identical(given, make.unique(wanted)) ||
      identical(given, make.names(wanted, TRUE)))
  if (is_renamed) {
    return(NULL)
  }
  position <- match(wanted, given)
  if (!anyNA(position)) {
    check_unambiguous(wanted, given, name)
    return(if (anyDuplicated(wanted)) which(given %in% wanted) else position)
  }
  if (has_all_names(given) || !all(is.na(position))) {
    absent <- setdiff(wanted[used], given)
    if (length(absent) == 0L) {
      abort_repeated(repeated_names(wanted, given), name)
    }
    is_transposed <- all(wanted %in% rownames(newx))
    abort_absent_columns(absent, name, is_transposed)
  }
  NULL
}

# A repeated name can be told apart only by its place among the others.
check_unambiguous <- function(wanted, given, name) {
  given <- given[given %in% wanted]
  repeated <- repeated_names(wanted, given)
  if (length(repeated) > 0L && !identical(given, wanted)) {
    abort_repeated(repeated, name)
  }
}

repeated_names <- function(first, second) {
  union(first[duplicated(first)], second[duplicated(second)])
}

abort_repeated <- function(repeated, name) {
  abort_input(
    "`{name}` cannot be matched by name, since {show_values(repeated)}
    names several columns. Keep the fitted order, or make the names unique."
  )
}

# The order of the columns of a matrix within new data, from the names that they
# get there and that they had in the fit.
matrix_order <- function(given, wanted, name) {
  if (identical(given, wanted)) {
    return(seq_along(wanted))
  }
  position <- name_order(given, wanted, name)
  check_same_places(wanted, given[position], name)
  position
}

# For a fit in which only some columns had names. The others are V1, V2, ...
check_same_places <- function(wanted, given, name) {
  if (is.null(given)) {
    return(NULL)
  }
  is_named <- wanted != default_names(length(wanted))
  is_moved <- is_named & wanted %in% given & wanted != given[seq_along(wanted)]
  if (any(is_moved, na.rm = TRUE)) {
    abort_input(
      "`{name}` cannot be matched by name, so it must keep the fitted order, but
      it has {show_values(wanted[which(is_moved)])} in another place."
    )
  }
}

abort_absent_columns <- function(absent, name, is_transposed = FALSE) {
  abort_input(
    "`{name}` lacks {cli::qty(length(absent))}column{?s} {show_values(absent)},
    which the model needs. {hint}",
    hint = if (is_transposed) transpose_hint(name)
  )
}

transpose_hint <- function(name) {
  fill_in("Samples belong in rows: try `t({name})`.")
}

# The order that turns `given` into `wanted`, if it is a permutation of them.
name_order <- function(given, wanted, name) {
  position <- match(wanted, given)
  if (!anyNA(position)) {
    check_unambiguous(wanted, given, name)
  }
  if (anyNA(position) || anyDuplicated(position)) {
    seq_along(wanted)
  } else {
    position
  }
}
