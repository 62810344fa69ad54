# A checked series. Missing values stay as rows of weight 0, so that everything
# else that is given per row still lines up.

as_series <- function(y, times, weights) {
  check_sample_order(list(y = y, times = times, weights = weights))
  load_class_methods(y)
  has_index <- stats::is.ts(y) || inherits(y, "zoo")
  times <- times %||% if (has_index) stats::time(y) else seq_len(NROW(y))
  y <- plain_vector(y)
  if (!(is.numeric(y) || is.logical(y)) || NCOL(y) != 1L || length(y) == 0L) {
    abort_argument("y", "one numeric series", y)
  }
  unit <- time_unit(times, "times")
  times <- as.double(plain_vector(times))
  y <- as.double(y)
  check_rows(times, "times", length(y), "y")
  check_finite(times, "times")
  check_finite(replace(y, is.na(y), 0), "y")
  weights <- check_numbers(weights %||% rep(1, length(y)), "weights", min = 0)
  check_rows(weights, "weights", length(y), "y")
  observed <- !is.na(y) & weights > 0
  check_enough_times(times[observed])
  list(
    y = y,
    times = times,
    unit = unit,
    weights = weights * observed,
    observed = observed,
    origin = min(times[observed])
  )
}

# "" for plain numbers.
time_unit <- function(times, name) {
  if (inherits(times, "Date")) {
    "day"
  } else if (inherits(times, "POSIXt")) {
    "second"
  } else if (inherits(times, "difftime")) {
    sub("s$", "", paste("elapsed", units(times)))
  } else if (is.numeric(plain_vector(times)) && NCOL(times) == 1L) {
    ""
  } else {
    abort_argument(name, "a vector of numbers, dates or date-times", times)
  }
}

check_enough_times <- function(times) {
  count <- length(unique(times))
  if (count < 5L) {
    abort_input(
      "A spectrum needs values at 5 or more distinct times, but there are
      {count}."
    )
  }
}

# Dates count days and date-times count seconds, so the two must not be mixed.
as_new_times <- function(newtimes, unit) {
  given <- time_unit(newtimes, "newtimes")
  if (given != unit) {
    kinds <- c("numbers", "dates", "date-times", paste0(unit, "s"))
    wanted <- kinds[match(unit, c("", "day", "second", unit))]
    abort_argument("newtimes", paste(wanted, "like the fitted times"), newtimes)
  }
  times <- as.double(plain_vector(newtimes))
  check_finite(replace(times, is.na(times), 0), "newtimes")
  times
}
