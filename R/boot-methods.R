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
  check_format_version(x)
  print_call(x$call)
  say(describe_boot(x))
  print_frequency(top_frequencies(x, 10L), digits)
  say_troubles(describe_troubles(x, ncol(x$rows)))
  invisible(x)
}

describe_boot <- function(boot) {
  sizes <- boot$fits$size
  fits <- fill_in(
    "In {counted(length(sizes), 'bootstrap fit')}, {span} of
    {counted(length(boot$frequency) - length(boot$covariates), unit)} were selected (median
    {stats::median(sizes)}).",
    span = paste(unique(range(sizes)), collapse = " to "),
    unit = if (has_groups(boot)) "group" else "column"
  )
  c(paste0(describe_sample(boot), "."), describe_source(boot), fits)
}

#' @rdname gtisp_boot-methods
#' @method summary gtisp_boot
#' @export
summary.gtisp_boot <- function(object, top = 10, size = 3, ...) {
  check_format_version(object)
  check_dots(...)
  top <- check_count(top, "top")
  size <- check_count(size, "size", max = 5L)
  estimates <- top_estimates(object, top)
  result <- list(
    variables = data.frame(
      variable = as.character(rownames(estimates)),
      frequency = rowMeans(estimates != 0),
      mean = rowMeans(estimates),
      sd = as.double(apply(estimates, 1L, stats::sd)),
      row.names = NULL
    ),
    sets = frequent_sets(object, size, top),
    models = frequent_models(object, top),
    description = paste(describe_boot(object), collapse = "\n"),
    troubles = describe_troubles(object, ncol(object$rows))
  )
  structure(result, class = "summary.gtisp_boot")
}

# The coefficients of the most often selected columns, as columns x fits.
top_estimates <- function(boot, top) {
  coefficients <- replicate_coefficients(boot)
  counts <- tabulate(unlist(selected_columns(coefficients)), length(boot$group))
  columns <- most_frequent(counts * !boot$group %in% boot$covariates, top)
  slices <- lapply(coefficients$beta, function(beta) {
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

#' @rdname gtisp_boot-methods
#' @export
plot.gtisp_boot <- function(
  x,
  type = c("frequency", "coefficients"),
  top = NULL,
  ...
) {
  check_format_version(x)
  type <- check_choice(type, "type", c("frequency", "coefficients"))
  top <- check_count(top %||% if (type == "frequency") 30L else 8L, "top")
  if (type == "frequency" || all(x$frequency == 0)) {
    plot_frequency(x$frequency[most_frequent(x$frequency, top)], ...)
  } else {
    plot_histograms(top_estimates(x, top), is_multivariate(x$family), ...)
  }
  invisible(x)
}

plot_frequency <- function(frequency, ...) {
  labels <- short_names(names(frequency))
  inches <- max(0, graphics::strwidth(labels, "inches", 0.8))
  inches <- min(inches + 0.4, graphics::par("fin")[2L] / 3)
  line <- graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")
  old <- set_par(mar = replace(graphics::par("mar"), 1L, inches / line))
  on.exit(graphics::par(old))
  frame <- list(
    x = c(0.5, max(length(frequency), 1L) + 0.5),
    y = 0:1,
    xlab = "",
    ylab = "Selection frequency",
    xaxt = "n"
  )
  open_plot(frame, ...)
  if (length(frequency) == 0L) {
    return(graphics::text(1, 0.5, "Nothing was selected"))
  }
  at <- seq_along(frequency)
  graphics::abline(h = 0.5, col = "grey70", lty = 3)
  graphics::rect(at - 0.35, 0, at + 0.35, frequency, col = ink, border = NA)
  graphics::axis(1L, at, labels, las = 2L, cex.axis = 0.8, gap.axis = 0)
}

plot_histograms <- function(estimates, is_norm, ...) {
  old <- set_par(
    mfrow = rev(grDevices::n2mfrow(min(nrow(estimates), 12L), asp = 0.5)),
    mar = c(3.2, 3.2, 2, 0.8),
    mgp = c(2, 0.6, 0)
  )
  on.exit(graphics::par(old))
  label <- if (is_norm) "Norm of coefficients" else "Coefficient"
  for (k in seq_len(nrow(estimates))) {
    plot_histogram(estimates[k, ], rownames(estimates)[k], label, ...)
  }
}

plot_histogram <- function(values, name, label, ...) {
  zeros <- sum(values == 0)
  breaks <- pretty(c(0, values), 12L)
  counts <- graphics::hist(values[values != 0], breaks, plot = FALSE)$counts
  frame <- list(
    x = range(breaks),
    y = c(0, max(counts, zeros)),
    xlab = label,
    ylab = "Fits",
    main = short_names(name)
  )
  open_plot(frame, ...)
  left <- breaks[-length(breaks)]
  graphics::rect(left, 0, breaks[-1L], counts, col = ink, border = "white")
  graphics::segments(0, 0, 0, zeros, col = "grey50", lwd = 4, lend = "butt")
}
