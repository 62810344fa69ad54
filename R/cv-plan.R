# What is searched and how it is judged: the checked tuning arguments.

tune_problem <- function(
  problem,
  penalty = "hardridge",
  lambda = NULL,
  nlambda = 100,
  lambda.min.ratio = NULL,
  eta = NULL,
  gamma = NULL,
  power = 0.5,
  start = NULL,
  screen = FALSE,
  dfmax = NULL,
  control = gtisp_control(),
  method = NULL,
  criterion = NULL,
  dispersion = NULL,
  type.measure = "deviance",
  nfolds = 5,
  foldid = NULL,
  keep = FALSE,
  call = NULL
) {
  settings <- as_settings(
    problem,
    penalty,
    lambda,
    nlambda,
    lambda.min.ratio,
    gamma = gamma,
    power = power,
    dfmax = dfmax
  )
  plan <- as_plan(
    problem,
    settings,
    method,
    criterion,
    dispersion,
    type.measure
  )
  plan$starts <- as_starts(start, plan, problem)
  plan$keep <- as_keep(keep, plan$method)
  plan$control <- as_control(control)
  is_anchored <- identical(eta, "ridge")
  etas <- if (!is_anchored) searched_etas(eta, settings, problem)
  plan$foldid <- resolve_folds(problem, foldid, nfolds)
  plan$usable <- check_usable_folds(problem, plan$foldid)
  data <- tuning_data(problem, screen, plan)
  search <- if (is_anchored) {
    anchored_search(problem, data, plan)
  } else {
    search_paths(data, path_grid(settings$path, etas, plan$starts), plan)
  }
  new_cv_gtisp(search, data$whole, plan, call)
}

as_plan <- function(problem, settings, method, criterion, dispersion, measure) {
  method <- method %||% if (settings$is_l0) "scv" else "cv"
  method <- check_choice(method, "method", c("scv", "cv"))
  if (method == "scv" && all(settings$penalty == "ridge")) {
    abort_input("Ridge selects nothing, so it needs `method = \"cv\"`.")
  }
  measure <- check_measure(measure, problem$family)
  list(
    settings = settings,
    method = method,
    measure = measure,
    criterion = as_criterion(criterion, method, measure),
    dispersion = as_dispersion(dispersion, method),
    nobs = problem$nobs,
    free_groups = sum(problem$model$factors == 0),
    all_groups = length(problem$model$factors)
  )
}

# "default" stands for the rule in choose_scv().
as_criterion <- function(criterion, method, measure) {
  if (is.null(criterion)) {
    return(if (method == "scv" && measure == "deviance") "default" else "none")
  }
  choices <- list(
    scv = c("none", "aic", "bic", "ebic", "mixed"),
    cv = c("none", "1se")
  )
  given <- if (is.character(criterion)) tolower(criterion) else criterion
  given <- check_choice(given, "criterion", unique(unlist(choices)))
  if (!given %in% choices[[method]]) {
    abort_input(
      c("`criterion = \"", given, "\"` needs `method = \""),
      c(setdiff(names(choices), method), "\"`.")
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
  if (check_flag(keep, "keep") && method != "cv") {
    abort_input(
      "`keep = TRUE` needs `method = \"cv\"`: selective cross-validation ",
      "selects on all rows, so none is truly held out. gtisp_nested() gives ",
      "held-out predictions for any method, and `foldid` is always returned."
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
  starts <- if (is.character(start) && length(start)) start else list(start)
  unique(lapply(unname(starts), as_start, is_l0, problem))
}

# A list, since the default of a mixed penalty has a value per group.
searched_etas <- function(eta, settings, problem) {
  if (is.character(eta)) {
    abort_argument("eta", "numeric or \"ridge\"", eta)
  }
  if (!is.null(eta)) {
    return(as.list(as_eta_grid(eta)))
  }
  has_ridge <- settings$path$eta > 0
  if (!any(has_ridge)) {
    return(list(0))
  }
  lapply(default_eta(problem), function(value) value * has_ridge)
}

as_eta_grid <- function(eta) {
  if (has_all_names(names(eta)) && length(eta) > 1L) {
    abort_input(
      "`eta` is a grid to search here, not a value per group. Remove its names."
    )
  }
  sort(unique(check_numbers(eta, "eta", min = 0)), decreasing = TRUE)
}

# One path for each start and eta.
path_grid <- function(path, etas, starts) {
  # The paths share the room for linear predictors, but small ones all get it.
  count <- length(etas) * length(starts)
  path$link_cells <- max(path$link_cells / count, 2e4)
  Map(
    function(eta, start) {
      path[c("eta", "start")] <- list(eta, start)
      path
    },
    rep(etas, times = length(starts)),
    rep(starts, each = length(etas))
  )
}

check_usable_folds <- function(problem, foldid) {
  usable <- usable_folds(problem, foldid)
  if (all(usable)) {
    return(usable)
  }
  cause <- switch(
    problem$family$name,
    binomial = ,
    multinomial = "every member of a class",
    cox = "every event",
    "every positive count"
  )
  fault <- c("Fold ", show_values(which(!usable)), " holds ", cause)
  if (sum(usable) < 2L) {
    abort_input(fault, ", which leaves too few folds to cross-validate.")
  }
  warn(
    c(fault, ", so it cannot be predicted and is left out of the scores."),
    "gtisp_fold_warning"
  )
  usable
}

# The screened problem, and for refit CV each fold's, screened on its own rows.
tuning_data <- function(problem, screen, plan) {
  whole <- screen_problem(problem, screen, plan$control, plan$foldid)
  if (plan$method == "scv") {
    return(list(whole = whole))
  }
  folds <- fold_problems(problem, plan)
  if (!isFALSE(screen)) {
    folds <- screen_problems(folds, screen, plan$control, plan$foldid)
  }
  list(whole = whole, folds = folds)
}

fold_problems <- function(problem, plan) {
  lapply(which(plan$usable), function(fold) {
    problem_weights(problem, problem$response$weights * (plan$foldid != fold))
  })
}
