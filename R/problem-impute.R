# With `impute = TRUE` the core fills the gaps in x with the means of the rows
# that it fits. Predictions made in R need those same means.

# NULL without imputation. A column with no value gets 0, and is then constant.
training_means <- function(problem, columns) {
  if (!problem$model$impute) {
    return(NULL)
  }
  means_of <- function(x, columns = seq_len(ncol(x))) {
    job <- list(columns = columns, weights = weight_shares(problem))
    core_value(core_means(core_matrix(x), job))
  }
  x <- problem$x
  means <- if (is_on_disk(x)) {
    own <- function(block) means_of(x[, block, drop = FALSE])
    as.double(unlist(lapply(column_blocks(x, columns), own)))
  } else {
    means_of(x, columns)
  }
  replace(means, !is_selectable(problem)[columns], NA)
}

filled_columns <- function(problem, columns) {
  block <- as.matrix(problem$x[, columns, drop = FALSE])
  fill_gaps(block, training_means(problem, columns))
}

# The means by name for all columns, with NA for those that are not wanted.
some_means <- function(problem, columns) {
  if (problem$model$impute) {
    means <- stats::setNames(rep(NA_real_, problem$p), problem$terms$name)
    replace(means, columns, training_means(problem, columns))
  }
}

# `means` has a value for each column of `block`.
fill_gaps <- function(block, means) {
  if (is.null(means)) {
    return(block)
  }
  if (is_sparse(block)) {
    gaps <- which(is.na(block@x))
    block@x[gaps] <- means[findInterval(gaps - 1L, block@p)]
  } else {
    gaps <- which(is.na(block))
    block[gaps] <- means[(gaps - 1L) %/% nrow(block) + 1L]
  }
  block
}

# Each of the `fits` that run at once keeps its own copy of the filled columns.
check_imputation_memory <- function(problem, fits = 1) {
  is_stored <- problem$model$impute && !is_view(problem$x)
  if (is_stored && stored_cells(problem$x) * fits > 2^22) {
    share <- mean(has_gaps(problem$x))
    bytes <- 8 * stored_cells(problem$x) * share * fits
    check_memory(bytes, "Filling the missing values")
  }
}

# An `na.action` for model.frame() that does not see the predictors' gaps, apart
# from those of the `covariates`.
sparing_predictors <- function(na_action, covariates) {
  na_action <- match.fun(na_action %||% stats::na.pass)
  covariates <- if (!is.null(covariates)) {
    variable_names(stats::terms(covariates))
  }
  function(frame) {
    spared <- setdiff(term_variables(frame), covariates)
    rest <- frame_columns(frame, which(!names(frame) %in% spared))
    rest <- na_action(rest)
    structure(
      frame[match(rest[["(row)"]], frame[["(row)"]]), , drop = FALSE],
      na.action = attr(rest, "na.action")
    )
  }
}
