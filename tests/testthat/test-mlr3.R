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

test_that("groups, offsets, the positive class and threads reach the fit", {
  for (family in c("poisson", "binomial", "multinomial")) {
    d <- simulate_data(family, p = 8)
    is_count <- family == "poisson"
    y <- if (is_count) d$y else factor(d$y)
    offsets <- if (is.matrix(d$offset)) c("offset_c", "offset_a") else "o"
    data <- data.frame(d$x, y, id = 1:25)
    data[offsets] <- if (is.matrix(d$offset)) d$offset[, c(3, 1)] else d$offset
    offset <- if (is.matrix(d$offset)) {
      d$offset * (col(d$offset) != 2)
    } else {
      d$offset
    }
    task <- if (is_count) {
      mlr3::as_task_regr(data, target = "y")
    } else {
      mlr3::as_task_classif(data, "y", positive = if (nlevels(y) == 2) "1")
    }
    task$set_col_roles("id", "group")
    task$set_col_roles(offsets, "offset")
    learner <- if (is_count) {
      mlr3::lrn("regr.gtisp", family = family)
    } else {
      mlr3::lrn("classif.gtisp", predict_type = "prob")
    }
    withr::with_seed(1, mlr3::set_threads(learner, 1)$train(task))
    direct <- withr::with_seed(
      1,
      cv.gtisp(d$x, y, family, offset = offset, cluster = data$id)
    )
    expect_equal(coef(learner$model), coef(direct))
    expect_equal(learner$model$gtisp.fit$control$threads, 1)
    held <- learner$predict(task)
    given <- if (is_count) held$response else held$prob[, levels(y)]
    expected <- c(predict(direct, type = "response"))
    expect_equal(tail(c(given), length(expected)), expected)
    metrics <- function(...) suppressWarnings(gtisp_validate(...))$metrics
    expect_equal(
      metrics(learner, data),
      metrics(direct, d$x, y, newoffset = offset, cluster = data$id)
    )
  }
})

test_that("values by position are refused once mlr3 has sorted the features", {
  task <- mlr3::as_task_regr(
    mtcars[c("wt", "hp", "cyl", "mpg")],
    target = "mpg"
  )
  train <- function(...) {
    withr::with_seed(1, mlr3::lrn("regr.gtisp", ...)$train(task))
  }
  expect_error(train(penalty.factor = c(1, 1, Inf)), "must name")
  expect_error(train(group = c(1, 1, 2)), "must name")
  expect_error(train(group = list(a = 1:2, b = 3)), "must name")
  learner <- train(penalty.factor = c(cyl = Inf), s = "average")
  expect_setequal(learner$selected_features(), c("wt", "hp"))
  fit <- learner$model
  expect_same_reports(learner, fit, mtcars, mtcars, mtcars$mpg, "average")
  expect_refusal(gtisp_table(mlr3::lrn("regr.featureless")), "Featureless")
})
