# "zero", "warm", or coefficients as a (p + 1) x m matrix with the intercept
# first.

as_start <- function(start, is_l0, problem) {
  if (is.null(start)) {
    return(if (is_l0) "zero" else "warm")
  }
  if (is.character(start)) {
    if (anyNA(start) || is.object(start)) {
      abort_input(
        "The default tuning's panels have no `start`, and gtisp() cannot make
        them. They are that result's `gtisp.fit`."
      )
    }
    return(check_choice(start, "start", c("zero", "warm")))
  }
  start_coefficients(start_matrix(start), problem)
}

start_coefficients <- function(start, problem) {
  check_finite(start, "start")
  p <- problem$p
  if (!nrow(start) %in% c(p, p + 1L) || ncol(start) != problem$m) {
    abort_input(
      "`start` is {nrow(start)} x {ncol(start)} but must be {p} x {problem$m},
      or have {p + 1L} rows with the intercept first."
    )
  }
  intercept <- if (nrow(start) > p) start[1L, ] else null_intercept(problem)
  slopes <- start[nrow(start) - p + seq_len(p), , drop = FALSE]
  position <- name_order(rownames(slopes), problem$terms$name, "start")
  slopes <- slopes[position, , drop = FALSE]
  # Slopes alone get the intercept that centres them at the mean response.
  if (nrow(start) == p) {
    intercept <- intercept - mean_link(problem, slopes)
  }
  unname(rbind(intercept * problem$model$intercept, slopes))
}

# Takes what coef() returns at one lambda, as well as plain numbers.
start_matrix <- function(start) {
  if (is.list(start) && length(unique(lapply(start, NROW))) == 1L) {
    return(do.call(cbind, lapply(start, start_matrix)))
  }
  if (!is.numeric(start) && !methods::is(start, "Matrix")) {
    abort_argument("start", "\"zero\", \"warm\" or coefficients", start)
  }
  as.matrix(plain_vector(start)) + 0
}

# The link of the mean response; 0 for Cox, or where that is infinite.
null_intercept <- function(problem) {
  mean <- colSums(as.matrix(problem$response$y) * weight_shares(problem))
  family <- problem$family
  link <- if (has_intercept(family)) apply_link(family, mean) else 0
  ifelse(is.finite(link), link, 0)
}

mean_link <- function(problem, slopes) {
  weights <- problem$response$weights
  used <- which(rowSums(slopes != 0) > 0)
  block <- problem$x[, used, drop = FALSE]
  block <- fill_gaps(block, training_means(problem, used))
  link <- block %*% slopes[used, , drop = FALSE]
  link <- as.matrix(link) + (problem$response$offset %||% 0)
  mean <- colSums(link * weights) / sum(weights)
  # A missing value in x is reported by the core, with its place.
  ifelse(is.finite(mean), mean, 0)
}
