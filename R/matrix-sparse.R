# Sparse matrices, made and read through their slots.

# Fills the slots directly: new() and its validation cost more than a small fit.
new_sparse <- function(rows, pointers, values, dim, dimnames = NULL) {
  if (is.null(cache$sparse)) {
    cache$sparse <- methods::new("dgCMatrix")
  }
  slots <- list(
    i = as.integer(rows),
    p = as.integer(pointers),
    x = as.double(values),
    Dim = as.integer(dim),
    Dimnames = dimnames %||% list(NULL, NULL)
  )
  sparse <- cache$sparse
  for (name in names(slots)) {
    methods::slot(sparse, name, check = FALSE) <- slots[[name]]
  }
  sparse
}

join_sparse <- function(blocks) {
  slots <- function(name) lapply(blocks, methods::slot, name)
  counts <- unlist(lapply(slots("p"), diff))
  check_limit(
    sum(as.double(counts)),
    .Machine$integer.max,
    "The number of stored values"
  )
  new_sparse(
    unlist(slots("i")),
    c(0L, cumsum(counts)),
    unlist(slots("x")),
    c(nrow(blocks[[1L]]), length(counts)),
    list(rownames(blocks[[1L]]), NULL)
  )
}

# rbind() joins sparse matrices two at a time, copying all so far each time.
stack_sparse <- function(blocks) {
  if (length(blocks) == 1L) {
    return(blocks[[1L]])
  }
  Matrix::t(join_sparse(lapply(blocks, Matrix::t)))
}

# For each step, the rows that are nonzero in any of these sparse matrices.
nonzero_rows <- function(matrices) {
  steps <- seq_len(ncol(matrices[[1L]]))
  of_nonzero <- function(values) {
    parts <- lapply(matrices, function(beta) values(beta)[beta@x != 0])
    unlist(parts, use.names = FALSE)
  }
  rows <- of_nonzero(function(beta) beta@i + 1L)
  step <- of_nonzero(function(beta) rep.int(steps, diff(beta@p)))
  by_step <- lapply(split(rows, factor(step, steps)), unique)
  stats::setNames(lapply(by_step, sort), colnames(matrices[[1L]]))
}

# As beta[rows, ] for increasing rows, without stored zeros and far sooner.
nonzero_part <- function(beta, rows) {
  places <- match(beta@i + 1L, rows)
  kept <- !is.na(places) & beta@x != 0
  pointers <- c(0L, cumsum(kept))[beta@p + 1L]
  shape <- c(length(rows), ncol(beta))
  new_sparse(places[kept] - 1L, pointers, beta@x[kept], shape)
}
