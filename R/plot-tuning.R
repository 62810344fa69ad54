#' Plot the tuning curve
#'
#' Draws a curve for each path that was searched, and rings the chosen model.
#'
#' With the default method the curve shows what each size buys: the held-out
#' score of the panel of that size, with bars of one standard error. A dashed
#' line marks the held-out score of the average. Both are a little optimistic;
#' see [cv.gtisp()].
#'
#' After selective cross-validation the curves show the criterion that decided,
#' against the number of groups. The default rule judges the two starts by
#' different criteria, so only the winning start's paths are drawn.
#'
#' After refit cross-validation they show the score against lambda. The chosen
#' path has bars of one standard error, its sizes on the top axis, and dotted
#' lines at `lambda.1se` and `lambda.min`.
#'
#' @param x A result of [cv.gtisp()].
#' @param type `"tuning"`; or `"coefficients"` or `"norms"` for [plot.gtisp()]
#'   of the chosen path, with the chosen model marked and labelled; or
#'   `"heatmap"` for that model's columns, as in [plot.gtisp()].
#' @param s The models to mark on a path, or the one to map, as in
#'   [predict.cv.gtisp()].
#' @inheritParams plot.gtisp
#' @param ... Passed to [plot.default()], or to [plot.gtisp()].
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 200), 100)
#' y <- 2 * x[, 1] - 2 * x[, 2] + x[, 3] + rnorm(100)
#' tuned <- cv.gtisp(x, y)
#' plot(tuned)
#' plot(tuned, "coefficients")
#' plot(tuned, "heatmap")
#' plot(cv.gtisp(x, y, penalty = "lasso"))
#' @export
plot.cv.gtisp <- function(x, type = "tuning", s = NULL, ..., data = NULL) {
  type <- check_tuning_type(type)
  if (type == "tuning") {
    draw_tuning(tuning_plot_data(x), ...)
  } else if (type == "heatmap") {
    draw_pictures(list(heatmap_picture(x, s, data, parent.frame())), ...)
  } else {
    plot.gtisp(x$gtisp.fit, type = type, s = marked_lambda(x, s), ...)
  }
  invisible(x)
}

marked_lambda <- function(object, s) {
  if ("average" %in% s) {
    abort_input("The average is not on the path, so `s` cannot mark it there.")
  }
  chosen_lambda(object, s)
}

check_tuning_type <- function(type) {
  check_choice(type, "type", c("tuning", "coefficients", "norms", "heatmap"))
}

draw_tuning <- function(picture, ...) {
  points <- picture$points
  bars <- picture$bars
  frame <- list(
    xlim = range(points$at),
    ylim = tuning_limits(picture),
    xlab = picture$xlab,
    ylab = picture$ylab
  )
  draw_frame(frame, picture, ...)
  graphics::abline(v = picture$marked, lty = 3L)
  graphics::abline(h = picture$average, lty = 2L)
  if (!is.null(bars)) {
    graphics::segments(bars$at, bars$low, y1 = bars$high, col = "grey80")
  }
  series <- droplevels(points$series)
  colours <- curve_colours(nlevels(series))
  for (rows in split(seq_along(series), points$path)) {
    is_chosen <- points$path[rows[1L]] == picture$chosen$path
    graphics::lines(
      points$at[rows],
      points$value[rows],
      type = if (is_chosen || length(rows) == 1L) "o" else "l",
      col = colours[series[rows[1L]]],
      pch = 20L,
      cex = 0.7
    )
  }
  graphics::points(picture$chosen$at, picture$chosen$value, cex = 2, lwd = 2)
  if (nlevels(series) > 1L || !is.null(picture$average)) {
    draw_legend(points, levels(series), colours, names(picture$average))
  }
}

# Other paths may climb far above the chosen one; they are cut off there.
tuning_limits <- function(picture) {
  points <- picture$points
  values <- c(
    points$value[points$path == picture$chosen$path],
    points$value[which.min(points$loss)],
    picture$bars$low,
    picture$bars$high,
    picture$average
  )
  measure_range(values, picture$measure)
}

# In whichever place covers the least of the curves.
draw_legend <- function(points, names, colours, average) {
  show <- function(place, plot) {
    graphics::legend(
      place,
      legend = c(names, "chosen", average),
      col = c(colours, "black", "black"),
      lty = c(rep(1L, length(names)), NA, if (!is.null(average)) 2L),
      pch = c(rep(NA, length(names)), 1L, if (!is.null(average)) NA),
      pt.cex = 1.5,
      pt.lwd = 2,
      cex = 0.8,
      bg = "white",
      box.col = "grey80",
      inset = 0.02,
      plot = plot
    )
  }
  places <- c("topright", "top", "topleft", "bottomright", "bottomleft")
  boxes <- lapply(places, function(place) show(place, FALSE)$rect)
  show(places[which.min(vapply(boxes, covered_length, 0, points))], TRUE)
}

# Counts points along the segments too: a steep one may cross the whole plot.
covered_length <- function(box, points) {
  along <- function(values) {
    filled <- lapply(split(values, points$path), function(curve) {
      count <- length(curve)
      if (count == 1L) curve else stats::approx(curve, n = 25L * count)$y
    })
    unlist(filled)
  }
  across <- abs(along(points$at) - box$left - box$w / 2) <= 0.55 * box$w
  sum(across & abs(along(points$value) - box$top + box$h / 2) <= 0.6 * box$h)
}
