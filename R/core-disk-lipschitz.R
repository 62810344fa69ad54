# L is part of an l0 model, so on disk it must still be that of all columns.
# Each step towards it multiplies a vector by A A' or A' A, for A = sqrt(W) Z.

# The core's `squared_norm` of all columns, for each column of `weights`.
pass_squared_norms <- function(
  problem,
  weights,
  route = cheapest_route(problem, ncol(weights))
) {
  x <- problem$x
  weights <- proportions(weights, 2L)
  cells <- disk_bytes(x, length(problem$model$columns)) /
    if (x$reader$is_sparse) 12 else 8
  job <- list(rows = problem$n, cells = cells)
  jobs <- rep(list(job), ncol(weights))
  measures <- NULL
  if (route$whole != "columns") {
    start <- core_value(core_lanczos(job))$vector
    measures <- pass_measures(problem, weights, sqrt(weights) * start)
  }
  if (route$whole == "rows") {
    images <- sqrt(memberships(problem)) * t(measures$gradient)
    jobs <- lapply(asplit(images, 2L), function(own) c(job, list(image = own)))
  }
  multiply <- route_multiplier(problem, weights, measures, route)
  repeat {
    states <- lapply(jobs, function(job) core_value(core_lanczos(job)))
    open <- which(lengths(lapply(states, `[[`, "vector")) > 0L)
    if (length(open) == 0L) {
      return(gather(states, "squared_norm"))
    }
    products <- multiply(lapply(states[open], `[[`, "vector"), open)
    jobs[open] <- Map(
      function(job, more) `[[<-`(job, "products", c(job$products, more)),
      jobs[open],
      products
    )
  }
}

# What pass_gradients() gives for all bands, with a row for each set of weights.
pass_measures <- function(problem, weights, vectors) {
  bands <- list()
  keep <- function(columns, band) bands[[length(bands) + 1L]] <<- band
  pass_gradients(problem, weights, vectors, seq_len(ncol(weights)), keep)
  lapply(gather_all(bands), matrix, ncol(weights))
}

# A tile of `whole` columns gives its share of A A', and one of whole rows its
# share of A' A. If that matrix fits in memory, one pass sums it (`is_square`).
# Otherwise a step takes one pass, or two if neither kind of tile fits.
cheapest_route <- function(problem, count) {
  x <- problem$x
  room <- max(memory_budget(x$control), 2^26) / 8
  orders <- c(columns = problem$n, rows = length(memberships(problem)))
  # Beside the sums, a tile needs room for its own square and for a scaled copy.
  left <- sort(room - (2 + count) * orders^2, decreasing = TRUE)
  left <- pmin(left[left > 0] / 2, room / 3)
  # A step, unlike the square, leaves a sparse tile sparse.
  cells <- room / 3 * tile_cells(x) / (tile_bytes(x) / 8)
  routes <- c(
    Map(whole_tiles, names(left), list(x), left, TRUE),
    lapply(names(orders), whole_tiles, x, cells, FALSE)
  )
  # Summing the square pays if it takes fewer reads than a few steps do.
  pays <- function(route) route$reads <= if (route$is_square) 8 else 1
  Find(pays, routes) %||%
    list(whole = "neither", shape = tile_shape(x), reads = 1, is_square = FALSE)
}

# Tiles of at most so many `cells`. If they must be thinner than the file's
# chunks, each chunk takes several `reads`.
whole_tiles <- function(whole, x, cells, is_square) {
  side <- match(whole, c("rows", "columns"))
  shape <- dim(x$reader$source)
  chunk <- chunk_shape(x)[side]
  reads <- ceiling(chunk / (cells %/% shape[-side]))
  shape[side] <- multiple_within(
    ceiling(chunk / reads),
    min(cells, tile_cells(x)) / shape[-side]
  )
  list(whole = whole, shape = shape, reads = reads, is_square = is_square)
}

# A function of a list of vectors, and of which `weights` they belong to.
route_multiplier <- function(problem, weights, measures, route) {
  pass <- function(vectors, open, transposed) {
    pass_products(
      problem,
      weights[, open, drop = FALSE],
      lapply(measures, function(rows) rows[open, , drop = FALSE]),
      route,
      vectors,
      transposed
    )
  }
  by_rows <- route$whole == "rows"
  if (route$is_square) {
    squares <- pass(NULL, seq_len(ncol(weights)), by_rows)
    # A tile has its rows in the file's order.
    at <- if (by_rows) TRUE else order(problem$x$rows)
    times <- function(square, vector) replace(vector, at, square %*% vector[at])
    function(vectors, open) Map(times, squares[open], vectors)
  } else if (route$whole == "neither") {
    function(vectors, open) pass(pass(vectors, open, TRUE), open, FALSE)
  } else {
    function(vectors, open) pass(vectors, open, c(!by_rows, by_rows))
  }
}
