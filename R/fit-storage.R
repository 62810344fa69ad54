# A saved fit must hold no data, and no function that could drag data along.

storable_control <- function(control) {
  if (is.function(control$progress)) {
    control$progress <- FALSE
  }
  control
}

# do.call() puts the data themselves into the call; leave a marker instead.
storable_call <- function(call, name = NULL) {
  if (!is.call(call)) {
    return(call)
  }
  if (!is.null(name) || is.function(call[[1L]])) {
    call[[1L]] <- as.name(name %||% "gtisp")
  }
  is_data <- (names(call) %||% character(length(call))) %in% c("x", "data")
  as.call(Map(storable_argument, as.list(call), is_data))
}

storable_argument <- function(value, is_data) {
  if (inherits(value, "formula")) {
    as.call(as.list(value))
  } else if (is.language(value) || is.null(value)) {
    value
  } else if (is_data || length(value) > 100L) {
    as.name(paste0("<", class(value)[1L], ">"))
  } else {
    value
  }
}
