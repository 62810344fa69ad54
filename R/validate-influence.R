# Estimates, with each row's `influence` on them: about how far they would move
# without it. Those of a unit add up, and the squares of the sums give the
# variance. So no interval depends on the order of the rows.

# A share has the `count` of the units that it is a share of.
new_figure <- function(metric, estimate, influence, count = NA) {
  c(as.list(environment()), at = NA)
}

share_metrics <- c(
  c("auc", "C", "error", "share"),
  c("sensitivity", "specificity", "ppv", "npv")
)

# A share of independent rows has a variance that follows from its value.
is_binomial <- function(metric, part) {
  metric %in% share_metrics && !is_rank_measure(metric) && !part$has_clusters
}

# The sums over each unit, for one of its `copies`.
unit_sums <- function(values, part) {
  unname(rowsum(values / part$copies, part$unit))
}

mean_figure <- function(metric, values, part) {
  weights <- part$response$weights
  ratio_figure(metric, weights * values, weights, part)
}

# The sum of `totals` over that of `weights`. Where they count pairs of rows,
# each pair is in them twice, and the `order` is 2.
ratio_figure <- function(metric, totals, weights, part, order = 1) {
  estimate <- sum(totals) / sum(weights)
  scale <- order / sum(weights)
  leverage <- unit_sums(scale * weights, part)[part$unit]
  influence <- scale * (totals - estimate * weights)
  # A unit pulls the estimate towards itself, which hides part of its error.
  if (!is_binomial(metric, part)) {
    influence <- influence / sqrt(1 - pmin(leverage, 0.9))
  }
  new_figure(metric, estimate, influence, 1 / sum(scale * weights * leverage))
}

# For each column of `influence`, the standard `error` and its degrees of
# `freedom`. They are fewer where a few units make most of the variance, by
# Satterthwaite's rule.
influence_spread <- function(influence, part) {
  squares <- unit_sums(influence, part)^2
  copies <- part$copies[!duplicated(part$unit)]
  variance <- colSums(copies * squares)
  shares <- squares / rep(pmax(variance, 1e-300), each = length(copies))
  unevenness <- pmax(colSums(copies * shares^2) - 1 / sum(copies), 0)
  list(error = sqrt(variance), freedom = pmin(2 / unevenness, sum(copies) - 1))
}
