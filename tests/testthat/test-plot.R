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

path_picture <- function(
  fit,
  type = NULL,
  xvar = NULL,
  s = NULL,
  label = TRUE
) {
  path_pictures(fit, type, xvar, s, label)[[1]]
}

# The data of a picture's layers of one kind.
layers_of <- function(picture, kind) {
  layers <- Filter(function(layer) layer$kind == kind, picture$layers)
  lapply(layers, `[[`, "data")
}

# The heights at which a path's curves are labelled, by their labels.
labelled_heights <- function(picture) {
  labels <- layers_of(picture, "labels")[[1]]$text
  stats::setNames(rev(layers_of(picture, "points"))[[1]]$y, labels)
}

test_that("a path's picture holds its coefficients or group norms", {
  data <- simulate_data(p = 12)
  fit <- gtisp(data$x, data$y, group = data$group)
  # Each model is drawn at both ends of its step.
  beta <- as.matrix(fit$beta)[, rep(seq_along(fit$lambda), each = 2)]
  standardized <- beta * apply(data$x, 2, sd) * sqrt(0.99)
  truths <- list(
    coefficients = beta,
    norms = sqrt(rowsum(standardized^2, data$group))
  )
  for (type in names(truths)) {
    picture <- path_picture(fit, type, "lambda")
    curves <- sapply(rev(layers_of(picture, "line")), `[[`, "y")
    truth <- truths[[type]][names(labelled_heights(picture)), ]
    expect_equal(t(stats::na.omit(curves)), truth, ignore_attr = TRUE)
  }
})

test_that("a term's norm is the spread of its part, however it is coded", {
  for (raw in c(FALSE, TRUE)) {
    model <- mpg ~ poly(disp, 3, raw = raw) + qsec
    fit <- gtisp(model, mtcars, lambda = 0, eta = 0)
    parts <- predict(lm(model, mtcars), type = "terms")
    heights <- unname(labelled_heights(path_picture(fit)))
    expect_equal(heights, unname(sqrt(colMeans(parts^2))), tolerance = 1e-5)
  }
})

test_that("the marked model is labelled, in the middle of its step", {
  data <- simulate_data(beta = c(3, -3, 3))
  tuned <- tune_data(data)
  for (xvar in list(NULL, "lambda")) {
    picture <- path_picture(tuned$gtisp.fit, NULL, xvar, tuned$lambda.min, 50)
    heights <- labelled_heights(picture)
    expect_setequal(names(heights), colnames(data$x)[selected_of(tuned)])
    expect_equal(heights, coef(tuned)[names(heights), 1])
    marked <- layers_of(picture, "segments")[[1]]$x
    expect_equal(marked, if (is.null(xvar)) 3 else -log10(tuned$lambda.min))
    curve <- stats::na.omit(rev(layers_of(picture, "line"))[[1]][c("x", "y")])
    expect_false(marked %in% curve$x)
    drawn <- approx(curve$x, curve$y, marked, ties = "ordered")
    expect_equal(drawn$y, heights[[1]])
  }
})

test_that("no label stands at a zero, and covariates are not drawn", {
  data <- simulate_data(p = 60, rho = 0.9)
  fit <- gtisp(data$x, data$y, covariates = ~v2, dfmax = 30)
  heights <- labelled_heights(path_picture(fit, label = 100))
  expect_true(all(heights != 0))
  expect_false("v2" %in% names(heights))
  expect_identical(
    path_picture(fit)$note,
    paste("The largest 12 of", length(heights), "are labelled")
  )
})

test_that("the axis of a share stays between 0 and 1", {
  data <- simulate_data("binomial", beta = 50, active = 1)
  nested <- seeded_nested(data$x, data$x[, 1] > 0, "binomial", nfolds = 4)
  expect_equal(
    nested_pictures(nested, "measures", 10, NULL, 10)[[3]]$y,
    c(0.95, 1)
  )
  for (measure in c("auc", "class")) {
    tuned <- tune_data(data, type.measure = measure)
    limits <- tuning_picture(tuned)$y
    expect_true(all(limits >= 0 & limits <= 1))
  }
})

test_that("a heat map shows the selected columns, sorted by class", {
  d <- simulate_data("binomial")
  tuned <- withr::with_seed(1, cv.gtisp(d$x, d$y, "binomial", size = 2))
  picture <- heatmap_picture(pick_model(tuned), d$x, NULL)
  expect_setequal(names(picture$yticks), predict(tuned, type = "groups")[[1]])
  first <- d$x[order(d$y, predict(tuned)), names(picture$yticks)[1]]
  expect_identical(
    picture$layers[[1]]$data$colour[1:100],
    heat_colours(c(scale(first)))
  )
  expect_refusal(
    plot(tuned, "heatmap", size = 0, data = d$x),
    "selects nothing"
  )
})

test_that("every result is drawn alike both ways", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  withr::local_seed(1)
  draw <- function(object, ...) {
    expect_clean_plot(object, ...)
    pictures <- NULL
    keep <- function(drawn) pictures <<- drawn
    suppressMessages(trace(
      "draw_pictures",
      bquote(.(keep)(pictures)),
      print = FALSE,
      where = asNamespace("gtisp")
    ))
    plot(object, ...)
    suppressMessages(untrace("draw_pictures", where = asNamespace("gtisp")))
    drawn <- ggplot2::autoplot(object, ...)
    expect_silent(print(drawn))
    # ggplot2 was given the points that base graphics drew last.
    own <- rev(rev(pictures)[[1]]$layers)[[1]]$data
    last <- rev(ggplot2::ggplot_build(drawn)$data)[[1]]
    expect_equal(last$y, as.double(own$y))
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

test_that("the tuning curve shows the scores, and rings the chosen model", {
  data <- simulate_data(p = 200)
  for (penalty in c("hardridge", "lasso")) {
    tuned <- tune_data(data, penalty = penalty)
    picture <- tuning_picture(tuned)
    at <- if (penalty == "lasso") -log10(tuned$lambda) else tuned$nzero
    at <- if (max(at) > 20) sqrt(at) else at
    curve <- layers_of(picture, "line")[[1]]
    expect_equal(curve[c("x", "y")], data.frame(x = at, y = tuned$cvm))
    bars <- layers_of(picture, "segments")[[2]]
    expect_equal(c(bars$y, bars$yend), c(tuned$cvlo, tuned$cvup))
    ring <- layers_of(picture, "rings")[[1]]
    expect_equal(
      c(ring$x, ring$y),
      c(at, tuned$cvm)[tuned$index[1] + c(0, length(at))]
    )
  }
  scv <- tune_data(data, method = "scv", criterion = "bic")
  ring <- layers_of(tuning_picture(scv), "rings")[[1]]
  expect_equal(ring$y, min(scv$candidates$bic, na.rm = TRUE))
  expect_identical(tuning_picture(scv)$xlab, "Variables selected")
  grouped <- tune_data(data, group = data$group)
  expect_identical(tuning_picture(grouped)$xlab, "Groups selected")
})

test_that("no axis counts the covariates", {
  data <- simulate_data(p = 12)
  tuned <- tune_data(data, penalty = "lasso", covariates = ~ v5 + v6)
  counts <- tuning_picture(tuned)$counts
  steps <- match(counts, -log10(tuned$lambda))
  expect_identical(names(counts), as.character(tuned$nzero[steps] - 2L))
  expect_equal(path_picture(tuned$gtisp.fit)$counts, counts)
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
  has_curve <- function(plot, values) {
    drawn <- lapply(ggplot2::ggplot_build(plot)$data, `[[`, "y")
    is_same <- function(y) isTRUE(all.equal(y[!is.na(y)], unname(values)))
    any(vapply(drawn, is_same, NA))
  }
  path <- ggplot2::autoplot(tuned$gtisp.fit, label = 1)
  expect_true(has_curve(path, tuned$gtisp.fit$beta[1, ]))
  expect_true(has_curve(ggplot2::autoplot(tuned), tuned$cvm))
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

test_that("a legend avoids a curve that only passes through its corner", {
  falling <- data.frame(path = 1, at = c(0, 0.5, 1), value = c(1, 0.5, 0))
  expect_identical(emptiest_place(falling, 0:1), "topright")
  through <- data.frame(path = 1, at = c(0, 0.5, 1), value = c(0, 1.3, 0.55))
  expect_identical(emptiest_place(through, 0:1), "bottomright")
})
