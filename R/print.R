#' Print a fit
#'
#' A path prints a line for each model. A result of [cv.gtisp()] prints the
#' chosen model, how it was chosen, and the groups that it selects. With the
#' default method it also lists the average, and models of other sizes, which
#' `size` asks for in any method. [cv.gtisp()] defines a variable's `firmness`.
#'
#' @param x A result of [gtisp()] or [cv.gtisp()].
#' @param digits Significant digits.
#' @param rows The most models to list. A longer path is thinned evenly.
#' @param ... Anything else has no effect, and gives a warning.
#' @return `x`, invisibly.
#' @examples
#' gtisp(mpg ~ ., mtcars)
#'
#' set.seed(1)
#' cv.gtisp(mpg ~ ., mtcars)
#' @method print gtisp
#' @export
print.gtisp <- function(x, digits = 4, rows = 20, ...) {
  warn_dots(...)
  x <- upgrade(x)
  print_call(x$call)
  say(describe_fit(x))
  count <- length(x$lambda)
  rows <- if (identical(rows, Inf)) count else check_count(rows, "rows")
  shown <- unique(round(seq(1, count, length.out = min(rows, count))))
  cat("\n")
  print(path_table(x, digits)[shown, , drop = FALSE])
  if (count == 1L) {
    print_selection(x, NULL)
  }
  title <- "Beside the free panel, in percent of the training deviance:"
  print_table(title, x[["comparison"]], digits, Inf)
  notes <- c(
    if (length(shown) < count) {
      fill_in(
        "Showing {length(shown)} of {count} models. `rows = Inf` shows all."
      )
    },
    describe_end(x)
  )
  if (length(notes) > 0L) {
    cat("\n")
    say(paste(notes, collapse = " "))
  }
  invisible(x)
}

print_selection <- function(model, firmness) {
  if (length(firmness) == 0L) {
    selected <- describe_selection(model_coefficients(model), model, "groups")[[
      1L
    ]]
    listed <- if (length(selected)) {
      name_list(shown_names(selected, model), 20L)
    } else {
      "none"
    }
    cat("\n")
    return(say(paste("Selected:", listed)))
  }
  firmness <- firmness[order(-firmness)]
  table <- data.frame(names(firmness), paste0(round(100 * firmness), "%"))
  names(table) <- c(capitalized(term_noun(model)), "Firmness")
  title <- "Selected, with the share of the folds that chose each one too:"
  print_table(title, with_symbols(table, model), NULL, 20L)
}

path_table <- function(fit, digits) {
  table <- data.frame(
    size_columns(fit, fit$ngroups, fit$df, "Df"),
    "%Dev" = round(100 * fit$dev.ratio, 2L),
    Lambda = formatC(fit$lambda, digits = digits, format = "g", flag = "#"),
    check.names = FALSE
  )
  table[names(table) != "Lambda" | !has_panels(fit)]
}

# The core's counts, as the columns of a printed table.
size_columns <- function(fit, groups, columns, noun) {
  sizes <- list(
    selected_count(fit, groups),
    selected_count(fit, columns, "columns")
  )
  stats::setNames(sizes, c("Groups", noun))[c(has_groups(fit), TRUE)]
}

# "Groups selected" or "Variables selected".
size_label <- function(fit) {
  paste0(capitalized(term_noun(fit)), "s selected")
}

# Each of these functions returns whole paragraphs.
describe_fit <- function(fit) {
  groups <- length(selectable_groups(fit))
  columns <- c(
    counted(sum(is_selectable(fit)), "column"),
    if (has_groups(fit)) {
      noun <- if (is.null(fit$copies)) "group" else "overlapping group"
      paste("in", counted(groups, noun))
    }
  )
  data <- fill_in(
    "{describe_sample(fit)}, {paste(columns, collapse = ' ')}{screened}.",
    columns = columns,
    screened = if (!is.null(fit$screen)) {
      paste(", screened to", show_count(length(fit$screen)))
    }
  )
  c(data, describe_source(fit), describe_models(fit), fit[["changes"]])
}

# What was read, and what was left out.
describe_source <- function(object) {
  dropped <- length(object$na.action)
  c(
    if (!is.null(object$assay)) {
      fill_in("The predictors are the assay {show_values(object$assay)}.")
    },
    if (!is.null(object$family$unit)) {
      fill_in("The response is in {object$family$unit}.")
    },
    if (length(object$covariates) > 0L) {
      fill_in(
        "Every model adjusts for {name_list(names(object$covariates), 10L)}."
      )
    },
    if (object$impute) {
      "Missing predictors are filled with the means of the fitted rows."
    },
    describe_clusters(object),
    describe_working_set(object),
    if (dropped > 0L) {
      fill_in("{dropped} row{?s} with missing values {?was/were} dropped.")
    }
  )
}

describe_sample <- function(object) {
  family <- object$family
  title <- fill_in(
    family_facts(family)$title,
    contrast = paste(
      vapply(rev(family$classes), show_values, ""),
      collapse = " against "
    ),
    count = length(family$classes),
    theta = format(family$theta)
  )
  paste0(title, ": ", counted(object$nobs, "observation"))
}

# Says which equation `converged` and `residual` refer to.
describe_models <- function(fit) {
  if (fit$equation == "fixed point") {
    return(describe_penalty(fit))
  }
  size <- counted(max(model_sizes(fit)), term_noun(fit))
  if (fit$equation == "recalibration") {
    return(fill_in("A model of {size}, carried to a new cohort."))
  }
  fill_in(
    "{which} fitted by ridge regression to {target}.",
    which = if (length(fit$lambda) == 1L) {
      paste0("A panel of ", size, ",")
    } else {
      paste0("Panels of up to ", size, ", each")
    },
    target = if (fit$equation == "projection") {
      "the predictions of an average of many models"
    } else {
      "the response"
    }
  )
}

describe_penalty <- function(fit) {
  eta <- unique(as.character(signif(range(fit$eta), 3L)))
  has_start <- !is_convex(fit) && !has_panels(fit)
  parts <- c(
    paste(unique(fit$penalty), collapse = " and "),
    if (any(fit$eta > 0)) paste("eta =", paste(eta, collapse = " to ")),
    if (has_start) paste(start_name(fit), "start")
  )
  paste0("Penalty ", toString(parts), ".")
}

describe_end <- function(fit) {
  reason <- switch(
    fit$end,
    dfmax = "at the cap on groups (`dfmax`)",
    columns = fill_in(
      "at the cap of {columns_per_observation} columns per observation"
    ),
    crowded = paste(
      "early, since too many correlated groups enter at once from the zero",
      "start. To go further, use `start = \"warm\"` or a larger `dfmax`"
    ),
    saturated = "where nothing is left to explain",
    separated = paste0(
      "where the outcomes are separated",
      separated_by(fit$separating, ", first by")
    )
  )
  subject <- if (has_panels(fit)) "The panels end" else "The path ends"
  failed <- sum(!fit$converged)
  c(
    if (!is.null(reason)) paste0(subject, " ", reason, "."),
    if (failed > 0L) fill_in("{failed} model{?s} did not converge.")
  )
}

describe_clusters <- function(object) {
  if (isTRUE(object$clusters < object$nobs)) {
    fill_in(
      "The rows fall in {object$clusters} clusters, which are never split."
    )
  }
}

describe_working_set <- function(object) {
  if (!is.null(object$working.set)) {
    fill_in(
      "`x` stayed on disk, and the search covered a working set of
      {counted(length(object$working.set), 'column')}."
    )
  }
}
