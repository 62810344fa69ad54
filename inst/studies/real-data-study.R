# The real-data study: every set's scores, and their summaries. A *point* is one
# percent of the empty model's test deviance, so that nearly separable sets,
# where any ratio of two deviances is wild, count no more than others.

# Each of gtisp's models beside each of its rivals, and their methods' names.
comparisons <- function() {
  panels <- expand.grid(
    size = panel_sizes,
    rival = c("refitted lasso", "abess", "L0Learn"),
    stringsAsFactors = FALSE
  )
  rivals <- c("lasso", "lasso", "group lasso")
  data.frame(
    model = c("default", "average", "grouped", paste("panel", panels$size)),
    rival = c(rivals, panels$rival),
    method = c(rivals, paste(panels$rival, panels$size))
  )
}

set_points <- function(runs) {
  deviance <- c(tapply(runs$deviance, runs$method, sum))
  pairs <- comparisons()
  gain <- unname(deviance[pairs$method] - deviance[pairs$model])
  pairs$points <- 100 * gain / deviance[["empty"]]
  pairs[pairs$method %in% runs$method, c("model", "rival", "points")]
}

summarize_set <- function(runs) {
  total <- function(field) tapply(runs[[field]], runs$method, sum)
  error <- 100 * total("errors") / total("rows")
  size <- tapply(runs$size, runs$method, mean)
  data.frame(
    size = size[["default"]],
    lasso_size = size[["lasso"]],
    groups = unname(size["grouped"]),
    lasso_groups = unname(size["group lasso"]),
    error = error[["default"]],
    lasso_error = error[["lasso"]]
  )
}

# In the mean, no set counts for more than ten points either way.
summarize_gains <- function(points) {
  summarize_by(points, c("model", "rival"), function(rows) {
    clipped <- pmin(pmax(rows$points, -10), 10)
    data.frame(
      sets = nrow(rows),
      mean = mean(clipped),
      se = standard_error(clipped),
      median = stats::median(rows$points),
      worst = min(rows$points),
      losses = sum(rows$points < 0)
    )
  })
}

summarize_sets <- function(sets) {
  ratio <- function(ours, peer) {
    exp(mean(log((ours + 1) / (peer + 1)), na.rm = TRUE))
  }
  overlaps <- sets[c("overlap", "lasso_overlap")]
  data.frame(
    sets = nrow(sets),
    size = ratio(sets$size, sets$lasso_size),
    groups = ratio(sets$groups, sets$lasso_groups),
    lapply(sets[c("error", "lasso_error")], mean, na.rm = TRUE),
    lapply(overlaps, mean),
    lowest = lapply(overlaps, stats::quantile, 0.1, names = FALSE)
  )
}

# The summary of all sets, and of those that did and did not shape the default.
by_part <- function(sets, summarize) {
  is_shaping <- sets$set %in% names(shaping_sources)
  parts <- list(all = TRUE, shaping = is_shaping, fresh = !is_shaping)
  stack_rows(names(Filter(any, parts)), function(part) {
    data.frame(part, summarize(sets[parts[[part]], ]))
  })
}

study_real_data <- function(
  folder = NULL,
  repeats = study_runs(3),
  seed = 4e4
) {
  readers <- if (is.null(folder)) sets_in_packages() else sets_in_folder(folder)
  outcomes <- Map(try_set, names(readers), readers, repeats, seed)
  part <- function(field) stack_rows(outcomes, `[[`, field)
  sets <- part("set")
  if (is.null(sets)) {
    stop("Every set was skipped.", call. = FALSE)
  }
  tables <- list(
    sources = part("source"),
    skipped = part("skipped"),
    sets = sets,
    points = part("points"),
    gains = by_part(part("points"), summarize_gains),
    overall = by_part(sets, summarize_sets)
  )
  list(
    tables = Filter(Negate(is.null), tables),
    runs = part("runs"),
    seeds = seed,
    packages = c("glmnet", "grpreg", "abess", "L0Learn")
  )
}

try_set <- function(name, read, repeats, seed) {
  compare <- function() {
    set <- checked_set(read())
    rivals <- list(
      lasso_scores,
      refitted_scores,
      abess_scores,
      l0learn_scores,
      group_lasso_scores
    )
    runs <- compare_on_set(set, repeats, seed, c(gtisp_scores, rivals))
    overlaps <- set_overlaps(set, seed - seq_len(repeats + 1))
    shape <- list(family = set$family, n = nrow(set$x), p = ncol(set$x))
    list(
      source = data.frame(set = name, shape, source = source_of(name, set)),
      set = data.frame(set = name, summarize_set(runs), overlaps),
      points = data.frame(set = name, set_points(runs)),
      runs = data.frame(set = name, runs)
    )
  }
  tryCatch(compare(), error = function(condition) {
    message("Skipped ", name, ": ", conditionMessage(condition))
    list(skipped = data.frame(set = name, why = conditionMessage(condition)))
  })
}
