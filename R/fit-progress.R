# A progress bar on the message stream. It stays hidden for the first `delay`
# seconds and erases itself, so quick work prints nothing.

new_progress_bar <- function(delay = 1, width = 30L) {
  started <- proc.time()[["elapsed"]]
  state <- new.env(parent = emptyenv())
  draw <- function(line) {
    cat("\r", line, sep = "", file = stderr())
    utils::flush.console()
    state$line <- line
  }
  update <- function(fraction) {
    fraction <- min(max(fraction, 0), 1)
    filled <- floor(fraction * width)
    line <- sprintf(
      "[%s%s] %3.0f%%",
      strrep("=", filled),
      strrep(" ", width - filled),
      floor(100 * fraction)
    )
    is_due <- proc.time()[["elapsed"]] - started >= delay
    if (is_due && !identical(line, state$line)) {
      draw(line)
    }
  }
  close <- function() {
    if (!is.null(state$line)) {
      draw(paste0(strrep(" ", nchar(state$line)), "\r"))
    }
  }
  list(update = update, close = close)
}
