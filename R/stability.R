#' Select with a bound on the number of false selections
#'
#' @description
#' Finds the variables that you can stand behind, with a bound on how many of
#' them are false. It keeps fewer than [cv.gtisp()], often none in a small
#' study, and it gives no predictions.
#'
#' ```
#' gtisp_stability(x, y, family = "binomial")$selected
#' ```
#'
#' @details
#' This is complementary pairs stability selection (Shah and Samworth 2013). The
#' samples are split into halves many times, and each half selects a fixed
#' number of groups. Those that enough halves select are kept. The threshold is
#' the least, from 0.6 up, that holds the expected number of false selections to
#' `pfer`.
#'
#' @section Which measure of stability to report:
#' Report the *bootstrap frequency* of [gtisp_boot()] beside the variables of a
#' model. It says how often the whole pipeline selects each one from resampled
#' data, and [gtisp_table()] puts it in your table. Report *stability selection*
#' instead if you claim that the variables themselves are related to the
#' outcome, since only [gtisp_stability()] bounds the false ones. The *firmness*
#' that [cv.gtisp()] prints is for your own first look, and not for a paper. It
#' costs nothing, but the folds share most of their rows and help to set the
#' weights, so it is higher than a new sample would bear out.
#'
#' @section Assumptions:
#' Say that each half selects q of the K penalized groups. The bound is on the
#' expected number of kept groups among those that a half selects with a
#' probability of at most q / K, the rate of random guessing.
#'
#' * It bounds the false selections if no group without an effect is selected
#'   more often than that. A column that is closely correlated with a true one
#'   may be, and then stands in for it. So read a selected gene as "this gene,
#'   or one that moves with it".
#' * The rows must be independent. If they are not, give `cluster`, so that the
#'   halves are made of whole patients or batches.
#' * For those seldom selected groups, the share of the pairs in which both
#'   halves select the group must have a distribution with one mode.
#'
#' Close correlates of a true column split its votes, so that all of them may
#' miss the threshold. Make them one `group`, such as the probes of one gene.
#'
#' @section The halves:
#' Each half has its share of every class, or of the events. It fits one path,
#' and selects the groups of the last model that has at most `size` penalized
#' groups. The path takes the warm start unless you set `start`. The default
#' `eta` of hard-ridge is a quarter of the curvature u of [cv.gtisp()]: 0.25 for
#' the Gaussian family, and about 0.06 for two classes. A larger one finds more
#' among correlated columns, but lets more of their neighbours through. A half
#' whose fit fails selects nothing, which keeps the bound.
#'
#' @inheritParams gtisp_nested
#' @param x The predictors, as in [gtisp()]. For `print()` and `plot()`, a
#'   result.
#' @param ... Other arguments of [gtisp()], by name, such as `group`,
#'   `covariates`, `cluster` and `penalty`; but not `lambda`, `dfmax` or
#'   `screen`. For `plot()`, graphical parameters.
#' @param pfer The most false selections to expect (the per-family error rate).
#' @param size How many penalized groups each half selects. The default is the
#'   most that needs a threshold of no more than 0.75, up to a quarter of a
#'   half's observations.
#' @param npairs The number of splits into halves.
#'
#' @return A list of class `gtisp_stability`, with
#'   * `selected`: the names of the kept groups, the most frequent first.
#'     Covariates and other unpenalized groups are not among them.
#'   * `frequency`: the share of the halves that select each penalized group.
#'   * `threshold`, the least frequency that is kept, and `bound`, the bound
#'     there, which is at most `pfer`.
#'   * `size`, and `sizes`: how many groups each half did select.
#'   * `halves`: each row's half, 1 or 2, with a column per pair.
#'   * `failures` and `warnings`: data frames of `pair`, `half` and `message`.
#' @references Shah, R. D. and Samworth, R. J. (2013). Variable selection with
#'   error control: another look at stability selection. *Journal of the Royal
#'   Statistical Society, Series B*, 75, 55-80.
#' @seealso [gtisp_table()], [gtisp_boot()], [gtisp-workflow-tidiers]
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 200), 100)
#' y <- x[, 1] - x[, 2] + rnorm(100)
#' stable <- gtisp_stability(x, y)
#' stable
#' plot(stable)
#' @order 1
#' @export
gtisp_stability <- function(x, ...) {
  UseMethod("gtisp_stability")
}

#' @rdname gtisp_stability
#' @export
gtisp_stability.default <- function(
  x,
  y,
  family = "gaussian",
  ...,
  pfer = 1,
  size = NULL,
  npairs = 50,
  BPPARAM = NULL # nolint: object_name_linter.
) {
  input <- read_call("gtisp_stability", stability_arguments)
  run_stability(input, pfer, size, npairs, BPPARAM)
}

#' @rdname gtisp_stability
#' @export
gtisp_stability.formula <- function(
  formula,
  data = NULL,
  family = "gaussian",
  ...,
  pfer = 1,
  size = NULL,
  npairs = 50,
  BPPARAM = NULL # nolint: object_name_linter.
) {
  input <- read_call("gtisp_stability", stability_arguments)
  run_stability(input, pfer, size, npairs, BPPARAM)
}

run_stability <- function(input, pfer, size, npairs, backend) {
  pipeline <- new_pipeline(input$problem, input$request)
  problem <- pipeline$problem
  penalized <- problem$model$groups[problem$model$factors > 0]
  rule <- as_stability_rule(problem, length(penalized), pfer, size, npairs)
  pipeline$request <- stability_request(pipeline$request, problem, rule$size)
  check_dense_size(problem$n, rule$npairs, "The table of halves", 2)
  halves <- replicate(rule$npairs, draw_folds(problem, 2L))
  labels <- data.frame(pair = rep(seq_len(rule$npairs), each = 2L), half = 1:2)
  new_task <- function(pair, half) list(rows = which(halves[, pair] == half))
  tasks <- Map(new_task, labels$pair, labels$half)
  replicates <- run_replicates(tasks, select_in_half, pipeline, labels, backend)
  values <- replace(
    vector("list", length(tasks)),
    replicates$done,
    replicates$values
  )
  frequency <- selection_frequency(values, problem)[penalized]
  ranked <- frequency[order(-frequency)]
  result <- list(
    selected = names(ranked)[ranked >= rule$threshold],
    frequency = frequency,
    sizes = lengths(lapply(values, `[[`, "groups")),
    halves = halves,
    failures = replicates$failures,
    warnings = replicates$warnings,
    family = problem$family,
    call = input$call,
    format.version = format_version
  )
  structure(c(result, rule, source_fields(problem)), class = "gtisp_stability")
}

as_stability_rule <- function(problem, groups, pfer, size, npairs) {
  pfer <- check_number(pfer, "pfer", min = 0, open = TRUE)
  npairs <- check_count(npairs, "npairs", 2L, size_limits$replicates / 2)
  if (count_units(problem) < 4L) {
    abort_input(
      "Two halves need at least 4 observations or clusters, but there are
      {count_units(problem)}."
    )
  }
  most <- min(count_independent(problem) %/% 8, groups)
  size <- size %||% default_stability_size(pfer, groups, npairs, most)
  size <- check_count(size, "size")
  c(
    stability_rule(pfer, size, groups, npairs),
    list(pfer = pfer, size = size, npairs = npairs)
  )
}

stability_request <- function(request, problem, size) {
  request$dfmax <- size + count_free_groups(problem)
  request$start <- request$start %||% "warm"
  penalty <- as_settings(problem, request)$penalty
  if (is.null(request$eta) && all(penalty == "hardridge")) {
    request$eta <- stability_eta(problem)
  }
  if (any(penalty == "ridge")) {
    abort_input("Ridge selects nothing, so `penalty` cannot be \"ridge\" here.")
  }
  request
}

select_in_half <- function(task, pipeline) {
  check_fittable(pipeline$problem, task$rows)
  problem <- problem_rows(pipeline$problem, task$rows)
  settings <- as_settings(problem, pipeline$request)
  settings$path$link_cells <- 0
  job <- core_job(problem, paths = list(settings$path))
  control <- pipeline$request$control
  solution <- run_paths(problem, list(job), control, settings$threshold)[[1L]]
  check_some_model(solution, job$paths)
  groups <- last_groups(solution[[1L]], problem)
  list(groups = groups[problem$terms$factors[groups] > 0])
}

#' @rdname gtisp_stability
#' @param digits Significant digits to print.
#' @method print gtisp_stability
#' @export
print.gtisp_stability <- function(x, digits = 3L, ...) {
  warn_dots(...)
  x <- upgrade(x)
  print_call(x$call)
  say(paste0(describe_sample(x), "."), describe_source(x))
  say(fill_in(
    "Each of {2 * x$npairs} halves selected up to {x$size} of
    {counted(length(x$frequency), 'group')}. Keeping those with a frequency of
    at least {format(x$threshold, digits = digits)} limits the false selections
    to {format(x$bound, digits = digits)} on average."
  ))
  count <- length(x$selected)
  cat("\n")
  say(
    if (count > 0L) "Selected:" else "Nothing was selected. The most frequent:"
  )
  ranked <- x$frequency[order(-x$frequency)]
  shown <- utils::head(ranked, if (count > 0L) count else 5L)
  print(round(by_symbol(shown, x), digits))
  cat("\n")
  say(fill_in(
    "The bound assumes independent rows or clusters, and that no group without
    an effect is selected more often than by guessing. A close correlate of a
    true variable can break that assumption; see ?gtisp_stability."
  ))
  say_troubles(describe_troubles(x, 2L * x$npairs))
  invisible(x)
}
