# Rows of one subject stay together.

# Each subject has a profile of its own, and a label that is pure noise.
subject_data <- function(subjects = 17, p = 300, seed = 1) {
  withr::local_seed(seed)
  subject <- sample(rep(seq_len(subjects), sample(3:6, subjects, TRUE)))
  profiles <- matrix(rnorm(subjects * p), subjects)
  list(
    x = profiles[subject, ] + rnorm(length(subject) * p, sd = 0.4),
    y = sample(rep_len(0:1, subjects))[subject],
    subject = paste0("id", subject)
  )
}

expect_whole <- function(foldid, cluster) {
  expect_true(all(tapply(foldid, cluster, function(f) length(unique(f))) == 1))
}

test_that("folds hold whole clusters, and share out the classes", {
  d <- subject_data(p = 20)
  tuned <- cv.gtisp(d$x, d$y, "binomial", cluster = d$subject)
  expect_whole(tuned$foldid, d$subject)
  first <- !duplicated(d$subject)
  expect_true(all(table(tuned$foldid[first], d$y[first]) %in% 1:2))
  expect_match(printed(tuned), "17 clusters")
  expect_equal(tuned$independent, 17, tolerance = 0.1)
  nested <- seeded_nested(
    d$x,
    d$y,
    "binomial",
    cluster = d$subject,
    repeats = 2,
    nfolds = 3
  )
  apply(nested$foldid, 2, expect_whole, d$subject)
  problem <- as_problem(d$x, d$y, "binomial", cluster = d$subject)
  rows <- which(nested$foldid[, 1] != 1)
  inner <- draw_inner_folds(new_pipeline(problem, tuning_request()), rows, 5)
  apply(inner, 2, expect_whole, d$subject[rows])
  expect_whole(inner_folds(problem, NULL), d$subject)
})

test_that("the bootstrap draws whole clusters", {
  d <- subject_data(p = 20)
  boot <- seeded_boot(d$x, d$y, "binomial", cluster = d$subject, nboot = 5)
  for (rows in asplit(boot$rows, 2)) {
    draws <- tabulate(rows, length(d$y))
    expect_whole(draws, d$subject)
    expect_identical(sum(draws[!duplicated(d$subject)]), 17L)
  }
})

test_that("clusters of one row change nothing", {
  d <- simulate_data("binomial")
  run <- function(...) seeded_boot(d$x, d$y, "binomial", nboot = 3, ...)$beta
  expect_equal(run(cluster = 100:1), run())
})

test_that("noise labels are predicted at chance, from next to nothing", {
  runs <- sapply(1:6, function(seed) {
    d <- subject_data(seed = seed)
    nested <- seeded_nested(
      d$x,
      d$y,
      "binomial",
      cluster = d$subject,
      nfolds = 4
    )
    unlist(nested$runs[c("error", "size")])
  })
  expect_gt(mean(runs["error", ]), 0.4)
  expect_lt(mean(runs["size", ]), 2)
})

test_that("a column of the data names the clusters, and follows dropped rows", {
  data <- clinic_data()
  data$patient <- rep(1:18, each = 5)
  data$age[1:3] <- NA
  tuned <- cv.gtisp(y ~ ., data, cluster = patient)
  expect_false("patient" %in% tuned$gtisp.fit$group.names)
  expect_whole(tuned$foldid, data$patient[-(1:3)])
  wrapped <- suppressMessages(gtisp(y ~ ., data, cluster = factor(patient)))
  expect_false("patient" %in% wrapped$group.names)
  expect_refusal(gtisp(y ~ ., data, covariates = ~y), "the response")
  path <- update(tuned, method = "cv", nlambda = 5)$gtisp.fit
  expect_s3_class(suppressMessages(update(path, dfmax = 2)), "gtisp")
})

test_that("clusters that cannot be honoured are refused", {
  d <- simulate_data()
  batch <- rep(1:4, 25)
  tune <- function(...) cv.gtisp(d$x, d$y, ...)
  expect_identical(max(tune(cluster = batch)$foldid), 4L)
  expect_refusal(tune(cluster = batch, nfolds = 5), "only 4 clusters")
  expect_refusal(tune(cluster = batch, foldid = rep(1:2, each = 50)), "splits")
  expect_refusal(tune(cluster = replace(batch, 7, NA)), c("`cluster`", "row 7"))
  expect_refusal(tune(cluster = batch[-1]), c("99", "100"))
  expect_refusal(tune(cluster = rep(1, 100)), "at least 2")
})
