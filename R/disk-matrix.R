# A DelayedMatrix that is left where it is. It answers the few things that the
# package asks of a matrix: taking rows alone reads nothing, and taking columns
# reads just those, unless they are in the working set.

is_delayed <- function(x) {
  is_s4(x, "DelayedMatrix")
}

# Is x a DelayedMatrix, or a container with one as an assay?
holds_delayed <- function(x) {
  if (!isS4(x) || !methods::is(x, "SummarizedExperiment")) {
    return(is_delayed(x))
  }
  assays <- SummarizedExperiment::assays(x, withDimnames = FALSE)
  any(vapply(assays, is_delayed, NA))
}

is_on_disk <- function(x) {
  inherits(x, "gtisp_disk")
}

# `rows` picks from the `source`, and `added` holds columns that follow its own.
new_disk_matrix <- function(source, name) {
  type <- with_read_errors(array_function("type")(source), name)
  if (!type %in% c("double", "integer", "logical")) {
    abort_input("`{name}` must hold numbers, not values of type {type}.")
  }
  names <- with_read_errors(dimnames(source), name)
  is_sparse <- array_function("is_sparse")(source)
  x <- list(
    reader = list(source = source, is_sparse = is_sparse, name = name),
    rows = seq_len(nrow(source)),
    dimnames = names,
    chunk = DelayedArray::chunkdim(source),
    cell_bytes = 8,
    state = new_disk_state()
  )
  with_control(structure(x, class = "gtisp_disk"), gtisp_control())
}

with_control <- function(x, control) {
  x$control <- control
  x$reader$spare_bytes <- max(memory_budget(control) / 6, 2^26)
  x
}

# The working set's `columns` and `values`, and the `passes` made so far.
new_disk_state <- function() {
  list2env(list(columns = integer(), passes = 0L), parent = emptyenv())
}

# x itself, in memory, if it fits the budget of `control`.
within_budget <- function(x, control) {
  if (!is_on_disk(x)) {
    return(x)
  }
  x <- with_control(x, control)
  if (x$reader$is_sparse && disk_bytes(x) > memory_budget(control)) {
    x$cell_bytes <- 12 * stored_share(x)
  }
  if (disk_bytes(x) <= memory_budget(control)) in_memory(x) else x
}

in_memory <- function(x) {
  if (is_on_disk(x)) x[, seq_len(ncol(x)), drop = FALSE] else x
}

disk_bytes <- function(x, columns = ncol(x)) {
  x$cell_bytes * nrow(x) * columns
}

# The share of a sparse x's cells that are stored, estimated from five tiles.
stored_share <- function(x) {
  shape <- dim(x$reader$source)
  size <- pmin(shape, ceiling(sqrt(tile_bytes(x) / 32)))
  share <- function(place) {
    first <- round(place * (shape - size))
    rows <- first[1L] + seq_len(size[1L])
    length(read_tile(x$reader, rows, first[2L] + seq_len(size[2L]))@x) /
      prod(size)
  }
  max(mean(vapply(0:4 / 4, share, 0)), 1 / shape[1L])
}

#' @export
dim.gtisp_disk <- function(x) {
  c(length(x$rows), ncol(x$reader$source) + length(colnames(x$reader$added)))
}

#' @export
dimnames.gtisp_disk <- function(x) {
  x$dimnames
}

#' @export
`dimnames<-.gtisp_disk` <- function(x, value) {
  x["dimnames"] <- list(lapply(value, function(v) {
    if (!is.null(v)) as.character(v)
  }))
  x
}

#' @export
`[.gtisp_disk` <- function(x, i, j, drop = TRUE) {
  if (missing(j)) {
    return(disk_rows(x, i))
  }
  values <- disk_columns(x, j)
  if (!missing(i)) {
    return(values[i, , drop = drop])
  }
  if (drop && ncol(values) == 1L) values[, 1L] else values
}

disk_rows <- function(x, rows) {
  x$rows <- x$rows[rows]
  x$state <- new_disk_state()
  if (!is.null(rownames(x))) {
    rownames(x) <- rownames(x)[rows]
  }
  x
}

disk_columns <- function(x, columns) {
  places <- match(columns, x$state$columns)
  values <- if (anyNA(places) || length(columns) == 0L) {
    read_columns(x, columns)
  } else {
    x$state$values[, places, drop = FALSE]
  }
  names <- list(rownames(x), colnames(x)[columns])
  dimnames(values) <- if (any(lengths(names) > 0L) || is_sparse(values)) names
  values
}

# As cbind().
append_columns <- function(x, added) {
  if (!is_on_disk(x)) {
    return(cbind(x, added))
  }
  rows <- match(seq_len(nrow(x$reader$source)), x$rows)
  x$reader$added <- added[rows, , drop = FALSE]
  x["dimnames"] <- list(list(rownames(x), NULL))
  x
}

# Makes these columns the working set, unless they are in it.
hold_columns <- function(x, columns) {
  state <- x$state
  if (all(columns %in% state$columns)) {
    return(invisible())
  }
  columns <- sort(unique(columns))
  check_held_size(x, length(columns))
  # Scattered columns cost a whole pass anyway, so the old ones go first.
  state$columns <- integer()
  state$values <- NULL
  if (disk_bytes(x, length(columns)) > 2^24) {
    gc()
  }
  state$values <- read_columns(x, columns)
  state$columns <- columns
}

# Without a budget from the user, free memory is the only limit.
check_held_size <- function(x, count) {
  if (count <= most_columns(x)) {
    return(invisible())
  }
  need <- fill_in(
    "This fit needs {counted(count, 'column')} of `x` in memory at once
    ({show_bytes(disk_bytes(x, count))}), above the `memory` of
    {show_bytes(memory_budget(x$control))} in gtisp_control()."
  )
  if (!is.null(x$control$memory)) {
    abort_input(
      "{need} Raise that, or use `screen`. A lower `dfmax` helps too, except for
      fits that need every column, such as ridge. See ?`gtisp-disk`.",
      class = "gtisp_limit_error"
    )
  }
  check_memory(disk_bytes(x, count), "Holding the columns that this fit needs")
  inform(
    "{need} Reading them all the same.",
    "gtisp_memory_message",
    need = need
  )
}

# A budget far under what R itself takes is not worth an error.
most_columns <- function(x) {
  max(memory_budget(x$control), 2^26) / disk_bytes(x, 1)
}
