test_that("each fold is predicted by cv.gtisp() on the other rows", {
  # With leave-one-out inside, the result does not depend on the inner draw.
  foldid <- rep_len(1:2, 50)
  for (family in family_names) {
    data <- simulate_data(family, n = 50, p = 12)
    nested <- seeded_nested(
      data$x,
      data$y,
      data$family,
      weights = data$weights,
      offset = data$offset,
      group = data$group,
      eta = 0.1,
      foldid = foldid,
      inner.nfolds = 25
    )
    for (fold in 1:2) {
      out <- which(foldid == fold)
      tuned <- tune_on_rows(
        data,
        -out,
        group = data$group,
        eta = 0.1,
        foldid = 1:25
      )
      link <- predict(
        tuned,
        data$x[out, ],
        newoffset = take_rows(data$offset, out)
      )
      if (family == "cox") {
        fitted <- predict(tuned) - data$offset[-out]
        link <- link - weighted.mean(fitted, data$weights[-out])
      }
      expect_equal(
        as.vector(nested$linear.predictors[out, , 1]),
        as.vector(link),
        label = family
      )
      groups <- predict(tuned, type = "groups")[[1]]
      expect_equal(nested$folds$size[fold], length(groups))
    }
    expect_true(all(is.finite(unlist(nested$runs))), label = family)
    expect_output(print(nested), "1 repeat of 2 outer folds")
    expect_output(print(summary(nested)), "deviance")
    expect_clean_plot(nested)
  }
})

test_that("the measures are those of the held-out predictions", {
  data <- simulate_data("binomial", n = 60, p = 10)
  w <- data$weights
  y <- data$y
  nested <- seeded_nested(
    data$x,
    y,
    binomial,
    weights = w,
    nfolds = 3,
    repeats = 2
  )
  p <- unname(predict(nested, type = "response"))
  mean_of <- function(loss) colSums(w * loss) / sum(w)
  expect_equal(nested$runs$error, mean_of((p > 0.5) != y))
  expect_equal(nested$runs$deviance, mean_of(-2 * dbinom(y, 1, p, log = TRUE)))
  out <- nested$foldid[, 2] == 3
  events <- out & y == 1
  others <- out & y == 0
  wins <- (1 + sign(outer(p[events, 2], p[others, 2], "-"))) / 2
  pairs <- outer(w[events], w[others])
  expect_equal(nested$folds$auc[6], sum(wins * pairs) / sum(pairs))

  overview <- summary(nested)
  expect_equal(overview$measures["error", "sd.repeats"], sd(nested$runs$error))
  expect_equal(overview$measures["auc", "sd.folds"], sd(nested$folds$auc))
  expect_equal(
    1 - sum(diag(overview$confusion)) / sum(w),
    mean(nested$runs$error)
  )
  expect_equal(predict(nested, run = 2), predict(nested)[, 2, drop = FALSE])
})

test_that("Cox folds are scored by the cross-validated partial likelihood", {
  skip_if_not_installed("survival")
  data <- simulate_data("cox", n = 60, p = 3, active = 1:3)
  x <- data$x
  y <- data$y
  foldid <- rep_len(1:3, 60)
  nested <- seeded_nested(
    x,
    y,
    "cox",
    penalty = "hard",
    lambda = 0,
    foldid = foldid
  )
  train <- foldid != 1
  fit <- survival::coxph(y[train] ~ x[train, ])
  link <- drop(x %*% coef(fit))
  whole <- survival::coxph(y ~ offset(link))$loglik
  # The deviance is measured from the saturated model, which ties move from 0.
  saturated <- function(y) -sum(lfactorial(table(y[y[, 2] == 1, 1])))
  gain <- saturated(y) - saturated(y[train]) - (whole - fit$loglik[2])
  expect_equal(nested$folds$deviance[1], 2 * gain / 20, tolerance = 1e-4)
  concordance <- survival::concordance(y[!train] ~ link[!train], reverse = TRUE)
  expect_equal(nested$folds$C[1], concordance$concordance)
})

test_that("screening inside the folds earns nothing on pure noise", {
  withr::local_seed(1)
  x <- matrix(rnorm(60 * 1000), 60)
  y <- rep(0:1, 30)
  nested <- seeded_nested(x, y, "binomial", screen = 10, nfolds = 5)
  expect_gt(nested$runs$error, 0.3)
  expect_gt(nested$runs$deviance, 0.95 * 2 * log(2))
})

test_that("outer folds are stratified, and can be given back", {
  data <- simulate_data("multinomial", n = 60, p = 6)
  run <- function(...) {
    seeded_nested(data$x, data$y, "multinomial", eta = 0.1, ...)
  }
  nested <- run(nfolds = 4, repeats = 2)
  expect_false(identical(nested$foldid[, 1], nested$foldid[, 2]))
  counts <- table(nested$foldid[, 1], data$y)
  expect_lte(max(apply(counts, 2, function(n) diff(range(n)))), 1)
  labels <- matrix(letters[nested$foldid], 60)
  expect_identical(run(foldid = labels)$foldid, nested$foldid)
  expect_identical(run(foldid = data.frame(labels))$foldid, nested$foldid)
  expect_equal(dim(predict(nested, type = "response")), c(60, 3, 2))
  expect_setequal(predict(nested, type = "class"), levels(data$y))
})

test_that("leave-one-out pools the predictions for the AUC", {
  data <- simulate_data("binomial", n = 20, p = 3, active = 1, beta = 3)
  nested <- seeded_nested(data$x, data$y, "binomial", eta = 0.1, nfolds = 20)
  # Less the empty model of the other rows.
  link <- predict(nested)[, 1] - qlogis((sum(data$y) - data$y) / 19)
  wins <- (1 + sign(outer(link[data$y == 1], link[data$y == 0], "-"))) / 2
  expect_equal(nested$runs$auc, mean(wins))
  expect_clean_plot(nested)
})

test_that("a fold that fails is reported, and the others are kept", {
  data <- simulate_data("binomial", n = 45, p = 5)
  y <- factor(c("rare", "rare", c("a", "b")[data$y[-(1:2)] + 1]))
  foldid <- c(1, 1, rep_len(1:3, 43))
  withr::local_seed(1)
  expect_warning(
    nested <- gtisp_nested(data$x, y, "multinomial", foldid = foldid),
    "1 of 3 fits failed.*lack a class",
    class = "gtisp_replicate_warning"
  )
  expect_equal(nested$failures$fold, 1)
  expect_equal(nested$folds$fold, 2:3)
  classes <- predict(nested, type = "class")[, 1]
  expect_equal(is.na(classes), foldid == 1)
  expect_equal(nested$runs$error, mean(classes != y, na.rm = TRUE))
  expect_output(print(summary(nested)), "1 of 3 fits failed")
})

test_that("bad requests name their cause", {
  data <- simulate_data(n = 20, p = 4)
  run <- function(...) seeded_nested(data$x, data$y, ...)
  expect_error(run(s = "average"), "belongs to coef")
  expect_error(run(z = 2), "The arguments are")
  expect_error(run(repeat. = 2), "Did you mean `repeats`")
  expect_error(run(nfolds = 21), "only 20")
  expect_error(run(inner.nfolds = 1), "`inner.nfolds`")
  expect_error(run(repeats = 1e5), class = "gtisp_limit_error")
  expect_error(run(foldid = 1:3), "3 values.*20 rows")
  expect_error(run(foldid = rep(1:2, 10), repeats = 2), "has 1 column")
  nested <- run(nfolds = 2)
  expect_error(predict(nested, data$x), "not a model")
  expect_error(predict(nested, run = 2), "repeats 1 to 1")
  expect_error(predict(nested, type = "class"), "binomial or multinomial")
})

test_that("`by.size` is the test error of each size, from the same fits", {
  skip_if_not_installed("generics")
  for (family in c("binomial", "cox")) {
    data <- simulate_data(family, n = 90, p = 8, beta = c(2, -2, 2))
    for (penalty in c("hardridge", "lasso")) {
      run <- function(...) {
        seeded_nested(
          data$x,
          data$y,
          family,
          penalty = penalty,
          nfolds = 3,
          repeats = 2,
          ...
        )
      }
      nested <- run()
      two <- run(size = 2)
      row <- nested$by.size[nested$by.size$size == 2, ]
      for (measure in names(nested_measures(two$family))) {
        expect_equal(row[[measure]], mean(two$runs[[measure]]))
        errors <- tapply(two$folds[[measure]], two$folds$run, sd) / sqrt(3)
        expect_equal(row[[paste0(measure, ".se")]], mean(errors))
      }
      expect_identical(nested$by.size$size, 0:8)
      expect_equal(
        as.data.frame(generics::tidy(nested, "size")),
        nested$by.size
      )
      expect_clean_plot(nested, "size")
    }
  }
  ridge <- seeded_nested(data$x, data$y, "cox", penalty = "ridge", nfolds = 3)
  expect_identical(ridge$by.size$size, 8L)
})
