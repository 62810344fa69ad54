# How often the replicates select each group.

# The share of the replicates' `values` that select each group.
selection_frequency <- function(values, problem) {
  groups <- as.integer(gather(values, "groups"))
  counts <- tabulate(groups, length(problem$terms$group_names))
  stats::setNames(counts / length(values), problem$terms$group_names)
}

# The `top` groups that were ever selected, the most frequent first.
most_frequent <- function(frequency, top) {
  ranked <- order(-frequency)
  utils::head(ranked[frequency[ranked] > 0], top)
}

top_frequencies <- function(object, top) {
  frequency <- selectable_values(object$frequency, object)
  frequency[most_frequent(frequency, top)]
}

print_frequency <- function(frequency, digits) {
  if (length(frequency) == 0L) {
    cat("\nNothing was selected.\n")
  } else {
    cat("\nShare of the fits that select:\n")
    print(round(frequency, digits))
  }
}
