# Bad input gets an error that names the cause.

test_that("missing and infinite values are placed by column and row", {
  d <- simulate_data(p = 6)
  rownames(d$x) <- paste0("patient", 1:100)
  colnames(d$x)[3] <- "100%s"
  for (bad in c(NA, NaN, Inf, -Inf)) {
    x <- d$x
    x[c(7, 9), c(3, 5)] <- bad
    for (form in list(x, as.data.frame(x), Matrix::Matrix(x, sparse = TRUE))) {
      expect_refusal(
        gtisp(form, d$y),
        c("`x`", "100%s", "patient7", paste(bad))
      )
    }
    spoilt <- replace(rep(1, 100), 8, bad)
    expect_refusal(gtisp(d$x, spoilt), c("`y`", "patient8"))
    expect_refusal(
      gtisp(d$x, cbind(a = 1, b = spoilt), "mgaussian"),
      c("`y`", "\"b\"", "patient8")
    )
    expect_refusal(
      gtisp(d$x, d$y, weights = spoilt),
      c("`weights`", "patient8")
    )
    expect_refusal(gtisp(d$x, d$y, offset = spoilt), c("`offset`", "patient8"))
  }
  expect_refusal(gtisp(replace(d$x > 0, 102, NA), d$y), c("v2", "patient2"))
  expect_refusal(
    gtisp(d$x, factor(c(NA, d$y[-1] > 0)), "binomial"),
    c("`y`", "patient1")
  )
})

test_that("sizes that disagree are both given", {
  d <- simulate_data(p = 6)
  expect_refusal(gtisp(d$x, d$y[-1]), c("`y`", "99", "100"))
  expect_refusal(gtisp(t(d$x), d$y), c("100", "6", "t(x)"))
  expect_refusal(gtisp(d$x, d$y, weights = 1:3), c("`weights`", "3", "100"))
  expect_refusal(gtisp(d$x, d$y, offset = 1:3), c("`offset`", "3", "100"))
  expect_refusal(gtisp(d$x, d$y, group = 1:5), c("`group`", "5", "6"))
  expect_refusal(gtisp(d$x, d$y, start = 1:3), c("`start`", "3", "6"))
  expect_refusal(
    gtisp(d$x, d$y, group = d$group, penalty.factor = 1:6),
    c("6 values", "2 groups")
  )
  expect_refusal(gtisp(d$x, d$y, eta = 1:4), c("`eta`", "4 values", "6 groups"))
  expect_refusal(
    gtisp(d$x, cbind(d$y, d$y), "mgaussian", offset = d$y),
    "2, not 1"
  )
  expect_refusal(gtisp(d$x[, 0], d$y), "1 column")
  expect_refusal(gtisp(d$x[1, , drop = FALSE], 1), "2 rows")
})

test_that("names that match no group are listed", {
  d <- simulate_data(p = 6)
  fit <- function(factors) {
    gtisp(d$x, d$y, group = c("a", "b")[d$group], penalty.factor = factors)
  }
  expect_refusal(fit(c(a = 1, B = 2)), "no group is called \"B\"")
  expect_refusal(
    gtisp(d$x, d$y, group = c("a", "b")[d$group], eta = c(a = 0)),
    "no value for \"b\""
  )
  expect_refusal(fit(c(a = 0, b = 1, a = 2)), "\"a\" occurs more than once")
})

test_that("a response that does not suit its family shows the values found", {
  x <- simulate_data(n = 12, p = 3)$x
  labels <- rep(c("NEG", "neg ", "POS"), 4)
  expect_refusal(
    gtisp(x, labels, "binomial"),
    c("\"NEG\"", "\"neg \"", "\"POS\"")
  )
  expect_refusal(gtisp(x, rep("NEG", 12), "binomial"), c("one class", "NEG"))
  expect_refusal(gtisp(x, rep(1, 12), "binomial"), "one class, 1")
  expect_refusal(
    gtisp(x, rep(0:1, 6), "binomial", weights = rep(1:0, 6)),
    "one class, 0"
  )
  expect_refusal(gtisp(x, rep("a", 12), "multinomial"), "one class")
  expect_refusal(gtisp(x, x[, 1], "multinomial"), "needs classes")
  expect_refusal(gtisp(x, c(-2, 1:11), "poisson"), c("negative", "-2"))
  expect_refusal(
    gtisp(x, cbind(c(-2, 1:11), 1), "binomial"),
    c("negative", "-2")
  )
  expect_refusal(gtisp(x, numeric(12), "poisson"), "Every count")
  expect_refusal(gtisp(x, 0:11, "gamma"), c("positive", "found 0"))
  expect_refusal(gtisp(x, factor(labels)), c("numeric", "NEG", "binomial"))
  expect_refusal(gtisp(x, x), "mgaussian")
  expect_refusal(gtisp(x, as.list(1:12)), "`y` must be")
  expect_refusal(
    gtisp(x, 1:12, weights = c(-0.5, 1:11)),
    c("`weights`", "-0.5")
  )
  expect_refusal(gtisp(x, 1:12, weights = numeric(12)), "positive")
})

test_that("survival responses other than right-censored times are refused", {
  skip_if_not_installed("survival")
  x <- simulate_data(n = 12, p = 3)$x
  status <- rep(0:1, 6)
  expect_refusal(gtisp(x, survival::Surv(1:12, status)), "family = \"cox\"")
  expect_refusal(
    gtisp(x, survival::Surv(0:11, 1:12, type = "interval2"), "cox"),
    "interval"
  )
  expect_refusal(gtisp(x, 1:12, "cox"), "Surv(time, status)")
  expect_refusal(gtisp(x, cbind(1:12, status + 1), "cox"), "found 1, 2")
  expect_refusal(gtisp(x, cbind(1:12, 0), "cox"), "no events")
  expect_refusal(
    gtisp(x, cbind(1:12, status), "cox", strata = 1:2),
    c("`strata`", "12")
  )
  expect_refusal(gtisp(x, 1:12, strata = status), "only to `family = \"cox\"`")
})

test_that("any other family gets the list of those there are", {
  d <- simulate_data()
  others <- list(
    "weibull",
    stats::Gamma(),
    stats::binomial("cloglog"),
    stats::quasipoisson,
    3
  )
  for (family in others) {
    expect_refusal(
      gtisp(d$x, d$y, family),
      c("\"cox\"", "Gamma(\"log\")", "negative.binomial")
    )
  }
})

test_that("text that is numbers or an ID is named, with the mend", {
  data <- clinic_data()
  refuse <- function(column, pieces) {
    data$odd <- column
    expect_refusal(gtisp(data[-6], data$y), c("\"odd\"", pieces))
    expect_refusal(gtisp(y ~ ., data), c("\"odd\"", pieces))
    expect_refusal(gtisp(y ~ age + odd, data), c("odd", pieces))
  }
  refuse(rep(c("1,5", "2", "3,25"), 30), c("\"1,5\"", "as.numeric()"))
  refuse(c("n/a", format(1:89 / 7)), c("\"n/a\"", "as.numeric()"))
  refuse(paste0("P", 1:90), c("ID", "row names"))
  refuse(factor(1:90), "ID")
  refuse(as.list(1:90), "list")
  expect_refusal(gtisp(as.matrix(data), data$y), c("text", "\"site\""))
})

test_that("unknown arguments are named, with the nearest real one", {
  d <- simulate_data()
  fit <- gtisp(d$x, d$y)
  expect_refusal(gtisp(d$x, d$y, lamda = 1), c("`lamda`", "`lambda`"))
  expect_refusal(gtisp(d$x, d$y, standardise = TRUE), "`standardize`")
  expect_refusal(
    gtisp(d$x, d$y, alpha = 1),
    c("`alpha`", "penalty = \"lasso\"")
  )
  expect_refusal(gtisp(d$y ~ d$x, alpha = 1), "`alpha`")
  expect_refusal(gtisp(d$x, d$y, cox.ties = "efron"), "Use `ties`")
  expect_refusal(gtisp(d$x, d$y, threads = 1), "gtisp_control(threads")
  expect_refusal(gtisp(d$x, d$y, control = list(tolerence = 1)), "`tolerence`")
  expect_refusal(gtisp_control(treads = 1), "`threads`")
  expect_refusal(coef(fit, reffit = TRUE), "`refit`")
  expect_refusal(coef(fit, lambda = 1), "`s`")
  expect_refusal(predict(fit, d$x, offset = 1), "`newoffset`")
})

test_that("each option refuses a value outside its range, by name", {
  d <- simulate_data()
  bad <- list(
    penalty = list("l2", 1, NA_character_),
    lambda = list(-1, NA_real_, "a", numeric(), Inf),
    nlambda = list(0, 2.5, NA, 1:2),
    lambda.min.ratio = list(0, 1),
    eta = list(-1, NaN, "a"),
    gamma = list(0, "a"),
    power = list(0, 1),
    penalty.factor = list(-1, NA_real_, Inf, "a"),
    intercept = list(NA, "yes"),
    standardize = list("columns", NA),
    start = list("cold", rep(NA_real_, 20), sum),
    dfmax = list(-1, 1.5),
    control = list(1, list(1)),
    group = list(list(1:10, 11:21), sum),
    assay = list("counts"),
    impute = list("mean"),
    ties = list("exact")
  )
  for (name in names(bad)) {
    for (value in bad[[name]]) {
      arguments <- c(list(d$x, d$y), stats::setNames(list(value), name))
      if (name %in% c("gamma", "power")) {
        arguments$penalty <- if (name == "gamma") "mcp" else "lp"
      }
      expect_refusal(do.call(gtisp, arguments), paste0("`", name, "`"))
    }
  }
  controls <- list(
    solver = "cd",
    threads = 0,
    tol = 0,
    maxit = 0,
    omega = 3,
    lipschitz = -1,
    trace = NA,
    progress = "yes",
    finish = 1
  )
  for (name in names(controls)) {
    expect_refusal(
      do.call(gtisp_control, controls[name]),
      paste0("`", name, "`")
    )
  }
  expect_refusal(gtisp_control(omega = 2), "solver = \"tisp\"")
  expect_refusal(gtisp(d$x, d$y, lambda = 0, dfmax = 2), "`dfmax` = 2")
  expect_refusal(gtisp(d$x), "`y`")
  expect_refusal(gtisp(NULL, d$y), "`x`")
  expect_refusal(gtisp(as.data.frame(d$x), v1 ~ .), "formula comes first")
})
