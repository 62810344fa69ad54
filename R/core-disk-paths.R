# Paths on an x that is not in memory. They are solved on a working set, and a
# pass then checks whether any other group would have changed them. Those that
# would are brought in, and the paths are solved again, until none is left.

# Each job is one of core_job(), with its `paths`. In memory, they are just
# solved.
run_paths <- function(problem, jobs, control, threshold = NULL) {
  if (is_on_disk(problem$x) && !is_narrowed(problem)) {
    jobs <- checked_jobs(problem, jobs, control, threshold)
  }
  solve_paths(problem, jobs, control, threshold)
}

# Returns the jobs, cut down to a working set on which they give the same paths.
# They share x and their groups, as the folds of one problem do.
checked_jobs <- function(problem, jobs, control, threshold) {
  problem$model <- jobs[[1L]]$model
  needed <- always_needed(problem, jobs, control, threshold)
  if (
    is_small_model(problem) || length(needed) == length(problem$model$sizes)
  ) {
    return(jobs)
  }
  control$progress <- FALSE
  problems <- lapply(jobs, function(job) {
    with_weights(problem, job$model$response$weights)
  })
  room <- working_room(problem$x)
  leaders <- null_leaders(problems, control, ceiling(room))
  if (
    is.null(control$lipschitz) &&
      any(gather(jobs[[1L]]$paths, "rules") %in% jumping_rules)
  ) {
    norms <- pass_squared_norms(problem, weight_matrix(problems))
    jobs <- Map(
      function(job, norm) `[[<-`(job, c("model", "squared_norm"), norm),
      jobs,
      norms
    )
  }
  needed <- union(needed, leaders$group[!duplicated(leaders$residual)])
  working <- filled_set(problem, needed, by_rank(leaders), room / 2)
  unchecked <- lapply(jobs, function(job) numeric(length(job$paths)))
  while (any(unlist(unchecked) < Inf)) {
    verdict <- check_queries(
      problems,
      record_queries(problem, jobs, working, unchecked, control),
      working,
      ceiling(room)
    )
    unchecked <- utils::relist(verdict$unchecked, unchecked)
    needed <- union(needed, verdict$needed)
    if (!all(needed %in% working)) {
      working <- filled_set(problem, needed, c(verdict$wanted, working), room)
    }
  }
  lapply(jobs, job_on_groups, problem, working)
}

# The columns that a working set aims at.
working_room <- function(x) {
  max(
    memory_budget(x$control) / 4 / disk_bytes(x, 1),
    min(64, most_columns(x) / 4)
  )
}

is_small_model <- function(problem) {
  length(problem$model$columns) <= working_room(problem$x)
}

# The groups that a solver reads without asking the scanner.
always_needed <- function(problem, jobs, control, threshold) {
  model <- problem$model
  reads_all <- !is.null(threshold) ||
    control$solver != "auto" ||
    is_rotated(model)
  own <- function(path) {
    path <- restrict_path(path, model, problem)
    started <- if (is.matrix(path$start)) {
      which(rowSums(path$start != 0)[-1L] > 0)
    }
    started <- problem$terms$group[started]
    path$rules == "ridge" | model$groups %in% started
  }
  which(Reduce(
    `|`,
    lapply(jobs[[1L]]$paths, own),
    reads_all | model$factors == 0
  ))
}

# The `needed` groups, and as many of the `wanted` as fit in `room` columns. A
# set that is needed nearly whole gets room to double, or it would take a pass
# for every further group.
filled_set <- function(problem, needed, wanted, room) {
  sizes <- problem$model$sizes
  taken <- sum(sizes[needed])
  most <- 0.9 * most_columns(problem$x)
  room <- min(max(room, 2 * taken), (most + taken) / 2)
  wanted <- setdiff(wanted, needed)
  sort(c(needed, wanted[taken + cumsum(sizes[wanted]) <= room]))
}

# The first group of every residual, then the second, and so on.
by_rank <- function(leaders) {
  unique(leaders$group[order(sequence(tabulate(leaders$residual)))])
}

job_on_groups <- function(job, problem, groups) {
  problem$model <- job$model
  model <- problem_groups(problem, groups)$model
  model$omitted_groups <- length(job$model$sizes) - length(model$sizes)
  model$omitted_columns <- length(job$model$columns) - length(model$columns)
  replace(job, "model", list(model))
}

# For each path of each job, what it asked of the working set.
record_queries <- function(problem, jobs, working, unchecked, control) {
  most <- residual_room(problem) / sum(unlist(unchecked) < Inf)
  with_window <- function(path, first) {
    replace(
      path,
      c("unchecked", "max_residuals", "link_cells"),
      list(first, most, 0)
    )
  }
  jobs <- Map(
    function(job, unchecked) {
      job <- list(
        model = job$model,
        paths = Map(with_window, job$paths, unchecked)
      )
      job_on_groups(job, problem, working)
    },
    jobs,
    unchecked
  )
  solutions <- solve_paths(problem, jobs, control)
  logs <- lapply(unlist(solutions, recursive = FALSE), `[[`, "queries")
  Map(c, logs, owner = rep(seq_along(jobs), lengths(solutions)))
}

# Returns each path's first step that is still `unchecked`, the groups that are
# `needed` up to there, and those `wanted` beyond it, the likeliest first.
check_queries <- function(problems, logs, working, count) {
  problem <- problems[[1L]]
  counts <- lengths(lapply(logs, `[[`, "residuals")) / (problem$n * problem$m)
  firsts <- cumsum(counts) - counts
  residual <- unlist(Map(`+`, lapply(logs, `[[`, "residual"), firsts))
  least <- as.vector(tapply(gather(logs, "threshold"), residual, min))
  leaders <- list2DF(no_leaders)
  if (length(least) > 0L) {
    leaders <- pass_leaders(
      problem,
      weight_matrix(problems),
      lapply(logs, `[[`, "residuals"),
      rep(gather(logs, "owner"), counts),
      count = min(count, max(2^20 %/% length(least), 64)),
      floors = 0.7 * least,
      skip = working
    )
  }
  by_residual <- split(leaders, factor(leaders$residual, seq_along(least)))
  verdicts <- Map(judge_path, logs, firsts, list(by_residual), list(working))
  likeliest <- order(-leaders$score / least[leaders$residual])
  list(
    unchecked = gather(verdicts, "unchecked"),
    needed = gather(verdicts, "needed"),
    wanted = c(working[gather(logs, "found")], leaders$group[likeliest])
  )
}

judge_path <- function(log, first, by_residual, working) {
  unchecked <- log$cut
  missed <- integer()
  for (k in seq_along(log$step)) {
    leaders <- by_residual[[first + log$residual[k]]]
    # The pass adds in another order, so it may differ from the core by
    # rounding.
    missed <- leaders$group[leaders$score > (1 - 1e-8) * log$threshold[k]]
    if (length(missed) > 0L) {
      missed <- missed[seq_along(missed) <= log$count[k]]
      unchecked <- log$step[k]
      break
    }
  }
  list(
    unchecked = unchecked,
    needed = c(working[log$found[log$found_at <= unchecked]], missed)
  )
}
