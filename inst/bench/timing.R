# Interleaved timing by medians.

# A call that takes longer than this is stopped, and reported as "over".
time_limit <- 10

# A peer in another process gives its own time, as an attribute.
seconds_of <- function(call) {
  gc(full = FALSE)
  start <- Sys.time()
  value <- suppressMessages(suppressWarnings(call()))
  c(attr(value, "seconds"), as.numeric(Sys.time() - start, units = "secs"))[1]
}

# A peer cannot be interrupted, so its first run is in a child process. One
# that stops itself is also allowed its `startup` time.
trial_seconds <- function(call) {
  if (.Platform$OS.type != "unix") {
    return(seconds_of(call))
  }
  job <- parallel::mcparallel(seconds_of(call))
  limit <- sum(time_limit, attr(call, "startup"))
  result <- parallel::mccollect(job, wait = FALSE, timeout = limit)
  if (is.null(result)) {
    tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(job))
    return(Inf)
  }
  if (is.numeric(result[[1]])) result[[1]] else NA_real_
}

# Slower calls vary less, and get fewer rounds. The slowest keep their trial.
rounds_for <- function(seconds) {
  c(5, 3, 0)[findInterval(seconds, c(0.15, 1.5)) + 1]
}

median_seconds <- function(calls) {
  trials <- vapply(calls, trial_seconds, 0)
  rounds <- ifelse(is.na(trials), 0, rounds_for(trials))
  times <- matrix(NA_real_, max(rounds), length(calls))
  for (round in seq_len(max(rounds))) {
    for (index in which(rounds >= round)) {
      times[round, index] <- seconds_of(calls[[index]])
    }
  }
  medians <- apply(times, 2, stats::median, na.rm = TRUE)
  replace(trials, rounds > 0, medians[rounds > 0])
}
