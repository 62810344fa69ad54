#' How a model is chosen
#'
#' [cv.gtisp()] has three methods. Its own page describes the default,
#' `"average"`, in a paragraph. This page gives the details of all three.
#'
#' @section The default method:
#' `gtisp.fit` holds a panel of each size, and each panel has the variables of
#' those before it. Panels are fitted to the average and not to `y`, so they are
#' not hard-ridge solutions; `refit = TRUE` in `coef()` fits their variables to
#' `y`. Their `equation` is `"projection"`: `residual` is the gradient that the
#' fit to the average left, and `converged` says that it is within `tol`. They
#' have no `objective`, `lipschitz`, `iterations` or `start.min`.
#'
#' A panel's `lambda` is only a name for it: about the value at which one more
#' variable would enter. `eta.min` is the ridge that would shrink a fit to `y`
#' as much as the chosen panel is shrunk.
#'
#' The weights and the choice always rest on the deviance, and `type.measure`
#' sets what is reported. There is no cap on a model's size unless you set
#' `dfmax`. Of `control`, `tol` and `maxit` apply to every fit, while `solver`,
#' `lipschitz` and `trace` have no effect and give a warning, as `nlambda` does.
#'
#' With five folds, `repeats` is by default 3 for under 400 observations, 2 for
#' under 800, and otherwise 1. With more folds it is at most enough for 15 in
#' all. The result's `foldid` is the first draw, and has all of them in its
#' attribute `"draws"`.
#'
#' In `candidates`, `search` is `"path"` for the panels. The others have a
#' `weight` in the average: `"null"`, `"marginal"`, `"forward"`, `"backward"`
#' and `"lasso"`. Columns that do not apply to a model are `NA`.
#'
#' @section What the scores mean:
#' The default method's scores are held-out, since each fold makes its own
#' panels. They are still a little optimistic, since the same folds set the
#' weights. `firmness` is optimistic too: the folds share most of their rows, so
#' a new sample would agree less often. Selective cross-validation selects with
#' the held-out rows in view, so **its score is not a test error**.
#' [gtisp_nested()] estimates the test error of any method.
#'
#' One wild value or rare level must not rule the default method's scores. Take
#' what a model adds to the linear predictor of the unpenalized terms. If for a
#' held-out row that lies beyond the training rows' range by over half of that
#' range, it is put at the range's end. With covariates, the same is then done
#' to the whole linear predictor less the offset. The fold is scored with and
#' without these limits, and takes the lower deviance. `predict()`, `fit.preval`
#' and [gtisp_nested()] have no such limits.
#'
#' With `keep = TRUE`, `fit.preval` holds each row's linear predictor (offset
#' included) from the fit that left it out, or `NA` if there is none. For that
#' the default method is run again without each fold of the first draw, which
#' takes up to five times as long. Each column is then a model size, and Cox
#' predictions are centred on each fold's training rows. The held-out responses
#' play no part in them, so they tend to score a little worse than `cvm`.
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
#' @section Constants of the default method:
#' Here n is what the rows are worth (see [gtisp-data]), and K counts the
#' groups. The curvature u of the loss at the null model is 1 for the Gaussian
#' family, and about 0.25 for two classes. The dispersion is 1 for classes and
#' survival times, and otherwise the best candidate's mean held-out deviance.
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
#' `method = "scv"` is the paper's tuning. The hard and hard-ridge penalties
#' also get it when the call names one of its criteria, `dispersion` or
#' `eta = "ridge"`. Paths are fitted once, to all rows. Each set of selected
#' columns is then refitted without each fold in turn, by ridge regression with
#' the same degrees of freedom `edf` as on all rows, and predicts that fold.
#'
#' To offset the score's optimism, a criterion adds a charge for size to its
#' deviance D:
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
#' you set `start`. Every criterion but `"none"` rests on the deviance, so under
#' them another `type.measure` is only reported.
#'
#' @section Refit cross-validation:
#' `method = "cv"` is the default for the other penalties. Hard and hard-ridge
#' get it when they are mixed, or when the call gives `lambda`,
#' `lambda.min.ratio`, `start` or one of its criteria. Everything is done again
#' without each fold: standardization, screening and the paths. Paths are
#' aligned by lambda if you give it, and otherwise by lambda as a fraction of
#' their own `lambda.max`, which no held-out row has seen. The chosen model has
#' the best score, or with `criterion = "1se"` is at `lambda.1se`.
#'
#' Among the jumps of several hard paths, the best AUC or error rate is mostly
#' luck. So if such a call names no `method`, the least deviance chooses
#' (`criterion = "deviance"`), and `type.measure` is only reported.
#'
#' A model that some fold's path does not reach has the score `NA`, and cannot
#' be chosen. A fold that cannot be fitted at all, because it holds all of a
#' class, say, is left out of every score with a warning.
#'
#' @section The etas of `"scv"` and `"cv"`:
#' The fewer the rows and the more the groups, the more ridge is needed, and
#' SCV alone would choose too little. So the grid is log(K) / n times 1, 0.45
#' and 0.2, for K groups and n rows. Where the dispersion is estimated, the
#' noise may be very small, and the multiples are 0.3, 0.05 and 0.002. With
#' `standardize = FALSE` they are also multiplied by the columns' median
#' variance. Give smaller values yourself if the classes are almost separable.
#'
#' `eta = "ridge"` instead anchors the search at the eta that cross-validates
#' best in plain ridge regression. It tries 0.5, 0.05 and 0.005 times that, and
#' then values around the winner on the winner's lambdas.
#'
#' @name gtisp-tuning
NULL
