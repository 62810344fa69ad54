#' Fit a path of sparse generalized linear models
#'
#' @description
#' Selects variables, or groups of them, in a generalized linear or Cox model,
#' for a decreasing sequence of lambda. The default penalty, hard-ridge, counts
#' the selected groups and adds a small ridge. Most users want [cv.gtisp()],
#' which takes the same arguments and chooses one model.
#'
#' ```
#' fit <- gtisp(x, y, family = "binomial", dfmax = 20)
#' plot(fit)
#' coef(fit, size = 5)
#' ```
#'
#' [gtisp-data] explains formulas, covariates, missing values and Bioconductor
#' objects. [gtisp-penalties] states the objective, and where a path ends.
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
#' | `"cox"` | `survival::Surv(time, status)` or `Surv(start, stop, status)` |
#'
#' Classes may be a factor, text, logical values or numbers. Binomial responses
#' are read as [glm()] reads them: the second level is the event, proportions
#' take their totals from `weights`, and two columns of counts are
#' `cbind(events, non_events)`. glmnet's `"binomial"` takes those columns in
#' the opposite order.
#'
#' The multinomial and mgaussian families select a group for all classes or
#' responses at once. With start-stop times a subject has several rows, so give
#' its ID as `cluster`. Cox models have no intercept, and their relative risks
#' are not centred; see [predict.gtisp()].
#'
#' @param x The predictors, with samples in rows: a matrix, a data frame, any
#'   Matrix class, a `SparseArray` or a `DelayedMatrix`. Or a container such as
#'   an `ExpressionSet`; see [gtisp-data]. Sparse input stays sparse, and a
#'   large `DelayedMatrix` stays on disk; see [gtisp-disk].
#' @param y The response; see Families.
#' @param family A name or a family object; see Families.
#' @param group A label for each column of `x`. Columns that share a label are
#'   selected together, and need not be adjacent. By default each column is its
#'   own group, and so is one whose label is `NA` or blank. Or a list of sets,
#'   which may overlap; see [gtisp-data].
#' @param penalty `"hardridge"`, `"hard"` (or `"l0"`), `"lasso"`, `"enet"`,
#'   `"ridge"`, `"mcp"`, `"scad"` or `"lp"`. Or your own thresholding rule, a
#'   vectorized `function(t, lambda)`; see [gtisp-penalties].
#' @param lambda Values of lambda, which are sorted in decreasing order with
#'   repeats dropped. The default grid starts where the first group enters.
#' @param nlambda The most values in the default grid; 100 by default.
#' @param lambda.min.ratio The lower end of the default grid, as a fraction of
#'   its upper end.
#' @param eta The weight of the ridge term. The default is 0.01 for
#'   `"hardridge"` and `"enet"`, and 0 for the others.
#' @param gamma The concavity of `"mcp"` (default 3) and `"scad"` (3.7).
#' @param power The exponent of `"lp"`, between 0 and 1; 0.5 by default.
#' @param weights Non-negative weights of the rows; 0 drops a row.
#' @param freq The number of observations that each row stands for.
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
#'   `"warm"` otherwise. Only nonconvex penalties depend on it.
#' @param screen Reduce the columns with [gtisp_screen()] first? A number up to
#'   1 keeps that fraction of the number of observations (`TRUE` is 0.8), and a
#'   larger one that many columns. Coefficients keep all columns of `x`.
#' @param dfmax The path ends before a model has more groups than this,
#'   unpenalized ones included. Hard and hard-ridge paths have a default cap.
#' @param control Solver settings from [gtisp_control()].
#' @param assay The name or number of the assay of a Bioconductor container.
#'   The default is `exprs`, or the first. New data must have an assay of the
#'   same name, unless theirs is the only one and has no name or is `exprs`.
#' @param ties How a Cox model treats tied times: `"efron"`, the closer
#'   approximation and the default of `survival::coxph()`, or `"breslow"`,
#'   which is glmnet's up to version 5.0. Times that differ only by round-off
#'   are tied.
#' @param strata For Cox, a label per row; each stratum has its own baseline
#'   hazard. Strata attached by `glmnet::stratifySurv()` are also understood.
#' @param covariates Terms to keep unpenalized in every model: a one-sided
#'   formula, the names of its variables, or a data frame with a row per sample.
#' @param cluster A label per row, such as a patient or a batch. Rows that share
#'   one stay together in all folds and resamples. A single path has folds only
#'   if it screens.
#' @param impute Fill missing predictors with means?
#' @param symbols Gene symbols, which plots and tables show beside the columns'
#'   own names: one for each column, a vector named by column, or the name of a
#'   container's feature column. By default that is one called `symbol`,
#'   `gene_name` or the like, if there is one; `FALSE` shows none. New data
#'   still go by the columns' names.
#' @param ... Must be empty. It is there to catch misspelt arguments. One
#'   that does not apply, such as `gamma` for the lasso, gives a warning.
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
#'   * `converged`, `iterations`, and `residual`: how far each model is from
#'     solving the fit's `equation`, on the scale of `tol` in [gtisp_control()].
#'     For a path that is the `"fixed point"` of [gtisp-penalties].
#'   * `indexed.by`: `"lambda"` for a path, and `"size"` for the panels of
#'     [cv.gtisp()], whose `equation` is in [gtisp-tuning].
#'   * `end`: why the path ended, and `separating` and `separating.free`, any
#'     columns that separate the outcomes; see [gtisp-penalties].
#'   * `group` and `group.names`: each column's group number, and the names
#'     that these numbers index. Where groups overlap, `group` goes on with a
#'     number for each further membership, whose column is in `copies`.
#'   * `covariates`: the numbers of the covariates' groups.
#'   * `means`, with `impute = TRUE`: the value that fills each column's gaps.
#'   * `ranges`: the range, mean, spread and checksum of each column that is
#'     used.
#'   * `baseline`: the model of the unpenalized groups alone, if there are any.
#'   * `classnames`: the classes, with the binomial event second.
#'   * `screen`: the columns kept by screening, or `NULL`.
#'   * `passes` and `working.set`, if `x` stayed on disk.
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
#' # Overlapping sets, adjusted for age
#' sets <- list(first = 1:3, second = 3:20, third = 15:200)
#' age <- runif(100, 20, 80)
#' fit <- gtisp(x, y, group = sets, covariates = ~age, dfmax = 2)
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
  nlambda = NULL,
  lambda.min.ratio = NULL,
  eta = NULL,
  gamma = NULL,
  power = NULL,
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
  ...,
  freq = NULL,
  covariates = NULL,
  cluster = NULL,
  impute = FALSE,
  na.action = getOption("na.action"),
  symbols = NULL
) {
  fit_path(read_call("gtisp"))
}

#' @rdname gtisp
#' @param formula A model formula.
#' @param data A data frame. `weights`, `freq`, `offset`, `strata`, `subset`,
#'   `cluster` and the `foldid` of tuning are looked up in it first. A `.`
#'   leaves out the covariates and the columns that `freq`, `cluster` and
#'   `foldid` name, but as in [lm()] no others.
#' @param subset The rows of `data` to use.
#' @param na.action What to do with rows that have missing values in a
#'   formula's data or a covariate. The default is the option `na.action`, which
#'   normally drops them.
#' @export
gtisp.formula <- function(
  formula,
  data = NULL,
  family = "gaussian",
  penalty = "hardridge",
  lambda = NULL,
  nlambda = NULL,
  lambda.min.ratio = NULL,
  eta = NULL,
  gamma = NULL,
  power = NULL,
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
  ...,
  freq = NULL,
  covariates = NULL,
  cluster = NULL,
  impute = FALSE,
  symbols = NULL
) {
  fit_path(read_call("gtisp"))
}

fit_path <- function(input) {
  problem <- input$problem
  settings <- as_settings(problem, input$request)
  screen <- input$request$screen
  control <- input$request$control
  if (!is.null(problem$rows$cluster) && isFALSE(screen)) {
    inform(
      "`cluster` keeps rows together in folds, so one path has no use for it.",
      "gtisp_cluster_message"
    )
  }
  stop_workers <- start_workers(problem$x)
  on.exit(stop_workers())
  problem <- screen_problem(problem, screen, control)
  job <- core_job(problem, paths = list(settings$path))
  solution <- run_paths(problem, list(job), control, settings$threshold)[[1L]]
  fit <- new_gtisp(solution[[1L]], problem, settings, input$call, control)
  warn_path_end(fit, problem)
  fit
}
