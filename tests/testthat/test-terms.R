# What each column is called, which group it is in, and what counts as fitted.

test_that("a strong covariate leaves the path as it is beside an offset", {
  for (family in c("gaussian", "poisson")) {
    d <- simulate_data(n = 100, p = 10)
    depth <- 8 + 10 * d$offset
    signal <- 0.03 * d$x[, 1] - 0.02 * d$x[, 4]
    y <- withr::with_seed(1, {
      if (family == "poisson") {
        rpois(100, exp(depth + signal))
      } else {
        depth + signal + rnorm(100, sd = 0.01)
      }
    })
    for (penalty in c("lasso", "enet", "mcp", "hardridge")) {
      fit <- gtisp(d$x, y, family, penalty = penalty, covariates = ~depth)
      last <- rev(predict(fit, type = "groups"))[[1]]
      expect_true(all(c("v1", "v4") %in% last), label = paste(family, penalty))
    }
  }
})

test_that("aliased unpenalized columns add no degrees of freedom", {
  table <- data.frame(batch = gl(6, 10), site = gl(3, 20), one = 1)
  for (family in c("gaussian", "binomial", "poisson")) {
    d <- simulate_data(family, n = 60, p = 8)
    truth <- glm(d$y ~ ., family, table)
    fit <- gtisp(d$x, d$y, family, covariates = table)
    s <- fit$lambda[1]
    expect_equal(logLik(fit, s), logLik(truth), tolerance = 1e-5)
    expect_equal(df.residual(fit, s), df.residual(truth))
  }
  x <- cbind(d$x, sum = d$x[, 1] + d$x[, 2])
  fit <- gtisp(x, d$y, "poisson", penalty.factor = c(v1 = 0, v2 = 0, sum = 0))
  expect_equal(attr(logLik(fit), "df"), fit$df)
})

test_that("values for sets never shift past one that was dropped", {
  d <- simulate_data(p = 6)
  age <- d$weights
  sets <- list(a = 1:2, gone = "absent", b = 3:4, c = 5:6)
  fit <- function(...) {
    suppressMessages(gtisp(d$x, d$y, group = sets, covariates = ~age, ...))
  }
  for (name in c("penalty.factor", "eta")) {
    expect_refusal(do.call(fit, stats::setNames(list(1:4), name)), "dropped")
  }
  named <- fit(penalty.factor = c(a = 1, gone = 2, b = 3, c = 4))
  expect_identical(named$penalty.factor, c(a = 1, b = 3, c = 4, age = 0))
  expect_identical(fit(penalty.factor = named$penalty.factor)$beta, named$beta)
})

test_that("x's default names never stand for a covariate", {
  d <- simulate_data(p = 5)
  x <- unname(d$x)
  for (V1 in list(d$weights, gl(2, 50))) {
    # nolint: object_name_linter.
    table <- data.frame(V1)
    fit <- tight_fit(x, d$y, covariates = table)
    expect_false(anyDuplicated(rownames(coef(fit))) > 0)
    expect_refusal(predict(fit, as.data.frame(x)), "`newcovariates`")
    expect_equal(
      predict(fit, as.data.frame(x), newcovariates = table),
      predict(fit),
      ignore_attr = TRUE
    )
  }
})

test_that("numbers in sets are never taken for places against the names", {
  d <- simulate_data(p = 4)
  groups <- function(names, sets) {
    suppressMessages(gtisp(`colnames<-`(d$x, names), d$y, group = sets))$group
  }
  expect_refusal(groups(4:1, list(a = 1:2, b = 3:4)), "ambiguous")
  expect_identical(groups(1:4, list(a = 3:4, b = 1:2)), c(2L, 2L, 1L, 1L))
  ids <- c(100000, 7157, 2, 1)
  expect_identical(
    groups(as.integer(ids), list(a = ids[c(1, 4)], b = c(2, 7157, 99))),
    c(1L, 2L, 2L, 1L)
  )
})

test_that("gene sets of GSEABase are read as their members", {
  skip_if_not_installed("GSEABase")
  d <- simulate_data(p = 6)
  sets <- list(first = paste0("v", 1:3), second = paste0("v", 3:6))
  objects <- Map(GSEABase::GeneSet, sets, setName = names(sets))
  for (group in list(objects, GSEABase::GeneSetCollection(objects))) {
    fit <- tight_fit(d$x, d$y, group = group)
    expect_identical(fit$group.names, names(sets))
    expect_same_fit(fit, tight_fit(d$x, d$y, group = sets))
  }
})

test_that("a column of genotypes may be a covariate", {
  skip_if_not_installed("snpStats")
  d <- simulate_data(p = 6)
  dose <- `rownames<-`((d$x > 0) + (d$x > 1), 1:100)
  loadNamespace("snpStats")
  snps <- methods::new(
    "SnpMatrix",
    array(as.raw(dose + 1), dim(dose), dimnames(dose))
  )
  for (covariates in c(~v1, ~ factor(v1) + v2:v3)) {
    fit <- tight_fit(snps, d$y, covariates = covariates)
    expect_same_fit(fit, tight_fit(dose, d$y, covariates = covariates))
    expect_equal(predict(fit, snps), predict(fit))
  }
})

test_that("the means that fill gaps are named by column", {
  x <- airquality[1:4]
  means <- colMeans(x, na.rm = TRUE)
  expect_equal(gtisp(x, airquality$Day, impute = TRUE)$means, means)
  expect_equal(gtisp(Day ~ . - Month, airquality, impute = TRUE)$means, means)
  expect_equal(
    seeded_boot(x, airquality$Day, impute = TRUE, nboot = 2)$means,
    means
  )
})

test_that("an exact fit refuses data in which any column has changed", {
  d <- simulate_data(n = 60, p = 200)
  for (penalty in c("lasso", "hardridge")) {
    fit <- gtisp(d$x, d$y, penalty = penalty, dfmax = 5)
    s <- mean(fit$lambda[2:3])
    expect_silent(coef(fit, s, x = Matrix::Matrix(d$x, sparse = TRUE)))
    same_spread <- d$y / sd(d$y) * sd(d$x[, 50])
    for (column in list(d$y, d$weights, same_spread)) {
      x <- d$x
      x[, 50] <- column
      expect_refusal(coef(fit, s, x = x), "differ", "gtisp_training_error")
    }
  }
})

test_that("a tuned path's own call gives that path again", {
  d <- simulate_data(n = 80, p = 30)
  requests <- list(
    list(method = "cv", nlambda = 20),
    list(method = "scv"),
    list(eta = "ridge"),
    list(penalty = "mcp")
  )
  for (request in requests) {
    call <- as.call(c(quote(cv.gtisp), quote(d$x), quote(d$y), request))
    fit <- withr::with_seed(1, eval(call))$gtisp.fit
    expect_silent(again <- eval(fit$call))
    expect_same_fit(again, fit)
  }
})
