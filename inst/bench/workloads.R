# The data that every package is timed on. Each workload is a function, so that
# only one is in memory at a time.

draw_response <- function(family, x, active, size) {
  n <- nrow(x)
  effect <- function(signs) as.vector(x[, active] %*% (size * signs))
  link <- effect(rep(1, length(active)))
  switch(
    family,
    gaussian = link + stats::rnorm(n),
    binomial = stats::rbinom(n, 1, stats::plogis(link)),
    poisson = stats::rpois(n, exp(0.3 * link)),
    cox = {
      times <- cbind(stats::rexp(n, exp(0.5 * link)), stats::rexp(n, 0.3))
      survival::Surv(pmin(times[, 1], times[, 2]), times[, 1] < times[, 2])
    },
    multinomial = {
      links <- replicate(4, effect(sample(c(-1, 1), length(active), TRUE)))
      factor(max.col(links - log(stats::rexp(4 * n))))
    }
  )
}

# Ten active variables, or groups, spaced evenly.
simulated <- function(n, p, family, group_size = 1) {
  set.seed(1)
  x <- study$ar1_columns(n, p, 0.5)
  group <- rep(seq_len(p / group_size), each = group_size)
  active <- which(group %in% round(seq(1, max(group), length.out = 10)))
  list(
    x = x,
    y = draw_response(family, x, active, 1 / sqrt(group_size)),
    family = family,
    group = if (group_size > 1) group
  )
}

simulated_sparse <- function(n, p, filled) {
  set.seed(1)
  x <- Matrix::rsparsematrix(n, p, filled, rand.x = stats::rnorm)
  active <- round(seq(1, p, length.out = 10))
  y <- draw_response("gaussian", x, active, 1 / sqrt(filled))
  list(x = x, y = y, family = "gaussian")
}

leukemia <- function() {
  loaded <- new.env()
  utils::data("ALL", package = "ALL", envir = loaded)
  samples <- Biobase::pData(loaded$ALL)
  kept <- grepl("^B", samples$BT) & samples$mol.biol %in% c("BCR/ABL", "NEG")
  list(
    x = t(Biobase::exprs(loaded$ALL)[, kept]),
    y = as.numeric(samples$mol.biol[kept] == "BCR/ABL"),
    family = "binomial"
  )
}

large_workloads <- list(
  leukemia = leukemia,
  gaussian = function() simulated(500, 20000, "gaussian"),
  binomial = function() simulated(500, 20000, "binomial"),
  poisson = function() simulated(500, 20000, "poisson"),
  tall = function() simulated(20000, 200, "binomial"),
  sparse = function() simulated_sparse(10000, 100000, 0.005),
  group_gaussian = function() simulated(500, 20000, "gaussian", 5),
  group_binomial = function() simulated(500, 20000, "binomial", 5),
  cox = function() simulated(500, 20000, "cox"),
  multinomial = function() simulated(500, 20000, "multinomial")
)

# A real set's varying columns in groups of five neighbours.
in_fives <- function(set) {
  x <- set$x[, apply(set$x, 2, stats::sd) > 0]
  groups <- min(ncol(x), 3400) %/% 5
  set$x <- x[, seq_len(5 * groups)]
  c(set, list(group = rep(seq_len(groups), each = 5)))
}

# `readers` come from the real-data study. Every set runs by single columns, as
# glmnet needs, and two genotype sets also run in groups.
real_workloads <- function(readers) {
  readers <- lapply(readers, function(read) {
    function() read()[c("x", "y", "family")]
  })
  genotypes <- readers[intersect(c("mice", "wheat"), names(readers))]
  grouped <- lapply(genotypes, function(read) function() in_fives(read()))
  names(grouped) <- sprintf("group_%s", names(grouped))
  c(readers, grouped)
}
