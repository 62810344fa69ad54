# Arguments that take a value for each group.

# One value for all groups, or one per group in the problem's order. Covariates
# need none, and with `defaults` nor do any groups that the names leave out.
per_group <- function(values, name, terms, defaults = NULL) {
  group_names <- terms$group_names
  given <- names(values)
  values <- as.vector(plain_vector(values))
  if (any(given %in% terms$dropped)) {
    values <- values[!given %in% terms$dropped]
    given <- given[!given %in% terms$dropped]
  }
  is_lone <- length(values) == 1L && !isTRUE(given %in% group_names)
  if (is_lone || identical(given, group_names)) {
    return(values)
  }
  all <- defaults %||% rep(values[1L], length(group_names))
  groups <- setdiff(seq_along(all), terms$covariates)
  if (!is.null(given)) {
    needed <- if (is.null(defaults)) group_names[groups]
    places <- match_group_names(given, group_names, needed, name)
    return(replace(all, places, values))
  }
  groups <- groups_of_length(length(values), name, terms)
  if (!is.null(terms$labels)) {
    labels <- terms$labels[groups]
    values <- by_level(values, name, labels, group_names[groups])
  }
  replace(all, groups, values)
}

# The groups that so many unnamed values are for: all, all of x's, or those that
# are no covariates.
groups_of_length <- function(count, name, terms) {
  all <- seq_along(terms$group_names)
  readings <- list(
    setdiff(all, terms$covariates),
    seq_len(length(all) - terms$added),
    all
  )
  # Values for the sets as they were listed would pass for one of the others.
  is_short <- length(terms$dropped) > 0L
  readings <- if (is_short) readings[1L] else readings
  if (!count %in% lengths(readings)) {
    abort_input(
      "`{name}` has {count} values but there are {length(readings[[1L]])}
      groups{dropped}. Give one value, or one per group.",
      dropped = if (is_short) ", less the dropped sets; named values are safest"
    )
  }
  readings[[match(count, lengths(readings))]]
}

# Unnamed values follow the sorted labels, which the user may not have meant.
by_level <- function(values, name, labels, group_names) {
  levels <- order(labels)
  placed <- replace(values, levels, values)
  if (!identical(placed, values)) {
    warn(
      "`{name}` has no names, so it follows the levels of `group`
      ({show_values(group_names[levels])}), and not the order in which they
      appear. Name its values to be sure.",
      "gtisp_order_warning"
    )
  }
  placed
}

match_group_names <- function(given, group_names, needed, name) {
  unknown <- setdiff(given, group_names)
  absent <- setdiff(needed, given)
  repeated <- intersect(given, repeated_names(given, group_names))
  if (length(unknown) > 0L) {
    abort_input(
      "`{name}` is matched to the groups by name, but no group is called
      {show_values(unknown)}; the groups are {show_values(group_names)}."
    )
  }
  if (length(absent) > 0L) {
    abort_input(
      "`{name}` is matched to the groups by name, but it has no value for
      {show_values(absent)}."
    )
  }
  if (length(repeated) > 0L) {
    abort_input(
      "`{name}` is matched to the groups by name, but
      {show_values(repeated)} occurs more than once."
    )
  }
  match(given, group_names)
}

as_penalty_factors <- function(factors, terms) {
  sizes <- tabulate(terms$group, length(terms$group_names))
  if (is.null(factors)) {
    return(replace(sqrt(sizes), terms$covariates, 0))
  }
  factors <- plain_vector(factors)
  if (!is.numeric(factors) && !is.logical(factors)) {
    abort_argument("penalty.factor", "numeric", factors)
  }
  check_lone_factor(factors, c(terms$group_names, terms$dropped))
  factors <- per_group(factors, "penalty.factor", terms, sqrt(sizes))
  factors <- rep_len(as.double(factors), length(sizes))
  factors[terms$covariates] <- 0
  if (anyNA(factors)) {
    abort_input("`penalty.factor` has a missing value.")
  }
  check_not_negative(factors, "`penalty.factor`")
  if (all(factors == Inf)) {
    abort_input("`penalty.factor` is Inf for every group, which leaves none.")
  }
  # So small a factor cannot be told from 0 within the solver's tolerance, but
  # would put lambda.max far above all that matters.
  ordinary <- min(
    stats::median(factors[factors > 0 & factors < Inf]),
    1,
    na.rm = TRUE
  )
  replace(factors, factors <= 1e-5 * ordinary, 0)
}

# One value serves all groups, even with a name such as quantile() gives it. But
# that name may be a group's, misspelt.
check_lone_factor <- function(factors, group_names) {
  given <- names(factors)
  if (length(factors) == 1L && isFALSE(given %in% group_names)) {
    if (factors %in% c(0, Inf)) {
      match_group_names(given, group_names, NULL, "penalty.factor")
    }
    warn(
      "No group is called {show_values(given)}, so `penalty.factor` applies to
      all of them.",
      "gtisp_group_warning"
    )
  }
}
