# Time and memory on an x that stays on disk. Each case runs in a new process,
# which reports its own peak memory. Each file takes about 2 GB.

planted <- function(p) round(seq(0.03, 0.97, length.out = 10) * p)

# Gaussian columns, in HDF5Array's default chunks and not compressed. That is
# the quickest to read, and so the hardest case for a ratio to reading.
write_dense <- function(file, n, p) {
  set.seed(1)
  sink <- HDF5Array::HDF5RealizationSink(
    as.integer(c(n, p)),
    filepath = file,
    name = "x",
    level = 0
  )
  width <- DelayedArray::chunkdim(sink)[2]
  link <- numeric(n)
  grid <- DelayedArray::colAutoGrid(sink, ncol = width)
  for (k in seq_along(grid)) {
    viewport <- grid[[k]]
    block <- matrix(stats::rnorm(n * dim(viewport)[2]), n)
    columns <- BiocGenerics::start(viewport)[2] - 1 + seq_len(ncol(block))
    link <- link +
      0.25 * rowSums(block[, columns %in% planted(p), drop = FALSE])
    DelayedArray::write_block(sink, viewport, block)
  }
  close(sink)
  link + stats::rnorm(n)
}

# Log counts with 5% of the cells filled, in 10x's format: genes by cells.
write_cells <- function(file, n, p) {
  set.seed(1)
  sink <- HDF5Array::TENxRealizationSink(
    as.integer(c(p, n)),
    filepath = file,
    group = "x",
    level = 1
  )
  rates <- replace(pmin(stats::rexp(p, 20), 0.9), planted(p), 0.2)
  link <- numeric()
  grid <- DelayedArray::colAutoGrid(sink, ncol = 1000)
  for (k in seq_along(grid)) {
    viewport <- grid[[k]]
    block <- matrix(0, p, dim(viewport)[2])
    filled <- which(stats::runif(length(block)) < rates)
    block[filled] <- log1p(1 + stats::rpois(length(filled), 1))
    link <- c(link, colSums(block[planted(p), ] * c(1, -1)))
    sink <- DelayedArray::write_block(sink, viewport, block)
  }
  close(sink)
  stats::rbinom(n, 1, stats::plogis(link))
}

# `task` is "read", or the name of a function of gtisp.
measure_on_disk <- function(status, file, is_cells, y, task, arguments) {
  stored <- if (is_cells) {
    HDF5Array::TENxMatrix(file, "x")
  } else {
    HDF5Array::HDF5Array(file, "x")
  }
  before <- status("VmRSS")
  began <- Sys.time()
  result <- list(passes = 1, selected = NULL)
  if (task == "read") {
    # Blocks of a few chunks read faster than larger ones.
    cells <- if (is_cells) 4e7 else 4e6
    grid <- DelayedArray::defaultAutoGrid(stored, block.length = cells)
    DelayedArray::blockApply(stored, dim, grid = grid, as.sparse = is_cells)
  } else {
    x <- if (is_cells) t(stored) else stored
    family <- if (is_cells) "binomial" else "gaussian"
    set.seed(1)
    fit <- do.call(
      getExportedValue("gtisp", task),
      c(list(x, y, family), arguments)
    )
    selected <- stats::predict(fit, type = "nonzero")
    path <- if (task == "cv.gtisp") fit$gtisp.fit else fit
    result <- list(
      passes = c(path$passes, 1)[1],
      selected = selected[[length(selected)]]
    )
  }
  result$added <- 2^20 * (status("VmHWM") - before)
  c(result, seconds = as.numeric(Sys.time() - began, units = "secs"))
}

disk_cases <- list(
  list(
    n = 2000,
    p = 125000,
    is_cells = FALSE,
    tasks = c("tuning", "lasso", "hardridge")
  ),
  list(
    n = 125000,
    p = 2000,
    is_cells = FALSE,
    tasks = c("tuning", "hardridge")
  ),
  list(n = 10000, p = 25000, is_cells = FALSE, tasks = "hardridge"),
  list(n = 1e5, p = 20000, is_cells = TRUE, tasks = c("tuning", "hardridge"))
)

disk_tasks <- list(
  read = list("read", list()),
  tuning = list("cv.gtisp", list()),
  lasso = list("gtisp", list(penalty = "lasso", dfmax = 100)),
  hardridge = list("gtisp", list())
)

run_disk_case <- function(case) {
  file <- tempfile(fileext = ".h5")
  on.exit(unlink(file))
  write <- if (case$is_cells) write_cells else write_dense
  y <- callr::r(
    function(write, planted, ...) {
      library(HDF5Array)
      environment(write) <- environment()
      write(...)
    },
    list(write, planted, file, case$n, case$p)
  )
  tasks <- disk_tasks[c("read", case$tasks)]
  runs <- lapply(tasks, function(task) {
    callr::r(
      measure_on_disk,
      c(list(status_megabytes, file, case$is_cells, y), task)
    )
  })
  field <- function(name) vapply(runs, `[[`, 0, name)
  found <- function(run) sum(planted(case$p) %in% run$selected)
  data.frame(
    x = paste(
      formatC(c(case$n, case$p), format = "d", big.mark = ","),
      collapse = " x "
    ),
    task = names(tasks),
    seconds = round(field("seconds")),
    reads = round(field("seconds") / runs$read$seconds, 1),
    passes = field("passes"),
    "added MB" = round(field("added") / 1e6),
    "planted found" = c("", vapply(runs[-1], found, 0)),
    selected = c("", lengths(lapply(runs[-1], `[[`, "selected"))),
    check.names = FALSE
  )
}

run_disk <- function() {
  stack_rows(disk_cases, run_disk_case)
}
