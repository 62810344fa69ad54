# Every condition is classed, and its message is text that is never used as a
# format: column names may hold "%s".

new_condition <- function(message, class) {
  structure(
    list(message = paste(message, collapse = ""), call = NULL),
    class = c(class, "condition")
  )
}

# `message` may be a vector of pieces, which are joined without a separator.
abort <- function(message, class = NULL) {
  stop(new_condition(message, c(class, "gtisp_error", "error")))
}

warn <- function(message, class = NULL) {
  warning(new_condition(message, c(class, "gtisp_warning", "warning")))
}

inform <- function(message, class = NULL) {
  text <- c(message, "\n")
  message(new_condition(text, c(class, "gtisp_message", "message")))
}

abort_input <- function(...) {
  abort(c(...), "gtisp_input_error")
}

# Does what R does on Ctrl-C: offer the condition to handlers, then return to
# the top level. It is not an error, so `try()` in a loop cannot swallow it.
raise_interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}

# Turns an error from R's modelling functions into one of ours.
with_input_errors <- function(code, context) {
  tryCatch(code, error = function(condition) {
    if (inherits(condition, "gtisp_error")) {
      stop(condition)
    }
    abort_input(context, ": ", conditionMessage(condition))
  })
}
