# Refit cross-validation: each fold fits every path again, with zero weight on
# its own rows.

refit_search <- function(data, paths, plan) {
  problem <- data$whole
  whole <- whole_paths(problem, paths, plan)
  solutions <- whole$solutions
  check_some_model(solutions, paths)
  kept <- path_lengths(solutions) > 0L
  solutions <- solutions[kept]
  paths <- whole$paths[kept]
  fold_solutions <- run_folds(
    data$folds,
    Map(aligned_path, paths, solutions, is.null(plan$settings$path$lambda)),
    plan
  )
  scores <- lapply(seq_along(paths), function(i) {
    by_fold <- lapply(fold_solutions, `[[`, i)
    count <- length(solutions[[i]]$lambda)
    scores <- refit_scores(problem, by_fold, count, plan)
    if (plan$criterion == "deviance") {
      plan$measure <- "deviance"
      scores$deviance <- refit_scores(problem, by_fold, count, plan)$cvm
    }
    scores
  })
  list(
    paths = paths,
    solutions = Map(
      with_folds,
      solutions,
      seq_along(solutions),
      list(fold_solutions)
    ),
    scores = gather_all(scores)
  )
}

run_folds <- function(folds, paths, plan) {
  jobs <- lapply(folds, core_job, paths = paths)
  run_paths(folds[[1L]], jobs, plan$control, plan$settings$threshold)
}

# An automatic l0 grid sits on the edges where the whole data's model changes.
# A fold has other edges, so a geometric grid over the same range replaces it.
whole_paths <- function(problem, paths, plan) {
  solutions <- run_folds(list(problem), paths, plan)[[1L]]
  if (!plan$settings$is_l0 || !is.null(paths[[1L]]$lambda)) {
    return(list(paths = paths, solutions = solutions))
  }
  paths <- Map(geometric_path, paths, solutions)
  even <- run_folds(list(problem), paths, plan)[[1L]]
  list(paths = paths, solutions = Map(inherit_end, even, solutions))
}

geometric_path <- function(path, solution) {
  lambda <- solution$lambda[solution$lambda > 0]
  if (length(lambda) > 1L) {
    ratio <- min(lambda) / lambda[1L]
    path$lambda <- lambda[1L] * ratio^seq(0, 1, length.out = path$nlambda)
  }
  path
}

# The grid stops where the first path stopped, and so for the same reason.
inherit_end <- function(solution, first) {
  if (solution$end == "complete") {
    solution$end <- first$end
  }
  solution
}

# The user's lambdas serve every fold. An automatic grid depends on the held-out
# rows through its unit, so each fold takes the same multiples of its own. The
# cap on groups is lifted, or models near it would lose their scores.
aligned_path <- function(path, solution, is_automatic) {
  path$relative <- is_automatic && solution$lambda_unit > 0
  path$lambda <- solution$lambda /
    if (path$relative) solution$lambda_unit else 1
  path$nlambda <- length(solution$lambda)
  path$max_groups <- Inf
  path$link_cells <- 0
  path
}

# Adds each fold's version of this path, and why any of them fell short.
with_folds <- function(solution, index, fold_solutions) {
  by_fold <- lapply(fold_solutions, `[[`, index)
  is_short <- path_lengths(by_fold) < length(solution$lambda)
  solution$fold_solutions <- by_fold
  solution$fold_ends <- gather(by_fold[is_short], "end")
  solution
}

refit_scores <- function(problem, fold_solutions, count, plan) {
  folds <- which(plan$usable)
  if (is_rank_measure(plan$measure)) {
    link <- held_out_link(problem, fold_solutions, count, plan, centres = TRUE)
    return(held_out_summary(problem, link, plan))
  }
  values <- Map(
    function(solution, fold) {
      fold_measure(solution, problem, plan$foldid == fold, count, plan$measure)
    },
    fold_solutions,
    folds
  )
  fold_summary(do.call(rbind, values), plan$shares[folds])
}

# Each row's linear predictors from the fold that left it out.
held_out_link <- function(problem, fold_solutions, count, plan, centres) {
  check_held_out_size(problem, count)
  link <- array(NA_real_, c(problem$n, problem$m, count))
  folds <- which(plan$usable)
  for (i in seq_along(folds)) {
    rows <- plan$foldid == folds[i]
    link[rows, , ] <- if (centres && is_survival(problem$family)) {
      all <- solution_link(fold_solutions[[i]], problem, rows, count, TRUE)
      centred_risk(all, problem, !rows)[rows, , ]
    } else {
      solution_link(fold_solutions[[i]], problem, rows, count)
    }
  }
  link
}

fold_measure <- function(solution, problem, held_out, count, measure) {
  if (needs_all_rows(problem$response, measure)) {
    link <- solution_link(solution, problem, held_out, count, TRUE)
    return(measure_predictions(problem, link, measure, held_out))
  }
  response <- held_response(problem$response, held_out)
  link <- solution_link(solution, problem, held_out, count)
  measure_rows(response, problem$family, link, measure)
}

# Linear predictors of the rows that a fold left out, or of `all`, as rows x m x
# count; NA past the path's end.
solution_link <- function(solution, problem, held_out, count, all = FALSE) {
  clear_memory(problem$x)
  fold <- without_rows(problem, held_out)
  coefficients <- solution_coefficients(solution, fold)
  link <- linear_predictors(coefficients, fold, if (!all) held_out)
  take_models(link, seq_along(solution$lambda)[seq_len(count)])
}
