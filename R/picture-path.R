# A path's coefficients or group norms, as its models grow.

axis_labels <- c(
  lambda = "Lambda",
  norm = "Sum of absolute coefficients",
  dev = "Fraction of deviance explained"
)

# A picture for each class. The labels stand at the largest marked model, or
# else at the end, and name what is selected there.
path_pictures <- function(fit, type, xvar, s, label) {
  is_step <- has_panels(fit) || all(rules_of(fit$penalty) == "hard")
  by_norm <- has_groups(fit) || is_multivariate(fit$family)
  type <- type %||% if (by_norm) "norms" else "coefficients"
  xvar <- xvar %||% if (is_step) "size" else "lambda"
  xvar <- check_choice(xvar, "xvar", c(names(axis_labels), "size"))
  values <- path_values(fit, type)
  axis <- path_axis(fit, xvar)
  places <- if (!is.null(s)) lambda_places(fit, s)
  steps <- if (xvar == "size") {
    one_of_each_size(fit, places)
  } else {
    seq_along(axis$at)
  }
  marks <- if (!is.null(s)) as.matrix(blend_matrix(places, length(axis$at)))
  anchor <- marks[, which.min(places$lambda)] %||%
    as.double(seq_along(axis$at) == steps[length(steps)])
  sizes <- as.vector(values$sizes %*% anchor)
  named <- utils::head(order(-sizes), min(label_count(label), sum(sizes > 0)))
  trace <- path_trace(axis$at, steps, is_step || xvar == "size")
  ylab <- if (type == "norms") "Standardized group norm" else "Coefficient"
  picture <- function(curves, class) {
    labels <- label_layers(
      sum(axis$at * anchor),
      stats::setNames(c(curves %*% anchor), rownames(curves))[named],
      range(trace$at),
      range(0, curves[, steps]),
      length(values$curves)
    )
    new_picture(
      if (!is.null(s)) vertical_guides(c(axis$at %*% marks), labels$y),
      curve_layers(trace$at, curves[, trace$steps, drop = FALSE], named),
      labels$layers,
      x = labels$x,
      y = labels$y,
      xlab = c(axis_labels, size = size_label(fit))[[xvar]],
      ylab = paste(c(ylab, class[nzchar(class)]), collapse = " for "),
      xticks = axis$ticks,
      counts = if (xvar != "size") size_ticks(axis$at, selected_count(fit)),
      note = label_note(length(named), sum(sizes > 0))
    )
  }
  unname(Map(picture, values$curves, names(values$curves) %||% ""))
}

# The `curves` of each panel, and each curve's standardized `sizes`.
path_values <- function(fit, type) {
  coefficients <- model_coefficients(fit)
  used <- used_columns(coefficients)
  used <- used[is_selectable(fit)[used]]
  sizes <- standardized_sizes(coefficients, fit, used)
  if (type == "coefficients") {
    rownames(sizes) <- shown_names(rownames(sizes), fit)
    slopes <- function(beta) {
      `rownames<-`(as.matrix(beta[used, , drop = FALSE]), rownames(sizes))
    }
    return(list(curves = lapply(coefficients$beta, slopes), sizes = sizes))
  }
  groups <- sort(unique(unlist(selection(coefficients, fit, "groups"))))
  norms <- coefficients$norms[groups, , drop = FALSE] %||%
    sqrt(rowsum(sizes^2, fit$group[used]))
  norms <- as.matrix(norms)
  rownames(norms) <- shown_names(fit$group.names[groups], fit)
  list(curves = list(norms), sizes = norms)
}

path_axis <- function(fit, xvar) {
  total <- function(beta) unname(Matrix::colSums(abs(beta)))
  plain_axis <- function(at) list(at = at, ticks = plain_ticks(at))
  switch(
    xvar,
    size = size_axis(selected_count(fit)),
    lambda = lambda_axis(fit$lambda),
    norm = plain_axis(Reduce(`+`, lapply(model_coefficients(fit)$beta, total))),
    dev = plain_axis(fit$dev.ratio)
  )
}

# The marked model of each size, or else the one that fits best.
one_of_each_size <- function(fit, places) {
  is_marked <- seq_along(fit$lambda) %in% places$left
  steps <- order(fit$ngroups, !is_marked, fit$deviance)
  steps[!duplicated(fit$ngroups[steps])]
}

# The places along a curve, and the step at each. With treads, each model gets a
# level stretch that reaches halfway to its neighbours.
path_trace <- function(at, steps, has_treads) {
  at <- at[steps]
  count <- length(at)
  if (!has_treads || count == 1L) {
    return(list(at = at, steps = steps))
  }
  middles <- (at[-1L] + at[-count]) / 2
  ends <- at[c(1L, count)] + c(-0.02, 0.02) * diff(range(at))
  at <- c(ends[1L], rep(middles, each = 2L), ends[2L])
  list(at = at, steps = rep(steps, each = 2L))
}

# The `named` rows in colour, before a backdrop of the others. More than a few
# hundred of those would only add ink.
curve_layers <- function(at, curves, named) {
  others <- utils::head(setdiff(order(-rowSums(abs(curves))), named), 300L)
  draw <- function(rows, colour, size) {
    broken <- cbind(curves[rows, , drop = FALSE], rep(NA, length(rows)))
    kind <- if (length(at) == 1L) "points" else "line"
    layer(kind, c(at, NA), t(broken), colour = colour, size = size)
  }
  colours <- curve_colours(length(named))
  c(list(draw(others, "grey80", 1)), rev(Map(draw, named, colours, 1.6)))
}

# The `layers` that name these `heights` at `anchor`, and the limits `x` and `y`
# that leave them room. Each of several `panels` has less.
label_layers <- function(anchor, heights, x, y, panels) {
  x <- if (diff(x) > 0) x else x + c(-0.5, 0.5)
  crowding <- sqrt(min(panels, 4))
  labels <- short_names(names(heights))
  share <- crowding * 0.015 * (max(nchar(labels), 0) + 4) * (length(labels) > 0)
  x[2L] <- max(x[2L], x[1L] + (anchor - x[1L]) / (1 - min(share, 0.5)))
  gap <- min(0.05 * crowding, 1 / length(labels))
  spread <- spread_labels(heights, gap * diff(y), y)
  start <- anchor + 0.04 * diff(x)
  colour <- curve_colours(length(labels))
  size <- gap / (0.05 * crowding)
  layers <- list(
    layer("segments", anchor, heights, start, spread, colour, dash = 3L),
    layer("points", anchor, heights, colour = colour, size = 0.7),
    layer("labels", start, spread, colour = colour, text = labels, size = size)
  )
  list(layers = layers, x = x, y = y)
}

label_count <- function(label) {
  if (is.logical(label)) {
    return(12L * check_flag(label, "label"))
  }
  check_count(label, "label", min = 0L)
}

# NULL if all that the anchor's model selects is labelled, or none of it.
label_note <- function(labelled, selected) {
  if (labelled > 0L && labelled < selected) {
    paste("The largest", labelled, "of", selected, "are labelled")
  }
}

# The positions nearest to those wanted that keep their order, lie at least
# `gap` apart and stay within `limits`. Less the gaps, this is isotonic
# regression.
spread_labels <- function(positions, gap, limits) {
  count <- length(positions)
  if (count == 0L) {
    return(positions)
  }
  gaps <- (seq_len(count) - 1L) * min(gap, diff(limits) / max(count - 1L, 1L))
  sorted <- order(positions)
  base <- stats::isoreg(positions[sorted] - gaps)$yf
  base <- pmax(pmin(base, limits[2L] - gaps[count]), limits[1L])
  positions[sorted] <- base + gaps
  positions
}
