# What gtisp_nested() and gtisp_boot() share.

workflows <- list(
  nested = function(...) seeded_nested(..., nfolds = 4),
  boot = function(...) seeded_boot(..., nboot = 4)
)

# Counts that are positive in two rows only, so that some resamples have none.
rare_counts <- function(...) {
  x <- simulate_data(n = 20, p = 3)$x
  gtisp_boot(x, rep(c(3, 0), c(2, 18)), "poisson", eta = 0.1, nboot = 20, ...)
}

test_that("the seed governs the result", {
  data <- simulate_data(n = 40, p = 10)
  for (run in workflows) {
    first <- run(data$x, data$y, screen = 5)
    expect_identical(run(data$x, data$y, screen = 5), first)
    expect_false(identical(run(data$x, data$y, screen = 5, seed = 2), first))
  }
})

test_that("serial, forked and socket runs are identical", {
  skip_if_not_installed("BiocParallel")
  data <- simulate_data("binomial", n = 50, p = 30)
  outcome <- function(backend) {
    run_each <- function(...) {
      lapply(workflows, function(run) {
        without_call(run(data$x, data$y, "binomial", BPPARAM = backend, ...))
      })
    }
    withr::local_seed(1)
    list(
      run_each(screen = 10),
      run_each(screen = 10, penalty = "lasso", nlambda = 10),
      without_call(without_replicate_warning(rare_counts(BPPARAM = backend))),
      runif(1)
    )
  }
  serial <- outcome(NULL)
  expect_identical(outcome(BiocParallel::SerialParam()), serial)
  skip_on_cran()
  if (.Platform$OS.type == "unix") {
    expect_identical(outcome(BiocParallel::MulticoreParam(2)), serial)
  }
  cluster <- BiocParallel::SnowParam(2, manager.hostname = "localhost")
  BiocParallel::bpstart(cluster)
  withr::defer(BiocParallel::bpstop(cluster))
  expect_identical(outcome(cluster), serial)
})

test_that("failed replicates give one warning, and the rest are kept", {
  withr::local_seed(1)
  warnings <- capture_warnings(boot <- rare_counts())
  expect_length(warnings, 1)
  expect_match(warnings, paste(nrow(boot$failures), "of 20 fits failed"))
  empty <- which(colSums(boot$rows <= 2) == 0)
  expect_gt(length(empty), 0)
  expect_true(all(empty %in% boot$failures$replicate))
  expect_equal(sort(c(boot$failures$replicate, boot$fits$replicate)), 1:20)
  expect_equal(colnames(boot$beta), paste0("b", boot$fits$replicate))
  expect_output(print(boot), "fits failed")
})

test_that("warnings of the fits are kept, and given once", {
  data <- simulate_data(n = 60, p = 10)
  withr::local_seed(1)
  warnings <- capture_warnings(
    boot <- gtisp_boot(data$x, data$y, dfmax = 1, nboot = 3)
  )
  expect_length(warnings, 1)
  expect_equal(boot$warnings$replicate, 1:3)
  expect_match(boot$warnings$message, "dfmax")
})

test_that("faults in the input are errors, not failed replicates", {
  data <- simulate_data(n = 30, p = 5)
  x <- data$x
  x[28, 3] <- NA
  for (run in workflows) {
    expect_error(run(x, data$y), "column 3 .*row 28")
    expect_error(run(Matrix::Matrix(x, sparse = TRUE), data$y), "row 28")
    expect_error(
      run(data$x, data$y, penalty = "laso"),
      class = "gtisp_input_error"
    )
    expect_error(run(data$x, data$y, alpha = 1), "glmnet")
    expect_error(run(data$x, data$y, BPPARAM = 2), "`BPPARAM`")
    expect_error(run(data$x), "`y`")
  }
})

test_that("every kind of input gives the matrix's result", {
  data <- simulate_data(n = 40, p = 6)
  frame <- data.frame(data$x, y = data$y, w = data$weights)
  numbers <- function(result) {
    c(result$linear.predictors, as.vector(result$beta), result$frequency)
  }
  for (run in workflows) {
    expected <- numbers(run(data$x, data$y, weights = data$weights, eta = 0.1))
    same <- function(result) expect_equal(numbers(result), expected)
    sparse <- Matrix::Matrix(data$x, sparse = TRUE)
    same(run(sparse, data$y, weights = data$weights, eta = 0.1))
    same(run(frame[1:6], data$y, weights = data$weights, eta = 0.1))
    if (requireNamespace("Biobase", quietly = TRUE)) {
      levels <- t(data$x)
      colnames(levels) <- rownames(frame)
      eset <- Biobase::ExpressionSet(levels, Biobase::AnnotatedDataFrame(frame))
      same(run(eset, "y", weights = "w", eta = 0.1))
    }
  }
})

test_that("a formula's terms, weights and missing rows carry through", {
  data <- simulate_data(n = 41, p = 4)
  frame <- data.frame(data$x, y = data$y, w = data$weights)
  frame$v2[7] <- NA
  foldid <- rep_len(1:3, 41)
  formula <- y ~ v1 + v2 + splines::ns(v4, 2) + offset(v3)
  for (workflow in list(gtisp_nested, gtisp_boot)) {
    run <- function(frame, foldid) {
      withr::local_seed(1)
      arguments <- list(formula, frame, weights = quote(w), foldid = foldid)
      arguments$nboot <- if (identical(workflow, gtisp_boot)) 3
      without_replicate_warning(do.call(workflow, c(arguments, eta = 0.1)))
    }
    result <- run(frame, foldid)
    expect_named(result$frequency, c("v1", "v2", "splines::ns(v4, 2)"))
    expect_equal(result$nobs, 40)
    expect_equal(result$frequency[["v1"]], 1)
    expect_lt(nchar(deparse1(result$call)), 400)
  }
  shifted <- transform(frame, v3 = v3 + 1)[1:3, ]
  expect_equal(predict(result, shifted), predict(result, frame[1:3, ]) + 1)
})

test_that("progress follows the fits as a whole", {
  data <- simulate_data(n = 30, p = 5)
  for (run in workflows) {
    seen <- numeric()
    control <- gtisp_control(progress = function(done) seen <<- c(seen, done))
    run(data$x, data$y, control = control)
    expect_equal(seen, 1:4 / 4)
  }
  skip_if_not_installed("BiocParallel")
  backend <- BiocParallel::SerialParam()
  control <- gtisp_control(progress = TRUE)
  expect_output(
    workflows$boot(data$x, data$y, control = control, BPPARAM = backend),
    "100%"
  )
  expect_false(BiocParallel::bpprogressbar(backend))
})

test_that("results hold no copy of x", {
  data <- simulate_data(n = 200, p = 300)
  for (run in workflows) {
    result <- do.call(run, list(data$x, data$y, eta = 0.1, dfmax = 5))
    expect_lt(length(serialize(result, NULL)), object.size(data$x) / 5)
  }
})
