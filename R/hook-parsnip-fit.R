#' The function that parsnip calls
#'
#' Hands what parsnip has prepared to [cv.gtisp()]. You need not call it; see
#' [gtisp-tidymodels].
#'
#' @param x,y,formula,data The data, in one of the two forms of [cv.gtisp()].
#' @param weights Case weights. parsnip gives frequencies as integers.
#' @param ... The engine's arguments.
#' @return The result of [cv.gtisp()].
#' @keywords internal
#' @export
gtisp_engine <- function(x, y, formula, data, weights = NULL, ...) {
  check_dots(..., allowed = c("family", formula_arguments, tuning_arguments))
  # parsnip keeps the user's formula and data where it evaluates this call.
  holds_data <- function(env) any(c("x", "data") %in% names(env))
  callers <- c(parent.frame(), rlang::env_parents(parent.frame()))
  given <- Find(holds_data, callers)
  arguments <- rlang::enquos(...)
  is_by_row <- names(arguments) %in% c(row_arguments, "subset")
  written <- lapply(arguments[is_by_row], rlang::quo_squash)
  table <- given[["data"]] %||%
    sample_columns(x, unlist(lapply(written, spelt_names)))
  by_row <- lapply(arguments[is_by_row], function(argument) {
    column_or_value(rlang::eval_tidy(argument, table), table)
  })
  settings <- lapply(arguments[!is_by_row], rlang::eval_tidy)
  reserved <- reserved_columns(table, by_row, written)
  by_row[[if (is.integer(weights)) "freq" else "weights"]] <- weights
  input <- if (missing(x)) {
    c(list(formula = formula, data = data), by_row)
  } else if (is.null(given[["formula"]])) {
    is_kept <- !colnames(x) %in% reserved
    x <- if (all(is_kept)) x else x[, is_kept, drop = FALSE]
    c(list(x = x, y = y), by_row)
  } else {
    parsnip_rows(given, x, y, by_row, reserved, isTRUE(settings$impute))
  }
  suppressMessages(
    do.call("cv.gtisp", c(input, settings)),
    classes = "gtisp_reserved_message"
  )
}

# parsnip's model matrix lacks the formula's offset and the rows with gaps, and
# has the `reserved` columns.
parsnip_rows <- function(given, x, y, by_row, reserved, impute) {
  formula <- given$formula
  data <- given$data
  if (length(offset_terms(formula)) > 0L) {
    abort_input(
      "parsnip would drop the formula's offset(), both here and in predictions.
      Call cv.gtisp() with this formula, or use mlr3's offset role."
    )
  }
  reserved <- setdiff(reserved, all.vars(formula))
  if (nrow(x) == nrow(data) && length(reserved) == 0L) {
    return(c(list(x = x, y = y), by_row))
  }
  all <- parsnip::.convert_form_to_xy_fit(
    formula,
    data[!names(data) %in% reserved],
    na.action = stats::na.pass,
    composition = "matrix"
  )
  rows <- stats::complete.cases(all$y, if (!impute) all$x)
  by_row <- lapply(by_row, kept_part, list(count = nrow(data), kept = rows))
  c(lapply(all[c("x", "y")], take_rows, rows), by_row)
}

# nolint start: object_name_linter.
#' @export
inner_fit.model_fit <- function(object) {
  terms <- object$preproc[["terms"]]
  prepare <- function(new) {
    outcome <- object$preproc$y_var
    if (!is.null(terms)) {
      new$y <- new[["y"]] %||% terms_response(terms, new$x)
    } else if (length(outcome) == 1L && outcome %in% colnames(new$x)) {
      new$y <- new[["y"]] %||%
        if (is.null(object$fit$gtisp.fit$formula)) outcome
    }
    new$y <- column_or_value(new[["y"]], new$x)
    replace(new, "x", list(parsnip::prepare_data(object, new$x)))
  }
  list(fit = object$fit, prepare = prepare, is_processed = is_coding(terms))
}

#' @export
inner_fit.workflow <- function(object) {
  inner <- inner_fit(object$fit$fit)
  blueprint <- object$pre$mold$blueprint
  prepare <- function(new) {
    outcomes <- names(blueprint$ptypes$outcomes)
    has_outcomes <- is.null(new[["y"]]) && all(outcomes %in% names(new$x))
    forged <- hardhat::forge(new$x, blueprint, outcomes = has_outcomes)
    new$y <- column_or_value(new[["y"]], new$x) %||% forged$outcomes
    inner$prepare(replace(new, "x", list(forged$predictors)))
  }
  if (length(object$post$actions) > 0L) {
    abort_input(
      "This workflow changes the fit's predictions afterwards. To report on the
      fit alone, give workflows::extract_fit_parsnip() of it."
    )
  }
  is_processed <- !is.null(blueprint$recipe) ||
    is_coding(blueprint$terms$predictors)
  list(fit = inner$fit, prepare = prepare, is_processed = is_processed)
}
# nolint end
