# Each column of a fit as R code on the user's own variables, so that a score
# can be computed without the package.

# For the `columns` of the fit: their `expression`, and the `reference` levels
# that have no column, with the `first` column of their factor.
column_expressions <- function(fit, columns) {
  own <- own_layout(fit)
  codes <- layout_expressions(own, columns[columns <= length(own$columns)])
  added <- fit$blueprint$covariates
  wanted <- columns[columns > length(own$columns)] - length(own$columns)
  if (length(wanted) > 0L) {
    more <- layout_expressions(added, added$added[wanted])
    more$references$first <- match(more$references$first, added$added) +
      length(own$columns)
    codes <- list(
      expression = c(codes$expression, more$expression),
      references = rbind(codes$references, more$references)
    )
  }
  codes
}

layout_expressions <- function(layout, columns) {
  blueprint <- layout$blueprint
  frame <- blueprint[["frame"]]
  term <- layout$term %||%
    if (!is.null(frame)) rep(frame$variables, frame$widths)
  check_distinct_variables(layout, columns, term)
  expression <- count_expressions(layout$columns[columns], blueprint$libraries)
  references <- data.frame(term = "", expression = "", first = 0L)[0L, ]
  for (label in unique(term[columns])) {
    span <- which(term == label)
    coded <- term_expressions(label, blueprint, length(span))
    is_own <- columns %in% span
    expression[is_own] <- rep_len(coded, length(span))[match(
      columns[is_own],
      span
    )]
    reference <- attr(coded, "reference")
    for (i in seq_along(reference)) {
      references[nrow(references) + 1L, ] <- list(
        paste0(label, names(reference)[i]),
        reference[[i]],
        span[1L]
      )
    }
  }
  list(expression = expression, references = references)
}

check_distinct_variables <- function(layout, columns, term) {
  frame <- layout$blueprint[["frame"]] %||% layout$blueprint[["dot"]]
  names <- frame$variables %||% if (is.null(term)) layout$columns
  used <- (term %||% layout$columns)[columns]
  repeated <- intersect(used, names[duplicated(names)])
  if (length(repeated) > 0L) {
    abort_input(
      "Several columns are called {show_values(repeated)}, so a formula could
      not tell them apart. Give them distinct names, as make.unique() does, and
      fit again."
    )
  }
}

as_code <- function(names) {
  vapply(
    names,
    function(name) deparse(as.name(name), backtick = TRUE),
    "",
    USE.NAMES = FALSE
  )
}

count_expressions <- function(genes, libraries) {
  codes <- as_code(genes)
  if (!is.null(libraries[["size"]])) {
    size <- average_libraries(libraries, genes)
    text <- function(values) vapply(values, exact_text, "")
    form <- "log2(1e6 * (%s / library.size + %s) / %s)"
    sprintf(form, codes, text(2 / size), text(1 + 4 / size))
  } else if (!is.null(libraries)) {
    sprintf("log2(1 + %s / size.factor)", codes)
  } else {
    codes
  }
}

# The `width` columns of a frame's variable, or of a formula's term.
term_expressions <- function(label, blueprint, width) {
  frame <- blueprint[["frame"]] %||% blueprint[["dot"]]
  j <- match(label, frame$variables)
  if (!is.na(j)) {
    unit <- blueprint$units[label]
    return(variable_expressions(
      as_code(label),
      frame$codings[[j]],
      width,
      unit
    ))
  }
  terms <- blueprint$terms
  place <- match(label, without_backticks(attr(terms, "term.labels"), terms))
  roles <- attr(terms, "factors")[, place]
  coded <- function(is_full) {
    parts <- Map(formula_variable, which(roles > 0), is_full, list(blueprint))
    if (length(parts) == 1L) {
      return(parts[[1L]])
    }
    times <- function(left, right) c(outer(left, right, paste, sep = " * "))
    Reduce(times, lapply(parts, function(part) paste0("(", part, ")")))
  }
  codes <- coded(roles[roles > 0] == 2)
  # Without an intercept, the first factor keeps all its levels.
  if (length(codes) == width) codes else coded(TRUE)
}

formula_variable <- function(k, is_full, blueprint) {
  terms <- blueprint$terms
  name <- variable_names(terms)[k]
  class <- attr(terms, "dataClasses")[[name]]
  levels <- blueprint$levels[[name]] %||%
    if (class == "logical") c("FALSE", "TRUE")
  coding <- if (length(levels) > 1L) {
    values <- factor(levels, levels, exclude = NULL)
    attr(values, "contrasts") <- blueprint$contrasts[[name]]
    `rownames<-`(stats::contrasts(values, contrasts = !is_full), levels)
  }
  width <- class_width(class)
  code <- variable_text(attr(terms, "predvars")[[k + 1L]], blueprint)
  variable_expressions(code, coding, width, blueprint$term_units[name])
}

# `coding` has a row for each level of a factor, and is NULL for numbers.
variable_expressions <- function(code, coding, width, unit) {
  if (is.null(coding)) {
    if (isTRUE(unit %in% time_spans)) {
      return(sprintf("as.numeric(%s, units = \"%s\")", code, unit))
    }
    code <- if (isFALSE(is.na(unit))) sprintf("as.numeric(%s)", code) else code
    return(if (width > 1L) sprintf("%s[, %d]", code, seq_len(width)) else code)
  }
  levels <- rownames(coding)
  # A missing value may be a level, as after addNA().
  test <- if (anyNA(levels)) "%in%" else "=="
  is_level <- function(levels) {
    sprintf("%s %s %s", code, test, encodeString(levels, quote = "\""))
  }
  of_column <- function(values) {
    if (all(values %in% 0:1) && sum(values) == 1) {
      is_level(levels[values == 1])
    } else {
      texts <- lapply(list(unname(values), levels), exact_text)
      sprintf("%s[match(%s, %s)]", texts[[1L]], code, texts[[2L]])
    }
  }
  reference <- levels[rowSums(coding != 0) == 0]
  structure(
    unname(apply(as.matrix(coding), 2L, of_column)),
    reference = stats::setNames(is_level(reference), reference)
  )
}
