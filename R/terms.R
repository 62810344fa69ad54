# The owner of the terms: what each column is, and which are selected.

# Each column has a `name`, a `group` number and an `origin`: "x", "covariate"
# or "set". The last are the further memberships of overlapping sets, which
# follow the others and are `copies` of them. Each group has a name and one of
# the penalty `factors`. Checked input adds the groups' `labels`, the sets that
# were `dropped`, and how many groups of covariates were `added` to x.
new_terms <- function(
  name,
  group,
  group_names,
  copies,
  covariates,
  factors = NULL
) {
  origin <- rep.int(c("x", "set"), c(length(name), length(copies)))
  if (length(covariates) > 0L) {
    origin[group %in% covariates] <- "covariate"
  }
  as.list(environment())
}

# Of a problem, or of a result, which keeps them in flat fields.
terms_of <- function(object) {
  if (!is.object(object)) {
    return(object$terms)
  }
  new_terms(
    fit_column_names(object),
    object$group,
    object$group.names,
    object$copies,
    object$covariates,
    unname(object$penalty.factor)
  )
}


fit_column_names <- function(fit) {
  rownames(if (is.list(fit$beta)) fit$beta[[1L]] else fit$beta)
}

source_columns <- function(columns, object) {
  terms <- terms_of(object)
  if (is.null(terms$copies)) {
    return(columns)
  }
  c(seq_along(terms$name), terms$copies)[columns]
}

# Covariates are in every model, so they never count as selected.
is_selectable <- function(object) {
  terms_of(object)$origin == "x"
}

selectable_groups <- function(object, groups = NULL) {
  terms <- terms_of(object)
  groups <- groups %||% seq_along(terms$group_names)
  groups[!groups %in% terms$covariates]
}

# For each step, the numbers of the selected "columns" or "groups".
selection <- function(coefficients, object, what) {
  object <- list(terms = terms_of(object))
  if (what == "groups") {
    groups <- nonzero_groups(coefficients, object)
    return(lapply(groups, selectable_groups, object = object))
  }
  is_own <- is_selectable(object)
  lapply(nonzero_rows(coefficients$beta), function(rows) rows[is_own[rows]])
}

# The core's counts of nonzero "groups" or "columns", as counts of selected
# ones. A constant covariate is never nonzero.
selected_count <- function(fit, counts = fit$ngroups, what = "groups") {
  terms <- terms_of(fit)
  fixed <- which(terms$origin == "covariate")
  fixed <- fixed[fit$scale[fixed] > 0]
  counts - length(if (what == "groups") unique(terms$group[fixed]) else fixed)
}

# Values that are named by group, as selection frequencies are.
selectable_values <- function(values, object) {
  values[!names(values) %in% names(object$covariates)]
}

has_groups <- function(object) {
  any(tabulate(terms_of(object)$group)[selectable_groups(object)] > 1L)
}

# Where groups overlap, the columns cannot tell which groups are nonzero.
nonzero_groups <- function(coefficients, object) {
  terms <- terms_of(object)
  if (!is.null(terms$copies)) {
    return(nonzero_rows(list(coefficients$norms)))
  }
  columns <- nonzero_rows(coefficients$beta)
  lapply(columns, function(columns) unique(terms$group[columns]))
}

# For each column, its group; or where groups overlap, those of its groups that
# are nonzero in the step beside it.
column_groups <- function(fit, coefficients, columns, steps) {
  terms <- terms_of(fit)
  if (is.null(terms$copies)) {
    return(as.list(terms$group[columns]))
  }
  sources <- source_columns(seq_along(terms$group), fit)
  holders <- split(terms$group, factor(sources, seq_along(terms$name)))
  nonzero <- nonzero_groups(coefficients, fit)
  unname(Map(intersect, holders[columns], nonzero[steps]))
}

term_noun <- function(fit) {
  if (has_groups(fit)) "group" else "variable"
}

# Each set of groups as one text, or NA if it is empty.
joined_names <- function(sets, names) {
  is_single <- lengths(sets) == 1L
  joined <- rep(NA_character_, length(sets))
  joined[is_single] <- names[unlist(sets[is_single])]
  several <- which(lengths(sets) > 1L)
  replace(
    joined,
    several,
    vapply(sets[several], function(set) toString(names[set]), "")
  )
}

# For plots and sentences: the symbols of these names, where they have one.
# Those that share a symbol keep their own name beside it.
shown_names <- function(names, object) {
  symbols <- unname(object[["symbols"]][names]) %||% rep(NA, length(names))
  distinct <- symbols[!duplicated(names)]
  is_shared <- symbols %in% distinct[duplicated(distinct)]
  shown <- ifelse(is_shared, paste0(symbols, " (", names, ")"), symbols)
  as.character(ifelse(is.na(symbols), names, shown))
}

by_symbol <- function(values, object) {
  stats::setNames(values, shown_names(names(values), object))
}

# For tables: a column of symbols after the names, which stay as they are.
with_symbols <- function(
  table,
  object,
  after = names(table)[1L],
  name = "symbol"
) {
  if (is.null(object[["symbols"]])) {
    return(table)
  }
  order <- append(names(table), name, match(after, names(table)))
  table[[name]] <- unname(object$symbols[table[[after]]])
  table[order]
}
