test_that("folds hold their share of each class, and of the events", {
  withr::local_seed(1)
  for (name in c("binomial", "multinomial", "cox")) {
    data <- simulate_data(name, n = 83)
    foldid <- draw_folds(as_problem(data$x, data$y, name), 5)
    counts <- table(foldid, if (name == "cox") data$y[, 2] else data$y)
    expect_lte(max(apply(counts, 2, function(k) diff(range(k)))), 1)
    expect_lte(diff(range(table(foldid))), 1)
  }
})

test_that("a row that is drawn again keeps its fold", {
  withr::local_seed(1)
  data <- simulate_data(n = 60)
  rows <- sample(25, 60, replace = TRUE)
  pipeline <- new_pipeline(as_problem(data$x, data$y), tuning_request())
  foldid <- draw_inner_folds(pipeline, rows, 4)
  expect_identical(foldid, foldid[match(rows, rows), ])
  expect_setequal(foldid, 1:4)
})

test_that("any fold labels give the same result", {
  data <- simulate_data()
  labels <- c("b", "d", "x", "y", "z")[cycle_folds(100)]
  expected <- tune_data(data)$candidates
  for (foldid in list(labels, factor(labels), 10 * cycle_folds(100) - 10)) {
    expect_identical(tune_data(data, foldid = foldid)$candidates, expected)
  }
})

test_that("zero weights are dropped rows, and frequencies repeated ones", {
  data <- simulate_data("binomial", n = 60)
  counts <- rep_len(c(2, 0, 1, 1, 3, 1, 1), 60)
  rows <- rep(1:60, counts)
  penalties <- c(average = "hardridge", scv = "hardridge", cv = "enet")
  for (method in names(penalties)) {
    tune <- function(rows, ...) {
      part <- list(x = data$x[rows, ], y = data$y[rows])
      penalty <- penalties[[method]]
      cv.gtisp(
        part$x,
        part$y,
        "binomial",
        penalty = penalty,
        method = method,
        ...
      )
    }
    counted <- tune(1:60, freq = counts, foldid = cycle_folds(60))
    once <- rep(1, length(rows))
    repeated <- tune(rows, freq = once, foldid = cycle_folds(60)[rows])
    expect_equal(counted$cvm, repeated$cvm, tolerance = 1e-3)
    expect_equal(coef(counted), coef(repeated), tolerance = 1e-3)
    masked <- withr::with_seed(2, tune(1:60, weights = sign(counts)))
    dropped <- withr::with_seed(2, tune(counts > 0))
    expect_identical(
      take_rows(every_draw(masked$foldid), counts > 0),
      every_draw(dropped$foldid)
    )
    expect_equal(coef(masked), coef(dropped), tolerance = 1e-3)
  }
})

for (method in c("scv", "cv")) {
  test_that(paste("a class of three, and leave-one-out:", method), {
    withr::local_seed(1)
    x <- simulate_data(n = 30, p = 5)$x
    y <- rank(x[, 1]) > 27
    for (measure in c("deviance", "class", "auc")) {
      for (nfolds in c(5, 30)) {
        tuned <- expect_silent(cv.gtisp(
          x,
          y,
          "binomial",
          eta = 0.02,
          method = method,
          type.measure = measure,
          nfolds = nfolds
        ))
        expect_length(unique(tuned$foldid[y]), 3)
        expect_false(anyNA(tuned$cvm))
        # With so rare a class, calling every row common is hard to beat.
        if (measure == "class") {
          expect_lte(min(tuned$cvm), 3 / 30 + 1e-12)
        } else {
          expect_true(1 %in% selected_of(tuned))
        }
        expect_gte(tuned$lambda.1se, tuned$lambda.min)
      }
    }
  })

  test_that(paste("a column that is constant in one fold only:", method), {
    data <- simulate_data()
    data$x[, 2] <- replace(numeric(100), 1, 1)
    data$y[1] <- 15
    tuned <- expect_silent(tune_data(data, method = method))
    expect_true(is.finite(tuned$cvm[tuned$index["min", ]]))
    expect_true(all(data$active %in% selected_of(tuned)))
  })

  test_that(paste("a fold with all of a class is left out:", method), {
    data <- simulate_data("multinomial")
    data$y <- replace(as.character(data$y), c(2, 7), "rare")
    warnings <- capture_warnings(tuned <- tune_data(data, method = method))
    expect_length(warnings, 1)
    expect_match(warnings, "fold 2 holds every member of a class")
    expect_true(is.finite(tuned$cvm[tuned$index["min", ]]))
    expect_true(1 %in% selected_of(tuned))
  })

  test_that(paste("one column, constant y, or one lambda:", method), {
    data <- simulate_data()
    foldid <- cycle_folds(100)
    tune <- function(...) cv.gtisp(..., method = method, foldid = foldid)
    expect_identical(selected_of(tune(data$x[, 1, drop = FALSE], data$y)), 1L)
    constant <- tune(data$x, rep(3, 100))
    expect_equal(as.vector(coef(constant)), c(3, numeric(20)))
    single <- tune(data$x, data$y, lambda = 0.5)
    expect_identical(c(single$lambda.min, single$lambda.1se), c(0.5, 0.5))
  })
}

test_that("a fold whose path ends early gives NA, which cannot win", {
  # Only the first row keeps the first column from separating the classes.
  x <- simulate_data(n = 40, p = 3)$x
  y <- x[, 1] > 0
  x[1, 1] <- if (y[1]) -2 else 2
  warnings <- capture_warnings(
    tuned <- cv.gtisp(
      x,
      y,
      "binomial",
      penalty = "mcp",
      foldid = cycle_folds(40)
    )
  )
  expect_length(warnings, 1)
  expect_match(warnings, "ended early (separated)", fixed = TRUE)
  expect_true(is.na(utils::tail(tuned$cvm, 1)))
  expect_false(is.na(tuned$cvm[tuned$index["min", ]]))
})

test_that("fold labels follow the rows that a formula drops", {
  data <- clinic_data()
  data$age[c(3, 40)] <- NA
  foldid <- cycle_folds(90)
  tuned <- cv.gtisp(y ~ ., data, subset = dose > 1.2, foldid = foldid)
  rows <- !is.na(data$age) & data$dose > 1.2
  clean <- cv.gtisp(y ~ ., data[rows, ], foldid = foldid[rows])
  expect_equal(tuned$candidates, clean$candidates)
})

test_that("bad folds are refused", {
  data <- simulate_data(n = 20)
  tune <- function(...) cv.gtisp(data$x, data$y, ...)
  expect_refusal(tune(nfolds = 1), "`nfolds`")
  expect_refusal(tune(nfolds = 2.5), "`nfolds`")
  expect_refusal(tune(nfolds = 21), c("21", "20"))
  expect_refusal(tune(foldid = 1:5), c("`foldid`", "5", "20"))
  expect_refusal(tune(foldid = c(1:19, NA)), c("`foldid`", "row 20"))
  expect_refusal(tune(foldid = rep(1, 20)), "at least 2 folds")
  expect_refusal(tune(foldid = as.list(1:20)), "`foldid`")
  y <- rep(0:1, 10)
  expect_refusal(cv.gtisp(data$x, y, "binomial", foldid = y), "too few folds")
})

test_that("a rank measure with no pair to compare is refused", {
  x <- simulate_data(n = 20)$x
  lone <- c(1, numeric(19))
  cases <- list(
    list(y = lone, family = "binomial", type.measure = "auc"),
    list(y = cbind(1:20, lone), family = "cox", type.measure = "C")
  )
  for (case in cases) {
    expect_warning(
      expect_refusal(do.call(cv.gtisp, c(list(x), case)), "needs an event"),
      class = "gtisp_fold_warning"
    )
  }
})
