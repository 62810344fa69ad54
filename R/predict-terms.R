# Each term's part of the linear predictor.

# Of the `new` rows, or else of those of the training `problem`.
predicted_terms <- function(fit, new, problem) {
  links <- term_links(fit, function(parts) {
    if (!is.null(new)) {
      return(new_link(fit, new, parts))
    }
    by_kept_row(linear_predictors(parts, problem), problem$rows)
  })
  attr(links, "columns") <- NULL
  terms <- padded(format_predictions(links, fit$family, "link"), problem$rows)
  structure(terms, constant = model_coefficients(fit)$a0[, 1L])
}

# Rows x classes x terms, with each term's `columns`.
# `link(coefficients)` predicts the rows.
term_links <- function(fit, link) {
  coefficients <- model_coefficients(fit)
  if (ncol(coefficients$a0) != 1L) {
    abort_input(
      "The terms are those of one model. Give one `size`, or one value of
      lambda as `s`."
    )
  }
  columns <- used_columns(coefficients)
  groups <- column_groups(fit, coefficients, columns, rep(1L, length(columns)))
  term <- match(groups, unique(groups))
  columns <- columns[order(term)]
  # Each term is a step, and a last one without any gives the offset.
  count <- max(term, 0L) + 1L
  pointers <- c(0L, cumsum(tabulate(term, count)))
  coefficients$a0 <- matrix(0, nrow(coefficients$a0), count)
  coefficients$beta <- lapply(coefficients$beta, function(beta) {
    new_sparse(columns - 1L, pointers, beta[columns, 1L], c(nrow(beta), count))
  })
  coefficients$norms <- NULL
  names <- joined_names(unique(groups), fit$group.names)
  links <- link(name_steps(coefficients, c(names, "")))
  structure(
    take_models(links - as.vector(take_models(links, count)), -count),
    columns = split(columns, sort(term))
  )
}

# The selected interactions of a formula that lack one of their main effects.
describe_lone_interactions <- function(fit) {
  terms <- fit$blueprint[["terms"]]
  if (!any(attr(terms, "order") > 1L)) {
    return(NULL)
  }
  present <- fit$group.names[nonzero_groups(model_coefficients(fit), fit)[[1L]]]
  roles <- attr(terms, "factors")
  names <- lapply(dimnames(roles), without_backticks, terms)
  is_absent <- !names[[1L]] %in% present & names[[1L]] %in% fit$group.names
  is_lone <- names[[2L]] %in% present & colSums(roles * is_absent) > 0
  if (any(is_lone)) {
    fill_in(
      "{name_list(names[[2L]][is_lone], 4L)} is selected without all its main
      effects, so the model depends on where those variables have their zero or
      their reference level. Name them in `covariates` to keep them."
    )
  }
}
