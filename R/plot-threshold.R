#' @rdname gtisp_threshold
#' @param x,object A result of `gtisp_threshold()`.
#' @param ... For `plot()`, graphical parameters of the curves.
#' @method print gtisp_threshold
#' @export
print.gtisp_threshold <- function(x, ...) {
  warn_dots(...)
  cat("Thresholding rules at lambda = ", format(x$lambda), "\n\n", sep = "")
  print(as.matrix(summary(x)[-1L]), digits = 4L, na.print = "")
  invisible(x)
}

#' @rdname gtisp_threshold
#' @method summary gtisp_threshold
#' @export
summary.gtisp_threshold <- function(object, ...) {
  check_dots(...)
  upgrade(object)$rules
}

#' @rdname gtisp_threshold
#' @export
plot.gtisp_threshold <- function(x, ...) {
  pictures <- threshold_pictures(x)
  page <- (seq_along(pictures) - 1L) %/% prod(threshold_layout(x))
  for (panels in split(pictures, page)) {
    draw_pictures(panels, ..., layout = c(2L, length(panels) / 2L))
  }
  invisible(x)
}

# A page has up to five rules, each above its penalty.
threshold_layout <- function(threshold) {
  c(2L, min(nrow(threshold$rules), 5L))
}

threshold_pictures <- function(threshold) {
  rules <- summary(threshold)
  sorted <- order(threshold$t)
  t <- threshold$t[sorted]
  rule <- function(k) rule_picture(t, threshold$value[sorted, k], rules[k, ])
  penalty <- function(k) {
    curves <- lapply(threshold[c("penalty", "integral")], `[`, sorted, k)
    penalty_picture(t, curves$penalty, curves$integral, rownames(rules)[k])
  }
  pages <- split(seq_len(nrow(rules)), (seq_len(nrow(rules)) - 1L) %/% 5L)
  pages <- lapply(pages, function(page) {
    c(lapply(page, rule), lapply(page, penalty))
  })
  unlist(unname(pages), recursive = FALSE)
}

rule_picture <- function(t, value, rule) {
  new_picture(
    guide_line(min(t), min(t), max(t), max(t)),
    broken_line(t, value, sign(value) * (rule$jump > 0)),
    x = t,
    y = t,
    xlab = "t",
    ylab = "Rule",
    main = rownames(rule)
  )
}

# A penalty that counts has a lone point at 0.
penalty_picture <- function(t, penalty, integral, name) {
  counts <- any(penalty - integral > 1e-8 * max(penalty))
  new_picture(
    if (counts) layer("line", t, integral, colour = "grey40", dash = 2L),
    if (counts) layer("points", 0, 0),
    broken_line(t, penalty, sign(t) * counts),
    x = t,
    y = c(0, penalty),
    xlab = "Coefficient",
    ylab = "Penalty",
    main = name
  )
}

# No line is drawn across a jump.
broken_line <- function(t, y, piece) {
  rows <- unlist(lapply(split(seq_along(t), piece), c, NA))
  layer("line", t[rows], y[rows], size = 2)
}
