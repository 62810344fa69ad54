# The arguments that several functions share. read_call() hands all of a call's
# to each constructor, which picks its own by their full names and leaves the
# others unevaluated.

model_options <- function(
  ...,
  penalty.factor = NULL,
  intercept = TRUE,
  standardize = NULL,
  ties = "efron",
  impute = FALSE,
  symbols = NULL
) {
  list(
    penalty.factor = penalty.factor,
    intercept = check_flag(intercept, "intercept"),
    standardize = standardize,
    ties = check_choice(ties, "ties", c("efron", "breslow")),
    impute = check_flag(impute, "impute"),
    symbols = symbols
  )
}

# as_settings() checks this against a problem.
path_request <- function(
  ...,
  penalty = "hardridge",
  lambda = NULL,
  nlambda = NULL,
  lambda.min.ratio = NULL,
  eta = NULL,
  gamma = NULL,
  power = NULL,
  start = NULL,
  screen = FALSE,
  dfmax = NULL,
  control = gtisp_control()
) {
  nlambda <- nlambda %||% 100
  power <- power %||% 0.5
  control <- as_control(control)
  mget(path_arguments)
}

# as_plan() checks this against a problem. The `foldid` is added from there,
# once it has followed its rows.
tuning_request <- function(
  ...,
  method = NULL,
  criterion = NULL,
  dispersion = NULL,
  type.measure = "deviance",
  nfolds = 5,
  keep = FALSE,
  size = NULL,
  repeats = NULL
) {
  # Only gtisp_spectrum() has `beliefs` about its columns.
  c(path_request(...), mget(choice_arguments), list(beliefs = NULL))
}

# The names that `...` may hold, for check_dots().
model_arguments <- c(
  c("group", "weights", "offset", "strata", "freq"),
  c("covariates", "cluster", "na.action"),
  c("penalty.factor", "intercept", "standardize", "ties", "impute", "symbols")
)
matrix_arguments <- c(model_arguments, "assay")
formula_arguments <- c(model_arguments, "subset")
path_arguments <- names(formals(path_request))[-1L]
choice_arguments <- names(formals(tuning_request))[-1L]
tuning_arguments <- c(path_arguments, choice_arguments, "foldid")
stability_arguments <- setdiff(path_arguments, c("lambda", "dfmax", "screen"))
