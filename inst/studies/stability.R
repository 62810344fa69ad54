# Does gtisp_stability() keep its bound, and what does it find beside the same
# procedure with the lasso? Five columns have effects, of alternating signs.

# Blocks of ten columns, with correlation `rho` within each.
block_columns <- function(n, p, rho) {
  shared <- matrix(stats::rnorm(n * p / 10), n)[, rep(
    seq_len(p / 10),
    each = 10
  )]
  sqrt(rho) * shared + sqrt(1 - rho) * matrix(stats::rnorm(n * p), n)
}

stability_designs <- function() {
  columns <- data.frame(
    columns = c("independent", "AR(0.5)", "AR(0.9)", "blocks, 0.7", "AR(0.5)"),
    rho = c(0, 0.5, 0.9, 0.7, 0.5),
    has_signal = c(TRUE, TRUE, TRUE, TRUE, FALSE)
  )
  families <- data.frame(
    family = c("gaussian", "binomial"),
    n = c(120, 240),
    effect = c(0.7, 1.2)
  )
  merge(columns, families)
}

stability_run <- function(seed, design, p = 1000) {
  set.seed(seed)
  draw <- if (startsWith(design$columns, "blocks")) {
    block_columns
  } else {
    ar1_columns
  }
  x <- draw(design$n, p, design$rho)
  truth <- if (design$has_signal) seq(95, p, by = 200) else integer()
  signs <- rep_len(c(1, -1), length(truth))
  link <- drop(x[, truth, drop = FALSE] %*% (design$effect * signs))
  y <- if (design$family == "binomial") {
    stats::rbinom(design$n, 1, stats::plogis(link))
  } else {
    stats::rnorm(design$n, link)
  }
  stack_rows(c("hardridge", "lasso"), function(penalty) {
    # Both penalties get the same halves.
    set.seed(seed)
    stable <- gtisp::gtisp_stability(x, y, design$family, penalty = penalty)
    is_true <- stable$selected %in% paste0("V", truth)
    data.frame(
      penalty,
      bound = stable$bound,
      false = sum(!is_true),
      power = 100 * sum(is_true) / length(truth)
    )
  })
}

study_stability <- function(seeds = 31000 + seq_len(study_runs(30))) {
  designs <- stability_designs()
  table <- stack_rows(split(designs, seq_len(nrow(designs))), function(design) {
    runs <- stack_rows(seeds, stability_run, design)
    means <- summarize_by(runs, "penalty", function(rows) {
      data.frame(
        lapply(rows[c("bound", "false", "power")], mean),
        false_se = standard_error(rows$false),
        power_se = standard_error(rows$power)
      )
    })
    data.frame(
      design[c("family", "columns", "has_signal")],
      means,
      row.names = NULL
    )
  })
  list(tables = list(designs = table), seeds = seeds, packages = character())
}
