# A pass over an x on disk. Columns are cut into bands and rows into tiles, both
# along the file's chunks. A task is some tiles of one band. The cuts do not
# depend on the workers, and results are taken in order, so they change nothing.

# A file with few bands has their rows shared out too, into about so many tasks.
least_tasks <- 16L

tile_bytes <- function(x) {
  budget <- memory_budget(x$control)
  max(budget / 24, min(budget / 2, 2^22))
}

tile_cells <- function(x) {
  # A sparse tile passes through several forms on its way in.
  tile_bytes(x) /
    if (x$reader$is_sparse && x$cell_bytes < 8) 4 * x$cell_bytes else 8
}

# A file with no chunks may be stored in either direction, and a square suits
# both.
chunk_shape <- function(x) {
  chunk <- x$chunk %||% c(1, floor(sqrt(tile_cells(x)) / 4))
  pmax(pmin(chunk, dim(x$reader$source)), 1)
}

# Whole chunks, and all rows if they fit.
tile_shape <- function(x) {
  shape <- dim(x$reader$source)
  cells <- tile_cells(x)
  chunk <- chunk_shape(x)
  if (prod(chunk) > 4 * cells) {
    longer <- which.max(chunk)
    chunk[longer] <- ceiling(chunk[longer] * 4 * cells / prod(chunk))
  }
  rows <- min(multiple_within(chunk[1L], cells / chunk[2L]), shape[1L])
  c(rows, min(multiple_within(chunk[2L], cells / rows), shape[2L]))
}

multiple_within <- function(size, room) {
  size * max(room %/% size, 1)
}

# `columns` are sorted. A tile has the `source_rows` to read, those of them that
# are `kept` (NULL for all), and the `rows` of x that these become.
pass_tasks <- function(
  x,
  columns,
  shape = tile_shape(x),
  least = least_tasks
) {
  if (nrow(x) == 0L) {
    return(list())
  }
  new_tile <- function(rows) {
    wanted <- x$rows[rows]
    span <- seq.int(min(wanted), max(wanted))
    kept <- if (!identical(wanted, span)) wanted - span[1L] + 1L
    list(rows = rows, source_rows = span, kept = kept)
  }
  sorted <- order(x$rows)
  tiles <- lapply(
    runs_of(sorted, (x$rows[sorted] - 1L) %/% shape[1L]),
    new_tile
  )
  is_added <- columns > ncol(x$reader$source)
  bands <- runs_of(columns, ifelse(is_added, Inf, (columns - 1L) %/% shape[2L]))
  count <- min(ceiling(least / length(bands)), length(tiles))
  parts <- runs_of(tiles, ceiling(seq_along(tiles) * count / length(tiles)))
  Map(
    function(band, part) {
      list(
        band = band,
        columns = bands[[band]],
        tiles = parts[[part]],
        ends_band = part == count
      )
    },
    rep(seq_along(bands), each = count),
    rep(seq_len(count), length(bands))
  )
}

task_rows <- function(task) {
  gather(task$tiles, "rows")
}

# Calls `work(task, reader, ...)` for each task, on the workers if there are
# any, and `take(task, value)` with each value in turn. `prepare(task)` adds
# what that task alone needs.
run_pass <- function(x, tasks, work, take, ..., prepare = identity) {
  backend <- x$control$BPPARAM
  workers <- if (is.null(backend)) 1L else BiocParallel::bpnworkers(backend)
  clear_memory(x)
  x$state$passes <- x$state$passes + 1L
  title <- paste("Pass", x$state$passes, "over", x$reader$name)
  with_progress(x$control$progress, name = title, function(report) {
    for (batch in runs_of(
      seq_along(tasks),
      (seq_along(tasks) - 1L) %/% workers
    )) {
      values <- run_tasks(lapply(tasks[batch], prepare), work, x, ...)
      Map(take, tasks[batch], values)
      values <- NULL
      if (!is.null(report)) {
        report(max(batch) / length(tasks))
      }
    }
  })
}

run_tasks <- function(tasks, work, x, ...) {
  backend <- x$control$BPPARAM
  if (is.null(backend)) {
    return(lapply(tasks, work, x$reader, ...))
  }
  values <- tryCatch(
    BiocParallel::bplapply(
      tasks,
      attempt_task,
      work,
      x$reader,
      ...,
      BPPARAM = backend
    ),
    error = identity
  )
  failure <- if (inherits(values, "error")) values else Find(is_failure, values)
  if (
    inherits(failure, "gtisp_error") ||
      !is.null(failure) && is_time_limit(failure)
  ) {
    stop(failure)
  }
  if (!is.null(failure) || any(lengths(values) == 0L)) {
    abort(
      "A worker failed while reading `{x$reader$name}`: {cause}",
      c("gtisp_worker_error", "gtisp_read_error"),
      cause = if (is.null(failure)) {
        "it gave no result."
      } else {
        conditionMessage(failure)
      }
    )
  }
  values
}

attempt_task <- function(task, work, ...) {
  # A new worker attaches the packages that define the source's classes.
  tryCatch(suppressPackageStartupMessages(work(task, ...)), error = identity)
}

is_failure <- function(value) {
  inherits(value, "error")
}

# Starts the workers for all passes of one call. Returns what stops them.
start_workers <- function(x) {
  backend <- if (is_on_disk(x)) x$control$BPPARAM
  if (is.null(backend) || BiocParallel::bpisup(backend)) {
    return(function() NULL)
  }
  if (methods::is(backend, "SnowParam")) {
    no_cluster <- BiocParallel::bpbackend(backend)
  }
  BiocParallel::bpstart(backend)
  function() {
    is_stopped <- !is_failure(tryCatch(
      BiocParallel::bpstop(backend),
      error = identity
    ))
    # bpstop() gives up at a dead worker. The others exit once they are cut off.
    if (!is_stopped && methods::is(backend, "SnowParam")) {
      for (node in BiocParallel::bpbackend(backend)) {
        try(close(node$con), silent = TRUE)
      }
      BiocParallel::bpbackend(backend) <- no_cluster
    }
  }
}
