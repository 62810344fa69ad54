# Default cv.gtisp() beside the group lasso of cv.grpreg(), on 200 groups of
# five AR(1) columns. Both make each group orthonormal.

grouped_designs <- function() {
  design <- function(n, rho, groups, effects, sd = NULL) {
    columns <- rep(5 * (groups - 1), each = 5) + 1:5
    ar1_design(n, 1000, rho, columns, effects, sd)
  }
  pattern <- c(1, -0.5, 0.75, 0.25, -1)
  list(
    "four groups" = design(150, 0.5, c(10, 60, 110, 160), pattern, sd = 1.5),
    neighbours = design(150, 0.9, c(10, 11, 100), pattern, sd = 1),
    decay = design(250, 0.5, 1:8 * 20, pattern %o% 0.7^(0:7), sd = 0.5),
    logistic = design(400, 0.5, c(10, 100, 190), pattern)
  )
}

grouped_methods <- function(group = rep(1:200, each = 5)) {
  methods <- list(
    gtisp = function(x, y, family) {
      coef(gtisp::cv.gtisp(x, y, family, group = group, standardize = "group"))
    },
    grpreg = function(x, y, family) {
      coef(grpreg::cv.grpreg(x, y, group, family = family))
    }
  )
  methods[installed_peers(names(methods))]
}

study_grouped_designs <- function(seeds = 21000 + seq_len(study_runs(10))) {
  result <- study_six_designs(grouped_methods(), seeds, grouped_designs())
  result$packages <- "grpreg"
  result
}
