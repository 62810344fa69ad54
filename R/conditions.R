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

# A short list of values for a message. Text is quoted, so that stray spaces
# show.
show_values <- function(values, most = 6L) {
  shown <- values[seq_len(min(length(values), most))]
  shown <- if (is.character(shown) || is.factor(shown)) {
    ifelse(
      is.na(shown),
      "NA",
      paste0("\"", enc2utf8(as.character(shown)), "\"")
    )
  } else {
    vapply(shown, format, "", digits = 7L)
  }
  rest <- length(values) - length(shown)
  paste0(
    paste(shown, collapse = ", "),
    if (rest > 0L) paste(" and", show_count(rest), "more")
  )
}

show_count <- function(count) {
  format(count, big.mark = if (count >= 1e4) "," else "", scientific = FALSE)
}

# What the user passed, for "must be ..., not <this>".
show_object <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.atomic(value) && !is.object(value) && length(value) == 1L) {
    show_values(value)
  } else if (is.atomic(value) && !is.object(value)) {
    shape <- if (is.matrix(value)) "matrix" else "vector"
    paste(mode(value), shape, "of length", length(value))
  } else {
    paste("an object of class", show_values(class(value)[1L]))
  }
}

# 'row 3 ("patient7")', or 'row 3' when there are no names.
show_position <- function(what, index, names = NULL) {
  name <- names[index]
  has_name <- length(name) == 1L &&
    !is.na(name) &&
    nzchar(name) &&
    name != index
  paste0(what, " ", index, if (has_name) paste0(" (", show_values(name), ")"))
}
