# R code that needs nothing from the session in which it was written.

# Constants and the user's own functions are written in, and other packages'
# functions get their package's name. The `variables` are left as they are.
standalone_code <- function(code, env, variables, depth = 0L) {
  if (is.name(code)) {
    return(standalone_name(code, env, variables, depth, "any"))
  }
  if (is_call_to(code, "function")) {
    own <- c(variables, names(code[[2L]]), assigned_names(code[[3L]]))
    inner <- function(part) {
      is_code <- is.call(part) || is.name(part) && nzchar(part)
      if (is_code) standalone_code(part, env, own, depth) else part
    }
    defaults <- as.pairlist(lapply(code[[2L]], inner))
    return(call("function", defaults, inner(code[[3L]])))
  }
  change <- function(part) standalone_code(part, env, variables, depth)
  head <- code[[1L]]
  code <- map_arguments(code, change)
  code[[1L]] <- if (is.name(head)) {
    # A variable may share its name with a function, but only a local hides it.
    hidden <- if (depth > 0L) variables
    standalone_name(head, env, hidden, depth, "function")
  } else {
    change(head)
  }
  code
}

standalone_name <- function(symbol, env, variables, depth, mode) {
  name <- as.character(symbol)
  is_own <- name %in% variables || startsWith(name, "..")
  value <- if (!is_own) get0(name, env, mode)
  if (is.null(value) || identical(value, get0(name, baseenv()))) {
    return(symbol)
  }
  if (is.function(value)) standalone_function(value, name, depth) else value
}

standalone_function <- function(value, name, depth) {
  home <- environment(value) %||% .BaseNamespaceEnv
  if (isNamespace(home) && identical(value, home[[name]])) {
    access <- if (name %in% getNamespaceExports(home)) "::" else ":::"
    return(call(access, as.name(getNamespaceName(home)), as.name(name)))
  }
  if (is.primitive(value)) {
    return(value)
  }
  if (depth >= 10L) {
    abort_input(
      "The formula's function {show_values(name)} calls itself, or too many
      others, to be written out. Compute that term as a column of the data."
    )
  }
  code <- call("function", formals(value), body(value))
  call("(", standalone_code(code, home, NULL, depth + 1L))
}

assigned_names <- function(code) {
  if (is.call(code)) {
    is_assignment <- is_call_to(code, c("<-", "=", "for")) &&
      is.name(code[[2L]])
    c(
      if (is_assignment) as.character(code[[2L]]),
      unlist(lapply(as.list(code), assigned_names))
    )
  }
}

# As text that can stand inside a larger expression.
variable_text <- function(code, blueprint) {
  code <- standalone_code(
    code,
    environment(blueprint$terms),
    blueprint$variables
  )
  head <- if (is.call(code)) code[[1L]]
  is_operator <- is.name(head) &&
    make.names(head) != head &&
    !as.character(head) %in% c("(", "[", "[[", "$")
  text <- exact_text(if (is_operator) call("(", code) else code)
  with_input_errors(
    str2lang(text),
    "A term needs an object that cannot be written down, so make it a column"
  )
  text
}

# With every digit that a number needs.
exact_text <- function(value) {
  options <- c("keepNA", "niceNames", "showAttributes")
  text <- deparse1(value, control = options)
  is_exact <- is.numeric(value) && identical(eval(str2lang(text)), value)
  if (is_exact) {
    text
  } else {
    options <- c(options, "digits17")
    deparse1(value, "\n", control = options, backtick = TRUE)
  }
}
