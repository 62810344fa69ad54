# Arguments that name columns of a container's sample or feature table.

# The sample columns that `y` and `strata` name, to look for in new data.
annotation_blueprint <- function(by_row, samples) {
  is_named <- function(value) {
    is.character(value) && all(value %in% colnames(samples))
  }
  c(
    if (is_named(by_row$y)) list(outcome = by_row$y),
    if (is_named(by_row$strata)) list(strata = lapply(by_row$strata, as.name))
  )
}

# An argument that names columns of `table` becomes those columns. Text with
# one value per row is data, unless it consists of column names.
from_annotation <- function(value, name, table, what) {
  if (!is.character(value) || length(value) == 0L) {
    return(value)
  }
  absent <- setdiff(value, colnames(table))
  if (length(absent) == 0L) {
    columns <- plain_frame(table[value])
    return(if (length(value) == 1L) columns[[1L]] else columns)
  }
  if (length(value) == nrow(table) || length(absent) > 3L) {
    return(value)
  }
  if (ncol(table) == 0L) {
    abort_input(
      "`{name}` names {show_values(absent)}, but `x` has no {what} columns."
    )
  }
  abort_input(
    "`{name}` names {show_values(absent)}, which is not a {what} column of `x`.
    Its columns are {show_values(closest)}.",
    closest = colnames(table)[order(utils::adist(absent[1L], colnames(table)))]
  )
}

# An S4Vectors DataFrame as a data frame, with its names as they are.
plain_frame <- function(table) {
  columns <- lapply(seq_len(ncol(table)), function(j) {
    if (inherits(table[[j]], "Rle")) plain_vector(table[[j]]) else table[[j]]
  })
  structure(
    columns,
    names = colnames(table),
    row.names = rownames(table) %||% .set_row_names(nrow(table)),
    class = "data.frame"
  )
}

# The feature column that is called as gene symbols usually are, if any.
symbol_column <- function(features) {
  pattern <- "^((gene|hgnc|mgi)[._ ]?)?symbol$|^gene[._ ]?name$"
  found <- grep(pattern, colnames(features), ignore.case = TRUE, value = TRUE)
  if (length(found) > 0L && !is.list(features[[found[1L]]])) found[1L]
}

# Named by column, for those of x's own `columns` that have a symbol.
as_symbols <- function(symbols, columns) {
  if (is.null(symbols) || isFALSE(symbols)) {
    return(NULL)
  }
  keys <- names(symbols) %||% if (length(symbols) == length(columns)) columns
  if (!is.atomic(symbols) || !any(keys %in% columns)) {
    abort_input(
      "`symbols` must have a value for each of the {length(columns)} columns, or
      be named by columns such as {show_values(columns, 3L)}."
    )
  }
  symbols <- stats::setNames(as.character(symbols), keys)
  symbols <- symbols[
    keys %in%
      columns &
      !symbols %in% c(NA, "") &
      !keys %in% keys[duplicated(keys)]
  ]
  if (any(symbols != names(symbols))) symbols
}
