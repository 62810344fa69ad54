# The checked problem: all that the core and the tuning know of the user's data.

# * `x` has `n` rows and `p` columns, and the `family` `m` linear predictors.
# * `response` holds y, the weights, any offset and any strata.
# * `rows` and `terms` come from new_rows() and new_terms().
# * `model` is the terms as the core fits them: columns in order of their
#   groups, less any that were excluded or screened out.
# * `blueprint`, `named` and `assay` say how to read new data.
# * `symbols` and `foldid` are the user's, and `has_wide_matrix` says that a
#   matrix in the data is a group too wide to select. Reading the call sets all.
# * `screen` is the columns that screening kept, and `working` the working set
#   of an x on disk. Each is NULL until that step narrows the model.
new_problem <- function(
  x,
  family,
  response,
  terms,
  options,
  rows = new_rows(NULL, nrow(x), rownames(x)),
  blueprint = NULL,
  named = FALSE,
  assay = NULL
) {
  sizes <- tabulate(terms$group, length(terms$group_names))
  problem <- list(
    x = x,
    n = nrow(x),
    p = ncol(x),
    m = linear_predictor_count(family),
    family = family,
    response = response,
    rows = rows,
    terms = terms,
    model = list(
      columns = columns_by_group(terms),
      copies = terms$copies,
      impute = options$impute,
      sizes = sizes,
      factors = terms$factors,
      intercept = options$intercept && has_intercept(family),
      standardize = as_standardize(options$standardize, sizes),
      groups = seq_along(sizes)
    ),
    blueprint = blueprint,
    named = named,
    assay = assay,
    symbols = NULL,
    foldid = NULL,
    has_wide_matrix = FALSE,
    screen = NULL,
    working = NULL
  )
  if (max(terms$factors) == Inf) {
    problem <- problem_groups(problem, which(terms$factors < Inf))
  }
  problem
}

# The members of a set keep the order in which they were listed.
columns_by_group <- function(terms) {
  group <- terms$group
  if (isFALSE(is.unsorted(group, strictly = TRUE))) {
    return(seq_along(group))
  }
  columns <- order(group, match(seq_along(group), terms$listed))
  columns[!is.na(group[columns])]
}

# `groups` are positions among the model's present groups. `model$groups`
# keeps their numbers in the whole problem.
problem_groups <- function(problem, groups) {
  model <- problem$model
  kept <- logical(length(model$sizes))
  kept[groups] <- TRUE
  model$columns <- model$columns[rep.int(kept, model$sizes)]
  fields <- c("sizes", "factors", "groups")
  model[fields] <- lapply(model[fields], `[`, kept)
  problem$model <- model
  problem
}

# The columns of x behind the model, or behind the groups that are `wanted`.
model_sources <- function(problem, model = problem$model, wanted = NULL) {
  columns <- model$columns
  if (!is.null(wanted)) {
    columns <- columns[rep.int(wanted, model$sizes)]
  }
  sort(unique(source_columns(columns, problem)))
}

count_free_groups <- function(problem) {
  sum(problem$model$factors == 0)
}

free_columns <- function(problem) {
  if (count_free_groups(problem) > 0L) {
    model_sources(problem, wanted = problem$model$factors == 0)
  }
}

# Whether the fit has a level of its own: an intercept, or a baseline hazard.
is_centred <- function(intercept, family) {
  intercept || !has_intercept(family)
}

# The QR factors of the unpenalized columns and that level, on the rows with a
# weight. NULL if there are none, too many, or values that the core will refuse.
free_space <- function(problem) {
  columns <- free_columns(problem)
  if (!length(columns) %in% seq_len(min(problem$n, 1000L))) {
    return(NULL)
  }
  check_dense_size(problem$n, length(columns), "The unpenalized columns", 4)
  block <- take_rows(filled_columns(problem, columns), is_weighted(problem))
  if (is_centred(problem$model$intercept, problem$family)) {
    block <- cbind(1, sweep(block, 2L, block[1L, ]))
  }
  if (all(is.finite(block))) qr(block)
}

abort_bad_column <- function(problem, column) {
  values <- problem$x[, column]
  name <- if (is.null(problem$blueprint$terms)) "x" else "data"
  place <- show_position("column", column, colnames(problem$x))
  is_bad <- if (problem$model$impute) {
    is.infinite(values)
  } else {
    !is.finite(values)
  }
  row <- which(is_bad)[1L]
  if (is.na(row)) {
    abort_input(
      "The values in {place} of `{name}` are too large to square. Rescale that
      column."
    )
  }
  place <- c(place, show_row(problem$rows, row))
  abort_nonfinite(name, values[[row]], place, can_impute = TRUE)
}

# Cut down by screening, or to a working set.
is_narrowed <- function(problem) {
  !is.null(problem$screen) || !is.null(problem$working)
}
