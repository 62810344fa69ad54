# A few columns fitted to a cohort's outcomes, with their errors.

# As plain_fit(), with two more fields. Each has a column for the intercept and
# for each column of `x`, one class after another:
# * `influence`, of each row;
# * `variance`, if the rows are independent and the model holds.
refitted <- function(x, part) {
  fit <- plain_fit(x, part)
  count <- nrow(x)
  estimates <- rbind(fit$a0, fit$slopes)
  fit$variance <- as.vector(NA * estimates)
  fit$influence <- matrix(NA_real_, count, length(estimates))
  varies <- !is.na(fit$slopes[, 1L])
  z <- scale(x[, varies, drop = FALSE])
  if (anyNA(fit$a0) || qr(z)$rank < ncol(z)) {
    return(fit)
  }
  design <- diag(ncol(fit$link)) %x% cbind(1, z)
  along <- apply(
    design,
    2L,
    family_at,
    response = part$response,
    link = fit$link
  )
  curved <- matrix(gather(along, "curvature"), nrow(design))
  inverse <- pseudo_inverse(crossprod(design, curved))
  by_row <- function(values) rowsum(values, rep_len(1:count, nrow(design)))
  scores <- by_row(matrix(gather(along, "scores"), nrow(design)))
  # Without a unit there is less information, so its move is a little larger.
  moves <- (unit_sums(scores, part) %*% inverse)[part$unit, , drop = FALSE]
  moves <- moves[rep_len(1:count, nrow(design)), , drop = FALSE]
  scores <- scores + by_row(design * rowSums(curved * moves))
  is_known <- !is.na(estimates)
  units <- rep(c(1, attr(z, "scaled:scale")), ncol(fit$link))
  fit$influence[, is_known] <- scores %*% inverse / rep(units, each = count)
  fit$variance[is_known] <- diag(inverse) / units^2 / count_copies(part)
  fit
}

# A Cox model's level, and a sum over classes, are free to be anything.
pseudo_inverse <- function(matrix) {
  parts <- eigen(matrix, symmetric = TRUE)
  kept <- parts$values > 1e-11 * parts$values[1L]
  vectors <- parts$vectors[, kept, drop = FALSE]
  vectors %*% (t(vectors) / parts$values[kept])
}

# Wald's intervals for the slopes, or with clusters or unequal weights those
# from the rows' influence.
refitted_limits <- function(x, part, level) {
  fit <- refitted(x, part)
  is_slope <- as.vector(row(rbind(0, fit$slopes)) > 1L)
  spread <- if (needs_robust(part)) {
    influence_spread(fit$influence, part)
  } else {
    wald_spread(fit, part)
  }
  half <- (stats::qt((1 + level) / 2, spread$freedom) * spread$error)[is_slope]
  estimate <- replace(as.vector(fit$slopes), is.na(half), NA)
  data.frame(estimate, lower = estimate - half, upper = estimate + half)
}

needs_robust <- function(part) {
  each <- part$response$weights / part$count
  part$has_clusters || diff(range(each)) > 1e-9 * max(each)
}

wald_spread <- function(fit, part) {
  family <- part$family
  if (!family$estimates_dispersion) {
    return(list(error = sqrt(fit$variance), freedom = Inf))
  }
  freedom <- nrow(fit$link) - sum(!is.na(fit$slopes[, 1L])) - 1
  mean <- inverse_link(family, fit$link)
  variance <- family_facts(family)$variance %||% function(...) 1
  squares <- colSums((part$response$y - mean)^2 / variance(mean, family$theta))
  dispersion <- rep(squares / freedom, each = nrow(fit$slopes) + 1L)
  list(error = sqrt(fit$variance * dispersion), freedom = freedom)
}
