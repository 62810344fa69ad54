#' Plot with ggplot2
#'
#' The pictures that `plot()` draws of each result, as ggplot objects that you
#' can add to. The curves of a path are named in a legend.
#'
#' @inheritParams plot.gtisp
#' @param object A result of any function of gtisp.
#' @param type,top,bins,time As in the result's `plot()` method: see
#'   [plot.gtisp()], [plot.cv.gtisp()], [gtisp_nested-methods],
#'   [gtisp_boot-methods], [gtisp_stability()], [gtisp_screen()] and
#'   [gtisp_spectrum-methods].
#' @param ... For a result of [cv.gtisp()], `xvar` and `label` of its path.
#'   Otherwise it must be empty.
#' @return A ggplot object.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars, penalty = "lasso")
#' ggplot2::autoplot(tuned)
#' ggplot2::autoplot(tuned, "coefficients")
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp <- function(
  object,
  type = NULL,
  xvar = NULL,
  s = NULL,
  label = TRUE,
  ...,
  data = NULL
) {
  check_dots(...)
  if (identical(type, "heatmap")) {
    return(ggplot_heatmap(object, s, data, parent.frame()))
  }
  picture <- path_plot_data(object, type, xvar, s, label)
  curves <- curve_frame(picture)
  geom <- if (length(picture$at) == 1L) {
    ggplot2::geom_point
  } else {
    ggplot2::geom_path
  }
  is_named <- !is.na(curves$name)
  ggplot2::ggplot(curves, mapping(x = "at", y = "value", group = "row")) +
    geom(data = curves[!is_named, ], colour = "grey75") +
    geom(mapping(colour = "name"), data = curves[is_named, ]) +
    shared_layers(picture) +
    ggplot2::labs(
      caption = label_note(length(picture$named), picture$selected)
    ) +
    if (length(picture$curves) > 1L && nrow(curves) > 0L) {
      ggplot2::facet_wrap("class")
    }
}

#' @rdname autoplot.gtisp
#' @exportS3Method ggplot2::autoplot
autoplot.cv.gtisp <- function(
  object,
  type = "tuning",
  s = NULL,
  ...,
  data = NULL
) {
  type <- check_tuning_type(type)
  if (type == "heatmap") {
    check_dots(...)
    return(ggplot_heatmap(object, s, data, parent.frame()))
  }
  if (type != "tuning") {
    s <- marked_lambda(object, s)
    return(autoplot.gtisp(object$gtisp.fit, type, s = s, ...))
  }
  check_dots(...)
  picture <- tuning_plot_data(object)
  points <- picture$points
  has_line <- points$path %in% points$path[duplicated(points$path)]
  ggplot2::ggplot(points, mapping(x = "at", y = "value", group = "path")) +
    error_bar_layer(picture$bars) +
    average_layer(picture$average) +
    ggplot2::geom_line(mapping(colour = "series"), data = points[has_line, ]) +
    ggplot2::geom_point(mapping(colour = "series"), size = 0.7) +
    ggplot2::geom_point(
      data = picture$chosen,
      shape = 1L,
      size = 4,
      stroke = 1
    ) +
    shared_layers(picture) +
    ggplot2::coord_cartesian(ylim = tuning_limits(picture)) +
    if (length(unique(points$series)) == 1L) ggplot2::guides(colour = "none")
}

ggplot_heatmap <- function(object, s, data, env) {
  picture <- heatmap_picture(object, s, data, env)
  size <- min(9, 240 / length(picture$yticks))
  ggplot_pictures(list(picture)) +
    ggplot2::theme(
      panel.background = ggplot2::element_blank(),
      axis.text.y = ggplot2::element_text(size = size)
    )
}

shared_layers <- function(picture) {
  list(
    if (length(picture$marked) > 0L) {
      ggplot2::geom_vline(xintercept = picture$marked, linetype = "dotted")
    },
    ggplot2::scale_x_continuous(breaks = picture$ticks, minor_breaks = NULL),
    ggplot2::labs(x = picture$xlab, y = picture$ylab, colour = NULL)
  )
}

average_layer <- function(average) {
  if (!isTRUE(is.finite(average))) {
    return(NULL)
  }
  line <- data.frame(value = average, name = names(average))
  list(
    ggplot2::geom_hline(mapping(yintercept = "value", linetype = "name"), line),
    ggplot2::scale_linetype_manual(NULL, values = "dashed")
  )
}

error_bar_layer <- function(bars) {
  if (is.null(bars)) {
    return(NULL)
  }
  ggplot2::geom_linerange(
    mapping(ymin = "low", ymax = "high"),
    data = bars[!is.na(bars$cvsd), ],
    colour = "grey75"
  )
}

# A row per curve, lambda and panel. `name` is NA for the backdrop.
curve_frame <- function(picture) {
  named <- picture$named
  panels <- lapply(seq_along(picture$curves), function(k) {
    curves <- picture$curves[[k]]
    rows <- c(named, backdrop_rows(curves, named))
    row <- rep(rows, ncol(curves))
    labels <- make.unique(short_names(rownames(curves)[named]))
    data.frame(
      at = rep(picture$at, each = length(rows)),
      value = as.vector(curves[rows, , drop = FALSE]),
      row = row,
      name = factor(labels[match(row, named)], labels),
      class = rep(names(picture$curves)[k] %||% "", length(row))
    )
  })
  do.call(rbind, panels)
}
