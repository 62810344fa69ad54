#' How a model is chosen
#'
#' [cv.gtisp()] has three methods. Its own page describes the default,
#' `"average"`, in a paragraph. This page gives the details of all three.
#'
#' @section The default method, step by step:
#' Here n is what the rows are worth (see [gtisp-data]), K counts the penalized
#' groups, and the scarcity is `a = log(K + 1) / n`. The curvature u of the loss
#' at the empty model is 1 for the Gaussian family, about 0.25 for two classes,
#' and about the share of events for survival times.
#'
#' 1. **Find subsets** by three searches, on all rows and without each fold.
#'    *Marginal* ranking takes the groups with the largest gradients at the
#'    empty model. *Forward* selection keeps adding those with the largest
#'    gradients at the last ridge fit, whose eta is 0.04 u for classes and
#'    survival times and otherwise 0.00001 u. *Backward* elimination keeps
#'    dropping the smallest groups of the ridge fit with eta = u. Sizes grow by
#'    one, or by 40% if that is more (a sixth for forward selection). The first
#'    two searches stop at 600 groups, and the second at two thirds of the rows.
#' 2. **Fit the candidates.** Each subset gets ridge fits whose etas fall by a
#'    factor of five from 25 u to 0.00032 u. Responses other than classes and
#'    survival times also get 0.00001 u. A fourth search is the lasso, whose
#'    lambda falls by a quarter at a time until the held-out deviance rises.
#'    If you give `eta`, or `penalty = "hard"`, there is no lasso.
#' 3. **Score them.** A candidate's mean held-out deviance D gives it the
#'    log-likelihood `l = -n * (D - min(D)) / (2 * phi)`. The dispersion phi is
#'    1 for classes and survival times, and otherwise `min(D)` per response.
#'    Its prior p is 1, or `min(eta / (a * u), 1)` for a ridge fit to classes or
#'    survival times.
#' 4. **Weigh them by the folds.** In each draw of the folds, a candidate of k
#'    groups has the score `v = p * sqrt(k) * exp(l / t)`, where
#'    `t = 0.25 * sqrt(n)`. A search's share is the cube root of its best v
#'    over the best of all, and its candidates split that in proportion to v.
#'    The draws' weights are added, and scaled to sum to one.
#' 5. **Add the evidence.** A ridge fit with fewer columns c than rows has the
#'    evidence `exp(-n * f) * (1 + u / eta)^(-c / 2) / choose(K, k)^1.5`. Here f
#'    is its objective, or half the log of that where phi is estimated, and c
#'    counts once for each response. Scaled to sum to 0.5 with the empty
#'    model's, and times `exp(l / (3 * t))`, this is added to its weight.
#'    Weights under a thousandth of the largest become zero. Etas and sizes that
#'    lie beyond such candidates are mostly not fitted at all.
#' 6. **Average.** The weighted mean of the candidates' coefficients is taken on
#'    all rows and without each fold. The empty model has no part in it. The
#'    average lies halfway between that of all rows and the mean of the folds'.
#'    Its intercept and covariates are then fitted to `y`.
#' 7. **Put the groups in order.** The first k - 1 groups are fitted to the
#'    average's linear predictor by least squares, with a ridge of
#'    `h = 4.5 * sqrt(k / n)` towards its coefficients. Let s be the standard
#'    deviation of another group's term in the average, and g the covariance of
#'    that term with the residual, over s. The k-th group has the largest
#'    `min(g, 2 * s * sum(s) / max(s)) + h * s`. Beyond 20, the panels grow by a
#'    tenth at a time.
#' 8. **Fit a panel of each size** by the family's likelihood, with the
#'    average's predictions in place of `y`. A ridge towards the average's
#'    coefficients counts for 16 rows, times the share of the deviance that the
#'    best candidate leaves if phi is estimated. A panel's `divergence` is the
#'    mean deviance that it loses to the average, with that ridge's penalty on
#'    all groups, over one plus the ridge.
#' 9. **Choose the size** with the least `n * divergence / phi` plus the price
#'    of its columns. The j-th costs
#'    `a * (0.5 + 300 * w^2) + min(0.0085 * D0 / j, 1)`. The empty model's
#'    weight w is its `exp(l)`, over that plus the others' mean `p * exp(l)`. D0
#'    is its total deviance over phi; for survival times, twice the events plus
#'    what the average explains. With `size`, a column costs only `0.5 * a`.
#'
#' @section What the default method returns:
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
#' In `candidates`, `search` is `"path"` for the panels. The empty model, with
#' `"null"`, has the `weight` w of step 9. The fits of `"marginal"`,
#' `"forward"`, `"backward"` and `"lasso"` share the rest, as they do on all
#' rows in step 6. Columns that do not apply to a model are `NA`.
#'
#' @section What the scores mean:
#' The default method's scores are held-out, since each fold makes its own
#' panels from its own mean of the candidates. They are still a little
#' optimistic, since the same folds set the weights. `firmness` is optimistic
#' too: the folds share most of their rows, so a new sample would agree less
#' often. Selective cross-validation selects with the held-out rows in view, so
#' **its score is not a test error**.
#' [gtisp_nested()] estimates the test error of any method.
#'
#' One wild value or rare level must not rule the default method's scores. Take
#' what a model adds to the linear predictor of the unpenalized terms. If for a
#' held-out row that lies beyond the training rows' range by over half of that
#' range, it is put at the range's end. With covariates, the same is then done
#' to the whole linear predictor less the offset. The fold is scored with and
#' without these limits, and takes the lower deviance. A fold whose average
#' passes them is left out of step 6. `predict()`, `fit.preval` and
#' [gtisp_nested()] have no such limits.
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
#' If fewer than two do, as in leave-one-out, or if the rows are counts, the
#' folds' predictions are pooled as in [gtisp_nested()], and there is no
#' standard error.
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
