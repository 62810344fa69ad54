# Which groups the bootstrap fits select together.

# The `top` sets of `size` groups that occur in the most fits, among the 50 most
# frequent groups. Unpenalized groups are in every fit, and would say nothing.
frequent_sets <- function(boot, size, top) {
  candidates <- most_frequent(boot$frequency * (boot$penalty.factor > 0), 50L)
  groups <- nonzero_groups(replicate_coefficients(boot), boot)
  has_group <- function(group) {
    vapply(groups, function(used) group %in% used, NA)
  }
  selected <- matrix(
    vapply(candidates, has_group, logical(length(groups))),
    length(groups)
  )
  best <- extend_sets(integer(), selected, size, top, list(counts = integer()))
  name <- function(set) {
    toString(shown_names(boot$group.names[candidates], boot)[set])
  }
  data.frame(
    set = vapply(best$sets, name, ""),
    frequency = best$counts / length(groups)
  )
}

# Depth-first search from `set`; `selected` holds the fits that contain it.
# Adding a group never raises a count, so a set no better than the last of the
# `best` is not extended.
extend_sets <- function(set, selected, size, top, best) {
  if (length(set) == size) {
    counts <- c(best$counts, nrow(selected))
    kept <- utils::head(order(-counts), top)
    return(list(sets = c(best$sets, list(set))[kept], counts = counts[kept]))
  }
  counts <- colSums(selected)
  last <- ncol(selected) - (size - length(set)) + 1L
  for (group in which(seq_along(counts) > max(0L, set))) {
    bar <- if (length(best$counts) == top) best$counts[top] else 0L
    if (group <= last && counts[group] > bar) {
      within <- selected[selected[, group], , drop = FALSE]
      best <- extend_sets(c(set, group), within, size, top, best)
    }
  }
  best
}

# The `top` whole models that recur the most.
frequent_models <- function(boot, top) {
  groups <- selection(model_coefficients(boot), boot, "groups")
  groups <- unname(lapply(groups, sort))
  distinct <- unique(groups)
  counts <- tabulate(match(groups, distinct))
  kept <- most_frequent(counts, top)
  name <- function(set) toString(shown_names(boot$group.names[set], boot))
  data.frame(
    model = vapply(distinct[kept], name, ""),
    frequency = counts[kept] / length(groups)
  )
}
