# The default choice among SCV candidates: the row, and the criterion that
# decided. A warm path picks each column for its fit to all rows, held-out ones
# included, so it must win by a clear margin on the strictest criterion. That
# criterion alone would let a tiny model displace a larger one whose groups all
# stand out on their own, so it must also hold its own on the mixed one.
choose_scv <- function(candidates, n, penalty_factor) {
  is_sound <- is_identified(candidates, n, penalty_factor)
  # The lambdas that a user gives may admit no such model.
  if (any(is_sound & !is.na(candidates$ebic))) {
    candidates[!is_sound, c("ebic", "mixed")] <- NA
  }
  is_zero <- candidates$start == "zero"
  ebic <- candidates$ebic
  mixed <- candidates$mixed
  warm <- best_row(ebic, candidates$nzero, which(!is_zero))
  zero <- best_row(mixed, candidates$nzero, which(is_zero))
  warm_wins <- length(warm) == 1L &&
    ebic[warm] < min(ebic[is_zero], Inf, na.rm = TRUE) - log(n) &&
    mixed[warm] < min(mixed[zero], Inf) + 2
  if (warm_wins) {
    list(row = warm, criterion = "ebic")
  } else {
    list(row = zero, criterion = "mixed")
  }
}
