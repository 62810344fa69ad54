# What the user is told about the way a path ended.

abort_empty_path <- function(end, path) {
  if (end %in% c("dfmax", "columns")) {
    abort_input(
      "The model at the largest lambda already has more than `dfmax` =
      {path$max_groups} groups, counting unpenalized ones. Raise `dfmax` or
      `lambda`."
    )
  }
  abort_input(
    "The model is already {end} at the largest lambda. Raise `lambda` or
    `eta`, or penalize more groups."
  )
}

# At most one warning, about the most serious thing that happened on the path.
warn_path_end <- function(fit, problem) {
  if (length(fit$separating.free) > 0L) {
    warn(
      "Outcomes are separated by the unpenalized
      {cli::qty(length(fit$separating.free))}column{?s}
      {show_values(fit$separating.free)}, so no finite estimate exists. Give a
      positive `penalty.factor` and `eta`, or merge rare levels.",
      "gtisp_separation_warning"
    )
  } else if (fit$end == "separated") {
    warn(
      "The outcomes are separated at lambda = {show_values(last)}{by}, so the
      path ends there. A positive `eta` keeps coefficients finite.",
      "gtisp_separation_warning",
      last = min(fit$lambda),
      by = separated_by(fit$separating, ", first by")
    )
  } else if (length(fit$separating) > 0L) {
    warn(
      "Some outcomes are separated{separated_by(fit$separating)}, so those
      coefficients are large and arbitrary. A positive `eta` avoids that.",
      "gtisp_separation_warning"
    )
  } else if (!all(fit$converged)) {
    warn(
      "The solver did not converge at {sum(!fit$converged)} of
      {length(fit$lambda)} models; see `converged` in the fit. Raise `maxit` in
      gtisp_control(), or `eta`.",
      "gtisp_convergence_warning"
    )
  } else if (
    fit$end == "columns" && max(fit$ngroups) == 0L && !problem$has_wide_matrix
  ) {
    warn(
      "No group was selected, because the first to enter has more columns than
      {columns_per_observation} times the observations. Set `dfmax` to lift that
      cap.",
      "gtisp_cap_warning"
    )
  }
  invisible(fit)
}

separated_by <- function(columns, lead = " by") {
  if (length(columns) > 0L) paste(lead, show_values(columns))
}
