tune_scv <- function(data, ...) {
  tune_data(data, ..., method = "scv")
}

for (name in family_names) {
  test_that(paste("SCV equals its plain-R version:", name), {
    data <- simulate_data(name, n = 60, p = 8)
    foldid <- cycle_folds(60, 3)
    for (eta in c(0.2, 0)) {
      tuned <- tune_scv(
        data,
        weights = data$weights,
        offset = data$offset,
        ties = breslow_for(name),
        eta = eta,
        criterion = "bic",
        foldid = foldid
      )
      step <- which(tuned$nzero >= 2)[1]
      s <- tuned$lambda[step]
      columns <- predict(tuned, s = s, type = "nonzero")[[1]]
      slow <- slow_scv(data, columns, eta, foldid, data$weights, data$offset)
      deviance <- slow_cv_deviance(data, slow$links, foldid, data$weights)
      expect_equal(tuned$candidates$edf[step], slow$df, tolerance = 1e-4)
      expect_equal(tuned$cvm[step], deviance, tolerance = 1e-4)
    }
  })
}

test_that("other measures use the fold fits' predictions", {
  data <- simulate_data("binomial", n = 60, p = 8)
  foldid <- cycle_folds(60, 3)
  tune <- function(measure) {
    tune_scv(
      data,
      eta = 0.1,
      criterion = "none",
      type.measure = measure,
      foldid = foldid
    )
  }
  by_auc <- tune("auc")
  step <- by_auc$index["min", ]
  slow <- slow_scv(data, selected_of(by_auc), 0.1, foldid, rep(1, 60), 0)
  link <- drop(held_out_links(slow$links, foldid))
  areas <- sapply(1:3, function(k) {
    slow_auc(data$y[foldid == k], link[foldid == k])
  })
  expect_equal(by_auc$cvm[step], mean(areas))
  expect_equal(by_auc$cvsd[step], sd(areas) / sqrt(3))
  expect_equal(by_auc$cvm[step], max(by_auc$cvm, na.rm = TRUE))
  expect_identical(by_auc$criterion, "none")
  expect_equal(tune("class")$cvm[step], mean((link > 0) != data$y))
  brier <- mean((plogis(link) - data$y)^2)
  expect_equal(tune("mse")$cvm[step], brier, tolerance = 1e-4)
})

test_that("the criteria follow their definitions, whatever the measure", {
  data <- simulate_data("binomial", p = 300)
  models <- tune_scv(data, screen = TRUE)$candidates
  expect_equal(models$aic, 100 * models$cvm + 2 * models$edf)
  expect_equal(models$bic, 100 * models$cvm + log(100) * models$edf)
  expect_equal(models$ebic, models$bic + 2 * lchoose(300, models$ngroups))

  by_class <- tune_scv(data, type.measure = "class", criterion = "bic")
  by_deviance <- tune_scv(data, criterion = "bic")
  expect_equal(by_class$candidates$bic, by_deviance$candidates$bic)
  expect_identical(by_class$chosen, by_deviance$chosen)
})

test_that("the mixed criterion spares the groups that pass the score test", {
  data <- simulate_data("binomial", n = 150, p = 60, group_size = 3)
  tuned <- tune_scv(data, group = data$group, criterion = "mixed")
  score_test <- function(columns) {
    explained <- summary(lm(data$y ~ data$x[, columns]))$r.squared
    pchisq(150 * explained, 3, lower.tail = FALSE)
  }
  passes <- vapply(split(1:60, data$group), score_test, 0) < 0.2 / 20
  selected <- rowsum(abs(as.matrix(tuned$gtisp.fit$beta)), data$group) > 0
  models <- tuned$candidates
  models <- models[models$path == models$path[tuned$chosen], ]
  expect_equal(models$marginal, unname(colSums(selected & passes)))
  expect_true(any(passes) && !all(passes))
  rest <- models$ngroups - models$marginal
  share <- rest / (models$ngroups + 1)
  expect_equal(
    models$mixed,
    models$aic + (log(150) - 2) * models$edf * share + lchoose(20, rest)
  )
})

test_that("the default etas follow the shape and the units of the data", {
  etas <- function(data, ...) unique(tune_scv(data, ...)$candidates$eta)
  small <- simulate_data("binomial", n = 60, p = 200)
  large <- simulate_data("binomial", n = 600, p = 200)
  expect_equal(etas(small), 10 * etas(large), tolerance = 0.05)
  large$x <- 10 * large$x
  expect_equal(
    etas(large, standardize = FALSE),
    100 * etas(large),
    tolerance = 0.1
  )
})

test_that("a Gaussian dispersion is profiled out unless it is given", {
  data <- simulate_data()
  tuned <- tune_scv(data)
  models <- tuned$candidates
  expect_equal(models$bic, 100 * log(models$cvm) + log(100) * models$edf)
  known <- tune_scv(data, dispersion = 2)$candidates
  expect_equal(known$bic, 100 * known$cvm / 2 + log(100) * known$edf)
  for (unit in c(1e-6, 1e6)) {
    scaled <- cv.gtisp(
      data$x,
      unit * data$y,
      method = "scv",
      foldid = tuned$foldid
    )
    expect_equal(coef(scaled) / unit, coef(tuned), tolerance = 1e-5)
  }
})

test_that("a named criterion is minimized", {
  data <- simulate_data(p = 60)
  for (criterion in c("none", "aic", "bic", "ebic", "mixed")) {
    tuned <- suppressWarnings(
      tune_scv(data, criterion = criterion),
      classes = "gtisp_cap_warning"
    )
    values <- tuned$candidates[[if (criterion == "none") "cvm" else criterion]]
    expect_equal(values[tuned$chosen], min(values, na.rm = TRUE))
    starts <- c("zero", if (criterion == "ebic") "warm")
    expect_identical(unique(tuned$candidates$start), starts)
  }
})

test_that("a warm model must win on EBIC and hold its own on the mixed", {
  models <- data.frame(
    start = c("zero", "zero", "warm", "warm"),
    nzero = 1:4,
    ngroups = 1:4,
    marginal = 0,
    mixed = c(50, 48, 10, NA),
    ebic = c(60, 65, 56, NA)
  )
  choose <- function(models) choose_scv(models, 100, rep(1, 20))
  expect_identical(
    choose(models),
    list(row = 2L, criterion = "mixed")
  )
  models$ebic[3] <- 55
  expect_identical(choose(models), list(row = 3L, criterion = "ebic"))
  expect_identical(choose(models[3:4, ])$row, 1L)
  models$mixed[3] <- 51
  expect_identical(choose(models)$row, 2L)
  expect_identical(choose(models[1:2, ])$row, 2L)
})

for (method in c("average", "scv")) {
  test_that(paste("effects of very different sizes are found:", method), {
    active <- seq(10, 290, by = 40)
    beta <- 12 * 0.65^(0:7)
    data <- simulate_data(n = 150, p = 300, beta = beta, active = active)
    tuned <- tune_data(data, method = method)
    expect_identical(selected_of(tuned), as.integer(active))
  })

  test_that(paste("a noiseless y gets the smallest exact model:", method), {
    data <- simulate_data()
    data$y <- data$x[, 2] - 3 * data$x[, 9]
    for (penalty in c("hard", "hardridge")) {
      tuned <- tune_data(data, penalty = penalty, method = method)
      expect_identical(selected_of(tuned), c(2L, 9L))
    }
  })
}

test_that("saturated models cannot win", {
  data <- simulate_data(n = 20, p = 60)
  tuned <- tune_scv(data, penalty = "hard", dfmax = 60, criterion = "bic")
  models <- tuned$candidates
  expect_true(all(is.na(models$cvm[models$nzero >= 16])))
  expect_lt(length(selected_of(tuned)), 16)
})

test_that("eta = \"ridge\" anchors its grid at the best ridge fit", {
  data <- simulate_data(n = 60, p = 40)
  foldid <- cycle_folds(60)
  tuned <- tune_scv(data, eta = "ridge", start = "zero")
  etas <- unique(tuned$candidates$eta)
  expect_equal(etas[1:3] / etas[1], c(1, 0.1, 0.01))
  expect_length(etas, 7)
  ridge_error <- function(eta) {
    errors <- lapply(1:5, function(k) {
      x <- data$x[foldid != k, ]
      y <- data$y[foldid != k]
      spread <- apply(x, 2, sd) * sqrt(47 / 48)
      z <- scale(data$x, colMeans(x), spread)
      train <- z[foldid != k, ]
      b <- solve(crossprod(train) + diag(48 * eta, 40), crossprod(train, y))
      (data$y - mean(y) - z %*% b)[foldid == k]
    })
    mean(unlist(errors)^2)
  }
  around <- 2 * etas[1] * 10^c(-0.5, 0, 0.5)
  expect_identical(which.min(sapply(around, ridge_error)), 2L)
  expect_equal(tuned$candidates$bic[tuned$chosen], min(tuned$candidates$bic))
})
