# A picture is one panel of a plot, as plain layers. Every plot is made of them:
# draw_pictures() shows them with base graphics, and ggplot_pictures() with
# ggplot2.

ink <- "#0072B2"

# `...` are layers, or lists of them. The axes cover `x` and `y`, and cut off
# what lies beyond if the picture `clips`. Ticks are positions, named by their
# text, and `counts` are those of a top axis.
new_picture <- function(
  ...,
  x,
  y,
  xlab,
  ylab,
  main = NULL,
  xticks = NULL,
  yticks = NULL,
  counts = NULL,
  note = NULL,
  legend = "topright",
  clips = FALSE
) {
  as_list <- function(part) if (is.null(part[["kind"]])) part else list(part)
  layers <- unlist(lapply(list(...), as_list), recursive = FALSE)
  layers <- Filter(function(layer) NROW(layer$data) > 0L, unname(layers))
  x <- axis_range(x)
  y <- axis_range(y)
  mget(c("layers", setdiff(methods::formalArgs(new_picture), "...")))
}

# Rows and columns of a page. Three panels in a row would each be too narrow.
panel_layout <- function(count) {
  if (count == 3L) c(2L, 2L) else rev(grDevices::n2mfrow(min(count, 12L)))
}

axis_range <- function(values) {
  if (any(is.finite(values))) range(values[is.finite(values)]) else 0:1
}

# `kind` is "points", "rings", "line" (which breaks at an NA), "segments",
# "boxes", "band" (a polygon), "text" (centred) or "labels" (to the right, on
# white). Segments and boxes run to `xend` and `yend`. A layer with a `name` is
# in the legend.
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
  dash = 1L
) {
  columns <- mget(c("x", "y", "xend", "yend", "colour", "text"))
  count <- if (min(lengths(columns)) == 0L) 0L else max(lengths(columns))
  data <- list2DF(lapply(columns, function(v) rep_len(as.vector(v), count)))
  list(kind = kind, data = data, name = name, size = size, dash = dash)
}

text_layer <- function(x, y, text, colour = "black", kind = "text") {
  layer(kind, x, y, colour = colour, text = text)
}

guide_line <- function(x, y, xend, yend, dash = 2L) {
  layer("segments", x, y, xend, yend, colour = "grey40", dash = dash)
}

vertical_guides <- function(x, y) {
  guide_line(x, y[1L], x, y[2L], dash = 3L)
}

named_layers <- function(layers) {
  named <- Filter(function(layer) !is.null(layer$name), layers)
  stats::setNames(named, gather(named, "name"))[unique(gather(named, "name"))]
}

layer_colours <- function(layers) {
  vapply(layers, function(layer) layer$data$colour[1L], "")
}

curve_colours <- function(count) {
  grDevices::hcl.colors(max(count, 2L), "Dark 3")[seq_len(count)]
}

series_colours <- function(count) {
  if (count > 1L) curve_colours(count) else ink
}

short_names <- function(names, width = 24L) {
  names <- enc2utf8(as.character(names))
  is_long <- nchar(names) > width
  names[is_long] <- paste0(substr(names[is_long], 1L, width - 3L), "...")
  names
}
