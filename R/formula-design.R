# The model frame of the rows to fit, and the design that it gives.

formula_design <- function(
  formula,
  data,
  intercept,
  extras,
  na_action,
  covariates = NULL,
  reserved = NULL
) {
  plan <- plan_formula(formula, data, intercept, covariates, reserved)
  if (length(plan$strata) > 0L) {
    strata <- lapply(plan$strata, eval, data, environment(formula))
    strata <- c(strata, if (!is.null(extras$strata)) list(extras$strata))
    extras$strata <- joint_labels(strata)
  }
  extras$strata <- extras$strata %||% response_strata(formula, data)
  frame <- training_frame(plan, data, intercept, extras, na_action)
  check_complete_rows(frame, data)
  blueprint <- formula_blueprint(frame, plan, data)
  blueprint$offset_argument <- !is.null(extras$offset)
  dot <- NULL
  if (length(plan$bypass) > 0L) {
    dot <- dot_frame(data, plan$bypass, blueprint$rows)
    blueprint$dot <- frame_blueprint(logical_as_factor(dot), "data")
    blueprint$dot_keys <- make.unique(names(data))[plan$bypass]
  }
  design <- formula_columns(frame, dot, blueprint, "data")
  blueprint$contrasts <- design$contrasts
  environment(formula) <- environment(blueprint$terms)
  blueprint$formula <- formula
  design$blueprint <- blueprint
  design$covariates <- if (!is.null(covariates)) {
    formula_covariates(design, covariates)
  }
  # A call such as poly(x, 3) is meant to be one group.
  matrices <- names(Filter(is.matrix, c(as.list(frame)[-1L], dot)))
  design$matrices <- matrices[
    !grepl("(", sub("^I[(]", "", matrices), fixed = TRUE)
  ]
  design$by_row <- list(
    y = stats::model.response(frame),
    weights = stats::model.weights(frame),
    offset = stats::model.offset(plain_columns(frame)),
    strata = frame[["(strata)"]],
    freq = frame[["(freq)"]]
  )
  design
}

# Subsetting rows would lose the strata that glmnet's stratifySurv() attaches.
response_strata <- function(formula, data) {
  attr(eval(formula[[2L]], data, environment(formula)), "strata")
}

training_frame <- function(plan, data, intercept, extras, na_action) {
  formula <- plan$formula
  count <- NROW(eval(formula[[2L]], data, environment(formula)))
  check_row_values(extras, count, "data")
  outside <- outside_variables(formula, data)
  # A `subset` of row numbers is no value per row.
  by_row <- extras[names(extras) != "subset" | is.logical(extras$subset)]
  check_sample_order(c(list(data = data), outside, by_row))
  extras <- extras[!names(extras) %in% row_label_arguments]
  if (is.data.frame(data) && !"." %in% all.vars(formula)) {
    # The placeholder is NA where the dot's columns are, for na.action to see.
    marker <- ifelse(incomplete_rows(data, plan$bypass), NA_real_, 0)
    data <- frame_columns(data, which(names(data) %in% all.vars(formula)))
    data[[dot_placeholder]] <- marker
  }
  in_dot <- if (is.list(data)) data[setdiff(names(data), plan$reserved)]
  terms <- stats::terms(formula, data = in_dot)
  attr(terms, "intercept") <- as.integer(intercept)
  arguments <- c(
    list(terms, data = data, na.action = na_action, drop.unused.levels = TRUE),
    list(row = seq_len(count)),
    Filter(Negate(is.null), extras)
  )
  structure(do.call(stats::model.frame, arguments), data_rows = count)
}

# The values of the formula's variables that do not all come from `data`.
outside_variables <- function(formula, data) {
  inside <- c(if (is.data.frame(data)) names(data), dot_placeholder, ".")
  outside <- setdiff(all.vars(formula), inside)
  if (length(outside) == 0L || "." %in% all.vars(formula)) {
    return(NULL)
  }
  calls <- as.list(attr(stats::terms(formula), "variables"))[-1L]
  calls <- Filter(function(call) any(all.vars(call) %in% outside), calls)
  names(calls) <- vapply(calls, deparse1, "")
  suppressWarnings(lapply(calls, eval, data, environment(formula)))
}

check_complete_rows <- function(frame, data) {
  dropped <- length(attr(frame, "na.action"))
  if (nrow(frame) < 2L && dropped > 0L) {
    missing <- vapply(data, function(values) sum(is.na(values)), 0)
    worst <- names(sort(missing[missing > 0], decreasing = TRUE))
    abort_input(
      "`na.action` dropped {dropped} rows with missing values, which leaves
      {nrow(frame)}. {hint}",
      hint = if (length(worst)) fill_in("Most are in {show_values(worst, 3L)}.")
    )
  }
}

incomplete_rows <- function(data, columns) {
  columns <- Filter(anyNA, .subset(data, columns))
  columns <- Filter(is.atomic, columns)
  if (length(columns) == 0L) {
    return(logical(nrow(data)))
  }
  !stats::complete.cases(columns)
}

dot_frame <- function(data, columns, rows = NULL) {
  frame <- frame_columns(data, columns)
  if (is.null(rows) || identical(rows, seq_len(nrow(data)))) {
    return(frame)
  }
  structure(
    lapply(frame, take_rows, rows),
    row.names = .set_row_names(length(rows)),
    class = "data.frame"
  )
}

# model.matrix() names a logical's column as a factor's.
logical_as_factor <- function(frame) {
  frame <- unclass(frame)
  is_flag <- vapply(frame, function(v) is.logical(v) && !is.matrix(v), NA)
  frame[is_flag] <- list(factor(c(FALSE, TRUE, TRUE)))
  frame
}

# The columns of a formula's design that belong to the terms of `covariates`.
formula_covariates <- function(design, covariates) {
  # R writes an interaction's variables in the order of their first mention.
  key <- function(labels) lapply(strsplit(labels, ":", fixed = TRUE), sort)
  terms <- which(key(design$variable_names) %in% key(term_labels(covariates)))
  columns <- which(design$variable %in% terms)
  list(
    columns = columns,
    term = design$variable_names[design$variable[columns]]
  )
}

term_labels <- function(formula) {
  terms <- stats::terms(formula)
  without_backticks(attr(terms, "term.labels"), terms)
}
