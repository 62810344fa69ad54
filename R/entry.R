# What the default and formula methods of every entry point do first.

# Reads the arguments of the method that calls it, whose `...` may also hold
# the `shared` ones. Returns the `problem`, the `request` and the `call`.
read_call <- function(generic, shared = NULL) {
  frame <- parent.frame()
  env <- parent.frame(2L)
  method <- sys.function(sys.parent())
  call <- match.call(method, sys.call(sys.parent()), envir = env)
  own <- names(formals(method))
  own <- own[own != "..."]
  is_formula <- own[1L] == "formula"
  model <- if (is_formula) formula_arguments else matrix_arguments
  given <- names(call)[-1L]
  if (!all(given %in% own)) {
    check_names(given[!given %in% own], c(model, shared), own)
  }
  # A constructor evaluates only its own arguments. Those that name columns of
  # `data` could not be evaluated here.
  symbols <- c(lapply(stats::setNames(nm = own), as.name), quote(...))
  pass_to <- function(constructor, ...) {
    eval(as.call(c(constructor, symbols, list(...))), frame)
  }
  problem <- if (is_formula) {
    pass_to(formula_problem, call = call("quote", call), env = env)
  } else {
    pass_to(as_problem)
  }
  request <- pass_to(tuning_request)
  warn_unused_settings(problem, request, given)
  call <- storable_call(call, generic, env)
  list(problem = problem, request = request, call = call)
}

warn_unused_penalty <- function(request) {
  # A penalty that is not valid gets its error later.
  penalty <- if (is.character(request$penalty)) tolower(request$penalty)
  warn_unused(
    "with this penalty",
    gamma = !any(penalty %in% names(default_gamma)) &&
      !all(is.na(request$gamma)),
    power = !"lp" %in% penalty && !all(request$power %in% 0.5)
  )
  if (!is.null(request$lambda)) {
    warn_unused(
      "when `lambda` is given",
      nlambda = !isTRUE(request$nlambda == 100),
      lambda.min.ratio = request$lambda.min.ratio
    )
  }
}

# `given` names the arguments of the call.
warn_unused_settings <- function(problem, request, given) {
  warn_unused_penalty(request)
  if (!is_survival(problem$family)) {
    warn_unused("with this family", ties = problem$response$ties != "efron")
  }
  if (is.null(problem$blueprint$data_rows)) {
    reason <- "without a formula or `covariates`"
    warn_unused(reason, na.action = "na.action" %in% given)
  }
  if ("nfolds" %in% given && is.atomic(problem$foldid)) {
    count <- length(unique(c(problem$foldid)))
    is_other <- count > 0L && !isTRUE(request$nfolds == count)
    warn_unused("when `foldid` is given", nfolds = is_other)
  }
}
