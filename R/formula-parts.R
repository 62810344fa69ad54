# The right side of a formula, taken apart and put together.

# The terms joined by + and -, and whether each is added. A loop rather than
# recursion, since written-out formulas nest thousands deep.
formula_parts <- function(side) {
  terms <- list()
  added <- logical()
  while (is_call_to(side, c("+", "-")) && length(side) == 3L) {
    terms[length(terms) + 1L] <- list(side[[3L]])
    added[length(added) + 1L] <- is_call_to(side, "+")
    side <- side[[2L]]
  }
  list(terms = rev(c(terms, list(side))), added = rev(c(added, TRUE)))
}

join_parts <- function(parts) {
  side <- 1
  for (i in seq_along(parts$terms)) {
    side <- call(if (parts$added[i]) "+" else "-", side, parts$terms[[i]])
  }
  side
}

is_call_to <- function(expression, functions) {
  is.call(expression) &&
    is.name(expression[[1L]]) &&
    as.character(expression[[1L]]) %in% functions
}

# As all.vars(), but `other$w` does not mention a variable `w`.
free_names <- function(expression) {
  if (!is.call(expression)) {
    return(all.vars(expression))
  }
  parts <- as.list(expression)[-1L]
  is_field <- identical(expression[[1L]], quote(`$`))
  unlist(lapply(if (is_field) parts[1L] else parts, free_names))
}
