# A survival cohort's risk groups: their curves, hazard ratios and test.

# The `events`, and for a new cohort the `risk.groups` and their `logrank` test.
# In a nested result each row's group depends on the other rows' outcomes, which
# the test does not allow for.
survival_tables <- function(cohort) {
  if (!is_survival(cohort$family)) {
    return(NULL)
  }
  part <- cohort_observations(cohort)
  has_event <- part$response$y[, 2L] > 0
  if (cohort$is_nested) {
    return(list(events = sum(has_event)))
  }
  group <- droplevels(risk_groups(cohort)[part$rows])
  table <- data.frame(
    group = factor(levels(group), levels(group)),
    n = tabulate(group),
    events = tabulate(group[has_event], nlevels(group))
  )
  ratios <- if (nlevels(group) > 1L) {
    dummies <- diag(nlevels(group))[group, -1L, drop = FALSE]
    exp(as.matrix(refitted_limits(dummies, part, cohort$level)))
  }
  table[c("hazard.ratio", "lower", "upper")] <- rbind(c(1, NA, NA), ratios)
  list(
    events = sum(has_event),
    risk.groups = table,
    logrank = if (nlevels(group) > 1L) logrank_test(group, part)
  )
}

# NA for a row that is not used.
risk_groups <- function(cohort) {
  link <- rowMeans(cohort$model$score, na.rm = TRUE)
  link[!is_weighted(cohort)] <- NA
  names <- c("low", if (length(cohort$cuts) > 1L) "middle", "high")
  places <- findInterval(link, cohort$cuts, left.open = TRUE) + 1L
  factor(names[places], names)
}

logrank_test <- function(group, part) {
  response <- part$response
  data <- data.frame(
    outcome = as_surv(response$y),
    group,
    stratum = as.vector(response$strata %||% 1L),
    weight = response$weights,
    unit = part$unit
  )
  formula <- stats::reformulate(
    c("group", if (!is.null(response$strata)) "strata(stratum)"),
    "outcome",
    env = asNamespace("survival")
  )
  is_plain <- !needs_robust(part) && ncol(response$y) == 2L
  arguments <- list(
    weights = quote(weight),
    cluster = quote(unit),
    iter.max = 0L
  )
  # Groups that are never at risk together have no test.
  statistic <- tryCatch(
    if (is_plain) {
      survival::survdiff(formula, data)$chisq
    } else {
      c(do.call(survival::coxph, c(list(formula, data), arguments))$rscore)
    },
    error = function(condition) NA_real_
  )
  df <- nlevels(group) - 1L
  data.frame(
    statistic,
    df,
    p.value = stats::pchisq(statistic, df, lower.tail = FALSE)
  )
}

describe_logrank <- function(test) {
  if (!is.null(test)) {
    fill_in(
      "Log-rank test: {signif(test$statistic, 3L)} on {test$df} df, p =
      {signif(test$p.value, 2L)}"
    )
  }
}

# Kaplan and Meier's estimate in each group, at each time that it has.
risk_group_table <- function(cohort) {
  check_cox(cohort)
  group <- risk_groups(cohort)
  of_group <- function(own) {
    curve <- survival::survfit(
      as_surv(take_rows(cohort$response$y, own)) ~ 1,
      weights = cohort$response$weights[own],
      cluster = cohort$rows$cluster[own],
      conf.int = cohort$level,
      conf.type = "log-log"
    )
    columns <- unclass(curve)[c("time", "n.risk", "surv", "lower", "upper")]
    names(columns)[2:3] <- c("at.risk", "survival")
    data.frame(group = group[own[1L]], columns)
  }
  do.call(rbind, unname(lapply(split(seq_along(group), group, TRUE), of_group)))
}
