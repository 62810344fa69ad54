#' Fit a path of sparse generalized linear models
#'
#' Selects variables, or groups of them, in a generalized linear or Cox model,
#' for a decreasing sequence of lambda. The default penalty, hard-ridge, counts
#' the selected groups and adds a small ridge. [cv.gtisp()] chooses among the
#' models, and [gtisp-penalties] states the objective.
#'
#' @section Families:
#' | `family` | `y` |
#' |---|---|
#' | `"gaussian"`, `gaussian()` | numbers |
#' | `"binomial"`, `binomial()` | two classes, proportions, or counts |
#' | `"probit"`, `binomial("probit")` | the same |
#' | `"poisson"`, `poisson()` | counts |
#' | `MASS::negative.binomial(theta)` | counts |
#' | `"gamma"`, `Gamma("log")` | positive numbers |
#' | `"multinomial"` | classes, or a matrix of counts or proportions |
#' | `"mgaussian"` | a matrix with a column per response |
#' | `"cox"` | right-censored `survival::Surv(time, status)` |
#'
#' Classes may be a factor, text, logical values or numbers. Binomial responses
#' are read as [glm()] reads them: the second level is the event, proportions
#' take their totals from `weights`, and two columns of counts are
#' `cbind(events, non_events)`. glmnet's `"binomial"` takes those columns in
#' the opposite order.
#'
#' The multinomial and mgaussian families select a group for all classes or
#' responses at once. Cox models have no intercept.
#'
#' @section Data frames and formulas:
#' Factors and text are coded by their [contrasts()]. The columns of one factor
#' form one group, as do those of any term in a formula: a spline, a
#' polynomial, an interaction or a matrix. A formula may hold `offset()` and,
#' for Cox, `strata()`. A plain `.` may stand for tens of thousands of columns.
#'
#' Missing values in `x` are an error. In a formula's data they go to
#' `na.action`.
#'
#' @section Bioconductor:
#' An `ExpressionSet` or `SummarizedExperiment` is transposed for you. `y`,
#' `weights`, `offset` and `strata` may then name sample columns (two of them,
#' time and status, for a Cox `y`), and `group` a feature column. A bare
#' `DelayedMatrix` is a matrix like any other, with samples in rows.
#'
#' @section Values per group:
#' `penalty`, `eta`, `gamma`, `power` and `penalty.factor` take one value, or
#' one per group. Named values are matched to the groups' names. Unnamed values
#' follow `levels(factor(group))`, or without `group` the order of the columns
#' or terms.
#'
#' @param x The predictors, with samples in rows: a matrix, a data frame, any
#'   Matrix class or a `DelayedMatrix`. Or an `ExpressionSet` or
#'   `SummarizedExperiment`. Sparse input stays sparse.
#' @param y The response; see Families.
#' @param family A name or a family object; see Families.
#' @param group A label for each column of `x`. Columns that share a label are
#'   selected together, and need not be adjacent. By default each column is its
#'   own group.
#' @param penalty `"hardridge"`, `"hard"` (or `"l0"`), `"lasso"`, `"enet"`,
#'   `"ridge"`, `"mcp"`, `"scad"` or `"lp"`. Or your own thresholding rule, a
#'   vectorized `function(t, lambda)`; see [gtisp-penalties].
#' @param lambda Values of lambda, which are sorted in decreasing order with
#'   repeats dropped. The default grid starts where the first group enters. It
#'   is geometric, except for the hard and hard-ridge penalties, whose lambdas
#'   are placed where the model changes.
#' @param nlambda The most values in the default grid.
#' @param lambda.min.ratio The lower end of the default grid, as a fraction of
#'   its upper end. The default is `1e-5` for hard and hard-ridge. Otherwise it
#'   is 0.01 with fewer observations than columns, and `1e-4` with more.
#' @param eta The weight of the ridge term. The default is 0.01 for
#'   `"hardridge"` and `"enet"`, and 0 for the others.
#' @param gamma The concavity of `"mcp"` (default 3) and `"scad"` (3.7).
#' @param power The exponent of `"lp"`, between 0 and 1.
#' @param weights Non-negative weights of the rows. Whole numbers act as
#'   repeated rows (for Cox, with Breslow's ties), and 0 drops a row.
#' @param offset A known part of the linear predictor: a value per row, or for
#'   the multinomial and mgaussian families a matrix with a column per class or
#'   response.
#' @param penalty.factor Multiplies lambda for each group, and is used as
#'   given. The default is the square root of the group's size. 0 leaves a
#'   group free of lambda and eta; `Inf` excludes it.
#' @param intercept Fit an intercept? It is never penalized.
#' @param standardize `TRUE` scales each column to unit variance before the
#'   penalty applies, and `FALSE` does not. `"group"` makes each group
#'   orthonormal, so that a factor's fit does not depend on its coding.
#'   Coefficients are always returned on the scale of `x`.
#' @param start Where the solver starts at each lambda: `"zero"`, `"warm"` (the
#'   previous solution), or coefficients on the scale of `x`, with or without
#'   the intercept first. The default is `"zero"` for hard and hard-ridge, and
#'   `"warm"` otherwise. Only nonconvex penalties depend on it. The `start.min`
#'   of [cv.gtisp()] is accepted too, and brings its own default `lambda`.
#' @param screen Reduce the columns with [gtisp_screen()] first? A number up to
#'   1 keeps that fraction of the number of observations (`TRUE` is 0.8), and a
#'   larger one that many columns. Coefficients keep all columns of `x`.
#' @param dfmax The path ends before a model has more groups than this,
#'   unpenalized ones included. Without it, the default grid of a hard or
#'   hard-ridge path ends at 100 penalized groups, or before the columns pass
#'   0.8 times the number of observations. From the zero start, that grid also
#'   ends where the first step admits over three times the cap, and over 128
#'   groups. This happens among strongly correlated columns, where nearly all
#'   of those groups would be shed again; a warm start has no such end.
#' @param control Solver settings from [gtisp_control()].
#' @param assay The name or number of the assay of a Bioconductor container.
#'   The default is `exprs`, or the first.
#' @param ties How a Cox model treats tied times: `"efron"`, the closer
#'   approximation and the default of `survival::coxph()`, or `"breslow"`,
#'   which reproduces glmnet 4. Without ties they agree.
#' @param strata For Cox, a label per row; each stratum has its own baseline
#'   hazard. Strata attached by `glmnet::stratifySurv()` are also understood.
#' @param ... Must be empty. It is there to catch misspelt arguments.
#'
#' @return A list of class `gtisp`, which holds no copy of `x` and can be saved
#'   with [saveRDS()]. Its main elements are:
#'   * `lambda`, and `lambda.max`, at which the first group enters.
#'   * `a0` and `beta`: the intercepts, and a sparse matrix of coefficients
#'     with a column per lambda (a list of them for several classes or
#'     responses).
#'   * `df` and `ngroups`: the numbers of nonzero columns and groups.
#'   * `deviance`, `nulldev`, and the share explained, `dev.ratio`.
#'   * `objective`, and the curvature bound `lipschitz`.
#'   * `converged`, `iterations`, and `residual`: the distance from a fixed
#'     point, as a fraction of `lambda.max`.
#'   * `end`: why the path ended. `"complete"`; `"dfmax"` or `"columns"` at a
#'     cap; `"crowded"` when the zero start admits too many groups (see
#'     `dfmax`); `"saturated"` when nothing is left to explain; `"separated"`
#'     when coefficients would grow without bound.
#'   * `group` and `group.names`: each column's group number, and the names
#'     that these numbers index.
#'   * `classnames`: the classes, with the binomial event second.
#'   * `screen`: the columns kept by screening, or `NULL`.
#' @seealso [coef.gtisp()], [predict.gtisp()], [gtisp-limits]
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 200), 100)
#' y <- 2 * x[, 1] - 2 * x[, 2] + x[, 3] + rnorm(100)
#' fit <- gtisp(x, y, dfmax = 5)
#' predict(fit, type = "nonzero")
#'
#' # Logistic regression on groups of four columns
#' group <- rep(1:50, each = 4)
#' fit <- gtisp(x, y > 0, family = "binomial", group = group, dfmax = 3)
#' predict(fit, type = "groups")
#'
#' # Each term of a formula is a group
#' fit <- gtisp(mpg ~ poly(wt, 2) + factor(cyl) + hp + qsec, mtcars)
#' coef(fit)
#' @export
gtisp <- function(x, ...) {
  UseMethod("gtisp")
}

#' @rdname gtisp
#' @export
gtisp.default <- function(
  x,
  y,
  family = "gaussian",
  group = NULL,
  penalty = "hardridge",
  lambda = NULL,
  nlambda = 100,
  lambda.min.ratio = NULL,
  eta = NULL,
  gamma = NULL,
  power = 0.5,
  weights = NULL,
  offset = NULL,
  penalty.factor = NULL,
  intercept = TRUE,
  standardize = TRUE,
  start = NULL,
  screen = FALSE,
  dfmax = NULL,
  control = gtisp_control(),
  assay = NULL,
  ties = "efron",
  strata = NULL,
  ...
) {
  check_dots(..., allowed = names(formals(gtisp.default)))
  problem <- as_problem(
    x,
    y,
    family,
    group,
    weights,
    offset,
    penalty.factor,
    intercept,
    standardize,
    assay,
    ties,
    strata
  )
  call <- storable_call(match.call(), "gtisp", parent.frame())
  fit_path(problem, mget(path_arguments()), screen, control, call)
}

#' @rdname gtisp
#' @param formula A model formula.
#' @param data A data frame. `weights`, `offset`, `strata` and `subset` are
#'   looked up in it first.
#' @param subset The rows of `data` to use.
#' @param na.action What to do with rows that have missing values. The default
#'   is the option `na.action`, which normally drops them.
#' @export
gtisp.formula <- function(
  formula,
  data = NULL,
  family = "gaussian",
  penalty = "hardridge",
  lambda = NULL,
  nlambda = 100,
  lambda.min.ratio = NULL,
  eta = NULL,
  gamma = NULL,
  power = 0.5,
  weights = NULL,
  offset = NULL,
  penalty.factor = NULL,
  intercept = TRUE,
  standardize = "group",
  start = NULL,
  screen = FALSE,
  dfmax = NULL,
  control = gtisp_control(),
  subset = NULL,
  na.action = getOption("na.action"),
  ties = "efron",
  strata = NULL,
  ...
) {
  check_dots(..., allowed = c(names(formals(gtisp.formula)), "group"))
  problem <- formula_problem(match.call(), parent.frame())
  call <- storable_call(match.call(), "gtisp", parent.frame())
  fit_path(problem, mget(path_arguments()), screen, control, call)
}

fit_path <- function(problem, arguments, screen, control, call) {
  settings <- call_with(function(...) as_settings(problem, ...), arguments)
  control <- as_control(control)
  if (!isFALSE(screen)) {
    problem <- screen_problem(problem, screen, control)
  }
  job <- list(model = problem$model, paths = list(settings$path), foldid = NULL)
  raw_path <- run_paths(problem, list(job), control, settings)[[1L]][[1L]]
  fit <- new_gtisp(raw_path, problem, settings, call, control)
  warn_path_end(fit)
  fit
}
