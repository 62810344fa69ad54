# Fits that users saved must keep working, and fitting must be repeatable.
# tools/make-fixtures.R wrote the fixtures.

fixture_files <- list.files(
  test_path("fixtures"),
  "[.]rds$",
  full.names = TRUE,
  recursive = TRUE
)

# caret's own result holds one of ours.
caret_file <- grep("caret", fixture_files, value = TRUE)
fixture_files <- setdiff(fixture_files, caret_file)

test_that("a saved result of caret predicts and ranks as it did", {
  withr::local_timezone("UTC")
  skip_if_not_installed("caret")
  fixture <- readRDS(caret_file)
  expect_equal(lapply(fixture$calls, eval, fixture), fixture$values)
})

class_of <- function(file) class(readRDS(file)$fit)[1]

# A new result of each class, in the present format.
fresh_results <- function(x, y) {
  withr::local_seed(1)
  nested <- gtisp_nested(x, y, "binomial", nfolds = 2)
  results <- list(
    gtisp(x, y, "binomial"),
    cv.gtisp(x, y, "binomial"),
    gtisp_screen(x, y, "binomial", keep = 3),
    nested,
    gtisp_boot(x, y, "binomial", nboot = 2),
    gtisp_stability(x, y, "binomial", npairs = 2),
    gtisp_spectrum(sin(1:30)),
    gtisp_threshold(),
    gtisp_validate(nested)
  )
  stats::setNames(results, vapply(results, function(one) class(one)[1], ""))
}

# What tools/make-fixtures.R fitted.
binary <- simulate_data("binomial", n = 60, p = 9)
fresh <- fresh_results(binary$x, binary$y)

test_that("the last release has a saved result of every class that it makes", {
  last <- fixture_files[grepl("release-11bcdab", fixture_files)]
  expect_setequal(vapply(last, class_of, ""), names(fresh))
  path <- system.file(package = "gtisp")
  methods <- parseNamespaceFile(basename(path), dirname(path))$S3methods
  printed <- methods[methods[, 1] == "print", 2]
  plain <- c("gtisp_loglik", "gtisp_alternatives")
  expect_setequal(
    setdiff(printed[!startsWith(printed, "summary")], plain),
    names(fresh)
  )
})

test_that("upgrade() gives a saved result every field of a new one", {
  for (file in fixture_files) {
    old <- readRDS(file)$fit
    new <- upgrade(old)
    expect_identical(new$format.version, 2L)
    expect_identical(upgrade(new), new)
    # A validation's fields depend on the family, and have not changed.
    if (!inherits(old, "gtisp_validation")) {
      expect_setequal(names(new), names(fresh[[class(old)[1]]]))
    }
    if (inherits(old, "cv.gtisp")) {
      expect_setequal(names(new$gtisp.fit), names(fresh$gtisp))
    }
  }
})

test_that("every method serves every saved result", {
  for (package in c("generics", "ggplot2", "survival")) {
    skip_if_not_installed(package)
  }
  withr::local_pdf(NULL)
  methods <- list(
    print = print,
    summary = summary,
    plot = plot,
    autoplot = ggplot2::autoplot,
    tidy = generics::tidy
  )
  of_model <- list(
    coef,
    summary,
    deviance,
    logLik,
    df.residual,
    gtisp_table,
    generics::tidy,
    generics::glance
  )
  for (file in fixture_files) {
    old <- readRDS(file)$fit
    has_own <- function(name) exists(paste0(name, ".", class(old)[1]))
    for (method in methods[vapply(names(methods), has_own, NA)]) {
      expect_silent(utils::capture.output(method(old)))
    }
    if (inherits(old, c("gtisp", "cv.gtisp"))) {
      fit <- old[["gtisp.fit"]] %||% old
      size <- max(min(fit$ngroups), 2)
      expect_lte(length(predict(old, size = size, type = "groups")[[1]]), size)
      for (method in of_model) {
        expect_silent(method(old, size = size))
      }
    }
  }
})

test_that("saved panels are panels, and still know their training data", {
  for (release in c("format-1", "release-3ef8efd", "release-11bcdab")) {
    old <- readRDS(test_path("fixtures", release, "average.rds"))$fit
    two <- max(which(old$gtisp.fit$ngroups == 2))
    expect_equal(
      stacked_coef(old, size = 2)[-1],
      unname(old$gtisp.fit$beta[, two])
    )
    expect_refusal(coef(old, s = 3), "`size`")
    expect_identical(
      grepl("hardridge", printed(old)),
      release != "release-11bcdab"
    )
    link <- predict(old, binary$x, size = 2)
    expect_equal(predict(old, x = binary$x, size = 2), link)
    expect_s3_class(gtisp_alternatives(old, binary$x, size = 2), "data.frame")
    other <- binary$x[60:1, ]
    expect_error(fitted(old, x = other), class = "gtisp_training_error")
  }
})

# A table's code holds numbers to 17 digits, of which the last depend on the
# processor. So they are compared as numbers, and the rest as text.
with_numbers <- function(values) {
  lapply(values, function(value) {
    if (!is.data.frame(value) || is.null(value[["expression"]])) {
      return(value)
    }
    found <- gregexpr("[0-9]+[.][0-9]+", value$expression)
    numbers <- lapply(regmatches(value$expression, found), as.numeric)
    regmatches(value$expression, found) <- "number"
    list(value, numbers)
  })
}

test_that("saved fits load, print and predict the same in a new process", {
  skip_if_not_installed("survival")
  results <- in_child(fixture_files, code = function(files) {
    loadNamespace("gtisp")
    lapply(files, function(file) {
      fixture <- readRDS(file)
      list(
        values = lapply(fixture$calls, eval, fixture),
        printed = utils::capture.output(print(fixture$fit))
      )
    })
  })
  for (i in seq_along(fixture_files)) {
    file <- fixture_files[i]
    fixture <- readRDS(file)
    expect_identical(fixture$fit$format.version, 1L)
    values <- lapply(list(results[[i]]$values, fixture$values), with_numbers)
    expect_equal(values[[1]], values[[2]], label = file)
    expect_no_match(results[[i]]$printed, "$format.version", fixed = TRUE)
  }
})

# Each draws random numbers, apart from gtisp() without screening.
entry_points <- list(
  gtisp = function(x, y) gtisp(x, y, "binomial", standardize = "group"),
  screened = function(x, y) gtisp(x, y, "binomial", screen = 10),
  screen = function(x, y) gtisp_screen(x, y, "binomial", keep = 10),
  average = function(x, y) cv.gtisp(x, y, "binomial"),
  scv = function(x, y) cv.gtisp(x, y, "binomial", method = "scv"),
  cv = function(x, y) cv.gtisp(x, y, "binomial", penalty = "enet"),
  nested = function(x, y) {
    gtisp_nested(x, y, "binomial", nfolds = 3)
  },
  boot = function(x, y) gtisp_boot(x, y, "binomial", nboot = 3)
)

for (name in names(entry_points)) {
  test_that(paste("set.seed() repeats the result, and x is unchanged:", name), {
    data <- simulate_data("binomial", n = 80, p = 30)
    for (x in list(unname(data$x), Matrix::Matrix(data$x, sparse = TRUE))) {
      before <- serialize(list(x, data$y), NULL)
      run <- function() withr::with_seed(1, entry_points[[name]](x, data$y))
      result <- run()
      expect_identical(run(), result)
      if (name %in% c("average", "scv", "cv")) {
        expect_identical(result$method, name)
        again <- withr::with_seed(2, entry_points[[name]](x, data$y))
        expect_false(identical(again$foldid, result$foldid))
      }
      expect_identical(serialize(list(x, data$y), NULL), before)
    }
  })
}
