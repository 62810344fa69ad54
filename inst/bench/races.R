# Runs the contests, and makes one table of each.

show_seconds <- function(seconds) {
  text <- formatC(signif(seconds, 2), format = "fg")
  text[is.na(seconds)] <- "failed"
  replace(trimws(text), is.infinite(seconds), paste("over", time_limit))
}

show_ratio <- function(peers, ours) {
  best <- min(peers, Inf, na.rm = TRUE)
  if (all(is.na(peers))) {
    ""
  } else if (is.finite(best)) {
    sprintf("**%.1f**", best / ours)
  } else {
    sprintf("**over %.1f**", time_limit / ours)
  }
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

race <- function(contest, entry, pass) {
  seconds <- median_seconds(c(entry$ours, entry$peers))
  ours <- seconds[names(entry$ours)]
  peers <- seconds[names(entry$peers)]
  # Either start must meet the mark; tuning is judged on two threads.
  judged <- if (contest == "tuning") ours[[1]] else max(ours)
  extra <- switch(
    contest,
    lasso = c("objective excess" = worst_excess(entry)),
    tuning = c(
      "thread gain" = sprintf("%.2f", ours[[2]] / ours[[1]]),
      identical = identical(entry$ours[[1]]()$cvm, entry$ours[[2]]()$cvm)
    )
  )
  c(
    stats::setNames(show_seconds(seconds), names(seconds)),
    ratio = show_ratio(peers, judged),
    passes = sprintf("%.0f", judged / pass),
    extra
  )
}

# Rows may lack some columns. Those of the peers come before the ratio.
as_table <- function(rows) {
  columns <- unique(unlist(lapply(rows, names)))
  is_time <- columns %in%
    peer_packages |
    seq_along(columns) < match("ratio", columns)
  columns <- columns[order(!is_time)]
  cells <- t(vapply(rows, function(row) unname(row[columns]), columns))
  cells[is.na(cells)] <- ""
  table <- data.frame(names(rows), cells)
  stats::setNames(table, c("workload", columns))
}

run_races <- function(workloads, contests) {
  rows <- lapply(contests, function(contest) list())
  for (workload in names(workloads)) {
    message("Timing ", workload)
    data <- workloads[[workload]]()
    pass <- pass_seconds(data$x)
    for (contest in names(contests)) {
      entry <- suppressWarnings(contests[[contest]](data))
      if (!is.null(entry)) {
        rows[[contest]][[workload]] <- race(contest, entry, pass)
      }
    }
  }
  lapply(Filter(length, rows), as_table)
}
