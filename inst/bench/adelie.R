# adelie is a Python package. It runs in its own process and times itself.

run_python <- function(arguments) {
  # R's own library path would make some Pythons load the wrong libraries.
  suppressWarnings(system2(
    "python3",
    shQuote(arguments),
    stdout = TRUE,
    stderr = FALSE,
    env = "LD_LIBRARY_PATH="
  ))
}

# NA if it is not installed.
adelie_version <- function() {
  if (!nzchar(Sys.which("python3"))) {
    return(NA_character_)
  }
  run_python(c("-c", "import adelie; print(adelie.__version__)"))[1]
}

# adelie's own default.
adelie_tol <- 1e-7

# A fit that is stopped at the time limit has no residual.
fit_adelie <- function(data, tol = adelie_tol) {
  file <- tempfile()
  on.exit(unlink(file))
  writeBin(c(data$x, data$y), file)
  script <- file.path(getOption("gtisp.bench.folder"), "fit_adelie.py")
  shape <- c(dim(data$x), sum(data$group == 1))
  arguments <- c(script, file, shape, data$family, tol, time_limit)
  output <- as.numeric(run_python(arguments))
  path <- list(residual = output[2], lambda = output[-(1:2)])
  structure(path, seconds = c(output, Inf)[1])
}
