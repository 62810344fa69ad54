# What is searched and how it is judged: the checked tuning arguments.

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
    criterion = as_criterion(request$criterion, method, measure),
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
tuning_draws <- function(problem, request, foldid, nfolds) {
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
  draws <- resolve_draws(
    problem,
    foldid,
    nfolds,
    repeats %||% if (is.null(foldid)) 1L
  )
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
  draws <- tuning_draws(problem, request, request$foldid, request$nfolds)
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

# Names what in a request means something only to a search over paths.
path_only_arguments <- function(request) {
  names <- c("criterion", "dispersion", "start", "lambda", "lambda.min.ratio")
  c(
    names[!vapply(request[names], is.null, NA)],
    if (identical(request$eta, "ridge")) "eta = \"ridge\""
  )
}

default_method <- function(penalty, path_only) {
  if (!all(rules_of(penalty) == "hard")) {
    "cv"
  } else if (length(unique(penalty)) == 1L && length(path_only) == 0L) {
    "average"
  } else {
    "scv"
  }
}

# Why a call that names no method got selective cross-validation.
scv_reason <- function(plan) {
  if (is.null(plan$request$method) && plan$method == "scv") {
    named <- sprintf("`%s`", path_only_arguments(plan$request))
    if (length(named) > 0L) toString(named) else "several penalties"
  }
}

as_method <- function(request, penalty) {
  method <- request$method
  path_only <- path_only_arguments(request)
  if (is.null(method)) {
    return(default_method(penalty, path_only))
  }
  method <- check_choice(method, "method", names(tuning_methods()))
  if (method == "scv" && all(penalty == "ridge")) {
    abort_input("Ridge selects nothing, so it needs `method = \"cv\"`.")
  }
  if (method == "average" && default_method(penalty, NULL) != "average") {
    abort_input(
      "`method = \"average\"` needs one penalty for all groups, either hard or
      hard-ridge. Use `method = \"cv\"`."
    )
  }
  if (method == "average" && length(path_only) > 0L) {
    abort_input(
      "`method = \"average\"` has no use for `{path_only[1L]}`. Leave it
      out, or use `method = \"scv\"`."
    )
  }
  method
}

# "default" stands for the rule in choose_scv().
as_criterion <- function(criterion, method, measure) {
  if (is.null(criterion)) {
    return(if (method == "scv" && measure == "deviance") "default" else "none")
  }
  choices <- lapply(tuning_methods(), `[[`, "criteria")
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
  if (check_flag(keep, "keep") && !tuning_methods()[[method]]$holds_out) {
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
  is_names <- is.character(start) && length(start) && !is_path_starts(start)
  starts <- if (is_names) start else list(start)
  unique(lapply(unname(starts), as_start, is_l0, problem))
}

# The grid, largest first; "ridge"; or NULL where the core has its own grid.
as_etas <- function(eta, method, settings, problem) {
  if (is.null(eta)) {
    has_ridge <- any(settings$path$eta > 0)
    return(if (has_ridge) tuning_methods()[[method]]$etas(problem) else 0)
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
