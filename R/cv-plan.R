# What is searched and how it is judged: the checked tuning arguments.

# The methods, with the criteria that each takes.
tuning_criteria <- list(
  average = character(),
  scv = c("none", "aic", "bic", "ebic", "mixed"),
  cv = c("none", "1se", "deviance")
)

as_plan <- function(problem, request) {
  # Tuning searches over these two, so they are not the settings of one path.
  shared <- replace(request, c("eta", "start"), list(NULL))
  settings <- as_settings(problem, shared)
  method <- as_method(request, settings$penalty)
  if (method == "average" && is.null(request$dfmax)) {
    settings$path[c("max_groups", "max_columns")] <- Inf
  }
  measure <- check_measure(request$type.measure, problem$family)
  plan <- list(
    request = request,
    settings = settings,
    method = method,
    measure = measure,
    criterion = as_criterion(request, method, measure, settings$is_l0),
    dispersion = as_dispersion(request$dispersion, method),
    etas = as_etas(request$eta, method, settings, problem),
    # The default grid passes over groups whose penalty has no ridge.
    ridged = if (is.null(request$eta)) settings$path$eta > 0 else TRUE,
    size = if (!is.null(request$size)) check_count(request$size, "size", 0L),
    keep = as_keep(request$keep, method),
    screen = request$screen,
    control = request$control,
    nobs = count_independent(problem),
    penalty_factor = problem$terms$factors,
    free_groups = count_free_groups(problem),
    all_groups = length(problem$model$factors)
  )
  plan$starts <- as_starts(request$start, plan, problem)
  plan$draws <- as_draws(problem, request)
  c(plan, plan$draws[[1L]])
}

# The draws of the folds for a request, with a column each.
tuning_draws <- function(problem, request, foldid, nfolds = request$nfolds) {
  penalty <- request$penalty
  penalty <- if (is.function(penalty)) {
    "custom"
  } else {
    as_penalty(penalty, problem)
  }
  method <- as_method(request, penalty)
  repeats <- request$repeats
  if (method == "average") {
    return(resolve_draws(problem, every_draw(foldid), nfolds, repeats))
  }
  repeats <- repeats %||% if (is.null(foldid)) 1L
  draws <- resolve_draws(problem, foldid, nfolds, repeats)
  if (ncol(draws) > 1L) {
    abort_input(
      "`method = \"{method}\"` takes one draw of the folds, but `repeats` or
      `foldid` asks for {ncol(draws)}. Only the default method takes several."
    )
  }
  draws
}

# Each draw as its `foldid`, with whether each of its folds is `usable` and
# their `shares` of the total weight.
as_draws <- function(problem, request) {
  draws <- tuning_draws(problem, request, request$foldid)
  draws <- lapply(seq_len(ncol(draws)), function(i) {
    list(
      foldid = draws[, i],
      usable = usable_folds(problem, draws[, i]),
      shares = as.vector(rowsum(weight_shares(problem), draws[, i]))
    )
  })
  faulty <- Filter(function(draw) !all(draw$usable), draws)
  for (worst in faulty[which.min(count_usable(faulty))]) {
    report_unusable_folds(worst$usable, problem)
  }
  draws
}

count_usable <- function(draws) {
  vapply(draws, function(draw) sum(draw$usable), 0)
}

# What in a request only a search over paths can use, by the method that it
# calls for. Only those who ask for it get SCV, whose scores are optimistic.
path_only_arguments <- function(request) {
  given <- function(...) names(Filter(Negate(is.null), request[c(...)]))
  criterion <- request$criterion
  is_refit <- is.character(criterion) &&
    isTRUE(tolower(criterion) %in% c("1se", "deviance"))
  list(
    scv = c(
      given(if (!is_refit) "criterion", "dispersion"),
      if (identical(request$eta, "ridge")) "eta = \"ridge\""
    ),
    cv = given(if (is_refit) "criterion", "start", "lambda", "lambda.min.ratio")
  )
}

default_method <- function(penalty, path_only = NULL) {
  if (!all(rules_of(penalty) == "hard")) {
    "cv"
  } else if (length(path_only$scv) > 0L) {
    "scv"
  } else if (length(path_only$cv) > 0L || length(unique(penalty)) > 1L) {
    "cv"
  } else {
    "average"
  }
}

# Why a call that names no method did not get the average.
method_reason <- function(plan) {
  is_l0 <- plan$settings$is_l0
  if (is.null(plan$request$method) && is_l0 && plan$method != "average") {
    named <- sprintf("`%s`", path_only_arguments(plan$request)[[plan$method]])
    if (length(named) > 0L) toString(named) else "several penalties"
  }
}

as_method <- function(request, penalty) {
  method <- request$method
  path_only <- path_only_arguments(request)
  if (is.null(method)) {
    return(default_method(penalty, path_only))
  }
  method <- check_choice(method, "method", names(tuning_criteria))
  if (method == "scv" && all(penalty == "ridge")) {
    abort_input("Ridge selects nothing, so it needs `method = \"cv\"`.")
  }
  if (method == "average" && default_method(penalty) != "average") {
    abort_input(
      "`method = \"average\"` needs one penalty for all groups, either hard or
      hard-ridge. Use `method = \"cv\"`."
    )
  }
  if (method == "average" && any(lengths(path_only) > 0L)) {
    abort_input(
      "`method = \"average\"` has no use for `{unlist(path_only)[1L]}`. Leave
      it out, or use `method = \"{default_method(penalty, path_only)}\"`."
    )
  }
  method
}

# "default" stands for the rule in choose_scv(). Among the jumps of a hard path
# the best AUC or error rate is mostly luck, so another measure than the
# deviance chooses there only if the call names the method.
as_criterion <- function(request, method, measure, is_l0) {
  criterion <- request$criterion
  if (is.null(criterion)) {
    is_lucky <- is_l0 && measure != "deviance" && is.null(request$method)
    refit <- if (is_lucky) "deviance" else "none"
    return(switch(method, average = "none", scv = "default", cv = refit))
  }
  choices <- tuning_criteria
  given <- if (is.character(criterion)) tolower(criterion) else criterion
  given <- check_choice(given, "criterion", unique(unlist(choices)))
  if (!given %in% choices[[method]]) {
    abort_input(
      "`criterion = \"{given}\"` needs `method = \"{needed}\"`.",
      needed = names(Filter(function(criteria) given %in% criteria, choices))
    )
  }
  given
}

as_dispersion <- function(dispersion, method) {
  if (is.null(dispersion)) {
    return(NULL)
  }
  if (method != "scv") {
    abort_input("`dispersion` is used only by `method = \"scv\"`.")
  }
  check_number(dispersion, "dispersion", min = 0, open = TRUE)
}

as_keep <- function(keep, method) {
  if (check_flag(keep, "keep") && method == "scv") {
    abort_input(
      "`keep = TRUE` needs `method = \"cv\"` or the default method: selective
      cross-validation selects on all rows, so none is truly held out.
      gtisp_nested() gives held-out predictions for any method, and `foldid`
      is always returned."
    )
  }
  isTRUE(keep)
}

as_starts <- function(start, plan, problem) {
  is_l0 <- plan$settings$is_l0
  if (is.null(start) && is_l0) {
    is_lenient <- plan$method == "scv" &&
      plan$criterion %in% c("none", "aic", "bic", "mixed")
    start <- if (is_lenient) "zero" else c("zero", "warm")
  }
  is_names <- is.character(start) && length(start)
  starts <- if (is_names) start else list(start)
  unique(lapply(unname(starts), as_start, is_l0, problem))
}

# The grid, largest first; "ridge"; or NULL where the core has its own grid.
as_etas <- function(eta, method, settings, problem) {
  if (is.null(eta)) {
    has_ridge <- any(settings$path$eta > 0)
    return(
      if (!has_ridge) {
        0
      } else if (method != "average") {
        default_eta(problem)
      }
    )
  }
  if (identical(eta, "ridge")) {
    return(eta)
  }
  if (is.character(eta)) {
    abort_argument("eta", "numeric or \"ridge\"", eta)
  }
  as_eta_grid(eta)
}

as_eta_grid <- function(eta) {
  if (has_all_names(names(eta)) && length(eta) > 1L) {
    abort_input(
      "`eta` is a grid to search here, not a value per group. Remove its names."
    )
  }
  sort(unique(check_numbers(eta, "eta", min = 0)), decreasing = TRUE)
}

is_within_size <- function(groups, plan) {
  groups - plan$free_groups <= (plan$size %||% Inf)
}

report_unusable_folds <- function(usable, problem) {
  fault <- fill_in(
    "Tuning fold {show_values(which(!usable))} holds {cause}",
    cause = family_facts(problem$family)$needed_text
  )
  if (sum(usable) < 2L) {
    abort_input(
      "{fault}, which leaves too few folds to cross-validate.",
      fault = fault
    )
  }
  warn(
    "{fault}, so it cannot be predicted and is left out of the tuning scores.",
    "gtisp_fold_warning"
  )
}
