# The tuning curve: a line for each path that was searched.

tuning_picture <- function(object) {
  fit <- object$gtisp.fit
  method <- object$method
  points <- tuning_points(object)
  axis <- if (method == "cv") {
    lambda_axis(points$lambda)
  } else {
    size_axis(points$size)
  }
  points$at <- axis$at
  chosen <- points[points$is_chosen, ]
  own <- points[points$path == chosen$path, ]
  measure <- if (is.null(criterion_values(object))) object$type.measure else ""
  error <- if (method == "scv") NA else own$cvsd
  average <- object$average
  # Other paths may climb far above the chosen one, and are cut off there.
  best <- points$value[which.min(points$loss)]
  y <- c(own$value, own$value - error, own$value + error, best, average$cvm)
  y <- measure_range(y, measure)
  low <- pmax(own$value - error, y[1L])
  high <- pmin(own$value + error, y[2L])
  marked <- if (method == "cv") own$step %in% object$index else own$is_chosen
  new_picture(
    vertical_guides(own$at[marked], y),
    layer("segments", own$at, low, own$at, high, colour = "grey80"),
    if (!is.null(average)) average_layers(average, fit, points$at, y),
    series_layers(points, chosen$path),
    layer("rings", chosen$at, chosen$value, colour = "black", size = 2),
    x = points$at,
    y = y,
    xlab = if (method == "cv") "Lambda" else size_label(fit),
    ylab = tuning_label(object),
    xticks = axis$ticks,
    counts = if (method == "cv") size_ticks(own$at, own$size),
    legend = emptiest_place(points, y),
    clips = length(unique(points$path)) > 1L
  )
}

# NULL unless an information criterion made the choice.
criterion_values <- function(object) {
  if (object$method == "scv") object$candidates[[object$criterion]]
}

# The candidates to draw, in order along each path.
tuning_points <- function(object) {
  fit <- object$gtisp.fit
  points <- object$candidates
  points$value <- criterion_values(object) %||% points$cvm
  points$loss <- deciding_loss(points, object$criterion, object$type.measure)
  points$size <- as.integer(selected_count(fit, points$ngroups))
  points$is_chosen <- seq_len(nrow(points)) == object$chosen
  shown <- is.finite(points$value) & !is.na(points$path)
  if (object$default.rule) {
    # The rule judges the two starts by different criteria.
    is_own <- points$start == points$start[object$chosen]
    shown <- shown & is_own & is_eligible(object)
  }
  points <- points[shown | points$is_chosen, ]
  place <- if (object$method == "cv") points$step else points$size
  sorted <- order(points$path, place, !points$is_chosen, points$loss)
  points[
    sorted[!duplicated(cbind(points$path, place)[sorted, , drop = FALSE])],
  ]
}

series_layers <- function(points, chosen) {
  names <- paste("eta", as.character(signif(points$eta, 2L)))
  if (length(unique(points$start)) > 1L) {
    names <- paste0(names, ", ", points$start, " start")
  }
  series <- unique(names)
  colours <- series_colours(length(series))
  of_path <- function(rows) {
    name <- names[rows[1L]]
    draw <- function(kind, ...) {
      colour <- colours[match(name, series)]
      layer(kind, points$at[rows], points$value[rows], colour = colour, ...)
    }
    is_dotted <- points$path[rows[1L]] == chosen || length(rows) == 1L
    list(
      if (length(rows) > 1L) draw("line", name = if (length(series) > 1L) name),
      if (is_dotted) draw("points", size = 0.5)
    )
  }
  unlist(lapply(split(seq_along(names), points$path), of_path), FALSE, FALSE)
}

average_layers <- function(average, fit, at, y) {
  size <- counted(selected_count(fit, average$ngroups), term_noun(fit))
  side <- if (isTRUE(average$cvm > mean(y))) -1 else 1
  height <- average$cvm + 0.04 * side * diff(y)
  list(
    guide_line(min(at), average$cvm, max(at), average$cvm),
    text_layer(min(at), height, paste("average,", size), "grey30", "labels")
  )
}

# Where a legend covers the least of the curves. Points along the segments count
# too, since a steep one may cross the whole plot.
emptiest_place <- function(points, y) {
  along <- function(values, limits) {
    curves <- split(values, points$path)
    filled <- gather(lapply(curves[lengths(curves) > 1L], stats::approx), "y")
    (filled - limits[1L]) / diff(limits)
  }
  across <- along(points$at, range(points$at))
  up <- along(points$value, y)
  covered <- function(x, y) {
    sum(abs(across - x) < 0.2 & abs(up - y) < 0.2, na.rm = TRUE)
  }
  places <- c("topright", "top", "topleft", "bottomright", "bottomleft")
  counts <- mapply(
    covered,
    c(0.85, 0.5, 0.15, 0.85, 0.15),
    rep(c(0.85, 0.15), 3:2)
  )
  places[which.min(counts)]
}

tuning_label <- function(object) {
  if (object$criterion %in% c("aic", "bic", "ebic")) {
    paste0("SCV-", toupper(object$criterion))
  } else if (object$criterion == "mixed") {
    "SCV, mixed criterion"
  } else if (object$method == "scv") {
    paste0("SCV score (", object$type.measure, "), not a test error")
  } else {
    paste0(score_label(object), if (object$method == "cv") " (cross-validated)")
  }
}
