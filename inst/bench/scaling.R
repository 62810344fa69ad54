# Time and added peak memory as x grows. Each size gets a new R process, whose
# heap has nothing spare to hide an allocation in. Memory is read from /proc.

status_megabytes <- function(field) {
  line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) / 1024
}

scaling_tasks <- list(
  path = function(data) fit_gtisp(data, dfmax = 50),
  tuning = function(data) tune_gtisp(data, 2)
)

measure_size <- function(task, n, p, family) {
  scaling_tasks[[task]](simulated(50, 20, family))
  data <- simulated(n, p, family)
  fit <- function() scaling_tasks[[task]](data)
  gc()
  # This resets the peak.
  cat(5, file = "/proc/self/clear_refs")
  before <- status_megabytes("VmRSS")
  seconds <- seconds_of(fit)
  added <- status_megabytes("VmHWM") - before
  rounds <- seq_len(rounds_for(seconds))
  seconds <- c(seconds, vapply(rounds, function(round) seconds_of(fit), 0))
  c(stats::median(seconds), added)
}

# The numbers that `call` gives.
in_new_process <- function(folder, call) {
  files <- file.path(
    folder,
    c("workloads.R", "contests.R", "timing.R", "scaling.R", "disk.R")
  )
  script <- tempfile(fileext = ".R")
  code <- bquote({
    study <- new.env()
    sys.source(.(file.path(folder, "..", "studies", "simulate.R")), study)
    for (file in .(files)) {
      source(file)
    }
    cat(.(call))
  })
  writeLines(deparse(code), script)
  output <- system2(
    file.path(R.home("bin"), "Rscript"),
    shQuote(script),
    stdout = TRUE
  )
  scan(text = output, quiet = TRUE)
}

run_scaling <- function(folder) {
  sizes <- data.frame(
    task = rep(names(scaling_tasks), each = 9),
    n = c(500, 500, 500, rep(c(2000, 20000, 200000), 2)),
    p = c(2000, 20000, 200000, rep(200, 6)),
    family = rep(c("gaussian", "binomial"), c(6, 3))
  )
  measure <- function(...) {
    in_new_process(folder, as.call(list(quote(measure_size), ...)))
  }
  measured <- do.call(mapply, c(measure, sizes))
  x_size <- sizes$n * sizes$p * 8 / 2^20
  data.frame(
    task = sizes$task,
    x = paste(
      prettyNum(as.integer(sizes$n), big.mark = ","),
      "x",
      prettyNum(as.integer(sizes$p), big.mark = ",")
    ),
    family = sizes$family,
    seconds = signif(measured[1, ], 2),
    "added MB" = round(measured[2, ], 1),
    "share of x" = round(measured[2, ] / x_size, 2),
    check.names = FALSE,
    row.names = NULL
  )
}

# Independent markers as a raw matrix, of which ten have effects.
measure_genotypes <- function(n, p) {
  set.seed(1)
  x <- matrix(as.raw(0), n, p)
  for (j in seq_len(p)) {
    x[, j] <- as.raw(stats::rbinom(n, 2, stats::runif(1, 0.05, 0.5)))
  }
  effects <- scale(matrix(as.integer(x[, planted(p)]), n))
  data <- list(x = x, y = 0.15 * rowSums(effects) + stats::rnorm(n))
  data$family <- "gaussian"
  seconds <- system.time(tuned <- tune_gtisp(data, 2))[["elapsed"]]
  selected <- stats::predict(tuned, type = "nonzero")[[1]]
  peak <- status_megabytes("VmHWM") * 2^20 / 1e9
  c(
    round(seconds),
    round(peak, 2),
    sum(planted(p) %in% selected),
    length(selected)
  )
}

run_genotypes <- function(folder) {
  measured <- in_new_process(folder, quote(measure_genotypes(1e4, 2e5)))
  names(measured) <- c("seconds", "peak GB", "planted found", "selected")
  data.frame(x = "10,000 x 200,000", as.list(measured), check.names = FALSE)
}
