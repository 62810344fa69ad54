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
      sweep(ar1_matrix(n, p, 0.995), 2, runif(p, 0, 2), ">")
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
