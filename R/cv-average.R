# The default tuning. The core averages the candidates and fits a panel of each
# size to that average; here they become a set of models, and all are tabulated.

# The responses in `data` have been divided by any `spreads`.
search_average <- function(data, plan, spreads) {
  warn_unused(
    "with the default method, which solves no path",
    solver = plan$control$solver != "auto",
    lipschitz = plan$control$lipschitz,
    trace = plan$control$trace,
    nlambda = plan$request$nlambda != 100
  )
  problem <- data$whole
  job <- average_job(data, plan)
  result <- run_core(core_average, problem, job, plan$control)
  basis <- c(
    result$coefficients[c("rows", "values")],
    result$noise,
    job[c("observations", "all_groups", "max_groups")],
    list(spreads = spreads, distances = utils::head(result$divergence, 21L))
  )
  problem <- divide_responses(problem, if (!is.null(spreads)) 1 / spreads)
  result <- in_response_units(result, problem, spreads)
  lapply(result$wild_cells, warn_wild_cell, problem)
  path <- replace(plan$settings$path, "eta", result$panels$eta[1L])
  path$start <- NA_character_
  solution <- on_own_columns(result$solution, problem$model, problem)
  # These describe the iteration that solves a path, which is not run.
  unsolved <- list(rep(NA_real_, length(solution$lambda)))
  solution[c("objective", "lipschitz", "iterations")] <- unsolved
  if (solution$end == "complete" && reaches_cap(solution, problem, plan)) {
    solution$end <- "dfmax"
  }
  chosen <- min(result$chosen, length(solution$lambda))
  list(
    settings = list(
      penalty = "none",
      indexed_by = "size",
      equation = if (isTRUE(job$refits)) "ridge fit" else "projection"
    ),
    paths = list(path),
    solutions = list(solution),
    candidates = average_table(result, path, solution, problem, plan),
    choice = list(row = chosen, criterion = "divergence"),
    average = average_model(result, problem, plan),
    basis = basis,
    firmness = fold_agreement(result$fold_choices, data)
  )
}

warn_wild_cell <- function(cell, problem) {
  column <- source_columns(cell$column, problem)
  warn(
    "The value {values[1L]} in {place}, {show_row(problem$rows, cell$row)}, lies
    far from that column's others ({values[2L]} to {values[3L]}), and may hide
    its effect. Correct the value, or transform the column.",
    "gtisp_wild_cell_warning",
    values = signif(cell$values, 3L),
    place = show_position("column", column, colnames(problem$x))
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
  c(job, plan$request$beliefs)
}

# For each group, the share of the folds whose own panel has it.
fold_agreement <- function(choices, data) {
  own_groups <- function(places, fold) fold$model$groups[places]
  groups <- unlist(Map(own_groups, choices, data$folds))
  shares <- tabulate(groups, length(data$whole$terms$group_names)) /
    length(choices)
  replace(shares, data$given$model$groups[data$given$model$factors == 0], 1)
}

reaches_cap <- function(solution, problem, plan) {
  cap <- plan$settings$path$max_groups
  max(solution$groups) >= cap &&
    cap < length(problem$model$sizes) &&
    is_within_size(cap + 1, plan)
}

# The panels come first, so that a step's number is also its row.
average_table <- function(result, path, solution, problem, plan) {
  on_path <- scored_models(result$panels, "path", problem, plan)
  on_path$divergence <- result$divergence
  on_path <- lapply(on_path, `[`, seq_along(solution$lambda))
  solved <- candidate_columns(list(path), list(solution))
  on_path[names(solved)] <- solved
  averaged <- scored_models(result$candidates, result$search, problem, plan)
  averaged$weight <- result$weight
  list2DF(Map(c, on_path, averaged))
}

# Columns of the table of candidates.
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
  link <- as_link_array(nan_as_na(as.double(models$link)), problem$n, problem$m)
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

# The average, with the fields that with_models() takes.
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
      deviance = total_deviance(problem$response, link),
      linear.predictors = link
    ),
    held_out_scores(result$average, problem, plan)
  )
}
