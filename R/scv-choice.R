# The default choice among SCV candidates: the row, and the criterion that
# decided. A warm path picks each column for its fit to all rows, held-out ones
# included, so it must win by a clear margin on the strictest criterion.
choose_scv <- function(candidates, n) {
  is_zero <- candidates$start == "zero"
  ebic <- candidates$ebic
  warm <- best_row(candidates, ebic, which(!is_zero))
  zero_ebic <- min(ebic[is_zero], Inf, na.rm = TRUE)
  if (length(warm) == 1L && ebic[warm] < zero_ebic - log(n)) {
    return(list(row = warm, criterion = "ebic"))
  }
  zero <- best_row(candidates, candidates$mixed, which(is_zero))
  list(row = zero, criterion = "mixed")
}
