# Do the intervals of a nested cross-validation cover the truth? Each study has
# 80 rows, and its truth is the figure of the model that is tuned on all of
# them, on a large new cohort.

# Three genes have the `effect`. With `adjusted`, a covariate has one too.
nested_designs <- function() {
  utils::read.table(
    header = TRUE,
    text = "
    family    p     signal    effect  folds  adjusted
    binomial  50    moderate  1.1     10     TRUE
    binomial  2000  moderate  1.7     5      FALSE
    gaussian  50    moderate  0.45    10     TRUE
    gaussian  2000  moderate  0.65    5      FALSE
    cox       50    moderate  0.55    5      TRUE
    cox       2000  moderate  0.8     5      FALSE
    binomial  50    weak      0.6     5      FALSE
    binomial  2000  weak      0.9     5      FALSE"
  )
}

# With the `genes` of those names, of which the first three matter.
nested_cohort_data <- function(n, genes, design) {
  x <- matrix(stats::rnorm(n * (length(genes) + 1)), n)
  colnames(x) <- c("age", genes)
  link <- design$effect * (rowSums(x[, 2:4]) + design$adjusted * x[, 1])
  y <- switch(
    design$family,
    gaussian = stats::rnorm(n, link),
    binomial = stats::rbinom(n, 1, stats::plogis(link)),
    cox = censored(stats::rexp(n, exp(link)))
  )
  list(x = x, y = y)
}

nested_study_covers <- function(seed, design, large) {
  set.seed(seed)
  genes <- paste0("g", seq_len(design$p))
  data <- nested_cohort_data(80, genes, design)
  arguments <- list(
    data$x[, c(if (design$adjusted) "age", genes)],
    data$y,
    design$family,
    covariates = if (design$adjusted) "age",
    control = gtisp::gtisp_control(threads = 1)
  )
  nested <- do.call(gtisp::gtisp_nested, c(arguments, nfolds = design$folds))
  tuned <- do.call(gtisp::cv.gtisp, arguments)
  selected <- predict(tuned, type = "groups")[[1]]
  new <- nested_cohort_data(large, union(genes[1:3], selected), design)
  times <- if (design$family == "cox") coverage_time
  own <- gtisp::gtisp_validate(nested, times = times)
  truth <- gtisp::gtisp_validate(tuned, new$x, new$y, times = times)
  intervals_cover(printed_intervals(own), printed_intervals(truth))
}

nested_coverage_of_design <- function(design, seeds, large = 1e4) {
  runs <- suppressWarnings(suppressMessages(
    stack_rows(seeds, nested_study_covers, design, large)
  ))
  data.frame(design, summarize_coverage(runs), row.names = NULL)
}

study_nested_coverage <- function(seeds = 62000 + seq_len(study_runs(400))) {
  figures <- by_design(nested_designs(), nested_coverage_of_design, seeds)
  list(tables = list(figures = figures), seeds = seeds, packages = "survival")
}
