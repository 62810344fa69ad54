# Which rows are fitted, how they are paired, and how results come back.

by_sample <- function(values, x) stats::setNames(values, rownames(x))

named_data <- function(family = "gaussian", ...) {
  d <- simulate_data(family, ...)
  rownames(d$x) <- paste0("s", seq_len(nrow(d$x)))
  d
}

test_that("no value per row is paired against its sample's name", {
  skip_if_not_installed("survival")
  d <- named_data(n = 40, p = 8)
  values <- list(
    y = d$y,
    weights = d$weights,
    offset = d$offset,
    freq = rep(1:2, 20),
    cluster = rep(1:20, 2)
  )
  entries <- c(gtisp, cv.gtisp, gtisp_screen, gtisp_nested, gtisp_boot)
  for (name in names(values)) {
    shuffled <- rev(by_sample(values[[name]], d$x))
    arguments <- utils::modifyList(
      list(x = d$x, y = d$y),
      stats::setNames(list(shuffled), name)
    )
    for (entry in c(entries, gtisp_stability)) {
      expect_refusal(do.call(entry, arguments), c(name, "another order"))
    }
  }
  age <- rev(by_sample(d$offset, d$x))
  data <- data.frame(d$x, y = d$y)
  expect_refusal(gtisp(d$x, d$y, covariates = ~ exp(age)), "`exp(age)` has")
  expect_refusal(gtisp(y ~ . + age, data), "`age` has")
  expect_refusal(gtisp(y ~ ., data, offset = age), "`offset` has")
  expect_refusal(gtisp(y ~ ., data, subset = age > 0), "`subset` has")
  expect_refusal(cv.gtisp(d$x, d$y, foldid = round(age)), "`foldid` has")
  expect_refusal(gtisp(Matrix::Matrix(d$x), cbind(age, 1), "mgaussian"), "`y`")
  expect_refusal(gtisp(d$x, replace(age, TRUE, 1)[c(2, 1, 3:40)]), "`y` has")
  sorted <- tight_fit(y ~ . + age[rownames(data)], data)
  expect_same_fit(sorted, tight_fit(y ~ . + rev(age), data))
  fit <- gtisp(d$x, d$y, offset = rev(age))
  expect_refusal(predict(fit, d$x, newoffset = age), "`newoffset` has")
  expect_refusal(
    survival::concordance(
      fit,
      newx = d$x,
      newy = age,
      newoffset = rev(age),
      s = 1
    ),
    "`newy` has"
  )
})

test_that("names that say nothing of the order are passed over", {
  d <- named_data(n = 40, p = 8)
  plain <- tight_fit(d$x, d$y)
  expect_same_fit(tight_fit(d$x, stats::setNames(d$y, 40:1)), plain)
  rownames(d$x) <- 2 * (1:40)
  expect_same_fit(tight_fit(d$x, stats::setNames(d$y, 1:40)), plain)
})

test_that("na.exclude pads every result that has a value per fitted row", {
  skip_if_not_installed("generics")
  for (family in c("binomial", "multinomial", "cox")) {
    d <- simulate_data(family, n = 60, p = 4)
    data <- data.frame(d$x, age = replace(d$weights, c(2, 60), NA))
    y <- d$y
    fits <- list(
      gtisp(y ~ ., data, family, lambda = 0.02, na.action = na.exclude),
      gtisp(
        data[1:4],
        y,
        family,
        lambda = 0.02,
        covariates = data[5],
        na.action = na.exclude
      )
    )
    for (fit in fits) {
      for (type in c(
        "response",
        if (family == "cox") "survival" else "class"
      )) {
        padded <- predict(fit, type = type)
        whole <- predict(fit, data, type = type)
        expect_equal(
          take_rows(padded, -c(2, 60)),
          take_rows(whole, -c(2, 60)),
          ignore_attr = TRUE
        )
        expect_true(all(is.na(take_rows(padded, c(2, 60)))))
      }
      table <- generics::augment(fit, data)
      expect_identical(table$v1, data$v1)
      expect_identical(which(is.na(table[[6]])), c(2L, 60L))
    }
  }
  data$y <- d$offset
  fit <- gtisp(
    y ~ .,
    data,
    subset = 1:60 != 5,
    covariates = ~age,
    na.action = na.exclude,
    lambda = 0.1
  )
  expect_identical(generics::augment(fit, data)$v1, data$v1[-5])
})

test_that("gaps do not hide repeated rows", {
  d <- simulate_data(n = 30, p = 100)
  rows <- rep(1:30, 2)
  gaps <- list(
    1,
    6000,
    c(1, 31),
    seq(1, 6000, 97),
    which(row(d$x[rows, ]) %% 30 == col(d$x[rows, ]) %% 30)
  )
  for (cells in gaps) {
    x <- replace(d$x[rows, ], cells, NA)
    for (form in list(x, Matrix::Matrix(x, sparse = TRUE))) {
      expect_message(
        tuned <- cv.gtisp(form, d$y[rows], impute = TRUE),
        "30 of the 60"
      )
      expect_identical(tuned$foldid[1:30], tuned$foldid[31:60])
    }
  }
})

test_that("a row with no trials changes nothing", {
  for (family in c("binomial", "probit", "multinomial")) {
    d <- simulate_data(family, n = 60)
    counts <- outer(d$y, rev(sort(unique(d$y))), "==") + 0
    tune <- function(x, y) {
      cv.gtisp(x, y, d$family, foldid = cycle_folds(nrow(x)))
    }
    expect_equal(
      stacked_coef(tune(rbind(d$x, 0), rbind(counts, 0))),
      stacked_coef(tune(d$x, counts)),
      tolerance = 1e-4
    )
  }
})

batch_data <- function(family) {
  d <- simulate_data(family, n = 120, p = 30, rho = 0)
  d$batch <- gl(6, 20)
  shift <- c(-3, 2, 0, 3, -2, 1)[d$batch]
  link <- drop(d$x[, 1:2] %*% c(1.5, -1.5)) + shift
  d$y <- withr::with_seed(1, draw_response(family, link))
  d
}

test_that("a cluster that is also a covariate loses no signal", {
  withr::local_seed(1)
  for (family in c("gaussian", "poisson", "cox")) {
    d <- batch_data(family)
    batch <- d$batch
    expect_message(
      tuned <- cv.gtisp(d$x, d$y, family, covariates = ~batch, cluster = batch),
      "6 clusters a level of their own"
    )
    expect_true(all(1:2 %in% selected_of(tuned)))
    expect_warning(
      cv.gtisp(d$x, d$y, family, covariates = ~batch, foldid = batch),
      class = "gtisp_fold_warning"
    )
  }
  # Only the clusters that are a whole site are split.
  site <- factor(c(1, 1, 1, 1, 2, 3))[batch]
  y <- d$y
  expect_message(
    tuned <- cv.gtisp(
      y ~ . + site,
      data.frame(d$x),
      "cox",
      covariates = ~site,
      cluster = batch
    ),
    "2 clusters"
  )
  folds <- tapply(tuned$foldid, batch, function(fold) length(unique(fold)))
  expect_identical(as.vector(folds > 1), rep(c(FALSE, TRUE), c(4, 2)))
})

test_that("the design effect is that of what the unpenalized terms leave", {
  # Twelve clusters cost this factor even if they are unrelated.
  most <- 100 * 11 / 13
  for (family in c("gaussian", "poisson", "binomial", "cox")) {
    d <- simulate_data(family, n = 120, p = 5)
    site <- rep(1:12, each = 10)
    dose <- site / 2 - 3
    y <- withr::with_seed(2, draw_response(family, 2 * dose))
    count <- function(...) {
      cv.gtisp(..., y = y, family = family, cluster = site)$independent
    }
    d$x <- d$x + withr::with_seed(3, matrix(rnorm(12 * 5), 12))[site, ]
    expect_lt(count(x = d$x), 40)
    expect_gt(count(x = d$x, covariates = ~dose), most)
    expect_gt(count(x = cbind(dose, d$x), penalty.factor = c(dose = 0)), most)
    slope <- c(gaussian = 2, poisson = 0.8, binomial = 2, cox = 1.2)[[family]]
    for (unit in c(0, 5)) {
      expect_gt(count(x = d$x, offset = slope * dose + unit), most)
    }
  }
})

test_that("too few clusters for inner folds are named as the cause", {
  d <- simulate_data(n = 40, p = 5)
  site <- rep(1:2, 20)
  expect_refusal(gtisp_nested(d$x, d$y, cluster = site), "too few clusters")
  withr::local_seed(1)
  expect_warning(
    gtisp_boot(d$x, d$y, cluster = site, nboot = 8),
    "too few clusters"
  )
})
