# The search for eta that is anchored at plain ridge regression: three values
# below the best ridge parameter, then a finer look around the winner.

anchored_search <- function(data, plan, score) {
  etas <- best_ridge(data$given, plan) * c(0.5, 0.05, 0.005)
  grid <- path_grid(plan$settings$path, etas, plan$starts)
  first <- search_paths(data, grid, plan, score)
  index <- first$candidates$path[choose_model(first$candidates, plan)$row]
  winner <- first$paths[[index]]
  winner$held_out_link <- NULL
  winner$lambda <- first$solutions[[index]]$lambda
  etas <- winner$eta * 10^c(0.5, 0.25, -0.25, -0.5)
  grid <- path_grid(winner, etas, list(winner$start))
  second <- search_paths(data, grid, plan, score)
  anchor <- first$solutions[[index]]
  second$solutions <- lapply(second$solutions, inherit_end, anchor)
  join_searches(first, second)
}

# By refit cross-validation of the deviance, on all columns: on screened ones
# the least shrinkage would always look best.
best_ridge <- function(problem, plan) {
  etas <- max(default_eta(problem)) * 10^seq(3, -3, by = -0.5)
  # Unlike lambda, eta is not multiplied by the penalty factors.
  problem$model$factors <- as.double(problem$model$factors > 0)
  plan$settings <- as_settings(
    problem,
    path_request(penalty = "ridge", lambda = etas)
  )
  plan$measure <- "deviance"
  path <- plan$settings$path
  path$link_cells <- 0
  fold_solutions <- run_folds(fold_problems(problem, plan), list(path), plan)
  by_fold <- lapply(fold_solutions, `[[`, 1L)
  scores <- refit_scores(problem, by_fold, length(etas), plan)
  etas[c(which.min(scores$cvm), 1L)[1L]]
}
