# A score from its table alone, and each term's part of it.

score_by_hand <- function(table, data) {
  table <- table[table$role != "baseline", ]
  parts <- lapply(seq_len(nrow(table)), function(i) {
    values <- eval(str2lang(table$expression[i]), data, globalenv())
    table$estimate[i] *
      replace(values, is.na(values), c(table[["imputed"]][i], NA)[1])
  })
  as.vector(Reduce(`+`, parts))
}

expect_same_score <- function(fit, data, new = data, ...) {
  table <- suppressMessages(gtisp_table(fit, complete = TRUE))
  expect_equal(
    score_by_hand(table, data),
    as.vector(predict(fit, new, ...)),
    tolerance = 1e-10
  )
  table
}

test_that("a factor, a spline and a covariate are recomputed from the table", {
  data <- clinic_data(200)
  link <- (data$y - 5) / 2 + 2 * (data$dose - 2.5)^2
  new <- clinic_data(15)
  withr::local_seed(1)
  for (family in c("binomial", "cox")) {
    data$y <- draw_response(family, link)
    strata <- if (family == "cox") data$smoker
    tuned <- cv.gtisp(
      y ~ site + splines::ns(dose, 3),
      data,
      family,
      covariates = ~ log(age) + sex,
      strata = strata
    )
    table <- expect_same_score(tuned, new)
    expect_setequal(table$term[table$role == "reference"], c("sitearm", "sexf"))
    expect_match(table$expression[grepl("dose", table$term)], "knots = ")
  }
  table <- gtisp_table(tuned, times = c(0.5, 1))
  truth <- predict(
    tuned,
    new,
    type = "survival",
    times = c(0.5, 1),
    newstrata = new$smoker
  )
  rows <- table[table$role == "baseline" & table$stratum %in% "TRUE", ]
  score <- list(score = score_by_hand(table, new))
  survival <- sapply(rows$expression, function(code) {
    eval(str2lang(code), score)
  })
  expect_equal(
    survival[new$smoker, ],
    truth[new$smoker, ],
    tolerance = 1e-10,
    ignore_attr = TRUE
  )
})

test_that("every kind of term has its expression", {
  data <- clinic_data()
  data$grade <- cut(data$dose, 3, ordered_result = TRUE)
  data$wait <- as.difftime(data$dose^2, units = "weeks")
  data$`a b` <- sin(1:90)
  models <- c(
    y ~ .,
    y ~ site * poly(age, 2) + offset(dose),
    y ~ 0 + site + smoker:dose,
    y ~ grade + sex:site + scale(age) + `a b`
  )
  for (model in models) {
    expect_same_score(gtisp(model, data, lambda = 0), data)
  }
  x <- data[names(data) != "y"]
  x$age[1:3] <- NA
  expect_same_score(gtisp(x, data$y, lambda = 0, impute = TRUE), x)
  numbers <- as.matrix(data[c("age", "a b")])
  fit <- gtisp(
    numbers,
    data$y,
    lambda = 0,
    covariates = data[c("sex", "dose")],
    offset = data$dose
  )
  table <- expect_same_score(
    fit,
    c(data, list(newoffset = data$dose)),
    data,
    newoffset = data$dose
  )
  expect_identical(
    table$role,
    c(
      "intercept",
      "selected",
      "selected",
      "reference",
      "covariate",
      "covariate",
      "offset"
    )
  )
  classes <- gtisp(site ~ age + y, data, "multinomial", lambda = 0)
  table <- gtisp_table(classes, complete = TRUE)
  expect_equal(
    score_by_hand(table[table$class == "leg", ], data),
    unname(predict(classes)[, "leg", 1])
  )
  empty <- gtisp(y ~ ., data, lambda = 100)
  expect_equal(gtisp_table(empty, complete = TRUE)$estimate, mean(data$y))
})

test_that("counts are transformed in their expression", {
  skip_if_not_installed("edgeR")
  skip_if_not_installed("DESeq2")
  d <- simulate_data(n = 40, p = 30)
  counts <- t(round(exp(4 + d$x)))
  storage.mode(counts) <- "integer"
  dge <- normalize_libraries(edgeR::DGEList(counts))
  dds <- DESeq2::estimateSizeFactors(DESeq2::DESeqDataSetFromMatrix(
    counts,
    data.frame(d$y),
    ~1
  ))
  data <- data.frame(
    t(counts),
    library.size = dge$samples$lib.size * dge$samples$norm.factors,
    size.factor = dds$sizeFactor
  )
  for (container in list(dge, dds)) {
    fit <- suppressMessages(gtisp(container, d$y, lambda = 0.3))
    expect_same_score(fit, data, container)
  }
})

test_that("the terms add up to the link, and are lm's less their means", {
  data <- clinic_data()
  model <- y ~ site + poly(age, 2) + dose + offset(dose)
  fit <- gtisp(model, data, lambda = 0, eta = 0)
  terms <- predict(fit, data, type = "terms")
  expect_equal(predict(fit, type = "terms"), terms)
  expect_equal(
    rowSums(terms) + attr(terms, "constant") + data$dose,
    predict(fit)[, 1]
  )
  truth <- predict(lm(model, data), type = "terms")
  expect_equal(c(scale(terms, scale = FALSE)), c(truth), tolerance = 1e-5)
  expect_identical(colnames(terms), colnames(truth))
  pictures <- effect_pictures(pick_model(fit), data, NULL)
  age <- Find(function(picture) picture$xlab == "age", pictures)
  curve <- rev(age$layers)[[1]]$data
  expect_equal(curve$x, sort(data$age))
  expect_equal(curve$y, unname(truth[order(data$age), 2]), tolerance = 1e-5)
  expect_clean_plot(fit, type = "effects", data = data)
  expect_refusal(predict(gtisp(model, data), data, type = "terms"), "one model")

  d <- simulate_data("multinomial", p = 6)
  fit <- gtisp(
    d$x,
    d$y,
    "multinomial",
    group = list(a = 1:4, b = 4:6),
    lambda = 0.01
  )
  terms <- predict(fit, d$x, type = "terms")
  expect_identical(dimnames(terms)[[3]], c("a", "a, b", "b"))
  expect_equal(
    rowSums(terms, dims = 2) + rep(attr(terms, "constant"), each = 100),
    drop(predict(fit))
  )
  expect_clean_plot(fit, type = "effects", data = d$x)
})

test_that("an interaction without its main effects is pointed out", {
  d <- simulate_data(p = 3)
  data <- data.frame(d$x, y = 3 * d$x[, 1] * d$x[, 3] + d$offset)
  withr::local_seed(1)
  tuned <- cv.gtisp(y ~ v1 * v3 + v2, data, size = 1)
  expect_match(printed(tuned), "v1:v3 is selected without all its main effects")
  expect_match(printed(summary(tuned)), "main effects")
  expect_message(gtisp_table(tuned), "main effects")
  expect_silent(gtisp_table(update(tuned, covariates = ~ v1 + v3)))
})
