# Default tuning on working sets beside the same in memory, on the real sets of
# over 1,000 columns and on the same folds. The budget is a tenth of x.

disk_scores <- function(set, test) {
  in_memory <- tune_gtisp(set, !test)
  x <- set$x[!test, , drop = FALSE]
  budget <- as.numeric(utils::object.size(x)) / 10
  on_disk <- suppressMessages(gtisp::cv.gtisp(
    DelayedArray::DelayedArray(x),
    take(set$y, !test),
    set$family,
    foldid = in_memory$foldid,
    control = gtisp::gtisp_control(memory = budget)
  ))
  rbind(
    score_gtisp("memory", in_memory, set, test),
    score_gtisp("disk", on_disk, set, test)
  )
}

study_disk <- function(folder, repeats = 1, seed = 41000) {
  readers <- sets_in_folder(folder)
  sets <- stack_rows(names(readers), function(name) {
    set <- checked_set(readers[[name]]())
    if (ncol(set$x) > 1000) {
      runs <- compare_on_set(set, repeats, seed, list(disk_scores))
      deviance <- tapply(runs$deviance, runs$method, sum)
      size <- tapply(runs$size, runs$method, mean) + 1
      gain <- deviance[["memory"]] - deviance[["disk"]]
      data.frame(
        set = name,
        points = 100 * gain / deviance[["empty"]],
        size = size[["disk"]] / size[["memory"]]
      )
    }
  })
  overall <- data.frame(
    sets = nrow(sets),
    mean = mean(sets$points),
    median = stats::median(sets$points),
    worst = min(sets$points),
    size = exp(mean(log(sets$size)))
  )
  list(
    tables = list(sets = sets, overall = overall),
    seeds = seed + seq_len(repeats),
    packages = "DelayedArray"
  )
}
