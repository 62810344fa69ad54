#' Summarize a fit
#'
#' For a path: the order in which groups enter it. For one model, which is the
#' default after [cv.gtisp()]: its nonzero coefficients, and after
#' cross-validation its score.
#'
#' There are no standard errors or p-values, since the usual ones do not hold
#' after selection. [gtisp_boot()] shows how stable the selection is.
#'
#' @param object A result of [gtisp()] or [cv.gtisp()].
#' @inheritParams gtisp-models
#' @param x A summary.
#' @param digits Significant digits.
#' @param rows The most rows of each table to print.
#' @param ... Must be empty.
#'
#' @return A list of class `summary.gtisp`. Whichever apply of these data
#'   frames are in it:
#'   * `entries`: each `group` that enters the path, the `size` and `lambda`
#'     of the first model that has it, and the number of `models` that do.
#'   * `coefficients`: each nonzero `term`, its `group` and `class`, its
#'     `estimate`, and `standardized`: the estimate per standard deviation of
#'     the column, unless the fit had `standardize = FALSE`. The default
#'     tuning's chosen model also has each term's `firmness`; see [cv.gtisp()].
#'   * `model`: the model's lambda, size and share of deviance explained.
#'   * `score`: the tuning `measure`, with its `estimate` and `se`.
#'   * `paths` and `searches`, which are not printed: the best candidate of each
#'     path, and each search's `weight` in the average.
#' @examples
#' summary(gtisp(mpg ~ ., mtcars))
#'
#' set.seed(1)
#' summary(cv.gtisp(mpg ~ ., mtcars))
#' @method summary gtisp
#' @export
summary.gtisp <- function(object, s = NULL, ..., size = NULL) {
  check_dots(...)
  object <- upgrade(object)
  parts <- if (is.null(s %||% size) && length(object$lambda) > 1L) {
    list(entries = entry_table(object), notes = describe_end(object))
  } else {
    model_summary(pick_model(object, s, size))
  }
  new_summary(object$call, describe_fit(object), parts)
}

#' @rdname summary.gtisp
#' @method summary cv.gtisp
#' @export
summary.cv.gtisp <- function(object, s = NULL, ..., size = NULL) {
  check_dots(...)
  object <- upgrade(object)
  model <- pick_model(object, s, size)
  parts <- model_summary(model)
  parts$paths <- best_of_paths(object)
  parts$method <- object$method
  parts$score <- data.frame(
    measure = score_label(object),
    estimate = as.double(model$cvm),
    se = as.double(model$cvsd)
  )
  if (is.null(s %||% size) && length(object$firmness) > 0L) {
    groups <- parts$coefficients$group
    parts$coefficients$firmness <- unname(object$firmness[groups])
  }
  parts$searches <- if (object$method == "average") weight_table(object)
  heading <- c(
    describe_fit(object$gtisp.fit),
    describe_tuning(object),
    describe_gaps(object)
  )
  new_summary(object$call, heading, parts)
}

new_summary <- function(call, heading, parts) {
  parts$heading <- paste(c(heading, parts$heading), collapse = "\n")
  structure(c(list(call = call), parts), class = "summary.gtisp")
}

model_summary <- function(model) {
  table <- coefficient_table(model)
  table$standardized <- table$estimate *
    c(NA, model$scale)[table$column + 1L]
  shown <- setdiff(names(table), c("step", "lambda", "column"))
  list(
    heading = describe_place(model),
    model = model_table(model),
    coefficients = table[shown],
    notes = describe_lone_interactions(model)
  )
}

describe_place <- function(model) {
  if (!has_panels(model)) {
    paste0("At lambda = ", format(model$lambda, digits = 4L), ".")
  } else if (model$kind != "average") {
    paste0("This is the panel of ", model_sizes(model), ".")
  }
}

entry_table <- function(fit) {
  by_step <- selection(model_coefficients(fit), fit, "groups")
  group <- as.integer(unlist(by_step))
  step <- rep(seq_along(by_step), lengths(by_step))
  is_first <- !duplicated(group)
  table <- data.frame(
    group = fit$group.names[group[is_first]],
    size = model_sizes(fit)[step[is_first]],
    lambda = fit$lambda[step[is_first]],
    models = tabulate(group, length(fit$group.names))[group[is_first]]
  )
  with_symbols(table, fit)
}

best_of_paths <- function(object) {
  candidates <- object$candidates
  loss <- deciding_loss(candidates, object$criterion, object$type.measure)
  by_path <- split(seq_along(loss), candidates$path)
  rows <- unlist(lapply(by_path, function(rows) {
    if (object$method == "average") {
      object$chosen
    } else if (object$default.rule) {
      factors <- object$gtisp.fit$penalty.factor
      rows[choose_scv(candidates[rows, ], object$independent, factors)$row]
    } else {
      best_row(loss, candidates$nzero, rows)
    }
  }))
  shown <- c("eta", "start", "lambda", "ngroups", "cvm", "cvsd", "ebic")
  shown <- intersect(names(candidates), c(shown, object$criterion))
  data.frame(candidates[rows, shown], row.names = NULL)
}

weight_table <- function(object) {
  averaged <- object$candidates[!is.na(object$candidates$weight), ]
  averaged <- averaged[order(-averaged$weight), ]
  best <- averaged[!duplicated(averaged$search), ]
  total <- tapply(averaged$weight, averaged$search, sum)[best$search]
  data.frame(
    search = best$search,
    weight = as.vector(total),
    best[c("eta", "ngroups", "cvm", "cvsd")],
    row.names = NULL
  )
}

#' @rdname summary.gtisp
#' @method print summary.gtisp
#' @export
print.summary.gtisp <- function(x, digits = 4, rows = 30, ...) {
  warn_dots(...)
  print_call(x$call)
  say(x$heading)
  if (!is.null(x[["model"]])) {
    print_model_summary(x, digits, rows)
  }
  print_table("In order of entry:", x$entries, digits, rows)
  score <- x[["score"]]
  if (!anyNA(score$estimate %||% NA)) {
    cat("\n")
    say(fill_in(
      "{score$measure}: {format(score$estimate, digits = digits)} (standard
      error {format(score$se, digits = digits)})."
    ))
  }
  if (length(x$notes) > 0L) {
    cat("\n")
    say(paste(x$notes, collapse = " "))
  }
  say_score_caveat(x[["method"]])
  invisible(x)
}

print_model_summary <- function(x, digits, rows) {
  model <- x$model
  title <- fill_in(
    "{which}: {counted(model$nzero, 'column')}{groups},
    {round(100 * model$dev.ratio, 1L)}% of the training deviance explained.",
    which = if (is.na(model$eta)) "The average" else "The model",
    groups = if (model$ngroups < model$nzero) {
      paste(" in", counted(model$ngroups, "group"))
    }
  )
  table <- x$coefficients
  if (all(table$group == table$term, na.rm = TRUE)) {
    table$group <- NULL
  }
  print_table(title, table, digits, rows)
}
