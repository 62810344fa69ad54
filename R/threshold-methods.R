#' @rdname gtisp_threshold
#' @param x,object A result of `gtisp_threshold()`.
#' @param ... For `plot()`, graphical parameters of the curves.
#' @method print gtisp_threshold
#' @export
print.gtisp_threshold <- function(x, ...) {
  cat("Thresholding rules at lambda = ", format(x$lambda), "\n\n", sep = "")
  print(as.matrix(summary(x)[-1L]), digits = 4L, na.print = "")
  invisible(x)
}

#' @rdname gtisp_threshold
#' @method summary gtisp_threshold
#' @export
summary.gtisp_threshold <- function(object, ...) {
  check_format_version(object)
  check_dots(...)
  object$rules
}

#' @rdname gtisp_threshold
#' @export
plot.gtisp_threshold <- function(x, ...) {
  rules <- summary(x)
  old <- set_par(
    mfcol = c(2L, min(nrow(rules), 5L)),
    mar = c(3.2, 3.2, 2, 0.6),
    mgp = c(2, 0.6, 0)
  )
  on.exit(graphics::par(old))
  style <- utils::modifyList(list(lwd = 2, col = ink), list(...))
  sorted <- order(x$t)
  t <- x$t[sorted]
  for (k in seq_len(nrow(rules))) {
    draw_rule(t, x$value[sorted, k], rules[k, ], style)
    draw_penalty(t, x$penalty[sorted, k], x$integral[sorted, k], style)
  }
  invisible(x)
}

draw_rule <- function(t, value, rule, style) {
  graphics::plot(t, t, type = "n", ylab = "Rule", main = rownames(rule))
  graphics::abline(0, 1, col = "grey70", lty = 3)
  draw_pieces(t, value, sign(value) * (rule$jump > 0), style)
}

# A penalty that counts has a lone point at 0.
draw_penalty <- function(t, penalty, integral, style) {
  top <- max(penalty)
  graphics::plot(
    range(t),
    c(0, top),
    type = "n",
    xlab = "Coefficient",
    ylab = "Penalty"
  )
  counts <- any(penalty - integral > 1e-8 * top)
  if (counts) {
    graphics::lines(t, integral, col = "grey40", lty = 2)
    graphics::points(0, 0, pch = 19, col = style$col)
  }
  draw_pieces(t, penalty, sign(t) * counts, style)
}

# No line is drawn across a jump.
draw_pieces <- function(t, y, piece, style) {
  for (rows in split(seq_along(t), piece)) {
    do.call(graphics::lines, c(list(t[rows], y[rows]), style))
  }
}
