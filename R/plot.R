#' Plot a path
#'
#' Draws the coefficients, or the groups' norms, as lambda falls. Hard and
#' hard-ridge paths are drawn as steps, since their models jump. The top axis
#' counts the selected groups.
#'
#' @param x A fit from [gtisp()].
#' @param type `"coefficients"`, on the scale of `x` and with a panel per class
#'   or response. Or `"norms"`: the length of each group's standardized
#'   coefficients, over all classes. The default is `"norms"` when there are
#'   groups or several classes.
#' @param xvar The horizontal axis: `"lambda"` on a log scale, `"norm"` for the
#'   sum of absolute coefficients, or `"dev"` for the deviance explained.
#' @param s Values of lambda to mark. The labels then go to what those models
#'   select.
#' @param label The most curves to colour and label, largest first. `TRUE` is
#'   12 and `FALSE` none.
#' @param ... Passed to [plot.default()], such as `main` or `ylim`.
#' @return `x`, invisibly.
#' @seealso [plot.cv.gtisp()], [autoplot.gtisp()]
#' @examples
#' x <- as.matrix(mtcars[-1])
#' plot(gtisp(x, mtcars$mpg))
#' plot(gtisp(x, mtcars$mpg), "dev", label = 3)
#' plot(gtisp(x, mtcars$mpg, penalty = "lasso"), s = 1)
#' plot(gtisp(Species ~ ., iris, family = "multinomial", penalty = "enet"))
#' @export
plot.gtisp <- function(
  x,
  xvar = "lambda",
  label = TRUE,
  type = NULL,
  s = NULL,
  ...
) {
  picture <- path_picture(x, type, xvar, s, label)
  panels <- length(picture$curves)
  if (panels > 1L) {
    layout <- rev(grDevices::n2mfrow(min(panels, 6L)))
    old <- set_par(mfrow = layout)
    on.exit(graphics::par(old))
  }
  for (k in seq_len(panels)) {
    draw_path_panel(picture, k, ...)
  }
  invisible(x)
}

label_size <- 0.75

draw_path_panel <- function(picture, k, ...) {
  curves <- picture$curves[[k]]
  at <- picture$at
  named <- picture$named
  labels <- short_names(rownames(curves)[named])
  class <- names(picture$curves)[k]
  frame <- list(
    xlim = with_label_room(range(at), labels),
    ylim = range(0, curves),
    xlab = picture$xlab,
    ylab = paste(c(picture$ylab, class), collapse = " for ")
  )
  draw_frame(frame, at, picture$is_lambda, ...)
  draw_sizes(at, picture$sizes)
  graphics::abline(v = picture$marked, lty = 3L)
  style <- if (length(at) == 1L) {
    "p"
  } else if (picture$is_step) {
    "s"
  } else {
    "l"
  }
  for (row in backdrop_rows(curves, named)) {
    graphics::lines(at, curves[row, ], type = style, col = "grey80")
  }
  colours <- curve_colours(length(named))
  for (i in rev(seq_along(named))) {
    graphics::lines(at, curves[named[i], ], style, col = colours[i], lwd = 1.6)
  }
  draw_labels(max(at), curves[named, length(at)], labels, colours)
}

# Widens the axis so that the labels fit inside the plot.
with_label_room <- function(limits, labels) {
  if (diff(limits) == 0) {
    limits <- limits + c(-0.5, 0.5)
  }
  if (length(labels) == 0L) {
    return(limits)
  }
  inches <- max(graphics::strwidth(labels, "inches", cex = label_size)) + 0.2
  share <- min(inches / graphics::par("pin")[1L], 0.5)
  limits + c(0, diff(limits) * share / (1 - share))
}

# The user's graphical arguments override `frame`.
draw_frame <- function(frame, at, is_lambda, ..., main = NULL) {
  open_plot(c(frame, x = NA, xaxt = "n"), ...)
  graphics::title(main = main, line = 2.6)
  ticks <- if (is_lambda) lambda_ticks(at) else plain_ticks(at)
  graphics::axis(1L, ticks, names(ticks))
}

plain_ticks <- function(at) {
  ticks <- pretty(at)
  ticks <- ticks[ticks <= max(at) & (!is.integer(at) | ticks == round(ticks))]
  ticks <- if (length(ticks) > 0L) ticks else signif(max(at), 3L)
  stats::setNames(ticks, format(ticks, trim = TRUE))
}

draw_sizes <- function(at, sizes) {
  targets <- seq(min(at), max(at), length.out = 8L)
  steps <- unique(vapply(targets, function(t) which.min(abs(at - t)), 0L))
  steps <- steps[!duplicated(sizes[steps])]
  graphics::axis(3L, at[steps], sizes[steps], cex.axis = 0.8, tcl = -0.3)
}

draw_labels <- function(end, heights, labels, colours) {
  if (length(labels) == 0L) {
    return(invisible())
  }
  gap <- 1.5 * graphics::strheight("M", cex = label_size)
  limits <- graphics::par("usr")[3:4] + c(gap, -gap) / 2
  spread <- spread_labels(heights, gap, limits)
  start <- end + graphics::xinch(0.2)
  graphics::segments(end, heights, start, spread, col = colours, lty = 3L)
  graphics::text(
    start,
    spread,
    labels,
    adj = c(0, 0.5),
    cex = label_size,
    col = colours,
    xpd = NA
  )
}
