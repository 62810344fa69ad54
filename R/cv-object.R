# A finished search becomes a "cv.gtisp" object. Only the chosen model's path,
# or the panels, become a set of models, and glmnet's fields are a view of it.

new_cv_gtisp <- function(search, problem, plan, call) {
  candidates <- search$candidates
  choice <- search$choice
  rows <- c(choice$row, one_se_row(candidates, choice$row, plan$measure))
  chosen <- rows[if (plan$criterion == "1se") 2L else 1L]
  index <- candidates$path[chosen]
  solution <- search$solutions[[index]]
  fit <- chosen_path(search, index, problem, plan, call)
  on_path <- which(candidates$path == index)
  cvm <- candidates$cvm[on_path]
  cvsd <- candidates$cvsd[on_path]
  steps <- candidates$step[rows]
  coefficients <- model_coefficients(fit)
  coefficients <- one_step(coefficients, candidates$step[chosen])
  firmness <- if (!is.null(search$firmness)) {
    groups <- selection(coefficients, fit, "groups")[[1L]]
    stats::setNames(search$firmness, fit$group.names)[groups]
  }
  draws <- do.call(cbind, lapply(plan$draws, `[[`, "foldid"))
  object <- list(
    lambda = fit$lambda,
    cvm = cvm,
    cvsd = cvsd,
    cvup = cvm + cvsd,
    cvlo = cvm - cvsd,
    nzero = fit$df,
    lambda.min = fit$lambda[steps[1L]],
    lambda.1se = fit$lambda[steps[2L]],
    index = matrix(steps, dimnames = list(c("min", "1se"), "Lambda")),
    eta.min = candidates$eta[chosen],
    start.min = start_name(fit),
    gtisp.fit = fit,
    candidates = candidates,
    chosen = chosen,
    linear.predictors = linear_predictors(coefficients, problem),
    method = plan$method,
    criterion = choice$criterion,
    default.rule = plan$criterion == "default",
    dispersion = plan$dispersion,
    type.measure = plan$measure,
    foldid = stored_folds(joined_draws(draws), problem$rows),
    scored.folds = scored_folds(problem, plan),
    size = plan$size,
    method.reason = method_reason(plan),
    independent = plan$nobs,
    average = search$average,
    panel.basis = search$basis,
    firmness = firmness,
    fit.preval = if (plan$keep) prevalidated(solution, fit, problem, plan),
    call = call,
    format.version = format_version
  )
  warn_choice(object, problem, solution$fold_ends)
  structure(object, class = "cv.gtisp")
}

prevalidated <- function(solution, fit, problem, plan) {
  steps <- step_names(length(fit$lambda))
  link <- solution$held_out_link %||%
    held_out_link(problem, solution$fold_solutions, length(steps), plan, FALSE)

  dimnames(link) <- list(fit$row.names, names(fit$beta), steps)
  format_predictions(link, fit$family, "link")
}

chosen_path <- function(search, index, problem, plan, call) {
  settings <- replace(plan$settings, names(search$settings), search$settings)
  settings$path <- search$paths[[index]]
  solution <- search$solutions[[index]]
  if (!is.null(call) && settings$indexed_by == "lambda") {
    call <- path_call(call, settings$path, solution$lambda)
  }
  new_gtisp(solution, problem, settings, call, plan$control)
}

# The call of gtisp() for one of the searched paths.
path_call <- function(call, path, lambda) {
  call[[1L]] <- quote(gtisp)
  dropped <- c(choice_arguments, "foldid", "eta", "")
  call <- call[c(TRUE, !(names(call)[-1L] %in% dropped))]
  call$eta <- path$eta
  # Tuning may have replaced the automatic grid.
  if (!is.null(path$lambda)) {
    call$lambda <- lambda
  }
  if (!is.null(path$lambda)) {
    call <- call[!names(call) %in% c("nlambda", "lambda.min.ratio")]
  }
  if (is.character(path$start)) {
    call$start <- path$start
  }
  call
}

# At most one warning, about the most serious doubt over the chosen model.
warn_choice <- function(object, problem, fold_ends) {
  fit <- object$gtisp.fit
  step <- object$candidates$step[object$chosen]
  scored <- which(!is.na(object$cvm))
  is_last <- step >= max(scored, 1L) ||
    all(fit$df[step:max(scored)] == fit$df[step])
  end <- c(fold_ends, fit$end)[1L]
  failures <- setdiff(fold_ends, "columns")
  is_separated <- is_last && fit$end == "separated" || has_separator(fit, step)
  caps <- c("dfmax", if (!problem$has_wide_matrix) "columns", "crowded")
  if (!fit$converged[step] || is_separated) {
    warn_path_end(fit, problem)
  } else if (is_last && end %in% caps) {
    warn_cap(counted(fit$ngroups[step], term_noun(fit)), end)
  } else if (length(failures) > 0L) {
    warn_short_folds(sum(is.na(object$cvm)), failures[1L])
  }
}

# Whether the model at this step has a column that separates some rows.
has_separator <- function(fit, step) {
  separating <- c(fit$separating.free, fit$separating)
  used <- function() used_columns(one_step(model_coefficients(fit), step))
  length(separating) > 0L && any(separating %in% fit_column_names(fit)[used()])
}

warn_cap <- function(size, end) {
  warn(
    "The chosen model, with {size}, is the last before the cap
    {cap}, and a larger one might score better. Set `dfmax` higher to search
    further.",
    "gtisp_cap_warning",
    cap = switch(
      end,
      dfmax = "on its size",
      columns = paste("of", columns_per_observation, "columns per observation"),
      crowded = "on the groups that the zero start admits"
    )
  )
}

warn_short_folds <- function(count, end) {
  warn(
    "In some fold the path ended early ({end}), which leaves the last
    {counted(count, 'lambda')} without a score. A larger `eta` avoids that.",
    "gtisp_fold_warning"
  )
}
