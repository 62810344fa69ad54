# The axes that paths and tuning curves share: positions `at`, and `ticks`.

# A long path is drawn on a root scale, which leaves room for the small models.
size_axis <- function(sizes) {
  if (max(sizes) <= 20L) {
    return(list(at = sizes, ticks = plain_ticks(sizes)))
  }
  ticks <- c(0, outer(c(1, 2, 5), 10^(0:6)))
  ticks <- ticks[ticks <= max(sizes)]
  list(
    at = sqrt(sizes),
    ticks = stats::setNames(sqrt(ticks), label_text(ticks))
  )
}

plain_ticks <- function(at) {
  ticks <- pretty(at)
  ticks <- ticks[ticks <= max(at) & (!is.integer(at) | ticks == round(ticks))]
  ticks <- if (length(ticks) > 0L) ticks else signif(max(at), 3L)
  stats::setNames(ticks, format(ticks, trim = TRUE))
}

# A few positions, named by the size of the model there.
size_ticks <- function(at, sizes) {
  targets <- seq(min(at), max(at), length.out = 8L)
  steps <- unique(vapply(targets, function(t) which.min(abs(at - t)), 0L))
  steps <- steps[!duplicated(sizes[steps])]
  stats::setNames(at[steps], sizes[steps])
}

# Models grow from left to right. Zero is drawn a decade past the rest.
lambda_axis <- function(lambda) {
  positive <- lambda[lambda > 0]
  least <- if (length(positive) > 0L) min(positive) / 10 else 1
  logs <- log10(pmax(lambda, least))
  ticks <- if (diff(range(logs)) > 0) {
    unique(grDevices::axisTicks(range(logs), log = TRUE))
  } else {
    10^logs[1L]
  }
  names <- as.character(signif(ticks, 3L))
  list(at = -logs, ticks = stats::setNames(-log10(ticks), names))
}

# The range of an axis for these values, within what the measure can be. R would
# widen a single value by 40% each way.
measure_range <- function(values, measure) {
  limits <- axis_range(values)
  if (diff(limits) <= 1e-10 * max(abs(limits))) {
    limits <- limits + c(-0.05, 0.05) * max(abs(limits[1L]), 1)
  }
  is_share <- measure %in% c("auc", "C", "class", "error")
  if (is_share) pmin(pmax(limits, 0), 1) else limits
}
