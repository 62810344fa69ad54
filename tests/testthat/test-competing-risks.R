test_that("competing risks are fitted through finegray(), as by cmprsk", {
  skip_if_not_installed("cmprsk")
  d <- simulate_data("cox", n = 200, p = 4)
  withr::local_seed(1)
  data <- data.frame(d$x, id = 1:200, time = d$y[, 1] + runif(200, 0, 0.05))
  data$event <- factor(d$y[, 2] * sample(1:2, 200, TRUE, c(0.7, 0.3)))
  long <- survival::finegray(survival::Surv(time, event) ~ ., data, etype = 1)
  model <- survival::Surv(fgstart, fgstop, fgstatus) ~ v1 + v2 + v3 + v4
  fit <- gtisp(model, long, "cox", weights = fgwt, lambda = 0, eta = 0)
  truth <- cmprsk::crr(data$time, data$event, d$x)
  expect_equal(as.vector(coef(fit)), unname(truth$coef), tolerance = 1e-4)
  incidence <- predict(truth, d$x[1:3, ])[c(20, 60), ]
  survival <- predict(
    fit,
    data[1:3, ],
    type = "survival",
    times = incidence[, 1]
  )
  expect_equal(
    1 - t(survival),
    incidence[, -1],
    tolerance = 1e-3,
    ignore_attr = TRUE
  )
  tuned <- cv.gtisp(model, long, "cox", weights = fgwt, cluster = id, size = 2)
  expect_identical(predict(tuned, type = "groups")[[1]], c("v1", "v4"))
})
