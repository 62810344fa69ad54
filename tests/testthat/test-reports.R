# The numbers behind a paper's table and figures.

skip_if_not_installed("generics")

test_that("the table joins estimates, stability and annotation by name", {
  d <- simulate_data("binomial", n = 200)
  withr::local_seed(1)
  tuned <- cv.gtisp(d$x, d$y, "binomial", covariates = ~v20, size = 3)
  stable <- gtisp_stability(d$x[, 20:1], d$y, "binomial", npairs = 5)
  notes <- data.frame(probe = c("v7", "v1", "v99"), gene = c("G7", "G1", "G99"))
  table <- gtisp_table(tuned, stable, notes, exponentiate = TRUE)
  expect_setequal(table$term, c("v1", "v4", "v7"))
  expect_false(is.unsorted(-abs(table$standardized)))
  expect_equal(table$estimate, unname(exp(coef(tuned)[table$term, 1])))
  expect_equal(table$stability, unname(stable$frequency[table$term]))
  expect_identical(table$stable, table$term %in% stable$selected)
  expect_identical(table$gene, unname(c(v1 = "G1", v7 = "G7")[table$term]))
  by_name <- data.frame(notes[2], row.names = notes$probe)
  expect_identical(gtisp_table(tuned, annotation = by_name)$gene, table$gene)
  expect_identical(dim(gtisp_table(tuned, stable, notes, size = 0)), c(0L, 6L))
  expect_refusal(gtisp_table(tuned, annotation = notes[c(1, 1), ]), "\"v7\"")
  expect_refusal(gtisp_table(tuned, annotation = mtcars), "names none")
  expect_refusal(gtisp_table(tuned, tuned), "`stability`")
  other <- seeded_boot(mpg ~ ., mtcars, nboot = 2)
  expect_refusal(gtisp_table(tuned, other), "other groups")
})

test_that("a container annotates, and a shared column lists its sets", {
  eset <- leukemia_data()$eset[1:6, ]
  Biobase::fData(eset)$symbol <- letters[1:6]
  sets <- list(A = 1:4, B = 3:6)
  fit <- gtisp(eset, "mol.biol", "binomial", group = sets, lambda = 1e-3)
  table <- gtisp_table(fit, annotation = eset)
  table <- table[order(table$symbol), ]
  expect_identical(table$term, Biobase::featureNames(eset))
  expect_identical(table$group, rep(c("A", "A, B", "B"), each = 2))
})

test_that("the ROC curve and the calibration count held-out predictions", {
  d <- simulate_data("binomial", n = 90, beta = c(3, -3, 3))
  nested <- seeded_nested(d$x, d$y, "binomial", nfolds = 3)
  p <- predict(nested, "response")[, 1]
  roc <- generics::tidy(nested, "roc")
  called <- outer(p, roc$threshold, ">=")
  expect_equal(roc$sensitivity, colMeans(called[d$y == 1, ]))
  expect_equal(roc$specificity, colMeans(!called[d$y == 0, ]))
  bins <- generics::tidy(nested, "calibration", bins = 3)
  third <- ceiling(rank(p) / 30)
  expect_equal(bins$predicted, as.vector(tapply(p, third, mean)))
  expect_equal(bins$observed, as.vector(tapply(d$y, third, mean)))
  interval <- prop.test(30 * bins$observed[2], 30, correct = FALSE)$conf.int
  expect_equal(
    c(bins$conf.low[2], bins$conf.high[2]),
    c(interval),
    tolerance = 1e-4
  )
  expect_equal(generics::tidy(nested, "predictions")$predicted, unname(p))
  expect_equal(generics::tidy(nested)$mean, unname(unlist(nested$runs[-1])))
})

test_that("a Cox model is calibrated against Kaplan and Meier", {
  d <- simulate_data("cox", n = 120)
  nested <- seeded_nested(d$x, d$y, "cox", nfolds = 3)
  link <- predict(nested)[, 1]
  bins <- generics::tidy(nested, "calibration", bins = 2, time = 0.5)
  curves <- survival::survfit(d$y ~ I(link > median(link)))
  expect_equal(bins$observed, 1 - summary(curves, 0.5)$surv)
  expect_equal(bins$predicted, bins$observed, tolerance = 0.25)
  expect_clean_plot(nested, "roc", time = 0.5)
})

test_that("the other results are tidied into their own numbers", {
  d <- simulate_data()
  boot <- seeded_boot(d$x, d$y, nboot = 4)
  table <- generics::tidy(boot)
  expect_equal(table$estimate, unname(coef(boot)[table$term, 1]))
  expect_equal(table$frequency, unname(boot$frequency[table$term]))
  screen <- gtisp_screen(d$x, d$y, keep = 3, eta = 1e-8)
  ols <- abs(coef(lm(d$y ~ scale(d$x[, screen$keep])))[-1]) * sqrt(0.99)
  expect_equal(
    generics::tidy(screen)$norm,
    unname(sort(ols, TRUE)),
    tolerance = 1e-3
  )
  rules <- generics::tidy(gtisp_threshold(c("lasso", "hard"), t = c(0.5, 3)))
  expect_equal(rules$value, c(0, 2, 0, 3))
})

test_that("numeric IDs are never taken for row numbers", {
  d <- simulate_data(p = 3)
  colnames(d$x) <- c("2", "100000", "1")
  fit <- gtisp(d$x, d$y, lambda = 0)
  notes <- data.frame(id = c(7, 100000, 2, 1), symbol = c("g", "b", "a", "c"))
  for (annotation in list(notes, notes[-1, ], tibble::as_tibble(notes))) {
    table <- gtisp_table(fit, annotation = annotation)
    expect_identical(
      table$symbol[match(colnames(d$x), table$term)],
      letters[1:3]
    )
  }
})
