#' Print a fit
#'
#' A path prints a line for each model. A result of [cv.gtisp()] prints the
#' chosen model, how it was chosen, and the groups that it selects. With the
#' default method it also lists models of other sizes, and the average.
#'
#' @param x A result of [gtisp()] or [cv.gtisp()].
#' @param digits Significant digits.
#' @param rows The most models to list. A longer path is thinned evenly.
#' @param ... Ignored.
#' @return `x`, invisibly.
#' @examples
#' gtisp(mpg ~ ., mtcars)
#'
#' set.seed(1)
#' cv.gtisp(mpg ~ ., mtcars)
#' @method print gtisp
#' @export
print.gtisp <- function(x, digits = 4, rows = 20, ...) {
  print_call(x$call)
  say(describe_fit(x))
  count <- length(x$lambda)
  rows <- if (identical(rows, Inf)) count else check_count(rows, "rows")
  shown <- unique(round(seq(1, count, length.out = min(rows, count))))
  cat("\n")
  print(path_table(x, digits)[shown, , drop = FALSE])
  notes <- c(
    if (length(shown) < count) {
      paste0(
        "Showing ",
        length(shown),
        " of ",
        count,
        " models. `rows = Inf` shows all."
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

path_table <- function(fit, digits) {
  table <- data.frame(
    Groups = fit$ngroups,
    Df = fit$df,
    "%Dev" = round(100 * fit$dev.ratio, 2L),
    Lambda = formatC(fit$lambda, digits = digits, format = "g", flag = "#"),
    check.names = FALSE
  )
  if (has_groups(fit)) table else table[-1L]
}

has_groups <- function(fit) {
  length(fit$group.names) < length(fit$group)
}

describe_fit <- function(fit) {
  columns <- counted(length(fit$group), "column")
  if (has_groups(fit)) {
    columns <- c(columns, " in ", counted(length(fit$group.names), "group"))
  }
  if (!is.null(fit$screen)) {
    columns <- c(columns, ", screened to ", show_count(length(fit$screen)))
  }
  c(
    c(describe_family(fit$family), ": ", counted(fit$nobs, "observation")),
    c(", ", columns, ".\n", describe_penalty(fit))
  )
}

describe_family <- function(family) {
  classes <- family$classes
  event <- if (length(classes) == 2L) {
    c(" for ", show_values(classes[2L]), " against ", show_values(classes[1L]))
  }
  switch(
    family$core,
    gaussian = "Gaussian model",
    binomial = c("Logistic model", event),
    probit = c("Probit model", event),
    poisson = "Poisson model",
    gamma = "Gamma model",
    negbin = c("Negative binomial model (theta ", format(family$theta), ")"),
    multinomial = c("Multinomial model for ", length(classes), " classes"),
    mgaussian = c("Gaussian model for ", length(classes), " responses"),
    cox = "Cox model"
  )
}

describe_penalty <- function(fit) {
  eta <- unique(as.character(signif(range(fit$eta), 3L)))
  has_start <- !is_convex(fit) && !is_path_starts(fit$start)
  c(
    c("Penalty ", paste(unique(fit$penalty), collapse = " and ")),
    if (any(fit$eta > 0)) c(", eta = ", paste(eta, collapse = " to ")),
    if (has_start) c(", ", start_name(fit), " start"),
    "."
  )
}

describe_end <- function(fit) {
  reason <- switch(
    fit$end,
    dfmax = "at the cap on groups (`dfmax`)",
    columns = "at the cap of 0.8 columns per observation",
    crowded = "where the zero start admits far more groups than `dfmax`",
    saturated = "where nothing is left to explain",
    separated = "where the outcomes are separated"
  )
  failed <- sum(!fit$converged)
  c(
    if (!is.null(reason)) paste0("The path ends ", reason, "."),
    if (failed > 0L) paste(counted(failed, "model"), "did not converge.")
  )
}
