# What caret, tidymodels and mlr3 have in common.

family_of <- function(y) {
  if (!is.factor(y)) {
    "gaussian"
  } else if (nlevels(y) == 2L) {
    "binomial"
  } else {
    "multinomial"
  }
}

# One model's predicted `shares` of its `classes`, with a column for each of
# `levels`. A class that a resample lacks has probability 0.
level_probabilities <- function(shares, classes, levels) {
  levels <- as.character(levels)
  all <- matrix(0, nrow(shares), length(levels), dimnames = list(NULL, levels))
  all[, classes] <- class_shares(matrix(shares, nrow(shares), ncol(shares)))
  all
}

# Whether these `terms` of another package turn variables into other columns.
is_coding <- function(terms) {
  labels <- gsub("`", "", attr(terms, "term.labels"), fixed = TRUE)
  !all(attr(terms, "dataClasses")[labels] %in% "numeric") ||
    !all(labels %in% all.vars(terms))
}

# The response of a model frame's `terms` in new `data`, if they hold it.
terms_response <- function(terms, data) {
  code <- attr(terms, "predvars")[[2L]]
  if (all(all.vars(code) %in% colnames(data))) {
    eval(code, as.data.frame(data), environment(terms))
  }
}
