# The real-data study: every set's scores, and their summaries. A *point* is one
# percent of the empty model's test deviance, so that nearly separable sets,
# where any ratio of two deviances is wild, count no more than others.

summarize_set <- function(runs) {
  total <- function(field) tapply(runs[[field]], runs$method, sum)
  deviance <- total("deviance")
  points <- function(ours, peer) {
    unname(100 * (deviance[peer] - deviance[ours]) / deviance["empty"])
  }
  error <- 100 * total("errors") / total("rows")
  size <- tapply(runs$size, runs$method, mean)
  data.frame(
    default = points("default", "lasso"),
    average = points("average", "lasso"),
    five = points("panel of 5", "lasso of 5"),
    ten = points("panel of 10", "lasso of 10"),
    grouped = points("grouped", "group lasso"),
    size = size[["default"]],
    lasso_size = size[["lasso"]],
    groups = unname(size["grouped"]),
    lasso_groups = unname(size["group lasso"]),
    error = error[["default"]],
    lasso_error = error[["lasso"]]
  )
}

# In the mean, no set counts for more than ten points either way.
summarize_gains <- function(sets) {
  stack_rows(
    c("default", "average", "five", "ten", "grouped"),
    function(model) {
      points <- stats::na.omit(sets[[model]])
      if (length(points) > 0) {
        data.frame(
          model,
          sets = length(points),
          mean = mean(pmin(pmax(points, -10), 10)),
          median = stats::median(points),
          worst = min(points),
          losses = sum(points < 0)
        )
      }
    }
  )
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
  repeats = study_runs(2),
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
    gains = by_part(sets, summarize_gains),
    overall = by_part(sets, summarize_sets)
  )
  list(
    tables = Filter(Negate(is.null), tables),
    runs = part("runs"),
    seeds = seed,
    packages = c("glmnet", "grpreg")
  )
}

try_set <- function(name, read, repeats, seed) {
  compare <- function() {
    set <- checked_set(read())
    scores <- list(gtisp_scores, glmnet_scores, grouped_scores)
    runs <- compare_on_set(set, repeats, seed, scores)
    overlaps <- set_overlaps(set, seed - seq_len(2 * repeats))
    shape <- list(family = set$family, n = nrow(set$x), p = ncol(set$x))
    list(
      source = data.frame(set = name, shape, source = source_of(name, set)),
      set = data.frame(set = name, summarize_set(runs), overlaps),
      runs = data.frame(set = name, runs)
    )
  }
  tryCatch(compare(), error = function(condition) {
    message("Skipped ", name, ": ", conditionMessage(condition))
    list(skipped = data.frame(set = name, why = conditionMessage(condition)))
  })
}
