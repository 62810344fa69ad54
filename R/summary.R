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
#' @param s One value of lambda. After [cv.gtisp()] it may be `"lambda.min"`,
#'   `"lambda.1se"` or `"average"`, and the default is the chosen model.
#' @param x A summary.
#' @param digits Significant digits.
#' @param rows The most rows of each table to print.
#' @param ... Must be empty.
#'
#' @return A list of class `summary.gtisp`. Whichever apply of these data
#'   frames are in it:
#'   * `entries`: each `group` that enters the path, the `lambda` at which it
#'     first does, and the number of `models` that select it.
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
summary.gtisp <- function(object, s = NULL, ...) {
  check_dots(...)
  check_format_version(object)
  parts <- if (is.null(s) && length(object$lambda) > 1L) {
    list(entries = entry_table(object), notes = describe_end(object))
  } else {
    model_summary(as_one_model(object, s))
  }
  new_summary(object$call, describe_fit(object), parts)
}

#' @rdname summary.gtisp
#' @method summary cv.gtisp
#' @export
summary.cv.gtisp <- function(object, s = NULL, ...) {
  check_dots(...)
  parts <- model_summary(as_one_model(object, s))
  parts$paths <- best_of_paths(object)
  parts$method <- object$method
  scores <- scores_at(object, parts$model$lambda)
  parts$score <- data.frame(measure = score_label(object), scores)
  if (is.null(s) && length(object[["firmness"]]) > 0L) {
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

# The average comes after the path, at lambda = 0.
scores_at <- function(object, lambda) {
  step <- match(lambda, c(object$lambda, 0))
  average <- object[["average"]]
  list(
    estimate = c(object$cvm, average$cvm)[step],
    se = c(object$cvsd, average$cvsd)[step]
  )
}

new_summary <- function(call, heading, parts) {
  heading <- paste(heading, collapse = "\n")
  summary <- c(list(call = call, heading = heading), parts)
  structure(summary, class = "summary.gtisp")
}

model_summary <- function(model) {
  table <- coefficient_table(model$fit, model$s)
  table$standardized <- table$estimate *
    c(NA, model$fit$scale)[table$column + 1L]
  shown <- setdiff(names(table), c("step", "lambda", "column"))
  list(
    model = model_table(model$fit, model$s),
    coefficients = table[shown],
    notes = describe_lone_interactions(model$fit, model$s)
  )
}

entry_table <- function(fit) {
  by_step <- selection(path_coefficients(fit), fit, "groups")
  group <- as.integer(unlist(by_step))
  step <- rep(seq_along(by_step), lengths(by_step))
  is_first <- !duplicated(group)
  data.frame(
    group = fit$group.names[group[is_first]],
    lambda = fit$lambda[step[is_first]],
    models = tabulate(group, length(fit$group.names))[group[is_first]]
  )
}

# The value that the choice minimized, for every candidate.
deciding_loss <- function(object) {
  candidates <- object$candidates
  candidates[[object$criterion]] %||%
    as_loss(candidates$cvm, object$type.measure)
}

best_of_paths <- function(object) {
  candidates <- object$candidates
  loss <- deciding_loss(object)
  by_path <- split(seq_along(loss), candidates$path)
  rows <- unlist(lapply(by_path, function(rows) {
    if (object$method == "average") {
      object$chosen
    } else if (object$default.rule) {
      fit <- object$gtisp.fit
      count <- object[["independent"]] %||% fit$nobs
      rows[choose_scv(candidates[rows, ], count, fit$penalty.factor)$row]
    } else {
      best_row(candidates, loss, rows)
    }
  }))
  shown <- c("eta", "start", "lambda", "ngroups", "cvm", "cvsd", "ebic")
  shown <- intersect(names(candidates), c(shown, object$criterion))
  table <- candidates[rows, shown]
  rownames(table) <- NULL
  if (object$method == "average") table[names(table) != "ebic"] else table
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
    which = if (is.na(model$eta)) {
      "The average"
    } else {
      paste("At lambda =", format(model$lambda, digits = digits))
    },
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

print_table <- function(title, table, digits, rows) {
  if (is.null(table)) {
    return(invisible())
  }
  cat("\n")
  say(title)
  if (nrow(table) == 0L) {
    return(say("none", indent = 2L))
  }
  table <- list(shown = utils::head(table, rows), rest = nrow(table) - rows)
  text <- format(table$shown, digits = digits)
  text[is.na(table$shown)] <- ""
  print(text, row.names = FALSE)
  if (table$rest > 0L) {
    say(fill_in("... and {counted(table$rest, 'more row')}."))
  }
}
