skip_if_not_installed("Biobase")
skip_if_not_installed("SummarizedExperiment")
skip_if_not_installed("DelayedArray")

small_study <- function() {
  d <- simulate_data("binomial", n = 60, p = 12)
  rownames(d$x) <- paste0("sample", 1:60)
  d$samples <- data.frame(
    status = d$y,
    `tumour type` = factor(c("low", "high")[d$y + 1], c("low", "none", "high")),
    time = rank(d$x[, 1]),
    weight = d$weights,
    shift = d$offset,
    centre = rep(c("north", "south"), 30),
    row.names = rownames(d$x),
    check.names = FALSE
  )
  d$features <- data.frame(
    gene = c("TP53", "ABL1", "MYC", "BCR")[d$group],
    row.names = colnames(d$x)
  )
  d
}

containers <- function(d) {
  experiment <- function(values) {
    SummarizedExperiment::SummarizedExperiment(
      list(values),
      colData = d$samples,
      rowData = d$features
    )
  }
  list(
    Biobase::ExpressionSet(
      t(d$x),
      Biobase::AnnotatedDataFrame(d$samples),
      Biobase::AnnotatedDataFrame(d$features)
    ),
    experiment(t(d$x)),
    experiment(Matrix::Matrix(t(d$x), sparse = TRUE)),
    experiment(DelayedArray::DelayedArray(t(d$x)))
  )
}

test_that("containers are transposed, and their columns can be named", {
  d <- small_study()
  clean <- tight_fit(
    d$x,
    d$y,
    "binomial",
    group = d$group,
    weights = d$weights,
    offset = d$offset
  )
  for (x in containers(d)) {
    fit <- tight_fit(
      x,
      "tumour type",
      "binomial",
      group = "gene",
      weights = "weight",
      offset = "shift"
    )
    expect_same_fit(fit, clean)
    expect_identical(rownames(fit$beta), colnames(d$x))
    expect_identical(fit$group.names, c("TP53", "ABL1", "MYC", "BCR"))
    expect_identical(fit$classnames, c("low", "high"))
    expect_equal(
      predict(fit, x[12:1, 1:5], newoffset = "shift"),
      predict(clean, d$x[1:5, ], newoffset = d$offset[1:5]),
      tolerance = 1e-6
    )
  }
})

test_that("y may be values, or the names of a time and a status", {
  d <- small_study()
  y <- survival::Surv(d$samples$time, d$y)
  for (x in containers(d)) {
    expect_same_fit(
      tight_fit(x, c("no", "yes")[d$y + 1], "binomial"),
      tight_fit(d$x, d$y, "binomial")
    )
    expect_same_fit(
      tight_fit(x, c("time", "status"), "cox", strata = "centre"),
      tight_fit(d$x, y, "cox", strata = d$samples$centre)
    )
  }
})

test_that("the chosen assay is used to fit, to predict and to refit", {
  d <- small_study()
  x <- SummarizedExperiment::SummarizedExperiment(list(
    raw = t(exp(d$x)),
    log = t(d$x)
  ))
  clean <- gtisp(d$x, d$y, dfmax = 3)
  for (assay in list("log", 2)) {
    fit <- gtisp(x, d$y, assay = assay, dfmax = 3)
    expect_equal(predict(fit, x), predict(clean, d$x))
    expect_equal(coef(fit, refit = TRUE), coef(clean, refit = TRUE))
  }
  expect_refusal(
    gtisp(x, d$y, assay = "counts"),
    c("\"counts\"", "\"raw\", \"log\"")
  )
  expect_refusal(gtisp(x, d$y, assay = 3), "2 assays")
})

test_that("a column that is not there is named, with those that are", {
  for (x in containers(small_study())[1:2]) {
    expect_refusal(
      gtisp(x, "Status"),
      c("\"Status\"", "columns are \"status\"")
    )
    expect_refusal(
      gtisp(x, "status", group = "symbol"),
      c("feature", "\"gene\"")
    )
    expect_refusal(gtisp(x, 1:12), "60 samples")
  }
})

test_that("a DelayedMatrix or DataFrame has samples in rows", {
  d <- small_study()
  clean <- tight_fit(d$x, d$y)
  sparse <- DelayedArray::DelayedArray(Matrix::Matrix(d$x, sparse = TRUE))
  annotated <- SummarizedExperiment::SummarizedExperiment(rowData = d$x)
  table <- SummarizedExperiment::rowData(annotated)
  for (x in list(DelayedArray::DelayedArray(d$x + 1) - 1, sparse, table)) {
    fit <- tight_fit(x, d$y)
    expect_same_fit(fit, clean)
    expect_equal(predict(fit, x), predict(clean, d$x), tolerance = 1e-6)
  }
  expect_s4_class(as_problem(sparse, d$y)$x, "dgCMatrix")
  expect_s4_class(as_problem(containers(d)[[3]], "status")$x, "dgCMatrix")
})

test_that("the leukemia ExpressionSet gives the fit of its matrix", {
  d <- leukemia_data()
  fit <- gtisp(d$eset, "mol.biol", "binomial", dfmax = 10)
  expect_identical(coef(fit), coef(gtisp(d$x, d$y, "binomial", dfmax = 10)))
  expect_identical(rownames(predict(fit, d$eset)), Biobase::sampleNames(d$eset))
})

count_data <- function() {
  d <- simulate_data("binomial", n = 40, p = 30)
  withr::local_seed(1)
  means <- exp(t(d$x) + 2) * rep(runif(40, 0.3, 3), each = 30)
  counts <- matrix(
    rpois(1200, means),
    30,
    dimnames = list(colnames(d$x), paste0("s", 1:40))
  )
  list(counts = counts, samples = data.frame(ill = d$y, age = rnorm(40)))
}

test_that("a DGEList is read as log-CPM, alike for any set of new samples", {
  skip_if_not_installed("edgeR")
  d <- count_data()
  dge <- normalize_libraries(edgeR::DGEList(d$counts, samples = d$samples))
  expect_message(fit <- tight_fit(dge, "ill", covariates = ~age), "log-CPM")
  x <- t(edgeR::cpm(dge, log = TRUE))
  expect_same_fit(fit, tight_fit(x, d$samples$ill, covariates = d$samples[2]))
  expect_match(printed(fit), "log-CPM")
  used <- predict(fit, type = "groups")[[2]]
  expect_equal(predict(fit, dge[used, 3:4]), predict(fit)[3:4, ])
  expect_same_fit(
    tight_fit(dge, "ill", assay = "counts"),
    tight_fit(t(d$counts), d$samples$ill)
  )
})

test_that("new counts on another scale than the fit's earn a warning", {
  skip_if_not_installed("edgeR")
  d <- count_data()
  dge <- edgeR::DGEList(d$counts)
  fit <- suppressMessages(gtisp(dge, d$samples$ill, dfmax = 2))
  used <- unique(unlist(predict(fit, type = "groups")))
  expect_warning(predict(fit, t(d$counts)), "whole numbers")
  expect_warning(predict(fit, edgeR::DGEList(d$counts[used, ])), "`lib.size`")
  dge <- edgeR::scaleOffset(dge, matrix(sin(1:1200) / 4, 30))
  fit <- suppressMessages(gtisp(dge, d$samples$ill, dfmax = 2))
  expect_equal(predict(fit, dge[, 2:3]), predict(fit)[2:3, ])
})

test_that("an EList gives its expression values, targets and genes", {
  skip_if_not_installed("limma")
  d <- count_data()
  voomed <- limma::voom(d$counts)
  expect_same_fit(
    tight_fit(voomed, d$samples$ill),
    tight_fit(t(voomed$E), d$samples$ill)
  )
  voomed$targets <- d$samples
  voomed$genes <- data.frame(family = rep(1:10, 3))
  fit <- tight_fit(voomed, "ill", group = "family")
  expect_same_fit(
    fit,
    tight_fit(t(voomed$E), d$samples$ill, group = rep(1:10, 3))
  )
  expect_equal(predict(fit, voomed), predict(fit))
})

test_that("a SnpMatrix is read as allele counts, with its gaps", {
  skip_if_not_installed("snpStats")
  withr::local_seed(1)
  doses <- matrix(
    rbinom(600, 2, 0.4),
    60,
    dimnames = list(paste0("s", 1:60), paste0("rs", 1:10))
  )
  y <- doses[, 2] + rnorm(60)
  doses[c(5, 70, 99)] <- NA
  codes <- array(
    as.raw(ifelse(is.na(doses), 0, doses + 1)),
    dim(doses),
    dimnames(doses)
  )
  snps <- methods::new(
    methods::getClass("SnpMatrix", where = asNamespace("snpStats")),
    codes
  )
  expect_refusal(gtisp(snps, y), c("\"rs1\"", "`impute = TRUE`"))
  fit <- tight_fit(snps, y, impute = TRUE)
  expect_same_fit(fit, tight_fit(doses, y, impute = TRUE))
  expect_equal(predict(fit, snps), predict(fit, doses))
})
