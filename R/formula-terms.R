# terms() needs memory quadratic in the number of variables, so the columns of
# a plain `.` never reach it. One placeholder variable stands for them, and
# they are coded as a data frame is.

dot_placeholder <- ".gtisp_dot"

# Returns the formula for terms(), the strata() variables, the positions in
# `data` of all the dot's columns (`dot`), and of those that skip terms().
# The dot leaves out the `reserved` columns.
plan_formula <- function(formula, data, has_intercept, covariates, reserved) {
  parts <- formula_parts(formula[[3L]])
  is_strata <- vapply(parts$terms, is_strata_call, NA)
  strata <- unlist(lapply(parts$terms[is_strata], strata_variables))
  parts <- lapply(parts, `[`, !is_strata)
  check_formula_terms(parts$terms, length(data), environment(formula))
  is_dot <- parts$added & vapply(parts$terms, identical, NA, quote(.))
  others <- unlist(lapply(parts$terms[!is_dot], all.vars))
  plan <- list(strata = strata, dot = integer(), bypass = integer())
  if (any(is_dot) && !"." %in% others) {
    if (!is.data.frame(data)) {
      abort_input("A `.` in the formula needs `data` to be a data frame.")
    }
    taken <- c(all.vars(formula[[2L]]), unlist(lapply(strata, all.vars)))
    taken <- c(taken, all.vars(covariates), reserved)
    expanded <- expand_dot(parts, is_dot, data, taken, has_intercept)
    parts <- expanded$parts
    plan[c("dot", "bypass")] <- expanded[c("dot", "bypass")]
  }
  formula[[3L]] <- join_parts(parts)
  if (!is.null(covariates)) {
    check_formula_terms(list(covariates[[2L]]), 1L, environment(covariates))
    formula[[3L]] <- call("+", formula[[3L]], call("(", covariates[[2L]]))
  }
  c(plan, list(formula = formula, reserved = reserved))
}

is_strata_call <- function(term) {
  is_call_to(term, "strata") ||
    (is.call(term) && identical(term[[1L]], quote(survival::strata)))
}

strata_variables <- function(term) {
  arguments <- as.list(term)[-1L]
  is_option <- (names(arguments) %||% character(length(arguments))) %in%
    c("na.group", "shortlabel", "sep")
  unname(arguments[!is_option])
}

check_formula_terms <- function(terms, width, env) {
  lapply(terms, check_special_terms, env)
  is_dot <- vapply(terms, identical, NA, quote(.))
  count <- sum(vapply(terms[!is_dot], count_terms, 0, width))
  check_limit(count, size_limits$terms, "The number of terms in the formula")
}

# An upper bound on the terms that an expression expands to.
count_terms <- function(term, width) {
  if (identical(term, quote(.))) {
    return(as.double(width))
  }
  if (!is_call_to(term, formula_operators)) {
    return(1)
  }
  if (is_call_to(term, c("+", "-")) && length(term) == 3L) {
    return(sum(vapply(formula_parts(term)$terms, count_terms, 0, width)))
  }
  counts <- vapply(as.list(term)[-1L], count_terms, 0, width)
  switch(
    as.character(term[[1L]]),
    ":" = prod(counts),
    "*" = prod(counts + 1) - 1,
    "^" = if (is.numeric(term[[3L]])) {
      sum(choose(counts[1L], seq_len(min(max(term[[3L]], 1), 30))))
    } else {
      1
    },
    sum(counts)
  )
}

# Columns that other terms mention go through terms(), which then codes their
# interactions properly. So does the first factor when there is no intercept,
# as it keeps all its levels.
expand_dot <- function(parts, is_dot, data, taken, has_intercept) {
  is_removal <- !parts$added & vapply(parts$terms, is_sum_of, NA, names(data))
  removed <- unlist(lapply(parts$terms[is_removal], all.vars))
  mentioned <- unlist(lapply(parts$terms[!is_removal], all.vars))
  dot <- which(!names(data) %in% c(taken, setdiff(removed, mentioned)))
  shared <- dot[names(data)[dot] %in% mentioned]
  if (!has_intercept) {
    is_factor <- vapply(.subset(data, dot), is_categorical, NA)
    shared <- union(shared, utils::head(dot[is_factor], 1L))
  }
  symbols <- lapply(c(dot_placeholder, names(data)[sort(shared)]), as.name)
  expansion <- Reduce(function(left, right) call("+", left, right), symbols)
  parts$terms[is_dot] <- list(expansion)
  parts$terms[is_removal] <- lapply(parts$terms[is_removal], function(term) {
    kept <- lapply(intersect(all.vars(term), mentioned), as.name)
    Reduce(function(left, right) call("+", left, right), kept)
  })
  is_spent <- is_removal & vapply(parts$terms, is.null, NA)
  list(
    parts = lapply(parts, `[`, !is_spent),
    dot = dot,
    bypass = setdiff(dot, shared)
  )
}

is_sum_of <- function(term, variables) {
  used <- all.vars(term)
  length(used) > 0L &&
    all(used %in% variables) &&
    all(all.names(term) %in% c(used, "(", "+"))
}

is_categorical <- function(values) {
  is.factor(values) || is.character(values) || is.logical(values)
}

# Whether the formula keeps its intercept, without expanding the dot.
formula_has_intercept <- function(formula) {
  parts <- formula_parts(formula[[3L]])
  is_constant <- lengths(lapply(parts$terms, all.vars)) == 0L
  constants <- join_parts(lapply(parts, `[`, is_constant))
  attr(stats::terms(stats::as.formula(call("~", constants))), "intercept") == 1L
}
