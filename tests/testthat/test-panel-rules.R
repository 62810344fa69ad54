# gtisp_panel(): every rule holds, and the panel is close to the best allowed.

tune_seeded <- function(...) {
  withr::with_seed(1, suppressMessages(cv.gtisp(...)))
}

terms_in <- function(model, ...) predict(model, type = "groups", ...)[[1]]

# A row for each column, and a column for each class or response.
slopes_of <- function(model, ...) {
  parts <- coef(model, ...)
  parts <- lapply(if (is.list(parts)) parts else list(parts), as.matrix)
  slopes <- do.call(cbind, parts)
  slopes[rownames(slopes) != "(Intercept)", , drop = FALSE]
}

columns_in <- function(model, ...) {
  names(which(rowSums(slopes_of(model, ...) != 0) > 0))
}

for (family in family_names) {
  test_that(paste("without rules, a panel is the stored one:", family), {
    d <- simulate_data(family, p = 30)
    tuned <- tune_seeded(d$x, d$y, d$family, weights = d$weights)
    for (size in list(NULL, 0, 1, 4)) {
      stored <- stacked_coef(tuned, size = size)
      panel <- gtisp_panel(tuned, d$x, size = size)
      expect_identical(stacked_coef(panel), stored)
      expect_equal(
        panel$comparison[1, -1],
        panel$comparison[2, -1],
        ignore_attr = TRUE
      )
    }
    idle <- list(
      list(drop = setdiff(colnames(d$x), terms_in(tuned, size = 20))[1]),
      list(one.per = 1:30),
      list(cost = 1, budget = 100)
    )
    for (rules in idle) {
      panel <- do.call(gtisp_panel, c(list(tuned, d$x, size = 4), rules))
      expect_identical(stacked_coef(panel), stored)
    }
  })
}

# Whatever is kept is allowed by the other rules.
random_rules <- function(columns, group, has_sign) {
  p <- length(columns)
  kept <- sample(p, 1)
  others <- columns[group != group[kept]]
  cost <- round(runif(p, 1, 5))
  rules <- list(
    size = sample(1:6, 1),
    keep = columns[kept],
    drop = sample(others, 5),
    available = c(columns[kept], sample(others, 18), "elsewhere"),
    one.per = sample(c(letters[1:8], NA), p, TRUE),
    cost = cost,
    budget = sum(cost[group == group[kept]]) + sample(0:15, 1),
    sign = if (has_sign) sample(-1:1, p, TRUE) * (group != group[kept])
  )
  is_given <- runif(7) < 0.5
  Filter(length, rules[is_given[c(1:6, 6:7)]])
}

expect_obeyed <- function(panel, rules, columns, group) {
  is_used <- columns %in% columns_in(panel)
  labels <- unique(na.omit(cbind(rules$one.per, group)[
    is_used,
    ,
    drop = FALSE
  ]))
  holds <- c(
    size = length(unique(group[is_used])) <= (rules$size %||% Inf),
    keep = all(rules$keep %in% columns[is_used]),
    drop = !any(rules$drop %in% columns[is_used]),
    available = all(columns[is_used] %in% (rules$available %||% columns)),
    one.per = !anyDuplicated(labels[, 1]),
    budget = sum(rules$cost[is_used]) <= (rules$budget %||% 0),
    sign = all(slopes_of(panel) * (rules$sign %||% 0) >= 0)
  )
  testthat::expect_identical(names(which(!holds)), character())
  testthat::expect_equal(
    panel$comparison$cost[1] %||% 0,
    sum(rules$cost[is_used])
  )
}

for (family in family_names) {
  test_that(paste("random rules are obeyed:", family), {
    d <- simulate_data(
      family,
      p = 30,
      beta = rep(c(1, -1), 3),
      active = 1:6 * 4
    )
    withr::local_seed(match(family, family_names))
    for (group in list(1:30, d$group)) {
      tuned <- tune_seeded(d$x, d$y, d$family, group = group)
      made <- 0
      for (run in 1:12) {
        rules <- random_rules(colnames(d$x), group, family != "multinomial")
        panel <- tryCatch(
          suppressMessages(do.call(gtisp_panel, c(list(tuned, d$x), rules))),
          gtisp_input_error = conditionMessage
        )
        if (is.character(panel)) {
          expect_match(panel, "No term can enter")
        } else {
          expect_obeyed(panel, rules, colnames(d$x), group)
          made <- made + 1
        }
      }
      expect_gte(made, 9)
    }
  })
}

test_that("a panel is about as close to the average as any that is allowed", {
  ratios <- vapply(1:12, FUN.VALUE = 0, function(seed) {
    family <- c("gaussian", "binomial", "cox")[seed %% 3 + 1]
    d <- simulate_data(
      family,
      80,
      8,
      0.7,
      c(1, -1, 1, 0.6),
      1:4 * 2,
      seed = seed
    )
    tuned <- tune_seeded(d$x, d$y, d$family)
    cost <- withr::with_seed(seed, sample(1:3, 8, TRUE))
    names(cost) <- colnames(d$x)
    barred <- terms_in(tuned, size = 1)
    distance <- function(...) {
      suppressMessages(gtisp_panel(tuned, d$x, ...))$comparison$distance[1]
    }
    open <- setdiff(names(cost), barred)
    sets <- c(combn(open, 2, list), combn(open, 3, list))
    sets <- Filter(function(set) sum(cost[unlist(set)]) <= 5, sets)
    best <- min(vapply(sets, FUN.VALUE = 0, function(set) {
      distance(keep = unlist(set), size = length(unlist(set)))
    }))
    distance(size = 3, drop = barred, cost = cost, budget = 5) / best
  })
  expect_lt(median(ratios), 1.05)
  expect_gt(min(ratios), 1 - 1e-3)
})

test_that("a barred gene gives way to its stand-in, and the cost is told", {
  d <- simulate_data(p = 40, rho = 0)
  d$x[, 40] <- d$x[, 1] + 0.3 * d$x[, 40]
  tuned <- tune_seeded(d$x, d$y)
  panel <- gtisp_panel(tuned, d$x, size = 3, drop = "v1")
  expect_setequal(terms_in(panel), c("v4", "v7", "v40"))
  expect_match(printed(panel), "v40 in place of v1")
  explained <- function(link) {
    100 * (1 - sum((d$y - link)^2) / sum((d$y - mean(d$y))^2))
  }
  expect_equal(
    panel$comparison$explained,
    c(explained(predict(panel, d$x)), explained(predict(tuned, d$x, size = 3)))
  )
  expect_gt(panel$comparison$distance[1], panel$comparison$distance[2])
  expect_equal(predict(panel, d$x[, c(4, 7, 40)]), predict(panel, d$x))
})

test_that("rules hold for formulas, covariates and overlapping sets", {
  data <- clinic_data()
  tuned <- tune_seeded(y ~ . + I(age^2), data)
  without <- gtisp_panel(tuned, data, size = 2, drop = c("age", "site"))
  expect_no_match(terms_in(without), "age|site")
  d <- simulate_data(p = 12)
  adjusted <- tune_seeded(d$x, d$y, covariates = "v2")
  panel <- gtisp_panel(adjusted, d$x, size = 1, available = c("v4", "v9"))
  expect_setequal(columns_in(panel), c("v2", "v4"))
  sets <- list(a = 1:4, b = 3:7, c = 7:12)
  tuned <- tune_seeded(d$x, d$y, group = sets)
  panel <- gtisp_panel(
    tuned,
    d$x,
    keep = c("a", "b"),
    drop = "v4",
    size = 2,
    cost = 1
  )
  expect_setequal(columns_in(panel), paste0("v", c(1:3, 5:7)))
  expect_equal(panel$comparison$cost[1], 6)
})

test_that("storage does not change a panel, and `keep` reaches past a screen", {
  d <- simulate_data("binomial", p = 300)
  ruled <- function(x, ...) {
    tuned <- tune_seeded(x, d$y, "binomial", ...)
    gtisp_panel(tuned, x, size = 4, keep = "v299", drop = "v1")
  }
  dense <- ruled(d$x)
  sparse <- ruled(Matrix::Matrix(d$x, sparse = TRUE))
  expect_equal(stacked_coef(sparse), stacked_coef(dense), tolerance = 1e-3)
  others <- list(
    ruled(d$x, screen = 20),
    ruled(on_disk(d$x), control = low_budget())
  )
  for (panel in others) {
    expect_length(terms_in(panel), 4)
    expect_identical(c("v299", "v1") %in% terms_in(panel), c(TRUE, FALSE))
    expect_equal(
      fitted(panel),
      predict(panel, d$x, type = "response"),
      ignore_attr = TRUE
    )
  }
})

test_that("rules that cannot all hold are named", {
  d <- simulate_data(p = 8)
  tuned <- tune_seeded(d$x, d$y)
  refused <- function(pieces, ...) {
    expect_refusal(gtisp_panel(tuned, d$x, ...), pieces)
  }
  both <- c("v1", "v4")
  refused(c("`keep`", "`drop`", "v1"), keep = "v1", drop = "v1")
  refused(c("`keep`", "`available`", "v4"), keep = both, available = "v1")
  refused(c("`keep`", "`size`"), keep = both, size = 1)
  refused(c("`keep`", "`one.per`"), keep = both, one.per = rep("gene", 8))
  refused(c("`keep`", "`budget`"), keep = both, cost = 3, budget = 5)
  refused(c("`keep`", "`sign`", "v1"), keep = "v1", sign = c(v1 = -1))
  refused(c("No term", "`budget`"), cost = 3, budget = 2)
  refused(c("`budget`", "`cost`"), budget = 2)
  refused(c("`cost`", "v2"), cost = c(v1 = 1), budget = 2)
  refused(c("`drop`", "v99"), drop = "v99")
  refused(c("`available`", "other"), available = "other")
  refused(c("`one.per`", "3 values"), one.per = 1:3)
  refused("`sign`", sign = 2)
  expect_message(gtisp_panel(tuned, d$x, size = 3, available = "v1"), "only 1")
  expect_refusal(gtisp_panel(tuned, d$x[-1, ], drop = "v1"), "training")
  lasso <- tune_seeded(d$x, d$y, penalty = "lasso")
  expect_refusal(gtisp_panel(lasso, d$x), "default")
})

test_that("a result that an earlier release saved takes rules", {
  old <- readRDS(test_path("fixtures", "release-11bcdab", "average.rds"))$fit
  x <- simulate_data("binomial", n = 60, p = 9)$x
  expect_equal(
    stacked_coef(gtisp_panel(old, x, size = 2)),
    stacked_coef(old, size = 2)
  )
  first <- terms_in(old, size = 1)
  panel <- gtisp_panel(old, x, size = 2, drop = first)
  expect_length(setdiff(terms_in(panel), first), 2)
})

test_that("nested cross-validation applies the rules inside each fold", {
  d <- simulate_data(p = 20)
  rules <- list(size = 2, available = paste0("v", 2:10), keep = "v9")
  nested <- seeded_nested(d$x, d$y, nfolds = 3, panel = rules)
  expect_identical(names(which(nested$frequency[c("v1", "v9")] > 0)), "v9")
  expect_identical(nested$runs$size, 2)
  sizes <- nested$by.size
  expect_identical(min(sizes$size), 1L)
  expect_equal(sizes$mse[sizes$size == 2], nested$runs$mse)
  free <- seeded_nested(d$x, d$y, nfolds = 3, size = 2)
  expect_gt(nested$runs$mse, 1.2 * free$runs$mse)
  expect_refusal(gtisp_nested(d$x, d$y, panel = list(dorp = "v1")), "`panel`")
})
