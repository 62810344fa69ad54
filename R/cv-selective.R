# Selective cross-validation. The core refits each pattern without each fold;
# here its held-out deviances become scores and information criteria.

scv_search <- function(data, paths, plan) {
  problem <- data$whole
  needs_link <- plan$measure != "deviance"
  if (needs_link) {
    check_held_out_size(problem, length(paths) * paths[[1L]]$nlambda)
    paths <- lapply(paths, c, list(held_out_link = TRUE))
  }
  job <- core_job(problem, paths = paths, foldid = plan$foldid)
  threshold <- plan$settings$threshold
  solutions <- run_paths(problem, list(job), plan$control, threshold)[[1L]]
  check_some_model(solutions, paths)
  deviance <- scv_deviance(problem, solutions, plan)
  scores <- deviance
  if (needs_link) {
    link <- as_link_array(gather(solutions, "scv_link"), problem$n, problem$m)
    scores <- held_out_summary(problem, link, plan)
    scores <- lapply(scores, replace, is.na(deviance$cvm), NA_real_)
  }
  criteria <- scv_criteria(deviance$cvm, solutions, problem, plan)
  list(paths = paths, solutions = solutions, scores = c(scores, criteria))
}

scv_deviance <- function(problem, solutions, plan) {
  shares <- plan$shares
  means <- matrix(gather(solutions, "scv"), nrow = length(shares)) / shares
  fold_summary(means[plan$usable, , drop = FALSE], shares[plan$usable])
}

scv_criteria <- function(deviance, solutions, problem, plan) {
  edf <- gather(solutions, "edf")
  misfit <- scv_misfit(deviance, solutions[[1L]]$null_deviance, problem, plan)
  bic <- misfit + log(plan$nobs) * edf
  selected <- gather(solutions, "tested")
  penalized <- plan$all_groups - plan$free_groups
  marginal <- count_marginal(solutions, penalized, plan$nobs)
  others <- selected - marginal
  their_edf <- edf * others / (gather(solutions, "groups") + 1)
  aic <- misfit + 2 * edf
  list(
    edf = edf,
    marginal = marginal,
    aic = aic,
    bic = bic,
    ebic = bic + 2 * lchoose(penalized, selected),
    mixed = aic + (log(plan$nobs) - 2) * their_edf + lchoose(penalized, others)
  )
}

# How many of each model's groups stand out on their own, at a level that gives
# 0.2 false positives on average. For one column that is close to the universal
# threshold, sqrt(2 log p).
count_marginal <- function(solutions, penalized, n) {
  degrees <- gather(solutions, "association_df")
  distinct <- unique(degrees)
  level <- 0.2 / max(penalized, 1)
  critical <- stats::qchisq(level, distinct, lower.tail = FALSE)
  passes <- n * gather(solutions, "association") >
    critical[match(degrees, distinct)]
  tested <- gather(solutions, "tested")
  tabulate(rep.int(seq_along(tested), tested)[passes], length(tested))
}

# Minus twice the held-out log-likelihood, up to a constant, from the mean
# deviance. An unknown dispersion is profiled out, one for all responses.
scv_misfit <- function(deviance, null_deviance, problem, plan) {
  if (!is.null(plan$dispersion) || !has_free_dispersion(problem)) {
    return(plan$nobs * deviance / (plan$dispersion %||% 1))
  }
  # Below this floor fits are exact, and only rounding would tell them apart.
  floor <- max(.Machine$double.eps * null_deviance, .Machine$double.xmin)
  plan$nobs * free_responses(problem$family) * log(pmax(deviance, floor))
}
