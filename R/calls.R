# The call that a result keeps: it is printed, repeated by update(), and names
# the training data.

# `call` is a method's match.call(), made in `env`. Arguments that came through
# a wrapper's `...` get back the text that the user wrote, and data that
# do.call() put into the call give way to a marker.
storable_call <- function(call, name, env) {
  arguments <- as.list(call)[-1L]
  is_data <- names(arguments) %in% c("x", "data")
  for (k in seq_along(arguments)) {
    written <- as_written(arguments[[k]], env)
    arguments[k] <- list(storable_argument(written, is_data[k]))
  }
  as.call(c(as.name(name), arguments))
}

storable_argument <- function(value, is_data) {
  if (inherits(value, "formula")) {
    as.call(as.list(value))
  } else if (is.language(value) || is.null(value)) {
    value
  } else if (is_data || isS4(value) || length(value) > 100L) {
    as_marker(value)
  } else if (inherits(value, "gtisp_control")) {
    storable_control(value)
  } else {
    value
  }
}

as_marker <- function(value) {
  as.name(paste0("<", class(value)[1L], ">"))
}

is_marker <- function(value) {
  is.name(value) && grepl("^<.*>$", as.character(value))
}

# match.call() writes `..1`, `..2` for what a wrapper passed on from its dots.
is_forwarded <- function(argument) {
  name <- if (is.name(argument)) as.character(argument) else ""
  startsWith(name, "..") && grepl("^[.][.][0-9]+$", name)
}

as_written <- function(argument, env) {
  if (!is_forwarded(argument)) {
    return(argument)
  }
  written_dots(env)[[as.integer(substring(as.character(argument), 3L))]]
}

# The reverse, for use inside that wrapper, which may not see the names that its
# caller used.
as_forwarded <- function(argument, env) {
  index <- Position(function(dot) identical(dot, argument), written_dots(env))
  if (is.na(index)) argument else as.name(paste0("..", index))
}

# The unevaluated `...` that are visible from `env`.
written_dots <- function(env) {
  if (!exists("...", env)) {
    return(list())
  }
  quote_dots <- function(...) as.list(substitute(list(...)))[-1L]
  eval(as.call(list(quote_dots, quote(...))), env)
}

print_call <- function(call) {
  if (is.null(call)) {
    return(invisible())
  }
  shorten <- function(value) {
    is_short <- is.language(value) ||
      is.null(value) ||
      (is.atomic(value) && length(value) <= 6L && !is.object(value))
    if (is_short) value else as_marker(value)
  }
  lines <- trimws(deparse(as.call(lapply(call, shorten)), 65L, nlines = 8L))
  cat("Call: ", paste(lines, collapse = "\n    "), "\n\n", sep = "")
}
