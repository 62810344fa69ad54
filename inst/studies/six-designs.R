# Default cv.gtisp() beside default cv.glmnet() on six simulated designs, each
# tuned from the training sample alone. The first two favour the zero start and
# the other four the warm start.

six_designs <- function(p = 1000) {
  apart <- function(k) round(seq(0.05, 0.95, length.out = k) * p)
  pairs <- rep(apart(3), each = 2) + 0:1
  list(
    "paper, rho 0.9" = ar1_design(100, p, 0.9, c(1, 3, 4), 1),
    "paper, rho 0.5" = ar1_design(100, p, 0.5, c(1, 3, 4), 1),
    "spread, logistic" = ar1_design(
      400,
      p,
      0.5,
      apart(6),
      c(2, -2, 1.5, -1.5, 1, 1)
    ),
    spread = ar1_design(200, p, 0.5, apart(10), 1, sd = 1.4),
    decay = ar1_design(200, p, 0.5, apart(10), 3 * 0.75^(0:9), sd = 0.5),
    cancel = ar1_design(200, p, 0.7, pairs, c(1, -1, 1, -0.7, 1, -1), sd = 0.5)
  )
}

# Each method is function(x, y, family) and returns coefficients, intercept
# first. They are named for their packages.
tuned_methods <- function() {
  methods <- list(
    gtisp = function(x, y, family) coef(gtisp::cv.gtisp(x, y, family)),
    glmnet = function(x, y, family) {
      coef(glmnet::cv.glmnet(x, y, family = family), s = "lambda.min")
    }
  )
  methods[installed_peers(names(methods))]
}

# One row per seed and method. A method's folds do not depend on the others.
compare_on_design <- function(design, methods, seeds, test_seed = 1) {
  set.seed(test_seed)
  test <- draw_holdout(design)
  stack_rows(seeds, function(seed) {
    stack_rows(names(methods), function(method) {
      set.seed(seed)
      train <- draw_sample(design)
      fit <- timed(methods[[method]](train$x, train$y, design$family))
      selected <- as.vector(fit$value)[-1] != 0
      data.frame(
        seed,
        method,
        excess = unname(excess_deviance(test, fit$value)),
        size = sum(selected),
        selection_rates(selected, design$beta != 0),
        seconds = fit$seconds
      )
    })
  })
}

study_six_designs <- function(
  methods = tuned_methods(),
  seeds = 20000 + seq_len(study_runs(20)),
  designs = six_designs()
) {
  test_seed <- 20000
  runs <- stack_rows(names(designs), function(design) {
    rows <- compare_on_design(designs[[design]], methods, seeds, test_seed)
    data.frame(design, rows)
  })
  table <- summarize_by(runs, c("design", "method"), function(rows) {
    data.frame(
      excess = mean(rows$excess),
      excess_se = standard_error(rows$excess),
      as.list(colMeans(rows[c("size", "masking", "seconds")]))
    )
  })
  list(
    tables = list(designs = table),
    runs = runs,
    seeds = list(runs = seeds, test = test_seed),
    packages = "glmnet"
  )
}
