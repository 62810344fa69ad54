# Coefficients at any s.

# Places each s on the path, as weight * path[left] + (1 - weight) *
# path[right]. `lambda` is the value that this stands for.
resolve_s <- function(fit, s) {
  lambda <- fit$lambda
  if (is.null(s)) {
    left <- seq_along(lambda)
    return(new_places(left, left, 1, lambda, step_names(length(left))))
  }
  names <- s_names(s)
  s <- check_s(s)
  off <- !is_on_path(fit, s)
  check_near_path(s[off], lambda)
  left <- nearest_lambda(s, lambda)
  places <- new_places(left, left, 1, lambda[left], names)
  between <- off & s < lambda[1L] & s > lambda[length(lambda)]
  if (is_convex(fit) && any(between)) {
    places <- interpolate_places(places, which(between), s, lambda)
    off <- off & !between
  }
  if (any(off)) {
    inform(
      "`s` = {show_values(s[off])} is not on the path; using the nearest
      lambda, {show_values(lambda[left[off]])}. Use `exact = TRUE` to fit at
      `s` itself.",
      "gtisp_nearest_message"
    )
  }
  places
}

new_places <- function(left, right, weight, lambda, names) {
  weight <- rep_len(weight, length(left))
  list(
    left = left,
    right = right,
    weight = weight,
    lambda = lambda,
    names = names
  )
}

interpolate_places <- function(places, which, s, lambda) {
  left <- findInterval(-s[which], -lambda)
  right <- left + 1L
  places$left[which] <- left
  places$right[which] <- right
  places$weight[which] <- (s[which] - lambda[right]) /
    (lambda[left] - lambda[right])
  places$lambda[which] <- s[which]
  places
}

s_names <- function(s) {
  if (has_all_names(names(s))) names(s) else paste0("s", seq_along(s))
}

check_s <- function(s) {
  if (is.character(s)) {
    abort_input(
      "`s` must be numeric for a single path, not {show_values(s)}. Only a
      result of cv.gtisp() has a chosen lambda."
    )
  }
  check_limit(length(s), size_limits$nlambda, "The length of `s`")
  check_numbers(s, "s", min = 0)
}

check_near_path <- function(s, lambda) {
  far <- s > 10 * max(lambda) | s < min(lambda) / 10
  if (any(far)) {
    abort_input(
      "`s` = {show_values(s[far])} is far outside the path, whose lambda runs
      from {show_values(max(lambda))} to {show_values(min(lambda))}. Use
      `exact = TRUE`, or fit again with that `lambda`."
    )
  }
}

# Nearest by ratio, since grids are geometric.
nearest_lambda <- function(s, lambda) {
  logs <- log(pmax(lambda, .Machine$double.xmin))
  midpoints <- (logs[-1L] + logs[-length(logs)]) / 2
  findInterval(-log(pmax(s, .Machine$double.xmin)), -midpoints) + 1L
}

# Above lambda.max a selecting penalty has one solution, the path's first.
is_on_path <- function(fit, s) {
  lambda <- fit$lambda
  starts_empty <- lambda[1L] >= fit$lambda.max &&
    !any(fit$penalty %in% c("ridge", "custom")) &&
    is.character(fit$start)
  abs(s - lambda[nearest_lambda(s, lambda)]) <= 1e-10 * s |
    (starts_empty & s > lambda[1L])
}

is_convex <- function(fit) {
  all(fit$penalty %in% c("lasso", "enet", "ridge"))
}

coefficients_at <- function(fit, s) {
  coefficients <- path_coefficients(fit)
  if (is.null(s)) {
    return(coefficients)
  }
  places <- resolve_s(fit, s)
  blend <- blend_matrix(places, length(fit$lambda))
  blend_steps(coefficients, blend, places$names)
}

# Column j holds the weights of the path's points in the j-th place.
blend_matrix <- function(places, count) {
  rows <- rbind(places$left, places$right)
  weights <- rbind(places$weight, 1 - places$weight)
  used <- weights != 0
  new_sparse(
    rows[used] - 1L,
    c(0L, cumsum(colSums(used))),
    weights[used],
    c(count, ncol(used))
  )
}
