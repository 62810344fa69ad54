test_that("labels keep their order, their distance and their limits", {
  withr::local_seed(1)
  for (count in c(1, 2, 7, 15)) {
    wanted <- round(rnorm(count, sd = 0.4), 1)
    spread <- spread_labels(wanted, 0.1, c(-0.7, 0.8))
    expect_true(all(diff(spread[order(wanted)]) >= 0.1 - 1e-12))
    expect_true(all(spread >= -0.7 & spread <= 0.8 + 1e-12))
  }
  expect_equal(spread_labels(c(3, 1, 2), 0.1, c(0, 4)), c(3, 1, 2))
})

test_that("a path's picture holds its coefficients or group norms", {
  data <- simulate_data(p = 12)
  fit <- gtisp(data$x, data$y, group = data$group)
  # The last model is drawn twice, to give its step a width.
  beta <- as.matrix(fit$beta)[, c(seq_along(fit$lambda), length(fit$lambda))]
  coefficients <- path_picture(fit, "coefficients", "lambda", NULL, TRUE)
  expect_equal(coefficients$curves[[1]], beta)
  expect_true(coefficients$is_step)
  norms <- path_picture(fit, NULL, "lambda", NULL, TRUE)
  standardized <- beta * apply(data$x, 2, sd) * sqrt(0.99)
  expect_equal(norms$curves[[1]], sqrt(rowsum(standardized^2, data$group)))
})

test_that("the labels go to the marked model", {
  data <- simulate_data(beta = c(3, -3, 3))
  tuned <- tune_data(data)
  picture <- path_picture(tuned$gtisp.fit, NULL, "lambda", tuned$lambda.min, 50)
  expect_setequal(
    rownames(picture$curves[[1]])[picture$named],
    colnames(data$x)[selected_of(tuned)]
  )
  expect_equal(picture$marked, -log10(tuned$lambda.min))
})

test_that("the tuning curve is lowest at the chosen model", {
  data <- simulate_data(p = 200)
  for (penalty in c("hardridge", "lasso")) {
    picture <- tuning_picture(tune_data(data, penalty = penalty))
    expect_equal(picture$chosen$value, min(picture$points$value))
  }
})

test_that("degenerate fits plot, and leave the device's layout alone", {
  withr::local_pdf(NULL)
  data <- simulate_data()
  classes <- simulate_data("multinomial")
  fits <- list(
    gtisp(data$x, data$y, lambda = 100),
    gtisp(data$x, data$y, lambda = 0.3),
    gtisp(data$x, data$y, lambda = c(1, 0)),
    gtisp(data$x[, 1, drop = FALSE], data$y),
    gtisp(data$x, rep(1, 100)),
    gtisp(data$x, data$y, penalty = "ridge", nlambda = 5),
    gtisp(classes$x, classes$y, "multinomial", lambda = 100),
    gtisp(classes$x, classes$y, "multinomial", dfmax = 3)
  )
  for (fit in fits) {
    for (xvar in c("lambda", "norm", "dev")) {
      expect_silent(plot(fit, xvar, type = "coefficients", main = "A title"))
    }
    expect_silent(plot(fit, type = "norms", label = FALSE, ylim = c(0, 1)))
  }
  for (method in c("scv", "cv")) {
    expect_silent(plot(tune_data(data, lambda = 0.3, method = method)))
    expect_silent(plot(tune_data(data, penalty = "mcp", method = method)))
    expect_silent(plot(cv.gtisp(data$x, rep(1, 100), method = method)))
  }
  expect_identical(par("mfrow"), c(1L, 1L))
  expect_refusal(plot(fits[[1]], xvar = "size"), "`xvar`")
})

test_that("no sequence of plots changes the caller's graphical settings", {
  classes <- simulate_data("multinomial", n = 60, p = 8)
  boot <- seeded_boot(classes$x, classes$y, "multinomial", nboot = 2)
  nested <- seeded_nested(classes$x, classes$y, "multinomial", nfolds = 2)
  path <- gtisp(classes$x, classes$y, "multinomial", dfmax = 3)
  draw_all <- function() {
    plot(boot)
    plot(nested)
    plot(boot, type = "coefficients")
    plot(path, type = "coefficients")
    plot(gtisp_threshold())
  }
  for (settings in list(list(mar = 4:1), list(mai = rep(1, 4), cex = 0.9))) {
    local({
      withr::local_pdf(NULL)
      par(settings)
      plot(1)
      before <- par("mfrow", "mar", "mai", "mgp", "cex")
      draw_all()
      draw_all()
      plot(1)
      expect_equal(par(names(before)), before)
    })
  }
})

test_that("plots of one panel take their turn in the caller's layout", {
  withr::local_pdf(NULL)
  data <- simulate_data()
  par(mfrow = c(1, 3))
  plot(seeded_boot(data$x, data$y, nboot = 2))
  plot(gtisp(data$x, data$y), "norm", TRUE)
  expect_identical(par("mfg"), c(1L, 2L, 1L, 3L))
})

test_that("autoplot draws the same curves with ggplot2", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  data <- simulate_data()
  tuned <- tune_data(data, penalty = "lasso", nlambda = 10)
  path <- ggplot2::autoplot(tuned$gtisp.fit, label = 1)
  expect_equal(
    ggplot2::layer_data(path, 2)$y,
    unname(tuned$gtisp.fit$beta[1, ])
  )
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(tuned), 2)$y, tuned$cvm)
  for (name in c("multinomial", "cox")) {
    tuned <- tune_data(simulate_data(name))
    for (type in c("tuning", "coefficients", "norms")) {
      expect_silent(print(ggplot2::autoplot(tuned, type)))
    }
  }
  for (lambda in c(100, 0.3)) {
    single <- gtisp(data$x, data$y, lambda = lambda)
    expect_silent(print(ggplot2::autoplot(single)))
  }
})

test_that("the legend's box counts a curve that only passes through it", {
  box <- list(left = 0.4, top = 0.6, w = 0.2, h = 0.2)
  through <- data.frame(path = 1, at = 0:1, value = 0:1)
  expect_gt(covered_length(box, through), 0)
  # Two paths are not joined to each other.
  expect_equal(covered_length(box, transform(through, path = 1:2)), 0)
})
