#' Methods for a bootstrap
#'
#' Show and plot which variables the fits of [gtisp_boot()] select, alone and
#' together.
#'
#' With several classes or responses, a variable's coefficient is shown as its
#' norm over them. [coef.gtisp_boot()] gives each.
#'
#' @param x,object A result of [gtisp_boot()].
#' @param digits Significant digits to print.
#' @param top How many to show, the most frequent first. For `plot()` the
#'   default is 30 frequencies, or 8 histograms.
#' @param size The number of groups in a joint set, at most 5.
#' @param type `"frequency"` plots how often each group is selected, and
#'   `"coefficients"` a histogram of each variable's estimates, with the zeros
#'   as a grey spike.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#'
#' @return `summary()` gives three data frames, each with the `frequency` among
#'   the fits:
#'   * `variables`: the columns, with the `mean` and `sd` of their coefficients,
#'     zeros included.
#'   * `sets`: sets of `size` groups that are selected together, whatever else
#'     is. They are sought among the 50 most frequent penalized groups.
#'   * `models`: whole models.
#' @examples
#' set.seed(1)
#' boot <- gtisp_boot(mpg ~ ., mtcars, nboot = 20)
#' summary(boot, top = 5, size = 2)
#' plot(boot)
#' plot(boot, type = "coefficients", top = 4)
#' @name gtisp_boot-methods
NULL

#' @rdname gtisp_boot-methods
#' @method print gtisp_boot
#' @export
print.gtisp_boot <- function(x, digits = 3L, ...) {
  warn_dots(...)
  x <- upgrade(x)
  print_call(x$call)
  say(describe_boot(x))
  print_frequency(by_symbol(top_frequencies(x, 10L), x), digits)
  say_troubles(describe_troubles(x, ncol(x$rows)))
  invisible(x)
}

describe_boot <- function(boot) {
  sizes <- boot$fits$size
  fits <- fill_in(
    "In {counted(length(sizes), 'bootstrap fit')}, {span} of
    {counted(count, unit)} were selected (median
    {stats::median(sizes)}).",
    span = paste(unique(range(sizes)), collapse = " to "),
    count = length(selectable_groups(boot)),
    unit = if (has_groups(boot)) "group" else "column"
  )
  c(paste0(describe_sample(boot), "."), describe_source(boot), fits)
}

#' @rdname gtisp_boot-methods
#' @method summary gtisp_boot
#' @export
summary.gtisp_boot <- function(object, top = 10, size = 3, ...) {
  object <- upgrade(object)
  check_dots(...)
  top <- check_count(top, "top")
  size <- check_count(size, "size", max = 5L)
  result <- list(
    variables = with_symbols(
      estimate_table(top_estimates(object, top)),
      object
    ),
    sets = frequent_sets(object, size, top),
    models = frequent_models(object, top),
    description = paste(describe_boot(object), collapse = "\n"),
    troubles = describe_troubles(object, ncol(object$rows))
  )
  structure(result, class = "summary.gtisp_boot")
}

estimate_table <- function(estimates) {
  data.frame(
    variable = as.character(rownames(estimates)),
    frequency = rowMeans(estimates != 0),
    mean = rowMeans(estimates),
    sd = as.double(apply(estimates, 1L, stats::sd)),
    row.names = NULL
  )
}

frequent_columns <- function(boot, top) {
  selected <- selection(model_coefficients(boot), boot, "columns")
  most_frequent(tabulate(unlist(selected)), top)
}

# Their coefficients, as columns x fits.
top_estimates <- function(boot, top) {
  columns <- frequent_columns(boot, top)
  slices <- lapply(replicate_coefficients(boot)$beta, function(beta) {
    as.matrix(beta[columns, , drop = FALSE])
  })
  if (length(slices) == 1L) {
    return(slices[[1L]])
  }
  sqrt(Reduce(`+`, lapply(slices, `^`, 2)))
}

#' @rdname gtisp_boot-methods
#' @method print summary.gtisp_boot
#' @export
print.summary.gtisp_boot <- function(x, digits = 3L, ...) {
  warn_dots(...)
  say(x$description)
  if (nrow(x$variables) > 0L) {
    cat("\n")
    print(x$variables, digits = digits, row.names = FALSE)
  }
  print_sets("Selected together", x$sets$set, x$sets$frequency)
  recurs <- x$models$frequency > min(x$models$frequency) |
    seq_len(nrow(x$models)) <= 3L
  models <- x$models[recurs, ]
  print_sets("Most frequent models", models$model, models$frequency)
  say_troubles(x$troubles)
  invisible(x)
}

print_sets <- function(title, sets, frequency) {
  if (length(sets) > 0L) {
    cat("\n", title, ":\n", sep = "")
    sets[!nzchar(sets)] <- "(empty)"
    lines <- sprintf("%6.2f  %s", frequency, enc2utf8(sets))
    long <- nchar(lines, "width") > getOption("width")
    lines[long] <- paste(strtrim(lines[long], getOption("width") - 4L), "...")
    writeLines(lines)
  }
}
