# The pictures of a cohort's tables.

class_parts <- function(table) {
  classes <- table[["class"]] %||% ""
  split(table, factor(classes, unique(classes)))
}

by_class <- function(table, picture) {
  parts <- class_parts(table)
  titled <- function(part, class) {
    replace(picture(part), "main", list(if (nzchar(class)) short_names(class)))
  }
  unname(Map(titled, parts, names(parts)))
}

diagonal <- function(limits) {
  guide_line(min(limits), min(limits), max(limits), max(limits))
}

roc_picture <- function(table, cohort) {
  classes <- class_parts(table)
  time <- table[["time"]][1L]
  names <- paste0(
    short_names(names(classes)),
    if (length(classes) > 1L) ", ",
    "AUC"
  )
  has_baseline <- length(classes) == 1L && !is.null(cohort$baseline)
  new_picture(
    diagonal(0:1),
    if (has_baseline) {
      roc_layer(
        roc_table(cohort, time, cohort$baseline),
        roc_areas(cohort, cohort$baseline, time),
        "baseline, AUC",
        "grey55"
      )
    },
    unname(Map(
      roc_layer,
      classes,
      roc_areas(cohort, cohort$model, time),
      paste0(if (has_baseline) "model, ", names),
      series_colours(length(classes))
    )),
    x = 0:1,
    y = 0:1,
    xlab = "1 - specificity",
    ylab = "Sensitivity",
    note = horizon_note(table),
    legend = "bottomright"
  )
}

horizon_note <- function(table) {
  if (!is.null(table[["time"]])) {
    paste("For an event by time", signif(table$time[1L], 4L))
  }
}

roc_layer <- function(table, area, name, colour) {
  runs <- split(table, table$run)
  joined <- function(field) {
    unlist(lapply(runs, function(run) c(run[[field]], NA)))
  }
  layer(
    "line",
    1 - joined("specificity"),
    joined("sensitivity"),
    colour = colour,
    name = sprintf("%s %.2f", name, area),
    size = if (length(runs) > 1L) 1 else 2
  )
}

calibration_pictures <- function(table, cohort) {
  family <- cohort$family
  is_share <- has_classes(family) || is_survival(family)
  labels <- if (is_survival(family)) {
    c(
      paste("Predicted risk of an event by time", signif(table$time[1L], 4L)),
      "Observed risk"
    )
  } else if (is_share) {
    c("Predicted probability", "Observed share")
  } else {
    c("Prediction", "Observed mean")
  }
  by_class(table, function(bins) {
    at <- bins$predicted
    limits <- if (is_share) {
      0:1
    } else {
      range(at, bins$conf.low, bins$conf.high, na.rm = TRUE)
    }
    new_picture(
      diagonal(limits),
      layer("segments", at, bins$conf.low, at, bins$conf.high),
      layer("points", at, bins$observed),
      x = limits,
      y = limits,
      xlab = labels[1L],
      ylab = labels[2L]
    )
  })
}

decision_picture <- function(table) {
  curve <- function(column, name, ...) {
    layer(
      "line",
      table$threshold,
      table[[column]] %||% numeric(),
      name = name,
      ...
    )
  }
  new_picture(
    guide_line(0, 0, 1, 0),
    curve("all", "act on all", colour = "grey75"),
    curve("baseline", "baseline", colour = "grey40", size = 1.5),
    curve("model", "model", size = 2),
    x = 0:1,
    y = c(-0.15, 1.05) * max(table$all),
    xlab = "Threshold probability",
    ylab = "Net benefit",
    note = horizon_note(table),
    clips = TRUE
  )
}

# The numbers at risk stand below the curves, in the groups' colours.
risk_group_picture <- function(table, unit, logrank) {
  groups <- split(table, table$group, drop = TRUE)
  colours <- c(low = ink, middle = "#E69F00", high = "#D55E00")
  ticks <- plain_ticks(c(0, table$time))
  of_group <- function(curve, name, line) {
    times <- c(0, rep(curve$time, each = 2L))
    steps <- function(values) {
      values <- ifelse(is.na(values), curve$survival, values)
      rep(c(1, values), each = 2L)[seq_along(times)]
    }
    counts <- c(curve$at.risk, 0)[
      findInterval(ticks, curve$time, left.open = TRUE) + 1L
    ]
    colour <- colours[[name]]
    list(
      layer(
        "band",
        c(times, rev(times)),
        c(steps(curve$lower), rev(steps(curve$upper))),
        colour = grDevices::adjustcolor(colour, 0.15)
      ),
      layer(
        "line",
        times,
        steps(curve$survival),
        colour = colour,
        name = paste(name, "risk"),
        size = 2
      ),
      text_layer(ticks, -0.1 - 0.07 * line, round(counts), colour)
    )
  }
  layers <- Map(of_group, groups, names(groups), seq_along(groups))
  new_picture(
    layer("segments", 0, 0, max(table$time), 0, colour = "grey75"),
    text_layer(0, -0.08, "Number at risk", "grey20", "labels"),
    unlist(unname(layers), recursive = FALSE),
    x = c(-0.02, 1) * max(table$time),
    y = c(-0.12 - 0.07 * length(groups), 1),
    xlab = paste0("Time", if (!is.null(unit)) paste0(" (", unit, ")")),
    ylab = "Survival",
    note = describe_logrank(logrank),
    xticks = ticks,
    yticks = plain_ticks(c(0, 1))
  )
}

prediction_picture <- function(table) {
  limits <- axis_range(c(table$predicted, table$observed))
  new_picture(
    diagonal(limits),
    layer("points", table$predicted, table$observed, size = 0.6),
    x = limits,
    y = limits,
    xlab = "Predicted",
    ylab = "Observed"
  )
}

# Named rows, the first on top. `layers(at)` draws them, over a line at zero.
row_picture <- function(names, values, xlab, layers) {
  at <- rev(seq_along(names))
  limits <- c(0.5, length(at) + 0.5)
  new_picture(
    vertical_guides(0, limits),
    layers(at),
    x = c(0, values),
    y = limits,
    xlab = xlab,
    ylab = "",
    yticks = stats::setNames(at, short_names(names))
  )
}

# Without a `shift` table, the columns' standard deviations are not known.
# Several classes share a term's row, each in its colour.
term_picture <- function(terms, shift) {
  columns <- c("fitted", "estimate", "lower", "upper")
  terms[columns] <- terms[columns] * (shift[["sd"]] %||% 1)
  parts <- class_parts(terms)
  count <- length(parts)
  sizes <- rowSums(matrix(terms$fitted^2, ncol = count))
  shown <- utils::head(order(-sizes), ceiling(30 / sqrt(count)))
  parts <- lapply(parts, take_rows, shown)
  colours <- series_colours(count)
  of_class <- function(k, at) {
    part <- parts[[k]]
    at <- at + 0.7 * ((count + 1) / 2 - k) / count
    colour <- colours[k]
    name <- if (count > 1L) short_names(names(parts)[k])
    ring <- if (count > 1L) colour else "grey20"
    list(
      layer("segments", part$lower, at, part$upper, at, colour),
      layer("points", part$estimate, at, colour = colour, name = name),
      layer("rings", part$fitted, at, colour = ring, size = 1.3)
    )
  }
  scale <- if (is.null(shift)) "Coefficient" else "Coefficient per SD"
  picture <- row_picture(
    parts[[1L]]$term,
    unlist(lapply(parts, `[`, columns)),
    paste(scale, "(dot: new cohort; ring: as fitted)"),
    function(at) unlist(lapply(seq_len(count), of_class, at), recursive = FALSE)
  )
  # Room for the legend.
  picture$x[2L] <- picture$x[2L] + (count > 1L) * diff(picture$x) / 4
  picture
}

shift_picture <- function(shift) {
  shift <- utils::head(shift[order(-abs(shift$difference)), ], 30L)
  moved <- shift$difference
  xlab <- "Change in the mean, in fitted SDs"
  row_picture(shift$term, c(moved, -0.25, 0.25), xlab, function(at) {
    layer("boxes", pmin(moved, 0), at - 0.35, pmax(moved, 0), at + 0.35)
  })
}

validation_pictures <- function(cohort, type, bins, time = NULL) {
  family <- cohort$family
  type <- check_choice(
    type %||% family_facts(family)$first_view,
    "type",
    validation_views
  )
  table <- validation_table(cohort, type, bins, time)
  if (type %in% c("terms", "shift")) {
    table$term <- shown_names(table$term, cohort)
  }
  switch(
    type,
    roc = list(roc_picture(table, cohort)),
    calibration = calibration_pictures(table, cohort),
    decision = list(decision_picture(table)),
    survival = list(risk_group_picture(table, family$unit, cohort$logrank)),
    predictions = by_class(table, prediction_picture),
    terms = list(term_picture(table, cohort[["shift"]])),
    shift = list(shift_picture(table))
  )
}
