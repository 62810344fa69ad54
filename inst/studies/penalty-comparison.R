# The paper's comparison of penalties in logistic regression: 27 settings, with
# every method tuned on a validation set of 10,000 rows and scored on another.
# The true model has 3 variables, and paths end at 10 to 30.

penalty_settings <- function() {
  expand.grid(p = c(20, 100, 500), rho = c(0.1, 0.5, 0.9), b = c(0.75, 1, 2.5))
}

# Small samples are often separable, and paths then end with a warning. That
# is expected here, and the validation set rejects those models.
logistic_path <- function(train, ...) {
  suppressWarnings(
    gtisp::gtisp(train$x, train$y, "binomial", ...),
    classes = "gtisp_warning"
  )
}

validated <- function(validation, coefs) {
  coefs[, best_on(validation, coefs)]
}

# Maximum likelihood on each set of variables that the lasso visits.
lasso_mle <- function(train, validation) {
  fit <- logistic_path(train, penalty = "lasso", dfmax = 30)
  refits <- suppressWarnings(coef(fit, refit = TRUE, x = train$x, y = train$y))
  validated(validation, refits)
}

# A lasso weighted by SCAD's slope at `initial`. The weights change with
# lambda, so each lambda is a fit of its own.
one_step_scad <- function(train, validation, initial, a = 3.7) {
  spread <- sqrt(colMeans(scale(train$x, scale = FALSE)^2))
  size <- abs(initial[-1]) * spread
  entry <- max(abs(crossprod(train$x, train$y - mean(train$y))) / spread)
  lambdas <- entry / nrow(train$x) * 10^seq(0.5, -1, length.out = 20)
  coefs <- lapply(lambdas, function(lambda) {
    slope <- pmin(1, pmax(a - size / lambda, 0) / (a - 1))
    coef(logistic_path(
      train,
      penalty = "lasso",
      lambda = lambda,
      penalty.factor = slope
    ))
  })
  validated(validation, do.call(cbind, coefs))
}

zero_start <- function(train, validation, penalty) {
  fit <- logistic_path(train, penalty = penalty, start = "zero", dfmax = 30)
  validated(validation, coef(fit))
}

# The paper's search: three paths at fractions of the best plain ridge
# parameter, then a search over eta at the best lambda.
hard_ridge <- function(train, validation) {
  ridge <- logistic_path(train, penalty = "ridge", lambda = 10^(4:-6 / 2))
  anchor <- ridge$lambda[best_on(validation, coef(ridge))]
  paths <- lapply(anchor * c(0.5, 0.05, 0.005), function(eta) {
    logistic_path(train, eta = eta, start = "zero", dfmax = 30)
  })
  coefs <- do.call(cbind, lapply(paths, coef))
  best <- best_on(validation, coefs)
  lambda <- unlist(lapply(paths, `[[`, "lambda"))[best]
  others <- lapply(anchor * 10^seq(0, -3, length.out = 10), function(eta) {
    coef(logistic_path(train, lambda = lambda, eta = eta, start = "zero"))
  })
  validated(validation, do.call(cbind, c(list(coefs[, best]), others)))
}

l0_peers <- function() {
  peers <- list(
    L0Learn = function(train, validation) {
      fit <- L0Learn::L0Learn.fit(
        train$x,
        train$y,
        loss = "Logistic",
        penalty = "L0L2",
        nGamma = 5,
        maxSuppSize = 20
      )
      validated(validation, coef(fit))
    },
    abess = function(train, validation) {
      fit <- abess::abess(
        train$x,
        train$y,
        family = "binomial",
        support.size = 0:10
      )
      validated(validation, coef(fit))
    }
  )
  peers[installed_peers(names(peers))]
}

penalty_run <- function(design, validation, test, peers) {
  train <- draw_sample(design)
  calibrated <- lasso_mle(train, validation)
  models <- c(
    list(
      "Lasso-MLE" = calibrated,
      "One-step SCAD" = one_step_scad(train, validation, calibrated),
      "l0" = zero_start(train, validation, "hard"),
      "SCAD" = zero_start(train, validation, "scad"),
      "Hard-ridge" = hard_ridge(train, validation)
    ),
    lapply(peers, function(peer) peer(train, validation))
  )
  data.frame(
    method = names(models),
    sde = unname(excess_deviance(test, do.call(cbind, models))),
    stack_rows(models, function(b) {
      selection_rates(b[-1] != 0, design$beta != 0)
    })
  )
}

penalty_setting <- function(setting, runs, seed, peers) {
  set.seed(seed)
  design <- ar1_design(100, setting$p, setting$rho, c(1, 3, 4), setting$b)
  validation <- draw_holdout(design)
  test <- draw_holdout(design)
  rows <- stack_rows(seed + seq_len(runs), function(run_seed) {
    set.seed(run_seed)
    penalty_run(design, validation, test, peers)
  })
  # The paper's 40% trimmed mean, read as 20% from each end.
  table <- summarize_by(rows, "method", function(rows) {
    rates <- colMeans(rows[c("masking", "swamping", "detection")])
    data.frame(sde = mean(rows$sde, trim = 0.2), as.list(rates))
  })
  data.frame(as.list(setting), table)
}

study_penalty_comparison <- function(
  runs = study_runs(50),
  settings = penalty_settings()
) {
  peers <- l0_peers()
  seeds <- 40000 + 100 * seq_len(nrow(settings))
  table <- stack_rows(seq_len(nrow(settings)), function(i) {
    penalty_setting(settings[i, ], runs, seeds[i], peers)
  })
  overall <- summarize_by(table, "method", function(rows) {
    as.list(colMeans(rows[c("sde", "masking", "swamping", "detection")]))
  })
  list(
    tables = list(overall = overall),
    settings = table,
    runs_per_setting = runs,
    seeds = seeds,
    packages = c("L0Learn", "abess")
  )
}

# One signal strength: a row of panels per measure, a column per correlation.
plot_penalty_comparison <- function(settings, b) {
  measures <- c(
    sde = "SDE",
    masking = "Masking %",
    swamping = "Swamping %",
    detection = "Joint detection %"
  )
  settings <- settings[settings$b == b, ]
  methods <- unique(settings$method)
  colours <- grDevices::palette.colors(9)[c(2, 3, 4, 6, 1, 7, 8)]
  widths <- ifelse(methods == "Hard-ridge", 2.5, 1)
  old <- graphics::par(
    mfrow = c(4, 3),
    mar = c(3, 3.5, 1.5, 0.5),
    oma = c(3, 0, 0, 0),
    mgp = c(2, 0.6, 0)
  )
  on.exit(graphics::par(old))
  for (measure in names(measures)) {
    for (rho in unique(settings$rho)) {
      rows <- settings[settings$rho == rho, ]
      graphics::matplot(
        unique(rows$p),
        t(matrix(rows[[measure]], length(methods))),
        type = "o",
        log = "x",
        lty = 1,
        lwd = widths,
        pch = seq_along(methods),
        col = colours,
        ylim = range(0, settings[[measure]]),
        xlab = "p",
        ylab = measures[[measure]],
        main = bquote(list(rho == .(rho), b == .(b)))
      )
    }
  }
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"),
    graphics::grconvertY(0, "ndc"),
    methods,
    col = colours,
    lwd = widths,
    pch = seq_along(methods),
    ncol = 4,
    text.width = 1.2 * max(graphics::strwidth(methods)),
    xjust = 0.5,
    yjust = 0,
    bty = "n",
    xpd = NA
  )
}
