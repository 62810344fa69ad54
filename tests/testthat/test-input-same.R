# Forms of input that must give the same result as the clean one.

test_that("group labels of any kind and order give the same fit", {
  d <- simulate_data(p = 12)
  labelings <- list(
    c(40, 7, 0, -3)[d$group],
    c("z", "NA", "0", "a b")[d$group],
    factor(c("d", "a", "c", "b")[d$group], c("unused", letters[1:4]))
  )
  for (penalty in c("hardridge", "mcp")) {
    clean <- gtisp(d$x, d$y, group = d$group, penalty = penalty)
    for (group in labelings) {
      fit <- gtisp(d$x, d$y, group = group, penalty = penalty)
      expect_identical(coef(fit), coef(clean))
    }
  }
})

test_that("interleaved groups keep their coefficients in x's order", {
  d <- simulate_data(p = 12)
  shuffle <- c(5, 1, 9, 12, 2, 7, 4, 11, 3, 8, 6, 10)
  clean <- tight_fit(d$x, d$y, group = d$group)
  fit <- tight_fit(d$x[, shuffle], d$y, group = d$group[shuffle])
  expect_equal(
    coef(fit)[rownames(coef(clean)), ],
    coef(clean),
    tolerance = 1e-6
  )
})

test_that("a group vector named by column is matched by name", {
  d <- simulate_data(p = 12)
  group <- stats::setNames(c(1, 1, 1, 1, 1, 2, 2, 3, 3, 3, 4, 5), colnames(d$x))
  expect_same_fit(
    tight_fit(d$x, d$y, group = rev(group)),
    tight_fit(d$x, d$y, group = unname(group))
  )
})

test_that("values per group follow their names, or else the sorted labels", {
  d <- simulate_data(p = 12)
  group <- c("d", "a", "c", "b")[d$group]
  clean <- tight_fit(
    d$x,
    d$y,
    group = d$group,
    penalty.factor = c(4, 0, 3, 2),
    eta = c(0.4, 0.1, 0.3, 0.2),
    penalty = c("ridge", "lasso", "lasso", "lasso")
  )
  named <- tight_fit(
    d$x,
    d$y,
    group = group,
    penalty.factor = c(c = 3, b = 2, a = 0, d = 4),
    eta = c(b = 0.2, d = 0.4, a = 0.1, c = 0.3),
    penalty = c(a = "lasso", d = "ridge", b = "lasso", c = "lasso")
  )
  warned <- capture_warnings(
    sorted <- tight_fit(
      d$x,
      d$y,
      group = group,
      penalty.factor = c(0, 2, 3, 4),
      eta = 1:4 / 10,
      penalty = c("lasso", "lasso", "lasso", "ridge")
    )
  )
  expect_length(warned, 3)
  expect_match(warned, 'levels of `group` ("a", "b", "c", "d")', fixed = TRUE)
  expect_silent(tight_fit(d$x, d$y, group = group, eta = rep(0.1, 4)))
  expect_same_fit(named, clean)
  expect_same_fit(sorted, clean)
  expect_equal(sorted$penalty.factor, c(d = 4, a = 0, c = 3, b = 2))
})

test_that("an infinite penalty factor drops the group, with its own eta", {
  d <- simulate_data(p = 8)
  eta <- 1:8 / 10
  fit <- tight_fit(d$x, d$y, penalty.factor = c(Inf, rep(1, 7)), eta = eta)
  without <- tight_fit(d$x[, -1], d$y, eta = eta[-1])
  expect_equal(stacked_coef(fit)[-2, ], stacked_coef(without), tolerance = 1e-6)
  expect_equal(stacked_coef(fit)[2, ], c(0, 0))
})

test_that("every class of x gives the fit of the double matrix", {
  skip_if_not_installed("tibble")
  d <- simulate_data(p = 8)
  x <- (d$x > 0) + 0
  clean <- tight_fit(x, d$y)
  sparse <- Matrix::Matrix(x, sparse = TRUE)
  forms <- list(
    array(as.integer(x), dim(x), dimnames(x)),
    x == 1,
    I(x),
    as.data.frame(x),
    as.data.frame(x == 1),
    tibble::as_tibble(x),
    Matrix::Matrix(x, sparse = FALSE),
    sparse,
    sparse != 0,
    methods::as(sparse, "nMatrix"),
    methods::as(sparse, "TsparseMatrix"),
    methods::as(sparse, "RsparseMatrix")
  )
  for (form in forms) {
    fit <- tight_fit(form, d$y)
    expect_same_fit(fit, clean)
    expect_equal(predict(fit, form), predict(clean, x), tolerance = 1e-6)
    expect_equal(
      is_sparse(as_problem(form, d$y)$x),
      methods::is(form, "sparseMatrix")
    )
  }
})

test_that("Matrix classes with implicit entries are read in full", {
  d <- simulate_data(n = 12, p = 12)
  sparse <- Matrix::Matrix(d$x * (abs(d$x) > 0.5), sparse = TRUE)
  forms <- list(
    Matrix::Diagonal(12),
    Matrix::forceSymmetric(sparse),
    Matrix::tril(sparse)
  )
  for (form in forms) {
    expect_same_fit(tight_fit(form, d$y), tight_fit(as.matrix(form), d$y))
  }
})

test_that("a data frame's factor is one group, coded as model.matrix does", {
  data <- clinic_data()
  fit <- tight_fit(data[1:4], data$y)
  x <- stats::model.matrix(~., data[1:4])[, -1]
  expect_same_fit(fit, tight_fit(x, data$y, group = c(1, 2, 2, 3, 4)))
  expect_identical(rownames(fit$beta), colnames(x))
  expect_identical(fit$group.names, c("age", "site", "dose", "sex"))
  expect_same_fit(
    tight_fit(data[1:4], data$y, group = c(1, 1, 2, 2)),
    tight_fit(x, data$y, group = c(1, 1, 1, 2, 2))
  )
})

test_that("the units and origin of a column do not matter", {
  d <- simulate_data(p = 8)
  units <- c(1e-12, 1, 1e12, 1e-100, 1, 1, 1, 1e100)
  x <- sweep(d$x, 2, units, `*`)
  x[, 7] <- x[, 7] + 1e7
  fit <- tight_fit(x, d$y)
  clean <- tight_fit(d$x, d$y)
  expect_equal(
    as.matrix(fit$beta) * units,
    as.matrix(clean$beta),
    tolerance = 1e-6
  )
  expect_equal(predict(fit, x), predict(clean, d$x), tolerance = 1e-6)
})

test_that("two classes in any form give one fit, and come back as given", {
  d <- simulate_data("binomial")
  clean <- tight_fit(d$x, d$y, "binomial")
  event <- as.vector(predict(clean, d$x) > 0)
  forms <- list(
    c("no", "yes"),
    c(FALSE, TRUE),
    c(-1, 1),
    1:2,
    factor(c("well", "ill"), c("unused", "well", "ill"))
  )
  for (labels in forms) {
    fit <- tight_fit(d$x, labels[d$y + 1], "binomial")
    expect_same_fit(fit, clean)
    expect_identical(fit$classnames, as.character(labels))
    expect_identical(
      as.vector(predict(fit, d$x, type = "class")),
      as.vector(labels[event + 1])
    )
  }
  expect_same_fit(tight_fit(d$x, cbind(d$y), "binomial"), clean)
  expect_same_fit(tight_fit(d$x, data.frame(d$y), "binomial"), clean)
})

test_that("binomial counts and proportions are read as glm reads them", {
  withr::local_seed(2)
  x <- ar1_matrix(40, 3)
  trials <- c(0, sample(1:6, 39, TRUE))
  events <- stats::rbinom(40, trials, stats::plogis(x[, 1]))
  counts <- cbind(events, trials - events)
  truth <- unname(coef(stats::glm(counts ~ x, family = stats::binomial())))
  by_counts <- tight_fit(x, counts, "binomial", lambda = 0, eta = 0)
  by_shares <- tight_fit(
    x,
    events / pmax(trials, 1),
    "binomial",
    weights = trials,
    lambda = 0,
    eta = 0
  )
  expect_equal(drop(stacked_coef(by_counts)), truth, tolerance = 1e-6)
  expect_equal(drop(stacked_coef(by_shares)), truth, tolerance = 1e-6)
  expect_equal(by_counts$nobs, sum(trials > 0))
})

test_that("multinomial labels and indicator counts give one fit", {
  d <- simulate_data("multinomial")
  clean <- tight_fit(d$x, d$y, "multinomial")
  counts <- 2 * outer(d$y, c(a = "a", b = "b", none = "none", c = "c"), `==`)
  forms <- list(as.character(d$y), factor(d$y, c("a", "x", "b", "c")), counts)
  for (y in forms) {
    fit <- tight_fit(d$x, y, "multinomial")
    expect_same_fit(fit, clean)
    expect_named(coef(fit), c("a", "b", "c"))
  }
})

test_that("whole weights fit as repeated rows, and zero as dropped rows", {
  weights <- rep(c(0, 1, 3, 2), 25)
  rows <- rep(1:100, weights)
  for (family in family_names) {
    d <- simulate_data(family)
    for (penalty in c("hardridge", "enet")) {
      fit <- function(x, y, ...) {
        gtisp(
          x,
          y,
          d$family,
          penalty = penalty,
          nlambda = 8,
          lambda.min.ratio = 0.01,
          ties = breslow_for(d$family),
          control = gtisp_control(tol = 1e-9),
          ...
        )
      }
      weighted <- fit(d$x, d$y, weights = weights)
      repeated <- fit(d$x[rows, ], take_rows(d$y, rows))
      expect_same_fit(weighted, repeated, 1e-4)
      expect_equal(weighted$nobs, 75)
      expect_equal(weighted$nulldev, repeated$nulldev)
    }
  }
})

test_that("a label that only rows of weight zero have is not a class", {
  d <- simulate_data("binomial")
  y <- replace(c("no", "yes")[d$y + 1], 1:5, "maybe")
  expect_same_fit(
    tight_fit(d$x, y, "binomial", weights = rep(0:1, c(5, 95))),
    tight_fit(d$x[-(1:5), ], y[-(1:5)], "binomial")
  )
})

test_that("family objects, functions and names are the same family", {
  skip_if_not_installed("MASS")
  pairs <- list(
    gaussian = stats::gaussian(),
    binomial = stats::binomial,
    probit = stats::binomial("probit"),
    poisson = stats::poisson(),
    gamma = stats::Gamma("log")
  )
  for (name in names(pairs)) {
    d <- simulate_data(name)
    expect_identical(
      coef(gtisp(d$x, d$y, pairs[[name]])),
      coef(gtisp(d$x, d$y, name))
    )
  }
  expect_identical(as_family(MASS::negative.binomial(pi))$theta, pi)
})

test_that("survival times and strata may come in any of their forms", {
  skip_if_not_installed("glmnet")
  d <- simulate_data("cox")
  strata <- rep(c("b", "a"), 50)
  clean <- tight_fit(d$x, d$y, "cox", strata = strata)
  columns <- cbind(status = d$y[, 2], time = d$y[, 1])
  expect_same_fit(
    tight_fit(d$x, columns, "cox", strata = factor(strata)),
    clean
  )
  expect_same_fit(
    tight_fit(d$x, glmnet::stratifySurv(d$y, rep(1:2, 50)), "cox"),
    clean
  )
  expect_gt(max(abs(coef(clean) - coef(tight_fit(d$x, d$y, "cox")))), 1e-3)
})

test_that("awkward names stay text, and absent ones are filled in", {
  d <- simulate_data(p = 6)
  clean <- tight_fit(d$x, d$y)
  latin1 <- iconv("caf\u00e9", "UTF-8", "latin1")
  awkward <- c("a b", "HLA-B", "%s%n", latin1, "\u57fa\u56e0", "a b")
  for (names in list(awkward, NULL, c("age", "", NA, "", "", ""))) {
    x <- d$x
    colnames(x) <- names
    fit <- tight_fit(x, d$y)
    expected <- if (length(unique(names)) > 3) {
      names
    } else {
      c(names[1] %||% "V1", paste0("V", 2:6))
    }
    expect_identical(rownames(coef(fit)), c("(Intercept)", expected))
    expect_equal(predict(fit, x), predict(clean, d$x))
  }
})

test_that("lambda may be unsorted, repeated or single", {
  d <- simulate_data()
  clean <- gtisp(d$x, d$y, lambda = c(0.9, 0.5, 0.3))
  expect_identical(
    coef(gtisp(d$x, d$y, lambda = c(0.5, 0.3, 0.9, 0.5))),
    coef(clean)
  )
  single <- gtisp(d$x, d$y, lambda = 0.5)
  expect_equal(stacked_coef(single), stacked_coef(clean, s = 0.5))
})

test_that("a start may be what coef() returns, with or without intercept", {
  for (family in c("gaussian", "multinomial", "cox")) {
    d <- simulate_data(family)
    warm <- gtisp(d$x + 5, d$y, family, start = "warm", dfmax = 4)
    s <- min(warm$lambda)
    again <- gtisp(d$x + 5, d$y, family, lambda = s, start = coef(warm, s = s))
    expect_equal(
      stacked_coef(again),
      stacked_coef(warm, s = s),
      tolerance = 1e-3
    )
  }
  d <- simulate_data()
  warm <- gtisp(d$x + 5, d$y, start = "warm", dfmax = 4)
  s <- min(warm$lambda)
  slopes <- rev(coef(warm, s = s)[-1, 1])
  again <- gtisp(d$x + 5, d$y, lambda = s, start = slopes)
  expect_equal(stacked_coef(again), stacked_coef(warm, s = s), tolerance = 1e-3)
})
