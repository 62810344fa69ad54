# What the plots show, apart from how: base graphics and ggplot2 both draw this.

# `curves` is a matrix with a row per column or group and a column per lambda;
# there is one for each panel. `named` are the rows that get a label.
path_picture <- function(fit, type, xvar, s, label) {
  by_norm <- has_groups(fit) || is_multivariate(fit$family)
  type <- type %||% if (by_norm) "norms" else "coefficients"
  type <- check_choice(type, "type", c("coefficients", "norms"))
  xvar <- check_choice(xvar, "xvar", c("lambda", "norm", "dev"))
  beta <- path_coefficients(fit)$beta
  used <- sort(unique(gather_slot(beta, "i"))) + 1L
  slopes <- lapply(beta, function(b) as.matrix(b[used, , drop = FALSE]))
  squares <- Reduce(`+`, lapply(slopes, function(b) (b * fit$scale[used])^2))
  if (type == "norms") {
    squares <- rowsum(squares, fit$group[used])
    rownames(squares) <- fit$group.names[sort(unique(fit$group[used]))]
  }
  at <- path_axis(fit, xvar, slopes)
  places <- if (!is.null(s)) resolve_s(fit, s)
  picture <- list(
    at = at,
    curves = if (type == "norms") list(sqrt(squares)) else slopes,
    named = rows_to_name(sqrt(squares), places, label),
    marked = places$weight *
      at[places$left] +
      (1 - places$weight) * at[places$right],
    sizes = fit$ngroups,
    is_lambda = xvar == "lambda",
    is_step = all(rules_of(fit$penalty) == "hard"),
    xlab = axis_labels[[xvar]],
    ylab = if (type == "norms") "Standardized group norm" else "Coefficient"
  )
  if (picture$is_step && length(at) > 1L) with_last_tread(picture) else picture
}

# The last model of a staircase would otherwise have no width.
with_last_tread <- function(picture) {
  at <- picture$at
  steps <- c(seq_along(at), length(at))
  picture$at <- c(at, at[length(at)] + 0.04 * diff(range(at)))
  picture$sizes <- picture$sizes[steps]
  picture$curves <- lapply(picture$curves, function(curves) {
    curves[, steps, drop = FALSE]
  })
  picture
}

axis_labels <- c(
  lambda = "Lambda",
  norm = "Sum of absolute coefficients",
  dev = "Fraction of deviance explained"
)

gather_slot <- function(matrices, name) {
  unlist(lapply(matrices, methods::slot, name), use.names = FALSE)
}

path_axis <- function(fit, xvar, slopes) {
  switch(
    xvar,
    lambda = lambda_position(fit$lambda),
    norm = unname(Reduce(`+`, lapply(slopes, function(b) colSums(abs(b))))),
    dev = fit$dev.ratio
  )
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

# The largest rows in the marked models, or else over the whole path.
rows_to_name <- function(sizes, places, label) {
  most <- if (isTRUE(label)) {
    12L
  } else if (isFALSE(label)) {
    0L
  } else {
    label
  }
  most <- check_count(most, "label", min = 0L)
  steps <- unique(c(places$left, places$right)) %||% seq_len(ncol(sizes))
  total <- rowSums(sizes[, steps, drop = FALSE])
  utils::head(order(-total), min(most, sum(total > 0)))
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

# `points` has a row per scored model, with `at`, `value` and its `series`.
tuning_picture <- function(object) {
  if (object$method == "average") {
    return(size_picture(object))
  }
  points <- object$candidates
  is_scv <- object$method == "scv"
  points$value <- points[[object$criterion]] %||% points$cvm
  points$at <- if (is_scv) points$ngroups else lambda_position(points$lambda)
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
  list(
    points = points,
    chosen = chosen,
    bars = if (!is_scv) on_path,
    marked = if (is_scv) {
      chosen$at
    } else {
      on_path$at[on_path$step %in% object$index]
    },
    is_lambda = !is_scv,
    xlab = if (is_scv) "Groups selected" else "Lambda",
    ylab = tuning_label(object)
  )
}

# The held-out score of each size on the path, beside the average's.
size_picture <- function(object) {
  points <- object$candidates[object$candidates$search == "path", ]
  points$at <- points$ngroups
  points$value <- points$cvm
  points$loss <- as_loss(points$cvm, object$type.measure)
  points$series <- factor("models on the path")
  chosen <- points[object$chosen, ]
  points <- points[is.finite(points$value), ]
  points <- points[order(points$at), ]
  average <- paste("average,", counted(object$average$ngroups, "group"))
  list(
    points = points,
    chosen = chosen,
    bars = points,
    marked = chosen$at,
    average = stats::setNames(object$average$cvm, average),
    is_lambda = FALSE,
    xlab = "Groups selected",
    ylab = score_label(object)
  )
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
