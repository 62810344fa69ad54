# The complete table gives predict()'s scores with base R and the data alone.

formula_data <- function(n, seed) {
  withr::local_seed(seed)
  data <- data.frame(
    age = runif(n, 30, 90),
    `HLA-B` = rnorm(n),
    dose = rexp(n),
    site = factor(sample(c("arm", "leg", "a \"neck\""), n, TRUE)),
    grade = ordered(sample(3, n, TRUE)),
    sex = sample(c("f", "m"), n, TRUE),
    flag = runif(n) < 0.5,
    smoker = addNA(factor(sample(c("no", "yes", NA), n, TRUE))),
    day = as.Date("2020-01-01") + sample(900, n, TRUE),
    stay = as.difftime(runif(n, 1, 9), units = "weeks"),
    check.names = FALSE
  )
  data$pair <- cbind(a = rnorm(n), b = rnorm(n))
  data$y <- rnorm(n) + data$age / 30
  data
}

workspace <- local({
  centre <- 60
  options <- list(power = -0.5, breaks = c(0, 50, 70, Inf))
  bump <- function(x, width = centre / 6) {
    z <- (x - centre) / width
    exp(-z^2) + softly(z)
  }
  softly <- function(z) stats::plogis(z) * options$power
  percentile <- ecdf(c(35, 50, 55, 70, 80))
  environment()
})

formula_terms <- c(
  "age",
  "`HLA-B`",
  "site",
  "grade",
  "sex",
  "flag",
  "smoker",
  "day",
  "stay",
  "pair",
  "log(dose)",
  "(age > 60)",
  "(!flag)",
  "I(age - centre)",
  "I(dose^options$power)",
  "I(age - mean(age))",
  "scale(dose)",
  "poly(age, 2)",
  "I(scale(age)^2)",
  "splines::ns(dose, 2)",
  "cut(age, options$breaks)",
  "cut(dose, c(-1, median(dose), Inf))",
  "bump(age)",
  "percentile(age)",
  "qnorm(age / 100)",
  "I(sex %in% 'f')",
  "factor(grade, ordered = FALSE)",
  "relevel(site, 'leg')",
  "pair[, 1]",
  "ifelse(flag, dose, -1)",
  "as.numeric(format(day, '%m'))",
  "interaction(sex, flag)",
  "pmin(age, quantile(age, 0.9))",
  "(pair > 0)[, 2]",
  "sapply(age, function(a) max(a, centre))"
)

random_formula <- function(first) {
  terms <- c(first, sample(formula_terms, sample(0:2, 1)))
  joints <- sample(c(" + ", " + ", ":", " * "), length(terms), TRUE)
  extra <- sample(c("", "", " + 0", " + offset(age / centre - 1)"), 1)
  right <- paste0(c("", joints[-1]), terms, collapse = "")
  stats::as.formula(paste("y ~", right, extra), workspace)
}

test_that("generated formulas are scored alike in a fresh process", {
  skip_if_not_installed("splines")
  old <- formula_data(200, 1)
  new <- formula_data(15, 2)
  withr::local_seed(1)
  formulas <- c(lapply(rep(formula_terms, 3), random_formula), y ~ .)
  fits <- lapply(formulas, function(formula) {
    suppressMessages(gtisp(formula, old, penalty = "lasso", lambda = 1e-4))
  })
  tables <- lapply(fits, function(fit) {
    suppressMessages(gtisp_table(fit, complete = TRUE))
  })
  scores <- in_child(
    function(tables, data) {
      part <- function(estimate, code) {
        estimate * eval(str2lang(code), data, baseenv()) + numeric(nrow(data))
      }
      lapply(tables, function(table) {
        try(c(Reduce(`+`, Map(part, table$estimate, table$expression))))
      })
    },
    tables,
    new
  )
  for (i in seq_along(fits)) {
    predicted <- function(data) {
      c(suppressWarnings(predict(fits[[i]], data)))
    }
    label <- deparse1(formulas[[i]])
    expect_equal(scores[[i]], predicted(new), ignore_attr = TRUE, label = label)
    # A row's score does not depend on the rows that come with it.
    expect_equal(predicted(old[1:9, ]), predicted(NULL)[1:9], label = label)
  }
})

test_that("a table refuses what it could not write down", {
  d <- simulate_data(p = 3)
  colnames(d$x) <- c("TP53", "TP53", "MYC")
  frame <- data.frame(d$x, check.names = FALSE)
  fits <- list(
    gtisp(d$x, d$y, lambda = 0),
    gtisp(cbind(frame, site = c("a", "b")), d$y, lambda = 0)
  )
  for (fit in fits) {
    expect_refusal(gtisp_table(fit, complete = TRUE), c("TP53", "distinct"))
  }
  power <- function(x, k) if (k == 0) 1 else x * power(x, k - 1)
  fit <- gtisp(mpg ~ power(wt, 2), mtcars, lambda = 0)
  expect_refusal(gtisp_table(fit, complete = TRUE), "calls itself")
})

test_that("odds ratios of several classes are against the first", {
  skip_if_not_installed("nnet")
  skip_if_not_installed("generics")
  d <- simulate_data("multinomial", n = 200, p = 2)
  fit <- tight_fit(d$x, d$y, "multinomial", penalty = "hard", lambda = 0)
  truth <- exp(coef(nnet::multinom(d$y ~ d$x, trace = FALSE, reltol = 1e-14)))
  table <- gtisp_table(fit, exponentiate = TRUE)
  expect_identical(unique(table$reference), "a")
  expect_equal(
    table$estimate[table$term == "v1"],
    c(1, unname(truth[, 2])),
    tolerance = 1e-4
  )
  tidied <- generics::tidy(fit, exponentiate = TRUE)
  expect_equal(tidied$estimate, c(t(rbind(1, truth))), tolerance = 1e-4)
  boot <- seeded_boot(d$x, d$y, "multinomial", nboot = 2)
  tidied <- generics::tidy(boot, exponentiate = TRUE)
  expect_identical(unique(tidied$estimate[tidied$class == "a"]), 1)
})
