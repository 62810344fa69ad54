# Runs the contests, and makes one table of each.

show_seconds <- function(seconds) {
  text <- formatC(signif(seconds, 2), format = "fg")
  text[is.na(seconds)] <- "failed"
  replace(trimws(text), is.infinite(seconds), paste("over", time_limit))
}

show_ratio <- function(ratio, is_bound = FALSE) {
  text <- formatC(signif(ratio, 2), format = "fg")
  paste0("**", ifelse(is_bound, "over ", ""), trimws(text), "**")
}

# The lasso's objective at each lambda, for a fit of gtisp or of glmnet.
lasso_objective <- function(fit, scale) {
  slopes <- if (is.list(fit$beta)) fit$beta else list(fit$beta)
  norms <- sqrt(Reduce(`+`, lapply(slopes, function(beta) (beta * scale)^2)))
  loss <- (1 - fit$dev.ratio) * fit$nulldev / (2 * fit$nobs)
  loss + fit$lambda * Matrix::colSums(norms)
}

# How far gtisp's objective ever lies above glmnet's, as a share of it.
worst_excess <- function(entry) {
  ours <- entry$ours[[1]]()
  theirs <- lasso_objective(entry$reference, ours$scale)
  sprintf("%.0e", max(lasso_objective(ours, ours$scale) / theirs - 1))
}

# In the order of the calls.
worst_residuals <- function(entry) {
  worst <- function(fit) max(fit()$residual)
  toString(sprintf("%.0e", vapply(c(entry$ours, entry$peers), worst, 0)))
}

# Each ratio is the fastest peer's time over one of ours.
race <- function(contest, entry) {
  seconds <- median_seconds(c(entry$ours, entry$peers))
  peers <- seconds[names(entry$peers)]
  best <- if (all(is.na(peers))) NA else min(peers, na.rm = TRUE)
  ratios <- min(best, time_limit) / seconds[names(entry$ours)]
  shown <- ifelse(is.na(ratios), "", show_ratio(ratios, is.infinite(best)))
  names(shown) <- if (length(shown) > 1) {
    paste0("ratio, ", names(ratios))
  } else {
    "ratio"
  }
  extra <- switch(
    contest,
    lasso = c("objective excess" = worst_excess(entry)),
    adelie = c(residuals = worst_residuals(entry)),
    tuning = c(identical = suppressWarnings(entry$is_repeatable()))
  )
  times <- stats::setNames(show_seconds(seconds), names(seconds))
  list(cells = c(times, shown, extra), ratios = ratios, best = best)
}

# Rows may lack some columns. Those of the peers come before the ratios.
as_table <- function(races) {
  rows <- lapply(races, `[[`, "cells")
  columns <- unique(unlist(lapply(rows, names)))
  first_ratio <- match(TRUE, startsWith(columns, "ratio"))
  is_time <- columns %in% peer_packages | seq_along(columns) < first_ratio
  columns <- columns[order(!is_time)]
  cells <- t(vapply(rows, function(row) unname(row[columns]), columns))
  cells[is.na(cells)] <- ""
  stats::setNames(data.frame(names(rows), cells), c("workload", columns))
}

summarize_races <- function(races, contest) {
  races <- Filter(function(race) !is.na(race$best), races)
  stack_rows(names(races[[1]]$ratios), function(ours) {
    ratios <- vapply(races, function(race) race$ratios[[ours]], 0)
    slowest <- ratios[which.min(ratios)]
    data.frame(
      task = paste(c(contest, setdiff(ours, "gtisp")), collapse = ", "),
      workloads = length(ratios),
      "geometric mean" = show_ratio(exp(mean(log(ratios)))),
      "slowest case" = toString(sprintf("%.2f, %s", slowest, names(slowest))),
      "a peer wins on" = toString(names(ratios)[ratios < 1]),
      check.names = FALSE
    )
  })
}

# A summary of the contests that had a peer, and then a table of each contest.
run_races <- function(workloads, contests) {
  races <- lapply(contests, function(contest) list())
  for (workload in names(workloads)) {
    message("Timing ", workload)
    data <- tryCatch(workloads[[workload]](), error = function(condition) {
      message("Left out, since ", conditionMessage(condition))
    })
    for (contest in if (!is.null(data)) names(contests)) {
      entry <- suppressWarnings(contests[[contest]](data))
      if (!is.null(entry)) {
        races[[contest]][[workload]] <- race(contest, entry)
      }
    }
  }
  races <- Filter(length, races)
  has_peer <- function(races) !all(is.na(sapply(races, `[[`, "best")))
  summary <- stack_rows(names(Filter(has_peer, races)), function(contest) {
    summarize_races(races[[contest]], contest)
  })
  Filter(length, c(list(summary = summary), lapply(races, as_table)))
}
