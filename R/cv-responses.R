# Several responses share one sum of squares, in which one with large units
# would drown the others. So the default tuning gives them a common spread.

# Each response's spread about the unpenalized terms, relative to their root
# mean square. NULL for other families.
response_spreads <- function(problem) {
  if (problem$family$core != "mgaussian") {
    return(NULL)
  }
  y <- problem$response$y
  shares <- weight_shares(problem)
  squares <- colSums(shares * (y - null_solutions(list(problem))[[1L]]$link)^2)
  varies <- squares > 1e-20 * colSums(shares * y^2)
  ifelse(varies, sqrt(squares / mean(squares[varies])), 1)
}

note_unequal_spreads <- function(spreads, problem) {
  if (!is.null(spreads) && max(spreads) > 5 * min(spreads)) {
    inform(
      "The response {show_values(problem$family$classes[which.max(spreads)])}
      varies {signif(max(spreads) / min(spreads), 2L)} times as much as another,
      and will decide the selection. To let them count alike, give scale(y).",
      "gtisp_response_message"
    )
  }
}

divide_responses <- function(problem, spreads) {
  for (field in if (!is.null(spreads)) c("y", "offset")) {
    values <- problem$response[[field]]
    if (!is.null(values)) {
      problem$response[[field]] <- values / rep(spreads, each = problem$n)
    }
  }
  problem
}

# The core's `result` for the divided responses, in the units of the `problem`.
# Its held-out deviances stay as they decided.
in_response_units <- function(result, problem, spreads) {
  if (is.null(spreads)) {
    return(result)
  }
  by_row <- rep(spreads, each = problem$n)
  rescaled <- function(part) {
    units <- list(a0 = spreads, values = spreads, link = by_row)
    fields <- names(Filter(length, part[names(units)]))
    replace(part, fields, Map(`*`, part[fields], units[fields]))
  }
  parts <- c("solution", "coefficients", "panels", "average")
  result[parts] <- lapply(result[parts], rescaled)
  result$average_link <- result$average_link * by_row
  solution <- on_own_columns(result$solution, problem$model, problem)
  link <- linear_predictors(solution_coefficients(solution, problem), problem)
  result$solution$deviance <- measure_predictions(problem, link, "deviance")
  null <- null_solutions(list(problem))[[1L]]
  result$solution$null_deviance <- null$null_deviance
  result
}
