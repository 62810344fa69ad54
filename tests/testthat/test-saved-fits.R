# Fits that users saved must keep working, and fitting must be repeatable.
# tools/make-fixtures.R wrote the fixtures.

fixture_files <- list.files(
  test_path("fixtures"),
  "[.]rds$",
  full.names = TRUE,
  recursive = TRUE
)

test_that("each release has a saved fit of every class", {
  classes <- lapply(fixture_files, function(file) class(readRDS(file)$fit)[1])
  by_release <- split(unlist(classes), basename(dirname(fixture_files)))
  expect_named(by_release, c("format-1", "release-3ef8efd"))
  expect_setequal(
    Reduce(intersect, by_release),
    c(
      "gtisp",
      "cv.gtisp",
      "gtisp_screen",
      "gtisp_nested",
      "gtisp_boot",
      "gtisp_stability",
      "gtisp_spectrum"
    )
  )
})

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
    expect_equal(results[[i]]$values, fixture$values, label = file)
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
