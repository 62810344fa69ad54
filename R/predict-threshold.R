# The probability at which two classes part: given, or chosen for an aim.

# `held_out` has a `family`, a `response`, and a `link` that did not see it. It
# is evaluated only for an aim.
as_threshold <- function(threshold, family, held_out) {
  if (!has_classes(family) || is_multivariate(family)) {
    if (!is.null(threshold)) {
      abort_input("`threshold` applies only to two classes.")
    }
    return(NULL)
  }
  aim <- threshold_aim(threshold)
  if (is.null(aim)) {
    return(check_number(threshold %||% 0.5, "threshold", 0, 1, open = TRUE))
  }
  wanted <- if (aim != "youden") {
    check_number(threshold, "threshold", 0, 1, open = c(TRUE, FALSE)) - 1e-12
  }
  rates <- threshold_rates(held_out)
  rates$threshold[switch(
    aim,
    youden = which.max(round(rates$sensitivity + rates$specificity, 12L)),
    sensitivity = max(which(rates$sensitivity >= wanted)),
    specificity = min(which(rates$specificity >= wanted))
  )]
}

# NULL for a plain number, which may have a name such as quantile() gives.
threshold_aim <- function(threshold) {
  name <- tolower(names(threshold))
  if (is.character(threshold)) {
    check_choice(tolower(threshold), "threshold", "youden")
  } else if (any(startsWith(name, "s"))) {
    check_choice(name, "names(threshold)", c("sensitivity", "specificity"))
  }
}

# For each threshold halfway between two predictions, or beyond them all.
threshold_rates <- function(held_out) {
  predicted <- as.vector(inverse_link(held_out$family, held_out$link))
  weights <- rep_len(held_out$response$weights, length(predicted))
  is_used <- weights > 0 & !is.na(predicted)
  counts <- weights *
    class_shares(cbind(rep_len(held_out$response$y, length(weights))))
  ranks <- dense_ranks(predicted[is_used])
  below <- apply(rbind(0, rowsum(counts[is_used, ], ranks)), 2L, cumsum)
  below <- unname(below) / rep(below[nrow(below), ], each = nrow(below))
  edges <- c(0, sort(unique(predicted[is_used])), 1)
  list(
    threshold = (edges[-1L] + edges[-length(edges)]) / 2,
    sensitivity = 1 - below[, 2L],
    specificity = below[, 1L]
  )
}

# Those of tuning with `keep = TRUE`, or those of the rows that recalibrated the
# `model`, which had no part in their order.
held_out_predictions <- function(object, model) {
  step <- match(model$lambda, object$lambda)
  link <- if (isTRUE(model$recalibration$has_outcomes)) {
    model$linear.predictors
  } else if (!anyNA(step) && !identical(object[["method"]], "scv")) {
    object[["fit.preval"]][, step]
  }
  if (is.null(link) || length(step) > 1L) {
    abort_input(
      "This `threshold` must be chosen on one model's held-out predictions.
      A result of cv.gtisp() has them with `keep = TRUE`. For any other model,
      choose it in gtisp_validate() of a result of gtisp_nested(), and give that
      validation's `threshold`."
    )
  }
  c(model[c("family", "response")], list(link = link))
}

# A link that is positive for the rows in which the threshold calls an event.
above_threshold <- function(link, family, threshold, held_out) {
  if (is.null(threshold)) {
    return(link)
  }
  threshold <- as_threshold(threshold, family, held_out)
  (inverse_link(family, link) >= threshold) - 0.5
}
