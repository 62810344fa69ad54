# Pictures as a ggplot object, with a facet for each if there are several.

ggplot_pictures <- function(pictures, layout = NULL) {
  first <- pictures[[1L]]
  titles <- panel_titles(pictures)
  in_panel <- function(data, k) cbind(data, panel = factor(titles[k], titles))
  layers <- lapply(seq_along(pictures), function(k) {
    picture <- pictures[[k]]
    corners <- data.frame(x = as.double(picture$x), y = picture$y)
    c(
      list(ggplot2::geom_blank(data = in_panel(corners, k))),
      lapply(picture$layers, function(layer) {
        ggplot_layer(layer, in_panel(layer$data, k))
      })
    )
  })
  ggplot2::ggplot(mapping = mapping(x = "x", y = "y")) +
    unlist(layers, recursive = FALSE) +
    picture_scales(first, do.call(c, lapply(pictures, `[[`, "layers"))) +
    ggplot2::labs(
      x = common_label(pictures, "xlab"),
      y = common_label(pictures, "ylab"),
      title = if (length(pictures) == 1L) first$main
    ) +
    if (length(pictures) > 1L) {
      ggplot2::facet_wrap("panel", nrow = layout[1L], scales = "free")
    }
}

# NULL if the pictures differ in it.
common_label <- function(pictures, field) {
  labels <- unique(gather(pictures, field))
  if (length(labels) == 1L && nzchar(labels)) labels
}

panel_titles <- function(pictures) {
  has_own_axis <- is.null(common_label(pictures, "ylab"))
  title <- function(picture) {
    paste(c(if (has_own_axis) picture$ylab, picture$main), collapse = ": ")
  }
  make.unique(vapply(pictures, title, ""))
}

ggplot_layer <- function(layer, data) {
  data$name <- layer$name
  colour <- if (is.null(layer$name)) list(colour = data$colour[1L])
  by_name <- if (!is.null(layer$name)) list(colour = "name")
  stroke <- list(linewidth = layer$size / 2, linetype = 1L + layer$is_dashed)
  add <- function(geom, columns, ...) {
    aes <- do.call(mapping, c(columns, by_name))
    do.call(geom, c(list(aes, data, na.rm = TRUE), ...))
  }
  switch(
    layer$kind,
    points = add(ggplot2::geom_point, list(), colour, size = 1.8 * layer$size),
    line = add(ggplot2::geom_path, list(), colour, stroke),
    segments = add(
      ggplot2::geom_segment,
      list(xend = "xend", yend = "yend"),
      colour,
      stroke
    ),
    boxes = add(
      ggplot2::geom_rect,
      list(xmin = "x", xmax = "xend", ymin = "y", ymax = "yend"),
      list(fill = data$colour)
    ),
    text = add(ggplot2::geom_text, list(label = "text"), size = 3)
  )
}

picture_scales <- function(picture, layers) {
  named <- Filter(function(layer) !is.null(layer$name), layers)
  colours <- vapply(named, function(layer) layer$data$colour[1L], "")
  names(colours) <- gather(named, "name")
  xticks <- picture$xticks
  if (is.object(picture$x)) {
    dates <- pretty(picture$x)
    xticks <- stats::setNames(as.double(dates), attr(dates, "labels"))
  }
  list(
    if (!is.null(xticks)) {
      ggplot2::scale_x_continuous(breaks = xticks, minor_breaks = NULL)
    },
    if (!is.null(picture$yticks)) {
      ggplot2::scale_y_continuous(breaks = picture$yticks, minor_breaks = NULL)
    },
    if (length(colours) > 0L) {
      ggplot2::scale_colour_manual(
        NULL,
        values = colours,
        breaks = unique(names(colours))
      )
    }
  )
}

# aes() from the names of columns.
mapping <- function(...) {
  do.call(ggplot2::aes, lapply(list(...), as.name))
}
