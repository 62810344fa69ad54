# What the plot of a tuning curve shows, for base graphics and ggplot2 alike.

# `points` has a row per scored model, with `at`, `value` and its `series`.
tuning_plot_data <- function(object) {
  if (object$method == "average") {
    return(size_plot_data(object))
  }
  points <- object$candidates
  is_scv <- object$method == "scv"
  points$value <- points[[object$criterion]] %||% points$cvm
  points$at <- if (is_scv) {
    selected_sizes(object$gtisp.fit, points$ngroups, 0L)$Groups
  } else {
    lambda_position(points$lambda)
  }
  points$series <- series_names(points)
  points$loss <- deciding_loss(object)
  chosen <- points[object$chosen, ]
  shown <- is.finite(points$value)
  if (object$default.rule) {
    # The rule judges the two starts by different criteria.
    fit <- object$gtisp.fit
    is_sound <- is_identified(
      points,
      object[["independent"]] %||% fit$nobs,
      fit$penalty.factor
    )
    is_sound <- is_sound | !is_sound[object$chosen]
    shown <- shown & is_sound & points$start == chosen$start
  }
  points <- points[shown, ]
  points <- points[order(points$path, points$at, points$loss), ]
  if (is_scv) {
    points <- points[!duplicated(points[c("path", "at")]), ]
  }
  on_path <- points[points$path == chosen$path, ]
  sizes <- selected_sizes(object$gtisp.fit, on_path$ngroups, 0L)$Groups
  list(
    points = points,
    chosen = chosen,
    bars = if (!is_scv) with_bars(on_path, object$type.measure),
    marked = if (is_scv) {
      chosen$at
    } else {
      on_path$at[on_path$step %in% object$index]
    },
    ticks = if (is_scv) plain_ticks(points$at) else lambda_ticks(points$at),
    counts = if (!is_scv) size_ticks(on_path$at, sizes),
    measure = if (object$criterion %in% c("none", "1se")) {
      object$type.measure
    } else {
      ""
    },
    xlab = if (is_scv) size_label(object$gtisp.fit) else "Lambda",
    ylab = tuning_label(object)
  )
}

# The held-out score of each size on the path, beside the average's.
size_plot_data <- function(object) {
  points <- object$candidates[object$candidates$search == "path", ]
  axis <- size_axis(selected_count(object$gtisp.fit))
  points$at <- axis$at
  points$value <- points$cvm
  points$loss <- as_loss(points$cvm, object$type.measure)
  points$series <- factor("panels")
  chosen <- points[object$chosen, ]
  points <- points[is.finite(points$value), ]
  points <- points[order(points$at), ]
  average <- paste(
    "average,",
    counted(
      selected_sizes(object$gtisp.fit, object$average$ngroups, 0L)$Groups,
      term_noun(object$gtisp.fit)
    )
  )
  list(
    points = points,
    chosen = chosen,
    bars = with_bars(points, object$type.measure),
    marked = chosen$at,
    average = stats::setNames(object$average$cvm, average),
    ticks = axis$ticks,
    measure = object$type.measure,
    xlab = size_label(object$gtisp.fit),
    ylab = score_label(object)
  )
}

# One standard error each way, within what the measure can be.
with_bars <- function(points, measure) {
  limits <- measure_range(
    c(points$value - points$cvsd, points$value + points$cvsd),
    measure
  )
  points$low <- pmax(points$value - points$cvsd, limits[1L])
  points$high <- pmin(points$value + points$cvsd, limits[2L])
  points
}

series_names <- function(points) {
  names <- paste("eta", as.character(signif(points$eta, 2L)))
  if (length(unique(points$start)) > 1L) {
    names <- paste0(names, ", ", points$start, " start")
  }
  factor(names, unique(names))
}

tuning_label <- function(object) {
  if (object$criterion %in% c("aic", "bic", "ebic")) {
    paste0("SCV-", toupper(object$criterion))
  } else if (object$criterion == "mixed") {
    "SCV, mixed criterion"
  } else if (object$method == "scv") {
    paste0("SCV score (", object$type.measure, "), not a test error")
  } else {
    paste(score_label(object), "(cross-validated)")
  }
}
