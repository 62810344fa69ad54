# Do the intervals of gtisp_validate() cover the truth? One model of each family
# is fitted, and validated on many cohorts. The truth is its figure on one very
# large cohort.

coverage_designs <- function() {
  design <- function(design, n, families, size = 1, rare = FALSE, genes = 1) {
    data.frame(design, family = families, n, size, rare, genes)
  }
  all <- c("binomial", "cox", "gaussian", "poisson", "multinomial")
  rbind(
    design("50 rows", 50, all),
    design("500 rows, sorted", 500, all),
    design("300 rows, 8% events", 300, c("binomial", "cox"), rare = TRUE),
    design("30 clusters of 4", 120, all, size = 4),
    design("100 rows, useless genes", 100, all[1:3], genes = 0)
  )
}

# A covariate, two genes that may matter, one that does not, and a
# hidden cause. Rows of one cluster share half of the variance of each.
coverage_cohort <- function(n, design, size = 1) {
  cluster <- rep(seq_len(n / size), each = size)
  draw <- function(rows) matrix(stats::rnorm(5 * rows), rows)
  x <- sqrt(0.5) * (draw(n) + draw(max(cluster))[cluster, ])
  link <- drop(x %*% c(0.8, design$genes * c(0.8, -0.6), 0, 0.5))
  outcome <- switch(
    design$family,
    gaussian = stats::rnorm(n, link),
    poisson = stats::rpois(n, exp(link / 3)),
    binomial = stats::rbinom(n, 1, stats::plogis(link - 3.1 * design$rare)),
    multinomial = max.col(
      cbind(link, 0, 0.8 * x[, 1] - link) - log(stats::rexp(3 * n))
    ),
    cox = stats::rexp(n, exp(link - 3.6 * design$rare))
  )
  y <- if (design$family == "cox") censored(outcome) else outcome
  data <- data.frame(age = x[, 1], g = x[, 2:4], y, outcome, cluster)
  data[order(outcome), ]
}

# Some drop out, and follow-up ends at time 2.
censored <- function(times) {
  ends <- pmin(stats::rexp(length(times), 0.4), 2)
  survival::Surv(pmin(times, ends), times < ends)
}

coverage_time <- 0.7

coverage_validation <- function(fit, data) {
  suppressMessages(gtisp::gtisp_validate(
    fit,
    data,
    cluster = if (anyDuplicated(data$cluster)) "cluster",
    times = if (fit$family$name == "cox") coverage_time
  ))
}

# A row for each interval that a validation prints.
printed_intervals <- function(validation) {
  named <- function(table, figure) {
    if (NROW(table) > 0) {
      key <- paste(figure, table[["class"]], table[["time"]])
      data.frame(figure, key, table[c("estimate", "lower", "upper")])
    }
  }
  metrics <- validation$metrics
  is_timed <- metrics$metric == "observed.expected" & duplicated(metrics$metric)
  groups <- validation$risk.groups[-1, ]
  groups$estimate <- groups$hazard.ratio
  rbind(
    named(metrics, paste0(metrics$metric, ifelse(is_timed, " at a time", ""))),
    named(groups, paste("hazard ratio,", groups$group)),
    named(validation$gain, paste("gain in", validation$gain$metric)),
    named(validation$terms, paste("refitted", validation$terms$term))
  )
}

intervals_cover <- function(own, truth) {
  true <- truth$estimate[match(own$key, truth$key)]
  covers <- own$lower - 1e-12 <= true & true <= own$upper + 1e-12
  data.frame(figure = own$figure, covers, width = own$upper - own$lower)
}

# Whether each calibration bin covers the population's mean between its edges.
# For several classes, those of the first.
bins_cover <- function(validation, population) {
  first_class <- function(table) {
    if (is.null(table[["class"]])) table else table[table$class == "1", ]
  }
  bins <- first_class(generics::tidy(validation, "calibration"))
  own <- first_class(generics::tidy(validation, "predictions"))$predicted
  last <- cumsum(bins$n)[-nrow(bins)]
  edges <- (sort(own)[last] + sort(own)[last + 1]) / 2
  ends <- c(0, findInterval(edges, population$predicted), nrow(population))
  truth <- diff(c(0, population$total)[ends + 1]) / diff(ends)
  intervals_cover(
    data.frame(
      figure = "calibration bin",
      key = bins$bin,
      lower = bins$conf.low,
      upper = bins$conf.high
    ),
    list(key = bins$bin, estimate = truth)
  )
}

# Whether each risk group's curve covers its `survival` at the horizon.
curves_cover <- function(validation, survival) {
  curves <- generics::tidy(validation, "survival")
  curves <- curves[curves$time <= coverage_time, ]
  curves <- curves[!duplicated(curves$group, fromLast = TRUE), ]
  intervals_cover(
    data.frame(
      figure = "survival curve",
      key = as.integer(curves$group),
      curves
    ),
    list(key = 1:3, estimate = survival)
  )
}

# The figures of `fit` on a large cohort, and what its curves should show.
coverage_truth <- function(fit, design, n) {
  data <- coverage_cohort(n, design)
  validation <- coverage_validation(fit, data)
  predicted <- generics::tidy(validation, "predictions")$predicted[1:n]
  observed <- switch(
    design$family,
    cox = data$outcome <= coverage_time,
    multinomial = data$outcome == 1,
    data$outcome
  )
  group <- findInterval(predict(fit, data)[1:n], c(validation$cuts, Inf))
  list(
    figures = printed_intervals(validation),
    rows = data.frame(
      predicted = sort(predicted),
      total = cumsum(observed[order(predicted)])
    ),
    survival = 1 - tapply(observed, group, mean)
  )
}

coverage_of_design <- function(design, seeds, large = 2e5) {
  set.seed(seeds[1] - 1)
  fit <- gtisp::gtisp(
    y ~ g.1 + g.2 + g.3,
    coverage_cohort(500, design),
    design$family,
    covariates = ~age,
    lambda = 0
  )
  truth <- coverage_truth(fit, design, large)
  runs <- stack_rows(seeds, function(seed) {
    set.seed(seed)
    data <- coverage_cohort(design$n, design, design$size)
    validation <- coverage_validation(fit, data)
    rbind(
      intervals_cover(printed_intervals(validation), truth$figures),
      bins_cover(validation, truth$rows),
      if (design$family == "cox") curves_cover(validation, truth$survival)
    )
  })
  data.frame(
    design[c("design", "family")],
    summarize_coverage(runs),
    row.names = NULL
  )
}

# An interval that could not be estimated is not counted.
summarize_coverage <- function(runs) {
  summarize_by(runs, "figure", function(rows) {
    data.frame(
      coverage = 100 * mean(rows$covers, na.rm = TRUE),
      width = stats::median(rows$width, na.rm = TRUE),
      missing = 100 * mean(is.na(rows$covers))
    )
  })
}

by_design <- function(designs, run, seeds) {
  stack_rows(split(designs, seq_len(nrow(designs))), run, seeds)
}

study_coverage <- function(seeds = 61000 + seq_len(study_runs(1000))) {
  figures <- by_design(coverage_designs(), coverage_of_design, seeds)
  list(tables = list(figures = figures), seeds = seeds, packages = "survival")
}
