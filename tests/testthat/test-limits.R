expect_limit <- function(code, pieces) {
  expect_refusal(code, pieces, "gtisp_limit_error")
}

test_that("a request past a limit is refused with that limit", {
  d <- simulate_data(n = 10, p = 2001)
  expect_limit(gtisp(d$x, d$y, nlambda = 1e12), c("`nlambda`", "10,000"))
  expect_limit(gtisp(d$x, d$y, lambda = seq_len(1e10)), c("`lambda`", "10,000"))
  expect_limit(gtisp_control(threads = 1e6), c("`threads`", "256"))
  expect_limit(
    gtisp(d$x, d$y, group = rep(1, 2001), standardize = "group"),
    c("2001", "2000")
  )
  expect_limit(gtisp(d$x[, 1:2], d$x, "mgaussian"), c("responses", "1000"))
  expect_limit(gtisp(1:1001, 1:1001, "multinomial"), c("classes", "1000"))
  expect_limit(gtisp(v1 ~ .^2, as.data.frame(d$x)), c("terms", "10,000"))
})

test_that("a dense copy past the limit is refused before it is made", {
  skip_if_not_installed("DelayedArray")
  x <- DelayedArray::ConstantArray(c(1e5, 1e6), 1)
  expect_limit(
    gtisp(x, numeric(1e5), control = gtisp_control(memory = Inf)),
    c("100,000 x 1,000,000", "limit")
  )
})

test_that("copies and workspace beyond ulimit -v are refused, and R goes on", {
  skip_on_cran()
  output <- in_small_child(2e6, function() {
    report <- function(...) {
      tryCatch(class(gtisp::gtisp(...)), gtisp_limit_error = conditionMessage)
    }
    y <- sin(1:1e5)
    site <- gl(2000, 50)
    wide <- Matrix::sparseMatrix(1:9, 1:9, x = 1, dims = c(9, 2e7))
    c(
      report(data.frame(site), y),
      report(y ~ site),
      report(wide, y[1:9]),
      report(wide[, 1:1e5], y[1:9], penalty = "ridge", nlambda = 1e4),
      report(mpg ~ ., datasets::mtcars)
    )
  })
  expect_match(output[1:4], "above the limit of 1[.0-9]* GiB")
  expect_identical(output[5], "gtisp")
})
