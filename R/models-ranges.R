# A fit remembers where the values of the columns that it uses lay, to notice
# new data on another scale.

# A matrix with the rows `column`, `low`, `mean`, `high`, `sd` and `checksum`.
fitted_ranges <- function(problem, columns) {
  x <- problem$x
  places <- columns
  if (is_on_disk(x)) {
    hold_columns(x, columns)
    places <- match(columns, x$state$columns)
    x <- x$state$values
  }
  rbind(column = columns, column_ranges(x, places, problem$response$weights))
}

ranges_of <- function(fit, columns) {
  fit$ranges[, match(columns, fit$ranges["column", ]), drop = FALSE]
}

# For the `used` columns, which `block` holds: "far", "flipped" or NA.
range_faults <- function(fit, block, used) {
  ranges <- fit$ranges
  if (min(dim(block)) == 0L) {
    return(rep(NA, length(used)))
  }
  as_rows <- function(ranges) asplit(ranges, 1L)
  old <- as_rows(ranges_of(fit, used))
  new <- as_rows(column_ranges(as_numeric_matrix(block), seq_along(used)))
  is_own <- is_selectable(fit)
  own <- ranges[, is_own[ranges["column", ]], drop = FALSE]
  has_alleles <- all(own["low", ] %in% 0:1 & own["high", ] %in% 1:2)
  can_flip <- has_alleles & is_own[used]
  faults <- ifelse(can_flip & is_flipped(old, new, nrow(block)), "flipped", NA)
  ifelse(is_far(old, new, nrow(block)), "far", faults)
}

# A long tail on one side lets single values go further on that side.
is_far <- function(old, new, count) {
  width <- old$high - old$low
  skew <- (old$high - old$mean) / (old$mean - old$low)
  margin <- function(skew) 2.5 * width * pmin(pmax(skew, 1), 10)
  has_moved <- pmax(new$mean - old$high, old$low - new$mean) > width
  new$high > old$high + margin(skew) |
    new$low < old$low - margin(1 / skew) |
    has_moved & count >= 5L
}

# Counting the other allele mirrors a mean of allele counts about 1.
is_flipped <- function(old, new, count) {
  change <- abs(new$mean - old$mean)
  is_mirrored <- (new$mean - 1) * (old$mean - 1) < 0 &
    abs(new$mean + old$mean - 2) < change / 2
  is_mirrored & change > 0.4 & count * change^2 > 16 & count >= 10L
}

warn_ranges <- function(faults, columns, name) {
  far <- columns[faults %in% "far"]
  flipped <- columns[faults %in% "flipped"]
  if (length(far) > 0L) {
    warn(
      "`{name}` lies far outside the fitted range of {show_values(far)}, so the
      predictions may be wild. Check its units, any log transformation, and
      stray values.",
      "gtisp_range_warning"
    )
  } else if (length(flipped) > 0L) {
    warn(
      "In `{name}`, the allele frequency of {show_values(flipped)} mirrors the
      fitted one. Check that it counts the same allele.",
      "gtisp_range_warning"
    )
  }
}
