# What tuning selects from many columns and few rows: when the first column has
# a strong effect, and when none has any.

draw_from_signal <- function(family, signal) {
  n <- length(signal)
  switch(
    family,
    gaussian = 3 * signal + stats::rnorm(n),
    binomial = stats::rbinom(n, 1, stats::plogis(8 * signal)),
    poisson = stats::rpois(n, exp(1.5 + signal)),
    multinomial = factor(max.col(
      8 *
        signal %o% -1:1 +
        3 * any(signal != 0) * rep(0:2 == 1, each = n) -
        log(stats::rexp(3 * n))
    )),
    cox = survival::Surv(
      stats::rexp(n, exp(3 * signal)),
      stats::rbinom(n, 1, 0.85)
    )
  )
}

few_rows_run <- function(seed, family, n, has_effect) {
  set.seed(seed)
  x <- matrix(stats::rnorm(n * 2000), n)
  y <- draw_from_signal(family, has_effect * x[, 1])
  stack_rows(c("average", "scv"), function(method) {
    # With so few rows, a fold may hold all of a class.
    tuned <- suppressWarnings(gtisp::cv.gtisp(x, y, family, method = method))
    selected <- predict(tuned, type = "nonzero")[[1]]
    data.frame(method, size = length(selected), alone = identical(selected, 1L))
  })
}

study_few_rows <- function(seeds = 22000 + seq_len(study_runs(20))) {
  cells <- expand.grid(
    n = c(20, 30, 40, 60),
    family = c("gaussian", "binomial", "poisson", "multinomial", "cox"),
    stringsAsFactors = FALSE
  )
  table <- stack_rows(split(cells, seq_len(nrow(cells))), function(cell) {
    runs <- function(has_effect) {
      stack_rows(seeds, few_rows_run, cell$family, cell$n, has_effect)
    }
    effect <- runs(TRUE)
    noise <- runs(FALSE)
    mean_by <- function(rows, field) tapply(rows[[field]], rows$method, mean)
    data.frame(
      cell[2:1],
      method = sort(unique(effect$method)),
      found_alone = 100 * mean_by(effect, "alone"),
      size = mean_by(effect, "size"),
      noise_size = mean_by(noise, "size"),
      row.names = NULL
    )
  })
  list(tables = list(sizes = table), seeds = seeds, packages = character())
}

# Long panels from noise are rare, so it takes many runs to count them.
study_noise <- function(seeds = 23000 + seq_len(study_runs(500))) {
  families <- c("gaussian", "binomial", "poisson", "multinomial", "cox")
  table <- stack_rows(families, function(family) {
    size_of <- function(seed) {
      set.seed(seed)
      x <- matrix(stats::rnorm(100 * 500), 100)
      y <- draw_from_signal(family, numeric(100))
      length(predict(gtisp::cv.gtisp(x, y, family), type = "nonzero")[[1]])
    }
    sizes <- vapply(seeds, size_of, 0)
    data.frame(
      family,
      any = 100 * mean(sizes > 0),
      ten = 100 * mean(sizes >= 10),
      mean = mean(sizes),
      most = max(sizes)
    )
  })
  list(tables = list(sizes = table), seeds = seeds, packages = character())
}
