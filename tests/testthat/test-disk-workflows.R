# Tuning on working sets, workers, and what can go wrong with a file.

wide_data <- function() {
  simulate_data(
    n = 80,
    p = 2000,
    rho = 0,
    beta = c(2, -2, 2),
    active = c(10, 900, 1990)
  )
}

test_that("the default tuning finds the effects in an assay, and says how", {
  d <- wide_data()
  assays <- list(values = t(on_disk(d$x, transposed = TRUE)))
  study <- SummarizedExperiment::SummarizedExperiment(
    assays,
    colData = list(y = d$y)
  )
  tuned <- withr::with_seed(1, cv.gtisp(study, "y", control = low_budget()))
  expect_identical(predict(tuned, type = "nonzero")[[1]], c(10L, 900L, 1990L))
  expect_match(printed(tuned), "working set of 1000 columns")
  both <- c("lambda.min", "average")
  expect_equal(predict(tuned, study, s = both), predict(tuned, d$x, s = both))
  expect_equal(predict(tuned, study), predict(tuned))
  expect_lt(length(serialize(tuned, NULL)), length(serialize(d$x, NULL)) / 2)
})

test_that("a working set finds a column that matters only beside another", {
  d <- wide_data()
  d$x[, 1500] <- d$x[, 10] + d$x[, 1500]
  y <- 2 *
    d$x[, 1500] -
    2 * d$x[, 10] +
    withr::with_seed(2, rnorm(80, sd = 0.2))
  expect_gt(rank(-abs(cor(d$x, y)))[10], 1000)
  screened <- gtisp_screen(
    on_disk(d$x),
    y,
    keep = 5,
    eta = 0.01,
    control = low_budget()
  )
  expect_true(all(c(10, 1500) %in% screened$working.set))
  expect_true(all(screened$keep %in% screened$working.set))
  expect_match(printed(screened), "working set")
})

test_that("a working set is renewed again only after a clear find", {
  skip_if_not_installed("DelayedArray")
  x <- withr::with_seed(3, matrix(rnorm(400 * 6000), 400))
  noise <- withr::with_seed(4, rnorm(400, sd = 0.2))
  narrow <- function(x, y) {
    disk <- DelayedArray::DelayedArray(x)
    problem <- as_problem(disk, y, control = low_budget())
    with_working_sets(list(problem), low_budget())[[1L]]
  }
  expect_equal(narrow(x, x[, 1] - x[, 2] + noise)$x$state$passes, 4)
  # Each of these columns shows only once the one before it is in the model.
  parts <- 20 * qr.Q(qr(cbind(1, x[, 1:3])))[, 2:4]
  x[, 1:3] <- parts + cbind(parts[, 2:3], 0)
  chained <- narrow(x, parts[, 1] + noise / 10)
  expect_true(all(1:3 %in% chained$working$columns))
  expect_equal(chained$x$state$passes, 6)
})

test_that("a null fit reads no column, and is the same as in memory", {
  for (family in family_names) {
    d <- simulate_data(n = 40, p = 900, family = family)
    read <- function(x) {
      as_problem(x, d$y, family_argument(family), control = low_budget(1e4))
    }
    problem <- read(on_disk(d$x))
    residuals <- null_residuals(list(problem))
    expect_identical(problem$x$state$passes, 0L)
    expect_equal(residuals, null_residuals(list(read(d$x))))
  }
})

test_that("a fold's working set does not depend on its held-out rows", {
  d <- wide_data()
  disk <- on_disk(d$x)
  first_set <- function(y) {
    problem <- as_problem(disk, y, control = low_budget())
    plan <- as_plan(problem, c(tuning_request(), list(foldid = rep(1:2, 40))))
    tuning_data(problem, plan)$folds[[1]]$working$columns
  }
  changed <- replace(d$y, c(TRUE, FALSE), 9 * d$x[c(TRUE, FALSE), 77])
  expect_length(first_set(d$y), 1000)
  expect_identical(first_set(changed), first_set(d$y))
})

test_that("resampling takes rows without reading them", {
  d <- wide_data()
  disk <- on_disk(d$x, c(80, 500))
  part <- problem_rows(as_problem(disk, d$y, control = low_budget()), 11:50)$x
  expect_identical(part$state$passes, 0L)
  expect_identical(part[, c(9, 2)], d$x[11:50, c(9, 2)])
  nested <- both_ways(
    gtisp_nested,
    disk,
    d$x,
    d$y,
    nfolds = 2,
    penalty = "lasso",
    nlambda = 4
  )
  expect_equal(predict(nested$disk), predict(nested$memory), tolerance = 1e-4)
  boot <- seeded_boot(disk, d$y, nboot = 2, control = low_budget())
  expect_gt(sum(boot$frequency[d$active]), 2)
})

test_that("what fits the budget is read whole", {
  d <- simulate_data()
  fits <- both_ways(cv.gtisp, on_disk(d$x), d$x, d$y, control = gtisp_control())
  expect_identical(coef(fits$disk), coef(fits$memory))
  expect_null(fits$disk$gtisp.fit$passes)
})

test_that("tiles follow the file's chunks, within the budget", {
  x <- on_disk(matrix(0, 90, 4000), c(20, 300))
  x <- as_problem(x, 1:90, control = low_budget(4e5))$x
  expect_identical(tile_shape(x) %% c(20, 300), c(0, 0))
  expect_lte(8 * prod(tile_shape(x)), 2e5)
  tasks <- pass_tasks(x, 1:4000)
  cells <- vapply(
    tasks,
    function(task) length(task$columns) * length(task_rows(task)),
    0
  )
  expect_identical(sum(cells), 90 * 4000)
})

test_that("all back-ends give the same result, and are stopped again", {
  skip_if_not_installed("BiocParallel")
  skip_on_cran()
  d <- wide_data()
  disk <- on_disk(d$x, c(80, 500))
  tune <- function(backend) {
    control <- low_budget(1e6, threads = 1, BPPARAM = backend)
    withr::with_seed(1, without_call(cv.gtisp(disk, d$y, control = control)))
  }
  serial <- tune(NULL)
  backends <- list(BiocParallel::SerialParam(), BiocParallel::SnowParam(2))
  if (.Platform$OS.type == "unix") {
    backends <- c(backends, BiocParallel::MulticoreParam(2))
  }
  for (backend in backends) {
    expect_identical(tune(backend), serial)
    expect_false(BiocParallel::bpisup(backend))
  }
})

test_that("a worker that dies gives an error, and leaves no others behind", {
  skip_if_not_installed("BiocParallel")
  skip_on_os("windows")
  x <- on_disk(matrix(0, 90, 4000))
  backend <- BiocParallel::MulticoreParam(2)
  x <- as_problem(x, 1:90, control = low_budget(BPPARAM = backend))$x
  read <- function(work) {
    stop_workers <- start_workers(x)
    on.exit(stop_workers())
    run_pass(x, pass_tasks(x, 1:4000), work, function(...) NULL)
  }
  die <- function(task, reader) tools::pskill(Sys.getpid(), tools::SIGKILL)
  for (work in c(die, function(task, reader) stop("out of tape"))) {
    expect_refusal(read(work), "A worker failed", "gtisp_worker_error")
    expect_false(BiocParallel::bpisup(backend))
  }
  expect_refusal(read(work), "`x`: out of tape", "gtisp_worker_error")
})

test_that("a missing or damaged file, or a bad value, is named", {
  d <- wide_data()
  fit <- function(x, f = gtisp) f(x, d$y, control = low_budget())
  for (f in c(gtisp, cv.gtisp, gtisp_nested)) {
    bad <- on_disk(replace(d$x, cbind(70, 1234), NA))
    expect_refusal(fit(bad, f), c("column 1234", "row 70"))
  }
  disk <- on_disk(d$x)
  tuned <- fit(disk, cv.gtisp)
  study <- SummarizedExperiment::SummarizedExperiment(list(t(disk)))
  file <- DelayedArray::path(disk)
  writeBin(readBin(file, "raw", file.size(file) / 2), file)
  expect_refusal(fit(disk), "`x` could not be read", "gtisp_read_error")
  unlink(file)
  expect_refusal(fit(study), "`x` could not be read", "gtisp_read_error")
  expect_refusal(
    fit(disk, cv.gtisp),
    "`x` could not be read",
    "gtisp_read_error"
  )
  expect_refusal(predict(tuned, disk), "`newx` could not", "gtisp_read_error")
})

test_that("a column that cannot be squared is refused, never passed over", {
  d <- simulate_data(n = 60, p = 600)
  for (unit in c(1e-170, 1e155)) {
    x <- d$x
    x[, 7] <- unit * x[, 7]
    for (penalty in c("lasso", "hard")) {
      expect_refusal(
        gtisp(on_disk(x), d$y, penalty = penalty, control = low_budget()),
        c("column 7", "Rescale")
      )
    }
  }
})

test_that("a fit that needs more columns than the budget holds is refused", {
  skip_if_not_installed("DelayedArray")
  x <- DelayedArray::ConstantArray(c(5000, 5000), 1)
  control <- low_budget(1e7)
  for (arguments in list(
    list(penalty = "ridge"),
    list(group = rep(1:500, 10), standardize = "group")
  )) {
    expect_refusal(
      do.call(gtisp, c(list(x, 1:5000, control = control), arguments)),
      c("5000 columns", "`memory`"),
      "gtisp_limit_error"
    )
  }
  large <- as_problem(DelayedArray::ConstantArray(c(1e4, 1e4), 1), 1:1e4)$x
  expect_message(check_held_size(large, 7000), "all the same")
})

test_that("each pass reports its progress, and can be stopped", {
  d <- wide_data()
  disk <- on_disk(d$x)
  ends <- 0
  count <- function(fraction) ends <<- ends + (fraction == 1)
  fit <- gtisp(
    disk,
    d$y,
    penalty = "lasso",
    nlambda = 3,
    control = low_budget(progress = count)
  )
  expect_gte(ends, fit$passes)
  interrupt <- structure(list(), class = c("interrupt", "condition"))
  control <- low_budget(progress = function(fraction) {
    signalCondition(interrupt)
  })
  files <- list.files(tempdir())
  expect_identical(
    tryCatch(gtisp(disk, d$y, control = control), interrupt = class),
    class(interrupt)
  )
  expect_identical(list.files(tempdir()), files)
})
