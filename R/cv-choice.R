# The choice among the scored models of a search over paths.

# The row at lambda.min, and the criterion that decided.
choose_model <- function(candidates, plan) {
  criterion <- plan$criterion
  rows <- which(is_within_size(candidates$ngroups, plan))
  candidates <- candidates[rows, ]
  choice <- if (criterion == "default") {
    choose_scv(candidates, plan$nobs, plan$penalty_factor)
  } else {
    loss <- deciding_loss(candidates, criterion, plan$measure)
    list(row = best_row(loss, candidates$nzero), criterion = criterion)
  }
  if (length(choice$row) == 0L) {
    abort_input(
      "No model could be scored: each is saturated, or fails in some fold. Use
      larger values of `lambda` or `eta`, or fewer unpenalized groups."
    )
  }
  choice$row <- rows[choice$row]
  choice
}

# The first model on the path of `row` that is within one standard error of it.
one_se_row <- function(candidates, row, measure) {
  loss <- as_loss(candidates$cvm, measure)
  is_close <- loss <= loss[row] + candidates$cvsd[row]
  min(row, which(candidates$path == candidates$path[row] & is_close))
}
