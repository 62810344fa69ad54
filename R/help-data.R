#' How gtisp reads your data
#'
#' @description
#' These rules hold for [gtisp()], [cv.gtisp()] and every function that takes
#' their arguments. [predict.gtisp()] says how new data are matched to a fit,
#' and [gtisp-disk] covers data that are larger than memory.
#'
#' ```
#' cv.gtisp(status ~ ., patients, family = "binomial", impute = TRUE)
#' cv.gtisp(eset, "status", "binomial", covariates = ~age, cluster = "batch")
#' ```
#'
#' @section Data frames and formulas:
#' Factors and text are coded by their [contrasts()]. The columns of one factor
#' form one group, as do those of any term in a formula: a spline, a
#' polynomial, an interaction or a matrix. A formula may hold `offset()` and,
#' for Cox, `strata()`. A plain `.` may stand for tens of thousands of columns.
#'
#' The dot leaves out a column whose values are those of `weights`, `freq`,
#' `offset`, `strata`, `cluster` or `foldid`, however you spell that. A column
#' that is only part of such an expression, as in `offset = log(years)`, stays.
#' To keep one, name it in the formula.
#'
#' Constants that a term or the response takes from the data, as in
#' `I(age - mean(age))` or `scale(y)`, are stored, and new rows get the same.
#'
#' Terms that mean something else in another package, such as
#' `(1 | id)`, `s()` and `pspline()`, are refused.
#'
#' Vectors with a class, such as `integer64`, `Rle`, `difftime` and SPSS's
#' labelled values, are read through that class's methods. Declared missing
#' codes are missing, and new data are converted to the fitted units of time.
#'
#' @section Bioconductor:
#' An `ExpressionSet`, a `SummarizedExperiment`, a `DESeqDataSet`, edgeR's
#' `DGEList` and limma's `EList` are transposed for you.
#' `y`, `weights`, `freq`, `offset`, `strata`,
#' `cluster` and the `foldid` of tuning may then name sample columns (for a Cox
#' `y`, two or three, in the order of `Surv()`), and `group` a feature column.
#'
#' The default `assay` is the first. If that is called "counts" and there are
#' normalized values too, such as "logcounts", those are used, with a message.
#'
#' A `DGEList` is read as log-CPM, as by `edgeR::cpm(x, log = TRUE)`, and a
#' message says so. New samples get the fitted samples' prior count, so that
#' their values do not depend on each other; they need library sizes that total
#' the same genes. An `EList`'s precision weights are not used.
#'
#' A `DGEList`'s `offset` replaces its log library sizes, and otherwise its
#' `offset.prior` is added to them, whichever edgeR is installed. Old versions
#' of edgeR ignore `offset.prior`, and some of 2026 take an `offset` for a prior
#' after centring its rows.
#'
#' A `DESeqDataSet` is read as `log2(1 + normalized counts)`, as by
#' `DESeq2::normTransform()`; `assay = "counts"` gives the raw ones. New samples
#' without size factors are normalized against the fitted samples.
#'
#' A `SnpMatrix` of snpStats and a bare `DelayedMatrix` have samples in rows,
#' like any other matrix.
#'
#' @section Genotypes:
#' A `SnpMatrix`, a raw matrix of allele counts from 0 to 2, and an integer
#' matrix of those counts and `NA` are held at one byte a call, also in the
#' working sets of data on disk. The fit is that of the same numbers as doubles,
#' which would take eight times the memory. The first two are never copied; an
#' integer matrix is copied once. Missing calls need `impute = TRUE`, and a
#' `SnpMatrix`'s uncertain calls are read as dosages. One path takes two or
#' three times as long as on doubles, and tuning about as long.
#'
#' A dense matrix or data frame of allele counts is refused if it codes missing
#' calls as 9 or -9. So it is for 3 or -1, if the columns are named like SNPs or
#' are in Hardy-Weinberg proportions. Sparse data and data on disk are not
#' checked.
#'
#' @section Several responses:
#' The default tuning divides each response by its spread about the unpenalized
#' terms, so that their units do not matter. Coefficients and predictions are in
#' your units, but the held-out deviance is that of responses with a common
#' spread. [gtisp()] and the other methods take the responses as they are, as
#' glmnet does.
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
#' they never add to the number of observations, and unequal ones lower it (see
#' "What the rows are worth"). Use `freq` when a row stands for several
#' observations, as in a table of counts; tidymodels' `frequency_weights()` are
#' taken for that. The result is then that of the data
#' with each row repeated as a separate observation, so folds and resamples
#' split a row's observations. That takes the memory of the repeated rows. A
#' formula's terms, such as a spline's knots, are built from the rows as given.
#'
#' Fitted values and residuals keep one value per row. Results of tuning that
#' differ between a row's observations, such as `foldid` and held-out
#' predictions, have one for each. A `foldid` with a label per row keeps them
#' together.
#'
#' @section Clusters:
#' Samples from one patient or batch resemble each other, so a model that has
#' seen some of them "predicts" the rest, even from noise. With `cluster`, folds
#' are made of whole clusters, and the scores are those for new patients or
#' batches. The default `nfolds` gives way if there are fewer clusters.
#'
#' If a covariate gives a cluster a level of its own, as when batch is both, no
#' other rows could predict that cluster. It is then split like any other rows,
#' with a message, and the scores are those for new rows of known batches.
#'
#' @section Repeated rows:
#' A model could learn a row by heart and then "predict" its twin in another
#' fold. So rows that agree in `x` and `y` are tuned as one observation with
#' their total weight, in the fold of the first, and a message says so. Declare
#' them with `freq` if they are separate observations. With `cluster` nothing is
#' merged.
#'
#' With fewer columns than distinct rows, as in a table of categories, separate
#' observations can be equal. They are then merged only if there are 20 distinct
#' rows, no two rows agree in `x` but differ in `y`, and chance would give that
#' agreement less than one time in a thousand. So if you oversample a table of
#' categories, give each original row's number as `cluster`.
#'
#' @section What the rows are worth:
#' Unequal weights, related rows and twins all leave less evidence than the
#' number of rows suggests. So the n of the weights, the criteria and the etas
#' in [gtisp-tuning] is the result's `independent`: the number of independent
#' rows of equal weight whose columns' scores would be as noisy.
#'
#' Let the weights w sum to one, r be the residuals of the unpenalized terms,
#' and z a standardized column. Each of the C clusters, or else each row, has
#' the score S, its sum of w r z, and the weight W. The column's variance is
#' `C / (C - 1) * sum((S - W * sum(S))^2)`, times `(C + 1) / (C - 1)` because
#' selection favours the columns where chance makes it large. Then n is
#' `sum(w * r^2)` over the mean of those variances, and lies between 2 and the
#' number of rows. On large data the mean is over evenly spaced columns: about
#' four million cells, and at least 32 columns. With equal weights and no
#' clusters, n is the number of rows.
#'
#' So batches that shift only `y` cost little, while patients whose samples are
#' alike in `x` and `y` count about once each. The likelihood still takes the
#' rows for independent.
#'
#' @section Wild values:
#' One wrong value, such as 999 for a missing one, can hide its column's effect.
#' The default tuning keeps it from hiding the others (see [gtisp-tuning]), and
#' warns of up to three such cells, in the covariates and the columns that its
#' folds select first. A value counts as wild if at most three rows have it, and
#' it lies beyond the column's other values by over five times their range.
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
#' @section Values per group:
#' `penalty`, `eta`, `gamma`, `power` and `penalty.factor` take one value, or
#' one per group. Named values are matched to the groups' names, and those of
#' `penalty.factor` may leave groups at their default. Covariates need no value.
#' Unnamed values follow `levels(factor(group))`, or without labels the order of
#' the columns, sets or terms. There is a warning if the levels are not in the
#' order in which they appear, since that is easily overlooked.
#'
#' @examples
#' # Gaps are filled, and a month's days share a fold
#' set.seed(1)
#' cv.gtisp(Temp ~ ., airquality, cluster = Month, impute = TRUE)
#' @name gtisp-data
NULL
