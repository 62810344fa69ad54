# The default tuning and screening read every column many times. On disk they
# search a working set instead, which each problem chooses from its own rows.

# A set is renewed at most this often, at two passes each. It is renewed again
# only if it lacked a clear find: a score that noise reaches with this chance.
most_renewals <- 2L
noise_chance <- 1e-3

# `problems` share x and their groups. Each keeps at `least` so many columns.
with_working_sets <- function(problems, control, least = 0) {
  problem <- problems[[1L]]
  if (!is_on_disk(problem$x) || !is.null(problem$working)) {
    return(problems)
  }
  room <- max(set_room(problem$x, length(problems)), least)
  if (length(problem$model$columns) <= room || is_rotated(problem$model)) {
    return(problems)
  }
  control$progress <- FALSE
  marginal <- null_leaders(problems, control, ceiling(room))
  marginal <- split(
    marginal$group,
    factor(marginal$residual, seq_along(problems))
  )
  sets <- lapply(marginal, function(ranked) first_groups(problem, ranked, room))
  open <- seq_along(problems)
  for (renewal in seq_len(most_renewals)) {
    guides <- fit_guides(
      Map(problem_groups, problems[open], sets[open]),
      control
    )
    release_columns(problem$x)
    ranks <- guide_ranks(problems[open], guides, marginal[open], ceiling(room))
    has_best <- function(rank, set) all(rank$best %in% set)
    had_best <- mapply(has_best, ranks, sets[open])
    sets[open] <- lapply(ranks, function(rank) {
      first_groups(problem, rank$all, room)
    })
    open <- open[!had_best]
    if (length(open) == 0L) {
      break
    }
  }
  problems <- Map(problem_groups, problems, sets)
  hold_models(problem, lapply(problems, `[[`, "model"))
  lapply(problems, function(narrowed) {
    narrowed$working <- list(
      columns = model_sources(narrowed),
      among = length(problem$model$sizes)
    )
    narrowed
  })
}

# The sets overlap, so together they take well under the third of the budget
# that they are given. On small data a thousand columns cost nothing.
set_room <- function(x, count) {
  share <- memory_budget(x$control) / 3 / disk_bytes(x, count)
  max(share, min(1000, most_columns(x) / 2 / count))
}

# The unpenalized groups, and the first `ranked` ones that fit in `room` columns
# (at least one).
first_groups <- function(problem, ranked, room) {
  model <- problem$model
  ranked <- unique(c(ranked, utils::head(which(model$factors > 0), room)))
  fits <- cumsum(model$sizes[ranked]) <= room | seq_along(ranked) == 1L
  sort(c(which(model$factors == 0), ranked[fits]))
}

# Two warm paths guide the choice. With little ridge, the residuals show the few
# columns that strong effects were hiding. With much, they show the many that a
# dense model would use. The first guide adds a column for every three of the
# second's, which is their `spacing`.
guide_paths <- list(eta = c(0.01, 2), spacing = c(3, 1))

# For each problem, the `residuals` of two models on each guide, and the
# `groups` of the first guide.
fit_guides <- function(problems, control) {
  hold_models(problems[[1L]], lapply(problems, `[[`, "model"))
  new_job <- function(problem) {
    size <- min(count_observations(problem) %/% 4 + 1, 100)
    dfmax <- size + count_free_groups(problem)
    request <- path_request(start = "warm", nlambda = 10, dfmax = dfmax)
    path <- replace(as_settings(problem, request)$path, "link_cells", Inf)
    etas <- guide_paths$eta *
      null_curvature(problem) *
      typical_variance(problem)
    core_job(problem, paths = lapply(etas, replace, x = path, list = "eta"))
  }
  solutions <- solve_paths(problems[[1L]], lapply(problems, new_job), control)
  Map(as_guide, solutions, problems)
}

as_guide <- function(solutions, problem) {
  two_residuals <- function(solution) {
    count <- length(solution$lambda)
    links <- matrix(solution$link, ncol = count)
    lapply(ceiling(count * c(0.6, 1)), function(k) {
      link_gradient(problem, links[, k])
    })
  }
  list(
    residuals = unlist(lapply(solutions, two_residuals)),
    groups = last_groups(solutions[[1L]], problem)
  )
}

# For each problem, `all` groups in order of merit, and the `best` at each of
# its residuals, if that stands out. The marginal ranking and those at the
# residuals take turns.
guide_ranks <- function(problems, guides, marginal, count) {
  problem <- problems[[1L]]
  spacing <- rep(guide_paths$spacing, each = 2L)
  owners <- rep(seq_along(guides), each = length(spacing))
  weights <- weight_matrix(problems)
  residuals <- lapply(guides, `[[`, "residuals")
  leaders <- pass_leaders(problem, weights, residuals, owners, count)
  rank <- sequence(tabulate(leaders$residual))
  turn <- rank * rep_len(spacing, length(owners))[leaders$residual]
  level <- function(scores) noise_level(scores, problem)
  stands_out <- leaders$score >
    stats::ave(leaders$score, leaders$residual, FUN = level)
  lapply(seq_along(problems), function(k) {
    is_own <- owners[leaders$residual] == k
    groups <- c(marginal[[k]], leaders$group[is_own])
    turns <- c(seq_along(marginal[[k]]), turn[is_own])
    used <- match(guides[[k]]$groups, problem$model$groups)
    list(
      all = c(used[problem$model$factors[used] > 0], groups[order(turns)]),
      best = leaders$group[is_own & rank == 1L & stands_out]
    )
  })
}

# What noise seldom exceeds, on the scale of the middle one of the highest
# `scores`.
noise_level <- function(scores, problem) {
  sizes <- problem$model$sizes
  middle <- ceiling(length(scores) / 2)
  tails <- c(noise_chance, middle) / (length(sizes) + 1)
  squares <- stats::qchisq(tails, mean(sizes) * problem$m, lower.tail = FALSE)
  scores[middle] * sqrt(squares[1L] / squares[2L])
}
