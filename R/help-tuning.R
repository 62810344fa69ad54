#' How a model is chosen
#'
#' @description
#' [cv.gtisp()] has three ways to choose a model. The default suits most data.
#'
#' | `method` | What it does | Use it for |
#' |---|---|---|
#' | `"average"` | averages many fits, then shortens that | a short list |
#' | `"cv"` | refits a path in each fold, as glmnet does | other penalties |
#' | `"scv"` | selects once, and refits in each fold | a few strong effects |
#'
#' ```
#' tuned <- cv.gtisp(x, y)                   # the default, "average"
#' cv.gtisp(x, y, penalty = "lasso")         # "cv"
#' cv.gtisp(x, y, method = "scv")            # the method of She (2012)
#' ```
#'
#' This page is for looking up details. For the Methods section of a paper,
#' adapt the paragraph on the default method in [cv.gtisp()].
#'
#' @section The default method, step by step:
#' One sparse fit to correlated columns changes a great deal with the rows that
#' it happens to see. An average of many such fits is steadier and predicts
#' better, but uses too many variables. So the default method makes that
#' average, and then looks for a few variables that predict almost as it does.
#'
#' 1. **Find subsets** of the variables, of every size, in three ways.
#'    *Marginal* ranking takes those that are most related to the response.
#'    *Forward* selection keeps adding those that are most related to the
#'    residuals. *Backward* elimination starts from a ridge fit to all of them,
#'    and keeps dropping the smallest. Each fold finds its own subsets.
#' 2. **Fit the candidates.** Each subset is fitted by ridge regression, with
#'    several amounts of ridge. The lasso's models are candidates too.
#' 3. **Score** each candidate by its deviance on the held-out folds.
#' 4. **Weigh** the candidates. Most of a weight comes from that score, and the
#'    rest from how well the candidate fits all rows for its size.
#' 5. **Average** their coefficients with those weights.
#' 6. **Put the variables in order.** The next one is large in the average, and
#'    best explains what those before it leave of the average's predictions.
#' 7. **Fit a panel** of each size, from the first so many variables, to the
#'    average's predictions. Those are less noisy than `y`.
#' 8. **Choose the size** at which more variables no longer bring the panel
#'    enough closer to the average. If the empty model scores about as well as
#'    the others, the bar rises steeply with each variable. So noise usually
#'    gives an empty panel, and a faint signal a short one.
#'
#' With groups, read "group" for "variable". The last section gives the formula
#' of each step.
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
#' `dfmax`. `nlambda` has no effect, and gives a warning.
#'
#' With five folds, `repeats` is by default 3 for under 400 observations, 2 for
#' under 800, and otherwise 1. With more folds it is at most enough for 15 in
#' all. The result's `foldid` is the first draw, and has all of them in its
#' attribute `"draws"`.
#'
#' In `candidates`, `search` is `"path"` for the panels. The empty model, with
#' `"null"`, has the `weight` w of step 8. The fits of `"marginal"`,
#' `"forward"`, `"backward"` and `"lasso"` share the rest, as they do on all
#' rows in step 5. Columns that do not apply to a model are `NA`.
#'
#' @section What the scores mean:
#' The default method's scores are held-out, since each fold makes its own
#' panels from its own mean of the candidates. They are still a little
#' optimistic, since the same folds set the weights. Selective cross-validation
#' selects with the held-out rows in view, so **its score is not a test error**.
#' [gtisp_nested()] estimates the test error of any method.
#'
#' One wild value or rare level must not decide the default method's scores, so
#' it limits extreme predictions while scoring. A held-out prediction is extreme
#' if it lies outside the range of the training rows' predictions by more than
#' half of that range. It is then moved to the nearer end of the range. This is
#' done first to the part that the selected variables add, and then, if there
#' are covariates, to the whole linear predictor less the offset. A fold is
#' scored with and without these limits, and takes the lower deviance. If its
#' average makes an extreme prediction, the fold is left out of step 5.
#' `predict()`, `fit.preval` and [gtisp_nested()] have no such limits.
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
#' The mixed criterion charges little for a group that would be significant on
#' its own, and more for one that noise could have put there. Each selected
#' group gets a score test at level 0.2 / K, where K is the number of groups,
#' and the column `marginal` counts those that pass. If r of the k selected
#' groups fail, the criterion is
#' AIC + (log(n) - 2) `edf` r / (k + 1) + log choose(K, r).
#'
#' By default, paths from both starts are searched. A zero start does better
#' among correlated columns, and a warm start when effects differ widely in
#' size. Warm paths overfit the score far more, so the choice is the zero-start
#' model with the best mixed criterion, unless the warm model with the best
#' EBIC meets two conditions. Its EBIC must beat that of every zero-start model
#' by more than log(n), and its mixed criterion must be within 2 of their best.
#' Models for which log choose(K, r) exceeds n / 2 are passed over, since among
#' so many subsets one fits noise almost exactly.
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
#' @section The default method's formulas:
#' These symbols are used throughout.
#'
#' | Symbol | Meaning |
#' |---|---|
#' | n | the number of observations that the rows are worth; see [gtisp-data] |
#' | K, k | the number of penalized groups in all, and in one model |
#' | a | `log(K + 1) / n`, which grows with the room for chance fits |
#' | u | the curvature of the loss at the empty model |
#' | D | a candidate's mean held-out deviance |
#' | phi | the dispersion |
#'
#' The curvature u is 1 for the Gaussian family, about 0.25 for two classes, and
#' about the share of events for survival times. The dispersion is 1 for classes
#' and survival times. For other responses it is estimated, as the least D per
#' response.
#'
#' **1. Subsets.** Marginal ranking and forward selection go by the size of each
#' group's gradient. Forward selection refits with an eta of 0.04 u, or of
#' 0.00001 u if the dispersion is estimated. Backward elimination refits with
#' eta = u. Sizes grow by one, or by 40% if that is more (by a sixth in forward
#' selection), and beyond 20 only every other size is taken. The first two
#' searches stop at 600 groups, and forward selection at two thirds of the rows.
#'
#' **2. Candidates.** The etas fall by a factor of five from 25 u to 0.00032 u,
#' with 0.00001 u added if the dispersion is estimated. Those that could not get
#' 1% of the best candidate's weight are mostly not fitted. The lasso's lambda
#' falls by a quarter at a time until D rises. There is no lasso if you give
#' `eta`, or `penalty = "hard"`.
#'
#' **3. Scores.** A candidate's log-likelihood, relative to the best one's, is
#' `l = -n * (D - min(D)) / (2 * phi)`. Its prior weight p is 1, except that a
#' ridge fit to classes or survival times has `min(eta / (a * u), 1)`. That
#' holds back fits with so little ridge that they would be overconfident.
#'
#' **4. Weights.** In each draw of the folds a candidate gets
#' `v = p * sqrt(k) * exp(l / t)`, where `t = 0.25 * sqrt(n)` keeps chance
#' differences from deciding. A ridge fit of over 20 groups gets twice that,
#' since it stands for two sizes. Each of the four searches has a share, the
#' cube root of its best v over the best v of all, which its candidates split in
#' proportion to v. The draws' weights are added, and scaled to sum to one.
#'
#' A ridge fit with fewer columns than rows also has an approximate marginal
#' likelihood, `exp(-n * f) * (1 + u / eta)^(-c / 2) / choose(K, k)^1.5`. Here c
#' counts its columns, once for each response, and f is its objective, or half
#' the log of that if the dispersion is estimated. These values and the empty
#' model's are scaled to sum to 0.5. Each is then multiplied by
#' `exp(l / (3 * t))`, so that the folds can overrule it, and added to the
#' weight. Weights under a thousandth of the largest become zero.
#'
#' **5. The average** leaves out the empty model. It is taken on all rows and
#' without each fold, and the result lies halfway between the first and the mean
#' of the others. Its intercept and covariates are then fitted to `y`.
#'
#' **6. Order.** To find the k-th group, the first k - 1 are fitted to the
#' average's linear predictor by least squares, with a ridge of
#' `h = 4.5 * sqrt(k / n)` towards its coefficients. For each other group, let s
#' be the standard deviation of its term in the average, and g the covariance of
#' that term with the residual, over s. The group with the largest
#' `min(g, 2 * s * sum(s) / max(s)) + h * s` enters. The cap on g keeps a column
#' that only mirrors a strong effect from displacing it. Beyond 20 groups, the
#' panels grow by a tenth at a time.
#'
#' **7. Panels** are fitted by the family's likelihood, with the average's
#' predictions in place of `y` and a ridge towards its coefficients. The ridge
#' counts for as much as 16 rows. If the dispersion is estimated, that is
#' multiplied by the share of the deviance that the best candidate leaves. A
#' panel's `divergence` is the mean deviance that it loses to the average, with
#' the ridge's penalty on all groups, over one plus the ridge.
#'
#' **8. Size.** The chosen panel has the least `n * divergence / phi` plus the
#' price of its columns. The j-th column, if it is in the k-th group, costs
#' `a * (0.5 + (10 * k * w)^2) + min(0.0085 * D0 / j, 1)`, or only `0.5 * a` if
#' you give `size`. Here w is the empty model's weight: its `exp(l)`, over that
#' plus the mean `p * exp(l)` of the others. D0 is its total deviance over phi.
#' For survival times it is twice the events, plus what the average explains.
#'
#' @examples
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars)
#'
#' # What each size buys, and how much each search adds to the average
#' plot(tuned)
#' summary(tuned)$searches
#' @name gtisp-tuning
NULL
