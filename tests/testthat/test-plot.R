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
  # Each model is drawn at both ends of its step.
  beta <- as.matrix(fit$beta)[, rep(seq_along(fit$lambda), each = 2)]
  coefficients <- path_plot_data(fit, "coefficients", "lambda", NULL, TRUE)
  expect_equal(coefficients$curves[[1]], beta)
  norms <- path_plot_data(fit, NULL, "lambda", NULL, TRUE)
  standardized <- beta * apply(data$x, 2, sd) * sqrt(0.99)
  expect_equal(norms$curves[[1]], sqrt(rowsum(standardized^2, data$group)))
})

test_that("a term's norm is the spread of its part, however it is coded", {
  for (raw in c(FALSE, TRUE)) {
    model <- mpg ~ poly(disp, 3, raw = raw) + qsec
    fit <- gtisp(model, mtcars, lambda = 0, eta = 0)
    parts <- predict(lm(model, mtcars), type = "terms")
    heights <- path_plot_data(fit, NULL, NULL, NULL, TRUE)$heights[[1]]
    expect_equal(heights, unname(sqrt(colMeans(parts^2))), tolerance = 1e-5)
  }
})

test_that("the marked model is labelled, in the middle of its step", {
  data <- simulate_data(beta = c(3, -3, 3))
  tuned <- tune_data(data)
  for (xvar in list(NULL, "lambda")) {
    picture <- path_plot_data(tuned$gtisp.fit, NULL, xvar, tuned$lambda.min, 50)
    expect_setequal(
      rownames(picture$curves[[1]])[picture$named],
      colnames(data$x)[selected_of(tuned)]
    )
    expect_equal(
      picture$marked,
      if (is.null(xvar)) 3 else -log10(tuned$lambda.min)
    )
    expect_false(picture$marked %in% picture$at)
    drawn <- approx(
      picture$at,
      picture$curves[[1]][1, ],
      picture$anchor,
      ties = "ordered"
    )
    expect_equal(c(drawn$y, picture$heights[[1]][1]), rep(coef(tuned)[2], 2))
  }
})

test_that("no label stands at a zero, and covariates are not drawn", {
  data <- simulate_data(p = 60, rho = 0.9)
  fit <- gtisp(data$x, data$y, covariates = ~v2, dfmax = 30)
  picture <- path_plot_data(fit, NULL, NULL, NULL, 100)
  expect_true(all(picture$heights[[1]][picture$named] != 0))
  expect_false("v2" %in% rownames(picture$curves[[1]]))
  expect_false(is.unsorted(picture$at))
  expect_identical(label_note(12, 30), "The largest 12 of 30 are labelled")
})

test_that("the axis of a share stays between 0 and 1", {
  data <- simulate_data("binomial", beta = 50, active = 1)
  nested <- seeded_nested(data$x, data$x[, 1] > 0, "binomial", nfolds = 4)
  expect_equal(nested_pictures(nested, "measures")[[3]]$y, c(0.95, 1))
  for (measure in c("auc", "class")) {
    tuned <- tune_data(data, type.measure = measure)
    limits <- tuning_limits(tuning_plot_data(tuned))
    expect_true(all(limits >= 0 & limits <= 1))
  }
})

test_that("a heat map shows the selected columns, sorted by class", {
  d <- simulate_data("binomial")
  tuned <- withr::with_seed(1, cv.gtisp(d$x, d$y, "binomial", size = 2))
  picture <- heatmap_picture(tuned, NULL, d$x, NULL)
  expect_setequal(names(picture$yticks), predict(tuned, type = "groups")[[1]])
  first <- d$x[order(d$y, predict(tuned)), names(picture$yticks)[1]]
  expect_identical(
    picture$layers[[1]]$data$colour[1:100],
    heat_colours(c(scale(first)))
  )
  expect_refusal(plot(tuned, "heatmap", s = 1e3, data = d$x), "selects nothing")
})

test_that("every result can be drawn both ways, and tidied", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  withr::local_seed(1)
  draw <- function(object, ...) {
    expect_clean_plot(object, ...)
    expect_silent(print(ggplot2::autoplot(object, ...)))
    expect_s3_class(generics::tidy(object), "data.frame")
  }
  for (family in c("binomial", "multinomial", "mgaussian", "cox")) {
    d <- simulate_data(family, n = 60, p = 8)
    nested <- seeded_nested(d$x, d$y, family, nfolds = 2, repeats = 2)
    draw(nested, "calibration")
    draw(nested, if (family %in% c("mgaussian", "cox")) "measures" else "roc")
    draw(gtisp(d$x, d$y, family, lambda = 0.05), type = "heatmap", data = d$x)
    draw(seeded_boot(d$x, d$y, family, nboot = 2), "coefficients", top = 2)
  }
  draw(nested, "frequency")
  draw(seeded_boot(d$x, rep(1, 60), nboot = 2), "coefficients")
  draw(gtisp_screen(d$x, d$y, "cox", keep = 3))
  draw(gtisp_stability(d$x, d$y, "cox", npairs = 3))
  draw(gtisp_threshold())
  days <- as.Date("2020-01-01") + 1:40
  for (type in c("spectrum", "series")) {
    draw(gtisp_spectrum(sin(1:40) + rnorm(40, sd = 0.1), days), type)
  }
})

test_that("the tuning curve marks the chosen model", {
  data <- simulate_data(p = 200)
  lasso <- tuning_plot_data(tune_data(data, penalty = "lasso"))
  expect_equal(lasso$chosen$value, min(lasso$points$value))
  tuned <- tune_data(data)
  picture <- tuning_plot_data(tuned)
  expect_equal(picture$chosen$value, tuned$cvm[tuned$index[1]])
  expect_identical(picture$xlab, "Variables selected")
  grouped <- tune_data(data, group = data$group)
  expect_identical(tuning_plot_data(grouped)$xlab, "Groups selected")
})

test_that("no axis counts the covariates", {
  data <- simulate_data(p = 12)
  tuned <- tune_data(data, penalty = "lasso", covariates = ~ v5 + v6)
  path <- path_plot_data(tuned$gtisp.fit, NULL, "lambda", NULL, TRUE)
  expect_equal(tuning_plot_data(tuned)$counts, path$counts)
})

test_that("each rule is drawn above its penalty, on every page", {
  withr::local_pdf(NULL)
  places <- NULL
  hooks <- getHook("plot.new")
  setHook("plot.new", function() places <<- rbind(places, par("mfg")[1:2]))
  withr::defer(setHook("plot.new", hooks, "replace"))
  plot(gtisp_threshold(c("lasso", "ridge", "hard", "scad", "mcp", "lp", "l0")))
  expect_equal(places[, 1], c(rep(1:2, each = 5), rep(1:2, each = 2)))
  expect_equal(places[, 2], c(1:5, 1:5, 1:2, 1:2))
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
    for (xvar in c("lambda", "norm", "dev", "size")) {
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
  expect_refusal(plot(fits[[1]], xvar = "df"), "`xvar`")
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
