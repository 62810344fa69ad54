# Where values of lambda lie among a set's models.

# Places each s on the path, as weight * path[left] + (1 - weight) *
# path[right]. `lambda` is the value that this stands for.
lambda_places <- function(fit, s) {
  lambda <- fit$lambda
  names <- s_names(s)
  s <- check_s(s)
  off <- !is_stored(fit, s)
  check_near_path(s[off], fit)
  places <- new_places(nearest_lambda(s, lambda), fit, names)
  between <- off & s < lambda[1L] & s > lambda[length(lambda)]
  if (is_convex(fit) && any(between)) {
    places <- interpolate_places(places, which(between), s, lambda)
    off <- off & !between
  }
  if (any(off)) {
    inform(
      "`s` = {show_values(s[off])} is not on the path; using the nearest
      lambda, {show_values(places$lambda[off])}. Use `exact = TRUE` to fit at
      `s` itself.",
      "gtisp_nearest_message"
    )
  }
  places
}

new_places <- function(steps, fit, names) {
  list(
    left = steps,
    right = steps,
    weight = rep(1, length(steps)),
    lambda = fit$lambda[steps],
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

check_near_path <- function(s, fit) {
  if (has_panels(fit) && length(s) > 0L) {
    abort_input(
      "`s` = {show_values(s)} names no panel. A number in `s` is a value of
      lambda, but the default tuning's panels go by their number of variables:
      use `size`, as in `size = 3`."
    )
  }
  lambda <- fit$lambda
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

# A panel's lambda is a name, and may have been typed as R prints it. Above
# lambda.max a selecting penalty has one solution, the path's first.
is_stored <- function(fit, s) {
  lambda <- fit$lambda
  gap <- abs(s - lambda[nearest_lambda(s, lambda)])
  if (has_panels(fit)) {
    return(gap <= 1e-6 * s)
  }
  starts_empty <- lambda[1L] >= fit$lambda.max &&
    !any(fit$penalty %in% c("ridge", "custom")) &&
    is.character(fit$start)
  gap <= 1e-10 * s | (starts_empty & s > lambda[1L])
}

is_convex <- function(fit) {
  all(fit$penalty %in% c("lasso", "enet", "ridge"))
}
