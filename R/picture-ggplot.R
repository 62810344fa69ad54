# Pictures as a ggplot object, with a facet for each if there are several.

ggplot_pictures <- function(pictures, layout = NULL) {
  has_own_ticks <- length(unique(lapply(pictures, `[[`, "xticks"))) > 1L
  if (has_own_ticks) {
    pictures <- lapply(pictures, with_inner_ticks)
  }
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
    (if (has_own_ticks) plain_breaks(pictures)) +
    ggplot2::labs(
      x = common_label(pictures, "xlab"),
      y = common_label(pictures, "ylab"),
      title = if (length(pictures) == 1L) first$main,
      caption = first$note
    ) +
    if (length(pictures) > 1L) {
      layout <- layout %||% panel_layout(length(pictures))
      ggplot2::facet_wrap("panel", ncol = layout[2L], scales = "free")
    }
}

# Facets share one scale. So ticks that differ are written inside their panel,
# which then has no axis of its own.
with_inner_ticks <- function(picture) {
  ticks <- picture$xticks
  text <- text_layer(ticks, picture$y[1L], names(ticks), "grey30")
  picture$layers <- c(picture$layers, if (length(ticks) > 0L) list(text))
  picture$is_bare <- length(ticks) > 0L
  replace(picture, "xticks", list(NULL))
}

plain_breaks <- function(pictures) {
  bare <- lapply(Filter(function(picture) picture$is_bare, pictures), `[[`, "x")
  ggplot2::scale_x_continuous(breaks = function(limits) {
    is_own <- function(x) {
      isTRUE(all.equal(x + c(-0.05, 0.05) * diff(x), limits))
    }
    if (any(vapply(bare, is_own, NA))) numeric() else pretty(limits)
  })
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
  colours <- if (layer$kind == "line") data$colour[1L] else data$colour
  colour <- if (is.null(layer$name)) list(colour = colours)
  by_name <- if (!is.null(layer$name)) list(colour = "name")
  stroke <- c(colour, list(linewidth = layer$size / 2, linetype = layer$dash))
  add <- function(geom, columns, ...) {
    aes <- do.call(mapping, c(as.list(columns), by_name))
    do.call(geom, c(list(aes, data, na.rm = TRUE), ...))
  }
  corners <- c(xmin = "x", xmax = "xend", ymin = "y", ymax = "yend")
  switch(
    layer$kind,
    points = add(ggplot2::geom_point, NULL, colour, size = 1.8 * layer$size),
    rings = add(
      ggplot2::geom_point,
      NULL,
      colour,
      size = 2 * layer$size,
      shape = 1,
      stroke = 1
    ),
    line = add(ggplot2::geom_path, NULL, stroke),
    segments = add(
      ggplot2::geom_segment,
      c(xend = "xend", yend = "yend"),
      stroke
    ),
    boxes = add(ggplot2::geom_rect, corners, list(fill = data$colour)),
    band = add(ggplot2::geom_polygon, NULL, list(fill = data$colour[1L])),
    text = add(ggplot2::geom_text, c(label = "text"), colour, size = 3),
    labels = add(
      ggplot2::geom_label,
      c(label = "text"),
      colour,
      label_style(layer)
    )
  )
}

# Without a border, whose argument ggplot2 4.0 renamed.
label_style <- function(layer) {
  is_new <- utils::packageVersion("ggplot2") >= "4.0.0"
  c(
    list(
      size = 3 * layer$size,
      hjust = 0,
      label.padding = ggplot2::unit(1, "pt")
    ),
    if (is_new) list(linewidth = 0) else list(label.size = NA)
  )
}

picture_scales <- function(picture, layers) {
  colours <- layer_colours(named_layers(layers))
  xticks <- picture$xticks
  if (is.object(picture$x)) {
    dates <- pretty(picture$x)
    xticks <- stats::setNames(as.double(dates), attr(dates, "labels"))
  }
  counts <- picture$counts
  top <- if (length(counts) > 0L) {
    ggplot2::dup_axis(name = NULL, breaks = counts, labels = names(counts))
  }
  text <- ggplot2::element_text(size = min(9, 240 / length(picture$yticks)))
  list(
    if (!is.null(xticks)) {
      ggplot2::scale_x_continuous(
        breaks = xticks,
        minor_breaks = NULL,
        guide = ggplot2::guide_axis(check.overlap = TRUE),
        sec.axis = top %||% ggplot2::waiver()
      )
    },
    if (!is.null(picture$yticks)) {
      ggplot2::scale_y_continuous(breaks = picture$yticks, minor_breaks = NULL)
    },
    if (length(picture$yticks) > 25L) ggplot2::theme(axis.text.y = text),
    if (picture$clips) ggplot2::coord_cartesian(ylim = picture$y),
    if (length(colours) > 0L) {
      ggplot2::scale_colour_manual(
        NULL,
        values = colours,
        breaks = names(colours)
      )
    }
  )
}

# aes() from the names of columns.
mapping <- function(...) {
  do.call(ggplot2::aes, lapply(list(...), as.name))
}
