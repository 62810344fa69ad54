# Groups are numbered as they first appear among the columns, so that the fit
# cannot depend on what they are called.

# A reader of groups returns each column's group number (`codes`), the groups'
# `names`, and any `labels` from the user, whose sorted order unnamed vectors
# follow. Where groups overlap, it adds the `copies` and their `copy_codes`.
as_terms <- function(group, predictors, factors) {
  names <- complete_names(colnames(predictors$x), ncol(predictors$x))
  own <- names[seq_len(predictors$width %||% length(names))]
  groups <- if (is.list(group) && is.null(dim(group))) {
    as_sets(group, predictors, own)
  } else {
    labelled_groups(group, predictors, own)
  }
  length(groups$codes) <- length(names)
  if (!is.null(predictors$covariates)) {
    groups <- with_covariate_groups(groups, predictors$covariates)
  }
  codes <- c(groups$codes, groups$copy_codes)
  terms <- new_terms(names, codes, groups$names, groups$copies, groups$free)
  groups$listed[groups$is_copy] <- length(names) + seq_along(groups$copies)
  terms <- c(terms, groups[names(groups) %in% c("labels", "listed", "dropped")])
  terms$added <- length(unique(groups$codes[-seq_along(own)]))
  terms$factors <- as_penalty_factors(factors, terms)
  terms
}

labelled_groups <- function(group, predictors, column_names) {
  variables <- predictors$blueprint$frame$variables
  if (is.null(group)) {
    if (is.null(predictors$variable)) {
      return(list(codes = seq_along(column_names), names = column_names))
    }
    used <- unique(predictors$variable)
    return(list(
      codes = match(predictors$variable, used),
      names = (predictors$variable_names %||% variables)[used]
    ))
  }
  group <- plain_labels(group)
  if (!is.atomic(group) || NCOL(group) != 1L) {
    abort_argument("group", "a label for each column, or a list of sets", group)
  }
  by_variable <- length(variables) > 0L && length(group) == length(variables)
  units <- if (by_variable) variables else column_names
  group <- column_labels(group, units)
  if (!is.numeric(group)) {
    group[!grepl("[^[:space:]]", group, useBytes = TRUE)] <- NA
  }
  first <- ifelse(is.na(group), seq_along(group), match(group, group))
  if (anyNA(group)) {
    inform(
      "`group` is NA or blank for {counted(sum(is.na(group)), 'column')}, so
      each of those is a group of its own.",
      "gtisp_group_message"
    )
  }
  first <- if (by_variable) first[predictors$variable] else first
  leaders <- unique(first)
  labels <- group[leaders]
  list(
    codes = match(first, leaders),
    names = replace(
      units[leaders],
      !is.na(labels),
      label_text(labels[!is.na(labels)])
    ),
    labels = labels
  )
}

column_labels <- function(group, column_names) {
  if (length(group) != length(column_names)) {
    abort_input(
      "`group` has {length(group)} labels but `x` has {length(column_names)}
      columns."
    )
  }
  group <- group[name_order(names(group), column_names, "group")]
  if (is.factor(group)) unname(group) else as.vector(group)
}

# A matrix in a data frame or formula is one group, which is often not meant.
# Returns whether one is too wide for any default path to select it.
note_matrix_groups <- function(problem, matrices) {
  sizes <- tabulate(problem$terms$group, length(problem$terms$group_names))
  is_matrix <- problem$terms$group_names %in% matrices & sizes > 1L
  is_matrix <- is_matrix & seq_along(sizes) %in% selectable_groups(problem)
  is_wide <- is_matrix &
    sizes > columns_per_observation * count_observations(problem)
  noted <- which(is_wide | is_matrix & (length(sizes) == 1L | sizes >= 10L))[1L]
  if (!is.na(noted)) {
    signal <- if (any(is_wide)) warn else inform
    signal(
      "The matrix {show_values(problem$terms$group_names[noted])} is one group,
      so its {sizes[noted]} columns are selected all together or not at all. To
      select among them, pass the matrix itself as `x`, or make each of them a
      column of the data.",
      if (any(is_wide)) "gtisp_group_warning" else "gtisp_group_message"
    )
  }
  any(is_wide)
}

as_standardize <- function(standardize, sizes) {
  if (identical(standardize, "group")) {
    check_limit(
      max(sizes),
      size_limits$orthonormal_group,
      "With `standardize = \"group\"`, the size of the largest group"
    )
    return("group")
  }
  if (!isTRUE(standardize) && !isFALSE(standardize)) {
    abort_argument("standardize", "TRUE, FALSE or \"group\"", standardize)
  }
  if (standardize) "columns" else "none"
}
