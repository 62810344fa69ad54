# New data on another scale than the fitted data get one warning.

range_warning <- function(code) {
  warned <- capture_warnings(code)
  expect_length(warned, 1)
  warned
}

test_that("unlogged values, other units and a wild cell are named", {
  for (family in c("gaussian", "multinomial", "cox")) {
    d <- simulate_data(family, p = 8)
    x <- d$x + 8
    y <- d$y
    tuned <- tune_data(replace(d, "x", list(x)))
    fits <- list(
      tuned,
      gtisp(Matrix::Matrix(x, sparse = TRUE), y, family, dfmax = 3),
      gtisp(y ~ ., data.frame(x), family, dfmax = 3),
      seeded_boot(x, y, family, nboot = 2)
    )
    for (fit in fits) {
      for (new in list(2^x, x + 15, replace(x, 3, -999))) {
        expect_match(range_warning(predict(fit, data.frame(new))), '"v1"')
      }
      expect_silent(predict(fit, data.frame(ar1_matrix(2000, 8) + 8)))
    }
    expect_match(
      range_warning(predict(tuned, 2^x, s = "average")),
      "1 more|2 more"
    )
  }
  age <- d$weights
  fit <- gtisp(x, y, "cox", covariates = ~age, dfmax = 2)
  months <- data.frame(age = 12 * age)
  expect_match(range_warning(predict(fit, x, newcovariates = months)), '"age"')
  # A column that the model does not use may hold anything.
  expect_silent(predict(gtisp(x, y, "cox", dfmax = 1), replace(x, 800, 1e9)))
})

test_that("ordinary new rows of skewed and sparse columns get no warning", {
  withr::local_seed(1)
  draws <- list(
    rexp,
    function(n) rpois(n, 0.1),
    function(n) rbinom(n, 2, 0.1),
    rlnorm
  )
  for (draw in draws) {
    x <- matrix(draw(500), 100)
    fit <- gtisp(x, rowSums(x) + rnorm(100))
    expect_silent(predict(fit, matrix(draw(2500), 500)))
    expect_silent(predict(fit, matrix(2, 3, 5)))
  }
})

test_that("a flipped allele is named, and a group of cases is not", {
  withr::local_seed(1)
  dose <- matrix(
    rbinom(3000, 2, 0.2),
    300,
    dimnames = list(NULL, paste0("rs", 1:10))
  )
  y <- rbinom(300, 1, plogis(2 * dose[, 1] - 1))
  fit <- gtisp(dose, y, "binomial", dfmax = 3)
  flipped <- dose
  flipped[, 1] <- 2 - dose[, 1]
  expect_match(
    range_warning(predict(fit, flipped)),
    'frequency of "rs1" mirrors'
  )
  expect_silent(predict(fit, dose[y == 1, ]))
})

read_counts <- function(genes = 200, depth = rep(1:2, 20)) {
  withr::local_seed(1)
  means <- exp(rnorm(genes, 4)) %o% depth
  names <- list(paste0("g", seq_len(genes)), paste0("s", seq_along(depth)))
  matrix(rpois(length(means), means), genes, dimnames = names)
}

test_that("library sizes over other genes get a warning, either way", {
  skip_if_not_installed("edgeR")
  whole <- edgeR::DGEList(read_counts())
  part <- edgeR::DGEList(whole$counts[1:110, ])
  y <- edgeR::cpm(whole, log = TRUE)[1, ]
  fit <- function(x) suppressMessages(gtisp(x, y, dfmax = 1))
  expect_match(range_warning(predict(fit(whole), part)), "too high")
  expect_match(range_warning(predict(fit(part), whole)), "too low")
  expect_silent(predict(fit(whole), whole[1:110, ]))
  expect_silent(predict(fit(whole[1:110, ]), whole))
  rare <- order(rowSums(whole$counts))[1:20]
  filtered <- edgeR::DGEList(whole$counts[-setdiff(rare, 1), ])
  expect_silent(predict(fit(filtered), whole))
})

test_that("a DGEList's offsets are read in every shape", {
  skip_if_not_installed("edgeR")
  plain <- edgeR::DGEList(read_counts())
  fit <- suppressMessages(gtisp(plain, sin(1:40), dfmax = 5))
  logs <- log(plain$samples$lib.size)
  by_cell <- matrix(logs, 200, 40, byrow = TRUE)
  for (offset in list(
    logs,
    by_cell,
    edgeR::makeCompressedMatrix(logs, c(200, 40))
  )) {
    new <- plain
    new$offset <- offset
    expect_equal(predict(fit, new), predict(fit))
  }
})

test_that("each gene's offsets give edgeR's log-CPM, also as a prior", {
  skip_if_not_installed("edgeR")
  plain <- edgeR::DGEList(read_counts())
  prior <- outer(sin(1:200), cos(1:40))
  logs <- t(t(prior) + log(plain$samples$lib.size))
  counts <- plain$counts
  added <- 2 * exp(logs) / rowMeans(exp(logs))
  truth <- log2(1e6 * (counts + added) / (exp(logs) + 2 * added))
  if (packageVersion("edgeR") < "4.9") {
    expect_equal(edgeR::cpm(counts, offset = logs, log = TRUE), truth)
  }
  for (field in c("offset", "offset.prior")) {
    x <- plain
    x[[field]] <- if (field == "offset") logs else prior
    fit <- suppressMessages(tight_fit(x, sin(1:40)))
    expect_same_fit(fit, tight_fit(t(truth), sin(1:40)))
    part <- plain[200:1, 3:4]
    part[[field]] <- x[[field]][200:1, 3:4]
    expect_equal(predict(fit, part), predict(fit)[3:4, ])
  }
  # A fit without the prior, as all earlier releases made, does not apply it.
  fit <- suppressMessages(tight_fit(plain, sin(1:40)))
  expect_equal(predict(fit, x), predict(fit))
})

deseq_set <- function(counts) {
  samples <- data.frame(ill = sin(seq_len(ncol(counts))))
  DESeq2::DESeqDataSetFromMatrix(counts, samples, ~1)
}

test_that("a DESeqDataSet is normalized as DESeq2 does it", {
  skip_if_not_installed("DESeq2")
  counts <- read_counts()
  raw <- deseq_set(counts)
  sized <- DESeq2::estimateSizeFactors(raw)
  x <- t(SummarizedExperiment::assay(DESeq2::normTransform(sized)))
  for (set in list(raw, sized)) {
    expect_message(fit <- tight_fit(set, "ill"), "size factors")
    expect_same_fit(fit, tight_fit(x, raw$ill))
    expect_equal(predict(fit, set[, 3:4]), predict(fit)[3:4, ])
    # A deeper cohort is brought to the fitted level, or earns a warning.
    deeper <- deseq_set(3L * counts)
    expect_equal(predict(fit, deeper), predict(fit), tolerance = 0.01)
    deeper <- DESeq2::estimateSizeFactors(deeper)
    expect_match(capture_warnings(predict(fit, deeper))[1], "3 times")
  }
  expect_match(range_warning(predict(fit, t(counts))), "a DESeqDataSet")
  expect_same_fit(
    tight_fit(raw, "ill", assay = "counts"),
    tight_fit(t(counts), raw$ill)
  )
})

test_that("an empty library is named, in fitted and in new data", {
  skip_if_not_installed("DESeq2")
  skip_if_not_installed("edgeR")
  counts <- read_counts()
  empty <- replace(counts, col(counts) == 7, 0L)
  for (wrap in c(edgeR::DGEList, deseq_set)) {
    bad <- suppressWarnings(wrap(empty))
    fit <- suppressMessages(gtisp(wrap(counts), sin(1:40), dfmax = 2))
    expect_refusal(suppressMessages(gtisp(bad, 1:40)), c('"s7"', "Drop"))
    expect_refusal(predict(fit, bad), c('"s7"', "`newx`"))
  }
})
