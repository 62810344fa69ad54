# Reading from a DelayedMatrix: one tile, or whole columns.

# As as_memory_matrix() gives it. The `columns` are sorted.
read_tile <- function(reader, rows, columns) {
  source <- reader$source
  if (columns[1L] > ncol(source)) {
    tile <- unname(reader$added[rows, columns - ncol(source), drop = FALSE])
    return(
      if (reader$is_sparse) {
        from_s4_matrix(Matrix::Matrix(tile, sparse = TRUE))
      } else {
        tile
      }
    )
  }
  if (max(columns) > ncol(source)) {
    parts <- runs_of(columns, columns > ncol(source))
    parts <- lapply(parts, read_tile, reader = reader, rows = rows)
    return(append_columns(parts[[1L]], parts[[2L]]))
  }
  tile <- with_read_errors(
    if (reader$is_sparse) {
      part <- source[rows, columns, drop = FALSE]
      whole <- array_function("ArrayViewport")(dim(part))
      array_function("read_block")(part, whole, as.sparse = TRUE)
    } else {
      array_function("extract_array")(source, list(rows, columns))
    },
    reader$name
  )
  as_memory_matrix(tile, reader$name)
}

# These functions have moved from DelayedArray to S4Arrays. It imports them from
# there, but does not export them all.
array_function <- function(name) {
  get(name, asNamespace("DelayedArray"), mode = "function")
}

read_task_tile <- function(tile, task, reader) {
  collect_garbage(reader$spare_bytes)
  values <- read_tile(reader, tile$source_rows, task$columns)
  note_garbage((if (is_sparse(values)) 48 else 8) * stored_cells(values))
  if (is.null(tile$kept)) values else values[tile$kept, , drop = FALSE]
}

with_read_errors <- function(code, name) {
  withCallingHandlers(code, error = function(condition) {
    if (is_time_limit(condition)) {
      return()
    }
    abort(
      "`{name}` could not be read: {cause}",
      "gtisp_read_error",
      cause = sub(
        ".*method for function '[^']*': ",
        "",
        conditionMessage(condition)
      )
    )
  })
}

read_columns <- function(x, columns) {
  wanted <- sort(unique(columns))
  values <- if (x$reader$is_sparse) {
    read_sparse(x, wanted)
  } else {
    read_dense(x, wanted)
  }
  if (identical(wanted, columns)) {
    values
  } else {
    values[, match(columns, wanted), drop = FALSE]
  }
}

# As genotypes, unless some tile turns out to hold other numbers.
read_dense <- function(x, columns, as_codes = may_hold_genotypes(x)) {
  count <- if (as_codes) sum(columns <= ncol(x$reader$source)) else 0L
  shape <- c(nrow(x), length(columns) - count)
  check_dense_size(shape[1L], shape[2L], dense_copy_of(x$reader$name))
  check_memory(as.double(nrow(x)) * count, "Holding the genotypes")
  codes <- matrix(as.raw(0L), nrow(x), count)
  values <- matrix(0, shape[1L], shape[2L])
  take <- function(task, tiles) {
    places <- match(task$columns, columns)
    for (k in seq_along(tiles)) {
      rows <- task$tiles[[k]]$rows
      if (places[1L] > count) {
        values[rows, places - count] <<- as_real_matrix(tiles[[k]])
      } else if (is_genotypes(tiles[[k]])) {
        codes[rows, places] <<- tiles[[k]]$codes
      } else {
        invokeRestart("read_doubles")
      }
    }
  }
  withRestarts(
    {
      run_pass(x, pass_tasks(x, columns), read_task, take)
      if (count > 0L) append_columns(new_genotypes(codes), values) else values
    },
    read_doubles = function() read_dense(x, columns, FALSE)
  )
}

read_sparse <- function(x, columns) {
  bands <- list()
  run_pass(x, pass_tasks(x, columns), read_task, function(task, tiles) {
    bands[task$band] <<- list(c(bands[task$band][[1L]], tiles))
  })
  if (length(bands) == 0L) {
    shape <- c(nrow(x), length(columns))
    return(new_sparse(NULL, integer(shape[2L] + 1L), NULL, shape))
  }
  values <- join_sparse(lapply(bands, stack_sparse))
  if (is.unsorted(x$rows)) {
    values[order(order(x$rows)), , drop = FALSE]
  } else {
    values
  }
}

read_task <- function(task, reader) {
  lapply(task$tiles, read_task_tile, task, reader)
}

may_hold_genotypes <- function(x) {
  x$type %in% c("integer", "raw") && !x$reader$is_sparse
}
