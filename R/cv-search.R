# A search holds `paths` (what the core was asked), their `solutions`,
# `candidates`, a data frame with a row for each model, and its `choice`.

path_grid <- function(path, etas, starts, ridged = TRUE) {
  # The paths share the room for linear predictors, but small ones all get it.
  count <- length(etas) * length(starts)
  path$link_cells <- max(path$link_cells / count, 2e4)
  Map(
    function(eta, start) {
      path[c("eta", "start")] <- list(eta * ridged, start)
      path
    },
    rep(etas, times = length(starts)),
    rep(starts, each = length(etas))
  )
}

search_paths <- function(data, paths, plan, score) {
  search <- score(data, paths, plan)
  search$candidates <- list2DF(c(
    candidate_columns(search$paths, search$solutions),
    search$scores
  ))
  search
}

join_searches <- function(first, second) {
  second$candidates$path <- second$candidates$path + length(first$paths)
  list(
    paths = c(first$paths, second$paths),
    solutions = c(first$solutions, second$solutions),
    candidates = list2DF(Map(c, first$candidates, second$candidates))
  )
}

path_lengths <- function(solutions) {
  lengths(lapply(solutions, `[[`, "lambda"))
}

check_some_model <- function(solutions, paths) {
  if (sum(path_lengths(solutions)) == 0L) {
    abort_empty_path(solutions[[1L]]$end, paths[[1L]])
  }
}

candidate_columns <- function(paths, solutions) {
  counts <- path_lengths(solutions)
  columns <- lapply(solutions, function(solution) diff(solution$pointers))
  list(
    path = rep(seq_along(paths), counts),
    step = sequence(counts),
    eta = rep(vapply(paths, function(path) max(path$eta), 0), counts),
    start = rep(vapply(paths, start_name, ""), counts),
    lambda = gather(solutions, "lambda"),
    ngroups = as.integer(gather(solutions, "groups")),
    nzero = as.integer(unlist(columns))
  )
}

# Works on a path's settings and on a fit alike.
start_name <- function(path) {
  if (is.character(path$start)) as.vector(path$start) else "given"
}
