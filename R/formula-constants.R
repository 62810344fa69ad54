# A term such as I(age - mean(age)) or scale(y) takes constants from the data.
# They are written into it, so that new rows are coded as the fitted ones were.

# Applies `change` to the arguments of a call that are evaluated as they stand.
map_arguments <- function(call, change) {
  places <- seq_along(call)[-1L]
  if (is_call_to(call, c("function", "~", "quote", "::", ":::"))) {
    places <- integer()
  } else if (is_call_to(call, c("$", "@"))) {
    places <- 2L
  }
  for (i in places) {
    if (is.call(call[[i]]) || is.name(call[[i]]) && nzchar(call[[i]])) {
      call[i] <- list(change(call[[i]]))
    }
  }
  call
}

# `data` has `count` rows, and `env` is the formula's. Returns the `code`, and
# whether a row's value then `depends` on no other rows, as that of rank(y)
# does.
with_constants <- function(code, data, env, count) {
  value_in <- function(data, code) {
    tryCatch(suppressWarnings(eval(code, data, env)), error = identity)
  }
  names <- unique(free_names(code))
  own <- sapply(names, simplify = FALSE, function(name) {
    if (name %in% names(data)) data[[name]] else get0(name, env)
  })
  own <- Filter(function(values) NROW(values) == count, own)
  freeze <- function(code) {
    value <- value_in(own, code)
    if (is.atomic(value) && NROW(value) != count) {
      return(value)
    }
    if (is.call(code)) {
      code <- stats::makepredictcall(value, map_arguments(code, freeze))
    }
    code
  }
  frozen <- freeze(code)
  whole <- value_in(own, code)
  agrees_on <- function(rows) {
    part <- value_in(lapply(own, take_rows, rows), frozen)
    if (inherits(part, "error")) NA else has_same_values(part, whole, rows)
  }
  agrees <- vapply(split(seq_len(count), seq_len(count) %% 2L), agrees_on, NA)
  list(
    code = if (isTRUE(all(agrees))) frozen else code,
    depends = isFALSE(all(agrees))
  )
}

has_same_values <- function(part, whole, rows) {
  plain <- function(values) as.vector(as.matrix(values))
  isTRUE(all.equal(plain(part), plain(take_rows(as.matrix(whole), rows))))
}

# Does that for the variables of a model frame. The response is left as NULL if
# it cannot be computed row by row.
terms_with_constants <- function(frame, data) {
  terms <- attr(frame, "terms")
  codes <- attr(terms, "predvars")
  for (i in which(vapply(codes, is.call, NA))) {
    found <- with_constants(
      codes[[i]],
      data,
      environment(terms),
      attr(frame, "data_rows")
    )
    codes[i] <- list(if (i > 2L || !found$depends) found$code)
  }
  structure(terms, predvars = codes)
}
