# Tuning in four steps: check the request, screen, search, and make the result.
# The three methods differ only in their entry below.

# `search(data, plan)` returns the paths that it solved, a table of candidates
# and its choice among them. `etas(problem)` is the default grid; NULL leaves it
# to the core. `holds_out` says whether each fold selects on its own rows.
tuning_methods <- function() {
  list(
    average = list(
      search = search_average,
      etas = function(problem) NULL,
      criteria = character(),
      holds_out = TRUE
    ),
    scv = list(
      search = function(data, plan) search_grid(data, plan, scv_search),
      etas = default_eta,
      criteria = c("none", "aic", "bic", "ebic", "mixed"),
      holds_out = FALSE
    ),
    cv = list(
      search = function(data, plan) search_grid(data, plan, refit_search),
      etas = default_eta,
      criteria = c("none", "1se"),
      holds_out = TRUE
    )
  )
}

# `request` comes from tuning_request().
tune_problem <- function(problem, request, call = NULL) {
  stop_workers <- start_workers(problem$x)
  on.exit(stop_workers())
  merged <- merge_twins(problem)
  plan <- as_plan(merged, request)
  data <- tuning_data(merged, plan)
  search <- tuning_methods()[[plan$method]]$search(data, plan)
  # Twins get their weights back, unless that would change Efron's ties.
  is_rowwise <- family_facts(problem$family)$is_rowwise
  if (is_rowwise || problem$response$ties == "breslow") {
    data$whole$response <- problem$response
  }
  new_cv_gtisp(search, data$whole, plan, call)
}

# Returns the result as `tuned`, with the `warnings` that it gave.
tune_quietly <- function(problem, request) {
  warnings <- list()
  tuned <- withCallingHandlers(
    tune_problem(problem, request),
    gtisp_warning = function(condition) {
      warnings <<- c(warnings, list(condition))
      tryInvokeRestart("muffleWarning")
    }
  )
  list(tuned = tuned, warnings = warnings)
}

# The problem as `given` and screened as a `whole`, and if the method needs them
# the `folds`, each screened on its own rows.
tuning_data <- function(problem, plan) {
  folds <- if (tuning_methods()[[plan$method]]$holds_out) {
    unlist(lapply(plan$draws, fold_problems, problem = problem), FALSE)
  }
  problems <- c(list(problem), folds)
  check_imputation_memory(problem, length(problems))
  screens <- !isFALSE(plan$screen)
  if (screens || plan$method == "average") {
    kept <- if (screens) {
      checked_screen_size(problem, plan$screen, "screen")
    } else {
      0
    }
    least <- 2 * max(kept, plan$size)
    problems <- with_working_sets(problems, plan$control, least)
  }
  whole <- screen_problem(
    problems[[1L]],
    plan$screen,
    plan$control,
    plan$foldid
  )
  folds <- problems[-1L]
  if (screens && length(folds) > 0L) {
    folds <- screen_problems(folds, plan$screen, plan$control, plan$foldid)
  }
  list(given = problem, whole = whole, folds = folds)
}

fold_problems <- function(problem, draw) {
  lapply(which(draw$usable), function(fold) {
    without_rows(problem, draw$foldid == fold)
  })
}
