skip_if_not_installed("parsnip")

engine <- function(model, ...) parsnip::set_engine(model, "gtisp", ...)

seeded <- function(code) withr::with_seed(1, code)

test_that("each model predicts as a direct call, with weights and sparse x", {
  models <- list(
    gaussian = parsnip::linear_reg(),
    poisson = parsnip::poisson_reg(),
    binomial = parsnip::logistic_reg(),
    multinomial = parsnip::multinom_reg()
  )
  for (family in names(models)) {
    d <- simulate_data(family)
    has_levels <- family %in% c("binomial", "multinomial")
    y <- if (has_levels) factor(d$y, rev(sort(unique(d$y)))) else d$y
    weights <- parsnip::importance_weights(d$weights)
    for (x in list(d$x, Matrix::Matrix(d$x * (abs(d$x) > 1), sparse = TRUE))) {
      fit <- seeded(parsnip::fit_xy(engine(models[[family]]), x, y, weights))
      direct <- seeded(cv.gtisp(x, y, family, weights = d$weights))
      expect_equal(generics::tidy(fit), generics::tidy(direct))
      for (rows in list(1, 1:5)) {
        new <- x[rows, , drop = FALSE]
        response <- c(predict(direct, new, type = "response"))
        if (!has_levels) {
          expect_equal(predict(fit, new)$.pred, response)
          next
        }
        shares <- predict(fit, new, "prob")
        expect_named(shares, paste0(".pred_", levels(y)))
        expect_equal(tail(unname(unlist(shares)), length(response)), response)
        classes <- factor(predict(direct, new, type = "class"), levels(y))
        expect_identical(predict(fit, new)$.pred_class, classes)
      }
    }
  }
})

test_that("a class that the training rows lack has probability 0", {
  fit <- seeded(parsnip::fit(
    engine(parsnip::multinom_reg()),
    Species ~ .,
    iris[-(1:50), ]
  ))
  shares <- predict(fit, iris[c(51, 150), ], "prob")
  expect_identical(shares$.pred_setosa, c(0, 0))
  expect_identical(max.col(shares), 2:3)
})

test_that("a model's own arguments are used or refused, never dropped", {
  fit <- function(model, ...) parsnip::fit(engine(model, ...), mpg ~ ., mtcars)
  lasso <- fit(parsnip::linear_reg(penalty = 0.5), penalty = "lasso")$fit
  truth <- gtisp(mtcars[-1], mtcars$mpg, penalty = "lasso", lambda = 0.5)
  expect_equal(as.vector(coef(lasso)), as.vector(coef(truth)), tolerance = 1e-5)
  expect_error(fit(parsnip::linear_reg(mixture = 1)), "belongs to glmnet")
})

test_that("proportional hazards predict as coxph() does", {
  skip_if_not_installed("prodlim")
  data <- survival::veteran
  formula <- survival::Surv(time, status) ~ karno + age
  model <- engine(parsnip::proportional_hazards(penalty = 0), penalty = "lasso")
  fit <- seeded(parsnip::fit(model, formula, data))
  truth <- survival::coxph(formula, data)
  new <- data[c(1, 50), ]
  curves <- survival::survfit(truth, new)
  survival <- predict(fit, new, "survival", eval_time = c(100, 30))$.pred[[2]]
  expect_identical(survival$.eval_time, c(100, 30))
  expected <- summary(curves, c(30, 100))$surv[2:1, 2]
  expect_equal(survival$.pred_survival, expected, tolerance = 1e-4)
  means <- unname(summary(curves)$table[, "rmean"])
  expect_equal(predict(fit, new)$.pred_time, means, tolerance = 1e-4)
  link <- function(...) predict(fit, new, "linear_pred", ...)[[1]]
  risk <- unname(predict(truth, new, reference = "zero"))
  expect_equal(link(increasing = FALSE), risk, tolerance = 1e-4)
  expect_equal(link(), -risk, tolerance = 1e-4)

  # Workflows give the predictors and the outcome apart.
  weights <- rep_len(1:3, nrow(data))
  y <- survival::Surv(data$time, data$status)
  x <- data[c("karno", "age")]
  fit <- seeded(parsnip::fit_xy(
    model,
    x,
    y,
    parsnip::frequency_weights(weights)
  ))
  truth <- survival::coxph(formula, data[rep(seq_along(weights), weights), ])
  expect_equal(
    generics::tidy(fit)$estimate,
    unname(coef(truth)),
    tolerance = 1e-4
  )
})

test_that("tune_grid() tunes the size in a workflow with a recipe", {
  skip_if_not_installed("tune")
  d <- simulate_data("binomial", n = 120, beta = c(3, -3, 3))
  data <- data.frame(d$x, y = factor(d$y))
  folds <- cycle_folds(80, 4)
  model <- engine(
    parsnip::logistic_reg(),
    size = tune::tune(),
    foldid = !!folds
  )
  recipe <- recipes::step_mutate(recipes::recipe(y ~ ., data), v1 = v1^3)
  workflow <- workflows::workflow(recipe, model)
  dial <- parsnip::extract_parameter_dials(model, "size")
  expect_equal(unlist(dials::range_get(dial)), c(lower = 1, upper = 20))
  splits <- seeded(rsample::vfold_cv(data, 3))
  results <- tune::tune_grid(
    workflow,
    splits,
    grid = data.frame(size = c(1, 3)),
    control = tune::control_grid(save_pred = TRUE)
  )
  expect_identical(tune::select_best(results, metric = "roc_auc")$size, 3)
  held <- tune::collect_predictions(results)
  x <- cbind(v1 = d$x[, 1]^3, d$x[, -1])
  for (part in split(held, held[c("id", "size")])) {
    rows <- splits$splits[[match(part$id[1], splits$id)]]$in_id
    direct <- cv.gtisp(
      x[rows, ],
      d$y[rows],
      "binomial",
      size = part$size[1],
      foldid = folds
    )
    expect_equal(
      part$.pred_1,
      c(predict(direct, x[part$.row, ], type = "response"))
    )
  }
})

test_that("the engine is there whichever package is loaded first", {
  has_engine <- function(packages) {
    lapply(packages, loadNamespace)
    "gtisp" %in% parsnip::show_engines("logistic_reg")$engine
  }
  expect_true(in_child(has_engine, c("gtisp", "parsnip")))
  expect_true(in_child(has_engine, c("parsnip", "gtisp")))
})

test_that("frequencies, named columns and rows with gaps reach the fit", {
  d <- simulate_data(n = 80, p = 4)
  data <- data.frame(d$x, id = rep(1:20, 4), y = d$y)
  data$v2[3:4] <- data$y[9] <- NA
  counts <- rep_len(1:3, 80)
  weights <- parsnip::frequency_weights(counts)
  for (impute in c(TRUE, FALSE)) {
    model <- engine(parsnip::linear_reg(), cluster = id, impute = !!impute)
    fit <- seeded(parsnip::fit(model, y ~ ., data, case_weights = weights))
    direct <- seeded(
      cv.gtisp(y ~ ., data, freq = counts, cluster = id, impute = impute)
    )
    expect_identical(nobs(fit$fit), nobs(direct))
    expect_equal(coef(fit$fit), coef(direct))
    expect_equal(predict(fit, data)$.pred, c(predict(direct, data)))
  }
  data <- na.omit(data)
  fit <- seeded(parsnip::fit_xy(model, data[1:5], data$y))
  expect_equal(coef(fit$fit), coef(seeded(cv.gtisp(y ~ ., data, cluster = id))))
  expect_error(parsnip::fit(model, y ~ v1 + offset(v2), data), "offset()")

  skip_if_not_installed("prodlim")
  data <- cbind(
    survival::veteran[c("time", "status", "karno")],
    id = 1:137 %% 30
  )
  formula <- survival::Surv(time, status) ~ .
  model <- engine(parsnip::proportional_hazards(), cluster = id)
  expect_equal(
    coef(seeded(parsnip::fit(model, formula, data))$fit),
    coef(seeded(cv.gtisp(formula, data, "cox", cluster = id)))
  )
})

test_that("several responses get a column each, and a fit can be updated", {
  model <- engine(parsnip::linear_reg(), family = "mgaussian", nfolds = 4)
  fit <- seeded(parsnip::fit(model, cbind(mpg, qsec) ~ ., mtcars))
  predicted <- predict(fit, mtcars[1:3, ])
  expect_named(predicted, c(".pred_mpg", ".pred_qsec"))
  expect_equal(unname(unlist(predicted)), c(predict(fit$fit, mtcars[1:3, ])))
  expect_refusal(update(fit$fit, size = 1), "`x`")
  x <- mtcars[c("wt", "hp")]
  again <- seeded(update(fit$fit, x = x, y = mtcars[c(1, 7)], size = 1))
  expect_identical(max(again$foldid), 4L)
})

test_that("reports take a model's fit or a workflow, with their coding", {
  data <- clinic_data()
  model <- engine(parsnip::linear_reg())
  formula <- y ~ log(age) + site + dose
  fitted <- seeded(parsnip::fit(model, formula, data))
  x <- model.matrix(formula, data)[, -1]
  expect_same_reports(fitted, fitted$fit, data, x, data$y)
  expect_refusal(gtisp_table(fitted, complete = TRUE), "lack the steps")
  plain <- seeded(parsnip::fit(model, y ~ age, data))
  expect_identical(
    gtisp_table(plain, complete = TRUE)$expression,
    c("1", "age")
  )
  other <- parsnip::fit(parsnip::linear_reg(), formula, data)
  expect_refusal(gtisp_validate(other, data), '"_lm"')

  skip_if_not_installed("workflows")
  recipe <- recipes::step_log(recipes::recipe(y ~ age + dose, data), age)
  fitted <- seeded(parsnip::fit(workflows::workflow(recipe, model), data))
  fit <- workflows::extract_fit_engine(fitted)
  x <- cbind(age = log(data$age), dose = data$dose)
  expect_same_reports(fitted, fit, data, x, data$y)
  expect_refusal(gtisp_table(fitted, complete = TRUE), "lack the steps")

  skip_if_not_installed("prodlim")
  data <- survival::veteran
  model <- engine(parsnip::proportional_hazards())
  fitted <- seeded(parsnip::fit(model, survival::Surv(time, status) ~ ., data))
  expect_same_reports(fitted, fitted$fit, data, data, NULL)
})
