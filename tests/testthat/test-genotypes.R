# Genotypes are held as bytes, and must give what the same numbers give as
# doubles.

genotype_data <- function(n = 70, p = 40, gaps = 0) {
  withr::local_seed(1)
  counts <- matrix(rbinom(n * p, 2, rep(runif(p, 0.2, 0.5), each = n)), n)
  dimnames(counts) <- list(paste0("s", seq_len(n)), paste0("rs", seq_len(p)))
  y <- unname(1.5 * counts[, 3] - 1.5 * counts[, 11] + rnorm(n))
  counts[sample(n * p, gaps)] <- NA
  list(counts = counts, doubles = counts + 0, y = y, age = rnorm(n))
}

as_raw_matrix <- function(counts) {
  array(as.raw(counts), dim(counts), dimnames(counts))
}

as_snp_matrix <- function(codes) {
  methods::new(
    methods::getClass("SnpMatrix", where = asNamespace("snpStats")),
    as_raw_matrix(codes)
  )
}

# Each takes x, and returns numbers that depend on all that was done with it.
genotype_workflows <- function(d, ...) {
  path <- function(x, ...) {
    fit <- gtisp(x, d$y, dfmax = 12, ...)
    list(fit$lambda, fit$lipschitz, as.matrix(coef(fit)), predict(fit))
  }
  ages <- data.frame(age = replace(d$age, 4, NA))
  list(
    function(x) path(x, ...),
    function(x) path(x, penalty = "lasso", weights = rep(0:4, 14), ...),
    function(x) path(x, group = rep(1:10, 4), standardize = "group", ...),
    function(x) path(x, group = list(a = 1:5, b = 3:12, c = 12:40), ...),
    function(x) path(x, covariates = ages, ...),
    function(x) path(x, freq = rep(1:2, 35), ...),
    function(x) predict(gtisp(x, d$y, ...), x[9:1, 40:1]),
    function(x) gtisp_screen(x, d$y, keep = 9, ...)$norms,
    function(x) cv.gtisp(x, d$y > 0, "binomial", ...)$candidates,
    function(x) coef(cv.gtisp(x, d$y, method = "scv", screen = 9, ...)),
    function(x) gtisp_alternatives(cv.gtisp(x, d$y, ...), x),
    function(x) gtisp_validate(cv.gtisp(x, d$y, ...), x, d$y)$metrics,
    function(x) gtisp_nested(x, d$y, nfolds = 3, repeats = 1, ...)$frequency,
    function(x) gtisp_boot(x, d$y, nboot = 3, ...)$frequency,
    function(x) gtisp_stability(x, d$y, npairs = 4, ...)$frequency
  )
}

expect_as_doubles <- function(x, d, ...) {
  for (workflow in genotype_workflows(d, ...)) {
    run <- function(x) {
      withr::with_seed(2, suppressWarnings(suppressMessages(workflow(x))))
    }
    expected <- run(d$doubles)
    expect_gt(length(expected), 0)
    expect_equal(run(x), expected, tolerance = 1e-8)
  }
}

test_that("raw counts give every result that doubles give", {
  d <- genotype_data()
  expect_as_doubles(as_raw_matrix(d$counts), d)
})

test_that("integer counts with gaps give every result that doubles give", {
  d <- genotype_data(gaps = 60)
  expect_as_doubles(d$counts, d, impute = TRUE)
  expect_refusal(gtisp(d$counts, d$y), c("\"rs2\"", "`impute = TRUE`"))
})

test_that("a SnpMatrix's uncertain calls are dosages", {
  skip_if_not_installed("snpStats")
  d <- genotype_data(gaps = 60)
  codes <- replace(d$counts + 1L, is.na(d$counts), 0L)
  codes[seq(5, 2800, by = 12)] <- 4:236
  snps <- as_snp_matrix(codes)
  d$doubles <- methods::as(snps, "numeric")
  expect_as_doubles(snps, d, impute = TRUE)
})

test_that("wide genotypes get the L, and so the path, of doubles", {
  d <- genotype_data(200, 3000)
  fits <- lapply(d[c("counts", "doubles")], gtisp, d$y)
  expect_identical(fits$counts$lipschitz, fits$doubles$lipschitz)
  expect_same_fit(fits$counts, fits$doubles, 1e-8)
})

test_that("genotypes take one byte a call, and other integers are doubles", {
  d <- genotype_data(200, 500)
  size <- function(x) {
    as.numeric(utils::object.size(as_numeric_matrix(unname(x), "x"))) / 1e5
  }
  expect_lt(size(d$counts), 1.1)
  expect_lt(size(as_raw_matrix(d$counts)), 1.1)
  for (other in c(-1L, 3L, 255L, 256L)) {
    counts <- replace(d$counts, 99999, other)
    expect_identical(as_numeric_matrix(counts, "x"), counts + 0)
  }
})

test_that("a raw matrix of other codes is refused", {
  d <- genotype_data()
  for (code in c(3L, 255L)) {
    x <- as_raw_matrix(replace(d$counts, 75, code))
    expect_refusal(gtisp(x, d$y), c("0 to 2", "\"rs2\"", code))
  }
})

test_that("a working set of genotypes on disk is held as bytes", {
  d <- genotype_data(60, 3000, gaps = 200)
  disk <- on_disk(d$counts)
  control <- low_budget(5e4)
  x <- within_budget(as_numeric_matrix(disk, "x"), control)
  hold_columns(x, seq(1, 3000, by = 3))
  expect_lt(utils::object.size(x$state$values), 1.3 * 60 * 1000)
  expect_same_path(disk, d$doubles, d$y, impute = TRUE, control = control)
  # The tiles that are sampled to size the cells do not show this value.
  d$counts[7, 400] <- 5L
  expect_same_path(
    on_disk(d$counts),
    d$counts + 0,
    d$y,
    impute = TRUE,
    control = control
  )
})

test_that("genotypes from a file need no names", {
  withr::local_seed(1)
  x <- matrix(rbinom(800, 2, 0.3), 100)
  y <- x[, 1] + rnorm(100)
  for (names in list(NULL, list(NULL, letters[1:8]), list(1:100, NULL))) {
    dimnames(x) <- names
    expect_equal(coef(gtisp(on_disk(x), y)), coef(gtisp(x, y)))
  }
})
