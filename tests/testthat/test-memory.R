# A failed allocation is an error, and R goes on.

# Runs in a child under a cap. It takes up all but `room` MB, and tries every
# entry point in what is left. In the least room R's estimates refuse the tall
# data, and in more the core starts and runs out.
try_in_little_memory <- function() {
  free <- asNamespace("gtisp")$free_memory
  set.seed(1)
  entries <- list(
    function(x, y) gtisp::gtisp(x, y, penalty = "ridge", nlambda = 20),
    function(x, y) gtisp::cv.gtisp(x, y),
    function(x, y) gtisp::cv.gtisp(x, y, method = "scv", dfmax = 5),
    function(x, y) gtisp::gtisp_screen(x, y, keep = 3),
    function(x, y) gtisp::gtisp_nested(x, y, nfolds = 2),
    function(x, y) gtisp::gtisp_boot(x, y, nboot = 1),
    function(x, y) gtisp::gtisp_stability(x, y, npairs = 2, pfer = 3, size = 1),
    function(x, y) gtisp::gtisp_spectrum(y, frequencies = 1:2 / 5)
  )
  outcome <- function(entry, x, y) {
    gc()
    tryCatch(class(suppressWarnings(entry(x, y))), error = conditionMessage)
  }
  small <- matrix(stats::rnorm(200), 50)
  before <- vapply(entries, outcome, "", small, small[, 1])
  outcomes <- character()
  for (rows in c(1e5, 20)) {
    x <- matrix(stats::rnorm(if (rows > 20) 4e5 else 2e6), rows)
    y <- x[, 1] + stats::rnorm(rows)
    for (room in c(30, 70)) {
      gc()
      taken <- raw(max(free() - room * 2^20, 0))
      outcomes <- c(outcomes, vapply(entries, outcome, "", x, y))
      rm(taken)
    }
  }
  after <- vapply(entries, outcome, "", small, small[, 1])
  list(before = before, outcomes = outcomes, after = after)
}

test_that("each entry point survives a lack of memory, tall or wide", {
  withr::local_envvar(MALLOC_ARENA_MAX = 1)
  result <- in_small_child(8e5, try_in_little_memory)
  failures <- setdiff(result$outcomes, result$before)
  expect_match(failures, "memory|allocate")
  expect_match(failures, "not enough free memory for this fit", all = FALSE)
  expect_match(result$before, "gtisp")
  expect_identical(result$after, result$before)
})

# Threads have heaps of their own here, and run out at many different places.
tune_in_each_room <- function() {
  loadNamespace("cli")
  set.seed(1)
  x <- matrix(stats::rnorm(4e4 * 10), 4e4)
  y <- x[, 1] + stats::rnorm(4e4) > 0
  outcome <- function(room, method) {
    gc()
    taken <- raw(max(asNamespace("gtisp")$free_memory() - room * 2^20, 0))
    on.exit(rm(taken))
    tryCatch(
      class(gtisp::cv.gtisp(x, y, "binomial", method = method)),
      error = conditionMessage
    )
  }
  unlist(lapply(seq(30, 110, 20), function(room) {
    c(outcome(room, "average"), outcome(room, "scv"))
  }))
}

test_that("threads survive a lack of memory wherever it strikes", {
  outcomes <- in_small_child(8e5, tune_in_each_room)
  expect_match(outcomes, "^cv.gtisp$|memory|allocate")
  expect_match(outcomes, "not enough free memory for this fit", all = FALSE)
})
