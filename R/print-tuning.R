#' @rdname print.gtisp
#' @method print cv.gtisp
#' @export
print.cv.gtisp <- function(x, digits = 4, ...) {
  warn_dots(...)
  x <- upgrade(x)
  print_call(x$call)
  say(describe_fit(x$gtisp.fit))
  say(describe_tuning(x), describe_gaps(x))
  cat("\n")
  print(choice_table(x), digits = digits)
  chosen <- pick_model(x)
  print_selection(chosen, x$firmness)
  say_troubles(describe_lone_interactions(chosen))
  say_score_caveat(x$method)
  invisible(x)
}

# The chosen model beside the other named ones, or among panels of a few sizes.
choice_table <- function(object) {
  fit <- object$gtisp.fit
  steps <- object$index[, 1L]
  labels <- c("lambda.min", "lambda.1se")
  if (object$method == "average") {
    marked <- rev(steps)
    steps <- sort(unique(c(size_steps(fit, c(0:3, 5L, 10L, 20L)), marked)))
    # Row names must differ, even blank ones.
    labels <- c(strrep(" ", seq_along(steps)), "average")
    labels[match(marked, steps)] <- c("lambda.1se", "chosen")
  }
  shown <- function(field, of = fit) {
    c(of[[field]][steps], object$average[[field]])
  }
  table <- size_columns(fit, shown("ngroups"), shown("df"), "Variables")
  table[[score_label(object)]] <- shown("cvm", object)
  table$SE <- shown("cvsd", object)
  if (object$method == "average") {
    explained <- explained_share(shown("deviance"), fit$nulldev)
    table[["Training %Dev"]] <- round(100 * explained, 1L)
  } else {
    table <- c(list(Lambda = shown("lambda")), table)
  }
  data.frame(table, row.names = labels, check.names = FALSE)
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
    "`size = k` in coef() or predict() gives the panel of k. Held-out scores",
    "are a little optimistic; gtisp_nested() estimates the test error. The",
    "share of deviance explained is not held-out."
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
    {object$type.measure}, which {describe_measure(object)}).",
    repeated = if (draws > 1L) paste(draws, "repeats of "),
    choice = choice,
    within = if (!is.null(object$size)) {
      paste(", within `size` =", object$size)
    },
    kind = paste0(if (object$method == "scv") "selective ", "cross-validation")
  )
}

describe_measure <- function(object) {
  criterion <- object$criterion
  if (criterion %in% c("none", "1se", object$type.measure)) {
    "chose the model"
  } else if (object$method == "scv" && object$type.measure == "deviance") {
    "chose the model, with a charge for size"
  } else {
    "is only reported"
  }
}

# What a user may not expect of the tuning.
describe_gaps <- function(object) {
  folds <- max(object$foldid)
  used <- length(object$scored.folds)
  scored <- sum(!is.na(object$cvm))
  c(
    if (!is.null(object$method.reason)) {
      fill_in(
        "The call gives {object$method.reason}, which the default method cannot
        use, so it was tuned by `method = \"{object$method}\"`."
      )
    },
    if (scored < length(object$cvm)) {
      fill_in(
        "Only {scored} of the {length(object$cvm)} models could be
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
      single folds hold too few pairs of rows to compare."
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
    rule = if (is.null(object$size)) {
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
    deviance = "the least held-out deviance",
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
