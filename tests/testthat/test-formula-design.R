# What a formula leaves out of its dot, and what it remembers of its rows.

design_data <- function() {
  d <- simulate_data(n = 60, p = 2)
  data.frame(d$x, own = rep_len(c(3, 1, 2, 5, 4), 60), y = d$y)
}

columns_of <- function(fit) rownames(coef(fit))[-1]

test_that("a design column is left out however it is spelt", {
  d <- design_data()
  name <- "own"
  copy <- d$own
  spellings <- alist(
    own,
    "own",
    d$own,
    d[["own"]],
    d[, 3],
    d[[name]],
    copy,
    I(own)
  )
  withr::local_seed(1)
  for (argument in c("weights", "freq", "offset", "cluster", "foldid")) {
    for (spelling in spellings) {
      for (formula in c(y ~ ., y ~ .^2)) {
        call <- call("cv.gtisp", formula, quote(d))
        call[[argument]] <- spelling
        columns <- columns_of(suppressMessages(eval(call)))
        expect_identical(setdiff(columns, "v1:v2"), c("v1", "v2"))
      }
    }
  }
  expect_message(gtisp(y ~ ., d, weights = copy), '"own"')
  expect_identical(columns_of(gtisp(y ~ . + offset(own), d)), c("v1", "v2"))
  expect_length(columns_of(cv.gtisp(y ~ ., d, cluster = factor(own))), 2)
  expect_length(columns_of(cv.gtisp(y ~ ., d, cluster = d["own"])), 2)
  d$again <- cycle_folds(60, 4)
  expect_length(columns_of(cv.gtisp(y ~ ., d, foldid = cbind(own, again))), 2)
  d$own <- letters[d$own]
  tuned <- cv.gtisp(y ~ . - again, d, cluster = as.integer(factor(own)))
  expect_length(columns_of(tuned), 2)
})

test_that("a column that is only mentioned, or is asked for, stays", {
  d <- design_data()
  withr::local_seed(1)
  fits <- list(
    cv.gtisp(y ~ ., d, cluster = paste(own, v1 > 0)),
    cv.gtisp(y ~ ., d, foldid = own %% 2),
    cv.gtisp(y ~ ., d, foldid = rep(c(3, 1, 2, 5, 4), 12)),
    gtisp(y ~ ., d, weights = 1 / own, offset = log(own)),
    gtisp(y ~ . + offset(log(own)), d),
    gtisp(y ~ . + own, d, weights = own)
  )
  for (fit in fits) {
    expect_identical(columns_of(fit), c("v1", "v2", "own"))
  }
})

test_that("a new response is transformed with the fitted constants", {
  old <- design_data()[1:30, ]
  new <- transform(design_data()[31:60, ], y = 2 * y + 10)
  standard <- (new$y - mean(old$y)) / sd(old$y)
  cases <- list(
    list(scale(y) ~ v1, standard),
    list(c(scale(y)) ~ v1, standard),
    list((y - mean(y)) / sd(y) ~ v1, standard),
    list(log(y - min(y) + 1) ~ v1, log(new$y - min(old$y) + 1)),
    list(y > quantile(y, 0.9) ~ v1, new$y > quantile(old$y, 0.9))
  )
  for (case in cases) {
    fit <- gtisp(case[[1]], old, lambda = 0)
    rmse <- estimates(gtisp_validate(fit, new)$metrics)[["rmse"]]
    expect_equal(rmse, sqrt(mean((case[[2]] - predict(fit, new))^2)))
  }
  fit <- gtisp(rank(y) ~ v1, old, lambda = 0)
  expect_refusal(gtisp_validate(fit, new), c("rank(y)", "as `y`"))
})

test_that("a term that needs its neighbouring rows is left as it is", {
  d <- design_data()
  fit <- gtisp(y ~ c(0, diff(v1)), d, lambda = 0, eta = 0)
  truth <- lm(y ~ c(0, diff(v1)), d)
  expect_equal(
    predict(fit, d[21:30, ])[, 1],
    predict(truth, d[21:30, ]),
    tolerance = 1e-5
  )
})

test_that("stored folds can be handed back after any choice of rows", {
  d <- design_data()
  withr::local_seed(1)
  choices <- list(
    list(subset = order(d$v2)),
    list(subset = 60:11),
    list(subset = 31:60, freq = rep(2, 60))
  )
  for (choice in choices) {
    for (entry in list(cv.gtisp, gtisp_nested)) {
      run <- function(...) do.call(entry, c(list(y ~ ., d, ...), choice))
      first <- run(nfolds = 3)
      again <- run(foldid = first$foldid)
      expect_identical(again$foldid, first$foldid)
      expect_identical(again$cvm, first$cvm)
    }
  }
})
