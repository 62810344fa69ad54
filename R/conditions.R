# Every condition is classed, and its message is one cli template. What is in
# braces is looked up among the named values in `...`, and then in the caller.
# The values are never read as a template, so names may hold "{" or "%s".

fill_in <- function(template, ..., env = parent.frame()) {
  values <- list2env(list(...), parent = env)
  one_line <- gsub("\\s*\n\\s*", " ", template)
  trimws(cli::format_inline(one_line, .envir = values), "right")
}

new_condition <- function(text, class) {
  structure(list(message = text, call = NULL), class = c(class, "condition"))
}

abort <- function(template, class = NULL, ..., env = parent.frame()) {
  text <- fill_in(template, ..., env = env)
  stop(new_condition(text, c(class, "gtisp_error", "error")))
}

abort_input <- function(template, ..., class = NULL, env = parent.frame()) {
  abort(template, c(class, "gtisp_input_error"), ..., env = env)
}

warn <- function(template, class, ..., env = parent.frame()) {
  text <- fill_in(template, ..., env = env)
  warning(new_condition(text, c(class, "gtisp_warning", "warning")))
}

inform <- function(template, class, ..., env = parent.frame()) {
  text <- paste0(fill_in(template, ..., env = env), "\n")
  message(new_condition(text, c(class, "gtisp_message", "message")))
}

# Turns an error from R's modelling functions into one of ours.
with_input_errors <- function(code, context) {
  tryCatch(code, error = function(condition) {
    if (inherits(condition, "gtisp_error")) {
      stop(condition)
    }
    abort_input("{context}: {conditionMessage(condition)}")
  })
}

is_time_limit <- function(condition) {
  limits <- paste(
    "reached",
    c("elapsed", "CPU", "session elapsed", "session CPU"),
    "time limit"
  )
  any(endsWith(conditionMessage(condition), gettext(limits, domain = "R")))
}
