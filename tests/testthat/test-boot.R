test_that("each replicate is cv.gtisp() on its rows, in every family", {
  foldid <- rep_len(1:4, 60)
  for (family in family_names) {
    data <- simulate_data(family, n = 60, p = 12)
    boot <- seeded_boot(
      data$x,
      data$y,
      data$family,
      weights = data$weights,
      offset = data$offset,
      eta = 0.1,
      screen = 8,
      nboot = 3,
      foldid = foldid
    )
    fits <- lapply(1:3, function(b) {
      rows <- boot$rows[, b]
      folds <- foldid[unique(rows)]
      tune_on_rows(data, rows, eta = 0.1, screen = 8, foldid = folds)
    })
    predictions <- function(object, ...) {
      as.vector(predict(object, data$x, newoffset = data$offset, ...))
    }
    links <- sapply(fits, predictions)
    expect_equal(predictions(boot, bagged = FALSE), c(links), label = family)
    expect_equal(predictions(boot), rowMeans(links))
    means <- rowMeans(sapply(fits, predictions, type = "response"))
    expect_equal(
      predictions(boot, type = "response"),
      if (family == "cox") exp(rowMeans(links)) else means
    )
    chosen <- unlist(lapply(fits, predict, type = "nonzero"))
    expect_equal(unname(boot$frequency), tabulate(chosen, 12) / 3)
    expect_equal(c(stacked_coef(boot)), rowMeans(sapply(fits, stacked_coef)))
    expect_output(print(boot), "3 bootstrap fits")
    expect_output(print(summary(boot)), "Most frequent models")
    expect_clean_plot(boot)
    expect_clean_plot(boot, type = "coefficients")
  }
})

test_that("a row that is drawn again counts once, in folds either", {
  data <- simulate_data(n = 6, p = 2)
  problem <- as_problem(data$x, data$y, weights = 1:6)
  resample <- resampled_problem(problem, c(1, 1, 1, 3, 4, 4))
  expect_equal(resample$response$weights, c(3, 3, 8))
  expect_equal(count_observations(resample), 3)
  expect_equal(count_observations(with_weights(resample, c(3, 0, 8))), 2)
})

test_that("resamples of wide data choose models of about the true size", {
  for (family in c("gaussian", "mgaussian")) {
    data <- simulate_data(
      family,
      p = 1000,
      beta = c(2, -1.5, 1),
      active = c(10, 40, 70)
    )
    boot <- seeded_boot(data$x, data$y, family, nboot = 7)
    expect_lte(median(boot$fits$size), 6)
    expect_gt(min(boot$frequency[c(10, 40)]), 0.8)
  }
})

test_that("the bagged class has the highest mean probability", {
  data <- simulate_data("binomial", n = 50, p = 8)
  y <- c("no", "yes")[data$y + 1]
  boot <- seeded_boot(data$x, y, "binomial", nboot = 5)
  p <- predict(boot, data$x, type = "response")
  expect_equal(predict(boot, data$x, "class"), ifelse(p > 0.5, "yes", "no"))

  data <- simulate_data("multinomial", n = 150, p = 8)
  boot <- seeded_boot(data$x, data$y, "multinomial", nboot = 5)
  p <- drop(predict(boot, data$x, type = "response"))
  expect_gt(length(unique(max.col(p))), 1)
  expect_equal(c(predict(boot, data$x, "class")), colnames(p)[max.col(p)])
})

test_that("resamples keep class sizes, skip weight 0, keep a row in one fold", {
  data <- simulate_data("binomial", n = 40, p = 4)
  weights <- rep(0:1, c(5, 35))
  problem <- as_problem(data$x, data$y, "binomial", weights = weights)
  pipeline <- new_pipeline(problem, tuning_request())
  for (task in withr::with_seed(1, draw_resamples(pipeline, 10, 5))) {
    expect_equal(table(data$y[task$rows]), table(data$y[-(1:5)]))
    expect_gt(min(task$rows), 5)
    expect_gt(anyDuplicated(task$rows), 0)
    expect_setequal(task$foldid, 1:5)
    expect_equal(task$foldid, task$foldid[match(task$rows, task$rows), ])
  }
})

test_that("joint sets and models match a count of every combination", {
  data <- simulate_data(n = 40, p = 9, beta = c(0.5, -0.4, 0.4))
  boot <- seeded_boot(data$x, data$y, nboot = 25, criterion = "none")
  selected <- as.matrix(boot$beta != 0)
  share <- function(set) {
    mean(colSums(selected[set, , drop = FALSE]) == length(set))
  }
  for (size in 1:4) {
    sets <- summary(boot, top = 6, size = size)$sets
    expect_equal(sets$frequency, sort(c(combn(9, size, share)), TRUE)[1:6])
    expect_equal(sapply(strsplit(sets$set, ", "), share), sets$frequency)
  }
  overview <- summary(boot, top = 3)
  models <- apply(selected, 2, function(used) toString(names(which(used))))
  expect_equal(
    overview$models$frequency,
    sort(c(unname(table(models))), TRUE)[1:3] / 25
  )
  expect_equal(
    mean(models == overview$models$model[1]),
    overview$models$frequency[1]
  )
  estimates <- as.matrix(boot$beta[overview$variables$variable, ])
  expect_equal(overview$variables$mean, unname(rowMeans(estimates)))
  expect_equal(overview$variables$sd, unname(apply(estimates, 1, sd)))
})

test_that("one replicate, one column and empty models keep their shapes", {
  data <- simulate_data(n = 30, p = 4)
  x <- data$x[, 1, drop = FALSE]
  for (lambda in c(0.01, 100)) {
    boot <- seeded_boot(x, data$y, lambda = lambda, nboot = 1)
    expect_equal(boot$frequency, c(v1 = as.numeric(lambda < 1)))
    expect_equal(dim(predict(boot, x[1, ])), c(1, 1))
    expect_equal(nrow(summary(boot)$sets), 0)
    expect_output(print(boot), "1 bootstrap fit")
    expect_output(print(summary(boot)), if (lambda < 1) "v1" else "empty")
    expect_clean_plot(boot)
    expect_clean_plot(boot, type = "coefficients")
  }
})

test_that("bad requests name their cause", {
  data <- simulate_data(n = 20, p = 4)
  run <- function(...) seeded_boot(data$x, data$y, ...)
  expect_error(run(nboots = 2), "Did you mean `nboot`")
  expect_error(run(nboot = 0), "`nboot`")
  expect_error(run(nboot = 1e9), class = "gtisp_limit_error")
  boot <- run(nboot = 2, offset = data$offset)
  expect_error(predict(boot), "Give `newx`")
  expect_error(predict(boot, data$x), "`newoffset` is needed")
  expect_error(summary(boot, size = 6), class = "gtisp_limit_error")
})

test_that("ABL1 probes are the most stable in the leukemia data", {
  eset <- leukemia_data()$eset
  boot <- seeded_boot(eset, "mol.biol", "binomial", screen = 0.8, nboot = 10)
  abl1 <- c("1636_g_at", "39730_at", "1635_at")
  expect_true(summary(boot)$variables$variable[1] %in% abl1)
  expect_gt(mean(predict(boot, eset, "class") == eset$mol.biol), 0.9)
})
