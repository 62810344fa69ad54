# Saves one small fit of each kind, with new data, some calls on it and their
# values, for tests/testthat/test-saved-fits.R. With a release installed, run
#
#   Rscript tools/make-fixtures.R COMMIT
#
# The fixtures stand for the fits that users have saved, so they are never
# rewritten.

library(gtisp)
source("tests/testthat/helper-data.R")
set.seed(1)

save_fixture <- function(name, fit, new, ...) {
  folder <- paste0("tests/testthat/fixtures/release-", commandArgs(TRUE)[[1]])
  file <- file.path(folder, paste0(name, ".rds"))
  if (file.exists(file)) {
    return(invisible())
  }
  fixture <- list(fit = fit, new = new, calls = eval(substitute(alist(...))))
  fixture$values <- lapply(fixture$calls, eval, fixture)
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  saveRDS(fixture, file, compress = "xz")
}

binary <- simulate_data("binomial", n = 60, p = 9)
classes <- simulate_data("multinomial", n = 60, p = 9)
survival <- simulate_data("cox", n = 60, p = 9)
x <- binary$x
y <- factor(binary$y, labels = c("no", "yes"))
newx <- ar1_matrix(5, 9)

save_fixture(
  "gtisp",
  gtisp(x, y, "binomial", group = binary$group, offset = binary$offset),
  list(x = newx, offset = 1:5 / 10),
  coef(fit),
  predict(fit, new$x, newoffset = new$offset, type = "response"),
  predict(fit, new$x, newoffset = new$offset, type = "class"),
  predict(fit, type = "groups"),
  fitted(fit)
)

save_fixture(
  "formula",
  gtisp(Sepal.Length ~ poly(Petal.Length, 2) + Sepal.Width + Species, iris),
  iris[c(1, 51, 101), ],
  coef(fit),
  predict(fit, newdata = new)
)

save_fixture(
  "multinomial",
  gtisp(classes$x, classes$y, "multinomial", nlambda = 5),
  newx,
  coef(fit),
  predict(fit, new, type = "response"),
  predict(fit, new, type = "class")
)

save_fixture(
  "cox",
  gtisp(survival$x, survival$y, "cox", penalty = "lasso", nlambda = 5),
  newx,
  coef(fit),
  predict(fit, new),
  predict(fit, new, s = mean(fit$lambda[1:2]), type = "response")
)

save_fixture(
  "cv",
  cv.gtisp(x, y, "binomial", method = "scv"),
  newx,
  coef(fit),
  predict(fit, new, type = "response")
)

save_fixture(
  "average",
  cv.gtisp(x, y, "binomial"),
  newx,
  coef(fit, s = c("lambda.min", "average")),
  predict(fit, new, s = c("lambda.min", "average"), type = "response"),
  fitted(fit, s = "average")
)

save_fixture(
  "screen",
  gtisp_screen(x, y, "binomial", keep = 4),
  newx,
  new[, fit$keep]
)

save_fixture(
  "nested",
  gtisp_nested(x, y, "binomial", nfolds = 3),
  NULL,
  predict(fit, type = "response")
)

save_fixture(
  "boot",
  gtisp_boot(x, y, "binomial", nboot = 5),
  newx,
  coef(fit),
  predict(fit, new, type = "response")
)

save_fixture(
  "spectrum",
  gtisp_spectrum(window(nottem, end = c(1923, 12))),
  1924 + 0:5 / 12,
  coef(fit),
  predict(fit, new)
)

housing <- MASS::housing
housing$Wait <- as.difftime(rep(1:8, 9), units = "weeks")
in_days <- housing[1:5, ]
units(in_days$Wait) <- "days"
save_fixture(
  "frequencies",
  gtisp(Sat ~ ., housing, "multinomial", freq = Freq, nlambda = 3),
  in_days,
  coef(fit),
  predict(fit, new, type = "response"),
  fitted(fit),
  nobs(fit)
)

clinic <- data.frame(age = runif(60, 20, 80), sex = c("f", "m"))
gappy <- replace(x, c(3, 70, 200), NA)
save_fixture(
  "adjusted",
  cv.gtisp(
    gappy,
    y,
    "binomial",
    group = list(a = 1:4, b = 4:7, c = 7:9),
    covariates = clinic,
    cluster = rep(1:20, 3),
    impute = TRUE
  ),
  data.frame(gappy, clinic)[1:5, ],
  coef(fit),
  predict(fit, new, s = c("lambda.min", "average")),
  predict(fit, type = "groups")
)

save_fixture(
  "start-stop",
  gtisp(
    survival::Surv(start, stop, event) ~ age + year + strata(surgery),
    survival::heart,
    "cox",
    lambda = 0.01
  ),
  survival::heart[c(1, 100), ],
  predict(fit, new, type = "survival", times = c(30, 300))
)

save_fixture(
  "stability",
  gtisp_stability(x, y, "binomial", npairs = 5),
  NULL,
  fit$selected
)

save_fixture(
  "trend",
  gtisp_spectrum(window(co2, end = c(1962, 12)), size = 1),
  1963 + 0:5 / 12,
  predict(fit, new)
)

save_fixture(
  "refit",
  cv.gtisp(x, y, "binomial", penalty = "lasso", nlambda = 5, screen = 6),
  newx,
  coef(fit, s = "lambda.1se"),
  predict(fit, new, type = "class")
)

counts <- t(round(exp(4 + x)))
libraries <- edgeR::DGEList(counts)
save_fixture(
  "counts",
  gtisp(libraries, y, "binomial", dfmax = 2),
  t(edgeR::cpm(libraries, log = TRUE))[1:5, ],
  predict(fit, new)
)

save_fixture(
  "threshold",
  gtisp_threshold(t = -4:4),
  NULL,
  summary(fit)
)

lung <- stats::na.omit(survival::lung[1:120, -1])
panels <- cv.gtisp(
  survival::Surv(time, status) ~ .,
  lung[1:45, ],
  "cox",
  covariates = ~age,
  repeats = 1
)
save_fixture(
  "cox-panels",
  panels,
  lung[46:50, ],
  coef(fit, s = fit$lambda),
  predict(fit, new, type = "survival", times = c(100, 300)),
  gtisp::gtisp_table(fit, times = 300),
  stats::logLik(fit)
)

save_fixture(
  "class-panels",
  cv.gtisp(classes$x, classes$y, "multinomial", size = 2, keep = TRUE),
  newx,
  coef(fit, s = c("lambda.1se", "average")),
  predict(fit, new, type = "response"),
  fitted(fit)
)

save_fixture(
  "validation",
  gtisp_validate(panels, lung[-(1:45), ], times = 300),
  NULL,
  fit[c("metrics", "gain", "terms", "shift")],
  as.data.frame(generics::tidy(fit, "calibration"))
)

save_fixture(
  "nested-validation",
  gtisp_validate(
    gtisp_nested(x, y, "binomial", covariates = clinic["age"], nfolds = 3)
  ),
  NULL,
  fit[c("metrics", "gain", "confusion")],
  as.data.frame(generics::tidy(fit, "roc"))
)

# Its functions call the package's own by name.
save_fixture(
  "caret",
  caret::train(
    x,
    y,
    method = gtisp_caret(),
    trControl = caret::trainControl("none", returnData = FALSE),
    tuneGrid = data.frame(size = 2, eta = 0.1)
  ),
  newx,
  predict(fit, new, type = "prob"),
  caret::varImp(fit)$importance
)
