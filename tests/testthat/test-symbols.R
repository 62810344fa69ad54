# Gene symbols are shown, and the columns' own names stay the keys.

probes <- simulate_data("binomial", p = 12)
genes <- c(v1 = "ESR1", v4 = "TP53", v7 = "TP53", v8 = "MKI67", v9 = NA)

with_genes <- function(entry, ...) {
  withr::local_seed(1)
  entry(probes$x, probes$y, "binomial", symbols = genes, ...)
}

test_that("every table has the symbols beside the names", {
  skip_if_not_installed("generics")
  tuned <- with_genes(cv.gtisp, size = 3)
  panel <- gtisp_panel(tuned, probes$x, size = 3, drop = "v4")
  tables <- list(
    gtisp_table(tuned),
    gtisp_table(tuned, complete = TRUE),
    gtisp_table(panel),
    generics::tidy(tuned$gtisp.fit, size = 3),
    gtisp_alternatives(tuned, probes$x, min.correlation = 0.1),
    suppressMessages(gtisp_validate(tuned, probes$x + 0.1, probes$y))$terms,
    generics::tidy(with_genes(gtisp_boot, nboot = 3)),
    generics::tidy(with_genes(gtisp_stability, npairs = 3))
  )
  for (table in tables) {
    place <- match("symbol", names(table))
    expect_identical(table$symbol, unname(genes[table[[place - 1]]]))
  }
  expect_match(printed(panel), "in place of TP53")
  without <- gtisp_panel(
    tuned,
    probes$x,
    size = 3,
    drop = "TP53",
    keep = "MKI67"
  )
  expect_setequal(na.omit(gtisp_table(without)$symbol), c("ESR1", "MKI67"))
  expect_identical(rownames(coef(tuned))[-1], colnames(probes$x))
})

test_that("plots show symbols, and tell two probes of one gene apart", {
  skip_if_not_installed("ggplot2")
  tuned <- with_genes(cv.gtisp, size = 3)
  words <- function(...) {
    plot <- ggplot2::autoplot(...)
    built <- ggplot2::ggplot_build(plot)
    axes <- built$layout$panel_params[[1]]
    trimws(c(axes$y$get_labels(), unlist(lapply(built$data, `[[`, "label"))))
  }
  shown <- c("ESR1", "TP53 (v4)", "TP53 (v7)")
  expect_true(all(shown %in% words(tuned, type = "coefficients")))
  expect_true(all(shown %in% words(tuned, type = "heatmap", data = probes$x)))
  expect_true("ESR1" %in% words(with_genes(gtisp_boot, nboot = 3)))
})

test_that("a container's annotation gives symbols, and labels for rules", {
  skip_if_not_installed("Biobase")
  features <- data.frame(
    Symbol = unname(genes[colnames(probes$x)]),
    other = letters[1:12],
    row.names = colnames(probes$x)
  )
  eset <- Biobase::ExpressionSet(
    t(probes$x),
    featureData = Biobase::AnnotatedDataFrame(features)
  )
  tune <- function(...) {
    withr::with_seed(1, cv.gtisp(eset, probes$y, "binomial", size = 3, ...))
  }
  expect_true("ESR1" %in% gtisp_table(tune())$symbol)
  expect_true("a" %in% gtisp_table(tune(symbols = "other"))$symbol)
  expect_null(gtisp_table(tune(symbols = FALSE))$symbol)
  panel <- gtisp_panel(tune(), eset, size = 3, one.per = "Symbol")
  expect_identical(sum(gtisp_table(panel)$symbol %in% "TP53"), 1L)
  expect_refusal(tune(symbols = c("A", "B")), "`symbols`")
})
