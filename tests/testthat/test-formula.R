unpenalized <- function(...) {
  drop(as.matrix(coef(tight_fit(..., lambda = 0, penalty = "lasso"))))
}

test_that("formulas give lm's columns, names and coefficients", {
  data <- clinic_data()
  data$grade <- ordered(rep(1:3, 30))
  formulas <- list(
    y ~ .,
    y ~ . - dose,
    y ~ . - (dose + sex),
    y ~ . + age:site,
    y ~ . - age + age:site,
    y ~ log(dose) + .,
    y ~ . + offset(log(dose)),
    y ~ 0 + .,
    y ~ . - 1,
    log(dose) ~ .,
    y ~ .:age,
    y ~ site * sex + poly(age, 2),
    y ~ site - 1,
    y ~ -1 + age + site
  )
  for (formula in formulas) {
    truth <- stats::lm(formula, data)
    fit <- tight_fit(formula, data, lambda = 0, penalty = "lasso")
    ours <- coef(fit)[, 1]
    expect_equal(
      if (fit$intercept) ours else ours[-1],
      coef(truth),
      tolerance = 1e-6
    )
    expect_identical(fit$group.names, attr(stats::terms(truth), "term.labels"))
    expect_identical(fit$group, truth$assign[truth$assign > 0])
    expect_equal(
      predict(fit, newdata = data[3:5, 7:1])[, 1],
      stats::predict(truth, data[3:5, ]),
      tolerance = 1e-6
    )
  }
})

test_that("each term is one group, orthonormal by default", {
  data <- clinic_data()
  formula <- y ~ splines::ns(age, 3) + site + dose:sex
  x <- stats::model.matrix(formula, data)
  expect_same_fit(
    tight_fit(formula, data),
    tight_fit(
      x[, -1],
      data$y,
      group = attr(x, "assign")[-1],
      standardize = "group"
    )
  )
})

test_that("the fit does not depend on how a factor is coded", {
  data <- clinic_data()
  clean <- predict(tight_fit(y ~ ., data), data)
  data$site <- stats::relevel(data$site, "neck")
  expect_equal(predict(tight_fit(y ~ ., data), data), clean, tolerance = 1e-6)
  stats::contrasts(data$site) <- stats::contr.sum(3)
  for (formula in list(y ~ ., y ~ site + age + dose + sex + smoker)) {
    fit <- tight_fit(formula, data)
    expect_true("site1" %in% rownames(fit$beta))
    expect_equal(predict(fit, data), clean, tolerance = 1e-6)
  }
})

test_that("weights, offsets, subset and missing rows act as in glm", {
  data <- clinic_data()
  data$count <- round(abs(data$y))
  data$age[3] <- data$site[5] <- data$count[8] <- data$dose[9] <- NA
  formula <- count ~ . - y + offset(log(dose))
  truth <- stats::glm(
    count ~ . - y - dose + offset(log(dose)),
    stats::poisson(),
    data,
    weights = dose,
    subset = site != "arm",
    offset = age / 100
  )
  fit <- gtisp(
    formula,
    data,
    stats::poisson(),
    weights = dose,
    subset = site != "arm",
    offset = age / 100,
    lambda = 0,
    penalty = "hard",
    control = gtisp_control(tol = 1e-10)
  )
  expect_equal(coef(fit)[, 1], coef(truth), tolerance = 1e-6)
  expect_equal(predict(fit)[, 1], truth$linear.predictors, tolerance = 1e-6)
  expect_equal(coef(fit, refit = TRUE)[, 1], coef(truth), tolerance = 1e-6)
  new <- data[names(truth$y)[1:4], ]
  expect_equal(
    predict(fit, new, newoffset = new$age / 100)[, 1],
    truth$linear.predictors[1:4],
    tolerance = 1e-6
  )
  expect_refusal(predict(fit, new), "`newoffset`")
  expect_refusal(
    gtisp(y ~ ., data, na.action = stats::na.fail),
    "missing values"
  )
  expect_refusal(
    gtisp(y ~ age, data, na.action = stats::na.pass),
    c("age", "row 3")
  )
})

test_that("a removed column plays no part, whatever it holds", {
  data <- clinic_data()
  clean <- tight_fit(y ~ ., data)
  fit <- tight_fit(y ~ . - id, cbind(id = c(NA, paste0("P", 2:90)), data))
  expect_same_fit(fit, clean)
  expect_equal(predict(fit, data), predict(clean, data))
})

test_that("binomial counts and Cox strata are read from the formula", {
  skip_if_not_installed("survival")
  formula <- cbind(ncases, ncontrols) ~ agegp + alcgp
  truth <- stats::glm(formula, stats::binomial(), datasets::esoph)
  expect_equal(
    unpenalized(formula, datasets::esoph, "binomial"),
    coef(truth),
    tolerance = 1e-5
  )

  strata <- survival::strata
  lung <- survival::lung[c(
    "time",
    "status",
    "age",
    "sex",
    "ph.ecog",
    "wt.loss"
  )]
  written <- survival::Surv(time, status) ~ age +
    ph.ecog +
    wt.loss +
    strata(sex)
  truth <- coef(survival::coxph(written, lung))
  formulas <- list(
    written,
    survival::Surv(time, status) ~ . + survival::strata(sex),
    survival::Surv(time, status) ~ strata(sex) + . - 1
  )
  for (formula in formulas) {
    expect_equal(unpenalized(formula, lung, "cox"), truth, tolerance = 1e-5)
  }
  fit <- gtisp(
    survival::Surv(time, status) ~ . - sex,
    lung,
    "cox",
    strata = sex,
    lambda = 0,
    eta = 0
  )
  expect_equal(coef(fit)[, 1], truth, tolerance = 1e-3)
  expect_refusal(
    gtisp(survival::Surv(time, status) ~ age * strata(sex), lung, "cox"),
    "term of its own"
  )
})

test_that("new data is coded with the fit's levels and knots", {
  data <- clinic_data()
  for (formula in list(y ~ ., y ~ splines::bs(age, 4) + site * sex)) {
    fit <- tight_fit(formula, data)
    rows <- which(data$site == "neck")[1:2]
    new <- droplevels(data[rows, -6])
    expect_equal(predict(fit, newdata = new), predict(fit, data)[rows, ])
    new$site <- c("neck", "toe")
    expect_refusal(predict(fit, newdata = new), c("\"site\"", "\"toe\""))
    expect_refusal(predict(fit, newdata = data[-1]), "lacks column \"age\"")
  }
  data$age <- as.character(data$age)
  expect_refusal(predict(tight_fit(y ~ ., clinic_data()), data), "age")
  expect_refusal(predict(tight_fit(y ~ age, clinic_data()), data), "age")
})

test_that("missing values in new data give one prediction per row", {
  data <- clinic_data()
  for (formula in list(y ~ ., y ~ age + site + dose)) {
    fit <- gtisp(formula, data, dfmax = 2)
    s <- min(fit$lambda)
    expect_identical(
      predict(fit, s = s, type = "groups")[[1]],
      c("age", "site")
    )
    new <- data[1:3, ]
    new$dose <- new$site[2] <- NA
    expect_equal(
      predict(fit, new, s),
      replace(predict(fit, data[1:3, ], s), 2, NA)
    )
  }
})

test_that("awkward names stay text in formulas", {
  data <- clinic_data()[c(1:3, 6)]
  clean <- tight_fit(y ~ ., data)
  names(data)[1:3] <- c(
    "HLA-B (%s)",
    "a site",
    iconv("caf\u00e9", "UTF-8", "latin1")
  )
  columns <- c("HLA-B (%s)", "a siteleg", "a siteneck", "caf\u00e9")
  for (formula in list(y ~ ., y ~ `HLA-B (%s)` + `a site` + .)) {
    fit <- tight_fit(formula, data)
    expect_same_fit(fit, clean)
    expect_identical(rownames(fit$beta), columns)
    expect_identical(fit$group.names, names(data)[1:3])
    expect_equal(predict(fit, data[4:1]), predict(clean, clinic_data()))
  }
  names(data)[1:3] <- c("twin", "site", "twin")
  expect_equal(
    predict(tight_fit(y ~ ., data), data),
    predict(clean, clinic_data())
  )
})

test_that("a dot may stand for 30,000 columns beside other terms", {
  d <- simulate_data(n = 30, p = 30000, rho = 0, beta = c(9, 0, 0))
  data <- data.frame(d$x, y = d$y, arm = gl(2, 15))
  fit <- gtisp(y ~ . + arm:v2 - v3, data, dfmax = 2)
  x <- cbind(d$x[, -3], arm2 = data$arm == 2, d$x[, 2] * (data$arm == 2))
  clean <- gtisp(x, d$y, dfmax = 2)
  expect_same_fit(fit, clean, 1e-4)
  expect_equal(
    unname(predict(fit, data)),
    unname(predict(clean, x)),
    tolerance = 1e-4
  )
})

test_that("variables may come from the formula's environment", {
  data <- clinic_data()
  fit <- local({
    response <- data$y
    age <- data$age
    degree <- 2
    tight_fit(response ~ I(age^degree))
  })
  clean <- tight_fit(y ~ I(age^2), data)
  expect_same_fit(fit, clean)
  expect_equal(predict(fit, data[1:2, ]), predict(clean, data[1:2, ]))
  expect_refusal(predict(fit, data[-1]), "\"age\"")

  # New rows cannot reach such a term, and must not be silently ignored.
  for (holder in list(data, as.list(data))) {
    expect_refusal(predict(gtisp(holder$y ~ holder$age), data), "\"holder\"")
  }
})

test_that("a formula that cannot be fitted says why", {
  data <- clinic_data()
  expect_refusal(gtisp(~age, data), "response")
  expect_refusal(gtisp(y ~ 1, data), "no predictors")
  expect_refusal(gtisp(y ~ height, data), "height")
  expect_refusal(gtisp(data$y ~ .), "`data`")
  expect_refusal(gtisp(y ~ ., data, group = 1:5), "each term is a group")
  expect_refusal(gtisp(y ~ ., data, weights = 1:3), c("3 values", "90 rows"))
  expect_refusal(gtisp(y ~ ., data, subset = age > 1000), "2 rows")
  expect_refusal(gtisp(y ~ ., 3), "`data`")
  expect_refusal(gtisp(data = data, formula = y ~ .), "first argument")
  expect_refusal(gtisp(y ~ ., cbind(data, lab = NA)), c("90 rows", "\"lab\""))
})
