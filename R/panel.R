#' The best panel under your own rules
#'
#' @description
#' Makes a panel again when a lab cannot run the tuned one: a gene has no assay,
#' two probes are the same gene, another platform lacks some columns, or money
#' is short. It is fitted to the average that [cv.gtisp()] stored, as the tuned
#' panels were, so nothing is tuned again.
#'
#' ```
#' gtisp_panel(tuned, size = 5, keep = "ESR1", drop = "MKI67")
#' ```
#'
#' @section How the panel is found:
#' The panel is grown as in [gtisp-tuning], from the terms that the rules allow.
#' If it then lies further from the average than the free panel of its size, and
#' has at most 20 terms, each term is tried against its best rivals. That finds
#' a stand-in for a barred gene, and spends a budget better. The search is not
#' exhaustive. Rules that do not bind give the stored panel.
#'
#' A barred column leaves its group, and the rest of the group may still enter.
#' A formula's term also goes by the variables that it is made from. Covariates
#' and other unpenalized terms stay in every panel. After `screen`, or with `x`
#' on disk, only the columns that tuning searched and those in `keep` can enter.
#'
#' What the rules cost is measured on the training rows. For the error on new
#' rows, give the rules to [gtisp_nested()] as `panel`.
#'
#' @param object A result of [cv.gtisp()] with the default method.
#' @param x The training data, as in [coef.gtisp()]. By default they are looked
#'   up by the name that they had in the call.
#' @param ... Must be empty.
#' @param size The most variables or groups. Without `size` or `budget`, the
#'   tuning's own rule picks it.
#' @param keep,drop Names of columns or groups that the panel must have, or must
#'   lack. Here and in `available`, a gene's symbol stands for all its columns.
#' @param available Names of the columns or groups that can be measured, such as
#'   those of another platform. Names that the fit lacks are ignored, and
#'   covariates need not be listed.
#' @param one.per A label for each column, such as a probe's gene. The panel has
#'   at most one variable or group for each label; `NA` limits nothing. Like
#'   `cost` and `sign`, it goes in the order of the columns or by name, or names
#'   a feature column of a container.
#' @param cost,budget Each column's cost, and the most that the panel may cost.
#'   A cost that is named for a group is paid once. Without `size`, the panel is
#'   as large as the budget allows.
#' @param sign For each column 1 if its coefficient must not be negative, -1 if
#'   it must not be positive, or 0. A column is not used against its sign in the
#'   average, unless it is kept.
#' @return One model of class `gtisp`, which every method for [gtisp()] takes.
#'   Its `comparison` is a data frame with a row for it and one for the free
#'   panel of its size:
#'   * `size` and any `cost`.
#'   * `distance`: the deviance that it is expected to lose to the average, as a
#'     percentage of the empty model's.
#'   * `explained`: the percentage of the training deviance that it explains.
#' @seealso [gtisp_recalibrate()], [gtisp_alternatives()], and
#'   `vignette("validation")`.
#' @examples
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars)
#' panel <- gtisp_panel(tuned, size = 3, keep = "am", drop = "wt")
#' panel
#' predict(panel, mtcars[1:3, ])
#'
#' # At most one measure of the engine's size
#' gtisp_panel(tuned, size = 4, one.per = c(cyl = "engine", disp = "engine"))
#' @export
gtisp_panel <- function(
  object,
  x = NULL,
  ...,
  size = NULL,
  keep = NULL,
  drop = NULL,
  available = NULL,
  one.per = NULL,
  cost = NULL,
  budget = NULL,
  sign = NULL
) {
  check_dots(...)
  check_fit(object)
  tuned <- upgrade(object)
  check_has_average(tuned)
  env <- parent.frame()
  average <- pick_model(tuned, "average")
  x <- x %||% data_from_call(average, env)
  problem <- training_problem(average, x, env, narrows = FALSE)
  rules <- as_rules(mget(rule_arguments), problem, x, average$symbols)
  made <- ruled_panel(tuned, problem, rules)
  panel <- with_comparison(
    made,
    free_panel(tuned, problem, model_sizes(made$model)),
    rules
  )
  note_short_panel(model_sizes(panel), size, rules)
  call <- storable_call(match.call(), "gtisp_panel", env)
  replace(
    panel,
    c("call", "data.name"),
    list(call, call[["x"]] %||% data_name(average))
  )
}

check_has_average <- function(tuned) {
  if (is.null(tuned[["panel.basis"]])) {
    abort_input(
      "A panel under rules is fitted to the average of cv.gtisp()'s default
      method, which this fit lacks."
    )
  }
}

# The `models` of these `sizes`, where NULL leaves the size to the tuning's
# rule, and the `distance` of each.
ruled_panels <- function(tuned, problem, rules, sizes) {
  fit <- tuned$gtisp.fit
  if (!is.null(fit$kept.groups)) {
    wanted <- problem$model$groups %in% c(fit$kept.groups, rules$kept)
    problem <- problem_groups(problem, which(wanted))
  }
  wishes <- lapply(sizes, function(size) list(kept = rules$kept, size = size))
  made <- solve_panels(
    problem,
    tuned$panel.basis,
    wishes,
    rules,
    refit_control(fit)
  )
  models <- with_models(
    fit,
    c(
      coefficient_fields(made$coefficients, problem),
      list(
        linear.predictors = made$link,
        deviance = total_deviance(fit$response, made$link),
        residual = made$residual,
        converged = made$residual <= max(fit$control$tol, 1e-6),
        end = "complete"
      )
    )
  )
  models$scale <- ifelse(
    fit$scale > 0,
    fit$scale,
    ranges_of(models, seq_along(fit$scale))["sd", ]
  )
  models$scale[is.na(models$scale)] <- 0
  models$kept.groups <- if (!is.null(fit$kept.groups)) problem$model$groups
  models$lambda <- fit$lambda[size_steps(fit, model_sizes(models))]
  list(models = models, distance = made$distance)
}

# One `model`, with its `distance`. It is the stored one if it has its columns.
ruled_panel <- function(tuned, problem, rules) {
  if (length(rules$names) == 0L) {
    return(free_panel(
      tuned,
      problem,
      rules$size %||% model_sizes(pick_model(tuned))
    ))
  }
  size <- rules$size %||%
    if (!is.null(tuned$size)) max(tuned$size, length(rules$kept))
  made <- ruled_panels(tuned, problem, rules, list(size))
  check_obeyed(made$models, rules, problem)
  stored <- stored_panel(tuned, model_sizes(made$models))
  selected <- function(model) {
    coefficients <- model_coefficients(model)
    list(used_columns(coefficients), nonzero_groups(coefficients, model)[[1L]])
  }
  if (identical(selected(stored$model), selected(made$models))) {
    return(stored)
  }
  list(model = made$models, distance = made$distance)
}

stored_panel <- function(tuned, size) {
  step <- size_steps(tuned$gtisp.fit, size)
  model <- replace(pick_model(tuned, size = size), "end", "complete")
  list(model = model, distance = c(tuned$panel.basis$distances, NA)[step])
}

free_panel <- function(tuned, problem, size) {
  stored <- stored_panel(tuned, size)
  if (!is.na(stored$distance) && model_sizes(stored$model) == size) {
    return(stored)
  }
  made <- ruled_panels(tuned, problem, list(), list(size))
  is_stored <- model_sizes(stored$model) == model_sizes(made$models)
  list(
    model = if (is_stored) stored$model else made$models,
    distance = made$distance
  )
}

# The search cannot mend what is wrong with a term that must stay.
check_obeyed <- function(model, rules, problem) {
  coefficients <- model_coefficients(model)
  absent <- setdiff(rules$kept, nonzero_groups(coefficients, model)[[1L]])
  if (length(absent) > 0L) {
    abort_input(
      "`keep` names {show_values(model$group.names[absent])}, which is
      constant."
    )
  }
  signs <- utils::head(rules$signs %||% 0, problem$p)
  wrong <- unlist(lapply(coefficients$beta, function(beta) {
    which(beta[, 1L] * signs < 0)
  }))
  if (length(wrong) > 0L) {
    abort_input(
      "`keep` or the lack of a penalty puts
      {show_values(fit_column_names(model)[unique(wrong)])} in the panel, but no
      panel was found in which that has its `sign`."
    )
  }
}

note_short_panel <- function(reached, size, rules) {
  if (length(rules$names) == 0L) {
    return()
  }
  listed <- toString(paste0("`", rules$names, "`"))
  if (reached == 0L && isTRUE((size %||% rules$budget) > 0)) {
    abort_input("No term can enter the panel under {rules}.", rules = listed)
  }
  if (isTRUE(reached < size)) {
    inform(
      "Under {listed}, the panel has only {reached} of the {size} terms.",
      "gtisp_panel_message"
    )
  }
}

with_comparison <- function(ruled, free, rules) {
  models <- list(ruled$model, free$model)
  panel <- ruled$model
  groups <- lapply(models, function(model) {
    nonzero_groups(model_coefficients(model), model)[[1L]]
  })
  cost <- function(k) {
    used <- source_columns(seq_along(panel$group), panel) %in%
      used_columns(model_coefficients(models[[k]]))
    assay_cost(rules$assays, used & panel$group %in% groups[[k]])
  }
  unit <- panel$nulldev / sum(panel$response$weights)
  columns <- list(
    panel = c("this", "free"),
    size = vapply(models, model_sizes, 0L),
    cost = if ("cost" %in% rules$names) vapply(1:2, cost, 0),
    distance = 100 * c(ruled$distance, free$distance) / unit,
    explained = 100 * gather(models, "dev.ratio")
  )
  panel$comparison <- data.frame(Filter(length, columns))
  listed <- function(k) {
    names <- panel$group.names[setdiff(groups[[k]], groups[[3L - k]])]
    if (length(names) > 0L) {
      name_list(shown_names(names, panel), 10L)
    } else {
      "nothing"
    }
  }
  panel$changes <- if (setequal(groups[[1L]], groups[[2L]])) {
    "It has the same terms as the free panel of its size."
  } else {
    sprintf("Under the rules it has %s in place of %s.", listed(1L), listed(2L))
  }
  panel
}
