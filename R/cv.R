#' Choose a model by cross-validation
#'
#' Chooses one sparse model, and how many variables it needs. [coef()],
#' [predict()] and the other methods then use that model.
#'
#' @section The default method:
#' This is `method = "average"`, the default for the hard and hard-ridge
#' penalties. In one paragraph:
#'
#' Candidate models are ridge fits, for a grid of ridge weights, on subsets that
#' range from one group to all. The subsets are found in three ways: by marginal
#' ranking, by forward selection and by backward elimination. Each candidate is
#' scored by five-fold cross-validation, with its selection repeated in every
#' fold, and the candidates' coefficients are averaged with weights that fall
#' exponentially with their held-out deviance. For each size, the groups that
#' best reproduce this average are then found by projection (Piironen,
#' Paasiniemi and Vehtari 2020) and refitted by ridge regression. The chosen
#' model is the smallest of these refits that no larger one clearly beats at
#' reproducing the average on held-out rows. It is a hard-ridge solution, at
#' `lambda.min` and `eta.min`.
#'
#' `s = "average"` in [coef.cv.gtisp()] and [predict.cv.gtisp()] gives the
#' average itself. `size = k` gives the refit of at most k groups that is
#' closest to it. There is no cap on a model's size unless you set `dfmax`.
#'
#' The scores in `cvm` are held-out, since each fold selects and projects on its
#' own rows. They are still a little optimistic, since the same folds set the
#' weights; [gtisp_nested()] estimates the test error. The weights and the
#' choice always rest on the deviance, and `type.measure` sets what is reported.
#'
#' @section Constants of the default method:
#' Here n counts the observations, and u is the curvature of the loss
#' at the null model: 1 for the Gaussian family, and about 0.25 for two classes.
#' * The etas fall by a factor of five at a time, from 25 u to 0.00032 u.
#'   Responses other than classes and survival times also get 0.00001 u. The
#'   refit has a finer grid over the same range.
#' * The prior weight of a candidate with k groups is `k^-0.25`, and three times
#'   that for marginal ranking. For classes and survival times it also falls in
#'   proportion to eta below 0.1 u. The empty model has as much prior weight as
#'   all others together.
#' * The prior is multiplied by `exp(-sqrt(n) * D / (0.6 * B))`, where D is the
#'   candidate's mean held-out deviance and B is the best candidate's. For
#'   classes and survival times B is the square root of that, and at most 1.
#' * A weight under a thousandth of the best candidate's is set to zero. Etas
#'   and sizes that lie beyond such candidates are mostly not fitted, and are
#'   then not listed in `candidates`.
#' * The projection chooses among the average's 1,000 largest groups. Beyond 100
#'   groups, it takes the rest in the order of their size in the average.
#' * A refit's `divergence` is the held-out deviance that it loses to the
#'   average, when each response is blended with three parts of the average's
#'   prediction of it. A larger refit, of up to 2 k + 20 groups, clearly beats
#'   one of k groups if it lowers the divergence by 0.2 / sqrt(n) of the
#'   average's deviance, and by another 0.1 / n of it for each further group.
#'   For classes and survival times, 0.07 replaces 0.2. For survival times, u
#'   also stands in for the average's deviance.
#'
#' @section Selective cross-validation:
#' `method = "scv"` is the paper's tuning. It is also what the hard and
#' hard-ridge penalties get when they are mixed, or when the call names
#' something that only a search over paths can use: `criterion`, `dispersion`,
#' `start`, `lambda`, `lambda.min.ratio` or `eta = "ridge"`. Paths
#' are fitted once, to all rows. Each set of selected columns is then refitted
#' without each fold in turn, by ridge regression with the same degrees of
#' freedom `edf` as on all rows, and predicts that fold.
#'
#' The columns were selected with the held-out rows in view, so **the score is
#' optimistic and is not a test error**; [gtisp_nested()] estimates one. To
#' offset that, a criterion adds a charge for size to the score's deviance D:
#'
#' | `criterion` | Value |
#' |---|---|
#' | `"none"` | the score itself |
#' | `"aic"` | D + 2 `edf` |
#' | `"bic"` | D + log(n) `edf` |
#' | `"ebic"` | BIC + 2 log choose(groups before screening, groups selected) |
#' | `"mixed"` | AIC for groups that stand out on their own; more for the rest |
#'
#' For the Gaussian and gamma families, and for proportions or counts of
#' classes, D is n log(deviance / n) unless `dispersion` is given. So the units
#' of `y` and of the weights do not matter.
#'
#' Selection flatters a group only if noise could have put it there. So the
#' mixed criterion tests each selected group alone, by the score test at level
#' 0.2 / K among K groups, and counts in `marginal` those that pass. With r of
#' the k selected groups failing, it is
#' AIC + (log(n) - 2) `edf` r / (k + 1) + log choose(K, r).
#'
#' By default both starts are searched. A zero start does better among
#' correlated columns, and a warm start when effects differ widely in size,
#' but warm paths overfit the score far more. So the best warm model by EBIC is
#' chosen only if it beats the zero paths' best EBIC by more than log(n), and
#' trails their best on the mixed criterion by less than 2. Otherwise that best
#' zero-start model is chosen. This rule passes over models for which
#' log choose(K, r) exceeds n / 2, since among so many subsets one fits noise
#' almost exactly.
#'
#' A criterion that you name is simply minimized. All but `"ebic"` are too
#' lenient for warm paths, so with them only the zero start is searched unless
#' you set `start`. A `type.measure` other than the deviance makes `"none"` the
#' default criterion.
#'
#' @section The etas of `"scv"` and `"cv"`:
#' The fewer the rows and the more the groups, the more ridge is needed, and
#' SCV alone would choose too little. So the grid is log(K) / n times 1, 0.45
#' and 0.2, for K groups and n rows. Where the dispersion is estimated, the
#' noise may be very small, and the multiples are 0.3, 0.05 and 0.002. With
#' `standardize = FALSE` they are also multiplied by the columns' median
#' variance. Give smaller values yourself if the classes are almost separable.
#'
#' @section Refit cross-validation:
#' `method = "cv"` is the default for the other penalties. Everything is done
#' again without each fold: standardization, screening and the paths. Paths
#' are aligned by lambda if you give it, and otherwise by lambda as a fraction
#' of their own `lambda.max`, which no held-out row has seen. The chosen model
#' has the best score, or with `criterion = "1se"` is at `lambda.1se`.
#'
#' A model that some fold's path does not reach has the score `NA`, and cannot
#' be chosen. A fold that cannot be fitted at all, because it holds all of a
#' class, say, is left out of every score with a warning.
#'
#' @section Clusters:
#' Samples from one patient or batch resemble each other, so a model that has
#' seen some of them "predicts" the rest, even from noise. With `cluster`, folds
#' are made of whole clusters, and the scores are those for new patients or
#' batches. The default `nfolds` gives way if there are fewer clusters.
#'
#' Related rows also hold less evidence. So the n of the weights, the criteria
#' and the etas above becomes `independent`: the number of rows over the design
#' effect of the response. That is the number of clusters if each has one
#' outcome, and about the number of rows if their outcomes are unrelated. The
#' likelihood itself still takes the rows for independent.
#'
#' @section Repeated rows:
#' When there are at least as many columns as distinct rows, a model could learn
#' a row by heart and then "predict" its copy in another fold. So rows that
#' agree in `x` and `y` are tuned as one observation with their total weight, in
#' the fold of the first, and a message says so. Declare them with `freq` if
#' they are separate observations. With `cluster` nothing is merged.
#'
#' @section Measures:
#' All are weighted by `weights`.
#'
#' | `type.measure` | Families | Meaning |
#' |---|---|---|
#' | `"deviance"` | all | deviance per unit of weight |
#' | `"mse"`, `"mae"` | all but Cox | mean squared or absolute error |
#' | `"class"` | binomial, multinomial | share misclassified |
#' | `"auc"` | binomial | area under the ROC curve |
#' | `"C"` | Cox | Harrell's concordance, within strata |
#'
#' Cox's deviance is that of the cross-validated partial likelihood. `"mse"`
#' and `"mae"` are summed over classes or responses; for the binomial family
#' they use the event's probability alone, and so are half of glmnet's.
#'
#' `"auc"` and `"C"` are averaged over the folds that hold a pair to compare.
#' If fewer than two do, as in leave-one-out, the folds' predictions are pooled
#' and there is no standard error.
#'
#' @inheritParams gtisp
#' @param y The response, as in [gtisp()].
#' @param family A name or a family object, as in [gtisp()].
#' @param ... Other arguments of [gtisp()], by name, such as `group`,
#'   `covariates`, `cluster`, `penalty`, `weights`, `screen`, `dfmax` and
#'   `control`.
#' @param eta The values of eta to search; each applies to all groups. The
#'   default is described below for `"hardridge"` and `"enet"`, and is 0 for
#'   the other penalties. `"ridge"` anchors a search over paths at the eta that
#'   cross-validates best in plain ridge regression: it tries 0.5, 0.05 and
#'   0.005 times that, then values around the winner on the winner's lambdas.
#' @param start The starts of a search over paths: `"zero"`, `"warm"`, both, or
#'   coefficients as in [gtisp()]. The default is both for hard and hard-ridge
#'   (but see below on naming a `criterion`), and `"warm"` otherwise.
#' @param method `"average"`, `"scv"` or `"cv"`; see the sections below.
#' @param criterion For `"scv"`: `"none"`, `"aic"`, `"bic"`, `"ebic"`,
#'   `"mixed"`, or `NULL` for the default rule. For `"cv"`: `"none"` (the
#'   default) or `"1se"`.
#' @param dispersion A known dispersion, such as the noise variance, by which
#'   the criteria of `"scv"` divide the deviance.
#' @param type.measure What the score measures; see Measures.
#' @param nfolds The number of folds. They are drawn at random, each with its
#'   share of every class, of the events, or of the nonzero counts.
#' @param foldid A fold label for each row, in place of `nfolds`. It may be
#'   a column of `data`, or name a sample column.
#' @param keep Return the held-out linear predictors, as `fit.preval`? Selective
#'   cross-validation has none. For them the default method is run again without
#'   each fold, which takes about five times as long.
#' @param size The most penalized groups that the chosen model may have, as for
#'   an assay with room for that many genes. It may have fewer if more would not
#'   help. Unlike `dfmax`, it leaves the candidates and their average alone.
#'
#' @return A list of class `cv.gtisp`. Its main elements are:
#'   * `gtisp.fit`: the path that holds the chosen model, and `eta.min` and
#'     `start.min`, its eta and start. With the default method the start is
#'     `"given"`, and carries the refit from which each lambda starts. Passed to
#'     [gtisp()] with `eta.min`, it gives the same path again.
#'   * `lambda`, `cvm`, `cvsd` and `nzero`: along that path, the score, its
#'     standard error over folds, and the number of nonzero columns.
#'   * `lambda.min`: the best lambda by the method's own rule. Unlike glmnet's,
#'     it need not have the lowest `cvm`. `lambda.1se`: the largest on its path
#'     whose score is within one standard error of it.
#'   * `candidates`: a data frame of every model searched, and `chosen`, the
#'     row of the chosen one. Columns that do not apply to a model are `NA`.
#'     With the default method, `search` tells the models on the `"path"` from
#'     the best `"projection"` of each size at its own eta, and from the
#'     candidates that have a `weight` in the average: `"null"`, `"marginal"`,
#'     `"forward"` and `"backward"`.
#'   * `average`, with the default method: its `a0`, `beta`, `cvm` and `cvsd`.
#'   * `method`, `criterion` (the one that decided), `type.measure`, `foldid`,
#'     and the `scored.folds` from which the scores come.
#'   * `fit.preval`, with `keep = TRUE`: along the chosen path, each row's
#'     linear predictor (offset included) from the fit that left it out, in the
#'     shape that [predict.gtisp()] gives. It is `NA` where there is no such
#'     fit. With the default method each column is a model size, and Cox
#'     predictions are centred on each fold's training rows. The held-out
#'     responses play no part in them, so they tend to score a little worse than
#'     `cvm`.
#' @references Piironen, J., Paasiniemi, M. and Vehtari, A. (2020). Projective
#'   inference in high-dimensional problems: prediction and feature selection.
#'   Electronic Journal of Statistics 14.
#' @seealso [predict.cv.gtisp()], [plot.cv.gtisp()], [summary.cv.gtisp()]
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 500), 100)
#' y <- 2 * x[, 1] - 2 * x[, 2] + x[, 3] + rnorm(100)
#' tuned <- cv.gtisp(x, y)
#' tuned
#' predict(tuned, x[1:3, ], s = c("lambda.min", "average"))
#'
#' # The best two variables, and the paper's selective cross-validation
#' cv.gtisp(x, y, size = 2)
#' cv.gtisp(x, y, method = "scv", criterion = "bic")
#'
#' # The lasso, by refit cross-validation of the AUC
#' cv.gtisp(x, y > 0, "binomial", penalty = "lasso", type.measure = "auc")
#'
#' # Each term of a formula is a group
#' summary(cv.gtisp(mpg ~ poly(wt, 2) + factor(cyl) + hp + qsec, mtcars))
#' @export
cv.gtisp <- function(x, ...) {
  UseMethod("cv.gtisp")
}

#' @rdname cv.gtisp
#' @export
cv.gtisp.default <- function(
  x,
  y,
  family = "gaussian",
  ...,
  eta = NULL,
  start = NULL,
  method = NULL,
  criterion = NULL,
  dispersion = NULL,
  type.measure = "deviance",
  nfolds = 5,
  foldid = NULL,
  keep = FALSE,
  size = NULL
) {
  check_dots(..., allowed = c(matrix_arguments, path_arguments))
  problem <- as_problem(x, y, family, ..., foldid = foldid)
  request <- tuning_request(
    ...,
    eta = eta,
    start = start,
    method = method,
    criterion = criterion,
    dispersion = dispersion,
    type.measure = type.measure,
    nfolds = fold_count(nfolds, problem, match.call()),
    foldid = problem$foldid,
    keep = keep,
    size = size
  )
  call <- storable_call(match.call(), "cv.gtisp", parent.frame())
  tune_problem(problem, request, call)
}

#' @rdname cv.gtisp
#' @export
cv.gtisp.formula <- function(
  formula,
  data = NULL,
  family = "gaussian",
  ...,
  eta = NULL,
  start = NULL,
  method = NULL,
  criterion = NULL,
  dispersion = NULL,
  type.measure = "deviance",
  nfolds = 5,
  foldid = NULL,
  keep = FALSE,
  size = NULL
) {
  check_dots(..., allowed = c(formula_arguments, path_arguments))
  problem <- formula_problem(
    formula,
    data,
    family,
    match.call(),
    parent.frame(),
    ...
  )
  request <- tuning_request(
    ...,
    eta = eta,
    start = start,
    method = method,
    criterion = criterion,
    dispersion = dispersion,
    type.measure = type.measure,
    nfolds = fold_count(nfolds, problem, match.call()),
    foldid = problem$foldid,
    keep = keep,
    size = size
  )
  call <- storable_call(match.call(), "cv.gtisp", parent.frame())
  tune_problem(problem, request, call)
}
