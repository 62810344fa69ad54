#' @rdname print.gtisp
#' @method print cv.gtisp
#' @export
print.cv.gtisp <- function(x, digits = 4, ...) {
  warn_dots(...)
  print_call(x$call)
  say(describe_fit(x$gtisp.fit))
  say(describe_tuning(x), describe_gaps(x))
  cat("\n")
  table <- if (x$method == "average") size_table(x) else choice_table(x)
  print(table, digits = digits)
  print_selection(x)
  say_troubles(describe_lone_interactions(x$gtisp.fit, chosen_lambda(x)))
  say_score_caveat(x$method)
  invisible(x)
}

print_selection <- function(object) {
  firmness <- object[["firmness"]]
  if (length(firmness) == 0L) {
    selected <- stats::predict(object, type = "groups")[[1L]]
    listed <- if (length(selected)) name_list(selected, 20L) else "none"
    cat("\n")
    return(say(paste("Selected:", listed)))
  }
  firmness <- firmness[order(-firmness)]
  table <- data.frame(names(firmness), paste0(round(100 * firmness), "%"))
  names(table) <- c(capitalized(term_noun(object$gtisp.fit)), "Firmness")
  title <- "Selected, with the share of the folds that chose each one too:"
  print_table(title, table, NULL, 20L)
}

choice_table <- function(object) {
  fit <- object$gtisp.fit
  steps <- object$index[, 1L]
  table <- data.frame(
    Lambda = fit$lambda[steps],
    size_columns(fit, fit$ngroups[steps], fit$df[steps], "Nonzero"),
    Score = object$cvm[steps],
    SE = object$cvsd[steps],
    row.names = c("lambda.min", "lambda.1se")
  )
  stats::setNames(table, sub("^Score$", score_label(object), names(table)))
}

# The chosen model among a few of other sizes, and the average.
size_table <- function(object) {
  fit <- object$gtisp.fit
  average <- object$average
  marked <- object$index[, 1L]
  last <- length(fit$lambda)
  steps <- sort(unique(c(pmin(1L + c(0L, 2L^(0:5)), last), last, marked)))
  # Row names must differ, even blank ones.
  labels <- strrep(" ", seq_along(steps))
  labels[match(rev(marked), steps)] <- c("lambda.1se", "chosen")
  explained <- explained_share(average$deviance, fit$nulldev)
  table <- data.frame(
    size_columns(
      fit,
      c(fit$ngroups[steps], average$ngroups),
      c(fit$df[steps], average$df),
      "Variables"
    ),
    Score = c(object$cvm[steps], average$cvm),
    SE = c(object$cvsd[steps], average$cvsd),
    "Training %Dev" = round(100 * c(fit$dev.ratio[steps], explained), 1L),
    row.names = c(labels, "average"),
    check.names = FALSE
  )
  stats::setNames(table, sub("^Score$", score_label(object), names(table)))
}

# An SCV score never goes by the bare name of an error measure.
score_label <- function(object) {
  label <- measure_labels[[object$type.measure]]
  switch(
    object$method,
    scv = "SCV score",
    cv = label,
    average = paste("Held-out", sub("^([DM])", "\\L\\1", label, perl = TRUE))
  )
}

score_caveats <- c(
  scv = paste(
    "SCV scores rank models but are not test errors, since the selection saw",
    "every row. gtisp_nested() estimates the test error."
  ),
  average = paste(
    "Held-out scores are a little optimistic; gtisp_nested() estimates the",
    "test error. The share of deviance explained is not held-out."
  )
)

say_score_caveat <- function(method) {
  if (isTRUE(method %in% names(score_caveats))) {
    cat("\n")
    say(score_caveats[[method]])
  }
}

describe_tuning <- function(object) {
  choice <- if (object$method == "average") {
    describe_panel(object)
  } else {
    describe_criterion(object)
  }
  draws <- NCOL(every_draw(object$foldid))
  fill_in(
    "{choice}{within}, with {repeated}{max(object$foldid)}-fold {kind} (measure:
    {object$type.measure}).",
    repeated = if (draws > 1L) paste(draws, "repeats of "),
    choice = choice,
    within = if (!is.null(object[["size"]])) {
      paste(", within `size` =", object$size)
    },
    kind = paste0(if (object$method == "scv") "selective ", "cross-validation")
  )
}

# What a user may not expect of the tuning.
describe_gaps <- function(object) {
  folds <- max(object$foldid)
  used <- length(object[["scored.folds"]] %||% seq_len(folds))
  scored <- sum(!is.na(object$cvm))
  c(
    if (!is.null(object[["scv.reason"]])) {
      fill_in(
        "The call gives {object$scv.reason}, which the default method cannot
        use, so it was tuned by `method = \"scv\"`."
      )
    },
    describe_clusters(object),
    if (scored < length(object$cvm)) {
      fill_in(
        "Only {scored} of the path's {length(object$cvm)} lambdas could be
        scored in every fold, and the others cannot be chosen."
      )
    },
    if (is_rank_measure(object$type.measure)) {
      describe_ranking(object$type.measure, used, folds, used < 2L)
    } else if (used < folds) {
      fill_in("The scores come from {used} of the {folds} folds.")
    }
  )
}

describe_ranking <- function(measure, used, folds, is_pooled) {
  if (is_pooled) {
    fill_in(
      "The {measure_labels[[measure]]} pools the predictions of all folds, since
      fewer than two hold a pair of rows to compare."
    )
  } else if (used < folds) {
    fill_in(
      "The {measure_labels[[measure]]} comes from {used} of the {folds} folds;
      the others hold no pair of rows to compare."
    )
  }
}

describe_panel <- function(object) {
  fill_in(
    "Chosen as {rule} the average of {counted(averaged, 'candidate')}",
    averaged = sum(object$candidates$weight > 0, na.rm = TRUE),
    rule = if (is.null(object[["size"]])) {
      "the smallest model that comes close to"
    } else {
      "the model that is closest to"
    }
  )
}

describe_criterion <- function(object) {
  candidates <- object$candidates
  rule <- switch(
    object$criterion,
    none = "the best score",
    "1se" = "the one-standard-error rule",
    mixed = "the mixed criterion",
    toupper(object$criterion)
  )
  if (object$default.rule) {
    rule <- fill_in("the default rule ({rule}, {object$start.min} start)")
  }
  fill_in(
    "Chosen by {rule} among {counted(nrow(candidates), 'model')} on {paths}
    path{?s}",
    rule = rule,
    paths = length(unique(candidates$path))
  )
}
