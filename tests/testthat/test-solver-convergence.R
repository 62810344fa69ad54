# Convex fits must converge on the columns that make coordinate descent crawl.

hard_columns <- list(
  heavy_tailed = function(n, p) matrix(rt(n * p, df = 1.2), n),
  outliers = function(n, p) {
    x <- ar1_matrix(n, p, 0.9)
    rows <- sample(n, 3)
    x[rows, ] <- x[rows, ] * 10^runif(3 * p, 0, 3)
    x
  },
  genotypes = function(n, p) {
    allele <- function() {
      x <- sweep(ar1_matrix(n, p, 0.995), 2, runif(p, 0, 2), ">")
      # Every marker has a carrier.
      replace(x, cbind(sample(n, p, replace = TRUE), seq_len(p)), TRUE)
    }
    allele() + allele()
  },
  duplicated = function(n, p) {
    ar1_matrix(n, p %/% 3)[, sample(p %/% 3, p, replace = TRUE)]
  },
  one_factor = function(n, p) 5 * rnorm(n) + matrix(rnorm(n * p), n)
)

hard_data <- function(family, columns, n, p, seed) {
  withr::local_seed(seed)
  x <- unname(hard_columns[[columns]](n, p))
  signal <- apply(x[, c(1, 8, 15)], 2, rank) / n - 0.5
  y <- draw_response(family, drop(signal %*% c(4, -3, 3)))
  list(x = x, y = y, family = family_argument(family))
}

convex_requests <- function(p) {
  fives <- ceiling(seq_len(p) / 5)
  list(
    lasso = list(penalty = "lasso"),
    group_lasso = list(penalty = "lasso", group = fives),
    enet = list(penalty = "enet", eta = 1e-3),
    ridge = list(penalty = "ridge", lambda.min.ratio = 1e-6)
  )
}

for (family in family_names) {
  test_that(paste("convex paths converge on hard columns:", family), {
    for (columns in names(hard_columns)) {
      for (shape in list(c(150, 30), c(40, 90))) {
        seed <- match(family, family_names)
        data <- hard_data(family, columns, shape[1], shape[2], seed)
        requests <- convex_requests(shape[2])
        for (request in names(requests)) {
          arguments <- c(data, requests[[request]], nlambda = 20)
          fit <- suppressWarnings(do.call(gtisp, arguments))
          label <- paste(columns, shape[1], request)
          expect_true(all(fit$converged), label = label)
          expect_lt(max(fit$iterations), 500, label = label)
        }
      }
    }
  })
}

test_that("paths on hard columns solve the fixed-point equation", {
  for (columns in names(hard_columns)) {
    for (family in c("gaussian", "mgaussian", "gamma")) {
      data <- hard_data(family, columns, 60, 150, seed = 1)
      for (request in convex_requests(150)) {
        expect_fixed_points(c(data, request, nlambda = 15), columns)
      }
    }
  }
})

test_that("a long ridge path has its closed form", {
  lambda <- 10^seq(3, -4, length.out = 120)
  for (columns in names(hard_columns)) {
    data <- hard_data("gaussian", columns, 90, 120, seed = 2)
    factors <- c(0, rep_len(c(1, 3, 0.5), 119))
    request <- list(lambda = lambda, eta = 1e-3, penalty.factor = factors)
    request$control <- gtisp_control(tol = 1e-8)
    fit <- do.call(gtisp, c(data, penalty = "ridge", request))
    z <- scale(data$x) * sqrt(90 / 89)
    for (k in c(1, 40, 80, 120)) {
      ridges <- diag(lambda[k] * factors + 1e-3 * (factors > 0))
      exact <- solve(crossprod(z) / 90 + ridges, crossprod(z, data$y) / 90)
      expect_equal(
        unname(fit$beta[, k] * fit$scale),
        c(exact),
        tolerance = 1e-4
      )
    }
  }
})
