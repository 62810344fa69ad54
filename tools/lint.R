# Runs lintr on all R code in the repository and fails on any lint. lintr looks
# the package's own functions up in its namespace, so gtisp must be installed.

top_level_names <- function(file) {
  is_assignment <- function(code) {
    is.call(code) && identical(code[[1]], quote(`<-`)) && is.name(code[[2]])
  }
  assignments <- Filter(is_assignment, as.list(parse(file)))
  vapply(assignments, function(code) as.character(code[[2]]), "")
}

# Scripts and tests call functions from the files beside them, which lintr
# cannot see. It gets a placeholder for each.
lint_folder <- function(folder) {
  files <- list.files(folder, "[.](R|Rmd)$", full.names = TRUE)
  shared <- unlist(lapply(files[endsWith(files, ".R")], top_level_names))
  placeholders <- sapply(unique(shared), function(name) function(...) NULL)
  attach(as.list(placeholders), name = "folder", warn.conflicts = FALSE)
  on.exit(detach("folder"))
  sum(vapply(files, report_lints, 0))
}

report_lints <- function(file) {
  lints <- lintr::lint(file)
  for (lint in lints) {
    cat(sprintf(
      "%s:%d:%d: [%s] %s\n",
      file,
      lint$line_number,
      lint$column_number,
      lint$linter,
      lint$message
    ))
  }
  length(lints)
}

invisible(loadNamespace("gtisp"))
count <- sum(vapply(list.files("R", full.names = TRUE), report_lints, 0))

library(testthat)
folders <- list.dirs(c("demo", "inst", "tests", "tools", "vignettes"))
count <- count + sum(vapply(folders, lint_folder, 0))

cat("lintr found", count, "lints\n")
quit(status = as.integer(count > 0))
