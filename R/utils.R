# Small helpers for lists, names and matrices of either storage.

`%||%` <- function(value, default) {
  if (is.null(value)) default else value
}

# One field of all the lists, end to end.
gather <- function(lists, field) {
  unlist(lapply(lists, `[[`, field), use.names = FALSE)
}

gather_all <- function(lists, fields = names(lists[[1L]])) {
  sapply(fields, gather, lists = lists, simplify = FALSE)
}

has_all_names <- function(names) {
  !is.null(names) && !anyNA(names) && all(nzchar(names))
}

# Of a vector, a table, or an array of rows x classes x steps.
take_rows <- function(values, rows) {
  switch(
    max(length(dim(values)), 1L),
    values[rows],
    values[rows, , drop = FALSE],
    values[rows, , , drop = FALSE]
  )
}

is_s4 <- function(x, class) {
  isS4(x) && methods::is(x, class)
}

# Works alike for data frames, tibbles and data tables.
frame_columns <- function(frame, position) {
  structure(
    .subset(frame, position),
    row.names = .row_names_info(frame, 0L),
    class = "data.frame"
  )
}

# What is kept from one call to the next.
cache <- new.env(parent = emptyenv())

# As split(), for sorted keys, and without making text of them.
runs_of <- function(values, keys) {
  ends <- cumsum(rle(keys)$lengths)
  Map(
    function(first, last) values[first:last],
    c(0L, ends)[seq_along(ends)] + 1L,
    ends
  )
}

# Names for all columns, with V1, V2, ... where x has none.
complete_names <- function(names, count) {
  if (is.null(names)) {
    return(default_names(count))
  }
  if (!has_all_names(names)) {
    blank <- which(is.na(names) | !nzchar(names))
    names[blank] <- sprintf("V%d", blank)
  }
  as.vector(names)
}

# Making thousands of strings takes as long as a fit, so the last set is kept.
default_names <- function(count) {
  if (length(cache$names) != count) {
    cache$names <- sprintf("V%d", seq_len(count))
  }
  cache$names
}

has_distinct_names <- function(names) {
  has_all_names(names) && !anyDuplicated(names)
}

# The core writes NaN where it has no value, as for a user's rule's objective.
nan_as_na <- function(values) {
  replace(values, is.nan(values), NA)
}

take_models <- function(link, models) {
  link[seq_len(nrow(link)), , models, drop = FALSE]
}

# Gives a list those fields that it lacks, with the values in `...` or NULL.
with_absent <- function(object, ..., nulls = character()) {
  values <- list(...)
  values[nulls] <- list(NULL)
  absent <- names(values)[!names(values) %in% names(object)]
  replace(object, absent, values[absent])
}

# Labels become 1, 2, ... as they first appear, or in their sorted order.
renumbered <- function(labels) {
  match(labels, unique(labels))
}

dense_ranks <- function(values) {
  match(values, sort(unique(values)))
}

is_one_string <- function(value) {
  is.character(value) && length(value) == 1L
}

# An argument may be the name of a column of a `table`.
column_or_value <- function(value, table) {
  is_name <- is_one_string(value) && is.list(table) && value %in% names(table)
  if (is_name) table[[value]] else value
}
