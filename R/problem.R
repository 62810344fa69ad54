# Counts and parts of a problem that has been checked.

# A fold gives its held-out rows a weight of 0. A larger weight, as a bootstrap
# gives, does not make a row count as several observations.
count_observations <- function(problem) {
  sum(problem$response$weights > 0)
}

problem_weights <- function(problem, weights) {
  problem$response$weights <- as.double(weights)
  problem
}

problem_rows <- function(problem, rows) {
  problem$response <- response_rows(problem$response, rows)
  problem$x <- problem$x[rows, , drop = FALSE]
  problem$n <- nrow(problem$x)
  problem["row_names"] <- list(rownames(problem$x))
  problem$freq <- NULL
  problem$cluster <- problem$cluster[rows]
  problem$first_duplicate <- if (!is.null(problem$first_duplicate)) {
    seq_len(problem$n)
  }
  problem
}

response_rows <- function(response, rows) {
  strata <- levels(response$strata)
  for (field in c("y", "weights", "trials", "offset", "strata")) {
    if (!is.null(response[[field]])) {
      response[[field]] <- take_rows(response[[field]], rows)
    }
  }
  if (!is.null(strata)) {
    attr(response$strata, "levels") <- strata
  }
  response
}

# `groups` are positions among the model's present groups. `model$groups`
# keeps their numbers in the whole problem.
problem_groups <- function(problem, groups) {
  model <- problem$model
  kept <- logical(length(model$sizes))
  kept[groups] <- TRUE
  model$columns <- model$columns[rep.int(kept, model$sizes)]
  model$sizes <- model$sizes[kept]
  model$factors <- model$factors[kept]
  model$groups <- model$groups[kept]
  problem$model <- model
  problem
}

# Proportions vary less the more trials they rest on. Weights are known only up
# to a factor, so that has to be estimated, as a Gaussian variance is.
has_free_dispersion <- function(problem) {
  is_proportion <- function() {
    y <- take_rows(problem$response$y, problem$response$weights > 0)
    any(y > 0 & y < 1)
  }
  problem$family$estimates_dispersion ||
    has_classes(problem$family) && is_proportion()
}

model_sources <- function(problem, model = problem$model) {
  sort(unique(source_columns(model$columns, problem)))
}
