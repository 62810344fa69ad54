# Seeded data sets for all tests. None of them disturbs the caller's stream of
# random numbers.

family_names <- c(
  "gaussian",
  "binomial",
  "probit",
  "poisson",
  "gamma",
  "negbin",
  "multinomial",
  "mgaussian",
  "cox"
)

# What a user passes as `family =` for each of `family_names`.
family_argument <- function(name) {
  if (name == "negbin") {
    testthat::skip_if_not_installed("MASS")
  }
  switch(
    name,
    probit = stats::binomial("probit"),
    gamma = stats::Gamma("log"),
    negbin = MASS::negative.binomial(3),
    name
  )
}

# Columns of unit variance; columns i and j have correlation rho^|i - j|.
ar1_matrix <- function(n, p, rho = 0.5) {
  x <- matrix(stats::rnorm(n * p), n, p)
  for (j in seq_len(p)[-1]) {
    x[, j] <- rho * x[, j - 1] + sqrt(1 - rho^2) * x[, j]
  }
  colnames(x) <- paste0("v", seq_len(p))
  x
}

draw_classes <- function(link) {
  labels <- letters[seq_len(ncol(link))]
  drawn <- apply(exp(link), 1, function(odds) sample(labels, 1, prob = odds))
  factor(drawn, labels)
}

# Times are rounded up, so that some are tied.
draw_survival <- function(link) {
  testthat::skip_if_not_installed("survival")
  event <- stats::rexp(length(link), exp(link))
  censoring <- stats::rexp(length(link), 0.3)
  time <- ceiling(20 * pmin(event, censoring)) / 20
  survival::Surv(time, event <= censoring)
}

draw_response <- function(family, link) {
  n <- length(link)
  switch(
    family,
    gaussian = 1 + link + stats::rnorm(n),
    binomial = stats::rbinom(n, 1, stats::plogis(link)),
    probit = stats::rbinom(n, 1, stats::pnorm(0.6 * link)),
    poisson = stats::rpois(n, exp(0.5 + 0.4 * link)),
    gamma = stats::rgamma(n, shape = 4, rate = 4 / exp(0.5 + 0.4 * link)),
    negbin = stats::rnbinom(n, size = 3, mu = exp(1 + 0.4 * link)),
    multinomial = draw_classes(outer(link, c(0.8, 0, -0.8))),
    mgaussian = cbind(y1 = 1 + link, y2 = -0.5 * link) + stats::rnorm(2 * n),
    cox = draw_survival(0.6 * link),
    stop("unknown family: ", family)
  )
}

# A regression problem whose signal is `beta` on the columns `active`.
# `weights`, `offset` and `group` (consecutive, of `group_size` columns) are
# there for the tests that want them; y does not depend on them.
simulate_data <- function(
  family = "gaussian",
  n = 100,
  p = 20,
  rho = 0.5,
  beta = c(1.5, -1, 1),
  active = c(1, 4, 7),
  group_size = 3,
  seed = 1
) {
  withr::local_seed(seed)
  x <- ar1_matrix(n, p, rho)
  beta <- beta[active <= p]
  active <- active[active <= p]
  y <- draw_response(family, drop(x[, active, drop = FALSE] %*% beta))
  m <- switch(family, multinomial = 3, mgaussian = 2, 1)
  list(
    x = x,
    y = y,
    family = family_argument(family),
    active = active,
    group = ceiling(seq_len(p) / group_size),
    weights = stats::runif(n, 0.5, 2),
    offset = drop(matrix(stats::rnorm(n * m, sd = 0.2), n, m))
  )
}

# B-cell leukemia, BCR/ABL against NEG: 79 samples by 2,391 probe sets, as a
# matrix `x` with labels `y`, and as the ExpressionSet `eset`.
leukemia_data <- local({
  cached <- NULL
  function() {
    testthat::skip_if_not_installed("ALL")
    if (is.null(cached)) {
      cached <<- filter_leukemia()
    }
    cached
  }
})

filter_leukemia <- function() {
  loaded <- new.env()
  utils::data("ALL", package = "ALL", envir = loaded)
  samples <- Biobase::pData(loaded$ALL)
  b_cell <- startsWith(as.character(samples$BT), "B")
  eset <- loaded$ALL[, b_cell & samples$mol.biol %in% c("BCR/ABL", "NEG")]
  level <- Biobase::exprs(eset)
  expressed <- rowMeans(level > log2(100)) >= 0.25
  eset <- eset[expressed & apply(level, 1, stats::IQR) > 0.5, ]
  eset$mol.biol <- factor(eset$mol.biol, c("NEG", "BCR/ABL"))
  list(x = t(Biobase::exprs(eset)), y = eset$mol.biol, eset = eset)
}

# The `ties` that independent Cox fits use. Other families take the default.
breslow_for <- function(family) {
  if (identical(family, "cox")) "breslow" else "efron"
}
