# A fit inside another package's fitted object. R/hook-*.R have the methods.

# Returns the `fit`, and as far as they apply:
# * `s`: the model that the framework predicts with.
# * `prepare(new)`: new data from as_new_data(), as the framework would hand
#   them to that fit, with their response if they hold it.
# * `is_processed`: whether the fit's columns are other than the user's own.
# * `data`: the training data.
inner_fit <- function(object) {
  UseMethod("inner_fit")
}

#' @export
inner_fit.default <- function(object) {
  list(fit = object)
}

# The same, checked, with the one `model` that is meant.
reported_fit <- function(object, s, size, others = NULL) {
  inner <- with_absent(inner_fit(object), prepare = identity)
  if (!inherits(inner$fit, c("gtisp", "cv.gtisp"))) {
    wanted <- fill_in(
      "a result of cv.gtisp(){others} or gtisp(), or a model that parsnip, mlr3
      or caret fitted with gtisp"
    )
    abort_argument("object", wanted, object)
  }
  s <- s %||% if (is.null(size)) inner[["s"]]
  c(inner, list(model = pick_model(inner$fit, s, size)))
}
