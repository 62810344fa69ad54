every_route <- function(x) {
  c(
    Map(
      whole_tiles,
      c("columns", "rows"),
      list(x),
      4000,
      rep(c(TRUE, FALSE), each = 2)
    ),
    list(list(
      whole = "neither",
      shape = c(25, 50),
      reads = 1,
      is_square = FALSE
    ))
  )
}

# L by every route, against that of the Gaussian fit in memory.
expect_same_bound <- function(disk, x, ...) {
  set.seed(1)
  y <- stats::rnorm(nrow(x))
  weights <- stats::runif(nrow(x)) * cbind(1, seq_len(nrow(x)) %% 3 > 0)
  truth <- apply(weights, 2, function(own) {
    fit <- suppressMessages(gtisp(x, y, weights = own, nlambda = 2, ...))
    fit$lipschitz[1]
  })
  problem <- suppressMessages(as_problem(
    disk,
    y,
    ...,
    control = low_budget(1e4)
  ))
  for (route in every_route(problem$x)) {
    testthat::expect_equal(pass_squared_norms(problem, weights, route), truth)
  }
}

test_that("every route finds the L that memory does, on any shape", {
  for (shape in list(c(40, 500), c(300, 60), c(90, 90), c(200, 7))) {
    x <- simulate_data(n = shape[1], p = 500, rho = 0)$x[, seq_len(shape[2])]
    expect_same_bound(on_disk(x), x)
  }
})

test_that("so it does with gaps, overlaps, covariates and no centring", {
  x <- simulate_data(n = 60, p = 200)$x
  expect_same_bound(on_disk(x), x, intercept = FALSE, standardize = FALSE)
  x[cbind(c(3, 40), c(2, 190))] <- NA
  sets <- c(list(1:4, 3:9, 189:192), as.list(20:188))
  expect_same_bound(
    on_disk(x, transposed = TRUE),
    x,
    group = stats::setNames(sets, seq_along(sets)),
    impute = TRUE,
    covariates = data.frame(age = sqrt(1:60))
  )
})

test_that("so it does on counts, whether sparse or dense", {
  counts <- round(pmin(pmax(simulate_data(n = 60, p = 200)$x, 0), 2))
  storage.mode(counts) <- "integer"
  age <- data.frame(age = sqrt(1:60))
  expect_same_bound(on_disk(counts), counts, covariates = age)
  sparse <- Matrix::Matrix(counts, sparse = TRUE)
  expect_same_bound(on_disk(sparse), counts, covariates = age)
})

test_that("so it does on rows that are left out, reordered or repeated", {
  d <- simulate_data(n = 60, p = 200)
  rows <- c(55:20, 3, 3, 60)
  stored <- on_disk(d$x)
  disk <- new_disk_matrix(stored, "x")
  expect_same_bound(disk[rows, , drop = FALSE], d$x[rows, ])
})

test_that("the route suits the file's size and chunks", {
  route <- function(shape, chunk) {
    x <- list(
      reader = list(is_sparse = FALSE),
      chunk = chunk,
      control = gtisp_control()
    )
    x$reader$source <- new_sparse(NULL, integer(shape[2] + 1), NULL, shape)
    model <- list(columns = seq_len(shape[2]))
    problem <- list(x = x, n = shape[1], model = model, terms = list())
    found <- cheapest_route(problem, 1)
    paste(found$whole, if (found$is_square) "square" else "steps", found$reads)
  }
  skip_if_not_installed("Matrix")
  expect_identical(route(c(2e3, 1e5), c(140, 7000)), "columns square 1")
  expect_identical(route(c(1e5, 2e3), c(7000, 140)), "rows square 1")
  expect_identical(route(c(1e4, 3e4), c(600, 1700)), "columns steps 1")
  expect_identical(route(c(1e5, 2e4), c(10, 2e4)), "rows steps 1")
  expect_identical(route(c(5e5, 8e5), c(800, 1250)), "neither steps 1")
})
