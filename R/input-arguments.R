# The arguments that several functions share. cv.gtisp() and the functions
# around it take them in `...`, and hand those dots to each constructor, which
# picks its own by their full names and leaves the others unevaluated.

model_options <- function(
  ...,
  penalty.factor = NULL,
  intercept = TRUE,
  standardize = NULL,
  ties = "efron",
  impute = FALSE
) {
  list(
    penalty.factor = penalty.factor,
    intercept = check_flag(intercept, "intercept"),
    standardize = standardize,
    ties = check_choice(ties, "ties", c("efron", "breslow")),
    impute = check_flag(impute, "impute")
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
  list(
    penalty = penalty,
    lambda = lambda,
    nlambda = nlambda %||% 100,
    lambda.min.ratio = lambda.min.ratio,
    eta = eta,
    gamma = gamma,
    power = power %||% 0.5,
    start = start,
    screen = screen,
    dfmax = dfmax,
    control = as_control(control)
  )
}

# as_plan() checks this against a problem.
tuning_request <- function(
  ...,
  method = NULL,
  criterion = NULL,
  dispersion = NULL,
  type.measure = "deviance",
  nfolds = 5,
  foldid = NULL,
  keep = FALSE,
  size = NULL,
  repeats = NULL
) {
  own <- list(
    method = method,
    criterion = criterion,
    dispersion = dispersion,
    type.measure = type.measure,
    nfolds = nfolds,
    foldid = foldid,
    keep = keep,
    size = size,
    repeats = repeats
  )
  c(path_request(...), own)
}

# The names that `...` may hold, for check_dots().
model_arguments <- c(
  c("group", "weights", "offset", "strata", "freq"),
  c("covariates", "cluster", "na.action"),
  c("penalty.factor", "intercept", "standardize", "ties", "impute")
)
matrix_arguments <- c(model_arguments, "assay")
formula_arguments <- c(model_arguments, "subset")
path_arguments <- c(
  c("penalty", "lambda", "nlambda", "lambda.min.ratio", "eta", "gamma"),
  c("power", "start", "screen", "dfmax", "control")
)
choice_arguments <- c(
  c("method", "criterion", "dispersion", "type.measure"),
  c("nfolds", "repeats", "foldid", "keep", "size")
)
tuning_arguments <- c(path_arguments, choice_arguments)
stability_arguments <- setdiff(path_arguments, c("lambda", "dfmax", "screen"))
