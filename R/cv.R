#' Choose a model by cross-validation
#'
#' Chooses one sparse model, and how many variables it needs. [coef()],
#' [predict()] and the other methods then use that model.
#'
#' @section The default method:
#' This is `method = "average"`, the default for the hard and hard-ridge
#' penalties. In one paragraph:
#'
#' Candidate models are lasso fits, and ridge fits on subsets of every size that
#' are found by marginal ranking, forward selection and backward elimination.
#' Each candidate is scored by five-fold cross-validation, repeated up to three
#' times, with its selection made again in every fold. The candidates'
#' coefficients are averaged, with weights that rest mainly on their held-out
#' deviance and partly on their approximate marginal likelihood. The variables
#' are then put in order, by their size in this average and by how much of it
#' they explain. The panel of each size is fitted to the average's predictions,
#' with a ridge towards the average's coefficients (a projection, as in
#' Piironen, Paasiniemi and Vehtari 2020). The chosen panel has the least
#' distance from the average, plus a small price for each variable.
#'
#' `s = "average"` in [coef.cv.gtisp()] and [predict.cv.gtisp()] gives the
#' average itself. `size = k` gives a panel of at most k variables or groups.
#' There is no cap on a model's size unless you set `dfmax`.
#'
#' Each step of `gtisp.fit` is the panel of one size, and holds the variables of
#' the steps before it. Panels are fitted to the average and not to `y`, so they
#' are not hard-ridge solutions; `refit = TRUE` in `coef()` fits their variables
#' to `y`. A step's lambda is about that at which one more variable would enter,
#' and `eta.min` is the ridge that would shrink the chosen panel as much.
#'
#' The scores in `cvm` are held-out, since each fold makes its own panels. They
#' are still a little optimistic, since the same folds set the weights;
#' [gtisp_nested()] estimates the test error. The weights and the choice always
#' rest on the deviance, and `type.measure` sets what is reported. Of `control`,
#' `tol` and `maxit` apply to every fit, while `solver`, `lipschitz` and `trace`
#' have no effect and give a warning.
#'
#' @section Constants of the default method:
#' Here n counts the observations and K the groups. The curvature u of the loss
#' at the null model is 1 for the Gaussian family, and about 0.25 for two
#' classes. The dispersion is 1 for classes and survival times, and otherwise
#' the best candidate's mean held-out deviance.
#' * **Candidates.** The etas fall by a factor of five at a time, from 25 u to
#'   0.00032 u. Responses other than classes and survival times also get
#'   0.00001 u. The lasso's lambda falls by a quarter at a time. If you give
#'   `eta`, or `penalty = "hard"`, there is no lasso.
#' * **Weights from the folds.** In each draw a candidate has the weight
#'   `exp(-sqrt(n) * D / 0.55)`, where D is its mean held-out deviance over the
#'   dispersion. For classes and survival times, that falls in proportion to eta
#'   below 2 u log(K) / n. Each search then gets a share in proportion to the
#'   cube root of its total, times 4 for marginal ranking and 0.5 for forward
#'   selection. The empty model's share is set apart, with `exp(-n * D / 3.5)`
#'   for every candidate; it counts as half of the others, and at most as 150.
#'   The draws' weights are averaged.
#' * **Weights from the evidence.** Up to half as much again goes to the ridge
#'   fits by their marginal likelihood, divided by `choose(K, k)^1.5` for k
#'   groups. Each fit's part is multiplied by the tenth root of its exponential
#'   above, over the best candidate's.
#' * Weights under a thousandth of the largest are set to zero. Etas and sizes
#'   that lie beyond such candidates are mostly not fitted, and are then not
#'   listed in `candidates`.
#' * **Panels.** The ridge towards the average counts for 1.5 n rows while
#'   groups are put in order, and for 16 rows in the fit. Where the dispersion
#'   is estimated, the 16 is multiplied by the share of the deviance that the
#'   best candidate leaves unexplained.
#' * **Size.** A panel's `divergence` is the mean deviance that it is expected
#'   to lose to the average. In units of the dispersion over n, a column costs
#'   0.09, plus 16 times the square of the empty model's weight. The k-th column
#'   costs up to 2 units more: 0.0015 n / k over that unexplained share, and 2%
#'   of what the column before it gained. With `size`, only the 0.09 is charged.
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
#' effect of what the unpenalized terms leave. That is the number of clusters if
#' each has one outcome. An effect that chance would give one time in ten counts
#' as none. The likelihood itself still takes the rows for independent.
#'
#' If a covariate gives a cluster a level of its own, as when batch is both, no
#' other rows could predict that cluster. It is then split like any other rows,
#' with a message, and the scores are those for new rows of known batches.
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
#' @param repeats How many times the default method draws the folds. More draws
#'   make the result depend less on the seed. With five folds the default is 3
#'   for under 400 observations, 2 for under 800, and otherwise 1. With more
#'   folds it is at most enough for 15 in all.
#' @param foldid A fold label for each row, in place of `nfolds` and `repeats`.
#'   It may be a column of `data`, or name a sample column. The default method
#'   also takes a matrix, with a column of labels for each draw.
#' @param keep Return the held-out linear predictors, as `fit.preval`? Selective
#'   cross-validation has none. For them the default method is run again without
#'   each fold of the first draw, which takes up to five times as long.
#' @param size The most penalized groups that the chosen model may have, as for
#'   an assay with room for that many genes. It may have fewer if more would not
#'   help. Unlike `dfmax`, it leaves the candidates and their average alone.
#'
#' @return A list of class `cv.gtisp`. Its main elements are:
#'   * `gtisp.fit`: the path that holds the chosen model, and `eta.min` and
#'     `start.min`, its eta and start. With the default method the start is
#'     `"given"`, and carries the panels. Passed to [gtisp()] with the same
#'     data and `eta.min`, it gives the same path again.
#'   * `lambda`, `cvm`, `cvsd` and `nzero`: along that path, the score, its
#'     standard error over folds, and the number of nonzero columns.
#'   * `lambda.min`: the best lambda by the method's own rule. Unlike glmnet's,
#'     it need not have the lowest `cvm`. `lambda.1se`: the largest on its path
#'     whose score is within one standard error of it.
#'   * `candidates`: a data frame of every model searched, and `chosen`, the
#'     row of the chosen one. Columns that do not apply to a model are `NA`.
#'     With the default method, `search` tells the panels on the `"path"` from
#'     the candidates that have a `weight` in the average: `"null"`,
#'     `"marginal"`, `"forward"`, `"backward"` and `"lasso"`.
#'   * `firmness`, with the default method: for each selected variable or group,
#'     the share of the folds whose own panel of that size has it too. The folds
#'     share most of their rows, so a new sample would agree less often.
#'   * `average`, with the default method: its `a0`, `beta`, `cvm` and `cvsd`.
#'   * `method`, `criterion` (the one that decided), `type.measure`, `foldid`,
#'     and the `scored.folds` from which the scores come. After several draws,
#'     `foldid` is the first, and has all of them in its attribute `"draws"`.
#'     Passed back as `foldid`, it gives the same fit.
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
  repeats = NULL,
  foldid = NULL,
  keep = FALSE,
  size = NULL
) {
  run_tuning(read_call("cv.gtisp", path_arguments))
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
  repeats = NULL,
  foldid = NULL,
  keep = FALSE,
  size = NULL
) {
  run_tuning(read_call("cv.gtisp", path_arguments))
}

run_tuning <- function(input) {
  request <- input$request
  request$nfolds <- fold_count(request$nfolds, input$problem, input$call)
  request$foldid <- input$problem$foldid
  tuned <- tune_problem(input$problem, request, input$call)
  warn_absorbed_folds(tuned$foldid, input$problem)
  tuned
}
