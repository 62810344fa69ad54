# Shah and Samworth's (2013) bound on the expected number of false selections,
# under unimodality (their Theorem 2).

# Each half selects `size` of the `groups`. The bound is Inf at thresholds for
# which the theorem does not hold.
false_selection_bound <- function(threshold, size, groups, npairs) {
  share <- size / groups
  step <- 1 / (2 * npairs)
  least <- min(0.5 + share^2, 0.5 + step + 0.75 * share^2)
  factor <- ifelse(
    threshold <= 0.75,
    1 / (2 * (2 * threshold - 1 - step)),
    4 * (1 - threshold + step) / (1 + 2 * step)
  )
  holds <- threshold > least & share <= 1 / sqrt(3)
  ifelse(holds, factor * size * share, Inf)
}

# The frequencies that the theorem allows as thresholds, in increasing order.
# Those under 0.6 would add little but the correlates of true columns.
stability_thresholds <- function(npairs) {
  seq.int(max(npairs + 2, ceiling(6 * npairs / 5)), 2 * npairs) / (2 * npairs)
}

# The largest size, up to `most`, that keeps the bound at a threshold of 0.75.
default_stability_size <- function(pfer, groups, npairs, most) {
  threshold <- max(0.75, stability_thresholds(npairs)[1L])
  sizes <- seq_len(max(most, 1))
  bound <- function(size) false_selection_bound(threshold, size, groups, npairs)
  max(1L, sizes[vapply(sizes, bound, 0) <= pfer])
}

# The least threshold whose bound is within `pfer`, with that bound.
stability_rule <- function(pfer, size, groups, npairs) {
  thresholds <- stability_thresholds(npairs)
  bounds <- false_selection_bound(thresholds, size, groups, npairs)
  first <- which(bounds <= pfer)[1L]
  if (is.na(first)) {
    abort_input(
      "No threshold keeps the expected number of false selections within `pfer`
      = {pfer} when each half selects {size} of {counted(groups, 'group')}.
      {hint}",
      hint = if (size > 1L) {
        "Lower `size`, or raise `pfer`."
      } else if (groups > 1L) {
        "Raise `pfer` or `npairs`."
      }
    )
  }
  list(threshold = thresholds[first], bound = bounds[first])
}
