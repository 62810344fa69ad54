expect_predictions_agree <- function(tuned, data) {
  new <- function(object, ...) {
    unname(predict(object, data$x, newoffset = data$offset, ...))
  }
  has_classes <- tuned$gtisp.fit$family$name %in% c("binomial", "multinomial")
  for (type in c("link", "response", if (has_classes) "class")) {
    expected <- new(tuned$gtisp.fit, s = tuned$lambda.min, type = type)
    expect_identical(new(tuned, type = type), expected)
    expect_equal(unname(predict(tuned, type = type)), expected)
  }
  design <- cbind(if (!identical(data$family, "cox")) 1, data$x)
  slopes <- matrix(stacked_coef(tuned), ncol(design))
  expect_equal(c(new(tuned)), c(design %*% slopes + data$offset))
  expect_identical(predict(tuned, type = "coefficients"), coef(tuned))
  expect_true("1" %in% predict(tuned, type = "groups")[[1]])
  expect_true(all(1:3 %in% selected_of(tuned)))
  expect_equal(c(unname(fitted(tuned))), c(new(tuned, type = "response")))
}

expect_generics_agree <- function(tuned, m) {
  fit <- tuned$gtisp.fit
  expect_identical(dim(residuals(tuned)), if (m > 1) c(100L, m))
  expect_identical(deviance(tuned), fit$deviance[tuned$index["min", ]])
  expect_identical(BIC(tuned), BIC(fit)[tuned$index["min", ]])
  expect_true(all(is.finite(c(residuals(fit), logLik(fit)))))
}

expect_descriptions_agree <- function(tuned) {
  fit <- tuned$gtisp.fit
  estimates <- stacked_coef(tuned)
  table <- summary(tuned)$coefficients
  expect_identical(table$estimate, estimates[estimates != 0])
  expect_identical(summary(fit)$entries$group[1], "1")
  for (object in list(tuned, fit, summary(tuned), summary(fit))) {
    expect_match(printed(object), "12 columns in 4 groups, screened to 9")
  }
  for (type in c("tuning", "coefficients", "norms")) {
    expect_silent(plot(tuned, type))
  }
}

for (name in family_names) {
  test_that(paste("every method and prediction type works:", name), {
    withr::local_pdf(NULL)
    data <- simulate_data(name, p = 12, beta = c(2.5, -1, 1))
    for (method in c("average", "scv", "cv")) {
      tuned <- tune_data(
        data,
        group = data$group,
        weights = data$weights,
        offset = data$offset,
        screen = 9,
        nlambda = if (method != "average") 15,
        method = method
      )
      expect_predictions_agree(tuned, data)
      expect_generics_agree(tuned, NCOL(data$offset))
      expect_descriptions_agree(tuned)
    }
  })
}

test_that("an SCV score is never shown as an error rate", {
  data <- simulate_data("binomial")
  scv <- tune_data(data, type.measure = "class", method = "scv")
  for (object in list(scv, summary(scv))) {
    expect_match(printed(object), "not test errors")
    expect_false(grepl("Misclassification", printed(object)))
  }
  scv <- tune_data(data, type.measure = "class", criterion = "none")
  expect_match(tuning_picture(scv)$ylab, "not a test error")
  refit <- tune_data(data, type.measure = "class", method = "cv", eta = 0.1)
  expect_match(printed(refit), "Misclassification rate")
})

test_that("print names the event, the end of the path and the selection", {
  data <- simulate_data("binomial", beta = c(3, -3, 3))
  y <- factor(data$y, labels = c("well", "ill"))
  colnames(data$x)[1] <- "100%s of-a b"
  fit <- gtisp(data$x, y, "binomial", penalty = "lasso", dfmax = 6)
  expect_match(printed(fit), "for \"ill\" against \"well\"")
  expect_match(printed(fit), "cap on groups")
  expect_match(printed(fit, rows = 3), "Showing 3 of")
  expect_false(grepl("Showing", printed(fit, rows = Inf)))
  expect_match(
    printed(tune_data(data)),
    "Firmness 100%s of-a b 100%",
    fixed = TRUE
  )
})

test_that("summary gives the order of entry and standardized effects", {
  data <- simulate_data(rho = 0, beta = c(1, -4, 2))
  data$x[, 4] <- 100 * data$x[, 4]
  fit <- gtisp(data$x, data$y, penalty = "lasso")
  entries <- summary(fit)$entries
  expect_identical(entries$group[1:3], c("v4", "v7", "v1"))
  expect_identical(entries$models[1], sum(fit$beta[4, ] != 0))
  table <- summary(fit, s = 1.5)$coefficients
  row <- table[table$term == "v4", ]
  expect_equal(row$standardized, row$estimate * sd(data$x[, 4]) * sqrt(0.99))
  expect_refusal(summary(fit, s = c(1, 0.5)), "one model")
})

test_that("methods are registered, so that they dispatch outside the package", {
  generics <- c("print", "summary", "plot", "coef", "predict", "update", "nobs")
  for (generic in c(generics, "fitted", "residuals", "deviance", "logLik")) {
    for (class in c("gtisp", "cv.gtisp")) {
      method <- utils::getS3method(generic, class, TRUE, asNamespace("stats"))
      expect_true(is.function(method), label = paste(generic, class))
      expect_false(
        paste0(generic, ".", class) %in% getNamespaceExports("gtisp")
      )
    }
  }
})

test_that("print() says why a call did not get the default method", {
  d <- simulate_data()
  reason <- function(...) printed(tune_data(d, ...))
  expect_match(reason(lambda = 0.5), "gives `lambda`, which the default method")
  expect_match(
    reason(start = "warm", criterion = "ebic"),
    "gives `criterion`, which"
  )
  mixed <- rep(c("hard", "hardridge"), length.out = ncol(d$x))
  expect_match(reason(penalty = mixed), "gives several penalties")
  for (text in c(reason(), reason(method = "scv", start = "warm"))) {
    expect_false(grepl("The call gives", text))
  }
})

test_that("a summary reports the score and firmness of its own model", {
  tuned <- tune_data(simulate_data())
  overview <- summary(tuned)
  expect_identical(overview$score$estimate, tuned$cvm[tuned$index[1]])
  expect_identical(summary(tuned, "average")$score$se, tuned$average$cvsd)
  expect_equal(overview$coefficients$firmness[-1], unname(tuned$firmness))
  shown <- format(overview$score$estimate, digits = 4)
  expect_match(printed(overview), paste("Held-out deviance:", shown))
  expect_false(grepl("divergence|cvm", printed(overview)))
})
