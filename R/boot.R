#' Bootstrap the whole pipeline
#'
#' @description
#' Runs [cv.gtisp()] on resamples of the rows, with standardization, screening
#' and tuning done again on each. This shows how stable the selection is, and
#' gives a bagged predictor.
#'
#' ```
#' boot <- gtisp_boot(x, y, family = "binomial")
#' gtisp_table(tuned, boot)
#' ```
#'
#' @section Resampling:
#' Rows of positive weight are drawn with replacement, and keep their weights
#' and offsets. With `freq` the unit is the observation, and `rows` in the
#' result counts along the repeated rows. Classes are resampled separately, so
#' each keeps its size. With `cluster`, whole clusters are drawn.
#'
#' A row that is drawn again gains weight, and so keeps one inner fold. Repeats
#' are weights and not observations (see [gtisp-data]). Otherwise tuning would
#' take them for new evidence, and choose models that are far too large.
#'
#' @inheritSection gtisp_stability Which measure of stability to report
#' @inheritSection gtisp_nested Parallel runs and failures
#' @inheritParams gtisp_nested
#' @param nboot The number of resamples.
#' @param nfolds The number of folds for tuning. If it exceeds the distinct rows
#'   of a resample, each is a fold.
#' @param foldid A fold label for each row, which it takes into every resample,
#'   in place of `nfolds`. As in [cv.gtisp()], a matrix gives several draws.
#'
#' @return A list of class `gtisp_boot`, with
#'   * `frequency`: the share of the fits that select each group.
#'   * `a0` and `beta`: as in [gtisp()], with a column per fit.
#'   * `fits`: a data frame of each fit's `replicate` number, `size` in groups,
#'     and chosen `lambda`, `eta` and `start`.
#'   * `rows`: the rows that were drawn, with a column per replicate. With
#'     `cluster`, shorter ones end in `NA`.
#'   * `failures` and `warnings`: data frames of `replicate` and `message`.
#' @seealso [gtisp_boot-methods], [predict.gtisp_boot()], [gtisp_nested()]
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(80 * 100), 80)
#' y <- x[, 1] - x[, 2] + 0.5 * x[, 3] + rnorm(80)
#' boot <- gtisp_boot(x, y, screen = 20, dfmax = 20, nboot = 20)
#' boot
#' plot(boot)
#' predict(boot, x[1:3, ])
#' @export
gtisp_boot <- function(x, ...) {
  UseMethod("gtisp_boot")
}

#' @rdname gtisp_boot
#' @export
gtisp_boot.default <- function(
  x,
  y,
  family = "gaussian",
  ...,
  nboot = 100,
  nfolds = 5,
  foldid = NULL,
  BPPARAM = NULL # nolint: object_name_linter.
) {
  run_boot(read_call("gtisp_boot", tuning_arguments), nboot, BPPARAM)
}

#' @rdname gtisp_boot
#' @export
gtisp_boot.formula <- function(
  formula,
  data = NULL,
  family = "gaussian",
  ...,
  nboot = 100,
  nfolds = 5,
  foldid = NULL,
  BPPARAM = NULL # nolint: object_name_linter.
) {
  run_boot(read_call("gtisp_boot", tuning_arguments), nboot, BPPARAM)
}

draw_resamples <- function(pipeline, nboot, nfolds) {
  problem <- pipeline$problem
  nboot <- check_count(nboot, "nboot", max = size_limits$replicates)
  nfolds <- check_count(nfolds, "nfolds", min = 2L)
  check_dense_size(problem$n, nboot, "The table of resampled rows", 2)
  foldid <- if (!is.null(problem$foldid)) {
    tuning_draws(problem, pipeline$request, problem$foldid, nfolds)
  }
  pools <- resampling_pools(problem)
  draw <- function(pool) pool[sample.int(length(pool), replace = TRUE)]
  unit <- row_units(problem)
  lapply(seq_len(nboot), function(replicate) {
    drawn <- tabulate(unlist(lapply(pools, draw), use.names = FALSE), max(unit))
    rows <- rep(seq_along(unit), drawn[unit] * is_weighted(problem))
    folds <- take_rows(foldid, rows) %||%
      draw_inner_folds(pipeline, rows, nfolds)
    list(rows = rows, foldid = folds)
  })
}

# The sets of units that are resampled separately. A row of proportions is of
# no one class.
resampling_pools <- function(problem) {
  kinds <- unit_kinds(problem)
  units <- which(!is.na(kinds))
  is_labelled <- has_classes(problem$family) &&
    all(take_rows(problem$response$y, is_weighted(problem)) %in% 0:1)
  if (is_labelled) split(units, kinds[units]) else list(units)
}

# A worker's result stays small, however many columns there are.
boot_replicate <- function(task, pipeline) {
  tuned <- fit_replicate(task, pipeline)
  model <- pick_model(tuned)
  coefficients <- model_coefficients(model)
  coefficients$beta <- lapply(coefficients$beta, `rownames<-`, NULL)
  coefficients$means <- NULL
  coefficients$norms <- if (!is.null(model$copies)) coefficients$norms
  c(replicate_choice(tuned, model), list(coefficients = coefficients))
}

run_boot <- function(input, nboot, backend) {
  pipeline <- new_pipeline(input$problem, input$request)
  problem <- pipeline$problem
  tasks <- draw_resamples(pipeline, nboot, input$request$nfolds)
  labels <- data.frame(replicate = seq_along(tasks))
  replicates <- run_replicates(tasks, boot_replicate, pipeline, labels, backend)
  values <- replicates$values
  done <- which(replicates$done)
  # The fits side by side, as if they were the steps of one path.
  sets <- lapply(values, `[[`, "coefficients")
  coefficients <- join_coefficients(sets, paste0("b", done))
  names <- problem$terms$name
  coefficients$beta <- lapply(coefficients$beta, `rownames<-`, names)

  boot <- c(
    coefficient_fields(coefficients, problem),
    list(
      frequency = selection_frequency(values, problem),
      fits = data.frame(replicate = done, bind_replicates(values, "choice")),
      rows = drawn_rows(tasks),
      failures = replicates$failures,
      warnings = replicates$warnings
    ),
    prediction_fields(problem),
    list(
      penalty.factor = problem$terms$factors,
      call = input$call,
      format.version = format_version
    )
  )
  structure(boot, class = "gtisp_boot")
}

# Clusters differ in size, so shorter resamples are padded with NA.
drawn_rows <- function(tasks) {
  rows <- lapply(tasks, `[[`, "rows")
  do.call(cbind, lapply(rows, `[`, seq_len(max(lengths(rows)))))
}
