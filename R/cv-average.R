# The default tuning. The core averages the candidates and projects that
# average; here the projections are solved as a path, and all are tabulated.

search_average <- function(data, plan) {
  problem <- data$whole
  result <- run_core(
    core_average,
    problem,
    average_job(data, plan),
    plan$control
  )
  steps <- thinned_steps(result, plan$settings$path$nlambda)
  path <- projected_path(result, steps, problem, plan)
  solutions <- run_folds(list(problem), list(path), plan)[[1L]]
  check_some_model(solutions, list(path))
  solution <- solutions[[1L]]
  steps <- steps[seq_along(solution$lambda)]
  if (solution$end == "complete" && reaches_cap(solution, problem, plan)) {
    solution$end <- "dfmax"
  }
  if (plan$keep) {
    solution$held_out_link <- retuned_link(data$given, solution$groups, plan)
  }
  # The solver may have moved a refit that was no fixed point.
  allowed <- steps <= result$chosen & is_within_size(solution$groups, plan)
  list(
    paths = list(path),
    solutions = list(solution),
    candidates = average_table(result, steps, path, solution, problem, plan),
    choice = list(row = max(which(allowed), 1L), criterion = "divergence"),
    average = average_model(result, problem, plan)
  )
}

average_job <- function(data, plan) {
  job <- list(
    models = lapply(c(list(data$whole), data$folds), core_data),
    observations = plan$nobs,
    eta = plan$etas,
    max_groups = max(plan$settings$path$max_groups - plan$free_groups, 0),
    size = plan$size,
    held_out_link = plan$measure != "deviance"
  )
  c(job, data$given[["beliefs"]])
}

# Held-out predictions for models of these sizes. The folds' own projections
# will not do, since every row had a say in the weights of their averages. So
# all the tuning is done again without each fold.
retuned_link <- function(problem, sizes, plan) {
  check_dense_size(
    problem$n,
    problem$m * length(sizes),
    "The held-out predictions",
    3
  )
  link <- array(NA_real_, c(problem$n, problem$m, length(sizes)))
  request <- plan$request
  request$keep <- FALSE
  folds <- fold_problems(problem, plan)
  for (i in seq_along(folds)) {
    request$foldid <- inner_folds(folds[[i]], plan$foldid)
    fit <- tryCatch(
      tune_quietly(folds[[i]], request)$tuned$gtisp.fit,
      gtisp_input_error = function(condition) NULL
    )
    if (!is.null(fit)) {
      rows <- plan$foldid == which(plan$usable)[i]
      steps <- pmax(findInterval(sizes, cummax(fit$ngroups)), 1L)
      all <- centred_risk(problem_link(fit, problem), problem, !rows)
      link[rows, , ] <- all[rows, , steps]
    }
  }
  link
}

# At most `count` steps, evenly spread, with the chosen one among them.
thinned_steps <- function(result, count) {
  last <- length(result$starts$lambda)
  if (last <= count) {
    return(seq_len(last))
  }
  spread <- round(seq(1L, last, length.out = count - 1L))
  sort(unique(c(spread, result$chosen)))
}

projected_path <- function(result, steps, problem, plan) {
  path <- plan$settings$path
  path$eta <- nan_as_zero(result$path$eta[result$chosen])
  path$start <- new_path_starts(result$starts, problem)
  path$lambda <- result$starts$lambda[steps]
  path
}

nan_as_zero <- function(values) {
  replace(values, is.nan(values), 0)
}

reaches_cap <- function(solution, problem, plan) {
  cap <- plan$settings$path$max_groups
  max(solution$groups) >= cap &&
    cap < length(problem$model$sizes) &&
    is_within_size(cap + 1, plan)
}

# The path comes first, so that a step's number is also its row.
average_table <- function(result, steps, path, solution, problem, plan) {
  on_path <- scored_models(result$path, "path", problem, plan)[steps, ]
  solved <- describe_models(list(path), list(solution))
  on_path[names(solved)] <- solved
  averaged <- scored_models(result$candidates, result$search, problem, plan)
  averaged$weight <- result$weight
  projected <- scored_models(result$projections, "projection", problem, plan)
  table <- rbind(on_path, projected, averaged)
  rownames(table) <- NULL
  table
}

# Rows of the table of candidates. The columns that only SCV fills are NA.
scored_models <- function(models, search, problem, plan) {
  scores <- held_out_scores(models, problem, plan)
  columns <- list(
    path = NA_integer_,
    step = NA_integer_,
    eta = nan_as_na(models$eta),
    start = NA_character_,
    lambda = NA_real_,
    ngroups = models$groups,
    nzero = models$columns,
    cvm = scores$cvm,
    cvsd = scores$cvsd,
    edf = NA_real_,
    marginal = NA_integer_,
    aic = NA_real_,
    bic = NA_real_,
    ebic = NA_real_,
    mixed = NA_real_,
    search = search,
    weight = NA_real_,
    divergence = nan_as_na(models$divergence)
  )
  list2DF(lapply(columns, rep_len, length(models$eta)))
}

# The averaged candidates keep no predictions, and so have only a deviance.
held_out_scores <- function(models, problem, plan) {
  if (plan$measure == "deviance") {
    shares <- fold_shares(problem, plan$foldid)[plan$usable]
    fold_summary(matrix(models$deviances, length(shares)) / shares, shares)
  } else if (is.null(models$link)) {
    list(cvm = NA_real_, cvsd = NA_real_)
  } else {
    held_out_summary(problem, model_links(models, problem), plan)
  }
}

model_links <- function(models, problem) {
  as_link_array(nan_as_na(models$link), problem$n, problem$m)
}

# The average, with the fields that one step of a path has.
average_model <- function(result, problem, plan) {
  solution <- c(result$coefficients, lambda = 0)
  solution <- on_own_columns(solution, problem$model, problem)
  link <- linear_predictors(
    solution_coefficients(solution, problem, "average"),
    problem$x,
    problem$response$offset
  )
  c(
    coefficient_fields(solution, problem, "average"),
    list(
      df = length(solution$rows),
      ngroups = result$average$groups,
      deviance = core_value(core_deviance(problem$response, link, NULL)),
      linear.predictors = link
    ),
    held_out_scores(result$average, problem, plan)
  )
}
