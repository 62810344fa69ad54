# The penalty and the grid of one path. Per-group values cover all groups of
# the problem; run_paths() cuts them down to a screened model.

penalty_rules <- c(
  hardridge = "hard",
  hard = "hard",
  l0 = "hard",
  lasso = "lasso",
  enet = "lasso",
  ridge = "ridge",
  mcp = "mcp",
  scad = "scad",
  lp = "lp"
)

# These jump from zero, which makes L a part of their model.
jumping_rules <- c("hard", "lp")

default_gamma <- c(mcp = 3, scad = 3.7)

has_default_ridge <- function(penalty) {
  penalty %in% c("hardridge", "enet")
}

as_settings <- function(problem, request) {
  penalty <- request$penalty
  threshold <- if (is.function(penalty)) penalty
  if (is.null(threshold)) {
    penalty <- as_penalty(penalty, problem)
  } else {
    check_threshold_function(threshold)
    penalty <- "custom"
  }
  rules <- rules_of(penalty)
  is_l0 <- all(rules == "hard")
  lambda <- request$lambda
  path <- c(
    list(
      rules = rules,
      gamma = as_gamma(request$gamma, rules, problem),
      power = group_numbers(request$power, "power", problem, 0, 1, open = TRUE),
      eta = as_eta(request$eta, penalty, problem),
      start = as_start(request$start, is_l0, problem),
      link_cells = max(2e4, stored_cells(problem$x) / 4)
    ),
    as_grid(lambda, request$nlambda, request$lambda.min.ratio, is_l0, problem),
    as_caps(request$dfmax, is_l0 && is.null(lambda), problem)
  )
  check_path_memory(path, problem)
  list(
    path = path,
    penalty = penalty,
    is_l0 = is_l0,
    threshold = threshold,
    indexed_by = "lambda",
    equation = "fixed point"
  )
}

rules_of <- function(penalty) {
  unname(c(penalty_rules, custom = "custom")[penalty])
}

as_penalty <- function(penalty, problem) {
  if (!is.character(penalty) || length(penalty) == 0L) {
    abort_argument("penalty", "a name or a thresholding function", penalty)
  }
  penalty <- per_group(penalty, "penalty", problem$terms)
  # ncvreg and grpreg write "MCP" and "SCAD".
  known <- match(tolower(penalty), names(penalty_rules))
  if (anyNA(known)) {
    choices <- show_values(names(penalty_rules), 20L)
    abort_argument(
      "penalty",
      paste("one of", choices),
      penalty[is.na(known)][1L]
    )
  }
  sub("l0", "hard", names(penalty_rules), fixed = TRUE)[known]
}

group_numbers <- function(values, name, problem, ...) {
  check_numbers(values, name, ...)
  as.double(per_group(values, name, problem$terms))
}

as_eta <- function(eta, penalty, problem) {
  if (is.null(eta)) {
    return(0.01 * has_default_ridge(penalty))
  }
  group_numbers(eta, "eta", problem, min = 0)
}

# NA stands for the rule's default, which is NA where it has no gamma.
as_gamma <- function(gamma, rules, problem) {
  default <- unname(default_gamma[rules])
  if (is.null(gamma) || (is.atomic(gamma) && all(is.na(gamma)))) {
    return(default)
  }
  check_numbers(gamma[!is.na(gamma)], "gamma", min = 0, open = TRUE)
  gamma <- as.double(per_group(gamma, "gamma", problem$terms))
  ifelse(is.na(gamma), default, gamma)
}

as_grid <- function(lambda, nlambda, min_ratio, is_l0, problem) {
  nlambda <- check_count(nlambda, "nlambda", max = size_limits$nlambda)
  if (!is.null(lambda)) {
    check_limit(length(lambda), size_limits$nlambda, "The length of `lambda`")
    lambda <- check_numbers(lambda, "lambda", min = 0)
    lambda <- sort(unique(lambda), decreasing = TRUE)
    nlambda <- length(lambda)
  }
  is_wide <- count_observations(problem) < length(problem$model$columns)
  min_ratio <- min_ratio %||%
    if (is_l0) {
      1e-5
    } else if (is_wide) {
      0.01
    } else {
      1e-4
    }
  list(
    lambda = lambda,
    relative = FALSE,
    nlambda = nlambda,
    min_ratio = check_number(min_ratio, "lambda.min.ratio", 0, 1, open = TRUE)
  )
}

as_caps <- function(dfmax, is_automatic_l0, problem) {
  if (is.null(dfmax) && is_automatic_l0) {
    free <- problem$model$sizes[problem$model$factors == 0]
    columns <- floor(columns_per_observation * count_observations(problem))
    return(list(
      max_groups = 100 + length(free),
      max_columns = max(columns, sum(free), 1)
    ))
  }
  if (is.null(dfmax) || identical(dfmax, Inf)) {
    return(list(max_groups = Inf, max_columns = Inf))
  }
  dfmax <- check_count(dfmax, "dfmax", min = 0L)
  list(max_groups = as.double(dfmax), max_columns = Inf)
}

# Groups that are never set to zero make the path dense, in the core and in R.
check_path_memory <- function(path, problem) {
  columns <- if (any(path$rules == "ridge")) {
    length(problem$model$columns)
  } else {
    0
  }
  check_memory(32 * columns * problem$m * path$nlambda, "A ridge path")
}
