# Gradients of all groups, from one pass for any number of residuals.

# `weights` has a column for each problem that shares x and the model's groups.
# `vectors` holds a run of values per response of each residual, and `owners`
# says whose weights standardize x for it. Calls `take(columns, band)` for each
# band, with the core's `gradient`, `means`, `centers` and `multipliers`.
pass_gradients <- function(problem, weights, vectors, owners, take) {
  x <- problem$x
  vectors <- unlist(list(proportions(weights, 2L), vectors), use.names = FALSE)
  dim(vectors) <- c(problem$n, length(vectors) / problem$n)
  job <- sums_job(problem, ncol(weights), owners)
  sums <- NULL
  add <- function(task, part) {
    if (!is.null(part[["bad"]])) {
      abort_bad_column(problem, part$bad)
    }
    sums <<- add_sums(sums, part)
    if (task$ends_band) {
      band <- core_value(core_standardize(sums, job))
      check_measured(band$gradient, task$columns, problem)
      take(task$columns, band)
      sums <<- NULL
    }
  }
  tasks <- pass_tasks(x, model_sources(problem))
  run_pass(x, tasks, task_sums, add, job, vectors)
}

sums_job <- function(problem, weights, owners = NULL) {
  model <- problem$model
  list(
    weights = weights,
    owners = owners,
    impute = model$impute,
    centered = is_centred(model$intercept, problem$family),
    standardize = model$standardize,
    threads = problem$x$control$threads
  )
}

check_measured <- function(gradient, columns, problem) {
  if (anyNA(gradient)) {
    place <- ceiling(
      which(is.na(gradient))[1L] / (length(gradient) / length(columns))
    )
    abort_input(
      "The values in {show_position('column', column, colnames(problem$x))} of
      `x` are too large or too small to square. Rescale that column.",
      column = columns[place]
    )
  }
}

# The core's sums over a task's tiles, or else the `bad` column that has a value
# which is not finite.
task_sums <- function(task, reader, job, vectors) {
  sums <- NULL
  for (tile in task$tiles) {
    # The last tile is garbage, and reading may collect it.
    values <- job$vectors <- NULL
    values <- read_task_tile(tile, task, reader)
    job$vectors <- vectors[tile$rows, , drop = FALSE]
    job$anchors <- sums$anchors
    note_garbage(8 * length(job$vectors))
    result <- core_tile_sums(core_matrix(values), job)
    if (identical(result$error$kind, "nonfinite")) {
      return(list(bad = task$columns[result$error$column]))
    }
    sums <- add_sums(
      sums,
      c(core_value(result), list(totals = colSums(job$vectors)))
    )
  }
  sums
}

add_sums <- function(sums, more) {
  if (is.null(sums)) {
    return(more)
  }
  if (!identical(more$anchors, sums$anchors)) {
    more <- with_anchors(more, sums$anchors)
  }
  fields <- c("products", "squares", "gaps", "totals")
  replace(sums, fields, Map(`+`, sums[fields], more[fields]))
}

with_anchors <- function(sums, anchors) {
  count <- length(sums$totals)
  shift <- rep(sums$anchors - anchors, each = count)
  moved <- shift *
    if (length(sums$gaps)) sums$totals - sums$gaps else sums$totals
  is_weight <- seq_len(count) <= length(sums$squares) / length(anchors)
  sums$squares <- sums$squares +
    shift[is_weight] * (2 * sums$products[is_weight] + moved[is_weight])
  sums$products <- sums$products + moved
  sums
}

no_leaders <- list(residual = integer(), group = integer(), score = numeric())

# For each residual, its `count` highest scoring groups above its `floor`, as a
# table of `residual`, `group` and `score`, best first. Groups are places in the
# model, and those to `skip` have no score. `owners` has one value per residual.
pass_leaders <- function(
  problem,
  weights,
  residuals,
  owners,
  count,
  floors = 0,
  skip = NULL
) {
  model <- problem$model
  divisors <- replace(model$factors, c(which(model$factors == 0), skip), Inf)
  floors <- rep_len(floors, length(owners))
  leaders <- no_leaders
  rank_groups <- function(groups, squares) {
    scores <- sqrt(squares) / rep(divisors[groups], each = length(floors))
    hits <- which(scores > floors)
    found <- list(
      (hits - 1L) %% length(floors) + 1L,
      groups[(hits - 1L) %/% length(floors) + 1L],
      scores[hits]
    )
    leaders <<- best_of_each(Map(c, leaders, found), count)
    is_full <- sequence(tabulate(leaders$residual, length(floors))) == count
    floors[leaders$residual[is_full]] <<- leaders$score[is_full]
  }
  residual <- rep(seq_along(owners), each = problem$m)
  add_band <- group_summer(problem, rank_groups)
  # Ranking takes several times the memory of the scores, so it goes by parts.
  width <- max(2^16 %/% length(residual), 64)
  take <- function(columns, band) {
    gradient <- matrix(band$gradient, length(residual))
    for (part in runs_of(seq_along(columns), seq_along(columns) %/% width)) {
      squares <- gradient[, part, drop = FALSE]^2
      add_band(
        columns[part],
        if (problem$m > 1L) rowsum(squares, residual) else squares
      )
      note_garbage(120 * length(squares))
      collect_garbage(problem$x$reader$spare_bytes)
    }
  }
  pass_gradients(problem, weights, residuals, owners[residual], take)
  list2DF(leaders)
}

best_of_each <- function(leaders, count) {
  sorted <- order(leaders$residual, -leaders$score)
  rank <- sequence(tabulate(leaders$residual))
  lapply(leaders, `[`, sorted[rank <= count])
}

# Returns a function that takes values with a column for each of a band's
# `columns`. It sums them by group, and calls `take(groups, sums)` as groups are
# completed.
group_summer <- function(problem, take) {
  model <- problem$model
  sources <- source_columns(model$columns, problem)
  owner <- rep.int(seq_along(model$sizes), model$sizes)
  open <- list(groups = integer(), sums = NULL)
  function(columns, values) {
    members <- which(sources >= columns[1L] & sources <= max(columns))
    values <- values[, match(sources[members], columns), drop = FALSE]
    if (length(owner) == length(model$sizes)) {
      return(take(members, values))
    }
    # The first column counts the members so far.
    groups <- c(open$groups, owner[members])
    sums <- rowsum(rbind(open$sums, cbind(1, t(values))), groups)
    groups <- sort(unique(groups))
    is_done <- sums[, 1L] == model$sizes[groups]
    open <<- list(
      groups = groups[!is_done],
      sums = sums[!is_done, , drop = FALSE]
    )
    take(groups[is_done], t(sums[is_done, -1L, drop = FALSE]))
  }
}

# How many residuals one pass has room for. Each needs a few numbers for every
# row, for every column of a band, and for every group that spans bands.
residual_room <- function(problem) {
  x <- problem$x
  spanning <- sum(problem$model$sizes > 1L)
  cells <- 3 * nrow(x) + 8 * tile_shape(x)[2L] + 3 * spanning
  max(memory_budget(x$control) / 4, 2^25) / (8 * problem$m * cells)
}

# A pass gives no products within groups, so it cannot make them orthonormal.
is_rotated <- function(model) {
  model$standardize == "group" && any(model$sizes > 1L)
}

weight_matrix <- function(problems) {
  do.call(cbind, lapply(problems, function(problem) problem$response$weights))
}

# Each problem's `count` best groups at the fit of its unpenalized ones.
null_leaders <- function(problems, control, count) {
  problem <- problems[[1L]]
  pass_leaders(
    problem,
    weight_matrix(problems),
    null_residuals(problems, control),
    seq_along(problems),
    count
  )
}
