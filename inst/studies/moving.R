# What gtisp_panel() and gtisp_recalibrate() gain on real data. Both studies
# take the folder of real-data.R.

# Panels of ten for a platform that has a random half of the columns.
half_scores <- function(set, test) {
  x <- set$x[!test, ]
  y <- take(set$y, !test)
  half <- sort(sample.int(ncol(x), ncol(x) %/% 2))
  part <- x[, half]
  tuned <- suppressMessages(gtisp::cv.gtisp(x, y, set$family))
  ruled <- timed(gtisp::gtisp_panel(
    tuned,
    x,
    size = 10,
    available = colnames(part)
  ))
  again <- timed(suppressMessages(gtisp::cv.gtisp(part, y, set$family)))
  # The free panel, with each missing column at its training mean.
  used <- predict(tuned, type = "nonzero", size = 10)[[1]]
  filled <- as.matrix(set$x[, used])
  means <- rep(colMeans(filled[!test, ]), each = nrow(filled))
  is_missing <- !used[col(filled)] %in% half
  filled[is_missing] <- means[is_missing]
  score <- function(method, model, newx, seconds = NA) {
    link <- predict(model, newx, size = 10)
    data.frame(deviance = test_deviance(set, link, test), method, seconds)
  }
  rbind(
    score("panel", ruled$value, set$x, ruled$seconds),
    score("tuned again", again$value, set$x, again$seconds),
    score("filled", tuned, filled),
    data.frame(empty_scores(set, test)[c("deviance", "method")], seconds = NA)
  )
}

named_set <- function(reader) {
  set <- checked_set(reader())
  colnames(set$x) <- paste0("x", seq_len(ncol(set$x)))
  set
}

half_of_set <- function(set, seeds) {
  runs <- stack_rows(seeds, function(seed) {
    set.seed(seed)
    outer <- set_folds(set$y, set$family)
    stack_rows(1:5, function(fold) half_scores(set, outer == fold))
  })
  total <- function(field) tapply(runs[[field]], runs$method, sum)
  rival <- c("tuned again", "filled")
  deviance <- total("deviance")
  data.frame(
    model = "panel",
    rival,
    points = 100 *
      c(deviance[rival] - deviance[["panel"]]) /
      deviance[["empty"]],
    time = total("seconds")[["panel"]] / c(total("seconds")[rival])
  )
}

# A set is wide if it has more columns than rows.
study_half <- function(readers, seeds) {
  sets <- stack_rows(names(readers), function(name) {
    set <- named_set(readers[[name]])
    if (ncol(set$x) > nrow(set$x)) {
      data.frame(set = name, suppressWarnings(half_of_set(set, seeds)))
    }
  })
  times <- stats::na.omit(sets$time)
  list(
    half.sets = sets,
    half = summarize_gains(sets),
    half.time = data.frame(
      mean = mean(times),
      median = stats::median(times),
      worst = max(times)
    )
  )
}

# The Brier score, for survival at the first cohort's median time of an event,
# or else the mean squared error.
squared_error <- function(validation) {
  metrics <- validation$metrics
  squares <- ifelse(
    metrics$metric == "rmse",
    metrics$estimate^2,
    metrics$estimate
  )
  squares[metrics$metric %in% c("brier", "rmse")][1]
}

# Half of the second cohort adjusts the model, and the other half judges it.
moved_scores <- function(tuned, second, is_judged, times) {
  adjust <- function(has_y, ...) {
    y <- if (has_y) take(second$y, !is_judged)
    tryCatch(
      gtisp::gtisp_recalibrate(tuned, second$x[!is_judged, ], y, ...),
      gtisp_input_error = function(condition) NULL
    )
  }
  models <- list(
    "as tuned" = tuned,
    "rescaled" = adjust(FALSE, rescale = TRUE),
    "level" = adjust(TRUE),
    "level and slope" = adjust(TRUE, slope = TRUE),
    "all three" = adjust(TRUE, rescale = TRUE, slope = TRUE)
  )
  stack_rows(names(Filter(length, models)), function(model) {
    y <- take(second$y, is_judged)
    validation <- tryCatch(
      gtisp::gtisp_validate(
        models[[model]],
        second$x[is_judged, ],
        y,
        times = times
      ),
      gtisp_input_error = function(condition) NULL
    )
    if (!is.null(validation)) {
      figure <- function(names) {
        metrics <- validation$metrics
        wanted <- c(intersect(names, metrics$metric), "")[1]
        mean(metrics$estimate[metrics$metric == wanted])
      }
      data.frame(
        model,
        error = squared_error(validation),
        ranking = figure(c("C", "auc")),
        slope = figure("calibration.slope"),
        ratio = figure("observed.expected")
      )
    }
  })
}

second_of_set <- function(set, seeds) {
  second <- checked_set(c(set$test[c("x", "y")], family = set$family))
  colnames(second$x) <- colnames(set$x)
  set.seed(seeds[1])
  tuned <- tune_gtisp(set, TRUE, size = 10)
  times <- if (set$family == "cox") stats::median(set$y[set$y[, 2] == 1, 1])
  runs <- stack_rows(seeds, function(seed) {
    set.seed(seed)
    is_judged <- set_folds(second$y, set$family, 2) == 1
    scores <- moved_scores(tuned, second, is_judged, times)
    if (!is.null(scores)) {
      replace(scores, "error", 100 * (scores$error / scores$error[1] - 1))
    }
  })
  summarize_by(runs, "model", function(rows) {
    data.frame(
      splits = nrow(rows),
      lapply(rows[-1], stats::median),
      worst = max(rows$error)
    )
  })
}

study_moving <- function(folder, seed = 71000) {
  readers <- sets_in_folder(folder)
  second <- stack_rows(names(readers), function(name) {
    set <- named_set(readers[[name]])
    if (!is.null(set[["test"]])) {
      seeds <- seed + seq_len(study_runs(20))
      data.frame(
        set = name,
        suppressWarnings(suppressMessages(second_of_set(set, seeds)))
      )
    }
  })
  seeds <- seed + seq_len(study_runs(3))
  list(
    tables = c(study_half(readers, seeds), list(second = second)),
    seeds = seeds,
    packages = "survival"
  )
}
