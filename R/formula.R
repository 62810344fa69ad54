# A formula method's call becomes the same checked problem as x and y do.

formula_problem <- function(call, env) {
  argument <- function(name, default = NULL) {
    if (name %in% names(call)) eval(call[[name]], env) else default
  }
  if (!is.null(call[["group"]])) {
    abort_input("`group` cannot be used with a formula: each term is a group.")
  }
  formula <- check_formula(argument("formula") %||% argument("x"))
  data <- as_formula_data(argument("data"), "data")
  family <- as_family(argument("family", "gaussian"))
  intercept <- check_flag(argument("intercept", TRUE), "intercept")
  design <- with_input_errors(
    {
      # Cox's baseline hazard plays the intercept's part in coding factors.
      intercept <- family$core == "cox" ||
        (intercept && formula_has_intercept(formula))
      extras <- lapply(
        c(
          weights = "weights",
          offset = "offset",
          strata = "strata",
          subset = "subset"
        ),
        function(name) eval_in_data(call[[name]], data, env, formula)
      )
      na_action <- argument("na.action", getOption("na.action", "na.omit"))
      formula_design(formula, data, intercept, extras, na_action)
    },
    "The formula could not be evaluated"
  )
  check_shape(design$x, design$y)
  outcome <- as_response(
    design$y,
    family,
    design$weights,
    design$offset,
    argument("ties", "efron"),
    design$strata,
    rownames(design$x)
  )
  add_model(
    new_problem(design, outcome, NULL),
    argument("penalty.factor"),
    intercept,
    argument("standardize", "group")
  )
}

# What came through a wrapper's `...` cannot see `data`, so if it mentions a
# column its text is evaluated there, beside the formula.
eval_in_data <- function(argument, data, env, formula) {
  written <- as_written(argument, env)
  if (is_forwarded(argument) && any(free_names(written) %in% names(data))) {
    return(eval(written, data, environment(formula)))
  }
  eval(argument, data, env)
}

# As all.vars(), but `other$w` does not mention a variable `w`.
free_names <- function(expression) {
  if (!is.call(expression)) {
    return(all.vars(expression))
  }
  parts <- as.list(expression)[-1L]
  is_field <- identical(expression[[1L]], quote(`$`))
  unlist(lapply(if (is_field) parts[1L] else parts, free_names))
}

check_formula <- function(formula) {
  if (!inherits(formula, "formula") || length(formula) != 3L) {
    abort_input("`formula` needs a response on its left, as in `y ~ .`.")
  }
  environment(formula) <- environment(formula) %||% globalenv()
  formula
}

as_formula_data <- function(data, name) {
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  } else if (isS4(data) && methods::is(data, "DataFrame")) {
    data <- plain_frame(data)
  } else if (is.environment(data)) {
    data <- as.list(data)
  }
  if (!is.null(data) && !is.list(data)) {
    abort_argument(name, "a data frame", data)
  }
  data
}

formula_design <- function(formula, data, intercept, extras, na_action) {
  plan <- plan_formula(formula, data, intercept)
  if (length(plan$strata) > 0L) {
    strata <- lapply(plan$strata, eval, data, environment(formula))
    strata <- c(strata, if (!is.null(extras$strata)) list(extras$strata))
    extras$strata <- interaction(strata, drop = TRUE, sep = ", ")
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
  c(
    design[c("x", "variable", "variable_names")],
    list(
      y = stats::model.response(frame),
      weights = stats::model.weights(frame),
      offset = stats::model.offset(frame),
      strata = frame[["(strata)"]],
      blueprint = blueprint
    )
  )
}

# Subsetting rows would lose the strata that glmnet's stratifySurv() attaches.
response_strata <- function(formula, data) {
  attr(eval(formula[[2L]], data, environment(formula)), "strata")
}

training_frame <- function(plan, data, intercept, extras, na_action) {
  formula <- plan$formula
  count <- NROW(eval(formula[[2L]], data, environment(formula)))
  for (name in c("weights", "offset", "strata")) {
    if (!is.null(extras[[name]])) {
      check_rows(extras[[name]], name, count, "data")
    }
  }
  if (is.data.frame(data) && !"." %in% all.vars(formula)) {
    # The placeholder is NA where the dot's columns are, for na.action to see.
    marker <- ifelse(incomplete_rows(data, plan$bypass), NA_real_, 0)
    data <- frame_columns(data, which(names(data) %in% all.vars(formula)))
    data[[dot_placeholder]] <- marker
  }
  terms <- stats::terms(formula, data = data)
  attr(terms, "intercept") <- as.integer(intercept)
  arguments <- c(
    list(terms, data = data, na.action = na_action, drop.unused.levels = TRUE),
    list(row = seq_len(count)),
    Filter(Negate(is.null), extras)
  )
  structure(do.call(stats::model.frame, arguments), data_rows = count)
}

check_complete_rows <- function(frame, data) {
  dropped <- length(attr(frame, "na.action"))
  if (nrow(frame) < 2L && dropped > 0L) {
    missing <- vapply(data, function(values) sum(is.na(values)), 0)
    worst <- names(sort(missing[missing > 0], decreasing = TRUE))
    abort_input(
      "`na.action` dropped ",
      dropped,
      " rows with missing values, which leaves ",
      nrow(frame),
      ".",
      if (length(worst) > 0L) c(" Most are in ", show_values(worst, 3L), ".")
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
