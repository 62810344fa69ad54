# What the plot of a path shows, apart from how: base graphics and ggplot2 both
# draw this.

# `curves` has a matrix for each panel, with a row per column or group and a
# column per position `at`. The rows that are `named` get a label at the
# `anchor`, where they have these `heights`.
path_plot_data <- function(fit, type, xvar, s, label) {
  is_step <- all(rules_of(fit$penalty) == "hard")
  by_norm <- has_groups(fit) || is_multivariate(fit$family)
  type <- type %||% if (by_norm) "norms" else "coefficients"
  type <- check_choice(type, "type", c("coefficients", "norms"))
  xvar <- xvar %||% if (is_step) "size" else "lambda"
  xvar <- check_choice(xvar, "xvar", c(names(axis_labels), "size"))
  values <- path_values(fit, type)
  axis <- path_axis(fit, xvar)
  places <- if (!is.null(s)) resolve_s(fit, s)
  steps <- if (xvar == "size") {
    one_of_each_size(fit, places)
  } else {
    seq_along(axis$at)
  }
  marks <- if (!is.null(s)) as.matrix(blend_matrix(places, length(axis$at)))
  anchor <- if (is.null(s)) {
    as.double(seq_along(axis$at) == steps[length(steps)])
  } else {
    marks[, which.min(places$lambda)]
  }
  sizes <- as.vector(values$sizes %*% anchor)
  named <- utils::head(order(-sizes), min(label_count(label), sum(sizes > 0)))
  picture <- list(
    at = axis$at[steps],
    curves = lapply(values$curves, function(curves) {
      curves[, steps, drop = FALSE]
    }),
    named = named,
    selected = sum(sizes > 0),
    anchor = sum(axis$at * anchor),
    heights = lapply(values$curves, function(curves) {
      as.vector(curves %*% anchor)
    }),
    marked = if (!is.null(s)) as.vector(axis$at %*% marks),
    ticks = axis$ticks,
    counts = if (xvar != "size") size_ticks(axis$at, selected_count(fit)),
    xlab = c(axis_labels, size = size_label(fit))[[xvar]],
    ylab = if (type == "norms") "Standardized group norm" else "Coefficient"
  )
  has_treads <- (is_step || xvar == "size") && length(steps) > 1L
  if (has_treads) with_treads(picture) else picture
}

# The `curves` of each panel, and each curve's standardized `sizes`. Covariates
# are left out, since their units would set the scale.
path_values <- function(fit, type) {
  coefficients <- path_coefficients(fit)
  used <- used_columns(coefficients)
  used <- used[!fit$group[used] %in% fit$covariates]
  slopes <- lapply(coefficients$beta, function(b) {
    as.matrix(b[used, , drop = FALSE])
  })
  squares <- Reduce(`+`, lapply(slopes, function(b) (b * fit$scale[used])^2))
  if (type == "coefficients") {
    return(list(curves = slopes, sizes = sqrt(squares)))
  }
  norms <- coefficients$norms
  if (is.null(norms)) {
    norms <- sqrt(rowsum(squares, fit$group[used]))
    rownames(norms) <- fit$group.names[sort(unique(fit$group[used]))]
  } else {
    groups <- setdiff(sort(unique(norms@i)) + 1L, fit$covariates)
    norms <- as.matrix(norms[groups, , drop = FALSE])
  }
  list(curves = list(norms), sizes = norms)
}

selected_count <- function(fit) {
  selected_sizes(fit, fit$ngroups, fit$df)$Groups
}

# The marked model of each size, or else the one that fits best.
one_of_each_size <- function(fit, places) {
  is_marked <- seq_along(fit$lambda) %in% places$left
  steps <- order(fit$ngroups, !is_marked, fit$deviance)
  steps[!duplicated(fit$ngroups[steps])]
}

# Each model gets a level stretch that reaches halfway to its neighbours.
with_treads <- function(picture) {
  at <- picture$at
  count <- length(at)
  middles <- (at[-1L] + at[-count]) / 2
  ends <- at[c(1L, count)] + c(-0.02, 0.02) * diff(range(at))
  picture$at <- c(ends[1L], rep(middles, each = 2L), ends[2L])
  picture$curves <- lapply(picture$curves, function(curves) {
    curves[, rep(seq_len(count), each = 2L), drop = FALSE]
  })
  picture
}

axis_labels <- c(
  lambda = "Lambda",
  norm = "Sum of absolute coefficients",
  dev = "Fraction of deviance explained"
)

# Each model's position, and the ticks.
path_axis <- function(fit, xvar) {
  if (xvar == "size") {
    return(size_axis(selected_count(fit)))
  }
  total <- function(beta) Matrix::colSums(abs(beta))
  at <- switch(
    xvar,
    lambda = lambda_position(fit$lambda),
    norm = unname(Reduce(`+`, lapply(path_coefficients(fit)$beta, total))),
    dev = fit$dev.ratio
  )
  list(
    at = at,
    ticks = if (xvar == "lambda") lambda_ticks(at) else plain_ticks(at)
  )
}

# A long path is drawn on a root scale, which leaves room for the small models.
size_axis <- function(sizes) {
  if (max(sizes) <= 20L) {
    return(list(at = sizes, ticks = plain_ticks(sizes)))
  }
  ticks <- c(0, outer(c(1, 2, 5), 10^(0:6)))
  ticks <- ticks[ticks <= max(sizes)]
  list(
    at = sqrt(sizes),
    ticks = stats::setNames(sqrt(ticks), label_text(ticks))
  )
}

plain_ticks <- function(at) {
  ticks <- pretty(at)
  ticks <- ticks[ticks <= max(at) & (!is.integer(at) | ticks == round(ticks))]
  ticks <- if (length(ticks) > 0L) ticks else signif(max(at), 3L)
  stats::setNames(ticks, format(ticks, trim = TRUE))
}

# A few positions, named by the size of the model there.
size_ticks <- function(at, sizes) {
  targets <- seq(min(at), max(at), length.out = 8L)
  steps <- unique(vapply(targets, function(t) which.min(abs(at - t)), 0L))
  steps <- steps[!duplicated(sizes[steps])]
  stats::setNames(at[steps], sizes[steps])
}

# Models grow from left to right. Zero is drawn a decade past the rest.
lambda_position <- function(lambda) {
  positive <- lambda[lambda > 0]
  least <- if (length(positive) > 0L) min(positive) / 10 else 1
  -log10(pmax(lambda, least))
}

# Round values of lambda, named by their text, at their positions.
lambda_ticks <- function(at) {
  span <- range(-at)
  ticks <- if (diff(span) > 0) {
    grDevices::axisTicks(span, log = TRUE)
  } else {
    10^-at
  }
  ticks <- unique(ticks)
  stats::setNames(-log10(ticks), as.character(signif(ticks, 3L)))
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

# The other rows, as a backdrop. More than a few hundred would only add ink.
backdrop_rows <- function(curves, named) {
  utils::head(setdiff(order(-rowSums(abs(curves))), named), 300L)
}

curve_colours <- function(count) {
  grDevices::hcl.colors(max(count, 2L), "Dark 3")[seq_len(count)]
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

short_names <- function(names, width = 24L) {
  names <- enc2utf8(as.character(names))
  is_long <- nchar(names) > width
  names[is_long] <- paste0(substr(names[is_long], 1L, width - 3L), "...")
  names
}
