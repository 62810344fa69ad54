# solver = "tisp" against the paper's iteration and its Theorem 1.

# Group TISP with relaxation. The first step is a plain one.
paper_iterates <- function(model, rule, state, lambda, lipschitz, omega, n) {
  iterates <- vector("list", n)
  xi <- list(a = 0, b = 0)
  for (j in seq_len(n)) {
    gradient <- truth_gradient(model, state$link)
    mix <- if (j == 1) 1 else omega
    xi$a <- (1 - mix) * xi$a + mix * (state$a + gradient$a / lipschitz)
    xi$b <- (1 - mix) * xi$b + mix * (state$b + gradient$b / lipschitz)
    b <- truth_threshold_groups(model, rule, xi$b, lambda, lipschitz)
    link <- sweep(model$z %*% b, 2, xi$a, "+") + model$offset
    state <- list(a = unname(xi$a), b = b, link = link)
    iterates[[j]] <- state
  }
  iterates
}

# The fit after exactly `maxit` iterations, which is meant not to converge.
stop_after <- function(arguments, maxit, solver = "tisp", finish = FALSE, ...) {
  arguments$control <- gtisp_control(
    solver = solver,
    maxit = maxit,
    tol = 1e-14,
    finish = finish,
    ...
  )
  suppressWarnings(do.call(gtisp, arguments), classes = "gtisp_warning")
}

# A grouped, weighted problem at a lambda that admits some of the groups, with
# the state that the zero start stands for.
literal_case <- function(family, penalty, seed = 1) {
  data <- simulate_data(family, n = 80, p = 18, rho = 0.7, seed = seed)
  arguments <- data[c("x", "y", "family", "group", "weights", "offset")]
  null_fit <- do.call(gtisp, c(arguments, lambda = 100))
  arguments$penalty <- penalty
  arguments$lambda <- 0.3 * null_fit$lambda.max
  arguments$start <- "zero"
  model <- do.call(truth_model, arguments)
  list(
    arguments = arguments,
    model = model,
    rule = truth_rule(penalty),
    lambda = arguments$lambda,
    start = truth_state(model, null_fit),
    bound = truth_spectral_bound(model) / (if (family == "binomial") 4 else 1)
  )
}

expect_paper_iterates <- function(case, lipschitz, omega = 1) {
  expected <- paper_iterates(
    case$model,
    case$rule,
    case$start,
    case$lambda,
    lipschitz,
    omega,
    n = 20
  )[c(1:4, 20)]
  actual <- lapply(c(1:4, 20), function(j) {
    fit <- stop_after(case$arguments, j, lipschitz = lipschitz, omega = omega)
    truth_state(case$model, fit)
  })
  coefficients <- function(states) lapply(states, `[`, c("a", "b"))
  expect_equal(
    coefficients(actual),
    coefficients(expected),
    tolerance = 1e-7,
    label = case$arguments$penalty
  )
}

for (family in family_names) {
  test_that(paste("the iterates are the paper's:", family), {
    for (penalty in penalty_names) {
      case <- literal_case(family, penalty)
      expect_paper_iterates(case, lipschitz = 5 * case$bound)
    }
  })
}

test_that("the relaxed iterates are the paper's", {
  for (family in c("gaussian", "binomial")) {
    for (penalty in penalty_names) {
      case <- literal_case(family, penalty, seed = 2)
      expect_paper_iterates(case, 1.1 * case$bound, omega = 1.5)
      expect_paper_iterates(case, 1.1 * case$bound, omega = 2)
    }
  }
})

test_that("the iterates from a start of the user's are the paper's", {
  for (penalty in penalty_names) {
    case <- literal_case("binomial", penalty, seed = 3)
    start <- c(0.2, rep(c(0.5, -0.4, 0), 6))
    case$arguments$start <- start
    case$start <- truth_state(case$model, list(coefficients = cbind(start)))
    expect_paper_iterates(case, 1.1 * case$bound)
  }
})

# With rho the curvature over L and C = max(1, 2 - L_Theta) - rho, a step lowers
# F by at least C L / 2 times its squared length.
expect_descent <- function(case, lipschitz) {
  states <- lapply(1:12, function(j) {
    fit <- stop_after(case$arguments, j, lipschitz = lipschitz)
    truth_state(case$model, fit)
  })
  states <- c(list(case$start), states)
  objective <- vapply(states, FUN.VALUE = 0, function(state) {
    truth_objective(case$model, case$rule, state, case$lambda, lipschitz)
  })
  points <- sapply(states, function(state) c(state$a, state$b))
  allowed <- max(1, 2 - truth_concavity(case$rule, lipschitz))
  constant <- allowed - case$bound / lipschitz
  promised <- constant * lipschitz / 2 * rowSums(diff(t(points))^2)
  expect_gt(constant, 0)
  expect_gte(min(-diff(objective) - promised), -1e-12)

  traced <- stop_after(case$arguments, 12, lipschitz = lipschitz, trace = TRUE)
  expect_equal(traced$trace[[1]], objective, label = case$arguments$penalty)
}

test_that("each step lowers F as Theorem 1 promises, up to the longest step", {
  for (family in c("gaussian", "binomial")) {
    for (penalty in penalty_names) {
      case <- literal_case(family, penalty, seed = 4)
      # L (2 - L_Theta) is linear in L for the continuous rules.
      shortest <- (case$bound + truth_concavity(case$rule, 1)) / 2
      if (case$rule$shape %in% c("hard", "lp")) {
        shortest <- case$bound
      }
      expect_descent(case, 1.01 * shortest)
      expect_descent(case, 2 * case$bound)
    }
  }
})

test_that("F never rises when the solver chooses its own step", {
  for (family in family_names) {
    for (penalty in c("hardridge", "lasso", "mcp", "scad", "lp")) {
      case <- literal_case(family, penalty, seed = 5)
      for (solver in c("tisp", "async")) {
        trace <- stop_after(case$arguments, 50, solver, trace = TRUE)$trace[[1]]
        label <- paste(family, penalty, solver)
        expect_lte(max(diff(trace)), 1e-12, label = label)
        expect_lt(trace[length(trace)], trace[1], label = label)
      }
    }
  }
})

test_that("a hard-ridge fit that runs out of iterations ends as a ridge fit", {
  case <- literal_case("binomial", "hardridge")
  unfinished <- truth_state(case$model, stop_after(case$arguments, 3))
  fit <- stop_after(case$arguments, 3, finish = TRUE)
  state <- truth_state(case$model, fit)
  selected <- state$b != 0
  gradient <- truth_gradient(case$model, state$link)$b
  expect_identical(selected, unfinished$b != 0)
  expect_equal(gradient[selected], 0.01 * state$b[selected], tolerance = 1e-6)
})

# The empty model at the head of a path would agree for free, so it is left out.
mean_jaccard <- function(x, y, family, ...) {
  path <- gtisp(x, y, family, dfmax = 25, ...)$lambda
  lambda <- exp(seq(log(0.98 * path[1]), log(min(path)), length.out = 10))
  supports <- lapply(c("auto", "tisp"), function(solver) {
    control <- gtisp_control(solver = solver)
    fit <- gtisp(x, y, family, lambda = lambda, control = control, ...)
    as.matrix(fit$beta != 0)
  })
  both <- colSums(supports[[1]] & supports[[2]])
  mean(both / colSums(supports[[1]] | supports[[2]]))
}

test_that("the fast solver selects what the literal one does: simulated", {
  for (family in c("gaussian", "binomial")) {
    for (rho in c(0.5, 0.9)) {
      data <- simulate_data(family, n = 100, p = 300, rho = rho)
      expect_gte(mean_jaccard(data$x, data$y, family), 0.9)
      expect_gte(mean_jaccard(data$x, data$y, family, group = data$group), 0.9)
    }
  }
})

test_that("the fast solver selects what the literal one does: leukemia", {
  data <- leukemia_data()
  # The literal solver's time grows with the square of the number of columns.
  varied <- order(apply(data$x, 2, var), decreasing = TRUE)[1:600]
  expect_gte(mean_jaccard(data$x[, varied], data$y, "binomial"), 0.9)
})
