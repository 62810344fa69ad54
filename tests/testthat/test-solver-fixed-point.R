# Whatever shortcuts found a solution, it must solve b = Theta(b + g / L).

short_path <- function(data, ...) {
  arguments <- list(nlambda = 6, lambda.min.ratio = 0.15)
  c(data[c("x", "y", "family")], utils::modifyList(arguments, list(...)))
}

for (family in family_names) {
  test_that(paste("every penalty and start gives fixed points:", family), {
    data <- simulate_data(family, n = 120, p = 24)
    for (penalty in penalty_names) {
      for (start in c("zero", "warm")) {
        plain <- short_path(data, penalty = penalty, start = start)
        grouped <- c(plain, data[c("group", "weights", "offset")])
        expect_fixed_points(plain, paste(penalty, start))
        expect_fixed_points(grouped, paste("group", penalty, start))
      }
    }
  })
}

for (family in family_names) {
  test_that(paste("the literal solvers reach fixed points:", family), {
    data <- simulate_data(family, n = 120, p = 12, seed = 2)
    for (penalty in penalty_names) {
      for (solver in c("tisp", "async")) {
        arguments <- short_path(
          data,
          penalty = penalty,
          nlambda = 3,
          group = data$group,
          control = gtisp_control(solver = solver)
        )
        expect_fixed_points(arguments, paste(penalty, solver))
      }
    }
  })
}

for (family in family_names) {
  test_that(paste("the model's options give fixed points:", family), {
    data <- simulate_data(family, n = 120, p = 15, seed = 3)
    data$x <- sweep(data$x + 0.3, 2, seq(1, 3, length.out = 15), "*")
    options <- list(
      unscaled = list(standardize = FALSE),
      orthonormal = list(standardize = "group"),
      factors = list(penalty.factor = c(1, 2, 0.5, 0, 1)),
      ridged = list(eta = 0.2),
      no_intercept = list(intercept = family == "cox"),
      uncentred = list(intercept = family == "cox", standardize = "group")
    )
    for (penalty in c("hardridge", "enet", "mcp", "scad", "lp")) {
      for (name in names(options)) {
        arguments <- short_path(data, penalty = penalty, group = data$group)
        expect_fixed_points(c(arguments, options[[name]]), paste(penalty, name))
      }
    }
  })
}

test_that("a start of the user's leads to fixed points", {
  for (family in c("gaussian", "binomial", "poisson")) {
    data <- simulate_data(family, seed = 4)
    start <- c(0.1, rep(c(0.3, 0, -0.2, 0), 5))
    for (penalty in penalty_names) {
      plain <- short_path(data, penalty = penalty, start = start)
      expect_fixed_points(plain, paste(family, penalty))
      expect_fixed_points(c(plain, data["group"]), paste(family, penalty))
    }
  }
})

test_that("other values of gamma and power give fixed points", {
  data <- simulate_data("binomial", n = 150, rho = 0.8, seed = 5)
  for (gamma in c(2.5, 10)) {
    expect_fixed_points(short_path(data, penalty = "mcp", gamma = gamma))
    expect_fixed_points(short_path(data, penalty = "scad", gamma = gamma))
  }
  for (power in c(0.1, 0.9)) {
    expect_fixed_points(short_path(data, penalty = "lp", power = power))
  }
})

test_that("Cox fits are fixed points for both tie rules, with strata", {
  data <- simulate_data("cox", n = 120, seed = 6)
  for (ties in c("efron", "breslow")) {
    arguments <- short_path(data, ties = ties, strata = rep(1:3, 40))
    expect_fixed_points(arguments, ties)
  }
})

test_that("the default hard-ridge path on the leukemia data solves the model", {
  data <- leukemia_data()
  for (start in c("zero", "warm")) {
    arguments <- c(data[c("x", "y")], family = "binomial", start = start)
    expect_fixed_points(arguments, start)
  }
})

test_that("all selecting penalties share the lambda at which a group enters", {
  data <- simulate_data("poisson", p = 12)
  factors <- c(2, 0, 1, 1.5)
  free <- data$x[, data$group == 2]
  base <- glm(data$y ~ free, poisson(), weights = data$weights)
  arguments <- c(data[c("x", "y", "family", "group", "weights")], nlambda = 3)
  arguments$penalty.factor <- factors
  model <- do.call(truth_model, arguments)
  gradient <- truth_gradient(model, base$linear.predictors)$b
  entry <- max((truth_group_norms(gradient, data$group) / factors)[-2])

  for (penalty in setdiff(penalty_names, "ridge")) {
    arguments$penalty <- penalty
    expect_equal(do.call(gtisp, arguments)$lambda.max, entry, tolerance = 1e-6)
    lambdas <- list(lambda = entry * c(1.01, 0.99), nlambda = NULL)
    around <- do.call(gtisp, utils::modifyList(arguments, lambdas))
    expect_equal(around$df, c(3, 6), label = penalty)
  }
})
