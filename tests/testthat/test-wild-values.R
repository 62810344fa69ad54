# A wild cell costs at most its own variable, and is named.

wild_data <- function(family, n, p) {
  withr::local_seed(1)
  x <- ar1_matrix(n, p, rho = 0)
  list(x = x, y = draw_response(family, drop(x[, 1:3] %*% c(1, 1, -1))))
}

test_that("a wild cell hides no other variable, in any family or shape", {
  withr::local_seed(1)
  for (family in setdiff(family_names, c("multinomial", "mgaussian"))) {
    for (shape in list(c(200, 250), c(600, 8))) {
      d <- wild_data(family, shape[1], shape[2])
      for (value in c(999, -1e6)) {
        x <- replace(d$x, 7, value)
        expect_warning(
          tuned <- cv.gtisp(x, d$y, family_argument(family)),
          "in column 1 (\"v1\"), row 7,",
          fixed = TRUE
        )
        expect_true(all(2:3 %in% selected_of(tuned)), label = family)
        expect_lt(tuned$cvm[tuned$index[1]], tuned$cvm[1], label = family)
        # The fold that held the cell out must not bring it into the average.
        fit <- tuned$gtisp.fit
        expect_true(all(fit$converged) && all(fit$dev.ratio[-1] > 0))
      }
    }
  }
})

test_that("wild cells that share a fold do no more harm than one", {
  d <- wild_data("gaussian", 2000, 8)
  x <- replace(d$x, c(1, 6, 11), 999)
  for (form in list(x, Matrix::Matrix(x, sparse = TRUE))) {
    expect_warning(
      tuned <- cv.gtisp(
        form,
        d$y,
        foldid = cycle_folds(2000),
        type.measure = "mae"
      ),
      class = "gtisp_wild_cell_warning"
    )
    expect_true(all(2:3 %in% selected_of(tuned)))
    expect_lt(tuned$cvm[tuned$index[1]], tuned$cvm[1])
  }
})

test_that("a wild cell is named by the row that the caller gave", {
  d <- wild_data("gaussian", 60, 8)
  x <- replace(d$x, 50, 999)
  withr::local_seed(1)
  expect_warning(cv.gtisp(x, d$y, freq = rep(2:1, 30)), "row 50,")
  nested <- suppressWarnings(seeded_nested(x, d$y))
  expect_match(nested$warnings$message, "row 50,")
  expect_silent(cv.gtisp(x, d$y, weights = as.numeric(1:60 != 50)))
})

test_that("a far value that y follows keeps its credit", {
  d <- wild_data("gaussian", 80, 20)
  x <- replace(d$x, 7, 12)
  y <- withr::with_seed(2, 5 * x[, 1] + 0.1 * x[, 2] + rnorm(80, sd = 0.05))
  expect_silent(tuned <- cv.gtisp(x, y, foldid = cycle_folds(80)))
  expect_true(all(1:2 %in% selected_of(tuned)))
  expect_lt(tuned$cvm[tuned$index[1]], 0.01)
})

test_that("a wild covariate hides no variable, and a cell is named once", {
  withr::local_seed(1)
  for (family in c("gaussian", "binomial", "poisson", "cox")) {
    d <- wild_data(family, 200, 10)
    x <- replace(d$x, 7, 999)
    expect_warning(
      tuned <- cv.gtisp(
        x[, -1],
        d$y,
        family,
        covariates = x[, 1, drop = FALSE]
      ),
      "(\"v1\"), row 7,",
      fixed = TRUE
    )
    expect_true(all(c("v2", "v3") %in% predict(tuned, type = "groups")[[1]]))
    sets <- list(a = 1:2, b = c(1, 3), c = 4:10)
    expect_length(capture_warnings(cv.gtisp(x, d$y, family, group = sets)), 1)
  }
})

test_that("a wild row without weight changes nothing", {
  d <- wild_data("gaussian", 100, 30)
  tune <- function(x) {
    cv.gtisp(x, d$y, weights = c(0, rep(1, 99)), foldid = cycle_folds(100))
  }
  expect_silent(wild <- tune(replace(d$x, 1, 999)))
  expect_equal(coef(wild, s = "average"), coef(tune(d$x), s = "average"))
})
