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
