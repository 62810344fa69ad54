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

# For the `used` columns, which `block` holds: one of `range_warnings`, or NA.
range_faults <- function(fit, block, used) {
  count <- nrow(block)
  if (min(dim(block)) == 0L) {
    return(rep(NA, length(used)))
  }
  block <- as_numeric_matrix(block)
  as_rows <- function(ranges) asplit(ranges, 1L)
  old <- as_rows(ranges_of(fit, used))
  new <- as_rows(column_ranges(block, seq_along(used)))
  is_own <- is_selectable(fit)[used]
  faults <- cbind(
    missing = is_own & fit$impute & count >= 3L & is.na(new$mean),
    scaled = is_scaled(old, new, count),
    far = is_far(old, new, count),
    flipped = is_own & is_flipped(old, new, count)
  )
  faults[is.na(faults)] <- FALSE
  c(colnames(faults), NA)[max.col(cbind(faults, TRUE), "first")]
}

# The new rows have been given a mean of 0 and an SD of 1, and the fitted ones
# were far from that.
is_scaled <- function(old, new, count) {
  is_standard <- abs(new$mean) < 1e-3 & abs(new$sd - 1) < 1e-3 + 1 / count
  is_standard & count >= 5L & (abs(old$mean) > old$sd | abs(log2(old$sd)) > 1)
}

# A long tail on one side lets single values go further on that side.
is_far <- function(old, new, count) {
  width <- old$high - old$low
  skew <- (old$high - old$mean) / (old$mean - old$low)
  margin <- function(skew) 2.5 * width * pmin(pmax(skew, 1), 10)
  beyond <- pmax(new$mean - old$high, old$low - new$mean)
  has_moved <- beyond > 0 &
    abs(new$mean - old$mean) > 4 * old$sd |
    beyond > width
  new$high > old$high + margin(skew) |
    new$low < old$low - margin(1 / skew) |
    has_moved & count >= 5L
}

# Counting the other allele mirrors a mean of allele counts about 1.
is_flipped <- function(old, new, count) {
  change <- abs(new$mean - old$mean)
  is_mirrored <- (new$mean - 1) * (old$mean - 1) < 0 &
    abs(new$mean + old$mean - 2) < change / 2
  is_dosage <- pmin(old$low, new$low) >= 0 &
    pmax(old$high, new$high) <= 2 &
    old$high - old$low > 0.8
  is_dosage & is_mirrored & change > 0.4 & count * change^2 > 16 & count >= 10L
}

range_warnings <- c(
  missing = "`{name}` has no value at all for {shown}, so every row gets the
    fitted mean there, and the predictions lack that part of the model.",
  scaled = "`{name}` has a mean of 0 and an SD of 1 in {shown}, unlike the
    fitted rows, so the predictions may be wild. Give it on their scale.",
  far = "`{name}` lies far outside the fitted range of {shown}, so the
    predictions may be wild. Check its units, any log transformation, and stray
    values.",
  flipped = "In `{name}`, the allele frequency of {shown} mirrors the fitted
    one. Check that it counts the same allele."
)

# One warning, with a sentence for each kind of fault.
warn_ranges <- function(faults, columns, name) {
  describe <- function(kind) {
    shown <- show_values(columns[faults %in% kind])
    fill_in(range_warnings[[kind]], shown = shown)
  }
  texts <- vapply(intersect(names(range_warnings), faults), describe, "")
  if (length(texts) > 0L) {
    warn("{paste(texts, collapse = ' ')}", "gtisp_range_warning")
  }
}
