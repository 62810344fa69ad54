# The paper's super-resolution study: two lines 0.002 apart, seen at 100 times,
# where a periodogram resolves 0.01. Models are scored at times 101 to 2,100.

twin_frequencies <- seq_len(250) / 500
twin_truth <- seq_len(250) %in% c(125, 126)

draw_twinsine <- function(times, variance) {
  2 *
    cos(2 * pi * 0.25 * times + pi / 3) +
    3 * cos(2 * pi * 0.252 * times + pi / 5) +
    stats::rnorm(length(times), sd = sqrt(variance))
}

# Cosines, then sines. The last sine is zero at whole times.
twin_atoms <- function(times) {
  angles <- 2 * pi * outer(times, twin_frequencies)
  cbind(cos(angles), sin(angles)[, -250])
}

twin_groups <- c(1:250, 1:249)

# Quoted from Table 1 of She (2012), which has 20 runs per variance.
paper_twinsine_table <- function() {
  data.frame(
    variance = rep(c(8, 1, 0.1), each = 5),
    method = c(
      "Basis pursuit",
      "Hard-ridge",
      "Group lasso",
      "Group hard-ridge",
      "Group hard-ridge"
    ),
    tuning = rep(c("validation", "SCV-BIC"), c(4, 1)),
    err = c(
      c(4.15, 1.70, 1.58, 0.66, 1.11),
      c(3.00, 0.36, 0.25, 0.16, 0.27),
      c(2.87, 0.03, 0.04, 0.02, 0.12)
    ),
    masking = c(c(55, 16.3, 5, 2.5, 7.5), c(50, 5, 0, 0, 0), c(50, 0, 0, 0, 0)),
    swamping = c(
      c(0.5, 0.4, 1.8, 0.1, 0),
      c(0.3, 0.2, 1.6, 0, 0),
      c(0.3, 0.1, 2.8, 0, 0)
    ),
    detection = c(
      c(0, 45, 90, 95, 85),
      c(0, 80, 100, 100, 100),
      c(0, 100, 100, 100, 100)
    )
  )
}

# The paper counts atoms for a method without groups, and otherwise lines.
twin_row <- function(method, tuning, error, selected) {
  truth <- if (length(selected) == 250) twin_truth else twin_truth[twin_groups]
  data.frame(method, tuning, err = error, selection_rates(selected, truth))
}

validated_twins <- function(y, atoms, validation, test) {
  path <- function(...) coef(gtisp::gtisp(atoms, y, ...))
  lasso <- function(...) path(penalty = "lasso", dfmax = 40, ...)
  hard_ridge <- function(...) {
    paths <- lapply(10^seq(-0.25, -3, by = -0.25), function(eta) {
      path(eta = eta, start = "zero", dfmax = 8, ...)
    })
    do.call(cbind, paths)
  }
  paths <- list(
    "Basis pursuit" = lasso(),
    "Hard-ridge" = hard_ridge(),
    "Group lasso" = lasso(group = twin_groups),
    "Group hard-ridge" = hard_ridge(group = twin_groups)
  )
  stack_rows(names(paths), function(method) {
    coefs <- paths[[method]][, best_on(validation, paths[[method]])]
    selected <- coefs[-1] != 0
    if (startsWith(method, "Group")) {
      selected <- 1:250 %in% twin_groups[selected]
    }
    twin_row(method, "validation", holdout_deviance(test, coefs), selected)
  })
}

# gtisp_spectrum() as a user calls it; its default grid is the paper's.
tuned_twins <- function(y, test) {
  tunings <- list(
    "SCV-BIC" = list(start = "zero", criterion = "bic"),
    "SCV-BIC, dispersion 1" = list(
      start = "zero",
      criterion = "bic",
      dispersion = 1
    ),
    "default" = list()
  )
  stack_rows(names(tunings), function(tuning) {
    # Understating the noise runs some models up to the cap on lines.
    spectrum <- suppressWarnings(
      do.call(gtisp::gtisp_spectrum, c(list(y), tunings[[tuning]])),
      classes = "gtisp_cap_warning"
    )
    error <- mean((test$y - predict(spectrum, test$times))^2)
    selected <- 1:250 %in% round(500 * spectrum$lines$frequency)
    twin_row("Group hard-ridge", tuning, error, selected)
  })
}

study_twinsine <- function(seeds = 50000 + seq_len(study_runs(100))) {
  atoms <- twin_atoms(1:100)
  later <- list(times = 101:2100, x = twin_atoms(101:2100), family = "gaussian")
  runs <- stack_rows(c(8, 1, 0.1), function(variance) {
    stack_rows(seeds, function(seed) {
      set.seed(seed)
      y <- draw_twinsine(1:100, variance)
      validation <- c(later, list(y = draw_twinsine(later$times, variance)))
      test <- c(later, list(y = draw_twinsine(later$times, variance)))
      rows <- rbind(
        validated_twins(y, atoms, validation, test),
        tuned_twins(y, test)
      )
      rows$err <- rows$err - variance
      data.frame(variance, seed, rows)
    })
  })
  table <- summarize_by(
    runs,
    c("variance", "method", "tuning"),
    function(rows) {
      rates <- colMeans(rows[c("masking", "swamping", "detection")])
      data.frame(err = stats::median(rows$err), as.list(rates))
    }
  )
  list(
    tables = list(twinsine = table, quoted_from_paper = paper_twinsine_table()),
    runs = runs,
    seeds = seeds,
    packages = character()
  )
}
