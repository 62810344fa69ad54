# Do the intervals of gtisp_validate() cover the truth? One model of each family
# is fitted, and validated on many cohorts of 100 rows. The truth is its figure
# on one very large cohort.

# Five genes, of which three matter if `has_signal`, and a covariate. Rows of
# one cluster share half of the variance of each, and of a hidden cause.
coverage_cohort <- function(n, family, cluster_size, has_signal = TRUE) {
  cluster <- rep(seq_len(n / cluster_size), each = cluster_size)
  draw <- function(rows) matrix(stats::rnorm(7 * rows), rows)
  columns <- sqrt(0.5) * (draw(n) + draw(max(cluster))[cluster, ])
  data <- stats::setNames(
    data.frame(columns[, 1:6]),
    c("age", paste0("g", 1:5))
  )
  effects <- c(0.8, has_signal * c(0.8, -0.6, 0.4), 0, 0, 0.7)
  link <- drop(columns %*% effects)
  data$y <- switch(
    family,
    gaussian = stats::rnorm(n, link),
    binomial = stats::rbinom(n, 1, stats::plogis(link)),
    cox = {
      times <- cbind(stats::rexp(n, exp(link)), stats::rexp(n, 0.3))
      survival::Surv(pmin(times[, 1], times[, 2]), times[, 1] < times[, 2])
    }
  )
  cbind(data, cluster)
}

coverage_figures <- function(fit, data, is_clustered) {
  validation <- gtisp::gtisp_validate(
    fit,
    data,
    cluster = if (is_clustered) "cluster",
    times = if (fit$family$name == "cox") 0.7
  )
  columns <- c("estimate", "lower", "upper")
  data.frame(
    figure = c(
      validation$metrics$metric,
      paste("gain in", validation$gain$metric),
      paste("refitted", validation$terms$term)
    ),
    rbind(
      validation$metrics[columns],
      validation$gain[columns],
      validation$terms[columns]
    )
  )
}

coverage_design <- function(family, seeds, large = 1e5) {
  set.seed(seeds[1] - 1)
  # The second model has five genes that carry nothing.
  fits <- lapply(c(TRUE, FALSE), function(has_signal) {
    data <- coverage_cohort(300, family, 1, has_signal)
    gtisp::gtisp(y ~ . - cluster, data, family, covariates = ~age, lambda = 0)
  })
  truth <- coverage_figures(fits[[1]], coverage_cohort(large, family, 1), FALSE)
  stack_rows(c(1, 4), function(size) {
    runs <- lapply(seeds, function(seed) {
      set.seed(seed)
      figures <- function(k) {
        data <- coverage_cohort(100, family, size, k == 1)
        coverage_figures(fits[[k]], data, size > 1)
      }
      own <- figures(1)
      null <- figures(2)
      list(
        covers = own$lower <= truth$estimate & truth$estimate <= own$upper,
        claims = ifelse(startsWith(null$figure, "gain"), null$lower > 0, NA)
      )
    })
    percent <- function(field) 100 * rowMeans(sapply(runs, `[[`, field))
    data.frame(
      family,
      rows = if (size > 1) "25 clusters" else "independent",
      figure = truth$figure,
      coverage = percent("covers"),
      false_gain = percent("claims")
    )
  })
}

study_coverage <- function(seeds = 61000 + seq_len(study_runs(400))) {
  figures <- stack_rows(
    c("binomial", "cox", "gaussian"),
    coverage_design,
    seeds
  )
  list(tables = list(figures = figures), seeds = seeds, packages = character())
}
