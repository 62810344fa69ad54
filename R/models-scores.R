# The scores by which tuning, and later `size`, choose among models.

# The best of `rows`. Losses that differ only by rounding tie, and a tie goes to
# the model of fewer `columns` and then to the earlier one.
best_row <- function(loss, columns, rows = seq_along(loss)) {
  rows <- rows[!is.na(loss[rows])]
  if (length(rows) == 0L) {
    return(integer())
  }
  least <- min(loss[rows])
  tied <- rows[loss[rows] <= least + 1e-10 * abs(least)]
  tied[which.min(columns[tied])]
}

# The value that the choice minimized, for every candidate.
deciding_loss <- function(candidates, criterion, measure) {
  candidates[[criterion]] %||% as_loss(candidates$cvm, measure)
}

# The same along the chosen path, by which `size` picks a model there. It is NA
# for a model that the rule passes over. Panels go by their size alone.
path_loss <- function(tuned) {
  if (tuned$method == "average") {
    return(NULL)
  }
  candidates <- tuned$candidates
  loss <- deciding_loss(candidates, tuned$criterion, tuned$type.measure)
  loss[!is_eligible(tuned)] <- NA
  loss[candidates$path == candidates$path[tuned$chosen]]
}

is_eligible <- function(tuned) {
  if (!tuned$default.rule) {
    return(TRUE)
  }
  factors <- tuned$gtisp.fit$penalty.factor
  is_sound <- is_identified(tuned$candidates, tuned$independent, factors)
  is_sound | !is_sound[tuned$chosen]
}

# Which rows the default rule may choose from. Where there are far more
# subsets of a size than the observations can tell apart, one of them fits noise
# almost exactly, and no charge makes up for that. Groups that stand out on
# their own were not found by that search, and do not count.
is_identified <- function(candidates, n, penalty_factor) {
  searched <- candidates$ngroups -
    sum(penalty_factor == 0) -
    candidates$marginal
  groups <- sum(penalty_factor > 0 & penalty_factor < Inf)
  # The number of subsets falls again beyond half of the groups.
  lchoose(groups, pmin(pmax(searched, 0), groups %/% 2)) <= n / 2
}
