# Usage: Rscript tools/r-packages.R missing|install JOB
# Lists, or installs from CRAN and Bioconductor, the R packages that a job of
# tools/setup.sh needs and this machine lacks.

declared <- function(field) {
  entries <- strsplit(read.dcf("DESCRIPTION", field), ",")[[1]]
  trimws(sub("\\(.*", "", entries))
}

# These need a newer R than Debian has, so `make test-current` tests them.
frameworks <- c(
  "dials",
  "mlr3",
  "paradox",
  "parsnip",
  "recipes",
  "rsample",
  "tune",
  "workflows"
)

needed_packages <- function(job) {
  suggests <- setdiff(declared("Suggests"), frameworks)
  extra <- switch(
    job,
    install = NULL,
    demo = c("ALL", "Biobase"),
    docs = c("pkgbuild", "roxygen2"),
    suggests = suggests,
    site = c(suggests, "pkgdown"),
    dist = c(suggests, "jsonlite", "remotes"),
    lint = ,
    test = c(suggests, "lintr"),
    stop("unknown job: ", job, call. = FALSE)
  )
  c(declared("Imports"), extra)
}

missing_packages <- function(job) {
  is_missing <- function(name) !nzchar(system.file(package = name))
  Filter(is_missing, needed_packages(job))
}

# Outside interactive use R does not offer to make a personal library.
ensure_writable_library <- function() {
  if (file.access(.libPaths()[1], mode = 2) != 0) {
    personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    dir.create(personal, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(personal, .libPaths()))
  }
}

# BiocManager installs from CRAN too.
install_from_repositories <- function(packages) {
  if ("@CRAN@" %in% getOption("repos")) {
    options(repos = c(CRAN = "https://cloud.r-project.org"))
  }
  if (!requireNamespace("BiocManager", quietly = TRUE)) {
    utils::install.packages("BiocManager")
  }
  BiocManager::install(packages, update = FALSE, ask = FALSE)
}

install_missing <- function(job) {
  ensure_writable_library()
  if (length(missing_packages(job)) > 0) {
    try(install_from_repositories(missing_packages(job)))
  }
  left <- missing_packages(job)
  if (length(left) > 0) {
    stop("please install these R packages: ", toString(left), call. = FALSE)
  }
}

arguments <- commandArgs(trailingOnly = TRUE)
switch(
  arguments[1],
  missing = cat(missing_packages(arguments[2])),
  install = install_missing(arguments[2]),
  stop("unknown action: ", arguments[1], call. = FALSE)
)
