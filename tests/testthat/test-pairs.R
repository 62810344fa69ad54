# Every pair of features, under changes to the data that must change nothing.

# A case is a table with the response `y`, the predictors v1, v2, ..., and a
# column for whatever a feature needs.
new_case <- function(family, seed) {
  d <- simulate_data(family, n = 48, p = 8, beta = c(2, -2, 2), seed = seed)
  withr::local_seed(seed)
  table <- data.frame(
    d$x * (abs(d$x) > 0.3),
    age = rnorm(48),
    id = rep(1:24, 2),
    fold = rep(1:4, 12),
    weight = 1,
    count = sample(1:2, 48, TRUE),
    exposure = as.matrix(d$offset)[, 1]
  )
  table$y <- d$y
  list(table = table, columns = colnames(d$x), weights = d$weights)
}

features <- c(
  "covariates",
  "clusters",
  "weights",
  "freq",
  "offsets",
  "gaps",
  "sets",
  "screening",
  "sparse",
  "formula"
)

tune_case <- function(case, family, used, request) {
  table <- case$table
  x <- as.matrix(table[case$columns], rownames.force = TRUE)
  arguments <- list(
    covariates = list(covariates = table["age"]),
    clusters = list(cluster = table$id),
    freq = list(freq = table$count),
    offsets = list(offset = table$exposure),
    gaps = list(impute = TRUE),
    sets = list(
      group = lapply(list(a = 1:3, b = 3:5, c = 5:7, d = 8), function(set) {
        paste0("v", set)
      })
    ),
    screening = list(screen = 7)
  )
  data <- if ("formula" %in% used) {
    list(y ~ ., table[c(case$columns, "y")])
  } else {
    list(
      if ("sparse" %in% used) Matrix::Matrix(x, sparse = TRUE) else x,
      table$y
    )
  }
  shared <- list(
    family = family,
    weights = table$weight,
    foldid = table$fold,
    control = gtisp_control(tol = 1e-8)
  )
  own <- unlist(unname(arguments[intersect(used, names(arguments))]), FALSE)
  suppressMessages(do.call(cv.gtisp, c(data, shared, own, request)))
}

changes <- list(
  "reordered rows" = function(case) {
    case$table <- case$table[sample(nrow(case$table)), ]
    case
  },
  "reordered columns" = function(case) {
    case$columns <- sample(case$columns)
    case
  },
  "other units" = function(case) {
    table <- case$table
    table[case$columns] <- Map(`*`, table[case$columns], 10^(-3:4))
    table[c("age", "weight", "exposure")] <- list(
      12 * table$age + 50,
      7 * table$weight,
      table$exposure + 3
    )
    replace(case, "table", list(table))
  },
  "rows without weight" = function(case) {
    added <- case$table[1:5, ]
    added[case$columns] <- added[rev(case$columns)] + 1
    added$weight <- 0
    rownames(added) <- paste0("added", 1:5)
    replace(case, "table", list(rbind(case$table, added)))
  }
)

pairs <- utils::combn(features, 2, simplify = FALSE)
# A formula has its own groups, and takes a data frame.
pairs <- Filter(
  function(pair) pair[2] != "formula" || !pair[1] %in% c("sets", "sparse"),
  pairs
)

expect_invariant <- function(case, family, used, request) {
  groups <- function(fit) predict(fit, type = "groups")[[1]]
  # Cox's linear predictors have no level of their own.
  link <- function(fit) {
    values <- c(take_rows(predict(fit), rownames(case$table)))
    values - (family == "cox") * mean(values)
  }
  clean <- tune_case(case, family, used, request)
  expect_gt(length(groups(clean)), 0)
  for (name in names(changes)) {
    changed <- withr::with_seed(1, changes[[name]](case))
    tuned <- tune_case(changed, family, used, request)
    expect_setequal(groups(tuned), groups(clean))
    expect_equal(link(tuned), link(clean), tolerance = 1e-3, label = name)
  }
}

for (i in seq_along(pairs)) {
  used <- pairs[[i]]
  family <- c("gaussian", "binomial", "poisson", "cox", "multinomial")[
    i %% 5 + 1
  ]
  family <- if (family == "multinomial" && "offsets" %in% used) {
    "gamma"
  } else {
    family
  }
  test_that(paste(used[1], "with", used[2], "are invariant:", family), {
    case <- new_case(family, i)
    if ("weights" %in% used) {
      case$table$weight <- case$weights
    }
    if ("gaps" %in% used) {
      case$table[cbind(c(2, 9, 30), c(1, 4, 8))] <- NA
    }
    expect_invariant(case, family, used, list())
    enet <- list(penalty = "enet", eta = 0.1, nlambda = 8)
    expect_invariant(case, family, used, enet)
  })
}
