# No argument is ignored in silence.

every_result <- function(d) {
  withr::local_seed(1)
  results <- list(
    gtisp(d$x, d$y, "binomial", lambda = 0.05),
    cv.gtisp(d$x, d$y, "binomial"),
    gtisp_screen(d$x, d$y, "binomial", keep = 3),
    seeded_nested(d$x, d$y, "binomial", nfolds = 2),
    seeded_boot(d$x, d$y, "binomial", nboot = 2),
    gtisp_stability(d$x, d$y, "binomial", npairs = 2),
    gtisp_spectrum(sin(1:30)),
    gtisp_threshold()
  )
  reports <- list(
    gtisp_validate(results[[4]]),
    gtisp_alternatives(results[[1]], d$x)
  )
  results <- c(
    results,
    reports,
    lapply(results[-c(3, 6)], summary),
    list(logLik(gtisp(d$x, d$y)))
  )
  stats::setNames(results, vapply(results, function(one) class(one)[1], ""))
}

# The text of the first error or warning.
complaint <- function(code) {
  utils::capture.output(
    said <- tryCatch(
      {
        force(code)
        ""
      },
      warning = conditionMessage,
      error = conditionMessage
    )
  )
  said
}

test_that("every exported function and method names an unknown argument", {
  for (package in c("generics", "ggplot2", "survival")) {
    skip_if_not_installed(package)
  }
  withr::local_pdf(NULL)
  d <- simulate_data("binomial", n = 60, p = 8)
  results <- every_result(d)
  survival <- gtisp(d$x, simulate_data("cox", 60)$y, "cox", lambda = 0.05)
  package <- asNamespace("gtisp")
  for (name in getNamespaceExports(package)) {
    expect_match(complaint(package[[name]](bogus = 1)), "bogus", label = name)
  }
  path <- system.file(package = "gtisp")
  methods <- parseNamespaceFile(basename(path), dirname(path))$S3methods
  # These have no `...` of their own, hand them to R, or always refuse.
  methods <- methods[!methods[, 1] %in% c("AIC", "BIC", "confint"), ]
  methods <- methods[
    !methods[, 2] %in%
      c(
        "gtisp_disk",
        "gtisp_genotypes",
        "gtisp_view",
        "gtisp_loglik"
      ),
  ]
  expect_gt(nrow(methods), 100)
  for (i in seq_len(nrow(methods))) {
    generic <- methods[i, 1]
    arguments <- switch(
      methods[i, 2],
      default = list(d$x, d$y),
      formula = list(mpg ~ ., mtcars),
      unname(results[methods[i, 2]])
    )
    if (generic == "gtisp_validate" && methods[i, 2] == "default") {
      arguments <- list(1)
    }
    if (generic %in% c("survfit", "predictSurvProb")) {
      arguments <- list(survival)
    }
    if (startsWith(generic, "predict") && generic != "predict") {
      arguments <- c(arguments, list(d$x, NULL))
    }
    method <- paste(methods[i, 1:2], collapse = ".")
    said <- complaint(do.call(package[[method]], c(arguments, bogus = 1)))
    expect_match(said, "bogus", label = method)
  }
})

test_that("an argument that does not apply is named", {
  skip_if_not_installed("generics")
  withr::local_pdf(NULL)
  d <- simulate_data("binomial", n = 60, p = 8)
  x <- d$x
  y <- d$y
  results <- every_result(d)
  fit <- results$gtisp
  tuned <- results$cv.gtisp
  nested <- results$gtisp_nested
  calls <- alist(
    gamma = gtisp(x, y, gamma = 2),
    power = cv.gtisp(x, y, power = 0.3),
    power = gtisp_spectrum(sin(1:30), power = 0.3),
    nlambda = gtisp(x, y, lambda = 1, nlambda = 5),
    lambda.min.ratio = gtisp_boot(x, y, lambda = 1, lambda.min.ratio = 0.1),
    ties = gtisp(mpg ~ ., mtcars, ties = "breslow"),
    na.action = gtisp_nested(x, y, na.action = na.fail),
    nfolds = cv.gtisp(x, y, nfolds = 3, foldid = cycle_folds(60)),
    foldid = gtisp_screen(x, y, eta = 1, foldid = cycle_folds(60)),
    y = coef(fit, y = y),
    y = predict(fit, y = y),
    newx = predict(fit, x, type = "nonzero"),
    newcovariates = predict(fit, x, newcovariates = data.frame(y)),
    newoffset = generics::augment(fit, x, newoffset = y),
    type.residuals = generics::augment(
      fit,
      newdata = x,
      type.residuals = "response"
    ),
    s = generics::tidy(tuned, "average", what = "candidates"),
    time = generics::tidy(nested, time = 1),
    exponentiate = generics::tidy(nested, exponentiate = TRUE),
    conf.int = generics::tidy(results$gtisp_boot, conf.int = TRUE),
    xvar = plot(tuned, xvar = "dev"),
    data = plot(fit, data = x),
    bins = plot(nested, "roc", bins = 3)
  )
  for (i in seq_along(calls)) {
    name <- paste0("`", names(calls)[i], "`")
    expect_match(complaint(eval(calls[[i]])), name, fixed = TRUE)
  }
  expect_message(gtisp(x, y, cluster = cycle_folds(60)), "no use")
  for (object in list(fit, tuned)) {
    expect_refusal(confint(object), c("ignore the selection", "gtisp_boot()"))
  }
  plain <- generics::tidy(results$gtisp_boot)
  ratios <- generics::tidy(results$gtisp_boot, exponentiate = TRUE)
  expect_equal(ratios$estimate, exp(plain$estimate))
})

test_that("risk predictions take new offsets, covariates and strata", {
  for (family in c("binomial", "cox")) {
    d <- simulate_data(family, n = 60, p = 8)
    age <- data.frame(age = d$weights)
    strata <- if (family == "cox") rep(1:2, 30)
    fit <- gtisp(
      d$x,
      d$y,
      family,
      lambda = 0.05,
      offset = d$offset,
      covariates = age,
      strata = strata
    )
    times <- if (family == "cox") 0.5
    risk <- predictRisk.gtisp(
      fit,
      d$x,
      times,
      newoffset = d$offset,
      newcovariates = age,
      newstrata = strata
    )
    truth <- if (family == "cox") {
      1 - predict(fit, type = "survival", times = times)
    } else {
      fitted(fit)
    }
    expect_equal(c(risk), c(truth), ignore_attr = TRUE)
  }
})
