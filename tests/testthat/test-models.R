# Which model `s` and `size` name, and what a set of models says of itself.

seeded_tuning <- function(data, ...) {
  withr::with_seed(1, tune_data(data, ..., foldid = NULL))
}

count_groups <- function(object, ...) {
  lengths(predict(object, type = "groups", ...), use.names = FALSE)
}

for (family in family_names) {
  test_that(paste("`size` gives what tuning for that size gives:", family), {
    skip_if_not_installed("generics")
    both <- simulate_data(family, 200, 48, 0.5, rep(0.5, 12), 1:12 * 4)
    data <- both
    data[c("x", "y")] <- lapply(both[c("x", "y")], take_rows, 1:120)
    newx <- both$x[-(1:120), ]
    newy <- take_rows(both$y, -(1:120))
    views <- list(
      function(...) unname(predict(..., newx = newx)),
      gtisp_table,
      generics::tidy,
      function(...) gtisp_validate(..., newx = newx, y = newy)$metrics,
      function(...) c(logLik(...), df.residual(...), fitted(...)),
      function(...) summary(...)$score,
      if (family == "cox") {
        function(...) survival::survfit(..., newx = newx)$surv
      }
    )
    tune <- function(...) {
      seeded_tuning(
        data,
        group = ceiling(1:48 / 2),
        covariates = ~ I(v1^2),
        ...
      )
    }
    tuned <- tune()
    expect_identical(count_groups(tuned, size = 0:20), 0:20)
    for (size in c(0L, 3L)) {
      own <- tune(size = size)
      expect_identical(count_groups(own), size)
      for (view in Filter(Negate(is.null), views)) {
        expect_equal(view(tuned, size = size), view(own))
      }
    }
  })
}

test_that("every size to 20 is stored, whatever is chosen", {
  noise <- simulate_data(p = 60, beta = 0, active = 1)
  expect_identical(count_groups(seeded_tuning(noise)), 0L)
  for (size in list(NULL, 0, 5)) {
    tuned <- seeded_tuning(noise, size = size)
    expect_identical(tuned$gtisp.fit$ngroups[1:21], 0:20)
    expect_false(anyNA(tuned$cvm))
  }
  narrow <- seeded_tuning(simulate_data(p = 4))
  expect_identical(count_groups(narrow, size = c(4, 9)), c(4L, 4L))
  expect_identical(colnames(coef(narrow, size = 1:2)), c("size1", "size2"))
  free <- seeded_tuning(noise, penalty.factor = rep(0:1, c(2, 58)))
  expect_identical(count_groups(free, size = c(0, 3)), c(2L, 5L))
})

test_that("on a path, `size` is the best scoring model, or else the last", {
  data <- simulate_data("binomial", p = 30)
  lasso <- tune_data(data, penalty = "lasso")
  selective <- tune_data(data, criterion = "bic", eta = 0.1)
  for (size in c(0, 2, 5, 30)) {
    within <- which(lasso$nzero <= size)
    expect_equal(
      stacked_coef(lasso, size = size),
      stacked_coef(lasso, s = lasso$lambda[which.min(lasso$cvm[within])])
    )
    expect_equal(
      stacked_coef(lasso$gtisp.fit, size = size),
      stacked_coef(lasso, s = lasso$lambda[max(within)])
    )
    own <- tune_data(data, criterion = "bic", eta = 0.1, size = size)
    expect_equal(stacked_coef(selective, size = size), stacked_coef(own))
  }
  by_rule <- tune_data(data, method = "scv")
  expect_equal(stacked_coef(by_rule, size = 100), stacked_coef(by_rule))
  ridge <- gtisp(data$x, data$y, penalty = "ridge")
  expect_refusal(coef(ridge, size = 3), c("`size` of 3", "30 penalized"))
  expect_refusal(coef(lasso, s = 0.1, size = 3), "not both")
  for (size in list(-1, 1.5, NA, "3", integer())) {
    expect_refusal(coef(lasso, size = size), "`size`")
  }
})

test_that("whatever takes `s` takes `size`", {
  functions <- Filter(is.function, as.list(asNamespace("gtisp")))
  is_public <- grepl("[.]gtisp$|^gtisp_", names(functions))
  arguments <- lapply(functions[is_public], formalArgs)
  takes <- function(name) Filter(function(own) name %in% own, arguments)
  expect_gt(length(takes("s")), 35)
  expect_identical(
    setdiff(names(takes("s")), names(takes("size"))),
    character()
  )
  tuned <- tune_data(simulate_data())
  expect_refusal(AIC(tuned, size = 2), "logLik(fit, size = )")
  for (type in c("coefficients", "heatmap", "effects")) {
    expect_clean_plot(
      tuned,
      type,
      size = 2,
      data = if (type != "coefficients") simulate_data()$x
    )
  }
})

test_that("a number in `s` names a panel, or is refused", {
  data <- simulate_data(n = 60, p = 100)
  tuned <- tune_data(data)
  between <- mean(tuned$lambda[2:3])
  for (object in list(tuned, tuned$gtisp.fit)) {
    for (exact in c(FALSE, TRUE)) {
      read <- function(s) stacked_coef(object, s = s, exact = exact, x = data$x)
      expect_identical(
        read(signif(tuned$lambda, 7)),
        stacked_coef(tuned$gtisp.fit)
      )
      for (s in c(3, 1e6, between, 0)) {
        expect_refusal(read(s), c("names no panel", "`size`"))
      }
    }
    expect_refusal(predict(object, data$x, s = 3), "`size`")
    expect_refusal(gtisp_table(object, s = 3), "`size`")
    expect_refusal(plot(object, type = "coefficients", s = 3), "`size`")
  }
})

test_that("panels do not pass for solutions of a penalty", {
  data <- simulate_data(n = 60, p = 100)
  tuned <- tune_data(data)
  fit <- tuned$gtisp.fit
  expect_identical(c(fit$indexed.by, fit$equation), c("size", "projection"))
  expect_true(all(fit$converged))
  expect_true(all(is.na(c(fit$objective, fit$lipschitz, tuned$start.min))))
  for (object in list(tuned, fit, summary(tuned), summary(fit))) {
    expect_no_match(printed(object), "Penalty|hardridge|Lambda")
    expect_match(printed(object), "Panels of up to 20 variables")
  }
  expect_refusal(gtisp(data$x, data$y, start = tuned$start.min), "`gtisp.fit`")
  cut_short <- suppressWarnings(tune_data(
    simulate_data("binomial"),
    control = gtisp_control(tol = 1e-300)
  ))
  expect_false(all(cut_short$gtisp.fit$converged))
  for (method in c("scv", "cv")) {
    path <- tune_data(data, method = method)$gtisp.fit
    expect_identical(
      c(path$indexed.by, path$equation),
      c("lambda", "fixed point")
    )
  }
})

test_that("only a call that asks for SCV gets its optimistic score", {
  data <- simulate_data("binomial", 60, 500, rho = 0, beta = 0, active = 1)
  habits <- list(
    lambda = c(0.5, 0.2, 0.1, 0.05),
    lambda.min.ratio = 0.01,
    start = "warm",
    penalty = rep(c("hard", "hardridge"), 250)
  )
  tune <- function(setting) {
    arguments <- c(list(data, type.measure = "auc"), setting)
    suppressWarnings(do.call(tune_data, arguments), classes = "gtisp_warning")
  }
  for (name in names(habits)) {
    tuned <- tune(habits[name])
    expect_identical(tuned$method, "cv")
    expect_lte(length(selected_of(tuned)), 2)
    expect_lt(tuned$cvm[tuned$index[1]], 0.7)
  }
  expect_identical(tune(list(criterion = "1se"))$method, "cv")
  requests <- list(
    method = "scv",
    criterion = "bic",
    dispersion = 1,
    eta = "ridge"
  )
  for (name in names(requests)) {
    expect_identical(tune(c(requests[name], start = "zero"))$method, "scv")
  }
  for (setting in list(habits[1], habits[3], requests[2], requests[4])) {
    expect_refusal(tune(c(setting, method = "average")), names(setting))
  }
})

test_that("print() says whether the measure chose the model, and it is so", {
  data <- simulate_data("binomial", p = 30, beta = c(1, 1, 0.5))
  reported <- list(list(), list(method = "scv"), list(lambda.min.ratio = 0.01))
  choosing <- list(
    list(penalty = "lasso"),
    list(method = "cv"),
    list(criterion = "none")
  )
  tune <- function(setting, ...) {
    suppressWarnings(do.call(tune_data, c(list(data, ...), setting)))
  }
  for (setting in reported) {
    tuned <- tune(setting, type.measure = "class")
    expect_match(printed(tuned), "measure: class, which is only reported")
    expect_equal(coef(tuned), coef(tune(setting)))
  }
  for (setting in choosing) {
    tuned <- tune(setting, type.measure = "class")
    expect_match(printed(tuned), "measure: class, which chose the model")
    expect_equal(
      tuned$cvm[tuned$index[1]],
      min(tuned$candidates$cvm, na.rm = TRUE)
    )
  }
})

test_that("any change to a cell that the model uses is noticed", {
  data <- simulate_data(n = 2000, active = 2:4)
  data$x[, 3] <- 1e6 + data$x[, 3]
  data$x[9, 2] <- 0
  weights <- c(0, rep(1, 1999))
  changes <- list(
    function(x) replace(x, cbind(4, 2), x[4, 2] + 1e-4),
    function(x) replace(x, cbind(4, 2), -x[4, 2]),
    function(x) replace(x, cbind(4:5, 2), x[5:4, 2]),
    function(x) replace(x, cbind(4, 3), x[4, 3] + 0.1),
    function(x) replace(x, cbind(1, 2), 5),
    function(x) replace(x, cbind(9, 2), NA)
  )
  forms <- list(identity, as.data.frame, function(x) {
    Matrix::Matrix(x, sparse = TRUE)
  })
  for (form in forms) {
    x <- form(data$x)
    fit <- gtisp(x, data$y, penalty = "lasso", weights = weights, impute = TRUE)
    s <- fit$lambda[30]
    expect_equal(fitted(fit, s), predict(fit, x, s), ignore_attr = TRUE)
    for (change in changes) {
      x <- form(change(data$x))
      expect_error(fitted(fit, s), class = "gtisp_training_error")
      expect_error(residuals(fit, size = 3), class = "gtisp_training_error")
      expect_error(coef(fit, s, refit = TRUE), class = "gtisp_training_error")
    }
  }
})
