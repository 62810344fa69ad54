# Whatever happens during a fit, R must go on working.

# Runs in the child: has itself interrupted during each of several jobs that
# would never end, and fits a model after each.
interrupt_then_fit <- function(data, jobs) {
  gtisp::cv.gtisp(data$x, data$y, data$family)
  lapply(jobs, function(job) {
    # With so short a step the iteration never converges.
    endless <- list(solver = "tisp", lipschitz = 1e12, maxit = 2e9, tol = 1e-15)
    control <- c(endless, job[-1])
    arguments <- c(data, list(penalty = "lasso", control = control))
    outcome <- tryCatch(
      {
        signal <- sprintf("(sleep 0.5; kill -INT %d)", Sys.getpid())
        system(signal, wait = FALSE)
        do.call(getExportedValue("gtisp", job[[1]]), arguments)
      },
      interrupt = function(condition) "interrupted"
    )
    list(outcome = outcome, after = do.call(gtisp::gtisp, data)$beta)
  })
}

# A shell starts its background jobs so, and recent versions of R keep to it.
ignores_interrupts <- function() {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
  any(grepl("^SigIgn:.*[2367abef]$", status))
}

test_that("an interrupt stops the work and leaves R usable", {
  skip_on_os("windows")
  skip_if(ignores_interrupts(), "R was started with interrupts ignored")
  data <- simulate_data("binomial")[c("x", "y", "family")]
  jobs <- list(
    list("gtisp", threads = 1),
    list("gtisp", threads = 2, progress = TRUE),
    # The signal arrives while R is busy drawing progress.
    list("gtisp", progress = function(fraction) Sys.sleep(60)),
    list("cv.gtisp", threads = 2),
    list("gtisp_nested", threads = 2),
    list("gtisp_boot", threads = 2)
  )
  results <- in_child(interrupt_then_fit, data, jobs)
  expected <- list(outcome = "interrupted", after = do.call(gtisp, data)$beta)
  expect_identical(results, rep(list(expected), length(jobs)))
})

test_that("a time limit raises an error that can be caught", {
  data <- simulate_data("binomial")[c("x", "y", "family")]
  result <- in_child(data, code = function(data) {
    endless <- list(solver = "tisp", lipschitz = 1e12, maxit = 2e9, tol = 1e-15)
    arguments <- c(data, list(penalty = "lasso", control = endless))
    entries <- c("gtisp", "cv.gtisp", "gtisp_nested", "gtisp_boot")
    messages <- lapply(entries, function(entry) {
      setTimeLimit(elapsed = 0.5)
      on.exit(setTimeLimit())
      tryCatch(
        do.call(getExportedValue("gtisp", entry), arguments),
        error = conditionMessage
      )
    })
    list(messages = unlist(messages), after = do.call(gtisp::gtisp, data)$beta)
  })
  expect_match(result$messages, "time limit")
  expect_identical(result$after, do.call(gtisp, data)$beta)
})

test_that("nothing is kept when R runs out of memory for the results", {
  result <- in_child(code = function() {
    internals <- asNamespace("gtisp")
    t <- stats::runif(5e6)
    used <- function() gc()["Vcells", 2]
    before <- used()
    # There is room for the first of three vectors of 38 MB.
    mem.maxVSize(max(before + 60, gc()["Vcells", 4]))
    attempt <- function(...) {
      tryCatch(
        internals$core_value(internals$core_threshold(t, "lasso", 1, 0, 1, 1)),
        error = conditionMessage
      )
    }
    list(messages = vapply(1:3, attempt, ""), kept = used() - before)
  })
  expect_match(result$messages, "memory")
  expect_lt(result$kept, 10)
})

test_that("a panic writes nothing to stderr", {
  skip_if_not_installed("callr")
  log <- withr::local_tempfile()
  callr::r(function() asNamespace("gtisp")$core_panic(2), stderr = log)
  expect_identical(readLines(log), character())
})

test_that("a panic in a worker becomes an R error", {
  data <- simulate_data()[c("x", "y")]
  result <- in_child(data, code = function(data) {
    internals <- asNamespace("gtisp")
    errors <- lapply(c(1, 2, 2), function(threads) {
      panic <- internals$core_panic(threads)
      tryCatch(internals$core_value(panic), error = identity)
    })
    list(errors = errors, after = gtisp::gtisp(data$x, data$y)$beta)
  })
  for (error in result$errors) {
    expect_s3_class(error, "gtisp_internal_error")
    expect_match(conditionMessage(error), "%s", fixed = TRUE)
  }
  expect_identical(result$after, gtisp(data$x, data$y)$beta)
})

test_that("the text of an error is never read as a format", {
  data <- simulate_data()[c("x", "y")]
  text <- "50%s%s%s%n%d"
  result <- in_child(data, text, code = function(data, text) {
    message_of <- function(code) tryCatch(code, error = conditionMessage)
    x <- data$x
    colnames(x)[3] <- text
    x[5, 3] <- NA
    failing <- gtisp::gtisp_control(
      solver = "tisp",
      lipschitz = 1e12,
      maxit = 2e9,
      progress = function(fraction) stop(text)
    )
    messages <- c(
      message_of(gtisp::gtisp(x, data$y)),
      message_of(gtisp::cv.gtisp(x, data$y)),
      message_of(gtisp::gtisp(data$x, data$y, penalty = text)),
      message_of(gtisp::gtisp(
        data$x,
        data$y,
        control = failing,
        penalty = "lasso"
      ))
    )
    list(messages = messages, after = gtisp::gtisp(data$x, data$y)$beta)
  })
  expect_match(result$messages, text, fixed = TRUE)
  expect_identical(result$after, gtisp(data$x, data$y)$beta)
})

# Runs in the child. Collecting at every allocation takes minutes on R code, so
# the calls into the core are recorded and then replayed under gctorture().
replay_under_torture <- function(data) {
  internals <- asNamespace("gtisp")
  routines <- c("core_paths", "core_screen", "core_deviance", "core_threshold")
  calls <- list()
  record <- function(name, frame) {
    arguments <- mget(names(formals(internals[[name]])), frame)
    calls[[length(calls) + 1]] <<- list(name = name, arguments = arguments)
  }
  for (name in routines) {
    tracer <- bquote(.(record)(.(name), environment()))
    trace(name, tracer, where = internals, print = FALSE)
  }
  sparse <- Matrix::Matrix(data$x, sparse = TRUE)
  soft <- function(t, lambda) sign(t) * pmax(abs(t) - lambda, 0)
  brief <- gtisp::gtisp_control(maxit = 2, trace = TRUE)
  gtisp::cv.gtisp(
    data$x,
    data$y,
    eta = 0.1,
    start = "zero",
    nlambda = 2,
    screen = 4
  )
  gtisp::gtisp(sparse, data$y, lambda = 0.5, penalty = soft, control = brief)
  try(gtisp::gtisp(replace(data$x, 1, NA), data$y), silent = TRUE)
  problem <- internals$as_problem(data$x, data$y)
  internals$core_deviance(problem$response, data$y + 1, NULL)
  internals$core_threshold(c(-2, 0.5), "lp", 1, 0, NA_real_, 0.5)
  untrace(routines, where = internals)

  lapply(calls, function(call) {
    routine <- compiler::cmpfun(internals[[call$name]])
    plain <- do.call(routine, call$arguments)
    compiler::enableJIT(0)
    gctorture(TRUE)
    tortured <- do.call(routine, call$arguments)
    gctorture(FALSE)
    list(name = call$name, plain = plain, tortured = tortured)
  })
}

test_that("results survive garbage collection at every allocation", {
  data <- simulate_data(n = 20, p = 7)[c("x", "y")]
  replays <- in_child(replay_under_torture, data)
  expect_length(unique(lapply(replays, `[[`, "name")), 4)
  for (replay in replays) {
    expect_identical(replay$tortured, replay$plain, label = replay$name)
  }
})

test_that("forked children can fit after a threaded fit in the parent", {
  skip_on_os("windows")
  data <- simulate_data("binomial", p = 400)[c("x", "y", "family")]
  result <- in_child(data, code = function(data) {
    data$control <- gtisp::gtisp_control(threads = 2)
    data$foldid <- rep(1:5, 20)
    tune <- function(...) do.call(gtisp::cv.gtisp, data)$cvm
    list(parent = tune(), forked = parallel::mclapply(1:2, tune, mc.cores = 2))
  })
  expect_identical(result$forked, list(result$parent, result$parent))
})

# Runs in a child with 2 GB. Each request needs far more, or is past a limit.
# Dense copies of the input are tested in test-limits.R.
oversized_requests <- function() {
  x <- as.matrix(datasets::mtcars[-1])
  y <- datasets::mtcars$mpg
  diagonal <- Matrix::sparseMatrix(1:50000, 1:50000, x = 1)
  long <- sin(1:50000)
  path <- gtisp::gtisp(x, y, penalty = "lasso")
  many <- seq(path$lambda[1], path$lambda[2], length.out = 1e4)
  requests <- alist(
    nlambda = gtisp::gtisp(x, y, nlambda = 1e9),
    threads = gtisp::gtisp_control(threads = 1e5),
    group = gtisp::gtisp(
      diagonal,
      long,
      group = rep(1, 50000),
      standardize = "group"
    ),
    predictions = stats::predict(path, x[rep(1:32, 2000), ], s = many),
    dictionary = gtisp::gtisp_spectrum(long),
    bootstrap = gtisp::gtisp_boot(x, y, nboot = 1e9),
    repeats = gtisp::gtisp_nested(x, y, repeats = 1e9)
  )
  frame <- environment()
  outcomes <- lapply(requests, function(request) {
    tryCatch(class(eval(request, frame)), error = identity)
  })
  list(outcomes = outcomes, after = gtisp::cv.gtisp(x, y, foldid = rep(1:4, 8)))
}

test_that("requests past a limit are refused before they allocate", {
  result <- in_small_child(2e6, oversized_requests)
  for (name in names(result$outcomes)) {
    outcome <- result$outcomes[[name]]
    expect_true(inherits(outcome, "gtisp_limit_error"), label = name)
  }
  expected <- cv.gtisp(as.matrix(mtcars[-1]), mtcars$mpg, foldid = rep(1:4, 8))
  expect_equal(coef(result$after), coef(expected))
})
