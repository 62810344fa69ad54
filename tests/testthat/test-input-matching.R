# New data are read as the fitted data were, or refused.

test_that("the assay is found again by its name, and printed", {
  skip_if_not_installed("SummarizedExperiment")
  d <- simulate_data("binomial")
  assays <- list(counts = t(exp(d$x)), logcounts = t(d$x))
  study <- function(assays) SummarizedExperiment::SummarizedExperiment(assays)
  entries <- list(gtisp, cv.gtisp, function(...) seeded_boot(..., nboot = 2))
  for (entry in entries) {
    expect_message(fit <- entry(study(assays), d$y, "binomial"), "logcounts")
    expect_match(printed(fit), 'the assay "logcounts"')
    expect_message(fit <- entry(study(assays[1]), d$y, "binomial"), "depth")
    expect_match(printed(fit), 'the assay "counts"')
    expected <- predict(fit, exp(d$x))
    expect_equal(predict(fit, study(rev(assays))), expected)
    expect_equal(predict(fit, study(unname(assays[1]))), expected)
    expect_refusal(predict(fit, study(assays[2])), c('"counts"', '"logcounts"'))

    expect_silent(fit <- entry(study(assays), d$y, "binomial", assay = 2))
    expect_equal(predict(fit, study(rev(assays))), predict(fit, d$x))
  }
  expect_message(predict(gtisp(d$x, d$y), study(assays)), "logcounts")
})

test_that("repeated names are matched only while their order is kept", {
  d <- simulate_data(p = 5, active = 1:3)
  colnames(d$x) <- c("TP53", "EGFR", "MYC", "DUP", "DUP")
  table <- function(x) data.frame(x, check.names = FALSE)
  fits <- list(
    tight_fit(d$x, d$y),
    tight_fit(table(d$x), d$y),
    tight_fit(y ~ ., table(cbind(d$x, y = d$y)))
  )
  for (fit in fits) {
    expected <- unname(as.matrix(cbind(1, d$x) %*% coef(fit)))
    expect_equal(unname(predict(fit, table(cbind(extra = 0, d$x)))), expected)
    expect_equal(unname(predict(fit, data.frame(d$x))), expected)
    expect_refusal(predict(fit, table(d$x[, 5:1])), "DUP")
  }
  expect_refusal(predict(fits[[1]], d$x[, c(2, 1, 3:5)]), "DUP")
  unique <- tight_fit(d$x[, 1:4], d$y, lambda = 0)
  expect_refusal(predict(unique, d$x), "DUP")
  group <- stats::setNames(1:5, colnames(d$x))
  expect_refusal(gtisp(d$x, d$y, group = rev(group)), "DUP")
})

test_that("position is not trusted against the names that there are", {
  d <- simulate_data(p = 3, active = 1:3)
  colnames(d$x) <- c("", "b", "c")
  fit <- tight_fit(d$x, d$y)
  expect_equal(predict(fit, unname(d$x)), predict(fit, d$x))
  expect_refusal(predict(fit, d$x[, c(1, 3, 2)]), "another place")
})

test_that("`foldid` may be a column of `data`", {
  data <- clinic_data()
  data$fold <- cycle_folds(90)
  data$age[3] <- NA
  entries <- list(
    cvm = cv.gtisp,
    candidates = function(...) gtisp_screen(..., keep = 1),
    runs = seeded_nested,
    beta = function(...) seeded_boot(..., nboot = 2)
  )
  for (field in names(entries)) {
    run <- function(...) entries[[field]](y ~ age + site, ...)
    expected <- run(data[-3, ], foldid = cycle_folds(90)[-3])[[field]]
    result <- run(data, foldid = fold)
    expect_equal(result[[field]], expected)
    expect_equal(run(data, foldid = "fold")[[field]], expected)
    expect_match(printed(result), "1 row with missing values was dropped")
  }
})

test_that("terms that mean something else elsewhere are refused by name", {
  data <- clinic_data()
  terms <- c(
    "1 | site",
    "dose || site",
    "pspline(age)",
    "survival::pspline(age)",
    "ridge(age)",
    "s(age)",
    "mgcv::te(age, dose)",
    "frailty.gamma(site)",
    "stats::offset(dose)"
  )
  for (term in terms) {
    for (side in c("dose + (%s)", "sex:(%s)", ". + (%s)")) {
      formula <- stats::as.formula(paste("y ~", sprintf(side, term)))
      expect_refusal(cv.gtisp(formula, data), c("cannot hold", term))
    }
  }
  s <- function(values) values^2
  expect_same_fit(
    gtisp(y ~ s(age) + I(smoker | dose > 2), data),
    gtisp(y ~ I(age^2) + I(smoker | dose > 2), data)
  )
})

test_that("a matrix that would be one group earns a word on how to split it", {
  d <- simulate_data(n = 30, p = 40)
  data <- data.frame(y = d$y, spectra = I(d$x))
  fits <- list(
    function() gtisp(y ~ spectra, data),
    function() gtisp(y ~ ., data),
    function() gtisp(data[-1], d$y),
    function() cv.gtisp(y ~ spectra, data, method = "scv")
  )
  for (fit in fits) {
    warned <- capture_warnings(fit())
    expect_length(warned, 1)
    expect_match(warned, '"spectra" is one group.*as `x`')
  }
  expect_message(gtisp(d$y ~ few, list(few = d$x[, 1:3])), "one group")
  expect_silent(gtisp(mpg ~ poly(wt, 3), mtcars))
})

test_that("new data need only the columns that the model uses", {
  data <- clinic_data()
  data$genes <- simulate_data(n = 90, p = 3)$x
  x <- cbind(data$genes, age = data$age, leg = data$site == "leg")
  odd <- replace(data, "sex", list("unseen"))
  fits <- list(
    gtisp(data[names(data) != "y"], data$y, dfmax = 2),
    gtisp(y ~ ., data, dfmax = 2),
    gtisp(
      y ~ splines::ns(dose, 3) + smoker + genes + age + site * sex,
      data,
      dfmax = 2
    )
  )
  for (fit in fits) {
    expect_setequal(unlist(predict(fit, type = "groups")), c("age", "site"))
    expect_equal(
      predict(fit, data[c("site", "age")]),
      predict(fit),
      ignore_attr = TRUE
    )
    expect_equal(predict(fit, odd), predict(fit), ignore_attr = TRUE)
    expect_refusal(predict(fit, data["site"]), 'lacks column "age"')
    empty <- predict(fit, data["dose"], s = fit$lambda[1])
    expect_equal(c(empty), rep(mean(data$y), 90))
  }
  fit <- gtisp(x, data$y, dfmax = 2)
  panel <- x[, c("leg", "age")]
  for (newx in list(
    panel,
    as.data.frame(panel),
    Matrix::Matrix(panel, sparse = TRUE)
  )) {
    expect_equal(predict(fit, newx), predict(fit, x))
  }
  expect_equal(c(predict(fit, panel[1, ])), unname(predict(fit, x)[1, ]))
  expect_refusal(predict(fit, x[, 1:4]), 'lacks column "leg"')
})

test_that("the columns of a matrix within new data go by name too", {
  d <- simulate_data(p = 7)
  data <- reversed <- data.frame(y = d$y, other = d$weights)
  data$genes <- d$x
  reversed$genes <- d$x[, 7:1]
  fits <- list(
    tight_fit(y ~ genes + other, data),
    tight_fit(y ~ ., data),
    tight_fit(data[-1], d$y)
  )
  for (fit in fits) {
    expect_equal(predict(fit, reversed), predict(fit, data))
  }
})

test_that("an infinite value is placed in the new data, not among the used", {
  d <- simulate_data(p = 8, active = 7, beta = 3)
  fit <- gtisp(d$x, d$y, dfmax = 1)
  newx <- replace(d$x, cbind(2, 7), Inf)
  for (new in list(
    newx,
    data.frame(newx),
    Matrix::Matrix(newx, sparse = TRUE)
  )) {
    expect_refusal(predict(fit, new), "column 7 (\"v7\"), row 2")
    expect_refusal(predict(fit, new[, 8:1]), "column 2 (\"v7\"), row 2")
  }
  expect_refusal(predict(fit, unname(newx)), "column 7, row 2")
})

test_that("new houses need only the levels of the factors that were selected", {
  skip_if_not_installed("modeldata")
  ames <- as.data.frame(modeldata::ames)
  train <- ames[seq(1, 2930, by = 10), ]
  fit <- gtisp(log(Sale_Price) ~ ., train, start = "warm", dfmax = 3)
  used <- unique(unlist(predict(fit, type = "groups")))
  expect_false(all(ames$Roof_Matl %in% train$Roof_Matl))
  expect_equal(predict(fit, ames), predict(fit, ames[used]))
  expect_false(anyNA(predict(fit, ames)))
})
