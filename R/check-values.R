# Checks of single arguments. Each returns the value in its plain form.

abort_argument <- function(name, wanted, value) {
  abort_input(
    "`{name}` must be {wanted}, not {show_object(value)}."
  )
}

# `open` says which of the two bounds are excluded.
check_number <- function(value, name, min = -Inf, max = Inf, open = FALSE) {
  value <- plain_vector(value)
  open <- rep_len(open, 2L)
  is_number <- is.numeric(value) && length(value) == 1L && is.finite(value)
  if (!is_number || !in_range(value, min, max, open)) {
    abort_argument(name, paste0("a number", show_range(min, max, open)), value)
  }
  as.double(value)
}

check_numbers <- function(value, name, min = -Inf, max = Inf, open = FALSE) {
  value <- plain_vector(value)
  open <- rep_len(open, 2L)
  if (!is.numeric(value) || length(value) == 0L) {
    abort_argument(name, "numeric", value)
  }
  bad <- !is.finite(value) | !in_range(value, min, max, open)
  if (any(bad)) {
    abort_input(
      "`{name}` must hold finite numbers{show_range(min, max, open)}; found
      {show_values(unique(value[bad]))}."
    )
  }
  as.double(value)
}

in_range <- function(value, min, max, open) {
  above <- if (open[1L]) value > min else value >= min
  below <- if (open[2L]) value < max else value <= max
  above & below
}

show_range <- function(min, max, open) {
  bounds <- c(
    if (min > -Inf) paste(if (open[1L]) "above" else "of at least", min),
    if (max < Inf) paste(if (open[2L]) "below" else "at most", max)
  )
  if (length(bounds)) paste0(" ", paste(bounds, collapse = " and ")) else ""
}

check_count <- function(value, name, min = 1L, max = .Machine$integer.max) {
  value <- plain_vector(value)
  is_whole <- is.numeric(value) &&
    length(value) == 1L &&
    !is.na(value) &&
    value == round(value)
  if (!is_whole || value < min) {
    abort_argument(name, paste("a whole number of at least", min), value)
  }
  check_limit(value, max, paste0("`", name, "`"))
  as.integer(value)
}

check_flag <- function(value, name) {
  if (!is.logical(value) || length(value) != 1L || is.na(value)) {
    abort_argument(name, "TRUE or FALSE", value)
  }
  value[[1L]]
}

# As match.arg(): the whole of `choices` means the first, and a unique
# abbreviation will do.
check_choice <- function(value, name, choices) {
  if (identical(value, choices)) {
    return(choices[1L])
  }
  is_text <- is.character(value) && length(value) == 1L && !is.na(value)
  index <- if (is_text) pmatch(value, choices) else NA
  if (is.na(index)) {
    abort_argument(name, paste("one of", show_values(choices, 20L)), value)
  }
  choices[index]
}

# Names the first value that is NA, NaN or infinite.
check_finite <- function(values, name, row_names = NULL) {
  bad <- if (is.numeric(values)) !is.finite(values) else is.na(values)
  if (!any(bad)) {
    return(invisible(values))
  }
  first <- which(bad)[1L]
  rows <- NROW(values)
  column <- if (NCOL(values) > 1L) {
    show_position("column", (first - 1L) %/% rows + 1L, colnames(values))
  }
  row_names <- row_names %||% rownames(values) %||% names(values)
  row <- show_position("row", (first - 1L) %% rows + 1L, row_names)
  abort_nonfinite(name, as.vector(values[first]), c(column, row))
}

abort_nonfinite <- function(name, value, place, can_impute = FALSE) {
  abort_input(
    "`{name}` has a missing or infinite value ({paste(value)}) in
    {toString(place)}. Remove or impute such values. {hint}",
    hint = if (can_impute && is.na(value)) "`impute = TRUE` fills in means.",
    class = "gtisp_nonfinite_error"
  )
}

check_not_negative <- function(values, what) {
  if (any(values < 0)) {
    abort_input(
      "{what} must not be negative; found
      {show_values(unique(values[values < 0]))}."
    )
  }
}
