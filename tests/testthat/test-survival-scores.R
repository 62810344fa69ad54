# Other packages must score an unpenalized fit as they score coxph's.

skip_if_not_installed("survival")

Surv <- survival::Surv # nolint: object_name_linter.
strata <- survival::strata
train <- survival::veteran[c(TRUE, TRUE, FALSE), ]
test <- survival::veteran[c(FALSE, FALSE, TRUE), ]
model <- Surv(time, status) ~ karno + celltype + strata(trt)
reference <- survival::coxph(model, train, x = TRUE, model = TRUE)
fit <- gtisp(
  model,
  train,
  "cox",
  "hard",
  0,
  control = gtisp_control(tol = 1e-10)
)

test_that("concordance() takes new rows, however their response is given", {
  fields <- c("concordance", "n", "var")
  wanted <- survival::concordance(reference, newdata = test)[fields]
  expect_equal(survival::concordance(fit, newdata = test)[fields], wanted)
  x <- function(data) model.matrix(~ karno + celltype, data)[, -1]
  y <- function(data) Surv(data$time, data$status)
  plain <- gtisp(
    x(train),
    y(train),
    "cox",
    penalty = "hard",
    lambda = 0,
    strata = train$trt
  )
  own <- survival::concordance(
    plain,
    newx = x(test),
    newy = y(test),
    newstrata = test$trt
  )
  expect_equal(own[fields], wanted)
  expect_output(print(own), "Concordance")
  expect_refusal(survival::concordance(plain, newx = x(test)), "`newy`")
  expect_refusal(predict(plain, x(test), type = "survival"), "`newstrata`")
})

test_that("what describes new rows is refused without them", {
  skip_if_not_installed("generics")
  s <- fit$lambda
  takers <- list(
    newy = list(survival::concordance),
    newstrata = list(survival::concordance, predict),
    newoffset = list(survival::concordance, predict, survival::survfit),
    newcovariates = list(
      survival::concordance,
      predict,
      survival::survfit,
      function(...) generics::augment(..., data = train)
    )
  )
  for (name in names(takers)) {
    for (taker in takers[[name]]) {
      arguments <- c(list(fit, s = s), stats::setNames(list(train$trt), name))
      expect_error(do.call(taker, arguments), name, class = "gtisp_input_error")
    }
  }
})

test_that("a binomial fit's concordance is its AUC", {
  d <- simulate_data("binomial")
  y <- factor(d$y, 0:1, c("well", "ill"))
  fit <- gtisp(d$x, y, "binomial", lambda = 0.1)
  link <- predict(fit)[, 1]
  auc <- mean(outer(link[d$y == 1], link[d$y == 0], ">"))
  expect_equal(survival::concordance(fit)$concordance, auc)
  own <- survival::concordance(fit, newx = d$x, newy = as.character(y))
  expect_equal(own$concordance, auc)
})

test_that("survival probabilities have a row per row and a column per time", {
  tuned <- withr::with_seed(1, cv.gtisp(model, train, "cox"))
  chance <- function(fit, ...) {
    predict(fit, ..., type = "survival", times = c(90, 30))
  }
  expect_identical(
    dimnames(chance(tuned, test)),
    list(rownames(test), c("90", "30"))
  )
  expect_equal(chance(tuned), chance(tuned, train))
  expect_identical(dim(chance(tuned, test[1, ], s = "average")), 1:2)
  path <- chance(tuned$gtisp.fit, test)
  expect_equal(asplit(path, 3)[[tuned$index[1]]], chance(tuned, test))
  # The empty model's curve is Nelson and Aalen's, with Efron's ties.
  null <- survival::survfit(
    Surv(time, status) ~ 1,
    train,
    subset = trt == 1,
    stype = 2,
    ctype = 2
  )
  expect_equal(unname(path[1, 2:1, 1]), summary(null, c(30, 90))$surv)
  expect_refusal(predict(tuned, test, times = 1), "`type = \"survival\"`")
  expect_refusal(predict(tuned, test, type = "survival", times = NA), "`times`")
  expect_refusal(predict(gtisp(karno ~ age, train), type = "survival"), "Cox")
})

test_that("Score() and pec() give coxph's scores", {
  skip_if_not_installed("riskRegression")
  skip_if_not_installed("pec")
  results <- in_child(
    list(fit, reference, test, train),
    code = function(given) {
      library(survival)
      library(gtisp)
      suppressPackageStartupMessages(library(pec))
      models <- list(own = given[[1]], cox = given[[2]])
      outcome <- Surv(time, status) ~ 1
      times <- c(30, 90)
      score <- riskRegression::Score(
        models,
        outcome,
        given[[3]],
        times = times,
        null.model = FALSE
      )
      errors <- pec(
        models,
        outcome,
        given[[3]],
        times = times,
        exact = FALSE,
        verbose = FALSE
      )
      set.seed(1)
      tuned <- cv.gtisp(Surv(time, status) ~ karno + age, given[[4]], "cox")
      resampled <- riskRegression::Score(
        list(tuned),
        outcome,
        given[[4]],
        times = 90,
        split.method = "bootcv",
        B = 3,
        progress.bar = NULL
      )
      list(
        brier = score$Brier$score$Brier,
        pec = errors$AppErr,
        auc = resampled$AUC$score$AUC
      )
    }
  )
  expect_equal(results$brier[1:2], results$brier[3:4], tolerance = 1e-5)
  expect_equal(results$pec$own, results$pec$cox, tolerance = 1e-5)
  expect_gt(results$auc, 0.65)
})

test_that("counts are scored as the people that they stand for", {
  table <- data.frame(z = 0:1, ill = c(40, 60), well = c(60, 40))
  fit <- gtisp(cbind(ill, well) ~ z, table, "binomial", lambda = 0)
  expect_equal(survival::concordance(fit)$concordance, 0.6)
  expect_equal(survival::concordance(fit, newdata = table)$concordance, 0.6)
})

test_that("a row without a stratum gets NA, and is not scored", {
  test$trt[2] <- NA
  chance <- predict(fit, test, type = "survival", times = 30)
  expect_identical(unname(which(is.na(chance))), 2L)
  expect_equal(
    survival::concordance(fit, newdata = test)$concordance,
    survival::concordance(fit, newdata = test[-2, ])$concordance
  )
  expect_refusal(survival::survfit(fit, newdata = test), "`newstrata`")
  expect_refusal(survival::survfit(fit, newdata = train, id = trt), "`id`")
})
