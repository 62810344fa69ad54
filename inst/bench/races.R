# Runs the contests. Each of gtisp's calls on each workload makes one row.

show_seconds <- function(seconds) {
  text <- formatC(signif(seconds, 2), format = "fg")
  text[is.na(seconds)] <- "failed"
  replace(trimws(text), is.infinite(seconds), paste("over", time_limit))
}

# Breslow's negative log partial likelihood. coxph() overflows on the links at
# the end of some of glmnet's paths.
breslow_loss <- function(link, y) {
  time <- y[, "time"]
  event_loss <- function(row) {
    at_risk <- link[time >= time[row]]
    log(sum(exp(at_risk - max(at_risk)))) + max(at_risk) - link[row]
  }
  sum(vapply(which(y[, "status"] == 1), event_loss, 0))
}

# The loss at each lambda. For Cox models, the deviances that glmnet reports
# can differ from those of its coefficients.
path_loss <- function(fit, data) {
  if (data$family == "cox") {
    apply(unname(as.matrix(data$x %*% fit$beta)), 2, breslow_loss, data$y)
  } else {
    (1 - fit$dev.ratio) * fit$nulldev / 2
  }
}

# The lasso's objective at each lambda, for a fit of gtisp or of glmnet.
lasso_objective <- function(fit, data, scale) {
  slopes <- if (is.list(fit$beta)) fit$beta else list(fit$beta)
  norms <- sqrt(Reduce(`+`, lapply(slopes, function(beta) (beta * scale)^2)))
  path_loss(fit, data) / fit$nobs + fit$lambda * Matrix::colSums(norms)
}

# How far gtisp's objective ever lies above glmnet's, as a share of it.
worst_excess <- function(entry, data) {
  ours <- entry$ours[[1]]()
  theirs <- lasso_objective(entry$reference, data, ours$scale)
  sprintf("%.0e", max(lasso_objective(ours, data, ours$scale) / theirs - 1))
}

# In the order of the calls. A call that was stopped has none.
worst_residuals <- function(entry) {
  worst <- function(fit) max(fit()$residual)
  toString(sprintf("%.0e", vapply(c(entry$ours, entry$peers), worst, 0)))
}

# Each ratio is the fastest peer's time over one of ours. Where every peer was
# stopped, it is a lower bound.
race <- function(contest, entry, data) {
  seconds <- median_seconds(c(entry$ours, entry$peers))
  peers <- seconds[names(entry$peers)]
  best <- if (all(is.na(peers))) NA else min(peers, na.rm = TRUE)
  ours <- seconds[names(entry$ours)]
  check <- switch(
    contest,
    lasso = paste("objective excess", worst_excess(entry, data)),
    lasso_level = sprintf("tol %.0e", entry$tol),
    adelie = ,
    adelie_fine = paste("residuals", worst_residuals(entry)),
    tuning = paste("identical", suppressMessages(entry$is_repeatable())),
    ""
  )
  all_peers <- c(peer_packages, "adelie")
  data.frame(
    task = sub("_gtisp", "", paste(contest, names(ours), sep = "_")),
    ratio = signif(min(best, time_limit) / ours, 3),
    gtisp = signif(ours, 3),
    stats::setNames(as.list(signif(peers[all_peers], 3)), all_peers),
    check,
    row.names = NULL
  )
}

run_races <- function(workloads, contests) {
  stack_rows(names(workloads), function(workload) {
    message("Timing ", workload)
    data <- tryCatch(workloads[[workload]](), error = function(condition) {
      message("Left out, since ", conditionMessage(condition))
    })
    stack_rows(if (!is.null(data)) names(contests), function(contest) {
      entry <- suppressWarnings(contests[[contest]](data))
      if (!is.null(entry)) {
        raced <- suppressWarnings(race(contest, entry, data))
        data.frame(workload, family = data$family, raced)
      }
    })
  })
}

# Cox and multinomial models are kept apart, since the peers are slow on them.
# So are groups, which the fastest peers lack.
summarize_races <- function(races) {
  races <- races[!is.na(races$ratio), ]
  is_apart <- races$family %in% c("cox", "multinomial")
  models <- ifelse(is_apart, "Cox, multinomial", "others")
  models[startsWith(races$workload, "group_")] <- "groups"
  races$models <- models
  parts <- split(races, list(factor(races$task, unique(races$task)), models))
  stack_rows(Filter(nrow, parts), function(part) {
    # Where the peer takes under 5 ms, a difference says more than a ratio.
    is_short <- part$ratio * part$gtisp <= 0.005
    slowest <- which.min(part$ratio + ifelse(is_short, 1e6, 0))
    behind <- (part$gtisp * (1 - part$ratio))[is_short]
    data.frame(
      task = part$task[1],
      models = part$models[1],
      workloads = nrow(part),
      "geometric mean" = signif(exp(mean(log(part$ratio))), 2),
      median = signif(stats::median(part$ratio), 2),
      "slowest case" = toString(c(
        signif(part$ratio[slowest], 2),
        part$workload[slowest]
      )),
      "most ms behind" = round(1000 * max(behind, 0), 1),
      "a peer wins on" = toString(part$workload[part$ratio < 1]),
      check.names = FALSE
    )
  })
}
