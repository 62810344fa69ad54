seeded_stability <- function(..., seed = 1) {
  withr::with_seed(seed, gtisp_stability(...))
}

test_that("frequencies are those of gtisp() on complementary halves", {
  d <- simulate_data("binomial", p = 40)
  stable <- seeded_stability(
    d$x,
    d$y,
    "binomial",
    penalty = "lasso",
    size = 4,
    npairs = 3
  )
  counts <- numeric(40)
  for (half in asplit(stable$halves, 2)) {
    expect_true(all(abs(diff(table(half, d$y))) <= 1))
    for (rows in split(1:100, half)) {
      fit <- gtisp(
        d$x[rows, ],
        d$y[rows],
        "binomial",
        penalty = "lasso",
        dfmax = 4
      )
      counts <- counts + (fit$beta[, length(fit$lambda)] != 0)
    }
  }
  expect_equal(stable$frequency, counts / 6)
  expect_setequal(stable$selected, names(which(counts / 6 >= stable$threshold)))
})

test_that("the threshold is the least that Shah and Samworth's bound allows", {
  # Their constant C for 50 pairs, at thresholds of 0.6, 0.75 and 0.9.
  constants <- c(1 / 0.38, 1 / 0.98, 0.44 / 1.02)
  expect_equal(false_selection_bound(c(0.6, 0.75, 0.9), 10, 100, 50), constants)
  for (groups in c(3, 30, 3000)) {
    for (pfer in c(0.3, 1, 5)) {
      size <- default_stability_size(pfer, groups, 50, 100)
      rule <- stability_rule(pfer, size, groups, 50)
      expect_lte(rule$bound, pfer)
      lower <- false_selection_bound(rule$threshold - 0.01, size, groups, 50)
      expect_true(rule$threshold == 0.6 || lower > pfer)
    }
  }
})

test_that("it finds strong effects, and few false ones", {
  counts <- sapply(1:6, function(seed) {
    d <- simulate_data(
      p = 200,
      seed = seed,
      beta = c(1, -1, 1),
      active = c(10, 50, 90)
    )
    selected <- seeded_stability(d$x, d$y, npairs = 20)$selected
    is_true <- selected %in% colnames(d$x)[d$active]
    c(sum(is_true), sum(!is_true))
  })
  expect_gt(mean(counts[1, ]), 2.5)
  expect_lte(mean(counts[2, ]), 1)
})

test_that("covariates are no candidates, and halves hold whole clusters", {
  skip_if_not_installed("generics")
  data <- clinic_data()
  data$patient <- rep(1:30, 3)
  stable <- seeded_stability(
    y ~ .,
    data,
    covariates = ~age,
    cluster = patient,
    npairs = 5
  )
  expect_named(stable$frequency, c("site", "dose", "sex", "smoker"))
  expect_identical(stable$selected, "site")
  expect_identical(stable$halves[1:30, ], stable$halves[31:60, ])
  expect_match(printed(stable), "false selections to [.0-9]+ on average")
  expect_identical(
    generics::tidy(stable)$selected,
    c(TRUE, FALSE, FALSE, FALSE)
  )
  expect_identical(update(stable, npairs = 2)$npairs, 2L)
})

test_that("a half that cannot be fitted selects nothing", {
  d <- simulate_data("poisson", n = 30)
  y <- replace(numeric(30), 1, 5)
  expect_warning(
    stable <- seeded_stability(d$x, y, "poisson", npairs = 3),
    "3 of 6"
  )
  expect_identical(sum(stable$sizes == 0), 3L)
  expect_length(stable$selected, 0)
})

test_that("a bound that cannot be kept is refused", {
  d <- simulate_data()
  expect_refusal(gtisp_stability(d$x, d$y, size = 15), "Lower `size`")
  expect_refusal(gtisp_stability(d$x, d$y, pfer = 1e-5), "Raise `pfer`")
  expect_refusal(gtisp_stability(d$x, d$y, pfer = 0), "`pfer`")
  expect_refusal(gtisp_stability(d$x[, 1], d$y), "1 group")
  expect_refusal(
    gtisp_stability(d$x, d$y, penalty = "ridge"),
    "selects nothing"
  )
  expect_refusal(gtisp_stability(d$x, d$y, dfmax = 3), "`dfmax`")
  expect_refusal(
    gtisp_stability(d$x, d$y, cluster = rep_len(1:3, 100)),
    "at least 4"
  )
})
