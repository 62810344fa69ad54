# Arguments that land in `...` are mistakes: say which, and what was meant.

glmnet_arguments <- c(
  alpha = paste(
    "Use `penalty = \"lasso\"` for alpha = 1, `penalty = \"ridge\"` for",
    "alpha = 0, and `penalty = \"enet\"` with `eta` for a mixture."
  ),
  cox.ties = "Use `ties`, whose default here is \"efron\".",
  exclude = "Give those groups a `penalty.factor` of Inf.",
  pmax = "Use `dfmax`.",
  relax = "Use `refit = TRUE` in coef() and predict().",
  thresh = "Use `control = gtisp_control(tol = )`.",
  trace.it = "Use `control = gtisp_control(progress = TRUE)`.",
  parallel = "Use `control = gtisp_control(threads = )`.",
  lower.limits = "Bounds on coefficients are not supported.",
  upper.limits = "Bounds on coefficients are not supported.",
  grouped = "Scores are always summarized fold by fold.",
  alignment = "Folds share a given `lambda`, or else lambda / lambda.max.",
  standardize.response = "Scale the columns of `y` yourself.",
  type.gaussian = "Leave it out: the solver chooses its own method.",
  type.logistic = "Leave it out: the solver chooses its own method.",
  type.multinomial = "A variable is always selected for all classes at once."
)

control_arguments <- c(
  c("solver", "threads", "tol", "maxit", "omega", "lipschitz", "trace"),
  c("progress", "finish", "memory", "BPPARAM")
)

argument_synonyms <- c(
  lambda = "s",
  offset = "newoffset",
  covariates = "newcovariates",
  strata = "newstrata",
  data = "newdata",
  X = "x",
  B = "nboot",
  R = "nboot",
  replicates = "nboot",
  keep = "screen",
  screen = "keep",
  newx = "newtimes",
  newdata = "newtimes",
  index = "group",
  group.multiplier = "penalty.factor"
)

# Refuses whatever is in `...` and is not `allowed`, without evaluating it.
check_dots <- function(..., allowed = character()) {
  if (...length() > 0L) {
    own <- methods::formalArgs(sys.function(sys.parent()))
    check_names(...names() %||% character(...length()), allowed, own)
  }
}

# The hint offers the caller's `own` arguments too.
check_names <- function(given, allowed, own) {
  unknown <- setdiff(given, allowed)
  if (anyNA(unknown) || "" %in% unknown) {
    abort_input("There is an extra argument without a name. Name it.")
  }
  if (length(unknown) > 0L) {
    abort_input(
      "Unknown argument `{unknown[1L]}`. {hint}",
      hint = argument_hint(unknown[1L], setdiff(union(own, allowed), "..."))
    )
  }
  if (anyDuplicated(given)) {
    abort_input("`{given[duplicated(given)][1L]}` is given twice.")
  }
}

# For methods such as print(), to which R may pass arguments of its own.
warn_dots <- function(..., allowed = character()) {
  unknown <- setdiff(...names() %||% character(...length()), allowed)
  if (length(unknown) > 0L) {
    name <- if (nzchar(unknown[1L])) unknown[1L] else "..."
    warn("`{name}` has no effect here.", "gtisp_unused_warning", name = name)
  }
}

# `...` are arguments that do not apply. Each is NULL or FALSE unless set.
warn_unused <- function(.when, ...) {
  values <- list(...)
  for (name in names(values)[lengths(values) > 0L]) {
    if (!isFALSE(values[[name]])) {
      warn(
        "`{name}` has no effect {when}.",
        "gtisp_unused_warning",
        when = .when
      )
      break
    }
  }
  NULL
}

argument_hint <- function(name, allowed) {
  if (name %in% names(glmnet_arguments)) {
    fill_in("It belongs to glmnet. {glmnet_arguments[[name]]}")
  } else if ("control" %in% allowed && name %in% control_arguments) {
    fill_in("Use `control = gtisp_control({name} = )`.")
  } else if (isTRUE(argument_synonyms[name] %in% allowed)) {
    fill_in("Did you mean `{argument_synonyms[[name]]}`?")
  } else if (name == "s" && "family" %in% allowed) {
    "It belongs to coef() and predict(), after fitting."
  } else if (name %in% c("formula", "data") && "family" %in% allowed) {
    "A formula must be the first argument, as in `gtisp(y ~ ., data)`."
  } else if (length(allowed) > 0L) {
    suggest_name(name, allowed)
  }
}

# A name that is like none of the candidates gets the list, not a wild guess.
suggest_name <- function(name, candidates) {
  edits <- drop(utils::adist(name, candidates, ignore.case = TRUE))
  most_edits <- min(nchar(name) / 3 + 0.7, nchar(name) - 1)
  is_close <- edits <= most_edits | startsWith(candidates, name)
  if (!any(is_close)) {
    listed <- toString(paste0("`", candidates, "`"))
    return(fill_in("The arguments are {listed}.", listed = listed))
  }
  fill_in("Did you mean `{candidates[is_close][which.min(edits[is_close])]}`?")
}
