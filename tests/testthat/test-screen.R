for (name in family_names) {
  test_that(paste("the kept set is a fixed point of the rule:", name), {
    data <- simulate_data(name, n = 60, p = 120)
    for (group in list(1:120, data$group)) {
      shared <- list(data$x, data$y, data$family, weights = data$weights)
      screened <- do.call(
        gtisp_screen,
        c(shared, list(group = group, keep = 12, eta = 0.1))
      )
      expect_length(screened$keep, 12)
      expect_true(screened$converged)

      # The ridge fit on the kept columns, and one step from it.
      factors <- ifelse(1:120 %in% screened$keep, 1, Inf)
      ridge <- do.call(
        gtisp,
        c(
          shared,
          list(penalty = "ridge", lambda = 0.1),
          penalty.factor = list(factors)
        )
      )
      lipschitz <- do.call(gtisp, c(shared, nlambda = 1))$lipschitz[1]
      model <- do.call(truth_model, shared)
      state <- truth_state(model, ridge)
      step <- state$b + truth_gradient(model, state$link)$b / lipschitz
      largest <- order(-truth_group_norms(step, group))
      kept <- unique(group[screened$keep])
      expect_setequal(largest[seq_along(kept)], kept)
    }
  })
}

test_that("a predictor with no marginal correlation is kept", {
  is_kept <- function(seed) {
    withr::local_seed(seed)
    x <- sqrt(0.5) * (matrix(rnorm(100 * 2000), 100) + rnorm(100))
    y <- drop(x[, 1:4] %*% c(5, 5, 5, -7.5)) + rnorm(100)
    c(
      screening = 4 %in% gtisp_screen(x, y)$keep,
      marginal = rank(-abs(cor(x, y)))[4] <= 80
    )
  }
  kept <- rowSums(sapply(1:10, is_kept))
  expect_gte(kept[["screening"]], 9)
  expect_lte(kept[["marginal"]], 1)
})

test_that("exactly the number asked for is kept, ties included", {
  withr::local_seed(1)
  data <- simulate_data(p = 150)
  count <- function(keep, x = data$x) {
    length(gtisp_screen(x, data$y, keep = keep)$keep)
  }
  expect_identical(
    sapply(list(TRUE, 0.29, 1, 2, 149, 500), count),
    c(80L, 29L, 100L, 2L, 149L, 150L)
  )
  expect_identical(count(7, data$x[, rep(1:10, 15)]), 7L)
})

test_that("whole groups are kept, and unpenalized ones always", {
  withr::local_seed(1)
  data <- simulate_data(p = 60)
  group <- rep(sprintf("g%02d", 1:20), 3)
  screened <- gtisp_screen(
    data$x,
    data$y,
    group = group,
    keep = 14,
    penalty.factor = c(rep(1, 19), 0)
  )
  expect_identical(screened$groups, c("g01", "g04", "g07", "g20"))
  expect_identical(screened$keep, which(group %in% screened$groups))
  expect_identical(screened$names, colnames(data$x)[screened$keep])
  expect_match(printed(screened), "kept 12 of 60 columns in 4 groups")
})

test_that("eta is the one with the best score, for any thread count", {
  data <- simulate_data("binomial", p = 300)
  screen <- function(eta, threads = 1) {
    gtisp_screen(
      data$x,
      data$y,
      "binomial",
      eta = eta,
      foldid = if (length(eta) > 1) cycle_folds(100),
      control = gtisp_control(threads = threads)
    )
  }
  screened <- screen(c(0.01, 1, 100))
  scores <- screened$candidates
  expect_identical(screened$eta, scores$eta[which.min(scores$score)])
  expect_identical(screened$keep, screen(screened$eta)$keep)
  expect_identical(screen(c(0.01, 1, 100), 2), screened)
})

test_that("`screen =` fits the kept columns and reports all of them", {
  data <- simulate_data(p = 300)
  keep <- withr::with_seed(1, gtisp_screen(data$x, data$y, keep = 0.3))$keep
  fit <- withr::with_seed(1, gtisp(data$x, data$y, screen = 0.3))
  small <- gtisp(data$x[, keep], data$y)
  expect_identical(fit$screen, keep)
  expect_equal(fit$beta[keep, ], small$beta)
  expect_identical(sum(abs(fit$beta[-keep, ])), 0)
})

test_that("bad screening arguments are refused", {
  data <- simulate_data()
  screen <- function(...) gtisp_screen(data$x, data$y, ...)
  for (keep in list(0, -1, 2.5, NA, "all", FALSE, 1:2)) {
    expect_refusal(screen(keep = keep), "`keep`")
  }
  expect_refusal(screen(keep = 2, group = rep(1:4, 5)), "at least 5")
  expect_refusal(screen(weigths = 1), "`weights`")
  expect_refusal(gtisp(data$x, data$y, screen = "yes"), "`screen`")
  data$x[3, 5] <- NA
  expect_refusal(screen(), c("v5", "row 3"))
})

test_that("a formula screens its terms as groups", {
  data <- clinic_data()
  kept <- gtisp_screen(y ~ ., data, keep = 3, eta = 0.1, subset = dose > 1.5)
  expect_identical(kept$groups, c("age", "site"))
  expect_identical(kept$names, c("age", "siteleg", "siteneck"))
  expect_identical(kept$dim[1], sum(data$dose > 1.5))
  expect_refusal(gtisp_screen(y ~ ., data, wieghts = dose), "`weights`")
})
