# Pictures in base graphics.

# Several pictures share a page, in `layout` rows and columns.
draw_pictures <- function(pictures, ..., layout = NULL) {
  first <- pictures[[1L]]
  if (length(pictures) > 1L) {
    old <- set_par(
      mfrow = layout %||% panel_layout(length(pictures)),
      mar = c(3.4, 3.4, if (is.null(first$counts)) 2 else 3.4, 0.8),
      mgp = c(2.1, 0.6, 0)
    )
    on.exit(graphics::par(old))
  } else if (length(first$yticks) > 0L && !nzchar(first$ylab)) {
    old <- set_par(mar = room_for_ticks(names(first$yticks)))
    on.exit(graphics::par(old))
  }
  for (picture in pictures) {
    draw_picture(picture, list(...))
  }
}

# Sets graphical parameters, and returns what par() needs to undo that. par()'s
# own answer will not do: a new layout also resets the text size, by which the
# margins are measured, so they would drift from one plot to the next.
set_par <- function(...) {
  has_layout <- any(c("mfrow", "mfcol") %in% ...names())
  old <- graphics::par(c(if (has_layout) "mfrow", "cex", "mex", "mar", "mgp"))
  graphics::par(...)
  old
}

room_for_ticks <- function(labels) {
  inches <- max(graphics::strwidth(labels, "inches", 0.8)) + 0.4
  inches <- min(inches, graphics::par("fin")[1L] / 3)
  line <- graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")
  replace(graphics::par("mar"), 2L, inches / line)
}

# The user's `settings` go to plot.default(), or else to the layers of data.
draw_picture <- function(picture, settings) {
  frame <- c(picture[c("x", "y", "xlab", "ylab", "main")], type = "n")
  frame$xaxt <- if (!is.null(picture$xticks)) "n"
  frame$yaxt <- if (!is.null(picture$yticks)) "n"
  frame <- utils::modifyList(frame, settings)
  has_counts <- length(picture$counts) > 0L
  do.call(graphics::plot, c(frame[names(frame) != "main" | !has_counts]), TRUE)
  if (has_counts) {
    graphics::title(main = frame$main, line = 2.6)
    counts <- picture$counts
    graphics::axis(3L, counts, names(counts), cex.axis = 0.8, tcl = -0.3)
  }
  if (length(picture$xticks) > 0L) {
    graphics::axis(1L, picture$xticks, names(picture$xticks))
  }
  if (length(picture$yticks) > 0L) {
    draw_names(picture$yticks, nzchar(picture$ylab))
  }
  if (!is.null(picture$note)) {
    line <- if (has_counts) 1.9 else 0.2
    size <- 0.75 * graphics::par("cex")
    graphics::mtext(picture$note, 3L, line, adj = 1, cex = size, col = "grey30")
  }
  style <- settings[names(settings) %in% c("col", "lwd", "lty", "pch")]
  lapply(picture$layers, draw_layer, style)
  draw_key(named_layers(picture$layers), picture$legend)
}

# They shrink to fit, since axis() would leave out those that overlap.
draw_names <- function(ticks, has_marks) {
  room <- 1 / (1.3 * graphics::strheight("M"))
  size <- min(0.8, room)
  graphics::axis(
    2L,
    ticks,
    names(ticks),
    las = 1L,
    cex.axis = size,
    gap.axis = -1,
    tick = has_marks
  )
}

# Guides and backdrops are grey, and keep their own style.
draw_layer <- function(layer, style) {
  data <- layer$data
  if (startsWith(data$colour[1L], "grey")) {
    style <- list()
  }
  own <- list(col = data$colour, lwd = layer$size, lty = layer$dash)
  draw <- function(f, columns, ...) {
    settings <- utils::modifyList(c(own, list(...)), style)
    do.call(f, c(unname(as.list(data[columns])), settings))
  }
  places <- c("x", "y")
  ends <- c(places, "xend", "yend")
  switch(
    layer$kind,
    points = draw(graphics::points, places, pch = 19L, cex = layer$size),
    rings = draw(graphics::points, places, pch = 1L, cex = layer$size),
    line = draw(graphics::lines, places),
    segments = draw(graphics::segments, ends, lend = "butt"),
    boxes = draw(graphics::rect, ends, border = NA),
    band = graphics::polygon(
      data$x,
      data$y,
      col = data$colour[1L],
      border = NA
    ),
    text = graphics::text(
      data$x,
      data$y,
      data$text,
      col = data$colour,
      cex = 0.8
    ),
    labels = draw_labels(data, 0.75 * layer$size)
  )
}

# On white, since curves go on behind them.
draw_labels <- function(data, size) {
  half <- 0.7 * graphics::strheight("M", cex = size)
  end <- data$x + graphics::strwidth(data$text, cex = size)
  graphics::rect(
    data$x,
    data$y - half,
    end,
    data$y + half,
    col = "white",
    border = NA
  )
  graphics::text(
    data$x,
    data$y,
    data$text,
    adj = 0,
    cex = size,
    col = data$colour,
    xpd = NA
  )
}

draw_key <- function(layers, place) {
  if (length(layers) == 0L) {
    return(invisible())
  }
  is_point <- gather(layers, "kind") == "points"
  graphics::legend(
    place,
    names(layers),
    col = layer_colours(layers),
    lty = ifelse(is_point, NA, gather(layers, "dash")),
    lwd = gather(layers, "size"),
    pch = ifelse(is_point, 19L, NA),
    cex = 0.8,
    bty = "n"
  )
}
