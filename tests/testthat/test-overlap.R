# Overlapping groups are the model in which each set has its own copy of its
# columns.

sets <- list(a = 1:4, b = c(7, 3, 4), c = 7:10, d = c(1, 11), e = 5)
members <- unlist(sets, use.names = FALSE)
owner <- rep(names(sets), lengths(sets))

# The copies' coefficients, summed onto the 12 columns.
summed <- function(coefficients, family) {
  onto <- outer(1:12, members, "==") + 0
  if (family != "cox") {
    onto <- as.matrix(Matrix::bdiag(1, onto))
  }
  coefficients <- if (is.list(coefficients)) {
    coefficients
  } else {
    list(coefficients)
  }
  do.call(
    rbind,
    lapply(coefficients, function(b) unname(as.matrix(onto %*% b)))
  )
}

expect_as_duplicated <- function(f, family, ..., sparse = FALSE) {
  d <- simulate_data(family, p = 12)
  x <- if (sparse) Matrix::Matrix(d$x, sparse = TRUE) else d$x
  run <- function(x, group) {
    suppressMessages(withr::with_seed(
      1,
      f(x, d$y, d$family, group = group, ...)
    ))
  }
  own <- run(x, sets)
  wide <- run(x[, members], owner)
  expect_equal(stacked_coef(own), summed(coef(wide), family))
  expect_equal(predict(own, x), predict(wide, x[, members]))
  list(own = own, wide = wide, x = x)
}

test_that("paths equal those on duplicated columns", {
  for (family in c("gaussian", "binomial", "multinomial", "cox")) {
    for (penalty in c("hardridge", "lasso", "mcp")) {
      fits <- expect_as_duplicated(
        gtisp,
        family,
        penalty = penalty,
        nlambda = 8,
        standardize = if (penalty == "mcp") "group" else TRUE,
        sparse = penalty == "lasso"
      )
      groups <- lapply(fits[1:2], predict, type = "groups")
      expect_identical(groups$own, groups$wide)
      expect_identical(
        fits$own$df,
        unname(lengths(predict(fits$own, type = "nonzero")))
      )
    }
  }
})

test_that("tuning, screening and resampling do too", {
  for (family in c("binomial", "mgaussian")) {
    fits <- expect_as_duplicated(cv.gtisp, family)
    both <- c("lambda.min", "average")
    expect_equal(
      stacked_coef(fits$own, s = both),
      summed(coef(fits$wide, s = both), family)
    )
    expect_identical(
      predict(fits$own, s = both, type = "groups"),
      predict(fits$wide, s = both, type = "groups")
    )
    expect_as_duplicated(cv.gtisp, family, method = "scv")
    expect_as_duplicated(cv.gtisp, family, penalty = "lasso", screen = 9)
    boots <- expect_as_duplicated(gtisp_boot, family, nboot = 4)
    expect_identical(boots$own$frequency, boots$wide$frequency)
    expect_identical(summary(boots$own)$models, summary(boots$wide)$models)
  }
})

test_that("a set whose columns are all in another is not taken for selected", {
  d <- simulate_data(p = 8)
  group <- list(inner = 2:3, outer = 1:8, also = 4:5)
  fit <- gtisp(
    d$x,
    d$y,
    group = group,
    lambda = 0.3,
    penalty = "lasso",
    penalty.factor = c(inner = 9, also = 9)
  )
  for (options in list(
    list(),
    list(refit = TRUE),
    list(s = 0.2, exact = TRUE)
  )) {
    groups <- do.call(predict, c(list(fit, type = "groups"), options))
    expect_identical(groups[[1]], "outer")
  }
  expect_identical(unique(summary(fit)$coefficients$group), c(NA, "outer"))
  expect_equal(
    unname(coef(fit, refit = TRUE)[, 1]),
    unname(coef(lm(d$y ~ d$x)))
  )
  expect_same_fit(update(fit, start = coef(fit)), fit, 1e-4)
})

test_that("members go by name, and what is missing is said once", {
  d <- simulate_data(p = 12)
  named <- lapply(sets, function(set) {
    c(paste0("v", set), "absent", "v1"[set[1] == 1])
  })
  named$empty <- c("x", "y")
  x <- replace(d$x, cbind(1, 12), NA)
  said <- capture_messages(
    nested <- seeded_nested(x, d$y, group = named, nfolds = 2)
  )
  expect_length(said, 1)
  expect_match(
    said,
    "lacks 3 members.*dropped: \"empty\".*2 columns are in no set"
  )
  expect_named(nested$frequency, names(sets))
  fit <- function(group) suppressMessages(tight_fit(x, d$y, group = group))
  expect_same_fit(fit(named), fit(sets))
  weighted <- function(...) suppressMessages(tight_fit(x, d$y, ...))
  expect_same_fit(
    weighted(group = named, penalty.factor = c(empty = 9, a = 0)),
    weighted(group = sets, penalty.factor = c(a = 0))
  )
  expect_true(all(fit(named)$beta[c(6, 12), ] == 0))
  expect_refusal(fit(list(a = 0:2)), c("\"a\"", "1 to 12"))
  expect_refusal(fit(list(a = 1, a = 2)), "two sets")
  expect_refusal(fit(list(a = "TP53")), c("No member", "\"v1\""))
})

test_that("a name brings all its columns", {
  data <- clinic_data()
  fit <- gtisp(data[1:3], data$y, group = list(A = c("age", "site"), B = 2:3))
  expect_identical(fit$group, c(1L, 1L, 1L, 2L, 2L, 2L))
  expect_identical(fit$copies, 2:3)
  x <- cbind(g = data$age, h = data$dose, g = data$y^2)
  expect_identical(
    gtisp(x, data$y, group = list(G = "g", H = "h"))$group,
    c(1L, 2L, 1L)
  )
})

test_that("a column with an NA or blank label is a group of its own", {
  d <- simulate_data(p = 6)
  for (none in c(NA, "", " ")) {
    labels <- c(none, "a", "a", none, "b", "b")
    for (group in list(labels, factor(labels))) {
      expect_message(fit <- tight_fit(d$x, d$y, group = group), "for 2 columns")
      expect_identical(fit$group.names, c("v1", "a", "v4", "b"))
      expect_same_fit(fit, tight_fit(d$x, d$y, group = c(1, 2, 2, 3, 4, 4)))
    }
  }
})
