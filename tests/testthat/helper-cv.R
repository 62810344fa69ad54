# Selective cross-validation in plain R, for any family in truth_family().

# A ridge fit on the columns `z`, by Newton's method with a numerical Hessian.
# `design` maps the parameters to the stacked linear predictors.
slow_ridge <- function(design, penalized, family, offset, eta, m) {
  link_at <- function(b) matrix(design %*% b, ncol = m) + offset
  gradient <- function(b) -crossprod(design, c(family$residual(link_at(b))))
  hessian <- function(b) {
    apply(1e-5 * diag(length(b)), 2, function(h) {
      (gradient(b + h) - gradient(b - h)) / 2e-5
    })
  }
  ridge <- diag(eta * penalized, length(penalized))
  testthat::skip_if_not_installed("MASS")
  b <- numeric(ncol(design))
  for (iteration in 1:50) {
    # The multinomial's intercepts are fixed only up to a constant.
    inverse <- MASS::ginv(hessian(b) + ridge)
    step <- inverse %*% (gradient(b) + ridge %*% b)
    b <- drop(b - step / max(1, abs(step)))
    if (max(abs(step)) < 1e-9) break
  }
  list(link = link_at(b), df = sum(diag(inverse %*% hessian(b))))
}

# The degrees of freedom of one pattern, and each fold's linear predictors.
slow_scv <- function(data, columns, eta, foldid, weights, offset) {
  x <- data$x[, columns, drop = FALSE]
  share <- weights / sum(weights)
  centred <- sweep(x, 2, colSums(share * x))
  z <- sweep(centred, 2, sqrt(colSums(share * centred^2)), "/")
  m <- NCOL(offset)
  has_intercept <- !identical(data$family, "cox")
  design <- diag(m) %x% cbind(if (has_intercept) 1, z)
  penalized <- rep(c(if (has_intercept) 0, rep(1, ncol(z))), m)
  fit <- function(weights, eta) {
    # coxph.fit() refuses a weight of exactly zero.
    weights <- pmax(weights, 1e-12)
    rows <- rep(1, length(weights))
    family <- truth_family(data$family, data$y, weights, "breslow", rows)
    slow_ridge(design, penalized, family, offset, eta, m)
  }
  df <- fit(weights, eta)$df
  links <- lapply(seq_len(max(foldid)), function(fold) {
    training <- weights * (foldid != fold)
    gap <- function(log_eta) fit(training, exp(log_eta))$df - df
    matched <- if (eta > 0) {
      exp(stats::uniroot(gap, log(eta) + c(-2, 2), tol = 1e-8)$root)
    }
    fit(training, max(matched, 0))$link
  })
  list(df = df, links = links)
}

# Mean held-out deviance from a link per fold: all rows' less the training
# rows', which also serves Cox.
slow_cv_deviance <- function(data, links, foldid, weights) {
  total <- function(link, weights) {
    weights <- pmax(weights, 1e-12)
    rows <- rep(1, length(weights))
    family <- truth_family(data$family, data$y, weights, "breslow", rows)
    2 * sum(weights) * (family$loss(link) - saturated_loss(data, weights))
  }
  by_fold <- vapply(
    seq_along(links),
    function(fold) {
      total(links[[fold]], weights) -
        total(links[[fold]], weights * (foldid != fold))
    },
    0
  )
  sum(by_fold) / sum(weights)
}

# truth_family()'s Cox loss is the partial likelihood, not a deviance.
saturated_loss <- function(data, weights) {
  if (!identical(data$family, "cox")) {
    return(0)
  }
  tied <- tapply(weights * data$y[, 2], data$y[, 1], sum)
  tied <- tied[tied > 0]
  sum(tied * log(tied)) / sum(weights)
}

# Each row's linear predictor from the fold that left it out.
held_out_links <- function(links, foldid) {
  rows <- lapply(seq_along(foldid), function(i) links[[foldid[i]]][i, ])
  do.call(rbind, rows)
}

# Counts the pairs in which the event has the higher score; ties count a half.
slow_auc <- function(y, score, weights = rep(1, length(y))) {
  wins <- (sign(outer(score, score, "-")) + 1) / 2
  pairs <- outer(weights * y, weights * (1 - y))
  sum(wins * pairs) / sum(pairs)
}

cycle_folds <- function(n, nfolds = 5) {
  rep_len(seq_len(nfolds), n)
}

# cv.gtisp() on simulate_data()'s result, with fixed folds.
tune_data <- function(data, ..., foldid = cycle_folds(nrow(data$x))) {
  cv.gtisp(data$x, data$y, data$family, ..., foldid = foldid)
}

selected_of <- function(tuned) {
  predict(tuned, type = "nonzero")[[1]]
}

# Printed text on one line, so that a match does not depend on the wrapping.
printed <- function(object, ...) {
  gsub("\\s+", " ", paste(capture.output(print(object, ...)), collapse = " "))
}
