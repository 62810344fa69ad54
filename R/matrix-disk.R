# A view of a DelayedMatrix, which is left where it is. Taking rows reads
# nothing, and taking columns reads just those, unless they are in the working
# set.

# `rows` picks from the `source`, and `added` holds columns that follow its own.
new_disk_matrix <- function(source, name) {
  type <- with_read_errors(array_function("type")(source), name)
  if (!type %in% c("double", "integer", "logical", "raw")) {
    abort_input("`{name}` must hold numbers, not values of type {type}.")
  }
  names <- with_read_errors(dimnames(source), name)
  is_sparse <- array_function("is_sparse")(source)
  x <- list(
    reader = list(source = source, is_sparse = is_sparse, name = name),
    rows = seq_len(nrow(source)),
    dimnames = names,
    chunk = DelayedArray::chunkdim(source),
    type = type,
    cell_bytes = 8,
    state = new_disk_state()
  )
  with_control(
    structure(x, class = c("gtisp_disk", "gtisp_view")),
    gtisp_control()
  )
}

with_control <- function(x, control) {
  x$control <- control
  x$reader$spare_bytes <- max(memory_budget(control) / 10, 2^24)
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
  if (disk_bytes(x) > memory_budget(control)) {
    x$cell_bytes <- sampled_cell_bytes(x)
  }
  if (disk_bytes(x) > memory_budget(control)) {
    return(x)
  }
  values <- read_columns(x, seq_len(ncol(x)))
  dimnames(values) <- dimnames(x) %||% if (is_sparse(values)) list(NULL, NULL)
  values
}

# What a cell takes in memory on average, estimated from five tiles.
sampled_cell_bytes <- function(x) {
  if (!x$reader$is_sparse && !may_hold_genotypes(x)) {
    return(8)
  }
  shape <- dim(x$reader$source)
  size <- pmin(shape, ceiling(sqrt(tile_bytes(x) / 32)))
  bytes <- function(place) {
    first <- round(place * (shape - size))
    rows <- first[1L] + seq_len(size[1L])
    stored_bytes(read_tile(x$reader, rows, first[2L] + seq_len(size[2L])))
  }
  sizes <- vapply(0:4 / 4, bytes, 0) / prod(size)
  if (x$reader$is_sparse) max(mean(sizes), 12 / shape[1L]) else max(sizes)
}

#' @export
dim.gtisp_disk <- function(x) {
  c(length(x$rows), ncol(x$reader$source) + length(colnames(x$reader$added)))
}

disk_rows <- function(x, rows) {
  x$rows <- x$rows[rows]
  x$state <- new_disk_state()
  x
}

disk_columns <- function(x, columns) {
  places <- match(columns, x$state$columns)
  if (anyNA(places) || length(columns) == 0L) {
    as_real_matrix(read_columns(x, columns))
  } else {
    x$state$values[, places, drop = FALSE]
  }
}

# Makes these columns the working set, unless they are in it.
hold_columns <- function(x, columns) {
  state <- x$state
  if (all(columns %in% state$columns)) {
    return(invisible())
  }
  columns <- sort(unique(columns))
  check_held_size(x, length(columns))
  # Scattered columns cost a whole pass anyway, so the old ones are freed
  # before the new ones take their room.
  release_columns(x)
  state$values <- read_columns(x, columns)
  state$columns <- columns
}

release_columns <- function(x) {
  x$state$columns <- integer()
  x$state$values <- NULL
  clear_memory(x)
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
