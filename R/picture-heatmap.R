# The selected columns of one model, as standardized values by sample.

heatmap_limits <- list(columns = 40L, samples = 1000L, deviations = 2.5)

heatmap_picture <- function(fit, data, env) {
  coefficients <- model_coefficients(fit)
  problem <- training_problem(fit, data, env)
  columns <- heatmap_columns(fit, coefficients)
  link <- linear_predictors(coefficients, problem)
  samples <- heatmap_samples(fit, link[, 1L, 1L])
  values <- problem$x[samples$rows, columns$shown, drop = FALSE]
  values <- scale(as.matrix(values))
  top <- ncol(values) + 0.5
  at <- top + 0.5 - col(values)
  edges <- which(diff(as.integer(samples$class)) != 0L) + 0.5
  key <- heatmap_key(nrow(values), top)
  new_picture(
    layer(
      "boxes",
      row(values) - 0.5,
      at - 0.5,
      row(values) + 0.5,
      at + 0.5,
      heat_colours(values)
    ),
    layer("segments", edges, 0.5, edges, top, colour = "black", size = 2),
    key$layers,
    x = c(0.5, nrow(values) + 0.5),
    y = c(0.5, key$top),
    xlab = samples$label,
    ylab = "",
    main = columns$note,
    xticks = vapply(
      split(seq_along(samples$class), samples$class %||% factor(), TRUE),
      mean,
      0
    ),
    yticks = stats::setNames(
      at[1L, ],
      short_names(shown_names(fit_column_names(fit)[columns$shown], fit))
    )
  )
}

# The largest effects, from the most positive down; with several classes, by the
# class that each favours.
heatmap_columns <- function(fit, coefficients) {
  columns <- used_columns(coefficients)
  columns <- columns[is_selectable(fit)[columns]]
  if (length(columns) == 0L) {
    abort_input("This model selects nothing, so there is no heat map to draw.")
  }
  effects <- lapply(coefficients$beta, function(beta) beta[columns, 1L])
  effects <- do.call(cbind, effects) * fit$scale[columns]
  kept <- utils::head(order(-rowSums(effects^2)), heatmap_limits$columns)
  effects <- effects[kept, , drop = FALSE]
  sorted <- order(max.col(effects, "first"), -apply(effects, 1L, max))
  list(
    shown = columns[kept][sorted],
    note = if (length(kept) < length(columns)) {
      paste("The largest", length(kept), "of", length(columns))
    }
  )
}

heatmap_samples <- function(fit, link) {
  y <- as.matrix(fit$response$y)
  if (has_classes(fit$family)) {
    shares <- class_shares(y)
    class <- factor(
      max.col(shares, "first"),
      seq_len(ncol(shares)),
      make.unique(fit$classnames)
    )
    rows <- order(class, link)
    label <- "Samples, by class"
  } else {
    class <- NULL
    rows <- order(if (is_survival(fit$family)) link else y[, 1L])
    by <- if (is_survival(fit$family)) "predicted risk" else "response"
    label <- paste("Samples, by increasing", by)
  }
  rows <- rows[fit$response$weights[rows] > 0]
  count <- min(length(rows), heatmap_limits$samples)
  rows <- rows[round(seq(1, length(rows), length.out = count))]
  list(rows = rows, class = class[rows], label = label)
}

heat_colours <- function(values) {
  share <- pmin(pmax(values / heatmap_limits$deviations, -1), 1)
  colours <- grDevices::hcl.colors(51L, "Blue-Red 3")[round(25 * share) + 26L]
  replace(colours, is.na(colours), "grey60")
}

# A strip of the colours, above the map's right end.
heatmap_key <- function(width, bottom) {
  height <- 0.05 * bottom
  values <- seq(-1, 1, length.out = 21L) * heatmap_limits$deviations
  at <- function(values) width * (0.78 + 0.04 * values)
  half <- diff(at(values))[1L] / 2
  low <- bottom + 1.2 * height
  colours <- heat_colours(values)
  ends <- paste0(c("-", "+"), heatmap_limits$deviations, " SD")
  layers <- list(
    layer(
      "boxes",
      at(values) - half,
      low,
      at(values) + half,
      low + height,
      colours
    ),
    text_layer(at(c(-4.4, 4.4)), low + height / 2, ends)
  )
  list(layers = layers, top = low + 1.5 * height)
}
