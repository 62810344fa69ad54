test_that("every family predicts its link and mean from its coefficients", {
  means <- list(
    gaussian = identity,
    mgaussian = identity,
    binomial = stats::plogis,
    probit = stats::pnorm,
    multinomial = function(link) exp(link) / rowSums(exp(link))
  )
  for (family in family_names) {
    d <- simulate_data(family)
    fit <- gtisp(d$x, d$y, d$family, offset = d$offset, dfmax = 4)
    s <- fit$lambda[c(3, 1)]
    sparse <- Matrix::Matrix(d$x, sparse = TRUE)
    design <- if (family == "cox") d$x else cbind(1, d$x)
    link <- design %*% matrix(stacked_coef(fit, s[1]), ncol(design)) + d$offset
    mean <- (means[[family]] %||% exp)(link)
    predicted <- function(type) predict(fit, d$x, s, type, newoffset = d$offset)
    expect_equal(
      dim(predicted("link")),
      c(100, if (ncol(link) > 1) ncol(link), 2)
    )
    expect_equal(predicted("link")[seq_along(link)], c(link))
    expect_equal(predicted("response")[seq_along(link)], c(mean))
    expect_equal(predict(fit, s = s), predicted("link"))
    expect_equal(predict(fit, s = s, x = sparse), predicted("link"))
    expect_identical(predict(fit, s = s, type = "coefficients"), coef(fit, s))
  }
})

test_that("the multinomial class is the likeliest, also for one row", {
  d <- simulate_data("multinomial")
  fit <- gtisp(d$x, d$y, "multinomial", dfmax = 3)
  response <- predict(fit, d$x, type = "response")
  expect_identical(dimnames(response)[[2]], levels(d$y))
  classes <- predict(fit, d$x, type = "class")
  expect_identical(c(classes), levels(d$y)[apply(response, c(1, 3), which.max)])
  expect_identical(
    predict(fit, d$x[5, ], type = "class"),
    classes[5, , drop = FALSE]
  )
  expect_equal(
    predict(fit, d$x[5, ], type = "response"),
    response[5, , , drop = FALSE]
  )
})

test_that("a named offset matrix is matched to the classes", {
  d <- simulate_data("multinomial")
  colnames(d$offset) <- levels(d$y)
  clean <- tight_fit(d$x, d$y, "multinomial", offset = d$offset)
  fit <- tight_fit(d$x, d$y, "multinomial", offset = d$offset[, 3:1])
  expect_equal(
    predict(fit, d$x, newoffset = d$offset[, c(2, 3, 1)]),
    predict(clean)
  )
})

test_that("nonzero and groups list the selection at each s", {
  d <- simulate_data(p = 12, beta = c(2, -3), active = c(2, 11), rho = 0)
  fit <- gtisp(d$x, d$y, group = c("w", "z", "y", "x")[d$group], dfmax = 2)
  s <- c(none = fit$lambda[1], both = min(fit$lambda))
  expect_identical(
    predict(fit, s = s, type = "nonzero"),
    list(none = integer(), both = c(1:3, 10:12))
  )
  expect_identical(
    predict(fit, s = s, type = "groups"),
    list(none = character(), both = c("w", "x"))
  )
})

test_that("newx is matched by name if both sides have unique names", {
  d <- simulate_data(p = 8)
  fit <- gtisp(d$x, d$y)
  clean <- predict(fit, d$x)
  forms <- list(
    d$x[, 8:1],
    cbind(extra = NA, d$x, 5, extra = 2)[, 11:1],
    data.frame(id = paste0("P", 1:100), d$x[, 8:1]),
    Matrix::Matrix(d$x[, 8:1], sparse = TRUE),
    unname(d$x)
  )
  for (newx in forms) {
    expect_equal(predict(fit, newx), clean)
  }
  expect_equal(predict(fit, rev(d$x[3, ])), clean[3, , drop = FALSE])
  expect_equal(predict(fit, unname(d$x[3, ])), clean[3, , drop = FALSE])
  expect_identical(dim(predict(fit, d$x[0, ])), c(0L, ncol(clean)))

  unnamed <- gtisp(unname(d$x), d$y)
  expect_equal(predict(unnamed, d$x), clean)
  expect_equal(predict(unnamed, as.data.frame(d$x)), clean)
})

test_that("names match across encodings", {
  d <- simulate_data(p = 2)
  colnames(d$x) <- c("caf\u00e9", "cr\u00e8me")
  fit <- gtisp(d$x, d$y)
  newx <- d$x[, 2:1]
  colnames(newx) <- iconv(colnames(newx), "UTF-8", "latin1")
  expect_equal(predict(fit, newx), predict(fit, d$x))
})

test_that("a data frame's factors are coded as they were in the fit", {
  data <- clinic_data()
  fit <- tight_fit(data[1:5], data$y)
  rows <- which(data$site != "arm")[1:4]
  new <- droplevels(data[rows, 6:1])
  expect_equal(unname(predict(fit, new)), unname(predict(fit)[rows, ]))
  new$site <- as.character(new$site)
  expect_equal(
    unname(predict(fit, new[1, ])),
    unname(predict(fit)[rows[1], , drop = FALSE])
  )
  new$site[2] <- "toe"
  expect_refusal(predict(fit, new), c("\"site\"", "\"toe\""))
  data$age <- factor(data$age)
  expect_refusal(predict(fit, data), "\"age\"")
})

test_that("a missing value spoils only the models that use its column", {
  for (family in c("binomial", "multinomial")) {
    d <- simulate_data(family)
    fit <- gtisp(d$x, d$y, family, dfmax = 4)
    selected <- predict(fit, type = "nonzero")
    newx <- d$x[1:20, ]
    diag(newx) <- c(NA, NaN)[1 + 1:20 %% 2]
    spoilt <- vapply(selected, function(columns) 1:20 %in% columns, logical(20))
    clean <- predict(fit, d$x[1:20, ], type = "class")
    for (form in list(newx, Matrix::Matrix(newx, sparse = TRUE))) {
      expect_identical(
        predict(fit, form, type = "class"),
        replace(clean, spoilt, NA)
      )
      expect_false(any(is.nan(predict(fit, form, type = "response"))))
    }
  }
})

test_that("predict() says what is missing or wrong", {
  d <- simulate_data(p = 8)
  fit <- gtisp(d$x, d$y)
  shifted <- gtisp(d$x, d$y, offset = d$offset)
  expect_refusal(predict(shifted, d$x), "`newoffset`")
  expect_refusal(
    predict(shifted, d$x, newoffset = 1:3),
    c("3 values", "100 rows")
  )
  expect_refusal(predict(fit, d$x, newoffset = d$offset), "had no `offset`")
  expect_refusal(predict(fit, d$x[, -c(2, 5)]), "\"v2\", \"v5\"")
  expect_refusal(predict(fit, unname(d$x[, -2])), c("7 columns", "has 8"))
  expect_refusal(predict(fit, t(d$x)), "t(newx)")
  expect_refusal(predict(fit, replace(d$x, 4, Inf)), c("Inf", "v1", "row 4"))
  expect_refusal(predict(fit, d$x, type = "class"), "gaussian")
  expect_refusal(predict(fit, d$x, type = "hazard"), "\"groups\"")
  expect_refusal(predict(fit, d$x, newdata = d$x), "not both")
})

test_that("fitted rows come from x when the fit is too big to hold them", {
  d <- simulate_data(n = 2000, p = 5)
  fit <- gtisp(d$x, d$y, penalty = "lasso")
  expect_null(fit$linear.predictors)
  expect_equal(predict(fit), predict(fit, d$x))
})
