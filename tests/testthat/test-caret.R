# Loading caret asks the system for its time zone unless TZ gives it.
withr::local_envvar(TZ = "UTC")
skip_if_not_installed("caret")

train_on <- function(x, y, ..., method = gtisp_caret()) {
  withr::local_seed(1)
  folds <- split(seq_along(y), cycle_folds(length(y), 3))
  control <- caret::trainControl(
    "cv",
    index = lapply(folds, function(held) seq_along(y)[-held]),
    classProbs = is.factor(y)
  )
  caret::train(x, y, method = method, trControl = control, ...)
}

test_that("caret tunes a regression, and sizes read off a path are exact", {
  data <- simulate_data(beta = c(3, -3, 3))
  grid <- expand.grid(size = c(1, 3, 12), eta = c(0.01, 1))
  trained <- train_on(data$x, data$y, tuneGrid = grid)
  expect_equal(unlist(trained$bestTune), c(size = 3, eta = 0.01))
  expect_identical(caret::predictors(trained), c("v1", "v4", "v7"))
  fit <- gtisp(data$x, data$y, eta = 0.01, dfmax = 3)
  expected <- drop(predict(fit, data$x, s = min(fit$lambda)))
  expect_equal(unname(predict(trained, data$x)), expected)
  expect_identical(which(caret::varImp(trained)$importance > 0), c(1L, 4L, 7L))

  one_by_one <- replace(gtisp_caret(), "loop", list(NULL))
  separate <- train_on(data$x, data$y, tuneGrid = grid, method = one_by_one)
  expect_equal(separate$results$RMSE, trained$results$RMSE)
})

test_that("caret classifies two classes or more", {
  for (name in c("binomial", "multinomial")) {
    data <- simulate_data(name, beta = c(4, -2, 2))
    y <- factor(data$y, labels = c("z", "y", "x")[seq_along(unique(data$y))])
    frame <- as.data.frame(data$x)
    trained <- train_on(frame, y, tuneLength = 2, weights = data$weights)
    shares <- predict(trained, frame, type = "prob")
    expect_identical(names(shares), levels(y))
    expect_identical(max.col(shares), as.integer(predict(trained, frame)))
    expect_gt(max(trained$results$Accuracy), 0.65)
  }
})

test_that("caret passes other arguments on to gtisp()", {
  data <- simulate_data("poisson", p = 12)
  trained <- train_on(
    data$x,
    data$y,
    method = gtisp_caret("lasso"),
    family = "poisson",
    group = data$group
  )
  expect_identical(unique(trained$results$eta), 0)
  expect_identical(trained$finalModel$family$name, "poisson")
  expect_identical(length(caret::predictors(trained)) %% 3L, 0L)
  expect_refusal(gtisp_caret("ridge"), "`penalty`")
})

test_that("caret fits one model without resampling", {
  data <- simulate_data(beta = c(3, -3, 3))
  control <- caret::trainControl("none")
  for (penalty in c("hardridge", "lasso")) {
    trained <- caret::train(
      data$x,
      data$y,
      gtisp_caret(penalty),
      trControl = control
    )
    expect_gt(cor(predict(trained, data$x), data$y), 0.95)
  }
})

test_that("caret's size leaves out the unpenalized terms", {
  data <- simulate_data(beta = c(3, -3, 2))
  settings <- list(
    list(covariates = c("v19", "v20")),
    list(penalty.factor = c(v19 = 0, v20 = 0))
  )
  for (setting in settings) {
    arguments <- list(
      data$x,
      data$y,
      tuneGrid = data.frame(size = 2, eta = 0.01)
    )
    trained <- do.call(train_on, c(arguments, setting))
    genes <- setdiff(caret::predictors(trained), c("v19", "v20"))
    expect_identical(genes, c("v1", "v4"))
  }
})

test_that("reports take caret's result, with its coding and its scaling", {
  data <- clinic_data()
  train <- function(...) {
    withr::local_seed(1)
    control <- caret::trainControl("cv", 3)
    caret::train(..., method = gtisp_caret(), trControl = control)
  }
  trained <- train(y ~ ., data, preProcess = c("center", "scale"))
  fit <- trained$finalModel
  x <- scale(model.matrix(y ~ ., data)[, -1])
  expect_same_reports(trained, fit, data, x, data$y, fit$lambda.chosen)
  expect_equal(gtisp_alternatives(trained), gtisp_alternatives(trained, data))
  expect_refusal(gtisp_table(trained, complete = TRUE), "lack the steps")
  table <- gtisp_table(train(y ~ age, data), complete = TRUE)
  expect_identical(table$expression, c("1", "age"))
  other <- caret::train(
    y ~ age,
    data,
    "lm",
    trControl = caret::trainControl("none")
  )
  expect_refusal(gtisp_table(other), '"train"')
})
