# The default tuning. The core averages the candidates and fits a panel of each
# size to that average; here the panels become a path, and all are tabulated.

search_average <- function(data, plan) {
  warn_unused_control(plan$control)
  problem <- data$whole
  job <- average_job(data, plan)
  result <- run_core(core_average, problem, job, plan$control)
  path <- panel_path(result, problem, plan)
  solution <- on_own_columns(result$solution, problem$model, problem)
  check_some_model(list(solution), list(path))
  if (solution$end == "complete" && reaches_cap(solution, problem, plan)) {
    solution$end <- "dfmax"
  }
  if (plan$keep) {
    solution$held_out_link <- retuned_link(data$given, solution$groups, plan)
  }
  chosen <- min(result$chosen, length(solution$lambda))
  list(
    paths = list(path),
    solutions = list(solution),
    candidates = average_table(result, path, solution, problem, plan),
    choice = list(row = chosen, criterion = "divergence"),
    average = average_model(result, problem, plan),
    firmness = fold_agreement(result$fold_choices, data)
  )
}

average_job <- function(data, plan) {
  path <- plan$settings$path
  job <- list(
    models = lapply(c(list(data$whole), data$folds), core_data),
    path = restrict_path(path, data$whole$model, data$whole),
    draws = count_usable(plan$draws),
    observations = plan$nobs,
    all_groups = plan$all_groups - plan$free_groups,
    eta = plan$etas,
    max_groups = max(path$max_groups - plan$free_groups, 0),
    size = plan$size,
    held_out_link = plan$measure != "deviance"
  )
  c(job, data$given[["beliefs"]])
}

# These settings belong to the iteration that solves a path, which is not run.
warn_unused_control <- function(control) {
  unused <- c(
    solver = control$solver != "auto",
    lipschitz = !is.null(control$lipschitz),
    trace = control$trace
  )
  if (any(unused)) {
    warn(
      "The default method has no use for `{names(which(unused))[1L]}` in
      `control`. Leave it out, or use `method = \"scv\"`.",
      "gtisp_control_warning"
    )
  }
}

# For each group, the share of the folds whose own panel has it.
fold_agreement <- function(choices, data) {
  own_groups <- function(places, fold) fold$model$groups[places]
  groups <- unlist(Map(own_groups, choices, data$folds))
  shares <- tabulate(groups, length(data$whole$terms$group_names)) /
    length(choices)
  replace(shares, data$given$model$groups[data$given$model$factors == 0], 1)
}

# Held-out predictions for models of these sizes. The folds' own panels will not
# do, since every row had a say in the weights of their averages. So all the
# tuning is done again without each fold of the first draw.
retuned_link <- function(problem, sizes, plan) {
  check_dense_size(
    problem$n,
    problem$m * length(sizes),
    "The held-out predictions",
    3
  )
  link <- array(NA_real_, c(problem$n, problem$m, length(sizes)))
  request <- plan$request
  request[c("keep", "repeats")] <- list(FALSE, NULL)
  folds <- fold_problems(problem, plan$draws[[1L]])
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

# The settings with which gtisp() gives the panels again.
panel_path <- function(result, problem, plan) {
  path <- plan$settings$path
  path$eta <- result$panels$eta[1L]
  path$lambda <- result$solution$lambda
  fields <- c("lambda", "a0", "rows", "pointers", "values")
  starts <- result$solution[c(fields, "deviance", "residual")]
  path$start <- new_path_starts(c(starts, eta = path$eta), problem)
  path
}

reaches_cap <- function(solution, problem, plan) {
  cap <- plan$settings$path$max_groups
  max(solution$groups) >= cap &&
    cap < length(problem$model$sizes) &&
    is_within_size(cap + 1, plan)
}

# The path comes first, so that a step's number is also its row.
average_table <- function(result, path, solution, problem, plan) {
  on_path <- scored_models(result$panels, "path", problem, plan)
  on_path$divergence <- result$divergence
  on_path <- lapply(on_path, `[`, seq_along(solution$lambda))
  solved <- describe_models(list(path), list(solution))
  on_path[names(solved)] <- solved
  averaged <- scored_models(result$candidates, result$search, problem, plan)
  averaged$weight <- result$weight
  list2DF(Map(c, on_path, averaged))
}

# Columns of the table of candidates. Those that only SCV fills are NA.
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
    divergence = NA_real_
  )
  lapply(columns, rep_len, length(models$eta))
}

# Means over the draws. The averaged candidates keep no predictions, and so have
# only a deviance.
held_out_scores <- function(models, problem, plan) {
  if (plan$measure != "deviance" && is.null(models$link)) {
    return(list(cvm = NA_real_, cvsd = NA_real_))
  }
  count <- length(plan$draws)
  folds <- count_usable(plan$draws)
  deviances <- matrix(models$deviances, sum(folds))
  link <- as_link_array(
    nan_as_na(models$link %||% numeric()),
    problem$n,
    problem$m
  )
  scores <- lapply(seq_len(count), function(i) {
    plan[names(plan$draws[[i]])] <- plan$draws[[i]]
    if (plan$measure == "deviance") {
      shares <- plan$shares[plan$usable]
      own <- deviances[rep(seq_len(count), folds) == i, , drop = FALSE]
      return(fold_summary(own / shares, shares))
    }
    own <- seq(i, dim(link)[3L], by = count)
    held_out_summary(problem, take_models(link, own), plan)
  })
  mean_of <- function(field) {
    rowMeans(matrix(gather(scores, field), ncol = count))
  }
  list(cvm = mean_of("cvm"), cvsd = mean_of("cvsd"))
}

# The average, with the fields that one step of a path has.
average_model <- function(result, problem, plan) {
  solution <- c(result$coefficients, lambda = 0)
  solution <- on_own_columns(solution, problem$model, problem)
  coefficients <- solution_coefficients(solution, problem, "average")
  link <- array(
    result$average_link,
    c(problem$n, dim(coefficients$a0)),
    c(list(rownames(problem$x)), dimnames(coefficients$a0))
  )
  c(
    coefficient_fields(coefficients, problem),
    list(
      df = length(solution$rows),
      ngroups = result$average$groups,
      deviance = core_value(core_deviance(problem$response, link, NULL)),
      linear.predictors = link
    ),
    held_out_scores(result$average, problem, plan)
  )
}
