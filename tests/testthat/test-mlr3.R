skip_if_not_installed("mlr3", "1.0.0")

test_that("a benchmark beats no features, and predicts as direct calls do", {
  for (family in c("gaussian", "binomial", "multinomial")) {
    d <- simulate_data(family, n = 120, beta = c(4, -2, 2))
    is_numeric <- family == "gaussian"
    data <- data.frame(d$x, y = if (is_numeric) d$y else factor(d$y))
    as_task <- if (is_numeric) mlr3::as_task_regr else mlr3::as_task_classif
    task <- as_task(data, target = "y")
    learners <- mlr3::lrns(
      paste0(task$task_type, c(".gtisp", ".featureless")),
      predict_type = if (is_numeric) "response" else "prob"
    )
    withr::local_seed(1)
    design <- mlr3::benchmark_grid(task, learners, mlr3::rsmp("cv", folds = 3))
    capture.output(results <- mlr3::benchmark(design, store_models = TRUE))
    losses <- as.list(results$aggregate())
    losses <- losses$regr.mse %||% losses$classif.ce
    expect_lt(losses[1], 0.7 * losses[2])
    own <- results$resample_result(1)
    for (i in 1:3) {
      rows <- own$resampling$train_set(i)
      x <- d$x[, task$feature_names]
      foldid <- own$learners[[i]]$model$foldid
      direct <- cv.gtisp(x[rows, ], data$y[rows], family, foldid = foldid)
      held <- own$predictions()[[i]]
      expected <- c(predict(direct, x[held$row_ids, ], type = "response"))
      given <- if (is_numeric) held$response else held$prob[, levels(data$y)]
      expect_equal(tail(c(given), length(expected)), expected)
    }
  }
})

test_that("features keep their names, and weights, gaps and settings count", {
  d <- simulate_data(p = 8)
  data <- data.frame(d$x, site = factor(letters[1:4]), w = d$weights)
  data$y <- d$y + 5 * (data$site == "c")
  data$v1[3] <- NA
  task <- mlr3::as_task_regr(data, target = "y")
  task$set_col_roles("w", "weights_learner")
  learner <- mlr3::lrn("regr.gtisp", size = 2)
  expect_refusal(learner$importance(), "no model")
  withr::with_seed(1, learner$train(task))
  x <- data[task$feature_names]
  direct <- withr::with_seed(
    1,
    cv.gtisp(x, data$y, weights = data$w, size = 2, impute = TRUE)
  )
  expect_equal(coef(learner$model), coef(direct))
  expect_setequal(learner$selected_features(), c("site", "v1"))
  importance <- learner$importance()
  expect_setequal(names(importance), task$feature_names)
  expect_identical(names(importance)[1], "site")
  table <- gtisp_table(direct)
  expect_equal(importance[["v1"]], abs(table$standardized[table$term == "v1"]))
  learner$param_set$set_values(s = "average")
  copy <- unserialize(serialize(learner$clone(deep = TRUE), NULL))
  expect_equal(copy$predict(task)$response, c(predict(direct, x, "average")))
})

test_that("the learners are there whichever package is loaded first", {
  classes <- function(packages) {
    lapply(packages, loadNamespace)
    learner <- mlr3::lrn("classif.gtisp")$train(mlr3::tsk("iris"))
    as.character(learner$predict(mlr3::tsk("iris"), c(1, 150))$response)
  }
  for (packages in list(c("gtisp", "mlr3"), c("mlr3", "gtisp"))) {
    expect_identical(in_child(classes, packages), c("setosa", "virginica"))
  }
})
