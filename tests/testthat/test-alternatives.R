# v1 has two stand-ins, v4 has one of the other sign, and v7 has none.
with_stand_ins <- function(family, seed) {
  d <- simulate_data(
    family,
    n = 200,
    p = 100,
    rho = 0,
    beta = c(2, -2, 2),
    seed = seed
  )
  noise <- withr::with_seed(seed + 100, matrix(rnorm(600, sd = 0.25), 200))
  d$x[, 11:13] <- d$x[, c(1, 1, 4)] %*%
    diag(c(1, 100, -1)) +
    noise %*% diag(c(1, 100, 1))
  d
}

test_that("stand-ins are listed, and independent variables get none", {
  kin <- list(c("v1", "v11", "v12"), c("v4", "v13"), "v7")
  for (family in c("gaussian", "binomial", "multinomial", "cox")) {
    for (size in list(3, NULL)) {
      d <- with_stand_ins(family, length(size) + 1)
      tuned <- tune_data(d, size = size)
      table <- gtisp_alternatives(tuned, d$x)
      expect_named(table, c("term", "alternative", "correlation", "loss"))
      for (term in predict(tuned, type = "groups")[[1]]) {
        expected <- setdiff(Find(function(set) term %in% set, kin), term)
        expect_setequal(
          table$alternative[table$term == term],
          as.character(expected)
        )
      }
      expect_equal(table$correlation, cor(d$x)[as.matrix(table[1:2])])
    }
  }
  expect_match(printed(table), "The data cannot tell")
})

test_that("the loss is the fall in the explained deviance", {
  d <- with_stand_ins("gaussian", 1)
  x <- Matrix::Matrix(d$x, sparse = TRUE)
  fit <- gtisp(x, d$y, eta = 0, screen = 3, lambda = 0.01)
  table <- gtisp_alternatives(fit)
  panel <- predict(fit, type = "groups")[[1]]
  explained <- function(columns) summary(lm(d$y ~ d$x[, columns]))$r.squared
  swapped <- Map(
    function(old, new) union(setdiff(panel, old), new),
    table$term,
    table$alternative
  )
  expect_gt(nrow(table), 1)
  expect_equal(
    table$loss,
    explained(panel) - unname(sapply(swapped, explained)),
    tolerance = 0.01
  )
})

test_that("a group's alternative is a group, and a covariate has none", {
  data <- clinic_data(200)
  data$place <- replace(data$site, 1:6, "leg")
  data$years <- data$age + sin(1:200)
  withr::local_seed(1)
  table <- gtisp_alternatives(cv.gtisp(
    y ~ .,
    data,
    covariates = ~age,
    size = 1
  ))
  expect_identical(unlist(table[1:2]), c(term = "site", alternative = "place"))
  expect_match(
    printed(gtisp_alternatives(gtisp(y ~ ., data, lambda = 99))),
    "No other"
  )
})

test_that("one probe set of ABL1 lists the others", {
  leukemia <- leukemia_data()
  probes <- c("1636_g_at", "39730_at", "1635_at")
  withr::local_seed(1)
  for (size in list(1, 5, NULL)) {
    tuned <- cv.gtisp(leukemia$eset, "mol.biol", "binomial", size = size)
    table <- gtisp_alternatives(tuned)
    term <- intersect(predict(tuned, type = "groups")[[1]], probes)[1]
    expect_true(all(
      setdiff(probes, term) %in% table$alternative[table$term == term]
    ))
  }
})
