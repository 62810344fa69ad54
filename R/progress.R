# Calls `work` with a function that takes the fraction done, or with NULL.
# `progress` is such a function already, or says whether to show cli's bar.
with_progress <- function(progress, work, name = NULL) {
  if (!isTRUE(progress)) {
    return(work(if (is.function(progress)) progress))
  }
  # Most fits end before their first report, and need not pay for a bar.
  bar <- NULL
  frame <- environment()
  work(function(fraction) {
    bar <<- bar %||% cli::cli_progress_bar(name, total = 100, .envir = frame)
    # At 100 the bar would close, though results are still to be made.
    cli::cli_progress_update(set = min(100 * fraction, 99), id = bar)
  })
}
