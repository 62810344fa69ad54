# Covariates are unpenalized columns, however they are given.

adjusted_data <- function(family = "binomial", n = 90, p = 8) {
  data <- simulate_data(family, n = n, p = p)
  data$clinic <- clinic_data(n)[c("age", "site", "sex", "smoker")]
  data$coded <- model.matrix(~., data$clinic)[, -1]
  data
}

exact <- gtisp_control(tol = 1e-10)

test_that("at lambda = 0 the fit is glm's, without the incomplete rows", {
  for (family in c("gaussian", "binomial", "poisson")) {
    d <- adjusted_data(family, n = 200)
    d$clinic$age[c(3, 50)] <- NA
    frame <- data.frame(y = d$y, d$x, d$clinic)
    reference <- suppressWarnings(glm(
      y ~ .,
      family,
      frame,
      weights = d$weights
    ))
    same <- function(...) {
      fit <- gtisp(
        ...,
        family = family,
        weights = d$weights,
        penalty = "lasso",
        lambda = 0,
        control = exact
      )
      expect_equal(coef(fit)[, 1], coef(reference), tolerance = 1e-6)
      expect_equal(fitted(fit)[, 1], fitted(reference), tolerance = 1e-6)
      expect_match(printed(fit), "2 rows with missing values were dropped")
    }
    age <- d$clinic$age
    site <- d$clinic$site
    sex <- d$clinic$sex
    smoker <- d$clinic$smoker
    same(d$x, d$y, covariates = d$clinic)
    same(Matrix::Matrix(d$x, sparse = TRUE), d$y, covariates = d$clinic)
    same(d$x, d$y, covariates = ~ age + site + sex + smoker)
    same(y ~ ., frame, covariates = ~ age + site + sex + smoker)
    same(y ~ ., frame, covariates = names(d$clinic))
    same(y ~ ., frame[1:9], covariates = d$clinic)
  }
})

test_that("a Cox model with covariates is coxph's", {
  d <- adjusted_data("cox")
  d$clinic$age[2] <- NA
  frame <- data.frame(d$x, d$clinic)
  reference <- survival::coxph(d$y ~ ., frame)
  fit <- tight_fit(d$x, d$y, "cox", covariates = d$clinic, lambda = 0, eta = 0)
  expect_equal(coef(fit)[, 1], coef(reference), tolerance = 1e-6)
})

test_that("every function fits them as columns with a penalty factor of 0", {
  d <- adjusted_data()
  both <- cbind(d$x, `rownames<-`(d$coded, NULL))
  group <- c(1:8, 9, 10, 10, 11, 12)
  factors <- rep(1:0, c(8, 4))
  foldid <- rep_len(1:3, 90)
  compare <- function(f, field, ...) {
    run <- function(...) {
      withr::with_seed(1, f(..., y = d$y, family = "binomial"))
    }
    own <- run(x = d$x, covariates = d$clinic, ...)
    plain <- run(x = both, group = group, penalty.factor = factors, ...)
    expect_equal(field(own), field(plain))
    own
  }
  fit <- compare(gtisp, coef, dfmax = 7)
  expect_true(all(fit$beta[9:13, ] != 0))
  compare(gtisp, function(fit) coef(fit, refit = TRUE, x = both), dfmax = 6)
  tuned <- compare(cv.gtisp, coef, size = 1)
  expect_identical(predict(tuned, type = "groups")[[1]], "v1")
  expect_identical(predict(tuned, type = "nonzero")[[1]], 1L)
  expect_match(printed(tuned), "adjusts for age, site, sex, smoker")
  compare(cv.gtisp, coef, method = "scv")
  compare(cv.gtisp, coef, penalty = "lasso", nlambda = 10, screen = 8)
  compare(gtisp_nested, predict, foldid = foldid)
  boot <- compare(gtisp_boot, coef, nboot = 3)
  expect_no_match(sub(".*Share", "", printed(boot)), "age")
  screened <- compare(gtisp_screen, function(s) s$keep[1:2], keep = 7)
  expect_length(screened$keep, 2)
})

test_that("a column of x that is named as a covariate stays in its place", {
  d <- adjusted_data()
  frame <- data.frame(d$clinic[1:2], d$x)
  reference <- tight_fit(frame, d$y, penalty.factor = c(age = 0, site = 0))
  expect_same_fit(tight_fit(frame, d$y, covariates = ~ age + site), reference)
  expect_same_fit(tight_fit(frame, d$y, covariates = d$clinic[1:2]), reference)
  fit <- tight_fit(frame, d$y, covariates = ~ age + I(age^2))
  expect_equal(predict(fit, frame), predict(fit), ignore_attr = TRUE)
  expect_refusal(
    gtisp(frame, d$y, covariates = data.frame(age = 1:90)),
    c("\"age\"", "different values")
  )
  expect_refusal(
    gtisp(d$x, d$y, group = d$group, covariates = ~v1),
    "both covariates and other columns"
  )
})

test_that("a formula's own terms can be covariates, in any spelling", {
  data <- clinic_data()
  fit <- tight_fit(y ~ sex * age + dose, data, covariates = ~ age * sex)
  free <- c(sex = 0, age = 0, "sex:age" = 0)
  expect_same_fit(
    fit,
    tight_fit(y ~ sex * age + dose, data, penalty.factor = free)
  )
  spline <- gtisp(y ~ ., data, covariates = ~ splines::ns(age, 2))
  expect_false("age" %in% spline$group.names)
  expect_identical(formula(spline)[[3]], quote(.))
})

test_that("predict() finds covariates in new data, or is given them", {
  d <- adjusted_data()
  fit <- gtisp(d$x, d$y, "binomial", covariates = d$clinic, dfmax = 6)
  truth <- as.matrix(cbind(1, d$x, d$coded) %*% coef(fit))[1:4, ]
  new <- data.frame(d$clinic, d$x)[1:4, ]
  same <- function(...) {
    expect_equal(predict(fit, ...), truth, ignore_attr = TRUE)
  }
  same(new)
  same(new[c(unique(unlist(predict(fit, type = "groups"))), names(d$clinic))])
  same(d$x[1:4, ], newcovariates = d$clinic[1:4, 4:1])
  new$age[2] <- NA
  expect_identical(unname(is.na(predict(fit, new)[, 1])), 1:4 == 2)
  expect_refusal(predict(fit, d$x), c("\"age\"", "`newcovariates`"))
  expect_refusal(predict(fit, d$x, newcovariates = new), c("4 rows", "90"))
  expect_refusal(predict(fit, transform(new, age = Inf)), "covariate \"age\"")
  expect_refusal(predict(fit, transform(new, site = "ear")), "\"ear\"")
  expect_refusal(predict(gtisp(d$x, d$y), d$x, newcovariates = new), "had no")
})

test_that("a container is adjusted for its sample columns", {
  eset <- leukemia_data()$eset[1:200, ]
  complete <- !is.na(eset$age) & !is.na(eset$sex)
  foldid <- rep_len(1:4, 79)
  tuned <- cv.gtisp(
    eset,
    "mol.biol",
    "binomial",
    covariates = ~ age + sex,
    foldid = foldid
  )
  expect_identical(nobs(tuned), sum(complete))
  expect_identical(tuned$foldid, foldid[complete])
  link <- predict(tuned, eset[predict(tuned, type = "groups")[[1]], ])
  expect_identical(unname(is.na(link[, 1])), !complete)
  expect_equal(link[complete, , drop = FALSE], predict(tuned))
  padded <- update(tuned, na.action = na.exclude)
  expect_identical(unname(is.na(residuals(padded))), !complete)
  expect_refusal(update(tuned, na.action = na.fail), "missing values")
  expect_refusal(update(tuned, na.action = na.pass), "`covariates` has a miss")
})

test_that("covariates that cannot be read are refused", {
  d <- adjusted_data()
  refused <- function(covariates, pieces, x = d$x) {
    expect_refusal(gtisp(x, d$y, covariates = covariates), pieces)
  }
  refused(y ~ age, "one-sided")
  refused(~., "names its variables")
  refused(~1, "no terms")
  refused(~agee, "agee")
  refused(~ offset(v1), "`offset =`")
  refused(1:90, "a data frame")
  refused(d$clinic$sex, "a data frame")
  refused(d$clinic[1:5, ], c("5 rows", "90"))
  ids <- paste0("id", 1:90)
  named <- `rownames<-`(d$x, ids)
  refused(`rownames<-`(d$clinic, rev(ids)), "another order", named)
})

test_that("values per group need not cover the covariates, nor all groups", {
  d <- adjusted_data()
  fit <- function(...) tight_fit(d$x, d$y, covariates = d$clinic, ...)
  expect_same_fit(
    fit(group = d$group, penalty.factor = c("2" = 5)),
    fit(group = d$group, penalty.factor = c(sqrt(3), 5, sqrt(2)))
  )
  expect_refusal(fit(penalty.factor = c(v11 = 0)), "no group is called")
  expect_warning(fit(penalty.factor = c("50%" = 2)), "applies to all")
})
