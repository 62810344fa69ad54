#' Plot a path
#'
#' Draws the coefficients, or the groups' norms, as the model grows. Hard and
#' hard-ridge paths are drawn as steps, since their models jump. Covariates are
#' left out.
#'
#' @param x A fit from [gtisp()].
#' @param type One of:
#'   * `"coefficients"`, on the scale of `x` and with a panel per class or
#'     response.
#'   * `"norms"`: the length of each group's standardized coefficients, over all
#'     classes, as the penalty sees it. With `standardize = "group"`, a
#'     formula's default, that is the standard deviation of the group's part of
#'     the linear predictor, however the term is coded. This is the default when
#'     there are groups or several classes.
#'   * `"heatmap"`: the standardized values of the columns that the one model
#'     `s` selects, by sample. It shows at most the 40 largest effects, and
#'     1,000 samples at even intervals. Those samples chose the columns, so even
#'     noise shows some contrast.
#' @param xvar The horizontal axis: `"size"` for the number of selected groups,
#'   `"lambda"` on a log scale, `"norm"` for the sum of absolute coefficients,
#'   or `"dev"` for the deviance explained. The default is `"size"` for hard and
#'   hard-ridge, and `"lambda"` otherwise. Each size is drawn at its
#'   best-fitting model, and sizes beyond 20 put the axis on a square-root
#'   scale. With the other choices, the top axis counts the groups.
#' @param s Values of lambda to mark. The labels stand at the largest marked
#'   model, or else at the end of the path, and name what is selected there.
#' @param label The most curves to colour and label, largest first. `TRUE` is
#'   12 and `FALSE` none. A note says so if that, or the room, leaves some out.
#' @param data For a heat map, the training data. By default they are looked up
#'   by the name that they had in the call.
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
  xvar = NULL,
  label = TRUE,
  type = NULL,
  s = NULL,
  ...,
  data = NULL
) {
  if (identical(type, "heatmap")) {
    draw_pictures(list(heatmap_picture(x, s, data, parent.frame())), ...)
    return(invisible(x))
  }
  picture <- path_plot_data(x, type, xvar, s, label)
  panels <- length(picture$curves)
  if (panels > 1L) {
    old <- set_par(
      mfrow = panel_layout(panels),
      mar = c(3.4, 3.4, 3.4, 0.8),
      mgp = c(2.1, 0.6, 0)
    )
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
  line <- 1.5 * graphics::strheight("M", "inches", cex = label_size)
  named <- utils::head(picture$named, max(graphics::par("pin")[2L] %/% line, 1))
  labels <- short_names(rownames(curves)[named])
  class <- names(picture$curves)[k]
  frame <- list(
    xlim = with_label_room(range(at), picture$anchor, labels),
    ylim = range(0, curves),
    xlab = picture$xlab,
    ylab = paste(c(picture$ylab, class), collapse = " for ")
  )
  draw_frame(frame, picture, ...)
  graphics::abline(v = picture$marked, lty = 3L)
  style <- if (length(at) == 1L) "p" else "l"
  for (row in backdrop_rows(curves, named)) {
    graphics::lines(at, curves[row, ], type = style, col = "grey80")
  }
  colours <- curve_colours(length(named))
  for (i in rev(seq_along(named))) {
    graphics::lines(at, curves[named[i], ], style, col = colours[i], lwd = 1.6)
  }
  draw_labels(picture$anchor, picture$heights[[k]][named], labels, colours)
  note <- label_note(length(named), picture$selected)
  if (!is.null(note)) {
    height <- if (is.null(picture$counts)) 0.2 else 1.9
    size <- label_size * graphics::par("cex")
    graphics::mtext(note, 3L, height, adj = 1, cex = size, col = "grey30")
  }
}

# Widens the axis so that labels at the `anchor` fit inside the plot.
with_label_room <- function(limits, anchor, labels) {
  if (diff(limits) == 0) {
    limits <- limits + c(-0.5, 0.5)
  }
  if (length(labels) == 0L) {
    return(limits)
  }
  inches <- max(graphics::strwidth(labels, "inches", cex = label_size)) + 0.3
  share <- min(inches / graphics::par("pin")[1L], 0.5)
  c(
    limits[1L],
    max(limits[2L], limits[1L] + (anchor - limits[1L]) / (1 - share))
  )
}

# The user's graphical arguments override `frame`.
draw_frame <- function(frame, picture, ..., main = NULL) {
  open_plot(c(frame, x = NA, xaxt = "n"), ...)
  graphics::title(main = main, line = 2.6)
  graphics::axis(1L, picture$ticks, names(picture$ticks))
  counts <- picture$counts
  if (!is.null(counts)) {
    graphics::axis(3L, counts, names(counts), cex.axis = 0.8, tcl = -0.3)
  }
}

# On white, since the curves go on behind them.
draw_labels <- function(anchor, heights, labels, colours) {
  if (length(labels) == 0L) {
    return(invisible())
  }
  gap <- 1.5 * graphics::strheight("M", cex = label_size)
  limits <- graphics::par("usr")[3:4] + c(gap, -gap) / 2
  spread <- spread_labels(heights, gap, limits)
  start <- anchor + graphics::xinch(0.3)
  end <- start + graphics::strwidth(labels, cex = label_size)
  graphics::rect(
    start,
    spread - gap / 2,
    end,
    spread + gap / 2,
    col = "white",
    border = NA
  )
  graphics::segments(anchor, heights, start, spread, col = colours, lty = 3L)
  graphics::points(
    rep(anchor, length(heights)),
    heights,
    col = colours,
    pch = 20L
  )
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
