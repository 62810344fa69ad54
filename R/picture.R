# A picture is one panel of a plot, as plain layers. draw_pictures() shows
# pictures with base graphics, and ggplot_pictures() with ggplot2.

# `...` are its layers. The axes cover `x` and `y`. Ticks are positions, named
# by their text.
new_picture <- function(
  ...,
  x,
  y,
  xlab,
  ylab,
  main = NULL,
  xticks = NULL,
  yticks = NULL,
  legend = "topright"
) {
  list(
    layers = Filter(function(layer) NROW(layer$data) > 0L, list(...)),
    x = axis_range(x),
    y = axis_range(y),
    xlab = xlab,
    ylab = ylab,
    main = main,
    xticks = xticks,
    yticks = yticks,
    legend = legend
  )
}

axis_range <- function(values) {
  if (any(is.finite(values))) range(values[is.finite(values)]) else 0:1
}

# `kind` is "points", "line" (which breaks at an NA), "segments", "boxes" or
# "text". Segments and boxes run to `xend` and `yend`. A layer with a `name` is
# in the legend, and `style` overrides base graphics' parameters.
layer <- function(
  kind,
  x,
  y,
  xend = NA,
  yend = NA,
  colour = ink,
  text = NA,
  name = NULL,
  size = 1,
  is_dashed = FALSE,
  style = list()
) {
  columns <- list(
    x = x,
    y = y,
    xend = xend,
    yend = yend,
    colour = colour,
    text = text
  )
  count <- if (min(lengths(columns)) == 0L) 0L else max(lengths(columns))
  list(
    kind = kind,
    data = list2DF(lapply(columns, function(v) rep_len(as.vector(v), count))),
    name = name,
    size = size,
    is_dashed = is_dashed,
    style = style
  )
}

guide_line <- function(x, y, xend, yend, ...) {
  layer("segments", x, y, xend, yend, colour = "grey40", is_dashed = TRUE, ...)
}

# Several pictures share a page, in `layout` rows and columns. The user's `...`
# go to plot.default().
draw_pictures <- function(pictures, ..., layout = NULL) {
  if (length(pictures) > 1L) {
    old <- set_par(
      mfrow = layout %||% panel_layout(length(pictures)),
      mar = c(3.4, 3.4, 2, 0.8),
      mgp = c(2.1, 0.6, 0)
    )
    on.exit(graphics::par(old))
  } else if (has_long_ticks(pictures[[1L]])) {
    old <- set_par(mar = room_for_ticks(names(pictures[[1L]]$yticks)))
    on.exit(graphics::par(old))
  }
  for (picture in pictures) {
    draw_picture(picture, ...)
  }
}

panel_layout <- function(count) {
  rev(grDevices::n2mfrow(min(count, 12L)))
}

has_long_ticks <- function(picture) {
  length(picture$yticks) > 0L && !nzchar(picture$ylab)
}

room_for_ticks <- function(labels) {
  inches <- max(graphics::strwidth(labels, "inches", 0.8)) + 0.4
  inches <- min(inches, graphics::par("fin")[1L] / 3)
  line <- graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")
  replace(graphics::par("mar"), 2L, inches / line)
}

draw_picture <- function(picture, ...) {
  frame <- picture[c("x", "y", "xlab", "ylab", "main")]
  frame$xaxt <- if (!is.null(picture$xticks)) "n"
  frame$yaxt <- if (!is.null(picture$yticks)) "n"
  open_plot(frame, ...)
  if (length(picture$xticks) > 0L) {
    graphics::axis(1L, picture$xticks, names(picture$xticks))
  }
  if (length(picture$yticks) > 0L) {
    draw_names(picture$yticks)
  }
  lapply(picture$layers, draw_layer)
  named <- Filter(function(layer) !is.null(layer$name), picture$layers)
  if (length(named) > 0L) {
    draw_key(named, picture$legend)
  }
}

# They shrink to fit, since axis() would leave out those that overlap.
draw_names <- function(ticks) {
  room <- 1 / (1.3 * graphics::strheight("M"))
  size <- min(0.8, room)
  graphics::axis(
    2L,
    ticks,
    names(ticks),
    las = 1L,
    cex.axis = size,
    gap.axis = -1,
    tick = FALSE
  )
}

draw_layer <- function(layer) {
  data <- layer$data
  places <- unname(as.list(data[c("x", "y")]))
  ends <- unname(as.list(data[c("xend", "yend")]))
  stroke <- list(
    col = data$colour,
    lwd = layer$size,
    lty = 1L + layer$is_dashed
  )
  draw <- function(f, ...) do.call(f, utils::modifyList(c(...), layer$style))
  switch(
    layer$kind,
    points = draw(
      graphics::points,
      places,
      list(col = data$colour, pch = 19L, cex = layer$size)
    ),
    line = draw(graphics::lines, places, stroke),
    segments = draw(graphics::segments, places, ends, stroke, lend = "butt"),
    boxes = draw(
      graphics::rect,
      places,
      ends,
      list(col = data$colour, border = NA)
    ),
    text = draw(graphics::text, places, list(labels = data$text, cex = 0.8))
  )
}

draw_key <- function(layers, place) {
  is_point <- gather(layers, "kind") == "points"
  graphics::legend(
    place,
    gather(layers, "name"),
    col = vapply(layers, function(layer) layer$data$colour[1L], ""),
    lty = ifelse(is_point, NA, 1L + gather(layers, "is_dashed")),
    lwd = gather(layers, "size"),
    pch = ifelse(is_point, 19L, NA),
    cex = 0.8,
    bty = "n"
  )
}
