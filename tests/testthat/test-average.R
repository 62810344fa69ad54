# The default tuning: its candidates, their average, and the model it keeps.

# Ridge regression on some columns, standardized on the rows of positive weight.
# Returns coefficients on the scale of x, with the intercept first.
plain_ridge <- function(x, y, columns, eta, weights = rep(1, length(y))) {
  share <- weights / sum(weights)
  centre <- colSums(share * x)[columns]
  centred <- sweep(x[, columns, drop = FALSE], 2, centre)
  spread <- sqrt(colSums(share * centred^2))
  z <- sweep(centred, 2, spread, "/")
  gram <- crossprod(z, share * z) + diag(eta, length(columns))
  slopes <- drop(solve(gram, crossprod(z, share * y))) / spread
  beta <- replace(numeric(ncol(x)), columns, slopes)
  c(sum(share * y) - sum(centre * slopes), beta)
}

candidate_row <- function(tuned, search, size, eta) {
  models <- tuned$candidates
  models[models$search == search & models$ngroups == size & models$eta == eta, ]
}

# The score of the marginal candidate of this size and eta.
plain_marginal_score <- function(data, size, eta) {
  foldid <- cycle_folds(nrow(data$x))
  errors <- lapply(1:5, function(fold) {
    weights <- data$weights * (foldid != fold)
    both <- cov.wt(cbind(data$y, data$x), weights, cor = TRUE)
    columns <- order(-abs(both$cor[1, -1]))[seq_len(size)]
    beta <- plain_ridge(data$x, data$y, columns, eta, weights)
    (data$weights * (data$y - cbind(1, data$x) %*% beta)^2)[foldid == fold]
  })
  sum(unlist(errors)) / sum(data$weights)
}

test_that("candidates are selected and fitted again without each fold", {
  data <- simulate_data(n = 40, p = 90, beta = rep(0.3, 45), active = 1:45)
  tuned <- tune_data(data, eta = c(2, 0.05), weights = data$weights)
  fitted <- tuned$candidates[tuned$candidates$search == "marginal", ]
  # Sizes below and above the number of rows are solved in different forms.
  expect_true(min(fitted$ngroups) == 1 && max(fitted$ngroups) > 40)
  scores <- mapply(plain_marginal_score, list(data), fitted$ngroups, fitted$eta)
  expect_equal(fitted$cvm, scores, tolerance = 1e-6)
})

test_that("candidates reach their ridge fits from wherever they start", {
  for (family in list(binomial(), poisson())) {
    data <- simulate_data(family$family, n = 40, p = 60)
    foldid <- cycle_folds(40)
    # The objective's Newton steps, on the columns nearest y without the fold.
    held_out <- function(fold, size, eta) {
      kept <- foldid != fold
      x <- data$x[, order(-abs(cor(data$x[kept, ], data$y[kept])))[1:size]]
      moments <- cov.wt(as.matrix(x)[kept, , drop = FALSE], method = "ML")
      z <- cbind(1, scale(x, moments$center, sqrt(diag(moments$cov))))
      ridge <- diag(c(0, rep(eta * sum(kept), size)))
      b <- c(family$linkfun(mean(data$y)), numeric(size))
      for (step in 1:30) {
        mu <- family$linkinv(drop(z %*% b))
        hessian <- crossprod(z, kept * family$variance(mu) * z) + ridge
        b <- b +
          solve(hessian, crossprod(z, kept * (data$y - mu)) - ridge %*% b)
      }
      sum(family$dev.resids(data$y, mu, as.numeric(!kept))) / 40
    }
    control <- gtisp_control(tol = 1e-10)
    tuned <- tune_data(data, eta = c(1, 0.2, 0.04), control = control)
    fitted <- tuned$candidates[tuned$candidates$search == "marginal", ]
    expect_true(max(fitted$ngroups) > 32 && length(unique(fitted$eta)) == 3)
    score <- function(size, eta) sum(vapply(1:5, held_out, 0, size, eta))
    scores <- mapply(score, fitted$ngroups, fitted$eta)
    expect_equal(fitted$cvm, scores, tolerance = 1e-4)
  }
})

test_that("candidates that are passed over would have had hardly any weight", {
  grid <- expand.grid(
    ngroups = c(1:5, 7, 9, 12, 16, 22, 42, 60),
    eta = 10^(1:-4)
  )
  for (active in c(2, 10, 40)) {
    data <- simulate_data(
      n = 80,
      p = 60,
      beta = rep(2 / sqrt(active), active),
      active = seq_len(active)
    )
    etas <- unique(grid$eta)
    models <- tune_data(data, eta = etas, weights = data$weights)$candidates
    models <- models[!is.na(models$weight), ]
    known <- merge(grid, models[models$search == "marginal", ], all.x = TRUE)
    left <- known[is.na(known$cvm), ]
    expect_gt(nrow(left), 5)
    scores <- mapply(plain_marginal_score, list(data), left$ngroups, left$eta)
    total <- function(cvm) sum(exp(-sqrt(80) * cvm / min(models$cvm) / 0.5))
    expect_lt(total(scores) / total(models$cvm), 0.01)
  }
})

test_that("the average has the documented weights, in plain R", {
  data <- simulate_data(
    n = 50,
    p = 2,
    beta = c(0.5, 0.3),
    active = 1:2,
    rho = 0
  )
  tuned <- tune_data(data, eta = c(1, 0.1))
  models <- tuned$candidates[!is.na(tuned$candidates$weight), ]
  size <- models$ngroups
  loglik <- -25 * (models$cvm / min(models$cvm) - 1)
  null <- exp(loglik[1]) / (exp(loglik[1]) + mean(exp(loglik[-1])))
  score <- exp(2 * loglik / (0.5 * sqrt(50)))
  prior <- score * sqrt(size)
  within <- function(f) ave(prior, models$search, FUN = f)
  by_folds <- c(0, (within(max)^(1 / 3) * prior / within(sum))[-1])
  # The candidates' weights, and their weighted sum, on these rows.
  average_on <- function(rows) {
    x <- data$x[rows, ]
    y <- data$y[rows]
    columns <- list(which.max(abs(cor(x, y))), 1:2)[size[-1]]
    fits <- mapply(plain_ridge, list(x), list(y), columns, models$eta[-1])
    fits <- cbind(c(mean(y), 0, 0), fits)
    spread <- sqrt(colMeans(scale(x, scale = FALSE)^2))
    objective <- colMeans((y - cbind(1, x) %*% fits)^2) +
      c(0, models$eta[-1]) * colSums((fits[-1, ] * spread)^2)
    narrowing <- c(1, 1 + 1 / models$eta[-1])^size
    evidence <- objective^(-sum(rows) / 2) / sqrt(narrowing)
    evidence <- prop.table(evidence / choose(2, size)^1.5) * score^(1 / 3)
    weight <- prop.table(by_folds) + 0.5 * (size > 0) * evidence
    weight <- prop.table(weight * (weight >= 1e-3 * max(weight)))
    list(weight = weight, slopes = drop(fits[-1, ] %*% weight))
  }
  whole <- average_on(rep(TRUE, 50))
  expect_equal(models$weight, c(null, (1 - null) * whole$weight[-1]))
  folds <- sapply(1:5, function(k) average_on(cycle_folds(50) != k)$slopes)
  slopes <- unname(whole$slopes + rowMeans(folds)) / 2
  average <- c(mean(data$y - data$x %*% slopes), slopes)
  expect_equal(as.vector(coef(tuned, s = "average")), average)
  expect_equal(
    as.vector(predict(tuned, data$x, s = "average")),
    drop(cbind(1, data$x) %*% average)
  )
})

for (family in family_names) {
  test_that(paste("wide and narrow candidates are ridge fits:", family), {
    for (p in c(6, 70)) {
      data <- simulate_data(family, n = 45, p = p)
      if (family == "mgaussian") {
        # With equal spreads, the default leaves the responses as they are.
        fit <- lm(data$y - data$offset ~ data$x[, 1], weights = data$weights)
        spreads <- rep(sqrt(deviance(fit)), each = 45) / 10
        data[c("y", "offset")] <- lapply(data[c("y", "offset")], `/`, spreads)
      }
      tune <- function(...) {
        tune_data(
          data,
          ...,
          eta = 0.3,
          weights = data$weights,
          offset = data$offset,
          penalty.factor = c(0, rep(1, p - 1))
        )
      }
      ridge <- tune(penalty = "lasso", lambda = 0)
      row <- candidate_row(tune(), "backward", p, 0.3)
      expect_equal(row$cvm, ridge$cvm, tolerance = 2e-3)
    }
  })

  test_that(paste("glmnet's fields are a view of the panels:", family), {
    data <- simulate_data(family, n = 120, p = 24)
    extras <- c(
      data[c("group", "weights", "offset")],
      list(penalty.factor = c(1, 2, 1, 0, 1, 1, 0.5, 1))
    )
    for (extra in list(list(), extras)) {
      tuned <- do.call(tune_data, c(list(data), extra))
      expect_identical(
        stacked_coef(tuned$gtisp.fit, s = tuned$lambda.min),
        stacked_coef(tuned)
      )
      expect_true(any(data$active %in% selected_of(tuned)))
      expect_false(is.unsorted(-tuned$lambda, strictly = TRUE))
      chosen <- tuned$candidates[tuned$chosen, ]
      expect_identical(chosen$lambda, tuned$lambda.min)
      expect_identical(chosen$nzero, length(selected_of(tuned)))
    }
  })
}

test_that("a subset too wide for a matrix is a ridge fit too", {
  data <- simulate_data("binomial", n = 400, p = 300)
  data$x <- Matrix::Matrix(data$x * (abs(data$x) > 1), sparse = TRUE)
  row <- candidate_row(tune_data(data, eta = 0.1), "backward", 300, 0.1)
  ridge <- tune_data(data, penalty = "lasso", lambda = 0, eta = 0.1)
  expect_equal(row$cvm, ridge$cvm, tolerance = 2e-3)
})

test_that("with few rows, one effect is found alone and noise is left out", {
  for (family in c("gaussian", "binomial", "poisson", "multinomial", "cox")) {
    sizes <- function(beta, ..., seeds = 1:4) {
      vapply(
        seeds,
        function(seed) {
          data <- simulate_data(family, 40, 1000, 0, beta, 1, seed = seed)
          tuned <- withr::with_seed(seed, tune_data(data, ..., foldid = NULL))
          length(union(selected_of(tuned), if (beta > 0) 1))
        },
        0
      )
    }
    expect_lte(mean(sizes(5, seeds = 1:20)), 1.5, label = family)
    expect_lte(mean(sizes(0)), 2, label = family)
    expect_lte(mean(sizes(5, method = "scv")), 2, label = family)
    expect_lte(mean(sizes(0, method = "scv")), 2.5, label = family)
  }
})

test_that("a tiny effect is found beside large ones when the noise is low", {
  data <- simulate_data(n = 60, p = 200)
  noise <- withr::with_seed(2, rnorm(60, sd = 1e-3))
  data$y <- drop(data$x[, c(5, 50, 150)] %*% c(10, -5, 0.01)) + noise
  expect_identical(selected_of(tune_data(data)), c(5L, 50L, 150L))
})

test_that("no cap keeps a dense signal from a large model", {
  beta <- rep(c(1, -1), 65)
  data <- simulate_data(n = 400, p = 150, rho = 0, beta = beta, active = 1:130)
  expect_silent(tuned <- tune_data(data))
  expect_true(all(1:130 %in% selected_of(tuned)))
  wide <- tune_data(simulate_data(n = 30, p = 200))
  expect_identical(max(wide$candidates$ngroups), 200L)
})

test_that("`size` bounds the penalized groups of the chosen model only", {
  data <- simulate_data(n = 150, beta = c(3, -2, 1))
  whole <- tune_data(data)
  for (size in 0:3) {
    expect_silent(tuned <- tune_data(data, size = size))
    expect_identical(selected_of(tuned), c(1L, 4L, 7L)[seq_len(size)])
    expect_identical(coef(tuned, s = "average"), coef(whole, s = "average"))
  }
  expect_lte(length(selected_of(tune_data(data, size = 1000))), 20)
  factors <- c(rep(1, 19), 0)
  for (method in c("average", "scv", "cv")) {
    tuned <- tune_data(
      data,
      size = 2,
      method = method,
      penalty.factor = factors
    )
    expect_identical(selected_of(tuned), c(1L, 4L, 20L))
  }
  expect_refusal(tune_data(data, size = 1.5), "`size`")
  expect_refusal(tune_data(data, size = -1), "`size`")
})

test_that("a column that is best only alone does not displace the true ones", {
  withr::local_seed(1)
  for (n in c(200, 5000)) {
    x <- matrix(rnorm(n * 10), n)
    x[, 3] <- x[, 1] + x[, 2] + rnorm(n, sd = 0.4)
    y <- x[, 1] + x[, 2] + rnorm(n, sd = 0.3)
    expect_identical(selected_of(cv.gtisp(x, y)), 1:2)
    expect_identical(selected_of(cv.gtisp(x, y, size = 2)), 1:2)
  }
})

test_that("one column stands in for many small effects that it sums up", {
  withr::local_seed(1)
  x <- matrix(rnorm(1000 * 21), 1000)
  total <- rowSums(x[, -1])
  x[, 1] <- total + rnorm(1000)
  y <- total + rnorm(1000, sd = 4)
  expect_identical(selected_of(cv.gtisp(x, y, size = 1)), 1L)
})

test_that("the units of y and of the weights change nothing", {
  data <- simulate_data(n = 60, p = 80)
  both <- c("lambda.min", "average")
  expected <- coef(tune_data(data), s = both)
  for (unit in c(1e-6, 2, 1e6)) {
    scaled <- tune_data(replace(data, "y", list(unit * data$y)))
    expect_equal(coef(scaled, s = both) / unit, expected, tolerance = 1e-6)
    weighted <- tune_data(data, weights = rep(unit, 60))
    expect_equal(coef(weighted, s = both), expected, tolerance = 1e-6)
  }
})

test_that("held-out predictions come from tuning again without each fold", {
  data <- simulate_data("binomial")
  tuned <- tune_data(data, keep = TRUE, offset = data$offset)
  out <- tuned$foldid == 2
  again <- cv.gtisp(
    data$x[!out, ],
    data$y[!out],
    "binomial",
    offset = data$offset[!out],
    foldid = tuned$foldid[!out]
  )$gtisp.fit
  expected <- predict(again, data$x[out, ], newoffset = data$offset[out])
  expect_equal(
    unname(tuned$fit.preval[out, match(0:3, tuned$gtisp.fit$ngroups)]),
    unname(expected[, match(0:3, again$ngroups)]),
    tolerance = 1e-4
  )
})

test_that("the measure changes what is reported, and not the choice", {
  data <- simulate_data("binomial")
  by_error <- tune_data(data, type.measure = "class")
  expect_equal(coef(by_error), coef(tune_data(data)))
  majority <- vapply(1:5, function(k) mean(data$y[by_error$foldid != k]), 0) >
    0.5
  expect_equal(by_error$cvm[1], mean(majority[by_error$foldid] != data$y))
})

test_that("every method of a model serves the average", {
  skip_if_not_installed("generics")
  for (family in c("gaussian", "multinomial", "cox")) {
    data <- simulate_data(family)
    tuned <- tune_data(data)
    average <- predict(tuned, data$x, s = "average")
    expect_equal(predict(tuned, s = "average"), average)
    both <- predict(tuned, s = c("lambda.min", "average"))
    expect_equal(c(both), c(predict(tuned, data$x), average))
    expect_equal(
      unname(deviance(tuned, s = "average")),
      tuned$average$deviance
    )
    expect_equal(summary(tuned, s = "average")$model$nzero, tuned$average$df)
    expect_identical(
      generics::glance(tuned, "average")$score,
      tuned$average$cvm
    )
  }
  expect_refusal(plot(tuned, "coefficients", s = "average"), "not on the path")
  lasso <- tune_data(data, penalty = "lasso")
  expect_refusal(coef(lasso, s = "average"), "method = \"average\"")
})

test_that("the average is the default for one hard penalty", {
  data <- simulate_data()
  method_of <- function(...) tune_data(data, ...)$method
  expect_identical(method_of(), "average")
  expect_identical(method_of(penalty = "l0"), "average")
  expect_identical(method_of(eta = 0.1, screen = 10), "average")
  expect_refusal(method_of(method = "average", penalty = "mcp"), "hard-ridge")
  expect_warning(tuned <- tune_data(data, nlambda = 6), "`nlambda`")
  expect_identical(tuned$cvm, tune_data(data)$cvm)
  expect_setequal(names(tuned), names(tune_data(data, method = "scv")))
})

test_that("the printout says which figures are held-out", {
  text <- printed(tune_data(simulate_data()))
  expect_match(text, "Held-out deviance SE Training %Dev", fixed = TRUE)
  expect_match(text, " chosen 3 .* average ")
  expect_match(text, "is not held-out", fixed = TRUE)
})

test_that("the average is not described as a model on the path", {
  tuned <- tune_data(simulate_data())
  expect_match(printed(summary(tuned, s = "average")), "The average: ")
  expect_match(printed(summary(tuned)), "This is the panel of 3.")
  skip_if_not_installed("generics")
  both <- generics::glance(tuned, s = c("lambda.min", "average"))
  expect_equal(both$eta, c(tuned$eta.min, NA))
})
