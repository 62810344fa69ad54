# Default tuning on working sets beside the same in memory, on the real sets of
# over 1,000 columns and on the same folds. The budget is a tenth of x.

disk_scores <- function(set, test, inner) {
  x <- set$x[!test, , drop = FALSE]
  row <- function(method, x, ...) {
    tuned <- suppressMessages(
      gtisp::cv.gtisp(x, take(set$y, !test), set$family, foldid = inner, ...)
    )
    size <- length(predict(tuned, type = "nonzero")[[1]])
    score_link(method, set, predict(tuned, set$x), size, test)
  }
  control <- gtisp::gtisp_control(
    memory = as.numeric(utils::object.size(x)) / 10
  )
  rbind(
    row("memory", x),
    row("disk", DelayedArray::DelayedArray(x), control = control)
  )
}

study_disk <- function(folder, repeats = study_runs(10), seed = 41000) {
  readers <- sets_in_folder(folder)
  sets <- stack_rows(names(readers), function(name) {
    set <- readers[[name]]()
    if (ncol(set$x) > 1000) {
      runs <- compare_on_set(set, repeats, seed, list(disk_scores))
      totals <- rowsum(runs[c("deviance", "size")], runs$method)
      data.frame(set = name, totals["disk", ] / totals["memory", ])
    }
  })
  overall <- data.frame(
    sets = nrow(sets),
    deviance = exp(mean(log(sets$deviance))),
    deviance_se = standard_error(log(sets$deviance)),
    size = exp(mean(log(sets$size)))
  )
  list(
    tables = list(sets = sets, overall = overall),
    seeds = seed + seq_len(repeats),
    packages = "DelayedArray"
  )
}
