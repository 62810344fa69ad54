# Held-out predictions, made comparable across folds.
#
# A fit's intercept follows the mean of its training rows, and so moves against
# the rows that were held out. Ranked together as they are, the predictions of a
# weak model would seem to be worse than chance.

# `link` is rows x classes x models, from the folds of one `foldid`. Each fold's
# empty model is moved to their common level.
aligned_links <- function(object, link, foldid, intercept) {
  folds <- unique(foldid[!is.na(link[, 1L, 1L])])
  if (!intercept || !has_intercept(object$family) || length(folds) == 0L) {
    return(link)
  }
  empty <- plain_problem(matrix(0, nrow(link)), object)
  fits <- null_solutions(
    lapply(folds, function(fold) without_rows(empty, foldid == fold))
  )
  levels <- do.call(rbind, lapply(fits, `[[`, "a0"))
  offset <- as.vector(object$response$offset %||% 0)
  own <- link - offset - as.vector(levels[match(foldid, folds), ])
  # What the solver leaves of an empty model must not break its ties.
  accuracy <- 1e-4 * diff(range(levels[, 1L])) + 1e-12 * max(abs(levels))
  own[abs(own) <= accuracy] <- 0
  own + rep(colMeans(levels), each = nrow(link)) + offset
}

# Whether fewer than two folds hold two classes, as in leave-one-out. A fold's
# level then says which class it holds, and would decide the call.
has_lone_classes <- function(object, foldid) {
  y <- class_shares(as.matrix(object$response$y)) * is_weighted(object)
  has_classes(object$family) && sum(rowSums(rowsum(y, foldid) > 0) > 1L) < 2L
}

# A row of counts ties with itself, and would swamp the pairs of a small fold.
has_proportions <- function(object) {
  has_classes(object$family) && !all(object$response$y %in% 0:1)
}
