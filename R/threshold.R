#' Thresholding rules and their penalties
#'
#' Evaluates the rule that each penalty applies in a step of the solver, beside
#' the penalty itself, with the curvature bound L at 1. The rule at `t` is then
#' a fit to one standardized predictor whose least-squares coefficient is `t`.
#'
#' @section Your own rule:
#' Here and in [gtisp()], `penalty` may be a `function(t, lambda)` of two
#' vectors of one length. For every `lambda >= 0` it must be
#' * odd: `f(-t) = -f(t)`;
#' * increasing: `f(t) <= f(u)` when `t <= u`;
#' * shrinking: `0 <= f(t) <= t` when `t >= 0`;
#' * unbounded as `t` grows.
#'
#' These are checked on a grid, and an error shows a point that fails. Such a
#' rule minimizes the penalty whose slope at `u` is `sup(t: f(t) <= u) - u`,
#' which is computed here numerically. [gtisp()] calls it with the groups' norms
#' and the thresholds `lambda * penalty.factor / L`. That takes the plain
#' iteration, which is much slower than the built-in penalties, and the fit's
#' `objective` is `NA`.
#'
#' @param penalty Names of penalties, as in [gtisp()]; your own rule; or a list
#'   of both kinds. Names of the vector or list become the labels.
#' @param lambda The threshold.
#' @param eta The weight of the ridge term, one value or one per penalty. The
#'   default is 0.5 for `"hardridge"` and `"enet"`, large enough to see, and 0
#'   for the others. It does not apply to your own rule.
#' @param gamma The concavity of `"mcp"` (default 3, above 1) and `"scad"`
#'   (default 3.7, above 2), one value or one per penalty.
#' @param power The exponent of `"lp"`, one value or one per penalty.
#' @param t Where to evaluate. The default spans 4.5 times `lambda` each way.
#'
#' @return A list of class `gtisp_threshold`. It holds `t`, `lambda`, and three
#'   matrices with a row per `t` and a column per rule:
#'   * `value`: the rule.
#'   * `penalty`: the penalty at a coefficient of `t`.
#'   * `integral`: the continuous penalty that the rule's inverse defines. It
#'     differs from `penalty` only at values that the rule jumps over.
#'
#'   `summary()` gives a data frame of each rule's parameters, the `cutoff`
#'   below which it returns 0, its `jump` there, and its `slope` far out.
#'   `plot()` draws each rule above its penalty, with `integral` dashed where
#'   it differs.
#' @seealso [gtisp-penalties]
#' @examples
#' rules <- gtisp_threshold()
#' summary(rules)
#' plot(rules)
#'
#' # The non-negative garrote, as a rule of one's own
#' garrote <- function(t, lambda) ifelse(abs(t) > lambda, t - lambda^2 / t, 0)
#' plot(gtisp_threshold(list("mcp", garrote = garrote)))
#' fit <- gtisp(mpg ~ wt + hp + qsec, mtcars, penalty = garrote, lambda = 3)
#' coef(fit)
#'
#' # Outliers as shifts of the mean: a hard-thresholded indicator for each row,
#' # beside predictors that are not penalized
#' x <- cbind(as.matrix(stackloss[1:3]), diag(21))
#' colnames(x)[-(1:3)] <- paste("day", 1:21)
#' fit <- gtisp(
#'   x,
#'   stackloss$stack.loss,
#'   penalty = "hard",
#'   penalty.factor = rep(0:1, c(3, 21)),
#'   dfmax = 3 + 4
#' )
#' predict(fit, s = min(fit$lambda), type = "groups")
#' @order 1
#' @export
gtisp_threshold <- function(
  penalty = c("lasso", "ridge", "hard", "scad", "hardridge"),
  lambda = 1,
  eta = NULL,
  gamma = NULL,
  power = 0.5,
  t = NULL
) {
  lambda <- check_number(lambda, "lambda", min = 0)
  unit <- if (lambda > 0) lambda else 1
  t <- check_numbers(t %||% (-225:225 / 50 * unit), "t")
  penalty <- if (is.function(penalty)) list(penalty) else as.list(penalty)
  rules <- threshold_parameters(penalty, eta, gamma, power)
  curves <- lapply(seq_along(penalty), function(k) {
    if (is.function(penalty[[k]])) {
      own_rule_curves(penalty[[k]], t, lambda, unit)
    } else {
      builtin_rule_curves(rules[k, ], t, lambda, unit)
    }
  })
  by_rule <- function(field) {
    values <- gather(curves, field)
    matrix(values, length(t), dimnames = list(NULL, rownames(rules)))
  }
  result <- list(
    t = t,
    lambda = lambda,
    value = by_rule("value"),
    penalty = by_rule("penalty"),
    integral = by_rule("integral"),
    rules = cbind(rules, do.call(rbind, lapply(curves, `[[`, "shape"))),
    format.version = format_version
  )
  structure(result, class = "gtisp_threshold")
}

# One row per rule, with NA for a parameter that the rule does not have.
threshold_parameters <- function(penalty, eta, gamma, power) {
  if (length(penalty) == 0L) {
    abort_input("`penalty` is empty.")
  }
  kinds <- vapply(penalty, threshold_kind, "", USE.NAMES = FALSE)
  each <- function(values, name, ...) {
    if (!length(values) %in% c(1L, length(kinds))) {
      abort_argument(name, "one number, or one per penalty", values)
    }
    rep_len(check_numbers(values, name, ...), length(kinds))
  }
  eta <- eta %||% (0.5 * has_default_ridge(kinds))
  eta <- each(eta, "eta", min = 0)
  usual <- default_gamma[ifelse(kinds == "scad", "scad", "mcp")]
  gamma <- each(gamma %||% unname(usual), "gamma")
  least <- c(mcp = 1, scad = 2)[kinds]
  if (any(gamma <= least, na.rm = TRUE)) {
    abort_input("`gamma` must be above 1 for mcp, and above 2 for scad.")
  }
  power <- each(power, "power", 0, 1, open = TRUE)
  labels <- names(penalty) %||% kinds
  data.frame(
    penalty = kinds,
    eta = ifelse(kinds == "custom", NA_real_, eta),
    gamma = ifelse(kinds %in% c("mcp", "scad"), gamma, NA_real_),
    power = ifelse(kinds == "lp", power, NA_real_),
    row.names = make.unique(ifelse(nzchar(labels), labels, kinds))
  )
}

threshold_kind <- function(penalty) {
  if (is.function(penalty)) {
    check_threshold_function(penalty)
    return("custom")
  }
  name <- if (is.character(penalty)) tolower(penalty) else penalty
  check_choice(name, "penalty", names(penalty_rules))
}

builtin_rule_curves <- function(rule, t, lambda, unit) {
  evaluate <- function(t) {
    name <- rules_of(rule$penalty)
    power <- if (is.na(rule$power)) 0.5 else rule$power
    core_value(core_threshold(t, name, lambda, rule$eta, rule$gamma, power))
  }
  shape <- rule_shape(function(t) evaluate(t)$value, unit)
  c(evaluate(t), list(shape = shape))
}

own_rule_curves <- function(f, t, lambda, unit) {
  rule <- function(t) try_threshold(f, t, rep_len(lambda, length(t)))
  integral <- integral_penalty(rule, abs(t), unit)
  list(
    value = rule(t),
    penalty = integral,
    integral = integral,
    shape = rule_shape(rule, unit)
  )
}

rule_shape <- function(rule, unit) {
  cutoff <- rule_inverse(rule, 0, unit)
  far <- 1e6 * unit
  shape <- c(cutoff = cutoff, jump = rule(cutoff)) / unit
  c(round(shape, 5L) * unit, slope = round(rule(far) / far, 5L))
}

# The least t at which the rule passes each u, by bisection.
rule_inverse <- function(rule, u, unit) {
  low <- u
  high <- u + unit
  for (step in seq_len(60L)) {
    short <- rule(high) <= u
    if (!any(short)) {
      break
    }
    high[short] <- 4 * high[short]
  }
  for (step in seq_len(60L)) {
    middle <- (low + high) / 2
    below <- rule(middle) <= u
    low[below] <- middle[below]
    high[!below] <- middle[!below]
  }
  high
}

# The midpoint rule, on cells that are fine both near lambda and overall.
integral_penalty <- function(rule, size, unit) {
  fine <- seq(0, 1, length.out = 2001L)
  knots <- sort(unique(c(size, fine * max(size), fine * 5 * unit)))
  middle <- knots[-1L] - diff(knots) / 2
  slope <- rule_inverse(rule, middle, unit) - middle
  c(0, cumsum(slope * diff(knots)))[match(size, knots)]
}
