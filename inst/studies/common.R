# What every study shares: the number of runs, the peers, and saved results.

# GTISP_STUDY_RUNS caps every count of runs, for a quick trial.
study_runs <- function(full) {
  cap <- Sys.getenv("GTISP_STUDY_RUNS")
  if (!nzchar(cap)) {
    return(full)
  }
  if (!grepl("^[1-9][0-9]*$", cap)) {
    stop("GTISP_STUDY_RUNS must be a positive whole number, not '", cap, "'.")
  }
  min(full, as.numeric(cap))
}

# A trial must not replace the published results, so it has no default home.
results_folder <- function(studies_folder) {
  chosen <- Sys.getenv("GTISP_STUDY_OUT")
  if (nzchar(chosen)) {
    chosen
  } else if (nzchar(Sys.getenv("GTISP_STUDY_RUNS"))) {
    tempdir()
  } else {
    file.path(studies_folder, "results")
  }
}

# Defines every study. The two scripts that run them are left out.
source_studies <- function(folder, env = globalenv()) {
  files <- setdiff(list.files(folder, "[.]R$"), c("run-all.R", "real-data.R"))
  for (file in files) {
    sys.source(file.path(folder, file), env)
  }
}

# Evaluates `study`, prints its tables and saves it in the folder `output`.
run_study <- function(name, study, output) {
  run <- timed(study)
  result <- run$value
  result$provenance <- provenance(result$packages, run$seconds)
  result$packages <- NULL
  print(result$tables, digits = 3, row.names = FALSE)
  cat("Took", round(run$seconds), "seconds.\n")
  dir.create(output, showWarnings = FALSE, recursive = TRUE)
  saveRDS(result, file.path(output, paste0(name, ".rds")), compress = "xz")
}

is_installed <- function(packages) {
  vapply(packages, requireNamespace, NA, quietly = TRUE)
}

# The installed ones among `packages`; the others are named.
installed_peers <- function(packages) {
  found <- is_installed(packages)
  if (!all(found)) {
    message("Not installed, so left out: ", toString(packages[!found]))
  }
  packages[found]
}

# What a reader needs to repeat a study. `packages` may name absent ones.
provenance <- function(packages, seconds) {
  found <- is_installed(packages)
  version <- function(name) as.character(utils::packageVersion(name))
  list(
    versions = c(
      R = as.character(getRversion()),
      vapply(c("gtisp", packages[found]), version, "")
    ),
    not_installed = packages[!found],
    rng = RNGkind(),
    platform = R.version$platform,
    cores = parallel::detectCores(),
    seconds = seconds,
    date = Sys.Date()
  )
}

# The value of `expr` with its elapsed time.
timed <- function(expr) {
  began <- proc.time()[["elapsed"]]
  list(value = expr, seconds = proc.time()[["elapsed"]] - began)
}

# Row-binds the data frames that `f` returns for each element of `x`.
stack_rows <- function(x, f, ...) {
  rows <- do.call(rbind, unname(lapply(x, f, ...)))
  rownames(rows) <- NULL
  rows
}

# One row of `summarize(rows)` per combination of `by`, in order of appearance.
summarize_by <- function(data, by, summarize) {
  key <- do.call(paste, data[by])
  stack_rows(split(data, factor(key, unique(key))), function(rows) {
    data.frame(rows[1, by, drop = FALSE], summarize(rows))
  })
}

standard_error <- function(x) {
  stats::sd(x) / sqrt(length(x))
}

# Masking is the share of true variables missed, swamping the share of the
# others selected; joint detection means that none was missed. All in percent.
selection_rates <- function(selected, truth) {
  data.frame(
    masking = 100 * mean(!selected[truth]),
    swamping = 100 * mean(selected[!truth]),
    detection = 100 * all(selected[truth])
  )
}
