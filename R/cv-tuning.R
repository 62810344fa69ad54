# Tuning in four steps: check the request, screen, search, and make the result.
# The three methods differ only in their search, which returns the paths that it
# solved, a table of candidates and its choice among them.

# `request` comes from tuning_request().
tune_problem <- function(problem, request, call = NULL) {
  stop_workers <- start_workers(problem$x)
  on.exit(stop_workers())
  merged <- merge_twins(problem)
  plan <- as_plan(merged, request)
  spreads <- response_spreads(merged)
  if (plan$method != "average") {
    note_unequal_spreads(spreads, problem)
    spreads <- NULL
  }
  data <- tuning_data(divide_responses(merged, spreads), plan)
  search <- switch(
    plan$method,
    average = search_average(data, plan, spreads),
    scv = search_grid(data, plan, scv_search),
    cv = search_grid(data, plan, refit_search)
  )
  if (plan$keep && plan$method == "average") {
    sizes <- search$solutions[[1L]]$groups
    search$solutions[[1L]]$held_out_link <- retuned_link(merged, sizes, plan)
  }
  # Twins get their weights back, unless that would change Efron's ties.
  is_rowwise <- family_facts(problem$family)$is_rowwise
  if (is_rowwise || problem$response$ties == "breslow") {
    data$whole$response <- problem$response
  }
  new_cv_gtisp(search, data$whole, plan, call)
}

# For a fit that only serves another, whose doubts are of no concern.
tune_quietly <- function(problem, request) {
  suppressWarnings(tune_problem(problem, request), classes = "gtisp_warning")
}

# The problem as `given` and screened as a `whole`, and if the method needs them
# the `folds`, each screened on its own rows.
tuning_data <- function(problem, plan) {
  folds <- if (plan$method != "scv") {
    unlist(lapply(plan$draws, fold_problems, problem = problem), FALSE)
  }
  problems <- c(list(problem), folds)
  check_imputation_memory(problem, length(problems))
  screens <- !isFALSE(plan$screen)
  if (screens || plan$method == "average") {
    kept <- if (screens) checked_screen_size(problem, plan$screen, "screen")
    least <- 2 * max(kept, plan$size, 0)
    problems <- with_working_sets(problems, plan$control, least)
  }
  whole <- problems[[1L]]
  whole <- screen_problem(whole, plan$screen, plan$control, plan$foldid)
  folds <- problems[-1L]
  if (screens && length(folds) > 0L) {
    folds <- screen_problems(folds, plan$screen, plan$control, plan$foldid)
  }
  list(given = problem, whole = whole, folds = folds)
}

# Held-out predictions for models of these sizes. The folds' own panels will not
# do, since every row had a say in the weights of their averages. So all the
# tuning is done again without each fold of the first draw.
retuned_link <- function(problem, sizes, plan) {
  check_held_out_size(problem, length(sizes))
  link <- array(NA_real_, c(problem$n, problem$m, length(sizes)))
  request <- plan$request
  request[c("keep", "repeats")] <- list(FALSE, NULL)
  folds <- fold_problems(problem, plan$draws[[1L]])
  for (i in seq_along(folds)) {
    request$foldid <- inner_folds(folds[[i]], plan$foldid)
    fit <- tryCatch(
      tune_quietly(folds[[i]], request)$gtisp.fit,
      gtisp_input_error = function(condition) NULL
    )
    if (!is.null(fit)) {
      rows <- plan$foldid == which(plan$usable)[i]
      steps <- size_steps(fit, sizes - sizes[1L])
      all <- linear_predictors(model_coefficients(fit), problem)
      all <- centred_risk(all, problem, !rows)
      link[rows, , ] <- all[rows, , steps]
    }
  }
  link
}

# Solves a path for each eta and start, and has `score` judge their models.
search_grid <- function(data, plan, score) {
  search <- if (identical(plan$etas, "ridge")) {
    anchored_search(data, plan, score)
  } else {
    paths <- path_grid(plan$settings$path, plan$etas, plan$starts, plan$ridged)
    search_paths(data, paths, plan, score)
  }
  search$choice <- choose_model(search$candidates, plan)
  search
}
