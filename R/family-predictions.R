# Linear predictors as the predictions that a user asks for.

format_predictions <- function(
  link,
  family,
  type,
  means = inverse_link(family, link)
) {
  if (type == "class") {
    if (!has_classes(family)) {
      abort_input(
        "`type = \"class\"` needs the binomial or multinomial family, not
        {family$name}."
      )
    }
    return(rows_by_steps(family$labels[likeliest_class(link)], link))
  }
  values <- if (type == "response") means else link
  if (is_multivariate(family)) values else rows_by_steps(values, link)
}

rows_by_steps <- function(values, link) {
  matrix(values, dim(link)[1L], dim(link)[3L], dimnames = dimnames(link)[-2L])
}

likeliest_class <- function(link) {
  m <- dim(link)[2L]
  if (m == 1L) {
    return(1L + as.vector(link > 0))
  }
  max.col(matrix(aperm(link, c(1L, 3L, 2L)), ncol = m), ties.method = "first")
}

# A column for each class, where two classes have only the event's.
class_shares <- function(y) {
  if (ncol(y) == 1L) cbind(1 - y, y) else y
}

# The reverse of inverse_link().
link_of_means <- function(means, family) {
  name <- sub("softmax", "log", family$link, fixed = TRUE)
  if (name != "identity") {
    check_not_negative(means[!is.na(means)], "Predictions of this mean")
    means <- pmin(pmax(means, 1e-300), if (name == "log") Inf else 1 - 1e-16)
  }
  stats::make.link(name)$linkfun(as.vector(means))
}
