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
#' | `"cox"` | `survival::Surv(time, status)` or `Surv(start, stop, status)` |
#'
#' Classes may be a factor, text, logical values or numbers. Binomial responses
#' are read as [glm()] reads them: the second level is the event, proportions
#' take their totals from `weights`, and two columns of counts are
#' `cbind(events, non_events)`. glmnet's `"binomial"` takes those columns in
#' the opposite order.
#'
#' The multinomial and mgaussian families select a group for all classes or
#' responses at once. Cox models have no intercept. With start-stop times a
#' subject has several rows, so give its ID as `cluster`.
#'
#' @section Data frames and formulas:
#' Factors and text are coded by their [contrasts()]. The columns of one factor
#' form one group, as do those of any term in a formula: a spline, a
#' polynomial, an interaction or a matrix. A formula may hold `offset()` and,
#' for Cox, `strata()`. A plain `.` may stand for tens of thousands of columns.
#'
#' Terms that mean something else in another package, such as
#' `(1 | id)`, `s()` and `pspline()`, are refused.
#'
#' Vectors with a class, such as `integer64`, `Rle`, `difftime` and SPSS's
#' labelled values, are read through that class's methods. Declared missing
#' codes are missing, and new data are converted to the fitted units of time.
#'
#' @section Covariates:
#' `covariates` are terms that every model adjusts for, such as age and sex.
#' They are groups with a `penalty.factor` of 0, so they count in `dfmax` and
#' `screen`, but not in the `size` of [cv.gtisp()]. They are in `coef()`, after
#' the columns of `x`, but not in lists and plots of what is selected.
#'
#' A formula's variables are looked up among a container's sample columns, in
#' `data`, or among the columns of `x`, and then where the formula was written.
#' A term that is already a column of `x`, or a term of the main formula, is not
#' added again. `predict()` looks for the same variables in the new data.
#'
#' @section Overlapping groups:
#' `group` may be a named list of sets, such as gene sets, each holding column
#' names or numbers; or a `GeneSetCollection`. The fit is then the one in which
#' each set has its own copy of its columns, although none is made. A selected
#' set brings in all its columns, and a column's coefficient is the sum over its
#' sets. If the columns are named by numbers, give those names as text.
#'
#' Names that `x` lacks are passed over, and a set with no column is dropped.
#' Columns in no set are left out of every model; to keep one, give it a set of
#' its own. One message reports all three.
#'
#' @section Missing values:
#' A missing value in `x` is an error. Rows with one in a formula's data, or in
#' a covariate, go to `na.action`.
#'
#' `impute = TRUE` instead fills the predictors' gaps with the weighted means of
#' the fitted rows, and does the same to new data. Each fold and resample learns
#' its own means, except in the refits of selective cross-validation. The
#' response and the covariates are never filled. Means suit a few scattered
#' gaps, as in genotype calls, but not values that are missing for a reason.
#'
#' @section Rows, weights and frequencies:
#' Rows are paired by position. A `y`, or any other value per row, whose names
#' are those of the samples in another order is refused.
#'
#' `weights` say how much each row counts in the loss. Only their ratios matter:
#' they never add to the number of observations. Use `freq` when a row stands
#' for several observations, as in a table of counts. The result is then that of
#' the data with each row repeated, so folds and resamples split a row's
#' observations. That takes the memory of the repeated rows. A formula's terms,
#' such as a spline's knots, are built from the rows as given.
#'
#' Fitted values and residuals keep one value per row. Results of tuning that
#' differ between a row's observations, such as `foldid` and held-out
#' predictions, have one for each. A `foldid` with a label per row keeps them
#' together.
#'
#' @section Separation:
#' Without a ridge, a column that marks rows of one outcome only has no finite
#' estimate: a marker seen in one class, or a level with no events. Its
#' coefficient is then large and arbitrary, and one warning names the first such
#' columns. The path goes on, and ends only if all the outcomes are separated.
#'
#' @section Bioconductor:
#' An `ExpressionSet`, a `SummarizedExperiment`, a `DESeqDataSet`, edgeR's
#' `DGEList` and limma's `EList` are transposed for you.
#' `y`, `weights`, `freq`, `offset`, `strata`,
#' `cluster` and the `foldid` of tuning may then name sample columns (for a Cox
#' `y`, two or three, in the order of `Surv()`), and `group` a feature column.
#'
#' A `DGEList` is read as log-CPM, as by `edgeR::cpm(x, log = TRUE)`, and a
#' message says so. New samples get the fitted samples' prior count, so that
#' their values do not depend on each other; they need library sizes that total
#' the same genes. An `EList`'s precision weights are not used.
#'
#' A `DESeqDataSet` is read as `log2(1 + normalized counts)`, as by
#' `DESeq2::normTransform()`; `assay = "counts"` gives the raw ones. New samples
#' without size factors are normalized against the fitted samples.
#'
#' A `SnpMatrix` of snpStats is read as allele counts, and usually needs
#' `impute = TRUE`. It and a bare `DelayedMatrix` have samples in rows, like any
#' other matrix.
#'
#' @section Values per group:
#' `penalty`, `eta`, `gamma`, `power` and `penalty.factor` take one value, or
#' one per group. Named values are matched to the groups' names, and those of
#' `penalty.factor` may leave groups at their default. Covariates need no value.
#' Unnamed values follow `levels(factor(group))`, or without labels the order of
#' the columns, sets or terms. There is a warning if the levels are not in the
#' order in which they appear, since that is easily overlooked.
#'
#' @param x The predictors, with samples in rows: a matrix, a data frame, any
#'   Matrix class, a `SparseArray` or a `DelayedMatrix`. Or a container such as
#'   an `ExpressionSet`; see Bioconductor in [gtisp()]. Sparse input stays
#'   sparse, and a large `DelayedMatrix` stays on disk; see [gtisp-disk].
#' @param y The response; see Families.
#' @param family A name or a family object; see Families.
#' @param group A label for each column of `x`. Columns that share a label are
#'   selected together, and need not be adjacent. By default each column is its
#'   own group, and so is one whose label is `NA` or blank. Or a list of sets;
#'   see Overlapping groups in [gtisp()].
#' @param penalty `"hardridge"`, `"hard"` (or `"l0"`), `"lasso"`, `"enet"`,
#'   `"ridge"`, `"mcp"`, `"scad"` or `"lp"`. Or your own thresholding rule, a
#'   vectorized `function(t, lambda)`; see [gtisp-penalties].
#' @param lambda Values of lambda, which are sorted in decreasing order with
#'   repeats dropped. The default grid starts where the first group enters. It
#'   is geometric, except for the hard and hard-ridge penalties, whose lambdas
#'   are placed where the model changes. A ridge path starts at 1,000 times
#'   that lambda, divided for Gaussian responses by their standard deviation.
#' @param nlambda The most values in the default grid; 100 by default.
#' @param lambda.min.ratio The lower end of the default grid, as a fraction of
#'   its upper end. The default is `1e-5` for hard and hard-ridge. Otherwise it
#'   is 0.01 with fewer observations than columns, and `1e-4` with more.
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
#'   group free of lambda and eta; `Inf` excludes it. A factor of at most `1e-5`
#'   times the median factor (or 1, if that is less) counts as 0. Groups whose
#'   factors are under a tenth of that do not count in setting the lower end of
#'   the default grid, which then reaches further.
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
#'   one stay together in all folds and resamples; see [cv.gtisp()]. A single
#'   path has folds only if it screens.
#' @param impute Fill missing predictors with means? See Missing values.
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
#'   * `converged`, `iterations`, and `residual`: the distance from a fixed
#'     point, on the scale of `tol` in [gtisp_control()].
#'   * `end`: why the path ended. `"complete"`; `"dfmax"` or `"columns"` at a
#'     cap; `"crowded"` when the zero start admits too many groups (see
#'     `dfmax`); `"saturated"` when nothing is left to explain; `"separated"`
#'     when all the outcomes are.
#'   * `separating` and `separating.free`: the penalized and the unpenalized
#'     columns that separate a part of the rows.
#'   * `group` and `group.names`: each column's group number, and the names
#'     that these numbers index. Where groups overlap, `group` goes on with a
#'     number for each further membership, whose column is in `copies`.
#'   * `covariates`: the numbers of the covariates' groups.
#'   * `means`, with `impute = TRUE`: the value that fills each column's gaps.
#'   * `ranges`: the range, mean and spread of each column that is used.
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
  na.action = getOption("na.action")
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
  impute = FALSE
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
