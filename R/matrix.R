# The storages of x: a double matrix, a dgCMatrix, genotypes and a file on disk.
# The last two are views.

is_sparse <- function(x) {
  isS4(x) && inherits(x, "dgCMatrix")
}

is_view <- function(x) {
  inherits(x, "gtisp_view")
}

is_genotypes <- function(x) {
  inherits(x, "gtisp_genotypes")
}

is_on_disk <- function(x) {
  inherits(x, "gtisp_disk")
}

is_delayed <- function(x) {
  is_s4(x, "DelayedMatrix")
}

# Is x a DelayedMatrix, or a container with one as an assay?
holds_delayed <- function(x) {
  if (!isS4(x) || !methods::is(x, "SummarizedExperiment")) {
    return(is_delayed(x))
  }
  assays <- SummarizedExperiment::assays(x, withDimnames = FALSE)
  any(vapply(assays, is_delayed, NA))
}

# The values of x that are in memory; on disk, about those of a working set.
stored_cells <- function(x) {
  if (is_on_disk(x)) {
    return(min(memory_budget(x$control), disk_bytes(x)) / 32)
  }
  if (is_sparse(x)) length(x@x) else prod(dim(x))
}

stored_bytes <- function(x) {
  stored_cells(x) *
    if (is_sparse(x)) {
      12
    } else if (is_genotypes(x)) {
      1
    } else {
      8
    }
}

disk_bytes <- function(x, columns = ncol(x)) {
  x$cell_bytes * nrow(x) * columns
}

workspace_row_bytes <- 512

# A system that overcommits its memory kills R rather than fail an allocation.
# The core needs some vectors per row and column, and a sketch of x.
check_solver_memory <- function(x, responses) {
  sketch <- if (is_sparse(x) || is_genotypes(x)) 0 else stored_bytes(x) / 4
  check_memory(
    sketch + (workspace_row_bytes * nrow(x) + 192 * ncol(x)) * responses,
    "The solver"
  )
}

dense_copy_of <- function(name) {
  paste0("A dense copy of `", name, "`")
}

core_matrix <- function(x) {
  slots <- if (is_sparse(x)) {
    list(i = x@i, p = x@p, x = x@x)
  } else if (is_genotypes(x)) {
    list(codes = x$codes, shift = x$shift, dosages = x$dosages, x = x$added)
  } else {
    list(x = x)
  }
  c(slots, rows = nrow(x))
}

# Without a copy, where all are wanted.
take_columns <- function(x, columns) {
  if (identical(columns, seq_len(ncol(x)))) x else x[, columns, drop = FALSE]
}

# Reads the slots, since `[` takes time in proportion to the whole matrix.
column_values <- function(x, j) {
  if (!is_sparse(x)) {
    return(x[, j])
  }
  stored <- x@p[j] + seq_len(x@p[j + 1L] - x@p[j])
  replace(numeric(nrow(x)), x@i[stored] + 1L, x@x[stored])
}

as_real_matrix <- function(x) {
  if (is_view(x)) x[, seq_len(ncol(x)), drop = FALSE] else x
}

# As cbind().
append_columns <- function(x, added) {
  if (!is_view(x)) {
    return(cbind(x, added))
  }
  if (is_on_disk(x)) {
    rows <- match(seq_len(nrow(x$reader$source)), x$rows)
    x$reader$added <- added[rows, , drop = FALSE]
  } else {
    x$added <- added
  }
  x["dimnames"] <- list(list(rownames(x), NULL))
  x
}

# Runs of these columns that are small enough to copy. Of an x on disk, each
# takes a pass.
column_blocks <- function(x, columns) {
  cells <- if (is_sparse(x)) length(x@x) / ncol(x) else nrow(x)
  if (is_on_disk(x) && x$reader$is_sparse) {
    cells <- disk_bytes(x, 1) / 8
  }
  runs_of(columns, (seq_along(columns) - 1L) %/% ceiling(2^22 / max(cells, 1)))
}

# Whether each column has a missing value.
has_gaps <- function(x) {
  if (is_genotypes(x)) {
    return(c(x$has_gaps, has_gaps(x$added)))
  }
  is.na(Matrix::colSums(x))
}
