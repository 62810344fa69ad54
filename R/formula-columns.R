# The model matrix of a formula, for the fitted rows and for new ones.

# Returns x, each column's term (`variable`), and the terms' names.
formula_columns <- function(frame, dot, blueprint, name) {
  design <- term_columns(frame, blueprint)
  slot <- match(dot_placeholder, design$variable_names)
  if (!is.na(slot)) {
    design <- splice_dot(design, slot, dot, blueprint, name)
  }
  design
}

term_columns <- function(frame, blueprint) {
  terms <- attr(frame, "terms")
  frame <- plain_columns(frame)
  for (variable in names(blueprint$levels)) {
    levels <- blueprint$levels[[variable]]
    frame[[variable]] <- with_levels(frame[[variable]], levels)
  }
  check_dense_size(nrow(frame), term_width(frame), "The model matrix", 2)
  x <- stats::model.matrix(terms, frame, contrasts.arg = blueprint$contrasts)
  term <- attr(x, "assign")
  contrasts <- attr(x, "contrasts")
  x <- x[, term > 0L, drop = FALSE]
  colnames(x) <- without_backticks(colnames(x), terms)
  list(
    x = x,
    variable = term[term > 0L],
    variable_names = without_backticks(attr(terms, "term.labels"), terms),
    contrasts = contrasts
  )
}

# A factor with one level has no contrasts, so it becomes a constant column.
with_levels <- function(values, levels) {
  if (length(levels) < 2L) {
    ifelse(is.na(values), NA_real_, 1)
  } else if (identical(levels(values), levels)) {
    values
  } else {
    ordered <- is.ordered(values)
    factor(as.character(values), levels, exclude = NULL, ordered = ordered)
  }
}

# An upper bound on the model matrix's columns.
term_width <- function(frame) {
  factors <- attr(attr(frame, "terms"), "factors")
  widths <- vapply(
    frame[seq_len(nrow(factors))],
    function(values) {
      max(nlevels(values), NCOL(values))
    },
    0
  )
  round(sum(exp(colSums((factors > 0) * log(widths)))))
}

# R quotes a variable such as `HLA-B` in labels; results show the name itself.
without_backticks <- function(labels, terms) {
  quoted <- rownames(attr(terms, "factors"))
  variables <- as.list(attr(terms, "variables"))[-1L]
  for (i in which(startsWith(quoted, "`") & vapply(variables, is.name, NA))) {
    plain <- gsub("\\", "\\\\", as.character(variables[[i]]), fixed = TRUE)
    pattern <- gsub("([][{}()+*^$|\\\\?.])", "\\\\\\1", quoted[i])
    labels <- gsub(pattern, plain, labels)
  }
  labels
}

# Puts the dot's columns in the placeholder's place, in the order of the data.
splice_dot <- function(design, slot, dot, blueprint, name) {
  labels <- design$variable_names
  coding <- blueprint[["dot"]]
  term <- c(
    design$variable,
    length(labels) + rep(seq_along(coding$widths), coding$widths)
  )
  labels <- c(labels, coding$variables)
  in_dot <- match(labels, blueprint$dot_order)
  in_dot[seq_len(slot)] <- NA
  rank <- ifelse(is.na(in_dot), seq_along(labels), slot)
  position <- order(rank[term], in_dot[term])
  position <- position[term[position] != slot]
  block <- if (!is.null(dot)) encode_frame(dot, coding, name)
  if (length(design$variable) == 1L && !is.null(block)) {
    dimnames(block) <- list(rownames(design$x), colnames(block))
    design$x <- block
    position <- seq_len(ncol(block)) + 1L
  } else {
    check_dense_size(nrow(design$x), length(term), "The model matrix", 2)
    design$x <- cbind(design$x, block)[, position, drop = FALSE]
  }
  design$variable <- term[position]
  design$variable_names <- labels
  design
}
